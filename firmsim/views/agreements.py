"""Words for the items that are no goods, but make two divisions run an activity at the same level."""

from collections.abc import Iterable

import numpy as np

from firmsim.firm.tree import Tree
from firmsim.firm.wording import Wording, amount, singular


class Agreements:
    def __init__(self, words: Wording) -> None:
        self.words, self.firm, self.tree = words, words.firm, Tree(words.firm.units)

    def explained(self) -> str:
        """The first by way of example; empty where the firm has none."""
        words = self.words
        if not words.agreements:
            return ""
        item, *rest = words.agreements
        one, other = words.parties(item)
        text = (
            f"The divisions {one} and {other} must agree on '{words.subject(item)}'. Their "
            f"agreement has a price, as a shared item does, and is written '{words.label(item)}'. For each "
            f"{singular(words.measure(item)) or 'unit'} in its own plan, {one} pays that price and {other} receives "
            "it. The price can be negative."
        )
        return f"{text} The firm has {len(words.agreements):,} such agreements." if rest else text

    def side(self, unit: int, item: int) -> int:
        """1 for a unit that pays the item's price, -1 for one that receives it, and 0 for a group that does both."""
        first, second = self.tree.covers(unit, self.firm.activity_owner[list(self.words.agreements[item])])
        return int(first) - int(second)

    def levels(self, unit: int, bill: Iterable[tuple[int, float]]) -> str:
        """`plant wheat = 170 acres`: the levels that a unit's amounts of such items stand for, each told once."""
        words, parts = self.words, []
        for item, size in bill:
            side = self.side(unit, item)
            name = words.subject(item) if side else words.label(item)
            parts.append(f"{name} = {words.quantity(item, (side or 1) * size)}")
        return words.listed(dict.fromkeys(parts))

    def span(self, unit: int, item: int, least: float, most: float) -> str:
        """`120 to 420 acres`: the levels that a range of amounts stands for."""
        low, high = np.sort((self.side(unit, item) or 1) * np.array([least, most])).tolist()
        start, end = self.words.quantity(item, low), self.words.quantity(item, high)
        if np.isinf(low):
            return "any level" if np.isinf(high) else f"up to {end}"
        return f"{start} or more" if np.isinf(high) else end if start == end else f"{amount(low)} to {end}"
