"""Jennergren's price schedules: a price that rises with the amount taken. This is the exchange form of ADMM.

At a flat price, a division with a linear program takes all or nothing. Here its last unit of an item costs
`price + slope * (use - target)`, so its best reply is one amount, which moves smoothly with the price.

The excess demand is split equally among those who trade the item. Each one's next target is what it asked for less its
part, and the price rises by the slope times that part. Now and then the slopes are doubled or halved. Left to itself,
this circles around the answer for hundreds of rounds. So later rounds start from a blend of the recent schedules. The
method cannot prove a firm infeasible or unbounded.
"""

from contextlib import suppress
from typing import Any

import mesa
import numpy as np
import scipy.sparse as sp
from numpy.linalg import lstsq, norm

from firmsim.agents.messages import Halt
from firmsim.agents.subtree_lp import SubtreeLp, money_unit, units_under
from firmsim.firm import Floats
from firmsim.mechanisms.mechanism import Source
from firmsim.mechanisms.proof import check_plan, check_prices
from firmsim.mechanisms.single_plan import SinglePlanMechanism
from firmsim.solvers import NumericalTrouble, Solution
from firmsim.solvers.qp import Qp

SETTLED = 1e-11  # an excess beside the trade, and a difference between marginal prices beside the price
LOPSIDED = 5.0  # the slopes change when one of those two is so many times the other
REACH = 2.0**10  # how far they may stray from the first ones
PATIENCE = 5  # rounds before the first such change. Each change adds as many, so the slopes come to rest
PLAIN_ROUNDS = 10  # before the first shortcut
MEMORY = 30  # rounds
FARTHEST = 1e5  # the longest shortcut, beside the change of a round


class Shortcut:
    """Anderson's acceleration of a rule that leads from a start to an end, and whose changes never grow.

    The next start is the blend of recent ends whose changes come nearest to cancelling. That is exact while the same
    limits bind. If the change from there is no smaller, it goes back to the last end, and forgets the others.
    """

    def __init__(self) -> None:
        self.taken = False  # in the last round
        self._ends: list[Floats] = []
        self._changes: list[Floats] = []

    def next_start(self, start: Floats, end: Floats) -> Floats:
        change, taken, self.taken = end - start, self.taken, False
        if taken and not norm(change) < norm(self._changes[-1]):
            back, self._ends, self._changes = self._ends[-1], [], []
            return back
        self._ends, self._changes = [*self._ends[-MEMORY:], end], [*self._changes[-MEMORY:], change]
        turns, count = np.diff(self._changes, axis=0), len(self._changes) - 1
        damping = 1e-8 * norm(change) * np.eye(count)
        weights = lstsq(np.hstack([turns, damping]).T, np.append(change, np.zeros(count)), rcond=None)[0]
        jump = -weights @ np.diff(self._ends, axis=0)
        self.taken = bool(norm(change - weights @ turns) < 0.99 * norm(change) and norm(jump) < FARTHEST * norm(change))
        return np.asarray(end + jump) if self.taken else end


class ScheduleManager(mesa.Agent):
    """Speaks for a division, for a group as a whole, or for the top's own activities."""

    def __init__(self, model: mesa.Model, subtree: SubtreeLp) -> None:
        super().__init__(model)
        self.subtree, self.name, self.items = subtree, subtree.name, subtree.items
        self._qp: tuple[Floats, Qp] | None = None

    def answer(self, prices: Floats, slopes: Floats, targets: Floats) -> Solution:
        """The plan that earns most after paying along the schedules."""
        subtree, problem = self.subtree, self.subtree.problem
        if self._qp is None or not np.array_equal(self._qp[0], slopes):
            root = sp.vstack([problem.worth.root, subtree.bills.multiply(np.sqrt(slopes)[:, None])])
            self._qp = slopes, Qp(problem.own, problem.activities, problem.rows, root)
        found = self._qp[1].maximize(*problem.margins(prices - slopes * targets))
        if found.status == "infeasible":
            raise subtree.contradiction()
        if found.status == "unbounded":
            raise Halt(f"'{self.name}' can gain without limit, whatever the prices.")
        return found


