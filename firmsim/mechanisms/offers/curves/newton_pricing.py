"""Newton's method for the prices of a large firm in which most activities have curves.

With its offer, a manager can tell by how much its bill would fall if each price rose a little. Along those slopes the
coordinator finds the prices that would clear the market. The slopes miss a jump from one corner to another. So when
they have misled it a few times, steadied prices take over from the best ones so far.
"""

import math
from typing import NamedTuple, cast

import numpy as np
import scipy.sparse as sp

from firmsim.agents.coordinator import Coordinator
from firmsim.agents.manager_agent import ManagerAgent
from firmsim.agents.master import MasterSolution, PriceQuote
from firmsim.agents.plugin import Call, Plugin
from firmsim.firm import Floats
from firmsim.firm.vectors import columns_of
from firmsim.mechanisms.offers.curves.blend import own_worth
from firmsim.solvers import Limits
from firmsim.solvers.qp import Qp

RIDGE = 1e-3  # the least slope, beside the mean one
KEPT = 0.5  # a step misleads if the bound falls by less than this part of what the slopes promised
MOST_MISLED = 3
MOST_ROUNDS = 15


class Demand(NamedTuple):
    """The members' total bill at some prices, and by how much it falls as they rise."""

    quote: PriceQuote
    ceiling: float
    bill: Floats
    slopes: Floats


class NewtonPricing(Plugin):
    """It starts from prices of 0. `successor` follows the rounds from the start, and takes its place in the end."""

    def __init__(self, coordinator: Coordinator, successor: Plugin) -> None:
        self.coordinator, self.problem, self.successor = coordinator, coordinator.master.problem, successor
        self._best: Demand | None = None
        self._quote: PriceQuote | None = None
        self._promised = math.inf  # the bound at those prices, if the slopes hold
        self._stiffness = 1.0  # after a step that misled, the slopes count so many times, which shortens the next
        self._misled = 0

    def quote(self, solution: MasterSolution) -> PriceQuote | None:
        coordinator, best = self.coordinator, self._best
        if best is None:
            self._quote = self._first_quote()
        elif coordinator.master.feasible and best.ceiling - solution.value <= coordinator.tolerance(solution):
            self._quote = best.quote  # the mix has caught up with them, so they are the firm's true prices
        else:
            self._quote = self._clearing(best)
        return self._quote

    def review(self, call: Call, exhausted: bool) -> None:
        coordinator, best, ceiling = self.coordinator, self._best, self.coordinator.ceiling
        self.successor.review(call, exhausted)
        if coordinator.settled and coordinator.master.feasible:
            return
        if best and not best.ceiling - ceiling >= KEPT * (best.ceiling - self._promised):
            self._misled += 1
            self._stiffness *= 2 if ceiling < best.ceiling else 4
        else:
            self._stiffness = max(1.0, self._stiffness / 4)
        goes_on = self._quote and not exhausted and self._misled < MOST_MISLED and call.round < MOST_ROUNDS
        if goes_on and ceiling < (best.ceiling if best else math.inf):
            self._best = self._heard(call)
        if not (goes_on and self._best):
            coordinator.plugins = [*(plugin for plugin in coordinator.plugins if plugin is not self), self.successor]

    def _first_quote(self) -> PriceQuote | None:
        """None if one of the coordinator's own activities would then gain without limit."""
        profit, (lower, upper, _) = self.problem.worth.linear, self.problem.activities
        if np.isinf(np.where(profit > 0, upper, lower)[profit != 0]).any():
            return None
        prices = np.zeros(self.problem.row_items.size)
        return PriceQuote(prices, own_worth(self.coordinator, prices, 0 * profit), 1.0)

    def _heard(self, call: Call) -> Demand | None:
        coordinator, items = self.coordinator, self.problem.row_items
        offers, count = coordinator.history.offers, len(coordinator.items)
        bill = offers.bills.combine(1.0 * ((offers.round == call.round) & ~offers.ray), count)
        answers = (manager.offer for manager in cast(list[ManagerAgent], coordinator.managers))
        told = [offer.slopes for offer in answers if offer and offer.slopes]
        slopes = sum((tell() for tell in told), np.zeros((count, count)))[np.ix_(items, items)]
        return Demand(call.quote, coordinator.ceiling, bill[items], slopes) if slopes.trace() > 0 else None

    def _clearing(self, demand: Demand) -> PriceQuote | None:
        """They are the duals of a QP, in which the members as a whole move their bill along the slopes."""
        problem, (lower, upper, scale) = self.problem, self.problem.rows
        sizes, directions = np.linalg.eigh(self._stiffness * demand.slopes / np.outer(scale, scale))
        sizes = np.maximum(sizes, RIDGE * sizes.mean())
        moves, own = scale[:, None] * directions * np.sqrt(sizes), len(problem.own)
        free = Limits(*np.outer([-np.inf, np.inf, 1 / math.sqrt(sizes.mean())], np.ones(scale.size)))
        rows = Limits(lower - demand.bill, upper - demand.bill, scale)
        root = sp.eye_array(scale.size, own + scale.size, k=own)
        qp = Qp(problem.own.then(columns_of(moves)), problem.activities.then(free), rows, root)
        profit = np.append(problem.worth.linear, demand.quote.prices @ moves)
        if (found := qp.best_point(profit, np.abs(profit))) is None:
            return None
        members = demand.ceiling - demand.quote.own_worth + demand.quote.prices @ demand.bill  # their own profit
        self._promised = float(members + profit @ found.levels - found.levels[own:] @ found.levels[own:] / 2)
        return PriceQuote(found.duals, own_worth(self.coordinator, found.duals, found.levels[:own]), 1.0)
