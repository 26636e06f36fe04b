"""What can be changed about a run: the supplies, the mechanism, and how managers behave."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from firmsim.agents.behaviours import BEHAVIOURS
from firmsim.agents.manager_settings import described, manager_settings
from firmsim.analysis.what_if import moving_limits, supplies_of, with_supplies
from firmsim.errors import InputError
from firmsim.firm import Firm
from firmsim.firm.wording import Wording
from firmsim.games.played_division import playable
from firmsim.mechanisms.mechanism import Mechanism
from firmsim.mechanisms.prices.fixed_prices import FixedPrices
from firmsim.mechanisms.registry import REGISTRY
from firmsim.mechanisms.start import start

MOST_SLIDERS, MOST_DIVISIONS = 40, 500

WAYS: dict[str, dict[str, Any]] = {
    label: {"mechanism": name, **options}
    for name, registration in REGISTRY.items()
    for label, options in (registration.presets or {name.replace("-", " ").capitalize(): {}}).items()
}
_SETTINGS = {"size": "By the part", "enough": "A gain that is enough", "chance": "Chance of silence"}


@dataclass(frozen=True)
class Choices:
    original: Firm
    supplies: Mapping[str, float] = field(default_factory=dict)
    way: str = "Offers"
    behaviours: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    posted: Mapping[str, float] = field(default_factory=dict)  # prices that were typed, where the mechanism posts them

    @cached_property
    def firm(self) -> Firm:
        return with_supplies(self.original, self.supplies) if self.supplies else self.original

    @cached_property
    def divisions(self) -> list[str]:
        return playable(self.original)[:MOST_DIVISIONS]

    def start(self) -> Mechanism:
        posted: dict[str, Any] = {"prices": self.posted} if self.posted else {}
        return start(self.firm, behaviours=self.behaviours, **WAYS[self.way], **posted)

    def with_supply(self, item: str, figure: object) -> "Choices":
        """`figure` is as the slider shows it: a demand is positive."""
        if not (isinstance(figure, int | float) and abs(figure) < 1e15):
            raise InputError(f"the figure for '{item}' must be a number, below 1e+15.")
        return replace(self, supplies={**self.supplies, item: self._sign(item) * figure})

    def with_price(self, item: str, price: object) -> "Choices":
        """An empty field leaves the price to the rule again."""
        posted: dict[str, Any] = {**self.posted, item: price}
        return replace(self, posted={name: each for name, each in posted.items() if each is not None})

    def with_behaviour(self, division: str, behaviour: str, setting: object = None) -> "Choices":
        """Without a `setting`, the behaviour's own default holds."""
        table: dict[str, Any] = {"behaviour": behaviour}
        if setting is not None:
            table = {**self._behaviour_of(division), _setting_of(behaviour): setting}
        return replace(self, behaviours={**self.behaviours, division: table})

    def view(self, division: str, model: Mechanism) -> dict[str, Any]:
        """`division` is the one whose manager the page shows."""
        limited = [item for item, supply in self._stated.items() if math.isfinite(supply) and not self._is_traded(item)]
        table = self._behaviour_of(division) if division else {"behaviour": "honest"}
        setting = _setting_of(table["behaviour"])
        return {
            "sliders": [self._slider(item) for item in limited[:MOST_SLIDERS]],
            "rest": max(len(limited) - MOST_SLIDERS, 0),
            "ways": list(WAYS),
            "way": self.way,
            "posted": self._posted(model) if isinstance(model, FixedPrices) else [],
            "divisions": self.divisions,
            "division": division,
            "behaviours": list(BEHAVIOURS),
            "behaviour": table["behaviour"],
            "setting": setting and {"name": _SETTINGS.get(setting, setting), "value": table.get(setting)},
            "changed": bool(self.supplies or self.behaviours or self.way != "Offers"),
        }

    @cached_property
    def _stated(self) -> dict[str, float]:
        return supplies_of(self.original)

    def _is_traded(self, item: str) -> bool:
        """Whether its row only says that what some divisions make is what others use."""
        row = self.original.item_rows[self.original.items.index(item)]
        return bool(self.original.row_lower[row] == self.original.row_upper[row] == 0)

    def _posted(self, model: FixedPrices) -> list[dict[str, Any]]:
        words, posted = Wording(self.firm), zip(model.history.items.tolist(), model.prices, strict=True)
        return [
            {
                "item": self.firm.items[item],
                "label": words.label(item),
                "unit": words.price_unit(item),
                "value": float(f"{price:.10g}"),
            }
            for item, price in posted
        ][:MOST_SLIDERS]

    def _sign(self, item: str) -> int:
        return -1 if self._stated[item] < 0 else 1

    def _slider(self, item: str) -> dict[str, Any]:
        firm, stated, sign = self.original, abs(self._stated[item]), self._sign(item)
        number = firm.items.index(item)
        floor, ceiling = moving_limits(firm, int(firm.item_rows[number]))
        kind = "exactly" if floor and ceiling else "at least" if floor else "supply"
        if sign < 0:
            kind = {"exactly": "exact demand", "at least": "made, at most", "supply": "demand"}[kind]
        value = sign * self.supplies.get(item, self._stated[item]) + 0.0
        # An item that is only made within the firm has no supply to scale its slider by.
        size = stated or min((abs(other) for other in self._stated.values() if 0 < abs(other) < math.inf), default=50)
        return {
            "item": item,
            "kind": ", ".join(filter(None, [kind, Wording(firm).measure(number)])),
            "value": value,
            "least": min(0.0 if stated else -size, value),
            "most": max(stated + size, value),
            "step": 10.0 ** math.floor(math.log10(size / 10)),
        }

    def _behaviour_of(self, division: str) -> dict[str, Any]:
        table = self.behaviours.get(division, self.original.units[self.original.position(division)].manager)
        return described(manager_settings(division, table).behaviour)


def _setting_of(behaviour: str) -> str:
    """The name of a behaviour's chief setting; empty if it has none."""
    kind: Any = BEHAVIOURS[behaviour]
    return "" if behaviour == "honest" else fields(kind)[0].name
