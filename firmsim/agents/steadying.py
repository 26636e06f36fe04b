"""Steadied prices: the box step of Marsten, Hogan and Blankenship, with the size of the box adapted as it goes.

The exact prices of a mix swing widely while few offers are on file. Here the coordinator announces the prices that
are best for its offers within a box around those that gave the lowest bound so far. The mix on record is still exact.
"""

import math

import numpy as np

from firmsim.agents.master import Master, Quote, Solved
from firmsim.firm import Floats

FIRST_WIDTH = 0.1  # of a typical price
WIDEST = 1e4  # times the first box; a mix that is still short by then needs the first phase's own prices


class Steadier:
    def __init__(self, master: Master, guess: Floats | None = None) -> None:
        self.master = master
        self.guess = guess
        self.centre = np.zeros(master.book.rows.scale.size) if guess is None else guess
        self.best: Quote | None = None
        self.ceiling = math.inf
        self.width: Floats | None = None
        self.growth = 1.0
        self._promised = math.nan  # the bound that the last prices would give if no manager could gain
        self._spent = False  # whether the last prices drew nothing new
        self._pressed = False  # whether they lay on the edge of the box

    def quote(self, exact: Solved, tolerance: float) -> Quote | None:
        """The prices to announce, or None for the exact ones."""
        self._promised = math.nan
        if self._spent and not self._pressed:
            return None
        if self.best and self.master.feasible and self.ceiling - exact.value <= tolerance:
            self._pressed = False
            return self.best  # the mix has caught up with them, so they are the firm's true prices
        if self.width is None:
            self.width = self._first_width()
            if self.width is None:
                return None
            if self.guess is not None:
                first = self.master.solve_within(self.guess, self.guess).quote
                if first:
                    return first
        while self.growth <= WIDEST:
            reach = self.growth * self.width
            boxed = self.master.solve_within(self.centre - reach, self.centre + reach)
            self._pressed = bool(boxed.trades.any())
            nothing_to_learn = self._pressed and self.ceiling - boxed.value <= max(tolerance, 1e-12 * boxed.gross)
            if boxed.quote and not nothing_to_learn:
                self._promised = boxed.value
                return boxed.quote
            self.growth *= 4
        return None

    def learn(self, quote: Quote, ceiling: float, spent: bool) -> None:
        """Move the box to prices that lowered the bound. Widen it when the offers on file foretold that well."""
        self._spent = spent
        if not quote.profit_weight:
            return
        if math.isfinite(self.ceiling) and self._promised < self.ceiling:
            kept = (self.ceiling - ceiling) / (self.ceiling - self._promised)
            if kept > P["hi"] and self._pressed:
                self.growth *= P["up"]
            elif kept < P["lo"]:
                self.growth *= P["down"]
        if ceiling < self.ceiling:
            self.best, self.centre, self.ceiling = quote, quote.prices, ceiling

    def _first_width(self) -> Floats | None:
        """A part of the guessed prices, or of what the offers on file earn for each natural unit of their bills."""
        master, scale = self.master, self.master.book.rows.scale
        if self.centre.any():
            worth = np.abs(self.centre) * scale
            return FIRST_WIDTH * np.maximum(worth, worth.mean()) / scale
        in_units = master.prices_with(Quote(1 / scale, 0.0, 1.0))
        profit, amount = np.abs(master.columns.profit).sum(), master.columns.bills.dot(in_units)[1].sum()
        return P["w"] * profit / amount / scale if profit and amount else None


import json
import os

P = {"hi": 0.5, "up": 2, "lo": 0.1, "down": 0.5, "w": 0.1} | json.loads(os.environ.get("P", "{}"))
