"""Where division managers solve their LPs, (21) and (44)."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from firmsim.agents.books import Book, Books
from firmsim.agents.contradiction import contradiction
from firmsim.firm import Floats, Ints
from firmsim.lp import Limits, Lp, Solution
from firmsim.messages import Announcement, Bill, NoPlan, Offer, Prices
from firmsim.vectors import sum_by

Draft = tuple[Offer, Floats]  # an offer, and the plan behind it


class Desk:
    """One warm LP for one division, or for a few side by side.

    In a large firm, starting the solver costs more than a small division's pivots do, so neighbours share a desk.
    Their LPs have no row in common, and each gets the best plan that it would get alone.
    """

    def __init__(self, books: Books, units: Sequence[int]) -> None:
        self.books = books
        self.units = tuple(units)
        self._heard: tuple[Prices, float] | None = None
        self._drafts: list[Draft] = []
        self._apart: list[Desk] = []

    @cached_property
    def book(self) -> Book:
        return self.books.of(self.units)

    def idle(self, seat: int) -> Draft | None:
        """The offer to do nothing, if the division's limits allow that."""
        book = self.book
        if self._busy[seat]:
            return None
        bill = Bill(self.books.items, book.bills.index[:0], book.bills.value[:0])
        return Offer(bill), np.zeros(book.activity_start[seat + 1] - book.activity_start[seat])

    def best(self, seat: int, announcement: Announcement) -> Draft:
        """The best plan of one division at the announced prices, or a ray along which it gains without limit."""
        prices, weight = announcement.prices, announcement.profit_weight
        if not self._apart and not (self._heard and self._heard[0] is prices and self._heard[1] == weight):
            self._solve(prices, weight)
        return self._apart[seat].best(0, announcement) if self._apart else self._drafts[seat]

    def drafts(self, levels: Floats, ray: bool = False) -> list[Draft]:
        """Each division's offer to run its activities at these levels."""
        book, items = self.book, self.books.items
        slot, slot_item, slot_start, seat = self._slots
        amounts = sum_by(slot, book.bills.value * levels[book.bills.owner], slot_item.size)
        used = amounts.nonzero()[0]
        numbers, amounts, ends = slot_item[used], amounts[used], used.searchsorted(slot_start).tolist()
        profits = sum_by(seat, book.profit * levels, len(self.units)).tolist()
        starts, headroom = book.activity_start.tolist(), math.inf if ray else 0.0
        return [
            (Offer(Bill(items, numbers[a:b], amounts[a:b]), profit, ray, headroom=headroom), levels[first:last])
            for profit, a, b, first, last in zip(profits, ends, ends[1:], starts, starts[1:], strict=False)
        ]

    def _solve(self, prices: Prices, weight: float) -> None:
        charge, gross = self.book.bills.dot(prices.array)
        profit = weight * self.book.profit
        found = self._lp.maximize(profit - charge, np.abs(profit) + gross, prices.level)
        if found.status != "optimal" and len(self.units) > 1:  # one LP cannot say which of them it is
            self._apart = [Desk(self.books, [unit]) for unit in self.units]
        elif found.status == "infeasible":
            raise NoPlan(contradiction(self.books.firm, self.units[0], self._lp))
        else:
            self._drafts, self._heard = self._offers(found), (prices, weight)

    def _offers(self, found: Solution) -> list[Draft]:
        if found.status == "optimal":
            drafts = self.drafts(found.levels)
            drafts[0][0].headroom = found.doubt
            return drafts
        largest = float(np.abs(found.levels).max())
        [(offer, levels)] = self.drafts(found.levels / largest, ray=True)
        offer.natural = largest
        return [(offer, levels)]

    @cached_property
    def _lp(self) -> Lp:
        return Lp(self.book.own, self.book.activities, self.book.rows)

    @cached_property
    def _busy(self) -> list[bool]:
        busy = np.zeros(len(self.units), dtype=bool)
        for limits, start in ((self.book.activities, self.book.activity_start), (self.book.rows, self.book.row_start)):
            busy |= np.diff(((limits.lower > 0) | (limits.upper < 0)).nonzero()[0].searchsorted(start)) > 0
        return list(busy.tolist())

    @cached_property
    def _slots(self) -> tuple[Ints, Ints, Ints, Ints]:
        """One slot for each item that each division touches: the slot of each entry, the item of each slot, where
        each division's slots begin, and the seat of each activity."""
        book, width = self.book, len(self.books.items) + 1
        seats = np.arange(len(self.units) + 1)
        seat = seats[:-1].repeat(np.diff(book.activity_start))
        keys, slot = np.unique(seat[book.bills.owner] * width + book.bills.index, return_inverse=True)
        return slot, (keys % width).astype(np.int32), keys.searchsorted(seats * width), seat


class RecipeDesk(Desk):
    """Picks the best column of a generalized program's convex set, (36).

    The column can be used at any level, so it is offered as a ray. When the set is unbounded, the best choice may be
    one of its own directions, which has the level 0.
    """

    def _offers(self, found: Solution) -> list[Draft]:
        if found.status != "optimal":
            return super()._offers(found)
        [(offer, levels)] = self.drafts(found.levels, ray=True)
        offer.headroom = 0.0
        return [(offer, levels)]

    @cached_property
    def _lp(self) -> Lp:
        lower, upper, scale = (part.copy() for part in self.book.activities)
        lower[0] = upper[0] = 1.0
        unit = scale[0]
        rows = self.book.rows._replace(scale=self.book.rows.scale / unit)
        return Lp(self.book.own, Limits(lower, upper, scale / unit), rows)
