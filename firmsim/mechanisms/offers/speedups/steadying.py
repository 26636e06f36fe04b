"""Steadied prices: the box step of Marsten, Hogan and Blankenship, with the size of the box adapted as it goes.

The exact prices of a mix swing widely while few offers are on file. Here the coordinator announces the prices that
are best for its offers within a box around those that gave the lowest bound so far. The mix on record is still exact.

Steadied prices are money even before the mix is feasible. If the shortfall stalls, or the box outgrows all reason, the
first phase's own prices take over. A run ends only in a round whose own prices give a bound within the gap, so its
final prices are true ones.
"""

import math

import numpy as np

from firmsim.agents.coordinator import Coordinator
from firmsim.agents.master import MasterSolution, PriceQuote
from firmsim.agents.plugin import Call, Plugin
from firmsim.firm import Floats

GUESSED_WIDTH = 0.22  # the first box, as a part of prices guessed from one division; a larger sample errs less
BLIND_WIDTH = 0.2  # or, with no guess, of what the offers earn for each unit of their bills
NARROWEST = 1 / 16
WIDEST = 1e6  # times the first box; a mix that is still short by then needs the first phase's own prices
STALL = 15  # rounds in which the shortfall must halve


class Steadier(Plugin):
    guesses = True

    def __init__(self, coordinator: Coordinator, guess: Floats | None = None, sample: int = 1) -> None:
        self.coordinator, self.master = coordinator, coordinator.master
        self.guess = guess
        self.first_part = GUESSED_WIDTH / math.sqrt(max(sample, 1))
        self.centre = np.zeros(self.master.scale.size) if guess is None else guess
        self.best: PriceQuote | None = None
        self.ceiling = math.inf
        self.width: Floats | None = None
        self.growth = np.ones(self.centre.size)  # of each item's width
        self.boxed: MasterSolution | None = None  # where the next prices come from
        self._pushed = np.zeros(self.centre.size)  # the edge that each price lay on when the box last moved
        self._spent = False  # whether the last prices were free of the box, and drew nothing new
        self._shortfalls: list[float] = []
        self._stalled = False

    def prepare(self) -> None:
        """Find the best prices in the box. This does not touch the exact LP, so the two can be solved at once."""
        self.boxed = None
        if self._stalled:
            return
        if self.width is None:
            self.width = self._first_width()
            if self.guess is not None and self.width is not None:
                self.boxed = self.master.solve_within(self.guess, self.guess)
        while self.width is not None and not self._promising() and self.growth.max() <= WIDEST:
            if self.boxed:
                self.growth *= 4
            reach = self.growth * self.width
            self.boxed = self.master.solve_within(self.centre - reach, self.centre + reach)

    def quote(self, solution: MasterSolution) -> PriceQuote | None:
        if self._spent:
            return None
        if self.best and self.master.feasible and self.ceiling - solution.value <= self.coordinator.tolerance(solution):
            return self.best  # the mix has caught up with them, so they are the firm's true prices
        return self.boxed.quote if self.boxed and self._promising() else None

    def review(self, call: Call, exhausted: bool) -> None:
        """Move the box to prices that lowered the bound. An item's side widens when its price keeps pressing one way,
        and narrows when it turns. All narrow when the bound rose by more than it was to fall."""
        quote, ceiling = call.quote, self.coordinator.ceiling
        boxed = self.boxed if self.boxed and self.boxed.quote is quote else None
        pushed = np.sign(boxed.trades) if boxed else np.zeros(self.centre.size)
        self._spent = exhausted and not pushed.any()
        self._watch_shortfall(call.solution)
        if boxed and boxed.value < self.ceiling < math.inf:
            kept = (self.ceiling - ceiling) / (self.ceiling - boxed.value)
            if kept > 0:
                again = pushed * self._pushed
                self.growth[(again > 0) | ((again == 0) & (pushed != 0) & (kept > 0.5))] *= 2
                self.growth[again < 0] *= 0.7
                self._pushed = pushed
            elif kept < -1:
                self.growth /= 2
            self.growth = np.maximum(self.growth, NARROWEST)
        if quote.profit_weight and ceiling < self.ceiling:
            self.best, self.centre, self.ceiling = quote, quote.prices, ceiling

    def _watch_shortfall(self, solution: MasterSolution) -> None:
        past = self._shortfalls
        past.append(-solution.value)
        slow = len(past) > STALL and past[-1] > past[-1 - STALL] / 2
        self._stalled = (self._stalled or slow) and not self.master.feasible

    def _promising(self) -> bool:
        """Whether the box holds prices, and does not keep the bound from falling."""
        boxed = self.boxed
        if not (boxed and boxed.quote):
            return False
        return not boxed.trades.any() or self.ceiling - boxed.value > 1e-9 * boxed.gross

    def _first_width(self) -> Floats | None:
        """A part of the guessed prices, or of what the offers on file earn for each natural unit of their bills."""
        master, scale = self.master, self.master.scale
        if self.centre.any():
            worth = np.abs(self.centre) * scale
            return self.first_part * np.maximum(worth, worth.mean()) / scale
        in_units = master.prices_with(PriceQuote(1 / scale, 0.0, 1.0))
        profit, amount = np.abs(master.columns.profit).sum(), master.columns.bills.dot(in_units)[1].sum()
        return BLIND_WIDTH * profit / amount / scale if profit and amount else None
