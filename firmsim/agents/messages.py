"""All that passes between a coordinator and its managers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Final, Literal, Protocol

import numpy as np

from firmsim.errors import did_you_mean
from firmsim.firm import Floats, Ints

Phase = Literal["feasibility", "improvement"]


class Pending(Enum):
    """In place of an answer: the manager has not decided yet, and is to be asked again."""

    PENDING = "pending"


PENDING: Final = Pending.PENDING


class Items:
    """The names of the firm's priced items, their numbers, and the size of a natural unit of each."""

    def __init__(self, names: Sequence[str], scale: Floats | None = None) -> None:
        self.scale = np.ones(len(names)) if scale is None else scale
        self.names = tuple(names)
        self.numbers = {name: number for number, name in enumerate(names)}

    def __len__(self) -> int:
        return len(self.names)

    def number(self, name: str) -> int:
        if name not in self.numbers:
            raise KeyError(f"there is no shared item '{name}'.{did_you_mean(name, self.names)}")
        return self.numbers[name]


class Prices(Mapping[str, float]):
    """A price for each shared item, by name. `array` holds them in the order of `Firm.items`."""

    def __init__(self, items: Items, array: Floats) -> None:
        self.shared = items
        self.array = array
        self.level = float((np.abs(array) * items.scale).max(initial=0.0))  # of the dearest natural unit
        array.flags.writeable = False

    def __getitem__(self, name: str) -> float:
        return float(self.array[self.shared.number(name)])

    def __iter__(self) -> Iterator[str]:
        return iter(self.shared.names)

    def __len__(self) -> int:
        return len(self.shared)

    def __repr__(self) -> str:
        return repr(dict(self))


class Bill(Mapping[str, float]):
    """A bill of goods: the amount of each shared item, use positive and output negative."""

    __slots__ = ("_items", "amounts", "numbers")

    def __init__(self, items: Items, numbers: Ints, amounts: Floats) -> None:
        self._items = items
        self.numbers = numbers
        self.amounts = amounts

    @classmethod
    def of(cls, items: Items, bill: Mapping[str, float]) -> "Bill":
        if type(bill) is cls:
            return bill
        entries = sorted((items.number(name), amount) for name, amount in bill.items() if amount)
        numbers = np.array([number for number, _ in entries], dtype=np.int32)
        return cls(items, numbers, np.array([amount for _, amount in entries], dtype=float))

    def __getitem__(self, name: str) -> float:
        found = self.amounts[self.numbers == self._items.number(name)]
        if not found.size:
            raise KeyError(name)
        return float(found[0])

    def __iter__(self) -> Iterator[str]:
        return (self._items.names[number] for number in self.numbers)

    def __len__(self) -> int:
        return self.numbers.size

    def __deepcopy__(self, memo: object) -> "Bill":
        return self  # it never changes, and Mesa copies all that it collects

    def __repr__(self) -> str:
        return repr(dict(self))


@dataclass(slots=True)
class Announcement:
    """What a manager hears. An offer gains `profit_weight * profit - prices · bill + subsidy`.

    `profit_weight` is 1 when the prices are money. It is 0 while the coordinator only looks for a feasible mix:
    a manager must then leave its own profit or cost out of its choice.
    """

    round: int
    phase: Phase
    prices: Prices
    subsidy: float = 0.0
    profit_weight: float = 1.0

    def gain(self, offer: "Offer") -> tuple[float, float]:
        """What an offer gains, and the sum of the magnitudes of the terms."""
        bill = Bill.of(self.prices.shared, offer.bill)
        charges = bill.amounts * self.prices.array[bill.numbers]
        profit, subsidy = self.profit_weight * offer.profit, 0.0 if offer.ray else self.subsidy
        return float(profit - charges.sum() + subsidy), float(abs(profit) + np.abs(charges).sum() + abs(subsidy))


@dataclass(slots=True)
class Offer:
    """A bill of goods and what it earns; a cost is a negative profit.

    A ray is a direction in which the division can grow without limit. It earns no subsidy.
    `plan` is for a user's own manager: the activity levels behind the offer, mixed into the final plan.
    """

    bill: Mapping[str, float]
    profit: float = 0.0
    ray: bool = False
    plan: Mapping[str, float] | None = None
    ticket: int = field(default=0, repr=False)  # the manager's own number for the plan behind the offer
    natural: float = field(default=0.0, repr=False)  # the weight that makes a ray one natural unit, if known
    headroom: float = field(default=0.0, repr=False)  # at most this much more could be gained at these prices
    final: bool = field(default=True, repr=False)  # False if the same prices might draw a better offer next time
    # With curves, a mix of plans earns more than the mix of their profits: by half the variance of their bends.
    bend: Floats | None = field(default=None, repr=False)
    # By how much the bill falls as each price rises. Divisions that share a solver tell their total with one offer.
    slopes: Callable[[], Floats] | None = field(default=None, repr=False, compare=False)


@dataclass(slots=True)
class Order:
    """A manager's part of the final mix: weights on its tickets, (33), or only their total, (34)."""

    tickets: Ints
    weights: Floats
    bill: Bill
    profit: float
    ray: bool = False  # a direction of growth, not a plan


class Manager(Protocol):
    """Anything that a coordinator can negotiate with."""

    def opening(self, announcement: Announcement) -> Sequence[Offer] | Pending:
        """The offers of round 0. At least one is a plan."""

    def answer(self, announcement: Announcement) -> Offer | Pending | None:
        """The best offer at these prices, or None for nothing better than its part of the mix."""

    def carry_out(self, order: Order) -> Mapping[int, Floats]:
        """The levels of the activities of each unit that it speaks for."""


class NoPlan(Exception):
    """A part of the firm has no feasible plan, whatever the prices."""

    def __init__(self, message: str, shortfalls: Mapping[str, float] | None = None) -> None:
        super().__init__(message)
        self.shortfalls = dict(shortfalls or {})


class Halt(Exception):
    """The negotiation cannot go on, for the reason given."""