class PriceSchedules(SinglePlanMechanism):
    """Each round an item's excess demand is split equally among those who trade it. Each one's next target is what it
    asked for less its part, and the price rises by the slope times that part. Nothing is mixed.

    In the end all ask for just their targets, so the last unit costs each of them the same price.
    """

    name = "price-schedules"
    takes = frozenset({"curves"})
    most_rounds = 1000

    def __init__(self, firm: Source, **options: Any) -> None:
        super().__init__(firm, **options)
        parts = [*(units_under(self.firm, member) for member in self.history.members.tolist()), [0]]
        subtrees = (SubtreeLp(self.scaled, units) for units in parts)
        self.managers = [ScheduleManager(self, each) for each in subtrees if each.columns.size]
        # Targets and uses have an entry for each pair of a manager and an item that it trades.
        self._item = np.concatenate([np.zeros(0, int), *(manager.items for manager in self.managers)])
        self._trader = np.arange(len(self.managers)).repeat([manager.items.size for manager in self.managers])
        self._traders = np.maximum(self._total(np.ones(self._item.size)), 1)
        lower, upper, scale = self.limits
        self.prices, self._price_unit = np.zeros(scale.size), money_unit(self.scaled) / scale
        self.slopes = self._price_unit / scale
        self.targets = (np.nan_to_num(np.where(np.isinf(upper), lower, upper), neginf=0.0) / self._traders)[self._item]
        self._patience = self._next_change = PATIENCE
        self._shortcut = Shortcut()

    def play_round(self) -> None:
        prices, targets, item = self.prices, self.targets, self._item
        levels, uses, row_prices = self._ask()
        last_unit = prices[item] + self.slopes[item] * (uses - targets)
        trade = self._total(np.abs(uses)) + 1e-2 * self.limits.scale
        self._note(levels, uses, last_unit, trade)

        lift, weight = (prices / self.slopes)[item], np.sqrt(self.slopes)[item]
        self._post(uses + lift)
        uncleared = float(np.abs(self._total(uses - self.targets) / trade).max(initial=0.0))
        unequal = (last_unit - self.prices[item]) / (np.abs(self.prices) + 1e-2 * self._price_unit)[item]
        apart = float(np.abs(unequal).max(initial=0.0))
        proven = max(uncleared, apart) <= SETTLED and self._proves(levels, row_prices)
        self.write_round(levels, prices, numbers=4 * self.touches, proven=proven)
        if self.round >= PLAIN_ROUNDS:
            self._post(self._shortcut.next_start(weight * (targets + lift), weight * (uses + lift)) / weight)
        if self.round >= self._next_change and not self._shortcut.taken:
            self._change_slopes(uncleared, apart)

    def verdict(self) -> str:
        return "The schedules have not settled." if self.round else ""

    def _post(self, lifted: Floats) -> None:
        """Split each trader's `target + price / slope` into a price, and targets that keep the limits."""
        wanted = self._total(lifted)
        part = (wanted - np.clip(wanted, self.limits.lower, self.limits.upper)) / self._traders
        self.prices, self.targets = self.slopes * part, lifted - part[self._item]

    def _change_slopes(self, uncleared: float, apart: float) -> None:
        """Steep schedules clear the market quickly, and flat ones bring the marginal prices together."""
        if max(uncleared, apart) > LOPSIDED * min(uncleared, apart):
            usual = self._price_unit / self.limits.scale
            self.slopes = np.clip(self.slopes * (2.0 if uncleared > apart else 0.5), usual / REACH, usual * REACH)
            self._patience += PATIENCE
            self._next_change, self._shortcut = self.round + self._patience, Shortcut()

    def _ask(self) -> tuple[Floats, Floats, Floats]:
        """The levels of all activities, each trader's use of each item, and a price for every row of the firm."""
        levels, uses, prices = (
            np.zeros(self.profit.size),
            np.zeros(self._item.size),
            np.zeros(self.scaled.rows.scale.size),
        )
        prices[self.firm.rows_of(0)] = self.prices
        for place, manager in enumerate(self.managers):
            its, subtree = self._trader == place, manager.subtree
            found = manager.answer(self.prices[manager.items], self.slopes[manager.items], self.targets[its])
            levels[subtree.columns], prices[subtree.own_rows] = found.levels, found.duals
            uses[its] = subtree.bills @ found.levels
        return levels, uses, prices

    def _proves(self, levels: Floats, row_prices: Floats) -> bool:
        with suppress(NumericalTrouble):
            check_plan(self.scaled, levels)
            check_prices(self.scaled, levels, row_prices, levels)
            return True
        return False

    def _total(self, amounts: Floats) -> Floats:
        return np.bincount(self._item, amounts, len(self.item_names)).astype(float)

    def _note(self, levels: Floats, uses: Floats, last_unit: Floats, trade: Floats) -> None:
        number, names, item = self.round + 1, np.array(self.item_names, dtype=str), self._item
        demand, excess = _denoised(np.array([self._total(uses), self.excess(levels, self.prices)]), trade)
        self.note("excess", round=number, item=names, demand=demand, excess=excess)
        self.note(
            "schedules",
            round=number,
            division=np.array([manager.name for manager in self.managers], dtype=str)[self._trader],
            item=names[item],
            target=_denoised(self.targets, trade[item]),
            slope=self.slopes[item],
            use=_denoised(uses, trade[item]),
            marginal_price=_denoised(last_unit, self._price_unit[item]),
        )


def _denoised(figures: Floats, sizes: Floats) -> Floats:
    return np.where(np.abs(figures) <= SETTLED * sizes, 0.0, figures)
