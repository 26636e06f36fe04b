"""The sentences that hold for any mechanism: what was announced, what was answered, and where that leaves the firm."""

import math
from collections.abc import Iterable, Iterator
from functools import cache, cached_property

import numpy as np
import pandas as pd

from firmsim.firm import Floats, Ints
from firmsim.firm.wording import Wording, amount, counted, denoised, fraction
from firmsim.record import Record
from firmsim.record.history import Flags
from firmsim.views.agreements import Agreements
from firmsim.views.answer import headline
from firmsim.views.level import Level
from firmsim.views.narration.final_orders import order_lines
from firmsim.views.narration.lines import Line, Passage, deeper
from firmsim.views.narration.margins import margin_lines
from firmsim.views.price_remarks import range_remarks

FEW_MEMBERS, FEW_ITEMS = 12, 30  # up to here, everything is told
MEMBERS_TOLD, TERMS_TOLD = 4, 5  # of more than that
FEW_INNER_ROUNDS = 8
MANY_ITEMS, LONG_LIST = 12, 6  # with more items than this, an offer's longer lists are summed up
LONG_ROUNDS_TOLD = 3, 1  # the first and the last, of a firm with that many items
_HABITS = {
    "padding": "pads its costs",
    "hiding": "hides capacity or demand",
    "satisficing": "offers the first plan that gains enough, and no plan that gains less",
    "silent": "sometimes gives no answer",
}


