"""The sentences of the mechanisms that have one plan a round, and mix no offers."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from firmsim.firm import Floats
from firmsim.firm.wording import denoised
from firmsim.views.level import Level
from firmsim.views.narration.lines import Line
from firmsim.views.narration.narrator import MANY_ITEMS, Narrator
from firmsim.views.price_remarks import posted_remarks
from firmsim.views.trade_tables import reply_words

CLEARED = 1e-7  # an excess beside the trade in its item
MOST_ZEROS = 3  # of a list; more are told as one


class SinglePlanNarrator(Narrator):
    """It also tells any such mechanism that has no narrator of its own."""

    rules = "Each round the coordinator makes an announcement, and each manager answers with one plan."
    few_items = MANY_ITEMS  # there are no sums to redo, which would need every term
    first_rounds, last_rounds = 8, 4  # the others say the same with other figures

    def plan(self, level: Level, offer: int, lead: str) -> str:
        """A group answers as one, and the record has only its head's own activities."""
        is_group = self.firm.members[self.unit(level, offer)]
        return "" if is_group else super().plan(level, offer, lead)

    def preface(self) -> Iterator[Line]:
        yield Line("note", self.rules, given=True)
        yield Line("note", "What a plan earns or costs is told before any payment for shared items.", given=True)
        yield from super().preface()

    def place(self, item: str) -> int:
        return self.words.places[item]

    def unit(self, level: Level, offer: int) -> int:
        return int(level.history.members[level.offers.member[offer]])

    def answers(self, level: Level, number: int) -> Iterator[Line]:
        yield from super().answers(level, number)
        if own := self.words.levels(self.firm.activities_of(0), level.rounds[number - 1].mix.levels):
            yield Line("offer", f"{self.firm.units[0].name} runs its own activities: {own}.")


class TatonnementNarrator(SinglePlanNarrator):
    rules = (
        "Each round the coordinator posts prices, and each manager names its best plan at those prices. A price then "
        "rises if more was asked for than there is, and falls if less, by a step that shrinks when the price turns "
        "round. No plans are mixed."
    )

    def exact_price(self, item: int, price: float) -> str:
        """A price on its way is a fraction only by chance."""
        return self.words.price(item, price)

    def answer(self, level: Level, offer: int) -> Iterator[Line]:
        name = level.members[level.offers.member[offer]]
        if self.is_silent(name, int(level.offers.round[offer])):
            terms = self.terms(level, offer, after_plan=False)
            yield Line("offer", f"{name} is silent, so its last plan stands. That {terms}.")
        else:
            yield from super().answer(level, offer)

    def verdict(self, level: Level, number: int) -> Iterator[Line]:
        rows = list(self.rows("excess", number).itertuples())
        if rows:
            told = self.excesses(rows, "excess", self.rounding(level, number))
            yield Line("gain", f"There is {told}.", task="What is the excess demand?")
        if rows and number > 1 and hasattr(rows[0], "average_excess"):
            yield Line("gain", f"In the average of the plans so far, there is {self.excesses(rows, 'average_excess')}.")
        yield from super().verdict(level, number)
        if number < len(level.rounds):
            moves = denoised(level.rounds[number].prices - level.rounds[number - 1].prices)
            sides = {"raises": level.history.items[moves > 0], "lowers": level.history.items[moves < 0]}
            changes = ", and ".join(
                f"{verb} the price of {self.words.listed(map(self.words.label, items))}"
                for verb, items in sides.items()
                if items.size
            )
            if changes:
                yield Line(
                    "decision",
                    f"For the next round, the coordinator {changes}.",
                    task="Which way does each price move?",
                )

    def shortfalls(self, level: Level, number: int) -> str:
        """They have just been told as excesses. Only a surplus needs a word on why it breaks a limit."""
        gaps = zip(level.history.items, denoised(level.rounds[number - 1].shortfalls), strict=False)
        surplus = any(gap < 0 and item not in self.words.agreements for item, gap in gaps)
        return super().shortfalls(level, number) if surplus or self.rows("excess", number).empty else ""

    def rounding(self, level: Level, number: int) -> Floats:
        """For each of the firm's items, the excess that is too small to tell in a round that keeps to the limits."""
        trade = np.zeros(len(self.firm.items))
        for offer in level.offers_of(number).tolist() if level.rounds[number - 1].feasible else ():
            items, amounts = level.offers.bills[offer]
            trade[items] += np.abs(amounts)
        return CLEARED * trade

    def excesses(self, rows: list[Any], column: str, rounding: Floats | None = None) -> str:
        """`an excess demand for 8 t of iron, and an excess supply of 2 t of coal`"""
        sides: dict[str, list[str]] = {"an excess demand for": [], "an excess supply of": [], "a gap of": []}
        for row, size in zip(rows, denoised(np.array([getattr(row, column) for row in rows])), strict=True):
            item = self.place(row.item)
            if abs(size) <= (0 if rounding is None else rounding[item]):
                continue
            if item in self.words.agreements:
                sides["a gap of"].append(f"{self.words.quantity(item, abs(size))} in {self.words.label(item)}")
            else:
                side = "an excess demand for" if size > 0 else "an excess supply of"
                sides[side].append(self.words.amount_of(item, abs(size)))
        told = ", and ".join(f"{side} {self.words.listed(parts)}" for side, parts in sides.items() if parts)
        return told or "no excess demand"


