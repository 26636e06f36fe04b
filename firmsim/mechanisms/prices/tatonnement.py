"""Walras's groping for prices.

Prices start at 0. An item's step shrinks to a half, a third and so on each time its price turns round. A division that
would grow without limit asks for a whole supply more. With curves, a step is halved when its price turns round, and
grows by a fifth while the price keeps its direction; the run ends once the prices have come to rest. A firm that mixes
curves with all-or-nothing divisions may never clear.
"""

import math
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse as sp

from firmsim.agents.subtree_lp import money_unit
from firmsim.errors import InputError
from firmsim.firm import Floats
from firmsim.firm.wording import Wording
from firmsim.mechanisms.ending import Ending
from firmsim.mechanisms.mechanism import Source
from firmsim.mechanisms.prices.market import Market, Replies
from firmsim.mechanisms.prices.order_filling import with_orders_filled
from firmsim.mechanisms.prices.price_caps import PriceCaps
from firmsim.mechanisms.proof import check_plan, check_top_prices
from firmsim.record import Record
from firmsim.record.details import as_columns
from firmsim.solvers import NumericalTrouble

GROWTH = 1.2  # of a step, with curves
MOST_GROWTH = 1e3  # times the first step
AT_REST = 1e-12  # a move this small, beside the price


class Tatonnement(Market):
    """Prices start at 0, and each moves by a step times its item's excess demand. Nothing is mixed.

    The step shrinks each time the price turns round: `step`, then `step / 2`, `step / 3` and so on (Kesten's rule).
    Without a `step`, an excess as large as all the first round's trade moves a price by what a unit typically earns.

    With curves, demand answers a small change of price with a small change, so a step need not shrink for ever. It is
    then halved when the price turns round, and grows a little while the price keeps its direction.
    """

    name = "tatonnement"

    def __init__(self, firm: Source, *, step: float | None = None, **options: Any) -> None:
        if step is not None and not (isinstance(step, Real) and 0 < step < math.inf):
            raise InputError(f"step is {step!r}; it must be a number above 0.")
        super().__init__(firm, **options)
        self.options["step"] = step and float(step)
        self.prices = np.zeros(len(self.item_names))
        self.average = np.zeros(self.profit.size)  # of the plans of all rounds
        limits = np.nan_to_num(np.abs(self.limits[:2]), posinf=0.0).max(axis=0)
        self._volume = np.where(limits > 0, limits, self.limits.scale)  # a large amount of each item
        self._steps, self._turns, self._heading = np.zeros((3, self.prices.size))
        self._caps = None if self.worth.quadratic is None else PriceCaps(self)
        self._filled = False  # whether someone who was indifferent made the market clear

    def play_round(self) -> None:
        replies, number = self.ask(self.prices), self.round + 1
        levels, proven = self._asked_for(replies), False
        if number == 1:
            self._volume = np.maximum(self._volume, abs(self.bills) @ np.abs(levels))
            self._steps[:] = self.options["step"] or self._typical_prices() / self._volume
        if self._caps:
            levels, following, proven = self._smooth_step(self._caps, replies, levels)
        else:
            self._turns += self._turn(self._moved(self.bills @ levels)) < 0
            following = self._moved(self.bills @ levels)
        self.average += (levels - self.average) / number
        self.note(
            "excess",
            round=number,
            item=np.array(self.item_names, dtype=str),
            demand=self.bills @ levels,
            excess=self.excess(levels, self.prices),
            average_excess=self.excess(self.average, self.prices),
        )
        self.note("rounds", average_objective=self.firm.objective_of(self.average))
        self.write_round(levels, self.prices, numbers=2 * self.touches, ceiling=replies.ceiling, proven=proven)
        self.prices = following

    def is_proven(self, prices: Floats | None, ceiling: float) -> bool:
        """Near a smooth optimum the profit is right long before the prices are, so those must come to rest first."""
        return not self._caps and super().is_proven(prices, ceiling)

    def verdict(self) -> str:
        if not (self.round and self.item_names):
            return ""
        excess = self.excess(self.average, self.prices)
        excess = np.where(self.prices == 0, self.breach(self.average), excess)  # what is free may be left over
        worst = int((np.abs(excess) / self._volume).argmax())
        side = "demand" if excess[worst] >= 0 else "supply"
        goal, value = "profit" if self.firm.maximize else "cost", self.firm.objective_of(self.average)
        words, item, size = Wording(self.firm), int(self.history.items[worst]), abs(excess[worst])
        gap = f"{'a gap' if item in words.agreements else f'an excess {side}'} of {words.amount_of(item, size)}"
        return (
            f"No round's prices have cleared the market. The average of all rounds' plans has a {goal} of "
            f"{words.money(value)} and, at worst, {gap}."
        )

    def _moved(self, use: Floats) -> Floats:
        """A price stays above 0 while the upper limit presses, and below 0 while the lower does."""
        steps = self._shrunk_steps
        above, below = (self.prices + steps * (use - limit) for limit in (self.limits.upper, self.limits.lower))
        return np.maximum(above, 0.0) + np.minimum(below, 0.0)

    @property
    def _shrunk_steps(self) -> Floats:
        return self._steps / (np.exp2(self._turns) if self._caps else 1 + self._turns)

    def _turn(self, following: Floats) -> Floats:
        """For each price, -1 if it turns round, and 1 if it keeps its direction."""
        heading, before = np.sign(following - self.prices), self._heading
        self._heading = np.where(heading == 0, before, heading)
        return heading * before

    def _smooth_step(self, caps: PriceCaps, replies: Replies, levels: Floats) -> tuple[Floats, Floats, bool]:
        """For a firm with curves: the round's plan, the next prices, and whether that plan is proven to be the best."""
        caps.hear(replies.growth)
        use = self.bills @ replies.levels
        turn = self._turn(caps.held(self._moved, use, self._shrunk_steps, self.prices)[0])
        self._turns = np.maximum(self._turns + (turn < 0) - (turn > 0) * math.log2(GROWTH), -math.log2(MOST_GROWTH))
        following, grown = caps.held(self._moved, use, self._shrunk_steps, self.prices)
        if replies.growth.any():
            return levels, following, False
        levels = levels + grown
        if not np.allclose(following, self.prices, AT_REST, 0):
            return levels, following, False
        if self._is_best(levels):
            self._filled = bool(grown.any())
            return levels, following, True
        filled = with_orders_filled(self, replies, self.prices)
        if filled is not None and self._is_best(filled):
            self._filled = True
            return filled, following, True
        return levels, following, False

    def _is_best(self, levels: Floats) -> bool:
        with suppress(NumericalTrouble):
            check_plan(self.scaled, levels)
            check_top_prices(self.scaled, levels, self.prices)
            return not self.breach(levels).any()
        return False

    def _asked_for(self, replies: Replies) -> Floats:
        """A division that would grow without limit grows until it has asked for a whole supply more."""
        levels = replies.levels.copy()
        for member in np.unique(self.member_of[replies.growth != 0]):
            growth = np.where(self.member_of == member, replies.growth, 0.0)
            levels += growth / ((np.abs(self.bills @ growth) / self._volume).max(initial=0.0) or 1.0)
        return levels

    def _typical_prices(self) -> Floats:
        """For each item, what the more lucrative or costly of the activities that trade it earn or spend on a unit."""
        prices, rows = money_unit(self.scaled) / self.limits.scale, sp.csr_array(self.bills)
        for item in range(prices.size):
            entries = slice(rows.indptr[item], rows.indptr[item + 1])
            rates = np.abs(self.profit[rows.indices[entries]] / rows.data[entries])
            if rates.any():
                prices[item] = np.quantile(rates[rates > 0], 0.9)
        return prices

    def _written(self, ending: Ending) -> Record:
        record = super()._written(ending)
        if not self.round:
            return record
        if self._filled and record.status == "optimal":
            why = "Whoever has a constant cost or price is indifferent, and trades what clears the market."
            record = replace(record, message=f"{why} {record.message}")
        rows = [(unit, *level) for unit, levels in self.by_name(self.average).items() for level in levels.items()]
        average = as_columns(("division", "activity", "level"), rows)
        return replace(record, details={**record.details, "average_plan": average})