class Narrator:
    """Tells a record. A mechanism's narrator overrides the parts that it words otherwise.

    Each part of a round is a method of a Level and the round's number, and yields Lines.
    """

    few_items = FEW_ITEMS
    first_rounds, last_rounds = 45, 15  # of a long run, these are worth telling

    def __init__(self, record: Record) -> None:
        self.record, self.firm, self.top = record, record.firm, Level(record)
        levels = record.histories.values()
        small = all(m.members.size <= FEW_MEMBERS and m.items.size <= self.few_items for m in levels)
        self.brief = any(m.items.size > MANY_ITEMS for m in levels)
        self.words = Wording(self.firm, FEW_ITEMS if small else TERMS_TOLD)
        self.agreements = Agreements(self.words)
        self.table = cache(record.table)

    def passages(self, rounds: Iterable[int] | None = None) -> list[Passage]:
        """The preface, the rounds (all, unless some are named) and the ending."""
        numbers = range(len(self.top.rounds) + 1) if rounds is None else rounds
        passages = [Passage("How to read this", tuple(self.preface())), *map(self.round, numbers)]
        passages.append(Passage("The end", tuple(self.ending())))
        return [passage for passage in passages if passage.lines]

    def rounds_worth_telling(self) -> list[int]:
        """For a text that is read from top to bottom."""
        count = len(self.top.rounds)
        first, last = LONG_ROUNDS_TOLD if self.brief else (self.first_rounds, self.last_rounds)
        return [n for n in range(count + 1) if n <= first or n > count - last]

    def round(self, number: int) -> Passage:
        if not number:
            return Passage("Round 0: the opening offers", tuple(self.opening(self.top)), 0)
        return Passage(self.title(self.top, number), tuple(self.lines(self.top, number)), number)

    def title(self, level: Level, number: int) -> str:
        return f"Round {number}"

    def preface(self) -> Iterator[Line]:
        """What the items that are no goods mean, which limits are left out, and what managers keep to themselves."""
        firm = self.firm
        if text := self.agreements.explained():
            yield Line("note", text, given=True)
        if self.brief:
            text = (
                "This firm has many shared items. So a long plan is told only by what it earns or costs, and a long "
                "bill of goods only by the items that are scarce in some round. Long sums are left out. The record's "
                "tables hold the rest."
            )
            yield Line("note", text, given=True)
        if firm.constant:
            text = (
                f"The firm's {self.words.goal} includes {self.fixed_sum} of {self.words.money(abs(firm.constant))}, "
                "which no plan can change. The managers' figures leave that out."
            )
            yield Line("note", text, given=True)
        if not firm.maximize and (self.record.objective or 0) < 0:
            yield Line("note", "This firm counts in costs, so a negative cost is money earned.", given=True)
        if far := self.record.settings.get("far_limits", {}).get("left_out"):
            text = (
                f"The firm has {counted(far, 'limit')} far beyond its other figures, such as 1e9 for no limit. The "
                'managers plan as if no such limit were there, so "without limit" below may mean "up to that limit".'
            )
            yield Line("note", text, given=True)
        for name, table in self.record.behaviours.items():
            habit = _HABITS.get(table["behaviour"], f"behaves in a way of its own ({table['behaviour']})")
            yield Line("note", f"The manager of {name} {habit}.", given=True)
        if "reports" in self.record.details:
            lies = self.words.listed(
                f"the {row.figure.replace('_', ' ')} of {row.of} in {row.division} as {amount(row.reported)} "
                f"(truly {amount(row.true).replace('inf', 'without limit')})"
                for row in self.record.table("reports").itertuples()
            )
            yield Line(
                "note", f"Figures below are as reported, unless called true. The reports give {lies}.", given=True
            )

    def opening(self, level: Level) -> Iterator[Line]:
        if level.offers_of(0).size:
            yield from self.answers(level, 0)

    def lines(self, level: Level, number: int) -> Iterator[Line]:
        yield from self.announcement(level, number)
        yield from self.answers(level, number)
        yield from self.verdict(level, number)
        yield from self.true_objective(level, number)

    def announcement(self, level: Level, number: int) -> Iterator[Line]:
        held, words = level.rounds[number - 1], self.words
        prices, items = denoised(held.prices), level.history.items
        if not items.size or not np.isfinite(prices).all():
            return
        told = np.flatnonzero(prices) if items.size > 4 else np.arange(items.size)
        if told.size > words.most_terms:
            told = told[np.argsort(-np.abs(prices[told]), kind="stable")]
        parts = words.listed(
            f"{words.label(item)} at {self.exact_price(item, price) if held.profit_weight else amount(price)}"
            for item, price in zip(items[told], prices[told], strict=True)
        )
        text = f"{self.coordinator(level)} prices {parts or 'every item at 0'}."
        if 0 < told.size < items.size:
            text += " Every other price is 0."
        yield Line("prices", text, given=True)

    def answers(self, level: Level, number: int) -> Iterator[Line]:
        heard = level.offers_of(number)
        told = self.members_told(level, number)
        for member in told.tolist():
            if member in level.below:
                yield from self.inner_rounds(level.below[member], number)
            made = heard[level.offers.member[heard] == member]
            for offer in made.tolist():
                yield from self.answer(level, offer)
            if number and not made.size:
                nothing = "is silent" if self.is_silent(level.members[member], number) else "makes no offer"
                yield Line("offer", f"{level.members[member]} {nothing}.", task=self.offer_task(level, member))
        if rest := len(level.members) - told.size:
            others = heard[~np.isin(level.offers.member[heard], told)]
            text = f"The other {rest:,} managers make {counted(others.size, 'offer')}."
            gains = level.offers.gain[others]
            if (gains > 0).any():
                text += f" Of these, {(gains > 0).sum():,} gain, by {amount(gains[gains > 0].sum())} in all."
            yield Line("offer", text)

    def answer(self, level: Level, offer: int) -> Iterator[Line]:
        member = int(level.offers.member[offer])
        plan = self.plan(level, offer, "") or "a plan"
        text = f"{level.members[member]} answers with {plan}. It {self.terms(level, offer)}."
        if level.is_idle(offer):
            text = f"{level.members[member]} would stand idle."
        yield Line("offer", text, task=self.offer_task(level, member))

    def verdict(self, level: Level, number: int) -> Iterator[Line]:
        held, goal = level.rounds[number - 1], self.words.goal
        if not held.feasible:
            text = f"That does not keep to the shared limits{self.shortfalls(level, number)}."
            yield Line("decision", text, task="Does that keep to the shared limits?")
        elif not math.isnan(held.profit):
            which = f"reported {goal}" if self.record.behaviours else goal
            text = f"The firm's {which} is {self.words.money(self.objective(held.profit))}."
            yield Line("decision", text, task=f"What is the firm's {goal}?")
        if math.isfinite(held.ceiling) and not level.unit:
            yield Line("bound", f"{self.bound(held.ceiling)}.")

    def true_objective(self, level: Level, number: int) -> Iterator[Line]:
        truth, held = self.record.details.get("rounds", {}).get("true_objective"), level.rounds[number - 1]
        if truth is not None and held.feasible and not level.unit:
            true, told = (self.words.money(value) for value in (truth[number - 1], self.objective(held.profit)))
            if true != told:
                yield Line("note", f"The true {self.words.goal} of this round's plan is {true}, not {told}.")

    def ending(self) -> Iterator[Line]:
        record, words = self.record, self.words
        yield Line("decision", f"{headline(record)} {record.message}".strip())
        yield from order_lines(self.top, words, MEMBERS_TOLD if len(record.plan) > FEW_MEMBERS else None)
        yield from margin_lines(record, words)
        yield from (Line("note", text) for text in range_remarks(record))

    def inner_rounds(self, level: Level, outer: int) -> Iterator[Line]:
        """The rounds that a group or a stage held before it answered a round of the level above."""
        numbers = (np.flatnonzero(level.served == outer) + 1).tolist()
        if not outer:
            yield Line("note", f"{level.name} first collects opening offers of its own:")
            yield from deeper(self.opening(level))
        elif numbers:
            rounds = "a round" if len(numbers) == 1 else f"{len(numbers)} rounds"
            yield Line("note", f"{level.name} passes those prices on, and holds {rounds} of its own:")
        skipped = numbers[3:-2] if len(numbers) > FEW_INNER_ROUNDS else []
        for number in numbers:
            if number not in skipped:
                yield Line("heading", f"{self.title(level, number)}, within {level.name}", 1)
                yield from deeper(self.lines(level, number), 2)
            elif number == skipped[0]:
                yield Line("note", f"Its rounds {skipped[0]} to {skipped[-1]} are left out here.", 1)

    def rows(self, name: str, number: int) -> pd.DataFrame:
        """A round's rows of a table that the mechanism or the behaviours add to the record."""
        return self.table(name)[self.table(name)["round"] == number] if name in self.record.details else pd.DataFrame()

    def is_silent(self, division: str, number: int) -> bool:
        return "silences" in self.record.details and division in self.rows("silences", number)["division"].tolist()

    # Phrases

    @property
    def fixed_sum(self) -> str:
        return "fixed costs" if self.firm.sign * self.firm.constant < 0 else "fixed income"

    def exact_price(self, item: int, price: float) -> str:
        """`$9.33 per t (exactly 28/3)`"""
        words, exact = self.words.price(item, price), fraction(price)
        return f"{words} (exactly {exact})" if exact not in words else words

    def members_told(self, level: Level, number: int) -> Ints:
        """All members, or of many those whose offers gain most."""
        count = len(level.members)
        if count <= FEW_MEMBERS:
            return np.arange(count)
        heard, gains = level.offers_of(number), np.zeros(count)
        gains[level.offers.member[heard]] = np.nan_to_num(level.offers.gain[heard])
        return np.sort(np.argsort(-gains, kind="stable")[:MEMBERS_TOLD])

    def coordinator(self, level: Level) -> str:
        """Who coordinates a level, to begin a sentence with."""
        kind = self.firm.units[level.unit].kind
        if kind == "headquarters":
            return "The coordinator"
        return f"The {'manager' if kind == 'stage' else 'head'} of {level.name}"

    def plan(self, level: Level, offer: int, lead: str) -> str:
        """The activity levels behind an offer, after `lead`; empty where the record does not have them."""
        if level.history.plans is None:
            return ""
        activities, sizes = level.history.plans[offer]
        count = np.count_nonzero(denoised(sizes))
        long = self.brief and count > LONG_LIST
        levels = "" if long else self.words.levels(activities, sizes)
        return lead + levels if levels else ""

    def terms(self, level: Level, offer: int, *, after_plan: bool = True) -> str:
        """`earns $800 and uses 60 t of iron`. Levels that must be agreed on are left to the plan, if that is told."""
        words, (items, amounts) = self.words, level.offers.bills[offer]
        profit = float(level.offers.profit[offer])
        unit = int(level.history.members[level.offers.member[offer]])
        amounts = denoised(amounts)
        agreed = np.array([item in words.agreements for item in items.tolist()], dtype=bool)
        goods, levels = self.bill(items[~agreed], amounts[~agreed]), agreed & (amounts != 0)
        text = words.outcome(profit, goods or ("" if levels.any() else "uses nothing shared"))
        if levels.any() and (not after_plan or level.history.plans is None or self.firm.members[unit]):
            text += f", with {self.agreements.levels(unit, zip(items[levels], amounts[levels], strict=True))}"
        return text

    def bill(self, items: Ints, amounts: Floats) -> str:
        if not self.brief or np.count_nonzero(amounts) <= LONG_LIST:
            return self.words.goods(items, amounts)
        told = self.scarce[items]
        goods, rest = self.words.goods(items[told], amounts[told]), np.count_nonzero(amounts[~told])
        if not goods:
            return f"trades only in {counted(int(rest), 'item')} that no round finds scarce"
        return f"{goods}, besides {counted(int(rest), 'other item')}" if rest else goods

    @cached_property
    def scarce(self) -> Flags:
        """For each of the firm's items, whether some round gives it a price or finds it short."""
        scarce = np.zeros(len(self.firm.items), dtype=bool)
        for history in self.record.histories.values():
            for figures in (part for held in history.rounds for part in (held.prices, held.shortfalls) if part.size):
                scarce[history.items] |= denoised(figures) != 0  # under quotas no price is known, so all count
        return scarce

    def offer_task(self, level: Level, member: int) -> str:
        wanted = f"its plan, its {self.words.goal} and the shared items that it uses or makes"
        return f"What does {level.members[member]} offer? Give {wanted}."

    def shortfalls(self, level: Level, number: int) -> str:
        """`: demand exceeds supply by 10 t of iron`; empty where all limits are kept."""
        words, firm = self.words, self.firm
        gaps: Floats = denoised(level.rounds[number - 1].shortfalls)
        kinds: dict[str, list[str]] = {}
        for item, gap in ((item, gap) for item, gap in zip(level.history.items, gaps, strict=False) if gap):
            if item in words.agreements:
                kind, part = "the divisions differ by {}", f"{words.quantity(item, abs(gap))} in {words.label(item)}"
            elif gap > 0:
                kind, part = "demand exceeds supply by {}", words.amount_of(item, gap)
            elif math.isinf(firm.row_upper[firm.item_rows[item]]):
                kind, part = "a required minimum is missed by {}", words.amount_of(item, -gap)
            else:
                kind, part = "supply exceeds demand by {}, and none may be left over", words.amount_of(item, -gap)
            kinds.setdefault(kind, []).append(part)
        return ": " * bool(kinds) + "; ".join(kind.format(words.listed(parts)) for kind, parts in kinds.items())

    def objective(self, profit: float) -> float:
        """A profit of the history, in the firm's own sense."""
        return self.firm.sign * profit + self.firm.constant

    def bound(self, ceiling: float) -> str:
        better = "earn more" if self.firm.maximize else "cost less"
        start = "By the reports, no" if self.record.behaviours else "No"
        return f"{start} plan can {better} than {self.words.money(self.objective(ceiling))}"
