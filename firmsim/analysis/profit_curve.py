"""The firm's best profit as a function of one supply: a concave curve of straight or quadratic pieces."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from firmsim.analysis.sawtooth import sawtooth
from firmsim.analysis.supply_tracer import CurvePoint, SupplyTracer, corners
from firmsim.analysis.table_labels import labelled
from firmsim.analysis.what_if import item_row, supplies_of
from firmsim.errors import InputError
from firmsim.firm import Firm
from firmsim.firm.vectors import tidy
from firmsim.mechanisms.mechanism import Source, as_firm
from firmsim.solvers import NumericalTrouble

MARGIN = 0.25  # how far an open end is drawn past the last breakpoint, as a part of the rest


def profit_curve(
    firm: Source,
    item: str,
    low: float | None = None,
    high: float | None = None,
    *,
    watch: Callable[[str], object] | None = None,
) -> pd.DataFrame:
    """The best profit or cost for each supply of a shared item, as the ends and the exact breakpoints of the curve.

    The columns are `supply` (a demand is negative), `objective`, `price` (from this row to the next) and `kind`:
    `breakpoint`, `edge` (no plan is feasible beyond it) or `end` (of the range only). By default the range holds the
    present supply and all breakpoints, but a supply does not go below 0, nor a demand.
    A firm with whole numbers has no such breakpoints, and gets the points of its `sawtooth`.

    With falling demand or rising costs, the price itself falls along a piece, in a straight line. `price` is then that
    at the row, and the added column `end_price` has that just before the next row.

    `watch` is called now and then with a line that tells how far the work is.

    >>> profit_curve("steelco", "iron")[["supply", "objective"]].round().values.tolist()[:3]
    [[0.0, 0.0], [60.0, 800.0], [80.0, 1040.0]]
    """
    firm = as_firm(firm)
    if firm.whole is not None:
        return sawtooth(firm, item, low, high)
    tracer, now = SupplyTracer(firm, item, watch or (lambda _: None)), supplies_of(firm)[item]
    if low is None:
        low = 0.0 if now > 0 and (high is None or high > 0) else -math.inf
    if high is None:
        high = 0.0 if now < 0 and low < 0 else math.inf
    if not low < high:
        raise InputError(f"the range from {low:g} to {high:g} is empty. Give a low end below the high one.")
    try:
        table = (_straight_pieces if firm.quadratic is None else _curved_pieces)(firm, tracer, low, high, now)
    except NumericalTrouble as trouble:
        raise InputError(f"the curve of '{item}' could not be traced: {trouble}.") from trouble
    measure = firm.row_measures[item_row(firm, item)] if firm.row_measures else ""
    return labelled(table, firm, item=item, supply=now, measure=measure)


def _curved_pieces(firm: Firm, tracer: SupplyTracer, low: float, high: float, now: float) -> pd.DataFrame:
    pieces = tracer.pieces(low, high)
    ends = np.array([pieces[0].start, *(piece.end for piece in pieces)])
    shown = [*ends[np.isfinite(ends)], *[now] * math.isfinite(now)] or [0.0]
    margin = MARGIN * (max(shown) - min(shown) or abs(shown[0]) or tracer.scale)
    supplies = np.clip(ends, min(shown) - margin, max(shown) + margin)
    supplies[np.abs(supplies) <= 1e-11 * tracer.scale] = 0.0
    profits = [piece.value_at(at) for piece, at in zip([*pieces, pieces[-1]], supplies, strict=True)]
    columns = {"supply": supplies, "objective": firm.sign * np.array(profits) + firm.constant + 0.0}
    for name, places in (("price", supplies[:-1]), ("end_price", supplies[1:])):
        columns[name] = np.array([*(piece.price_at(at) for piece, at in zip(pieces, places, strict=True)), math.nan])
    table = pd.DataFrame({name: tidy(values) for name, values in columns.items()} | {"kind": "breakpoint"})
    for place, side in ((0, -1.0), (len(pieces), 1.0)):
        table.loc[place, "kind"] = "edge" if tracer.ends_at(side, supplies[place]) else "end"
    return table.drop_duplicates("supply", keep="last", ignore_index=True)


def _straight_pieces(firm: Firm, tracer: SupplyTracer, low: float, high: float, now: float) -> pd.DataFrame:
    points, first_slope, last_slope = tracer.points(low, high)
    shown = [point.supply for point in points] + [now] * math.isfinite(now)
    margin = MARGIN * (max(shown) - min(shown) or abs(shown[0]) or tracer.scale)
    if first_slope is not None:
        points.insert(0, points[0].along(first_slope, min(shown) - margin))
    if last_slope is not None:
        points.append(points[-1].along(last_slope, max(shown) + margin))
    table = _table(firm, corners(points))
    for place, side, slope in ((0, -1.0, first_slope), (len(table) - 1, 1.0, last_slope)):
        table.loc[place, "kind"] = (
            "edge" if slope is None and tracer.ends_at(side, points[-(side > 0)].supply) else "end"
        )
    return table


def _table(firm: Firm, points: list[CurvePoint]) -> pd.DataFrame:
    prices = [
        left.slope_to(right) if abs(right.profit - left.profit) > 1e-13 * left.gross else 0.0
        for left, right in zip(points, points[1:], strict=False)
    ]
    return pd.DataFrame(
        {
            "supply": [point.supply + 0.0 for point in points],
            "objective": [firm.sign * point.profit + firm.constant + 0.0 for point in points],
            "price": [*prices, math.nan],
            "kind": "breakpoint",
        }
    )