class PriceSchedulesNarrator(TatonnementNarrator):
    rules = (
        "Each round the coordinator gives each division a target for each shared item, and a price that rises with the "
        "amount taken. At the target, the last unit costs the posted price. Below it the price is lower, and can be "
        "negative. Each manager names its best plan. The excess demand is then split equally and taken off the amounts "
        "asked for, which gives the next targets. The posted price rises if there was an excess, and falls if "
        "something was left. After ten rounds the coordinator may take a shortcut, and post the blend of its recent "
        "schedules that comes nearest to clearing the market. No plans are mixed."
    )

    def answer(self, level: Level, offer: int) -> Iterator[Line]:
        name, words = level.members[level.offers.member[offer]], self.words
        yield from super().answer(level, offer)
        rows = [
            row for row in self.rows("schedules", int(level.offers.round[offer])).itertuples() if row.division == name
        ]
        for row in rows[: words.most_terms]:
            item, unit, slope = self.place(row.item), self.unit(level, offer), words.money(row.slope)
            target = f"to {words.trade(item, row.target)}"
            change = f"rises by {slope} with each unit that it buys, and falls with each that it sells"
            if item in words.agreements:
                target = self.agreements.span(unit, item, row.target, row.target)
                way = "receives falls" if self.agreements.side(unit, item) < 0 else "pays rises"
                change = f"that it {way} by {slope} with each unit"
            elif row.target < 0:
                change = f"falls by {slope} with each unit that it sells"
            elif row.target > 0:
                change = f"rises by {slope} with each unit that it buys"
            last = words.money(denoised(np.array([row.marginal_price]), abs(row.slope * row.target))[0])
            text = f"{words.label(item)}: its target was {target}. The price {change}. "
            text += f"So its last unit is priced at {last}."
            yield Line("prices", text, 1, given=True)


