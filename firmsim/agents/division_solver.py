"""Turns the best plans of divisions into offers."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from firmsim.agents.contradiction import contradiction
from firmsim.agents.messages import Announcement, Bill, NoPlan, Offer, Prices
from firmsim.agents.scaled_firm import ScaledFirm
from firmsim.agents.unit_problem import UnitProblem
from firmsim.firm import Floats, Ints
from firmsim.firm.vectors import sum_by
from firmsim.solvers import Limits, Solution

OfferAndPlan = tuple[Offer, Floats]  # an offer, and the plan behind it


class DivisionSolver:
    """One warm LP for one division, or for a few side by side.

    In a large firm, starting the solver costs more than a small division's pivots do, so neighbours share one.
    Their LPs have no row in common, and each gets the best plan that it would get alone.
    """

    solution: Solution  # at the last prices

    def __init__(self, scaled: ScaledFirm, units: Sequence[int]) -> None:
        self.scaled = scaled
        self.units = tuple(units)
        self._heard: tuple[Prices, float] | None = None
        self._answers: list[OfferAndPlan] = []
        self._apart: list[DivisionSolver] = []

    @cached_property
    def problem(self) -> UnitProblem:
        return self.scaled.of(self.units)

    def idle(self, position: int) -> OfferAndPlan | None:
        """The offer to do nothing, if the division's limits allow that."""
        problem = self.problem
        if self._busy[position]:
            return None
        bill = Bill(self.scaled.items, problem.bills.index[:0], problem.bills.value[:0])
        return Offer(bill), np.zeros(problem.activity_start[position + 1] - problem.activity_start[position])

    def best(self, position: int, announcement: Announcement) -> OfferAndPlan:
        """The best plan of one division at the announced prices, or a ray along which it gains without limit."""
        prices, weight = announcement.prices, announcement.profit_weight
        if not self._apart and not (self._heard and self._heard[0] is prices and self._heard[1] == weight):
            self._solve(prices, weight)
        return self._apart[position].best(0, announcement) if self._apart else self._answers[position]

    def last_solutions(self) -> list[tuple[tuple[int, ...], Solution]]:
        """The best plans at the last prices, with the divisions that each is of."""
        return [(solver.units, solver.solution) for solver in self._apart or [self]]

    def offers_for(self, levels: Floats, ray: bool = False) -> list[OfferAndPlan]:
        """Each division's offer to run its activities at these levels."""
        problem, items = self.problem, self.scaled.items
        slot, slot_item, slot_start, position = self._slots
        amounts = sum_by(slot, problem.bills.value * levels[problem.bills.owner], slot_item.size)
        used = amounts.nonzero()[0]
        numbers, amounts, ends = slot_item[used], amounts[used], used.searchsorted(slot_start).tolist()
        profits = sum_by(position, problem.worth.by_activity(levels), len(self.units)).tolist()
        starts, headroom = problem.activity_start.tolist(), math.inf if ray else 0.0
        answers = [
            (Offer(Bill(items, numbers[a:b], amounts[a:b]), profit, ray, headroom=headroom), levels[first:last])
            for profit, a, b, first, last in zip(profits, ends, ends[1:], starts, starts[1:], strict=False)
        ]
        if problem.worth.quadratic is not None and not problem.lumpy_with_curves:
            bends = problem.worth.root @ levels
            for (offer, _), (first, last) in zip(answers, pairwise(starts), strict=True):
                offer.bend = bends[first:last]
        return answers

    def _solve(self, prices: Prices, weight: float) -> None:
        self.solution = found = self._posed.best_at(prices.array, weight, prices.level)
        if found.status != "optimal" and len(self.units) > 1:  # one LP cannot say which of them it is
            self._apart = [DivisionSolver(self.scaled, [unit]) for unit in self.units]
        elif found.status == "infeasible":
            raise NoPlan(contradiction(self.scaled.firm, self.units[0], self._posed))
        else:
            self._answers, self._heard = self._offers(found), (prices, weight)
            if weight and found.status == "unbounded":  # a ray that gains profit is straight
                self._answers[0][0].bend = None
            elif weight and (stacked := self._posed.stacked):
                self._answers[0][0].slopes = partial(stacked.slopes, self.problem.bills, len(self.scaled.items))

    def _offers(self, found: Solution) -> list[OfferAndPlan]:
        if found.status == "optimal":
            answers = self.offers_for(found.levels)
            answers[0][0].headroom, answers[0][0].final = found.headroom, found.headroom < math.inf
            return answers
        whole = self.problem.whole  # a whole ray comes in its own steps
        largest = 1.0 if whole is not None and found.levels[whole].any() else float(np.abs(found.levels).max())
        [(offer, levels)] = self.offers_for(found.levels / largest, ray=True)
        offer.natural = 1 / float(np.abs(levels / self._posed.activities.scale).max())
        return [(offer, levels)]

    @cached_property
    def _posed(self) -> UnitProblem:
        return self.problem

    @cached_property
    def _busy(self) -> list[bool]:
        busy = np.zeros(len(self.units), dtype=bool)
        for limits, start in (
            (self.problem.activities, self.problem.activity_start),
            (self.problem.rows, self.problem.row_start),
        ):
            busy |= np.diff(((limits.lower > 0) | (limits.upper < 0)).nonzero()[0].searchsorted(start)) > 0
        return list(busy.tolist())

    @cached_property
    def _slots(self) -> tuple[Ints, Ints, Ints, Ints]:
        """One slot for each item that each division touches: the slot of each entry, the item of each slot, where
        each division's slots begin, and the division of each activity."""
        problem, width = self.problem, len(self.scaled.items) + 1
        places = np.arange(len(self.units) + 1)
        position = places[:-1].repeat(np.diff(problem.activity_start))
        keys, slot = np.unique(position[problem.bills.owner] * width + problem.bills.index, return_inverse=True)
        return slot, (keys % width).astype(np.int32), keys.searchsorted(places * width), position


class RecipeSolver(DivisionSolver):
    """Picks the best column of a generalized program's convex set, (36).

    The column can be used at any level, so it is offered as a ray. When the set is unbounded, the best choice may be
    one of its own directions, which has the level 0.
    """

    def _offers(self, found: Solution) -> list[OfferAndPlan]:
        if found.status != "optimal":
            return super()._offers(found)
        [(offer, levels)] = self.offers_for(found.levels, ray=True)
        offer.headroom = 0.0
        return [(offer, levels)]

    @cached_property
    def _posed(self) -> UnitProblem:
        lower, upper, scale = (part.copy() for part in self.problem.activities)
        lower[0] = upper[0] = 1.0
        unit = scale[0]
        rows = self.problem.rows._replace(scale=self.problem.rows.scale / unit)
        return replace(self.problem, activities=Limits(lower, upper, scale / unit), rows=rows)
