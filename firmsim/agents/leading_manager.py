"""The manager of a division that makes up most of its firm."""

from collections.abc import Sequence
from dataclasses import replace

import mesa
import numpy as np

from firmsim.agents.division_manager import DivisionManager
from firmsim.agents.division_solver import DivisionSolver
from firmsim.agents.master import Master, MasterSolution, PriceQuote
from firmsim.agents.messages import Announcement, Offer, Pending
from firmsim.agents.scaled_firm import ScaledFirm
from firmsim.agents.unit_problem import UnitProblem
from firmsim.firm import Floats
from firmsim.firm.vectors import Vectors
from firmsim.firm.worth import Worth
from firmsim.solvers import Solution


class LeadingManager(DivisionManager):
    """Is told the shared rows and the other divisions' offers, and finds the plan of its own that goes best with them.

    It proposes the prices of that LP. Its plan is a best answer to those prices, so it offers that plan when they are
    announced. Any other prices it answers as every manager does.
    """

    planning: Master  # the others' offers, beside its own activities and limits

    def __init__(self, model: mesa.Model, scaled: ScaledFirm, unit: int) -> None:
        super().__init__(model, DivisionSolver(scaled, [unit]))
        self._proposed: tuple[Floats, float, Solution] | None = None  # prices, their weight of profit, and the plan

    def opening(self, announcement: Announcement) -> Sequence[Offer]:
        """Any plan will do, and its best one at no prices may lie very far off."""
        return super().opening(replace(announcement, profit_weight=0.0))

    def learn(self, shared: UnitProblem, others: int) -> None:
        """Hear of the shared rows, of headquarters' own activities, and of how many other divisions there are."""
        mine, items = self.solver.problem, len(self.solver.scaled.items)
        row = np.full(items, -1, dtype=np.int32)
        row[shared.row_items] = np.arange(shared.row_items.size)
        own_rows = Vectors(mine.own.start, mine.own.index + np.int32(shared.row_items.size), mine.own.value)
        together = replace(
            shared,
            worth=Worth(np.concatenate([shared.worth.linear, mine.worth.linear])),
            own=shared.own.then(mine.bills.renumbered(row).beside(own_rows)),
            activities=shared.activities.then(mine.activities),
            rows=shared.rows.then(mine.rows),
        )
        self.planning = Master(together, items, others)

    def propose(self) -> MasterSolution:
        """The optimum of its planning LP. The quote leaves out its own earnings, which its answer will add."""
        solved, mine = self.planning.solve(), self.solver.problem
        if not (quote := solved.quote):
            return solved
        levels = solved.mix.levels[solved.mix.levels.size - len(mine.own) :]
        prices, weight = self.planning.prices_with(quote), quote.profit_weight
        self._proposed = prices, weight, Solution("optimal", levels, solved.other_prices.copy)
        earnings = float(mine.margins(prices, weight)[0] @ levels)
        return replace(solved, quote=PriceQuote(quote.prices, quote.own_worth - earnings, weight))

    def choose(self, announcement: Announcement) -> Offer | Pending | None:
        if self._proposed:
            prices, weight, plan = self._proposed
            if weight == announcement.profit_weight and np.array_equal(prices, announcement.prices.array):
                self.solver.solution = plan
                return self._offer(self.solver.offers_for(plan.levels)[0])
        return super().choose(announcement)
