"""Why a round's prices are what they are.

At the prices of a mix, all that is in the mix breaks even. So two offers of one division pay equally well, and a ray or
one of the coordinator's own activities earns just its bill. Each such fact is an equation in the prices.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from firmsim.firm import Floats
from firmsim.firm.wording import Wording, amount, denoised
from firmsim.views.level import Level
from firmsim.views.narration.lines import Line

MOST_PRICED, MOST_ITEMS, MOST_ON_FILE, MOST_OWN = 6, 200, 400, 200  # of a mix whose prices are derived
SAME = 1e-7  # beside the terms of an equation


class BreakEven(NamedTuple):
    """`bill @ prices = profit`, for one choice or for the difference between two."""

    profit: float
    bill: Floats  # over the items of the level that have a price
    choice: str  # "offer 4"
    other: str  # what it is set against; empty where that is to do nothing
    whose: str  # " of south"; empty for the coordinator's own activities
    mixed: bool  # whether the mix has some of both. If not, they only tie at these prices.

    def turned(self) -> "BreakEven":
        return BreakEven(-self.profit, -self.bill, self.other, self.choice, self.whose, self.mixed)


class PriceReasons:
    def __init__(self, words: Wording, level: Level, number: int) -> None:
        self.words, self.firm, self.level, self.number = words, level.firm, level, number
        self.held, items = level.rounds[number - 1], level.history.items
        self.priced = items[np.flatnonzero(denoised(self.held.prices))]
        self.outer = level.prices_announced(number)
        self.prices = self.outer[self.priced]
        self.outer[items] = 0.0  # what remains are the prices from above, which a group takes as given

    def lines(self) -> Iterator[Line]:
        if not self.priced.size:
            return
        equations = self.equations()
        if len(equations) < self.priced.size:
            yield Line("note", "At these prices, the offers that a division has in the mix all pay it equally well.", 1)
        elif self.priced.size == 1:
            yield Line("note", self._one_price(equations[0]), 1)
        else:
            text = "The prices follow from these equations. In them, an item's name stands for its price:"
            yield Line("note", text, 1)
            yield from (Line("note", self._equation(each), 2) for each in equations)

    def equations(self) -> list[BreakEven]:
        """As many independent ones as there are prices, those of what is in the mix first; none for a large mix."""
        on_file = self.level.on_file(self.number).size
        sizes = self.priced.size, len(self.firm.items), on_file, self.held.mix.levels.size
        if any(np.greater(sizes, (MOST_PRICED, MOST_ITEMS, MOST_ON_FILE, MOST_OWN))):
            return []
        chosen: list[BreakEven] = []
        for each in sorted([*self._of_offers(), *self._of_own_activities()], key=lambda each: not each.mixed):
            terms = each.bill * self.prices
            if terms.any() and abs(terms.sum() - each.profit) <= SAME * np.abs(terms).sum():
                rows = np.array([one.bill * self.prices for one in (*chosen, each)])
                if np.linalg.matrix_rank(rows / np.abs(rows).max(axis=1, keepdims=True), tol=SAME) > len(chosen):
                    chosen.append(each)
        return chosen

    def _of_offers(self) -> Iterator[BreakEven]:
        level, offers, mix = self.level, self.level.offers, self.held.mix
        weights = dict(zip(mix.offers.tolist(), mix.weights.tolist(), strict=True))
        in_mix = {offer for offer, weight in weights.items() if weight > 1e-12}
        anchors: dict[int, int] = {}  # for each member, the plan in the mix that its others are set against
        for offer in sorted(level.on_file(self.number).tolist(), key=lambda offer: offer not in in_mix):
            member, (profit, bill) = int(offers.member[offer]), self._figures(offer)
            name, whose = f"offer {offer + 1}", f" of {level.members[member]}"
            if offers.ray[offer]:
                yield BreakEven(profit, bill, f"a step of {name}", "", whose, offer in in_mix)
            elif (anchor := anchors.setdefault(member, offer)) != offer:
                its_profit, its_bill = self._figures(anchor)
                change = denoised(bill - its_bill, float(np.abs(bill).max()))
                gain = float(denoised(np.array([profit - its_profit]), abs(profit))[0])
                other = f"offer {anchor + 1}" if its_profit or its_bill.any() else ""
                each = BreakEven(gain, change, name if profit or bill.any() else "", other, whose, offer in in_mix)
                yield each if np.abs(bill).sum() >= np.abs(its_bill).sum() and each.choice else each.turned()

    def _of_own_activities(self) -> Iterator[BreakEven]:
        firm = self.firm
        own = firm.activities_of(self.level.unit)[: self.held.mix.levels.size]
        bills = firm.matrix[:, own][firm.item_rows].toarray().T
        for at, size, bill in zip(own.tolist(), denoised(self.held.mix.levels), bills, strict=False):
            profit = float(firm.sign * firm.objective[at] - bill @ self.outer)
            name = f"a unit of the activity '{firm.activity_names[at]}'"
            yield BreakEven(profit, bill[self.priced], name, "", "", bool(firm.lower[at] < size < firm.upper[at]))

    def _figures(self, offer: int) -> tuple[float, Floats]:
        items, amounts = self.level.offers.bills[offer]
        bill = np.bincount(items, denoised(amounts), self.outer.size).astype(float)
        return float(self.level.offers.profit[offer] - bill @ self.outer), bill[self.priced]

    def _one_price(self, each: BreakEven) -> str:
        words, item, size = self.words, int(self.priced[0]), float(each.bill[0])
        name, more = words.label(item), " more" * bool(each.other)
        money = f"{'earns' if each.profit > 0 else 'costs'} {words.money(abs(each.profit))}{more}"
        if each.other and each.profit > 0 and not self.firm.maximize:
            money = f"saves {words.money(each.profit)}"
        choice = each.choice + each.whose
        effect = (
            f"{money} {'and uses' if size > 0 else 'and makes'} {words.amount_of(item, abs(size), more=bool(more))}"
        )
        if item in words.agreements:
            change = f"{'raises' if size > 0 else 'lowers'} the difference in {name}"
            effect = f"{money} and {change} by {words.quantity(item, abs(size))}"
        if self.outer.any():
            effect += ", counting the prices from above"
        if not each.mixed:
            other = each.other or "doing nothing"
            reason = f"At this price {choice} just ties with {other}. It {effect}."
        elif each.other:
            reason = f"The mix has both {each.choice} and {each.other}{each.whose}, so they pay equally well. "
            reason += f"Against {each.other}, {each.choice} {effect}."
        else:
            reason = (
                f"The last {words.unit_of(item)} {'goes to' if size > 0 else 'comes from'} {choice}, which {effect}."
            )
        over, under = (amount(figure * np.sign(size), 6) for figure in (each.profit, size))
        quotient = "" if under == "1" else " ÷ ".join(f"({it})" if "/" in it else it for it in (over, under)) + " = "
        return f"{reason} So the price is {quotient}{words.price(item, float(self.prices[0]))}."

    def _equation(self, each: BreakEven) -> str:
        side = np.sign(each.profit) or 1.0
        terms = sorted(
            ((side * size, self.words.label(item)) for item, size in zip(self.priced, each.bill, strict=True) if size),
            key=lambda term: term[0] < 0,
        )
        left = " ".join(
            f"{'-' if size < 0 else '+'} {f'{amount(abs(size), 5)} × ' * (amount(abs(size)) != '1')}{name}"
            for size, name in terms
        )
        fact = each.choice + each.whose + (f" pays as well as {each.other}" if each.other else " breaks even")
        return f"{fact[0].upper()}{fact[1:]}: {'-' * (left[0] == '-')}{left[2:]} = {amount(side * each.profit, 5)}"
