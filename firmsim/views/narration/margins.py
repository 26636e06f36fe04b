"""What the final prices of a firm with curves stand for: marginal cost, net marginal revenue, or the outside price."""

import math
from collections.abc import Iterator

import numpy as np

from firmsim.firm.wording import Wording, singular
from firmsim.record import Record
from firmsim.views.narration.lines import Line

MOST_ITEMS, MOST_ACTIVITIES = 4, 6
SAME = 1e-5  # beside the price


def margin_lines(record: Record, words: Wording) -> Iterator[Line]:
    """For each item with a price at the optimum: what its last unit costs its makers, and earns its users."""
    firm = record.firm
    if firm.quadratic is None or record.status != "optimal" or "functions" in record.settings:
        return
    prices = np.array([record.prices.get(item, math.nan) for item in firm.items])
    for item in np.flatnonzero(np.nan_to_num(prices))[:MOST_ITEMS].tolist():
        yield from _LastUnit(record, words, prices, item).lines()


class _LastUnit:
    def __init__(self, record: Record, words: Wording, prices: np.ndarray, item: int) -> None:
        self.firm, self.words, self.item, self.levels = record.firm, words, item, record.levels
        bills = self.firm.matrix[self.firm.item_rows]
        # A row of a model that asks for at least so much has a negative price, and counts output as positive.
        is_floor = math.isinf(self.firm.row_upper[self.firm.item_rows[item]])
        side = -1.0 if prices[item] < 0 and (is_floor or bills[[item]].min() >= 0) else 1.0
        self.price, self.amounts = side * float(prices[item]), side * bills[[item]].toarray()[0]
        charges = np.where(np.arange(prices.size) == item, 0.0, prices) @ bills
        self.margins = self.firm.worth.margins(self.levels) - charges
        self.worths = self.margins / np.where(self.amounts == 0, 1.0, self.amounts)  # of a unit of the item

    def lines(self) -> Iterator[Line]:
        firm, running = self.firm, (self.levels > 0) & np.isfinite(self.margins)
        equal = np.isclose(self.worths, self.price, rtol=SAME, atol=0)
        makers, users = (running & (side * self.amounts > 0) for side in (-1, 1))
        # A maker may pass its output through a stock of its own, and may sell from that stock outside.
        behind = running & (self.amounts == 0) & np.isin(firm.activity_owner, firm.activity_owner[makers & ~equal])
        behind &= np.isclose(np.abs(self.margins), self.price, rtol=SAME, atol=0)
        makers &= equal | (self.margins < 0)
        at_cost = (makers & equal) | (behind & (self.margins < 0))
        market = firm.about.market_prices.get(firm.items[self.item], math.nan)
        of_top = (firm.activity_owner == 0) & (firm.units[0].kind == "headquarters")
        outside = (makers | users) & equal & ~firm.worth.curved & of_top
        meanings = {
            "the outside price": outside.any() or math.isclose(market, self.price, rel_tol=SAME),
            "the marginal cost of making it": (at_cost & ~outside).any(),
        }
        meaning = ", and also ".join(text for text, holds in meanings.items() if holds)
        if self.price < 0 or not (meaning or (users & equal).any()):
            return
        kind = "transfer price" if (self.amounts < 0).any() and (self.amounts > 0).any() else "price"
        figure = self.words.price(self.item, self.price)
        meaning = meaning or "what the last unit earns those who use it"
        yield Line("prices", f"The {kind} of {self.words.label(self.item)}, {figure}, is {meaning}.")
        told = [*np.flatnonzero(makers | (behind & at_cost)), *np.flatnonzero((users & equal) | (behind & ~at_cost))]
        for at in told[:MOST_ACTIVITIES]:
            yield Line("gain", self._sentence(at, outside=outside[at]), 1)

    def _sentence(self, at: int, *, outside: bool) -> str:
        firm, words = self.firm, self.words
        worth = float(self.worths[at] if self.amounts[at] else abs(self.margins[at]))
        start = f"{firm.units[firm.activity_owner[at]].name}: at {words.levels([at], self.levels[[at]])},"
        unit, money = singular(words.measure(self.item)) or "unit", words.money(worth)
        makes = self.amounts[at] < 0 if self.amounts[at] else self.margins[at] < 0
        if outside:
            return f"{start} every {unit} {'costs' if makes else 'fetches'} {money}."
        if not makes:
            return f"{start} the last {unit} adds {money} to revenue, net of other costs."
        text = f"{start} the marginal cost is {money}."
        if math.isclose(worth, self.price, rel_tol=SAME):
            return text
        return f"{text} A limit keeps it from making {'more' if worth < self.price else 'less'}."
