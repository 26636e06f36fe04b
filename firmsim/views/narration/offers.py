"""The sentences of the negotiation by prices and offers."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from firmsim.errors import listed
from firmsim.firm import Floats, Ints
from firmsim.firm.tree import Tree
from firmsim.firm.wording import NOISE, amount, cents, counted, denoised
from firmsim.views.level import Level
from firmsim.views.narration.lines import Line
from firmsim.views.narration.mixing import MixNarrator
from firmsim.views.narration.narrator import Narrator
from firmsim.views.narration.price_reasons import PriceReasons
from firmsim.views.narration.sums import Term, adds_up, equation, shortened, total


class OffersNarrator(Narrator):
    def title(self, level: Level, number: int) -> str:
        return f"Round {number}" + ("" if level.rounds[number - 1].feasible else " (first phase)")

    def preface(self) -> Iterator[Line]:
        settings, survey = self.record.settings, self.record.survey
        offering = [level.name for level in self.top.and_below() if level.own_place is not None]
        notes = {
            "Each round the coordinator mixes the offers on file: it takes a weighted average of each division's "
            "offers. Then it announces a price for each shared item, and a subsidy for each division. The subsidy "
            "makes the division's part of the mix break even at those prices; a negative one is a levy. Each manager "
            "answers with the best plan at those prices.": True,
            "A price is a shadow price of the mix: what the last unit of an item earns in it. An item with some to "
            "spare has the price 0.": self.firm.items,
            "The gain of an offer is what it earns (a cost counts as negative), less its bill of goods at the "
            "announced prices, plus the subsidy. An offer that gains can improve the mix, by at most its gain. "
            "That gives a bound which no plan can beat. When no offer gains, no mix is better. The figures are "
            "rounded, so a sum may be off in its last digit.": True,
            "In the first phase no mix keeps to the shared limits yet. Until one does, earnings and costs are left out "
            "of the sums, and a gain says how far an offer could lessen the shortfall.": not self.top.in_money.all(),
            "A group or a stage answers by holding rounds of its own. They are indented, and count their own rounds "
            "and offers. After them it mixes once more, and offers that mix to the level above.": self.top.below,
            "This firm has curves: demand falls, or costs rise. A mix values the plans between two offers on a "
            "straight line, though they really do better. So the mix's own prices only close in on the right ones. To "
            "finish, the coordinator announces the prices of the best blend, which values such plans along the "
            "curves.": self.firm.quadratic is not None,
            f"The own activities of {self.words.listed(offering)} have curves, which a mix cannot hold. So they make "
            "offers under that name, as a division does.": offering,
            "Only the best offer of each round is accepted.": settings.get("accept") == "best",
            "Prices are steadied: the coordinator keeps them near those that gave the best bound so far, so they "
            "need not be the mix's own prices.": settings.get("steady"),
            "The largest division leads: it is shown the others' offers, fits its own plan to them, and proposes the "
            "prices. So they need not be the mix's own prices.": settings.get("lead"),
            f"The divisions are mixed in {settings.get('pools')} pools. The offers of a pool are accepted together and "
            "get the same weights.": 0 < (settings.get("pools") or 0) < len(self.top.members),
        }
        yield from (Line("note", text, given=True) for text, holds in notes.items() if holds)
        if survey:
            sample = f"{counted(survey.members.size, 'division')} held {counted(len(survey.rounds), 'round')}"
            yield Line("note", f"To find the first prices, a sample of {sample} beforehand.", given=True)
        yield from super().preface()

    def lines(self, level: Level, number: int) -> Iterator[Line]:
        yield from MixNarrator(self, level, number).lines()
        yield from super().lines(level, number)

    def ending(self) -> Iterator[Line]:
        if self.record.status == "unbounded":
            yield Line("mix", "The next mix has no best weights: it can grow for ever within the shared limits.")
        elif self.record.shortfalls and self.top.rounds:
            yield Line("mix", "No manager has a plan that would lessen the shortfall.")
        yield from super().ending()

    def announcement(self, level: Level, number: int) -> Iterator[Line]:
        held = level.rounds[number - 1]
        steadied = self.steadied(level, number)
        for line in super().announcement(level, number):
            text = line.text
            if not held.profit_weight:
                text += (
                    " These prices are not money: they ask the managers to lessen the shortfall, whatever that costs."
                )
            elif steadied and held.feasible and self.has_curves(level):
                guessed = "steadied prices, or those" if self.record.settings.get("steady") else "the prices"
                text += f" These are {guessed} of the best blend, not the mix's own{self.own_price(level, number)}."
            elif steadied and self.record.settings.get("lead"):
                text += " The leading division proposed these prices."
            elif steadied:
                text += " These prices are steadied."
            # Only a mix's own money prices can be worked out from the offers.
            given = steadied or not held.profit_weight
            yield replace(line, text=text, given=given, task="" if given else "Which price does each shared item get?")
            if not given:
                yield from PriceReasons(self.words, level, number).lines()
        yield from self.subsidies(level, number)

    def subsidies(self, level: Level, number: int) -> Iterator[Line]:
        held, prices = level.rounds[number - 1], level.prices_announced(number)
        told = [member for member in self.members_told(level, number).tolist() if not self.is_recipe(level, member)]
        if not told:
            return
        task = "Which subsidy makes each division's part of the mix break even?"
        profits, bills = level.parts(number)
        sums = {member: self.worth(profits[member], *bills[member], prices, held.profit_weight) for member in told}
        if not held.subsidies.any() and not any(sums.values()):
            yield Line("subsidy", "Every subsidy is 0.", task=task)
            return
        yield Line("subsidy", "Subsidies make each part of the mix break even at those prices:", task=task)
        for member, terms in sums.items():
            subsidy = -total(terms)
            size = self.words.money(abs(subsidy)) if held.profit_weight else cents(abs(subsidy))
            result = f"gets a subsidy of {size}" if subsidy > 0 else f"pays a levy of {size}"
            result = result if subsidy else "gets no subsidy"
            reason = f": its part nets {equation(terms)}" if terms and not self.brief else ""
            yield Line("subsidy", f"{level.members[member]} {result}{reason}.", 1)

    def answer(self, level: Level, offer: int) -> Iterator[Line]:
        member, number = int(level.offers.member[offer]), int(level.offers.round[offer])
        if self.is_second(level, offer):
            yield Line("offer", self.second_proposal(level, offer), given=True)
            return
        yield Line("offer", self.proposal(level, offer), task=self.offer_task(level, member) if number else "")
        if not 1 <= number <= len(level.rounds):
            return
        held, offers = level.rounds[number - 1], level.offers
        terms = self.worth(
            offers.profit[offer], *offers.bills[offer], level.prices_announced(number), held.profit_weight
        )
        if (subsidy := float(held.subsidies[member])) and not offers.ray[offer]:
            terms.append(Term(subsidy, "subsidy" if subsidy > 0 else "levy"))
        gain = float(offers.gain[offer])
        text = f"gain = {equation(terms) if adds_up(terms, gain) else amount(gain)}"
        yield Line("gain", text + (" for each step" if offers.ray[offer] else ""), 1, "What does that offer gain?")

    def proposal(self, level: Level, offer: int) -> str:
        offers = level.offers
        member, terms = int(offers.member[offer]), self.terms(level, offer)
        name, label = level.members[member], f"offer {offer + 1}"
        if (earlier_copy := self.earlier_copy(level, offer)) is not None:
            repeats = f"{name} repeats offer {earlier_copy + 1} (as {label})"
            terms = self.terms(level, offer, after_plan=False)
            return f"{repeats}: to stand idle." if level.is_idle(offer) else f"{repeats}. It {terms}."
        if offers.ray[offer] and self.is_recipe(level, member):
            return f"{name} proposes a recipe, {label}{self.plan(level, offer, ': ')}. Each unit of it {terms}."
        if offers.ray[offer]:
            return (
                f"{name} could grow without limit, so {label} is a ray: a direction, which gets no subsidy. "
                f"Each step{self.plan(level, offer, ' of ')} {terms}."
            )
        start = f"{name} {'makes' if offers.round[offer] else 'opens with'} {label}"
        if member in level.below:
            return f"{start}: its whole mix{self.plan(level, offer, ', with its own ')}. It {terms}."
        if level.is_idle(offer):
            return f"{start}: to stand idle."
        return f"{start}{self.plan(level, offer, ': ')}. It {terms}."

    def second_proposal(self, level: Level, offer: int) -> str:
        name, whole = level.members[level.offers.member[offer]], "best blend"
        why = "That lets the next mix reach the blend."
        if math.isnan(level.offers.gain[offer]):
            whole, why = "mix", "That plan takes the place of its rays, whose profit does not grow in a straight line."
        plan = "" if level.offers.member[offer] in level.below else self.plan(level, offer, ": ")
        start = f"{name} is also asked for its part of the {whole}, and makes offer {offer + 1}"
        return f"{start}{plan}. It {self.terms(level, offer)}. {why}"

    def verdict(self, level: Level, number: int) -> Iterator[Line]:
        offers, heard = level.offers, level.offers_of(number)
        if not level.unit:
            yield from self.bound_of(level, number)
        taken = heard[offers.accepted[heard]]
        passed = heard[~offers.accepted[heard] & (offers.gain[heard] > 0)]
        who = self.coordinator(level)
        if taken.size:
            text = f"{who} accepts {self.numbered(taken)}."
            if passed.size and self.record.settings.get("accept") == "best":
                text += f" It takes only the best, and passes over {self.numbered(passed)}."
        elif passed.size and offers.gain[passed].max() > 1e-9 * np.abs(level.rounds[number - 1].subsidies).sum():
            text = f"{who} accepts nothing: no offer does enough better than those on file."
        else:
            text = "No offer gains, so none is accepted."
        if (forgotten := np.flatnonzero(offers.forgotten == number)).size:
            replaced = self.has_curves(level) and offers.ray[forgotten].all() and not self.record.settings.get("forget")
            why = "since a ray along a curve cannot be valued" if replaced else "which would lose at these prices"
            text += f" It forgets {self.numbered(forgotten)}, {why}."
        yield Line("decision", text, task="Which offers are accepted? Is the negotiation over?")

    def bound_of(self, level: Level, number: int) -> Iterator[Line]:
        held, offers, heard = level.rounds[number - 1], level.offers, level.offers_of(number)
        if not math.isfinite(held.ceiling):
            if held.feasible and (offers.ray[heard] & (offers.gain[heard] > 0)).any():
                recipes = all(self.is_recipe(level, member) for member in offers.member[heard[offers.ray[heard]]])
                why = "A recipe that gains can be made in any amount" if recipes else "A ray gains without limit"
                yield Line("bound", f"{why}, so this round gives no bound.")
            return
        if not held.feasible or self.steadied(level, number):
            yield Line("bound", f"{self.bound(held.ceiling)}, as the answers to these prices show.")
            return
        answers = [offer for offer in heard[~offers.ray[heard]].tolist() if not self.is_second(level, offer)]
        sign, gains = self.firm.sign, offers.gain[answers]
        terms = [Term(self.objective(held.profit), "mix"), Term(sign * gains[gains > 0].sum(), "all gains")]
        if not adds_up(terms, bound := self.objective(held.ceiling)):
            terms.append(Term(bound - total(terms), "what the managers say they may still find"))
        yield Line("bound", f"{self.bound(held.ceiling)}.", task=f"Which bound on the {self.words.goal} follows?")
        yield Line("gain", f"bound = {equation(terms)}", 1)

    # Phrases

    def worth(self, profit: float, items: Ints, amounts: Floats, prices: Floats, weight: float) -> list[Term]:
        """The terms of profit less bill."""
        label = "profit" if profit > 0 else "cost"
        bill = zip(items.tolist(), denoised(amounts).tolist(), denoised(prices)[items].tolist(), strict=True)
        charges = [Term(-size, self.words.label(item), price) for item, size, price in bill if size and price]
        own = [Term(float(profit), label)] if weight and profit else []
        rounding = NOISE * sum(abs(term.value) for term in own + charges)
        charges = [term for term in charges if abs(term.value) > rounding]
        return own + shortened(charges, self.words.most_terms, "items")

    def numbered(self, offers: Ints) -> str:
        if offers.size > 12:
            return counted(offers.size, "offer")
        return f"offer{'s' * (offers.size > 1)} {listed((str(offer + 1) for offer in offers), offers.size)}"

    def earlier_copy(self, level: Level, offer: int) -> int | None:
        """An earlier offer of the same manager that is the same in all that the record has of it."""
        offers, plans = level.offers, level.history.plans
        alike = (offers.member[:offer] == offers.member[offer]) & (offers.ray[:offer] == offers.ray[offer])
        alike &= np.isclose(offers.profit[:offer], offers.profit[offer], rtol=1e-12, atol=0)
        for earlier in np.flatnonzero(alike).tolist():
            pairs = [(part[earlier], part[offer]) for part in (offers.bills, plans) if part is not None]
            if all(np.array_equal(a[0], b[0]) and np.allclose(a[1], b[1], rtol=1e-12, atol=0) for a, b in pairs):
                return earlier
        return None

    def steadied(self, level: Level, number: int) -> bool:
        held = level.rounds[number - 1]
        return not np.allclose(held.prices, held.exact_prices, rtol=1e-9, atol=0) or (
            not held.feasible and held.profit_weight > 0
        )

    def own_price(self, level: Level, number: int) -> str:
        """`, which is $7,500`; empty where there are several items."""
        prices, items = denoised(level.rounds[number - 1].exact_prices), level.history.items
        return f", which is {self.words.price(items[0], prices[0])}" if items.size == 1 else ""

    def has_curves(self, level: Level) -> bool:
        owners = self.firm.activity_owner[self.firm.worth.curved]
        return bool(owners.size and Tree(self.firm.units).covers(level.unit, owners).any())

    def is_second(self, level: Level, offer: int) -> bool:
        """Whether its manager had answered that round already, and was then asked for its part of a blend."""
        offers = level.offers
        if self.firm.quadratic is None or not offers.round[offer]:
            return False
        earlier = slice(offers.round.searchsorted(offers.round[offer]), offer)
        return bool((offers.member[earlier] == offers.member[offer]).any())

    def is_recipe(self, level: Level, member: int) -> bool:
        return self.firm.units[level.history.members[member]].kind == "recipe"
