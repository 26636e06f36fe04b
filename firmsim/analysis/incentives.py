"""How managers are paid, and whether a lie pays."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from firmsim.agents.behaviours import Hiding, Honest, Padding
from firmsim.agents.manager_settings import PAY_SCHEMES, manager_settings
from firmsim.agents.reported_figures import MONEY, Misreport, reported_firm
from firmsim.analysis.accounts import books, by_unit, levels_of, prices_for_books
from firmsim.analysis.table_labels import labelled
from firmsim.errors import InputError, choice
from firmsim.mechanisms.mechanism import Source, as_firm
from firmsim.mechanisms.start import negotiate, uninterrupted
from firmsim.record import Record

LIES = ("hiding", "padding")
SIZES = np.linspace(0.0, 0.6, 61).round(2)


def pay(record: Record) -> pd.DataFrame:
    """For the manager of each division: the `scheme`, `rate` and `pay` that it has, and its pay under each scheme.

    profit  its division's true profit at the final prices, before any subsidy; NaN if a price is missing
    share   a share of the firm's true profit; by default all managers get equal shares of the whole
    groves  its division's true earnings outside the firm, plus what all others report of theirs

    A manager's `rate` multiplies the measure of its own scheme. A fixed salary or levy would change no incentive.
    """
    firm, levels = record.firm, levels_of(record)
    profits = by_unit(firm, books(record, levels, prices_for_books(record, levels))).set_index("division")["profit"]
    whole = firm.sign * firm.objective_of(levels)
    understated = _understated(record)
    in_all = sum(understated.values())
    units = [firm.units[unit] for unit in firm.reading_order if unit]
    rows = []
    for unit in units:
        terms = manager_settings(unit.name, unit.manager)
        groves = whole - in_all + understated.get(unit.name, 0.0)
        measures = {"profit": profits[unit.name], "share": whole, "groves": groves}
        rates = {"profit": 1.0, "share": 1 / len(units), "groves": 1.0}
        rates |= {} if terms.rate is None else {terms.pay: terms.rate}
        under = {scheme: rates[scheme] * measures[scheme] + 0.0 for scheme in PAY_SCHEMES}
        rows.append((unit.name, terms.pay, rates[terms.pay], under[terms.pay], *under.values()))
    return pd.DataFrame(rows, columns=["division", "scheme", "rate", "pay", *PAY_SCHEMES])


def lie_curve(
    firm: Source,
    division: str,
    lie: str | Callable[[float], Honest] = "hiding",
    *,
    item: str | None = None,
    sizes: Iterable[float] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """One run for each `size` of a manager's lie: the firm's true `objective`, and the manager's pay under each scheme.

    `lie` is `hiding` (of `item`, or of all its capacity), `padding`, or a function from a size to a behaviour.
    A size that leaves the firm with no plan has no figures. The options are those of `negotiate`.
    """
    firm = as_firm(firm)
    firm.position(division)
    if not callable(lie) and (lie := choice("lie", lie, LIES)) == "padding" and item is not None:
        raise InputError("padding is of all the division's costs. An item goes with hiding.")
    others, rows = options.pop("behaviours", None) or {}, []
    for size in SIZES if sizes is None else sizes:
        behaviour = lie(size) if callable(lie) else Padding(size) if lie == "padding" else Hiding(size, item)
        record = uninterrupted(negotiate(firm, behaviours={**others, division: behaviour}, **options))
        figures = [math.nan] * (1 + len(PAY_SCHEMES))
        if record.objective is not None:
            figures = [record.objective, *pay(record).set_index("division").loc[division, list(PAY_SCHEMES)]]
        rows.append((size, *figures))
    table = pd.DataFrame(rows, columns=["size", "objective", *PAY_SCHEMES], dtype=float)
    return labelled(table, firm, division=division, lie=lie if isinstance(lie, str) else "", item=item)


def _understated(record: Record) -> dict[str, float]:
    """How much more each division truly earns with the plan than it reports."""
    if "reports" not in record.details:
        return {}
    firm, lies = record.firm, defaultdict[int, list[Misreport]](list)
    for row in record.table("reports").itertuples():
        figure, sign = ("profit", -1) if row.figure == "cost" else (row.figure, 1)
        if figure in MONEY:
            lies[firm.position(row.division)].append((figure, row.of, sign * row.true, sign * row.reported))
    gaps = firm.worth.by_activity(record.levels) - reported_firm(firm, lies).worth.by_activity(record.levels)
    return {firm.units[unit].name: float(gaps[firm.activities_of(unit)].sum()) for unit in lies}
