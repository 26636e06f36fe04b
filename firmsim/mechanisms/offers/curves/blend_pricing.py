"""Prices for a firm with curves.

The prices of the exact mix only close in on a smooth optimum, by about half the distance in each round. So after the
first few rounds the coordinator announces the prices of the best blend. Once those draw nothing better, it asks each
manager to offer its part of that blend. The next mix, an exact LP as ever, then reaches the bound.

The textbook's rounds are five, or fewer if the bound comes within 5% of the mix. Groups and stages skip them. A manager
who is indifferent may have two offers in the round that asks for its part. A round's objective is the LP's, and the
record's values the plan along the curves, so a run that is stopped early shows a little more than its last round. A
division with both curves and whole numbers takes no part in a blend, since the plans between its offers are not its
own. Prices that depend on it only close in on the exact ones.
"""

import math
from dataclasses import replace
from typing import cast

import numpy as np

from firmsim.agents.coordinator import Coordinator
from firmsim.agents.gains import as_offers, weigh
from firmsim.agents.manager_agent import ManagerAgent
from firmsim.agents.master import RAY, MasterSolution, PriceQuote
from firmsim.agents.plugin import Call, Plugin
from firmsim.firm.vectors import NO_INTS, Vectors, sum_by
from firmsim.mechanisms.offers.curves.blend import FEW_COLUMNS, Bends, Blend, best_blend
from firmsim.record.history import Flags, Mix

PLAIN_ROUNDS = 5  # at most so many rounds of a small firm have the exact mix's prices,
NEAR = 0.05  # and fewer if the bound comes this near
PATIENCE = 3  # rounds
EXACT = 1e-14  # a gap beside the terms of the profit. Prices and levels are right to about its square root
GOOD = 1e-9  # will do when the gap no longer shrinks


