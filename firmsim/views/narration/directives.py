"""The sentences of a lumpy firm's negotiation: why the mix cannot be carried out, each directive, and the uplift."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from firmsim.firm.wording import amount, counted, set_up_for
from firmsim.views.lumpy_tables import broken_words, order_words
from firmsim.views.narration.lines import Line
from firmsim.views.narration.offers import OffersNarrator
from firmsim.views.narration.sums import Term, equation, shortened

DIRECTIVES_TOLD = 60
_SOURCES = {
    "mix": "The mix of round {round} was whole",
    "offers on file": "Among the offers on file, headquarters finds whole ones that fit together",
    "dive": "By settling one nearly whole level after another, headquarters finds a whole plan",
}


class LumpyNarrator(OffersNarrator):
    def preface(self) -> Iterator[Line]:
        yield from super().preface()
        text = (
            "Some activities come only in whole numbers. Each offer is whole, but a mix of offers need not be. So the "
            "rounds find the best prices and a bound. If the last mix is not whole, directives follow."
        )
        yield Line("note", text, given=True)

    def ending(self) -> Iterator[Line]:
        yield from self.search()
        yield from super().ending()
        yield from self.uplift()

    def search(self) -> Iterator[Line]:
        rows, summary = self.table("directives"), self.table("search").iloc[0]
        if self.record.status == "unbounded" or not len(rows):
            return
        if rows["directive"].iloc[0]:
            yield Line("note", "The mix can grow without limit, but only if there is a whole plan to start from.")
        for row in rows.head(DIRECTIVES_TOLD + 1).itertuples():
            yield from self.directive(row) if row.directive else self.first_mix(row)
            yield from self.plans_found(row.directive)
        if (rest := int(summary["directives"]) - DIRECTIVES_TOLD) > 0:
            yield Line("note", f"Another {counted(rest, 'directive')} were tried, and are left out here.")
        if summary["untried"] and self.record.status == "stopped":
            yield Line("note", f"The run stopped with {counted(int(summary['untried']), 'directive')} still to try.")

    def first_mix(self, row: Any) -> Iterator[Line]:
        if row.outcome == "whole plan":
            yield Line("decision", "The last mix is whole, so it can be carried out. No directive is needed.")
            return
        if math.isfinite(row.bound):
            yield Line("bound", f"Prices have done all that they can. {self.limit(row.bound)}.")
        if row.outcome == "no better":
            yield Line("decision", "A whole plan that is as good as that allows is at hand. No directive is needed.")
        elif row.outcome == "broken":
            yield Line("mix", f"The last mix cannot be carried out: {self.broken(row)}.{self.blend(row)}")
            if self.table("search")["directives"].iloc[0]:
                below, of = math.floor(row.broken_level), (self.firm, row.broken_division, row.broken_activity)
                less, more = order_words(*of, "at most", below), order_words(*of, "at least", below + 1)
                yield Line(
                    "note",
                    f"In a whole plan, {row.broken_division} must either {more}, or {less}. So "
                    "headquarters gives each of these as a directive, and the firm negotiates again under it. The "
                    "managers keep their offers that obey.",
                )

    def blend(self, row: Any) -> str:
        """Which whole offers were blended into the broken level, where the record has their plans."""
        level, plans = self.top, self.top.history.plans
        if plans is None or row.broken_division not in level.members:
            return ""
        mix, offers = level.rounds[-1].mix, level.offers
        own = self.firm.activities_of(row.broken_division).tolist()
        at = next(at for at in own if self.firm.activity_names[at] == row.broken_activity)
        parts, total = [], 0.0
        for offer, weight in zip(mix.offers.tolist(), mix.weights.tolist(), strict=True):
            if level.members[offers.member[offer]] == row.broken_division:
                places, levels = plans[offer]
                total += weight * (size := levels[places == at].sum())
                has = f"{row.broken_activity} = {amount(size)}"
                if set_up_for(row.broken_activity):
                    has = "with the set-up" if size else "without the set-up"
                parts.append(f"{level.share(offer, weight)} ({has})")
        return f" That is {self.words.listed(parts)}." if np.isclose(total, row.broken_level) and parts else ""

    def directive(self, row: Any) -> Iterator[Line]:
        under = f", on top of directive {row.under}" if row.under else ""
        likes = f" The same goes for {row.also_for}: they are alike, so it does not matter which of them is tried."
        says = f"{row.division} must {order_words(self.firm, row.division, row.activity, row.relation, row.limit)}."
        yield Line("heading", f"Directive {row.directive}{under}: {says}{likes if row.also_for else ''}")
        after = f"After {counted(row.rounds, 'round')}"
        if row.outcome == "no plan":
            text = "No plan can obey that and keep to the limits."
        elif row.outcome == "whole plan":
            text = f"{after} the mix is whole{self.worth_of(row.bound)}."
        elif row.outcome == "no better" and not row.rounds:
            text = f"It needs no round. {self.limit(row.bound, ' under it')}, so none beats the best whole plan."
        elif row.outcome == "no better":
            text = f"{after} the bound is {self.words.money(row.bound)}, so no whole plan under it beats the best one."
        elif row.outcome == "broken":
            text = f"{after} the bound is {self.words.money(row.bound)}. But" if math.isfinite(row.bound) else after
            text += f" {self.broken(row)}, so more directives follow."
        else:
            text = f"{after} the bound has not met the mix, and the question stays open."
        yield Line("decision", text, 1)

    def plans_found(self, directive: int) -> Iterator[Line]:
        plans = self.table("whole_plans")
        found = plans[plans["directive"] == directive]
        for row in found.tail(1).itertuples() if directive or len(self.table("directives")) > 1 else ():
            if row.source == "directives":
                yield Line("gain", "It is the best whole plan so far.", 1)
            else:
                start = _SOURCES[row.source].format(round=row.round)
                yield Line("gain", f"{start}{self.worth_of(row.objective)}. It is the best whole plan so far.")

    def uplift(self) -> Iterator[Line]:
        record, words = self.record, self.words
        if not record.uplift or record.objective is None or record.price_bound is None:
            return
        yield Line("heading", "What the prices cannot do")
        table = self.table("uplift")
        owed = table[table["uplift"] > 0]
        for row in owed.nlargest(words.most_terms, "uplift").sort_index().itertuples():
            if row.item:
                item = self.firm.items.index(row.item)
                left = words.amount_of(item, row.unused)
                text = f"The plan leaves {left} over, which at its price is worth {words.money(row.uplift)}."
            else:
                text = (
                    f"At the final prices {row.division} could earn {words.money(row.could_earn)}. The plan leaves it "
                    f"{words.money(row.earns)}, so it needs {words.money(row.uplift)} more to follow the plan."
                )
            yield Line("subsidy", text)
        terms = [Term(row.uplift, f"{row.item} left over" if row.item else row.division) for row in owed.itertuples()]
        ends = f"the plan's {words.money(record.objective)} to the prices' bound of {words.money(record.price_bound)}"
        yield Line("bound", f"That is the uplift: the distance from {ends}. No other prices leave less.")
        yield Line("gain", f"uplift = {equation(shortened(terms, words.most_terms, 'parts'))}", 1)
        prices = self.table("three_prices").dropna() if "three_prices" in record.details else None
        for row in prices.itertuples() if prices is not None and len(prices) <= 4 else ():
            item = self.firm.items.index(row.item)
            relaxed, fixed, negotiated = (words.price(item, price) for price in row[2:])
            yield Line(
                "prices",
                f"The negotiated price of {words.label(item)} is {negotiated}. Its shadow price would be {relaxed} if "
                f"fractions were allowed, and {fixed} with the whole numbers fixed as in the plan.",
            )

    # Phrases

    def broken(self, row: Any) -> str:
        return f"{row.broken_division} would have {broken_words(row)}"

    def limit(self, bound: float, where: str = "") -> str:
        return f"No plan{where} can {'earn more' if self.firm.maximize else 'cost less'} than {self.words.money(bound)}"

    def worth_of(self, objective: float) -> str:
        return f", with a {self.words.goal} of {self.words.money(objective)}" if math.isfinite(objective) else ""
