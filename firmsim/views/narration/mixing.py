"""The sentences on a round's mix: its weights, how they changed, and what it earns and uses."""

from collections.abc import Iterator

import numpy as np

from firmsim.firm.wording import NOISE, counted, denoised
from firmsim.views.level import Level
from firmsim.views.narration.lines import Line
from firmsim.views.narration.narrator import FEW_MEMBERS, MEMBERS_TOLD, Narrator
from firmsim.views.narration.sums import Term, equation, shortened, total

SHORT_PLAN = 40  # characters


class MixNarrator:
    def __init__(self, narrator: Narrator, level: Level, number: int) -> None:
        self.narrator, self.words, self.firm = narrator, narrator.words, narrator.firm
        self.level, self.number = level, number
        self.held = level.rounds[number - 1]
        self.before = level.rounds[number - 2] if number > 1 else None

    def lines(self) -> Iterator[Line]:
        level, on_file = self.level, self.level.on_file(self.number)
        aim = "for the best result" if self.held.feasible else "for the least shortfall"
        what = f"has {counted(on_file.size, 'offer')} on file, and mixes" if on_file.size else "sets its own activities"
        task = f"Mix the offers accepted so far {aim}. Which weights do they get?"
        yield Line("mix", f"{self.narrator.coordinator(level)} {what} {aim}:", task=task if on_file.size else "")
        yield from self._weights()
        if own := self.words.levels(self._own, self.held.mix.levels):
            yield Line("mix", f"its own activities: {own}.", 1, "At which levels does it run its own activities?")
        if not self.held.feasible:
            text = f"No mix of them keeps to the limits yet{self.narrator.shortfalls(level, self.number)}."
            yield Line("mix", text, task="Which item is short, and by how much?")
        else:
            if not level.unit:
                yield from self._worth()
            yield from self._use()

    @property
    def _own(self) -> list[int]:
        return self.firm.activities_of(self.level.unit).tolist() if self.held.mix.levels.size else []

    def _weights(self) -> Iterator[Line]:
        now = self._by_member(self.number)
        earlier = self._by_member(self.number - 1) if self.before else now
        members = range(len(self.level.members))
        changed = [member for member in members if now.get(member) != earlier.get(member)]
        told = members if len(members) <= FEW_MEMBERS else (changed or members)[:MEMBERS_TOLD]
        described = self._by_member(self.number, described=True) if len(members) <= FEW_MEMBERS else now
        for member in told:
            text = f"{self.level.members[member]}: {described.get(member, 'nothing')}"
            if self.before and member not in changed:
                text += ", as before"
            elif self.before and not self.narrator.brief:
                text += f". Before, it had {earlier.get(member, 'nothing')}"
            yield Line("mix", f"{text}.", 1)
        if rest := len(members) - len(told):
            moved = f", of which {max(len(changed) - len(told), 0):,} changed" if self.before else ""
            yield Line("mix", f"and {rest:,} more divisions{moved}.", 1)

    def _by_member(self, number: int, *, described: bool = False) -> dict[int, str]:
        mix, offers = self.level.rounds[number - 1].mix, self.level.offers
        parts: dict[int, list[str]] = {}
        for offer, weight in zip(mix.offers.tolist(), mix.weights.tolist(), strict=True):
            is_recipe = self.firm.units[self.level.history.members[offers.member[offer]]].kind == "recipe"
            if offers.ray[offer] or (weight > 1e-12 and not is_recipe):  # a recipe's one plan is to make nothing
                share = self.level.share(offer, weight) + (self._reminder(offer) if described else "")
                parts.setdefault(int(offers.member[offer]), []).append(share)
        return {member: self.words.listed(shares) for member, shares in parts.items()}

    def _reminder(self, offer: int) -> str:
        """` (hard = 4 t)`; empty where the offer's plan is long or not on record."""
        level = self.level
        if level.history.plans is None or level.offers.member[offer] in level.below:
            return ""
        plan = "stand idle" if level.is_idle(offer) else self.narrator.plan(level, offer, "")
        return f" ({plan})" if 0 < len(plan) <= SHORT_PLAN else ""

    def _worth(self) -> Iterator[Line]:
        firm, words, mix = self.firm, self.words, self.held.mix
        figures = firm.sign * self.level.offers.profit[mix.offers]
        parts = zip(mix.offers.tolist(), mix.weights.tolist(), figures.tolist(), strict=True)
        terms = [Term(weight, f"offer {offer + 1}", figure, is_share=True) for offer, weight, figure in parts if figure]
        terms = shortened(terms, words.most_terms if len(terms) <= words.most_terms else MEMBERS_TOLD, "offers")
        own = zip(self._own, denoised(mix.levels).tolist(), strict=True)
        mine = [Term(size, firm.activity_names[at], firm.objective[at]) for at, size in own]
        terms += shortened([term for term in mine if term.value], words.most_terms, "activities")
        terms += [Term(firm.constant, self.narrator.fixed_sum)] if firm.constant else []
        value = total(terms)
        text = f"The {words.goal} of the mix is {words.money(value)}"
        if self.before and self.before.feasible:
            old = self.narrator.objective(self.before.profit)
            same = not total([Term(value, ""), Term(-old, "")])
            text += ", as before" if same else f", {'up' if value > old else 'down'} from {words.money(old)}"
        elif self.before:
            text = f"This is the first mix that keeps to all limits. Its {words.goal} is {words.money(value)}"
        yield Line("mix", f"{text}.", task=f"What is the {words.goal} of the mix?")
        if terms and not self.narrator.brief:
            yield Line("gain", f"{words.goal} = {equation(terms)}", 1)

    def _use(self) -> Iterator[Line]:
        firm, level, items = self.firm, self.level, self.level.history.items
        bills, (used, made) = level.parts(self.number)[1], level.own_bill(self.number)
        net = (np.bincount(bills.index, bills.value, used.size) + used + made)[items]
        gross = (np.bincount(bills.index, np.abs(bills.value), used.size) + used - made)[items]
        upper = firm.row_upper[firm.item_rows[items]]
        lower = firm.row_lower[firm.item_rows[items]]
        room = np.minimum(upper - net, net - lower)
        full = room <= 1e-9 * gross + NOISE * gross.max(initial=0.0)
        words, sentences = self.words, []
        left = [(item, size) for item, size in zip(items[~full], (upper - net)[~full], strict=True) if size < np.inf]
        if left:
            spare = words.listed(words.amount_of(*each) for each in left) if len(left) <= 4 else ""
            sentences.append(f"It has {spare or f'some of {len(left)} items'} to spare.")
        by_sentence: dict[str, list[str]] = {}
        for item, size, traded in zip(
            items[full].tolist(), denoised(net, gross.max(initial=0.0))[full], gross[full], strict=True
        ):
            sentence, part = self._at_limit(item, size, traded)
            by_sentence.setdefault(sentence, []).append(part)
        sentences += [sentence.format(words.listed(parts)) for sentence, parts in by_sentence.items()]
        if sentences:
            yield Line("mix", " ".join(sentences))

    def _at_limit(self, item: int, net: float, traded: float) -> tuple[str, str]:
        """A sentence for all items that stand at their limits in the same way, and this item's part in it."""
        words, name, row = self.words, self.words.label(item), self.firm.item_rows[item]
        lower, upper = self.firm.row_lower[row], self.firm.row_upper[row]
        limit = upper if abs(upper - net) <= abs(net - lower) else lower
        if item in words.agreements:
            return "The divisions agree on {}.", name
        if not limit and not traded:
            return "It has no trade in {}.", name
        if not limit:
            return "It uses all that it makes of {}.", name
        if limit != upper:
            return "It just meets the required minimum of {}.", words.amount_of(item, limit)
        if limit < 0:
            return "It makes just what is needed: {}.", words.amount_of(item, -limit)
        return "It uses {}.", f"all {words.amount_of(item, limit)}"
