"""Playing the coordinator: prices by hand, what the divisions ask for, and then the exact mix."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from firmsim.errors import InputError, listed
from firmsim.firm import Firm
from firmsim.firm.wording import Wording, amount
from firmsim.games.coordinator_game import Attempt, CoordinatorGame, Drawn, Indifference, Mixed
from firmsim.views import plots
from firmsim.web.lecture.pictures import picture
from firmsim.web.lecture.scene import Scene
from firmsim.web.lecture.watching import Parts
from firmsim.web.offer_form import typed

MOST_ITEMS, MOST_OFFERS, MOST_TRIES, MOST_INDIFFERENT = 60, 60, 50, 3
_ADVICE = (
    "Raise the price of what is short, and lower that of what is in surplus. "
    "Demand moves in jumps, so perhaps no price will do."
)


class Coordinating:
    actions = ("post", "mix", "start_again")

    def __init__(self, firm: Firm) -> None:
        if (count := firm.rows_of(0).size) > MOST_ITEMS:
            raise InputError(f"this firm has {count:,} prices, and the game has room for {MOST_ITEMS}.")
        self.firm, self.words = firm, Wording(firm, 4)
        self.start_again()

    def start_again(self) -> None:
        self.game = CoordinatorGame(self.firm)
        self.mixed: Mixed | None = None

    def post(self, prices: Sequence[float]) -> None:
        self.game.post(prices)
        self.mixed = None

    def mix(self) -> None:
        self.mixed = self.game.mix()

    def view(self) -> Parts:
        game, record = self.game, self.game.record
        last = game.attempts[-1] if game.attempts else None
        market = {
            "tries": len(game.attempts),
            "rows": [self._item(place, last) for place in range(len(game.item_names))],
            "prices": last.prices.tolist() if last else [0] * len(game.item_names),
            "suggested": typed(list(self.mixed.prices.values())) if self.mixed else [],
        }
        tries = [self._try(number, attempt) for number, attempt in enumerate(game.attempts, 1)]
        parts: Parts = {"market": market, "goal": self.words.goal.capitalize(), "tries": tries[::-1][:MOST_TRIES]}
        parts["pictures"] = [picture(plot, record) if last else None for plot in (plots.prices, plots.bounds)]
        if self.mixed:
            return parts | {"verdict": self._mix_verdict(self.mixed), "weights": self._weights(self.mixed)}
        torn = game.indifferences(last) if last else []
        return parts | {"verdict": self._verdict(last, torn), "weights": None, "scene": self._scene(last, torn)}

    def _item(self, place: int, last: Attempt | None) -> dict[str, Any]:
        item = int(self.game.history.items[place])
        row: dict[str, Any] = {"name": self.words.label(item), "unit": self.words.price_unit(item), "state": ""}
        if last is None:
            return row
        excess = float(last.excess[place])
        size = "without limit" if math.isinf(excess) else f"by {self.words.quantity(item, abs(excess))}"
        if excess and item in self.words.agreements:
            return row | {"state": "off", "text": f"apart {size}"}
        if excess:
            return row | {"state": "off", "text": f"{'short' if excess > 0 else 'in surplus'} {size}"}
        return row | {"state": "met", "text": "in balance" if last.prices[place] else "enough, and free"}

    def _try(self, number: int, attempt: Attempt) -> dict[str, Any]:
        rows = [self._item(place, attempt) for place in range(attempt.prices.size)]
        prices = (f"{row['name']} {amount(price)}" for row, price in zip(rows, attempt.prices, strict=True))
        off = self.words.listed(f"{row['name']} {row['text']}" for row in rows if row["state"] == "off")
        return {
            "number": number,
            "prices": self.words.listed(prices),
            "market": off or ("clears" if attempt.clears else "growth without limit"),
            "clears": attempt.clears,
            "objective": "not feasible" if attempt.objective is None else self.words.money(attempt.objective),
        }

    def _scene(self, last: Attempt | None, torn: list[Indifference]) -> dict[str, Any]:
        scene = Scene(self.game.record, len(self.game.attempts)).view()
        for card in scene["members"]:
            if last and card["name"] in last.growing:
                card |= {"back": ["ever more"], "plan": "", "verdict": "would grow without limit"}
            elif any(each.division == card["name"] for each in torn):
                card["verdict"] = "indifferent"
        return scene

    def _verdict(self, last: Attempt | None, torn: list[Indifference]) -> dict[str, Any]:
        words, title = self.words, f"Try {len(self.game.attempts)}"
        if last is None:
            text = "Find prices at which the divisions, each seeking its own gain, ask for just what there is."
            return {"title": "You are the coordinator", "text": text, "good": False, "note": ""}
        note = _ADVICE
        if last.objective is None:
            text = "The divisions' plans do not fit the shared limits."
            text = f"At these prices {listed(last.growing)} would grow without limit." if last.growing else text
        elif last.clears:
            text, note = f"The market clears. The {words.goal} is {words.money(last.objective)}, the optimum.", ""
        else:
            text = (
                f"The plans fit, with a {words.goal} of {words.money(last.objective)}, but the market does not clear."
            )
        if torn:
            text = " ".join([text, *map(self._indifferent, torn[:MOST_INDIFFERENT])])
            note = "Prices cannot tell a manager which of several equally good plans to choose. The exact mix can."
        return {"title": title, "text": text, "good": last.clears, "note": note}

    def _indifferent(self, torn: Indifference) -> str:
        verb, least, most = ("using", torn.least, torn.most) if torn.most > 0 else ("making", -torn.most, -torn.least)
        ends = (amount(round(least, 9)), self.words.quantity(torn.item, round(most, 9)))
        span = "any amount" if math.isinf(most - least) else f"anything from {ends[0]} to {ends[1]}"
        verb, name = "planning" if torn.item in self.words.agreements else verb, self.words.label(torn.item)
        return f"At this price {torn.division} is indifferent: {verb} {span} of {name} pays it the same."

    def _mix_verdict(self, mixed: Mixed) -> dict[str, Any]:
        items = self.game.history.items.tolist()
        prices = zip(items, mixed.prices.values(), strict=False)
        told = self.words.listed(
            f"{self.words.label(item)} at {self.words.price(item, price)}" for item, price in prices
        )
        note = f"The mix prices {told}." if told else ""
        return {"title": "The exact mix", "text": mixed.verdict, "good": mixed.loss == 0, "note": note}

    def _weights(self, mixed: Mixed) -> dict[str, Any]:
        weights = mixed.weights if len(mixed.weights) <= MOST_OFFERS else [w for w in mixed.weights if w[1]]
        rows = [self._offer(offer, weight) for offer, weight in weights[:MOST_OFFERS]]
        return {"goal": self.words.goal.capitalize(), "offers": rows, "rest": len(mixed.weights) - len(rows)}

    def _offer(self, offer: Drawn, weight: float) -> dict[str, Any]:
        game = self.game
        return {
            "division": game.managers[offer.member].name,
            "name": (f"try {offer.attempt}" if offer.attempt else "opening") + ", a ray" * offer.ray,
            "bill": self.words.goods(game.history.items.tolist(), offer.bill) or "nothing shared",
            "objective": self.words.money(self.firm.sign * offer.profit),
            "weight": amount(weight),
            "share": float(np.clip(weight, 0, 1)),
        }
