"""One round as a picture of the firm: what went out to each division, and what came back."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from firmsim.agents.subtree_lp import units_under
from firmsim.errors import listed
from firmsim.firm import Floats, Ints
from firmsim.firm.wording import Wording, amount, counted, denoised
from firmsim.record import Record
from firmsim.views.level import Level
from firmsim.web.lecture.round_steps import LAST_STEP, has_reached

MOST_MEMBERS = 8
FEW_ITEMS, OF_MANY = 4, 2  # up to the first, an arrow carries all its items; beyond, only the weightiest


class Scene:
    """The top level at a step of round `number`, or a group in the last of its own rounds by then."""

    def __init__(self, record: Record, number: int, group: str | None = None, stage: str = LAST_STEP) -> None:
        self.record, self.firm = record, record.firm
        self.priced, self.answered, self.judged = (has_reached(stage, step) for step in ("prices", "offers", LAST_STEP))
        self.planned = self.answered or record.mixes  # without a mix, the round's plan is made of the replies
        self.level = level = Level.named(record, group)
        self.number = int(level.reached[number - 1]) if number else 0
        self.held = level.rounds[self.number - 1] if self.number else None
        self.words = Wording(self.firm, FEW_ITEMS)
        self.heard = level.offers_of(self.number)

    def view(self) -> dict[str, Any]:
        level, members = self.level, self._members_shown()
        rest = len(level.members) - members.size
        cards = [self._member(member) for member in members.tolist()]
        return {
            "centre": self._centre(),
            "members": cards,
            "size": self._size(len(cards)),
            "rest": f"{counted(rest, 'more division')} {'is' if rest == 1 else 'are'} not shown." if rest else "",
            "above": level.above and {"name": level.above.name, "top": not level.above.unit},
        }

    def _size(self, cards: int) -> str:
        """It does not follow what the arrows carry, so that the picture keeps still from step to step."""
        chips = cards * (2 + 2 * _room_for(self.level.history.items.size))
        return "roomy" if chips <= 12 else "" if chips <= 20 else "dense"

    def _members_shown(self) -> Ints:
        """All members, or of many those whose offers gain most."""
        offers, gains = self.level.offers, np.zeros(len(self.level.members))
        gains[offers.member[self.heard]] = np.nan_to_num(offers.gain[self.heard])
        return np.sort(np.argsort(-gains, kind="stable")[:MOST_MEMBERS])

    def _figures(self) -> list[tuple[str, str]]:
        level, held, words = self.level, self.held if self.planned else None, self.words
        figures, plan = [], "mix" if self.record.mixes else "plan"
        if held and not held.feasible:
            figures.append((f"The {plan}", "not feasible"))
        elif held and not level.unit:
            truth = self.record.details.get("rounds", {}).get("true_objective")
            name = f"{words.goal.capitalize()} of the {plan}" if truth is None else f"Reported {words.goal}"
            figures.append((name, self._objective(held.profit)))
            if truth is not None:
                figures.append((f"True {words.goal}", words.money(truth[self.number - 1])))
            closed = level.rounds[: self.number - (not self.judged)]
            if ceilings := [r.ceiling for r in closed if math.isfinite(r.ceiling)]:
                figures.append(("Best bound", self._objective(min(ceilings))))
        return figures

    def _centre(self) -> dict[str, Any]:
        level = self.level
        return {
            "name": level.name if level.unit or self.firm.units[0].kind != "headquarters" else "Coordinator",
            "note": f"its own round {self.number}" if level.unit else "",
            "figures": [{"name": name, "value": value} for name, value in self._figures()],
            "gauges": self._items(),
            "more": max(level.history.items.size - _room_for(level.history.items.size), 0),
        }

    def _use(self) -> tuple[Floats, Floats, Floats]:
        """Of each of the firm's items: what is used, what is made (negative), and the shortfall."""
        level, (used, made, shortfalls) = self.level, np.zeros((3, len(self.firm.items)))
        if self.held and self.planned:
            bills = level.parts(self.number)[1]
            used, made = level.own_bill(self.number)
            np.add.at(used, bills.index, np.maximum(bills.value, 0))
            np.add.at(made, bills.index, np.minimum(bills.value, 0))
            if not self.held.feasible:
                shortfalls[level.history.items] = denoised(self.held.shortfalls)
        return used, made, shortfalls

    def _items(self) -> list[dict[str, Any]]:
        """How much of each shared item the round's plan takes, beside what there is."""
        level, firm, items = self.level, self.firm, self.level.history.items
        (used, made, shortfalls), shown = self._use(), []
        for item in self._weightiest(items, shortfalls if shortfalls.any() else level.prices_announced(self.number)):
            lower, upper = firm.row_lower[firm.item_rows[item]], firm.row_upper[firm.item_rows[item]]
            limit = upper if math.isfinite(upper) else lower if math.isfinite(lower) else 0.0
            need, have = used[item] + max(-limit, 0.0), max(limit, 0.0) - made[item]
            if item in self.words.agreements:
                text = f"{amount(need)} vs {self.words.quantity(item, have)}"
            elif math.isinf(upper):
                text = f"{amount(need)}, at least {amount(have)}" if math.isfinite(lower) else f"{amount(need)} used"
            elif limit > 0:
                text = f"{amount(need)} of {self.words.quantity(item, have)} used"
            else:
                text = f"{self.words.quantity(item, have)} made, {amount(need)} needed"
            short = bool(shortfalls[item])
            share = min(need, have) / max(need, have) if limit <= 0 < max(need, have) else need / have if have else 0
            shown.append(
                {"name": self.words.label(item), "text": text, "share": float(min(share, 1.0)), "short": short}
            )
        return shown

    def _member(self, member: int) -> dict[str, Any]:
        level, firm = self.level, self.firm
        unit, offers = int(level.history.members[member]), level.offers
        made = self.heard[offers.member[self.heard] == member].tolist() if self.answered else []
        card = {
            "name": level.members[member],
            "out": self._sent(member, unit) if self.priced else [],
            "back": [chip for offer in made[-1:] for chip in self._returned(offer)],
            "label": "",
            "plan": "",
            "aside": "",
            "verdict": "no offer" if self.held and self.answered and not made else "",
            "accepted": False,
            "behaviour": self.record.behaviours.get(level.members[member], {}).get("behaviour", ""),
            "members": listed((firm.units[each].name for each in firm.members[unit]), 3),
            "opens": member in level.below,
        }
        if not self.answered:
            card["verdict"] = "What will it do?" if self.priced else ""
            if self.record.mixes and self.held:
                card |= {"label": "In the mix", "plan": self._part_of_mix(member, unit)}
        for offer in made[-1:]:
            card |= {"label": "Offers" if self.record.mixes else "Chooses", "plan": self._plan_of(offer, unit)}
            card["verdict"] = self._verdict(offer, len(made))
            card["accepted"] = bool(self.held and self.judged and offers.accepted[offer] and offers.gain[offer] > 0)
        return card

    def _plan_of(self, offer: int, unit: int) -> str:
        plans = self.level.history.plans
        return "" if plans is None else self._levels(unit, *plans[offer])

    def _part_of_mix(self, member: int, unit: int) -> str:
        level = self.level
        if level.history.plans is None or not self.held:
            return ""
        mix, members = self.held.mix, len(level.members)
        parts = level.history.plans.take(mix.offers).add_up(level.offers.member[mix.offers], members, mix.weights)
        return self._levels(unit, *parts[member])

    def _levels(self, unit: int, activities: Ints, levels: Floats) -> str:
        return self.words.levels(activities, levels) or ("" if self.firm.members[unit] else "nothing")

    def _verdict(self, offer: int, count: int) -> str:
        gain = float(self.level.offers.gain[offer])
        if not self.held:
            return "opening offer" if count == 1 else f"the last of {count} opening offers"
        if math.isnan(gain):
            return ""
        if gain <= 0:
            return "no gain"
        outcome = ": taken" if self.level.offers.accepted[offer] else ": not taken"
        return f"gains {self._sum(gain)}{outcome * self.judged}"

    def _sent(self, member: int, unit: int) -> list[str]:
        held, firm, words = self.held, self.firm, self.words
        if not held:
            return []
        if "quotas" in self.record.details:
            quotas = self.record.details["quotas"]
            mine = (quotas["round"] == self.number) & (quotas["division"] == self.level.members[member])
            told = zip(map(str, quotas["item"][mine][: _room_for(mine.sum())]), quotas["quota"][mine], strict=False)
            chips = [self._quota(firm.items.index(item), quota) for item, quota in told]
            return _with_rest(chips, int(mine.sum()))
        columns = np.concatenate([firm.activities_of(each) for each in units_under(firm, unit)])
        above = np.concatenate([level.history.items for level in self._and_above()])
        touched = above[np.isin(firm.item_rows[above], firm.matrix[:, columns].indices)]
        prices = denoised(self.level.prices_announced(self.number))
        chips = [
            f"{words.label(item)} at {words.price(item, prices[item]) if held.profit_weight else amount(prices[item])}"
            for item in self._weightiest(touched, prices)
        ]
        chips = _with_rest(chips, touched.size)
        if math.isfinite(subsidy := denoised(held.subsidies)[member]):
            chips.append(f"{'levy' if subsidy < 0 else 'subsidy'} {self._sum(abs(subsidy))}")
        return chips

    def _quota(self, item: int, quota: float) -> str:
        kind = "must plan" if item in self.words.agreements else "must deliver" if quota < 0 else "quota:"
        return f"{kind} {self.words.amount_of(item, abs(quota))}"

    def _returned(self, offer: int) -> list[str]:
        offers = self.level.offers
        bill = np.bincount(*offers.bills[offer], len(self.firm.items)).astype(float)
        return ["a ray: each step"] * bool(offers.ray[offer]) + self._terms(bill, float(offers.profit[offer]))

    def _terms(self, bill: Floats, profit: float) -> list[str]:
        words, sizes = self.words, denoised(bill)
        chips = [words.goods([item], sizes[[item]]) for item in self._weightiest(np.flatnonzero(sizes), sizes)]
        earns = "earns" if profit > 0 or (self.firm.maximize and not profit) else "costs"
        chips = _with_rest(chips, int(np.count_nonzero(sizes))) or ["nothing shared"]
        return [*chips, f"{earns} {words.money(abs(profit))}"]

    def _and_above(self) -> Iterable[Level]:
        level: Level | None = self.level
        while level:
            yield level
            level = level.above

    def _weightiest(self, items: Ints, weight: Floats) -> list[int]:
        return sorted(
            items[np.argsort(-np.abs(np.nan_to_num(weight[items])), kind="stable")[: _room_for(items.size)]].tolist()
        )

    def _objective(self, profit: float) -> str:
        return self.words.money(self.firm.sign * profit + self.firm.constant)

    def _sum(self, value: float) -> str:
        """Money, except in the first phase."""
        return self.words.money(value) if self.held and self.held.profit_weight else amount(value)


def _room_for(count: int) -> int:
    return count if count <= FEW_ITEMS else OF_MANY


def _with_rest(chips: list[str], count: int) -> list[str]:
    return [*chips, f"{count - len(chips):,} more"] if count > len(chips) else chips
