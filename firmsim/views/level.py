"""One level of a record, seen together with the levels above it."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from firmsim.errors import InputError, listed
from firmsim.firm import Floats, Ints
from firmsim.firm.vectors import Vectors
from firmsim.firm.wording import amount, share
from firmsim.record import Record
from firmsim.record.history import NEVER, Flags

ELSEWHERE = -1  # in place of an outer round: the round served a survey


class Level:
    """The rounds that one coordinator held. Rounds count from 1, as users see them."""

    def __init__(self, record: Record, unit: int = 0, above: "Level | None" = None) -> None:
        self.record, self.firm, self.unit, self.above = record, record.firm, unit, above
        self.history = record.histories[unit]
        self.rounds, self.offers = self.history.rounds, self.history.offers
        self.name = self.firm.units[unit].name

    @classmethod
    def named(cls, record: Record, group: str | None) -> "Level":
        """The top level, or that of a group or stage."""
        unit = 0 if group is None else record.firm.position(group)
        if unit not in record.histories:
            others = f"Those that did: {listed(record.groups)}." if record.groups else "This firm has only one level."
            raise InputError(f"'{group}' has no members, so it held no rounds. {others}")
        return next(level for level in cls(record).and_below() if level.unit == unit)

    @cached_property
    def below(self) -> dict[int, "Level"]:
        """The levels of those members that coordinate others, by their place among the members."""
        members = enumerate(self.history.members[: self.own_place].tolist())
        return {place: Level(self.record, unit, self) for place, unit in members if unit in self.record.histories}

    @cached_property
    def own_place(self) -> int | None:
        """A coordinator that makes offers for its own activities with curves is the last of its own members."""
        return self.history.members.size - 1 if self.unit in self.history.members else None

    def and_below(self) -> list["Level"]:
        levels = [self]
        for level in levels:
            levels.extend(level.below.values())
        return levels

    @cached_property
    def members(self) -> list[str]:
        return [self.firm.units[unit].name for unit in self.history.members]

    @cached_property
    def in_money(self) -> Flags:
        """For each round, whether its prices are money."""
        return np.array([held.profit_weight > 0 for held in self.rounds], dtype=bool)

    @cached_property
    def served(self) -> Ints:
        """For each round, the round of the level above that it served."""
        outer = np.array([held.outer_round for held in self.rounds], dtype=int)
        restarts = np.flatnonzero(np.diff(outer) < 0)
        outer[: restarts[-1] + 1 if restarts.size else 0] = ELSEWHERE
        return outer

    @cached_property
    def reached(self) -> Ints:
        """For each round of the top level, how many rounds this level had held by its end."""
        if self.above is None:
            return np.arange(1, len(self.rounds) + 1)
        return self.served.searchsorted(self.above.reached, side="right")

    def prices_announced(self, number: int) -> Floats:
        """The prices of all of the firm's items, as this level's members heard them in a round."""
        prices = np.zeros(len(self.firm.items))
        level: Level | None = self
        while level and 1 <= number <= len(level.rounds):
            prices[level.history.items] = level.rounds[number - 1].prices
            number, level = int(level.served[number - 1]), level.above
        return prices

    def parts(self, number: int) -> tuple[Floats, Vectors]:
        """The profit and the bill of each member's part of a round's mix."""
        return self.offers.by_member(self.rounds[number - 1].mix, len(self.members))

    def own_bill(self, number: int) -> tuple[Floats, Floats]:
        """What the coordinator's own activities use of each of the firm's items, and (negative) what they make."""
        levels = self.rounds[number - 1].mix.levels
        if not levels.size:
            return np.zeros(len(self.firm.items)), np.zeros(len(self.firm.items))
        net, gross = self._own_columns @ levels, abs(self._own_columns) @ np.abs(levels)
        return (net + gross) / 2, (net - gross) / 2

    def on_file(self, number: int) -> Ints:
        """The offers that a round's mix could draw on."""
        offers = self.offers
        kept = (offers.forgotten == NEVER) | (offers.forgotten >= number)
        return np.flatnonzero(offers.accepted & kept & (offers.round < number))

    def is_idle(self, offer: int) -> bool:
        """Whether the record shows that an offer is to do nothing."""
        plans, offers = self.history.plans, self.offers
        return plans is not None and not (plans[offer][1].any() or offers.profit[offer] or offers.bills[offer][0].size)

    def share(self, offer: int, weight: float) -> str:
        """`2/7 of offer 2`, or of a ray `3 × offer 5`"""
        if self.offers.ray[offer]:
            return f"{amount(weight)} × offer {offer + 1}"
        return f"{'all' if share(weight) == '1' else share(weight)} of offer {offer + 1}"

    def offers_of(self, number: int) -> Ints:
        return np.flatnonzero(self.offers.round == number)

    @cached_property
    def _own_columns(self) -> sp.csc_array:
        return self.firm.matrix[:, self.firm.activities_of(self.unit)][self.firm.item_rows]
