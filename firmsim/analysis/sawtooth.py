"""A lumpy firm's true profit against one supply, beside the bound that prices alone give (Scarf, 1994).

It has up to 200 evenly spaced points, by default from 0 to 1.5 times the present supply. The true figures come from the
undivided model. With several shared items, the bound may lie beyond the convex hull of this one curve.
"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from firmsim.agents.contradiction import crossed_limits
from firmsim.agents.scaled_firm import ScaledFirm
from firmsim.agents.subtree_lp import SubtreeLp
from firmsim.analysis.table_labels import labelled
from firmsim.analysis.what_if import item_row, supplies_of, with_supplies
from firmsim.errors import InputError
from firmsim.firm import Firm, Floats
from firmsim.firm.vectors import tidy
from firmsim.mechanisms.offers.negotiation import Negotiation
from firmsim.mechanisms.start import uninterrupted
from firmsim.solvers import NumericalTrouble

MOST_POINTS = 200
REACH = 1.5  # the default range goes from 0 to this many times the present supply


def sawtooth(firm: Firm, item: str, low: float | None = None, high: float | None = None) -> pd.DataFrame:
    """At evenly spaced supplies: the true `objective`, the `price_bound`, and the negotiated `price`.

    The true figures come from the undivided integer program, and the others from the negotiation's first part.
    They are NaN where there is no plan, or no mix.
    """
    row, now = item_row(firm, item), supplies_of(firm)[item]
    supplies = _grid(item, now, low, high)
    variants = [with_supplies(replace(firm, opening=()), {item: supply}) for supply in supplies.tolist()]
    try:
        objective = np.array([_true_objective(variant, item) for variant in variants])
        bound, price = _hull(variants, supplies, item)
    except NumericalTrouble as trouble:
        raise InputError(f"the curve of '{item}' could not be traced: {trouble}.") from trouble
    if np.isnan(objective).all():
        raise InputError(f"the firm has no whole plan with '{item}' from {supplies[0]:g} to {supplies[-1]:g}.")
    columns = {"supply": supplies, "objective": tidy(objective), "price_bound": tidy(bound), "price": tidy(price)}
    measure = firm.row_measures[row] if firm.row_measures else ""
    return labelled(pd.DataFrame(columns | {"kind": "point"}), firm, item=item, supply=now, measure=measure)


def _grid(item: str, now: float, low: float | None, high: float | None) -> Floats:
    """Round figures from low to high, with both ends and the present supply."""
    low = min(0.0, REACH * now) if low is None else low
    high = max(0.0, REACH * now) if high is None else high
    if not (math.isfinite(high - low) and low < high):
        raise InputError(f"give a range of supplies of '{item}', with a low end below the high one (--from and --to).")
    power = 10.0 ** math.floor(math.log10((high - low) / MOST_POINTS))
    step = next(power * size for size in (1, 2, 5, 10) if (high - low) / (power * size) <= MOST_POINTS)
    inside = step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
    return np.unique(tidy(np.concatenate([inside, [low, high], [now] * (low <= now <= high)])))


def _true_objective(firm: Firm, item: str) -> float:
    if crossed_limits(firm):
        return math.nan
    scaled, shared = ScaledFirm(firm), firm.rows_of(0)
    everyone = SubtreeLp(scaled, range(len(firm.units)))
    problem = everyone.with_rows(firm.matrix[shared][:, everyone.columns], scaled.rows.take(shared))
    found = problem.best_at(np.zeros(shared.size))
    if found.status == "unbounded":
        raise InputError(f"the firm is unbounded at every supply of '{item}' that it can work with.")
    return firm.sign * problem.worth.of(found.levels) + firm.constant if found.status == "optimal" else math.nan


def _hull(variants: list[Firm], supplies: Floats, item: str) -> tuple[Floats, Floats]:
    """The bound is concave in the supply. So it is straight between two supplies that have the same price."""
    bound, price = np.full((2, supplies.size), np.nan)

    def negotiate_at(place: int) -> None:
        model = Negotiation(variants[place])
        assert model.search
        while model.running and not model.search.begun:
            model.step()
        if not model.running:
            uninterrupted(model.record)
        if model.search.replies is not None:
            bound[place] = model.search.log.objective(model.history.lowest_ceiling)
            price[place] = model.search.prices[variants[place].items.index(item)]

    negotiate_at(0)
    negotiate_at(supplies.size - 1)
    waiting = [(0, supplies.size - 1)]
    while waiting:
        first, last = waiting.pop()
        if math.isclose(price[first], price[last], rel_tol=1e-9):
            price[first:last] = price[first]
            bound[first:last] = np.interp(supplies[first:last], supplies[[first, last]], bound[[first, last]])
        elif last - first > 1:
            negotiate_at(middle := (first + last) // 2)
            waiting += [(first, middle), (middle, last)]
    return bound, price