class QuotasNarrator(SinglePlanNarrator):
    rules = (
        "Each round the coordinator hands out quotas of the shared items: amounts to use, or to deliver. Each "
        "manager reports what it earns with them, and what a unit is worth at the margin. If one unit more would gain "
        "less than one unit less would lose, it may report any figure between the two. The first quotas are equal "
        "parts, adjusted to what each division can use. Later ones are those that promise most by all reports so far."
    )

    def announcement(self, level: Level, number: int) -> Iterator[Line]:
        yield from ()

    def answer(self, level: Level, offer: int) -> Iterator[Line]:
        member = int(level.offers.member[offer])
        name = level.members[member]
        rows = [row for row in self.rows("quotas", int(level.offers.round[offer])).itertuples() if row.division == name]
        unit = self.unit(level, offer)
        yield Line("prices", f"{name} {self.quotas(unit, rows)}.", given=True)
        met = all(row.met for row in rows)
        lead, plan = "Its best plan" if met else "It cannot meet that. The nearest plan", self.plan(level, offer, "")
        text = f"{lead}{f' is {plan}. It' if plan else ''} {self.terms(level, offer)}."
        if level.is_idle(offer):
            text = f"{lead} is to stand idle."
        yield Line("offer", text, 1, f"What does {name} do with its quotas?")
        if worth := self.worths(unit, rows):
            yield Line("gain", f"At the margin it values {worth}.", 1, "What is a unit worth to it at the margin?")

    def quotas(self, unit: int, rows: list[Any]) -> str:
        """`is allotted 120 m3 of logs, and must deliver 60 m3 of planks`"""
        words, bill = self.words, [(self.place(row.item), row.quota) for row in rows]
        goods = [(item, size) for item, size in bill if item not in words.agreements]
        many_zeros = sum(not size for _, size in goods) > MOST_ZEROS
        allotted = [(item, size) for item, size in goods if size > 0 or not (size or many_zeros)]
        sides = {
            "is allotted": words.listed(words.amount_of(*each) for each in allotted),
            "must deliver": words.listed(words.amount_of(item, -size) for item, size in goods if size < 0),
            "must plan with": self.agreements.levels(unit, (each for each in bill if each[0] in words.agreements)),
        }
        text = ", and ".join(f"{verb} {parts}" for verb, parts in sides.items() if parts)
        if many_zeros:
            return f"{text}. Its other quotas are 0" if text else "has a quota of 0 for every item"
        return text or "needs no quota, since it touches no shared item"

    def worths(self, unit: int, rows: list[Any]) -> str:
        """`iron at $5 per t`; empty where the manager reports none."""
        words = self.words
        worths = {self.place(row.item): row.worth for row in rows if row.worth == row.worth}
        for item in worths.keys() & words.agreements.keys():
            worths[item] *= self.agreements.side(unit, item) or 1
        many_zeros = sum(not worth for worth in worths.values()) > MOST_ZEROS
        text = words.listed(
            f"{words.label(item)} at {words.price(item, worth)}"
            for item, worth in worths.items()
            if worth or not many_zeros
        )
        if many_zeros:
            return f"{text}, and the other items at 0" if text else "every item at 0"
        return text


class FixedPricesNarrator(SinglePlanNarrator):
    rules = (
        "The coordinator posts prices once, and each manager does what is best at those prices. A division that "
        "makes a good for another fills the orders that it gets."
    )

    def preface(self) -> Iterator[Line]:
        yield from super().preface()
        yield from (Line("note", text, given=True) for text in posted_remarks(self.record))

    def answer(self, level: Level, offer: int) -> Iterator[Line]:
        member, table = int(level.offers.member[offer]), self.record.table("replies")
        name, plan = level.members[member], self.plan(level, offer, ": ")
        idle = not (plan or level.offers.profit[offer] or level.offers.bills[offer][0].size)
        text = f"{name} stands idle." if idle else f"{name} settles on a plan{plan}. It {self.terms(level, offer)}."
        yield Line("offer", text, task=self.offer_task(level, member))
        remarks: list[str] = []
        for row in table[table["division"] == name].itertuples():
            equally_good, chosen, in_plan = reply_words(self.agreements, row)
            item = self.place(row.item)
            label = self.words.subject(item) if item in self.words.agreements else row.item
            remarks += [f"{label}: left to itself, it would {chosen}."] * (chosen != in_plan)
            remarks += [f"{label}: it would do just as well to {equally_good}."] * (equally_good != chosen)
        yield from (Line("gain", text, 1) for text in list(dict.fromkeys(remarks))[: 2 * self.words.most_terms])