class BlendPricing(Plugin):
    """`widths` has the length of each member's bends, and 0 for a member with no curves."""

    def __init__(self, coordinator: Coordinator, widths: list[int], *, at_once: bool) -> None:
        self.coordinator, self.master, self.bends = coordinator, coordinator.master, Bends(coordinator, widths)
        self.curved = np.array(widths) > 0
        self._plain = 0 if at_once else PLAIN_ROUNDS
        self._blend: Blend | None = None  # whose prices were announced
        self._closing: Call | None = None  # the round in which they drew nothing better
        self._stuck = False
        self._gap = math.inf
        self._lowest = math.inf  # of the bounds before the first blend,
        self._gaps: list[float] = []  # and how far it was from the mix in each round

    def before_mix(self) -> None:
        """A ray of the first phase may bend, and then says nothing of profit. Its use so far becomes part of a plan."""
        if self._closing and self._blend:
            self._file(self._blend.mix, self._unanswered(self._blend.mix, self._closing), self._closing)
        master, offers = self.master, self.coordinator.history.offers
        bent = offers.ray & (self.bends.of_offers.counts > 0)
        unwanted = (master.columns.row == RAY) & bent[master.columns.offers.index[master.columns.offers.start[:-1]]]
        if master.weight and unwanted.any():
            mix = master.any_mix().mix
            if master.feasible:
                self._file(mix, np.isin(np.arange(self.curved.size), offers.member[mix.offers[bent[mix.offers]]]))
                self._forget(np.pad(unwanted, (0, len(master.columns) - unwanted.size)))

    def quote(self, solution: MasterSolution) -> PriceQuote | None:
        if not self._closing:
            wanted = self.master.feasible and self.master.weight and not self._stuck and self._plain <= 0
            self._blend = best_blend(self.coordinator, self.bends) if wanted else None
        return self._blend.quote if self._blend else None

    def review(self, call: Call, exhausted: bool) -> None:
        coordinator, blend, closing = self.coordinator, self._blend, self._closing
        self._closing, self._stuck = None, False
        if blend is None:
            if call.phase == "improvement":
                near = coordinator.ceiling - call.solution.value <= NEAR * abs(call.solution.value)
                self._plain = 0 if near else self._plain - 1
                if self._guesses_gain(call):
                    self._plain = max(self._plain, 1)
            return
        coordinator.plugins = [plugin for plugin in coordinator.plugins if not plugin.guesses]
        gap, before = coordinator.ceiling - blend.value, self._gap
        allowed = coordinator.tolerance(call.solution) if coordinator.policy.gap else 0.0
        self._gap, good = gap, max(allowed, GOOD * (abs(blend.value) + 1e-3 * blend.gross))
        if closing:
            coordinator.settled |= coordinator.ceiling - call.solution.value <= 10 * good
            self._stuck = not coordinator.settled
        elif gap <= max(EXACT * blend.gross, allowed / 2) or (gap <= good and (exhausted or gap > before / 2)):
            caught_up = coordinator.ceiling - call.solution.value <= 10 * EXACT * blend.gross
            if caught_up or coordinator.history.unit:  # a head offers the blend itself
                coordinator.settled = True
            elif not coordinator.settled:
                self._closing = call
        else:
            self._stuck = exhausted

    def _guesses_gain(self, call: Call) -> bool:
        """A large blend costs more than a round does. So it waits while steadied prices keep halving the gap."""
        self._lowest = min(self._lowest, self.coordinator.ceiling)
        self._gaps.append(self._lowest - call.solution.value)
        halved = len(self._gaps) <= PATIENCE or 0 < self._gaps[-1] < self._gaps[-1 - PATIENCE] / 2
        return halved and not call.exact and len(self.master.columns) + self.master.convexity_rows > FEW_COLUMNS

    def _unanswered(self, mix: Mix, call: Call) -> Flags:
        """The members with curves whose last answer is not their part of the mix."""
        offers, count = self.coordinator.history.offers, self.curved.size
        answers = np.flatnonzero((offers.round == call.round) & offers.accepted & ~offers.ray)
        bills, bends, unit = offers.bills, self.bends.of_offers, self.coordinator.items.scale
        numbers, weights = np.concatenate([mix.offers, answers]), np.append(mix.weights, -np.ones(answers.size))
        differs = ~np.isin(np.arange(count), offers.member[answers])
        for figures in (Vectors(bills.start, bills.index, bills.value / unit[bills.index]), bends):
            parts = figures.take(numbers)
            change = parts.add_up(offers.member[numbers], count, weights)
            size = sum_by(offers.member[numbers], np.abs(weights) * parts.reduce(np.add, np.abs(parts.value)), count)
            differs |= change.reduce(np.add, np.abs(change.value)) > 1e-10 * size
        return self.curved & differs

    def _file(self, mix: Mix, members: Flags, call: Call | None = None) -> None:
        """Have these members offer their parts of a mix. In a pool, all must."""
        coordinator, history, start = self.coordinator, self.coordinator.history, self.bends.start
        chosen = np.flatnonzero(members | (coordinator.filing.rows < members.size)).tolist()
        orders, (bend, more) = coordinator.orders(mix), self.bends.of_mix(mix)
        managers = cast(list[ManagerAgent], coordinator.managers)
        made = [
            managers[k].offer_mix(orders[k], orders[k].profit + more[k], bend[start[k] : start[k + 1]]) for k in chosen
        ]
        first, new = len(history.offers), as_offers(coordinator.items, len(history.rounds), chosen, made)
        if call:
            new = replace(new, gain=weigh(new, np.zeros(len(new)), call.subsidies, call.prices.array, 1.0)[0])
        coordinator.filing.note(coordinator.items, first, made)
        history.offers = history.offers.then(new)
        self.master.add(coordinator.filing.columns(history.offers, first + np.arange(len(new)), NO_INTS))

    def _forget(self, columns: Flags) -> None:
        history = self.coordinator.history
        forgotten = history.offers.forgotten.copy()
        forgotten[self.master.columns.offers.take(columns.nonzero()[0]).index] = len(history.rounds)
        history.offers = replace(history.offers, forgotten=forgotten)
        self.master.drop(columns)
