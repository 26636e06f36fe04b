"""A division's figures by name, for its manager to misreport, and the firm that the reports describe."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from numbers import Real
from types import MappingProxyType

import numpy as np
import scipy.sparse as sp

from firmsim.agents.scaled_firm import ScaledFirm
from firmsim.errors import InputError, did_you_mean
from firmsim.firm import Firm
from firmsim.firm.added_rows import fields_with_rows
from firmsim.firm.checks import broken_limits
from firmsim.firm.parts import unused
from firmsim.solvers import Lp

Misreport = tuple[str, str, float, float]  # the figure, whose it is, the truth, and what was reported
SLOPES = ("cost_slope", "revenue_slope")
MONEY = ("profit", *SLOPES)


class ReportedFigures:
    """What a manager tells of its division. These dicts start out true:

    profit      of one unit of each activity; a cost is a negative profit
    max         the most of each activity
    supply      of each own item, but for the exact ones
    max_use     the most that it would take of each shared item that it touches, at first without limit
    max_output  the most that it would deliver of each

    For the activities with curves, `profit` is that of the first unit, and there are two more:

    cost_slope     by how much the marginal cost rises with each unit
    revenue_slope  by how much the marginal revenue falls with each unit

    A profit may be stated as anything, and a slope as anything from 0 up. A limit may only be lowered, since the
    division must carry out what it offers.
    `gross_cost`, only to be read, has the cost of each activity whose revenue and cost were both given.
    """

    def __init__(self, scaled: ScaledFirm, unit: int) -> None:
        firm, problem = scaled.firm, scaled.of([unit])
        self._scaled, self._problem = scaled, problem
        names = [firm.activity_names[column] for column in firm.activities_of(unit)]
        self.profit = dict(zip(names, problem.worth.linear.tolist(), strict=True))
        costs = () if firm.gross_cost is None else zip(names, firm.gross_cost[firm.activities_of(unit)], strict=True)
        self.gross_cost = MappingProxyType({name: float(cost) for name, cost in costs if not math.isnan(cost)})
        self.max = dict(zip(names, problem.activities.upper.tolist(), strict=True))
        rows = [row for row in firm.rows_of(unit) if firm.row_lower[row] < firm.row_upper[row]]
        self.supply = {firm.row_names[row]: float(firm.row_upper[row]) for row in rows}
        self.max_use = {firm.items[item]: math.inf for item in np.unique(problem.bills.index)}
        self.max_output = dict(self.max_use)
        self.cost_slope, self.revenue_slope = (
            ({}, {})
            if problem.worth.quadratic is None
            else (
                {
                    name: slope
                    for name, slope in zip(names, slopes[firm.activities_of(unit)].tolist(), strict=True)
                    if slope > 0
                }
                for slopes in (curves.diagonal() for curves in _curves(firm).values())
            )
        )
        self._truth = {key: dict(getattr(self, key)) for key in (*MONEY, "max", "supply", "max_use", "max_output")}

    def reach(self, item: str) -> tuple[float, float]:
        """The most of a shared item that the division truly could use, and the most that it could deliver."""
        problem = self._problem
        use = problem.bills.dot(np.eye(1, len(self._scaled.items), self._scaled.items.number(item))[0])[0]
        lp, most = Lp(problem.own, problem.activities, problem.rows), []
        for amounts in (use, -use):
            found = lp.maximize(amounts)
            most.append(max(float(amounts @ found.levels), 0.0) if found.status == "optimal" else math.inf)
        return most[0], most[1]

    def use_if_free(self, item: str) -> float:
        """What a division with curves that only buys would take of a shared item at no prices; else infinity."""
        problem, items = self._problem, self._scaled.items
        if problem.worth.quadratic is None or (problem.bills.value < 0).any():
            return math.inf
        found = problem.best_at(np.zeros(len(items)))
        if found.status != "optimal":
            return math.inf
        return float(problem.bills.combine(found.levels, len(items))[items.number(item)]) or math.inf

    def misreports(self) -> Iterator[Misreport]:
        for key, truth in self._truth.items():
            for name, told in getattr(self, key).items():
                if name not in truth:
                    raise InputError(f"it reports the {key} of '{name}', which it lacks.{did_you_mean(name, truth)}")
                if not isinstance(told, Real) or math.isnan(told):
                    raise InputError(f"it reports {told!r} as the {key} of '{name}'. Give a number.")
                if key in SLOPES and not 0 <= float(told) < math.inf:
                    raise InputError(f"it reports {float(told):g} as the {key} of '{name}'. Give 0 or more.")
                if key not in MONEY and told > truth[name]:
                    raise InputError(
                        f"it reports {float(told):g} as the {key} of '{name}', more than the true {truth[name]:g}. "
                        "A manager may hide capacity, but cannot invent it."
                    )
                if told != truth[name]:
                    yield key, name, truth[name], float(told)


def reported_firm(firm: Firm, misreports: Mapping[int, list[Misreport]]) -> Firm:
    """The firm as its managers describe it. A cap on a shared item is one more row of the division."""
    objective, lower, upper = firm.objective.copy(), firm.lower, firm.upper.copy()
    entries, caps, names, owners = [], [], [], []
    row_upper, stretch = firm.row_upper.copy(), {key: np.ones(objective.size) for key in SLOPES}
    for unit, lies in misreports.items():
        column = {firm.activity_names[at]: at for at in firm.activities_of(unit)}
        row = {firm.row_names[at]: at for at in firm.rows_of(unit)}
        for key, name, truth, told in lies:
            if key == "profit":
                objective[column[name]] = firm.sign * told
            elif key in SLOPES:
                stretch[key][column[name]] = math.sqrt(told / truth)
            elif key == "max":
                upper[column[name]] = max(told, lower[column[name]])
            elif key == "supply":
                row_upper[row[name]] = max(told, firm.row_lower[row[name]])
            else:
                side = (firm.activity_owner == unit) * (1.0 if key == "max_use" else -1.0)
                entries.append(firm.matrix[[firm.item_rows[firm.items.index(name)]]].multiply(side))
                caps.append(told)
                names.append(unused(f"the admitted {key.removeprefix('max_')} of {name}", row))
                owners.append(unit)
    fields = fields_with_rows(firm, entries, caps, names, owners)
    fields["row_upper"][: row_upper.size] = row_upper
    if firm.gross_cost is not None:  # it is the cost that is misstated
        fields["gross_cost"] = firm.gross_cost + firm.sign * (firm.objective - objective)
    if any(
        (factors != 1).any() for factors in stretch.values()
    ):  # cross terms follow, so that the profit stays concave
        costs, revenues = (
            its.multiply(stretch[key]).multiply(stretch[key][:, None]) for key, its in _curves(firm).items()
        )
        fields |= {"quadratic": -firm.sign * (costs + revenues), "cost_quadratic": costs}
    fields |= {"objective": objective, "upper": upper, "opening": ()}
    reported = replace(firm, **fields)
    # No liar opens with a plan that gives the lie away.
    kept = tuple(opening for opening in firm.opening if _fits(reported, opening.division, opening.levels))
    return replace(reported, opening=kept) if kept else reported


def _curves(firm: Firm) -> dict[str, sp.csc_array]:
    """By the name of its slopes, what the rising costs and what the falling prices take from the profit."""
    none = sp.csc_array((firm.objective.size,) * 2)
    profit, costs = (none if its.quadratic is None else its.quadratic for its in (firm.worth, firm.variable_cost))
    return dict(zip(SLOPES, (costs, -profit - costs), strict=True))


def _fits(firm: Firm, division: str, levels: Mapping[str, float]) -> bool:
    plan = np.array([levels.get(firm.activity_names[at], 0.0) for at in firm.activities_of(division)], dtype=float)
    return not any(broken_limits(firm, firm.position(division), plan))
