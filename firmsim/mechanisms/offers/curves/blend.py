"""The best blend of the offers on file, when each blend is valued along the curves.

The coordinator's LP values a mix of two offers on the straight line between them. With curves the plan in between earns
more, and the offers' bends tell how much. So the best blend is a small concave QP over the same offers, which is the
master problem of simplicial decomposition. Its prices are exact as soon as the offers surround the optimum.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from firmsim.agents.coordinator import Coordinator
from firmsim.agents.master import RAY, PriceQuote
from firmsim.firm import Floats, Ints
from firmsim.firm.vectors import NO_FLOATS, Vectors, columns_of, starts_of, sum_by
from firmsim.record.history import Mix
from firmsim.solvers import Limits, Lp, NumericalTrouble, Solution
from firmsim.solvers.qp import Qp

SAME = 1e-9  # two offers this near, beside their size, are one
FEW_COLUMNS = 400


@dataclass(frozen=True, eq=False)
class Blend:
    mix: Mix
    value: float
    gross: float
    quote: PriceQuote


class Bends:
    """The bends of a coordinator's offers, each member's in places of its own."""

    def __init__(self, coordinator: Coordinator, widths: list[int]) -> None:
        self.coordinator, self.start = coordinator, starts_of(widths)
        self._known = Vectors.of()

    @property
    def of_offers(self) -> Vectors:
        offers, first = self.coordinator.history.offers, len(self._known)
        if new := [NO_FLOATS if bend is None else bend for bend in self.coordinator.filing.bends[first : len(offers)]]:
            start, values = starts_of([bend.size for bend in new]), np.concatenate(new)
            places = np.arange(values.size) + (self.start[offers.member[first:]] - start[:-1]).repeat(np.diff(start))
            self._known = self._known.then(Vectors(start, places, values).where(values != 0))
        return self._known

    def of_columns(self) -> sp.csc_array:
        parts = self.coordinator.master.columns.offers
        bends = self.of_offers.take(parts.index)
        return sp.csc_array((bends.value, bends.index, bends.start[parts.start]), shape=(self.start[-1], len(parts)))

    def of_mix(self, mix: Mix) -> tuple[Floats, Floats]:
        """The bend of a mix, and how much more each member's part earns than its weights times its offers' profits."""
        bends = self.of_offers.take(mix.offers)
        mean = bends.combine(mix.weights, int(self.start[-1]))
        spread = sum_by(bends.index, mix.weights[bends.owner] * bends.value**2, mean.size) - mean**2
        return mean, Vectors(self.start, np.arange(mean.size), spread).reduce(np.add, spread) / 2


def best_blend(coordinator: Coordinator, bends: Bends) -> Blend | None:
    """None if the solver fails.

    The QP starts from each member's latest plan. Its columns are the coordinator's own activities, then the steps to
    all other offers, each measured by its own length. That keeps offers apart that lie very near one another.
    """
    master, problem, columns = coordinator.master, coordinator.master.problem, coordinator.master.columns
    items, own, count = problem.rows.scale.size, len(problem.own), master.convexity_rows
    start, others, steps = _steps(columns.row, count)
    entries = master.own_bills(columns)
    bills = sp.csc_array((entries.value, entries.index, entries.start), shape=(items, len(columns)))
    curves, (profit, gross) = bends.of_columns(), columns.worth(master.outer, 1.0)
    moves, turns, gains = bills @ steps, curves @ steps, profit @ steps

    quote = coordinator.solution.quote
    typical = float(np.abs(quote.prices * problem.rows.scale).mean()) if items and quote else 0.0
    money = max(typical, 1e-3 * float(gross.max(initial=0.0))) or 1.0

    def length(bills: sp.sparray, curves: sp.sparray, profit: Floats) -> Floats:
        bent = np.sqrt((curves**2).sum(axis=0) / money)
        return np.asarray(abs(bills).T @ (1 / problem.rows.scale) + bent + np.abs(profit) / money)

    lengths = length(moves, turns, gains)
    apart = lengths > SAME * (length(bills, curves, gross) @ abs(steps))
    scale, row = 1 / np.where(apart, lengths, 1.0), columns.row[others]
    limits = problem.activities.then(Limits(np.zeros(others.size), np.where(apart, np.inf, 0.0), scale))
    matrix = problem.own.then(columns_of(moves).beside(Vectors.singles(items + row).where(row != RAY)))
    used, share_scale = bills @ start, np.ones(count)
    np.maximum.at(share_scale, row[row != RAY], np.sqrt(scale[row != RAY]))
    rows = Limits(problem.rows.lower - used, problem.rows.upper - used, problem.rows.scale)
    rows = rows.then(
        Limits(np.full(count, -np.inf), np.ones(count), share_scale)
    )  # a member's steps add up to 1 at most

    rise, (own_profit, own_gross) = (turns**2).sum(axis=0) / 2, problem.margins(master.outer)
    linear, terms = np.concatenate([own_profit, gains + rise]), np.concatenate([own_gross, np.abs(gains) + rise])
    qp = Qp(matrix, limits, rows, root := sp.hstack([sp.csc_array((turns.shape[0], own)), turns], format="csc"))
    if (found := qp.best_point(linear, terms)) is None:
        return None
    turned, levels = root @ found.levels, found.levels[:own]
    prices = (_corner_prices(qp, linear, terms, turned @ root) or found).duals[:items]
    weights = np.maximum(start + steps @ found.levels[own:], 0.0)
    return Blend(
        mix=master.mix_of(columns, weights, levels),
        value=float(profit @ start + linear @ found.levels - turned @ turned / 2),
        gross=float(gross @ weights + own_gross @ np.abs(levels)),
        quote=PriceQuote(prices, own_worth(coordinator, prices, levels), 1.0),
    )


def _steps(row: Ints, count: int) -> tuple[Floats, Ints, sp.csc_array]:
    """The weights with 1 on the last plan of each convexity row; the other columns; and how a step to each of those
    changes the weights. A ray's step is the ray itself."""
    latest, plans = np.zeros(count, dtype=int), np.flatnonzero(row != RAY)
    latest[row[plans]] = plans
    others, each = np.setdiff1d(np.arange(row.size), latest), sp.eye_array(row.size, row.size + 1, format="csc")
    left = np.append(latest, row.size)[row[others]]
    return np.bincount(latest, minlength=row.size).astype(float), others, each[:, others] - each[:, left]


def _corner_prices(qp: Qp, linear: Floats, terms: Floats, slope: Floats) -> Solution | None:
    """Where several prices fit a blend, an interior point gives odd ones. The LP of its tangent gives a corner."""
    if len(qp.matrix) <= FEW_COLUMNS:
        with suppress(NumericalTrouble):
            tangent = Lp(qp.matrix, qp.columns, qp.rows).maximize(linear - slope, terms + np.abs(slope))
            return tangent if tangent.status == "optimal" else None
    return None


def own_worth(coordinator: Coordinator, prices: Floats, levels: Floats) -> float:
    """Of the supplies and the coordinator's own activities. One that has no limit stays where the blend has it."""
    problem = coordinator.master.problem
    margins = problem.margins(coordinator.master.outer)[0] - problem.own.dot(prices)[0]
    wanted = np.where(margins > 0, problem.activities.upper, problem.activities.lower)
    supplies = np.where(prices == 0, 0.0, np.where(prices > 0, problem.rows.upper, problem.rows.lower))
    return float(prices @ supplies + margins @ np.where(np.isinf(wanted), levels, wanted))
