"""What one coordinator wrote down: its rounds and the offers that it heard.

Money is always profit here, without the firm's constant, and items and offers go by number.
The Record's tables give the same facts by name and in the firm's own sense.
"""

import math
from dataclasses import dataclass, field, fields

import numpy as np
from numpy.typing import NDArray

from firmsim.firm import Floats, Ints
from firmsim.firm.vectors import NO_FLOATS, NO_INTS, Vectors

NEVER = -1
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Mix:
    """Weights on offers, and the levels of the coordinator's own activities."""

    offers: Ints
    weights: Floats
    levels: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Round:
    """A mix, the announcement made from it, and the bound that the answers gave."""

    feasible: bool  # whether the mix meets the shared rows
    profit: float  # of the mix; NaN if it is not feasible. A group counts it at the prices from above.
    ceiling: float  # no plan earns more; NaN if this round's answers do not tell
    mix: Mix
    prices: Floats  # as announced, for the coordinator's own items; NaN if the round had none
    subsidies: Floats  # for each member; NaN under a mechanism that pays none
    exact_prices: Floats  # the duals of the mix; the textbook's method announces these as the `prices`
    shortfalls: Floats  # by how much the mix exceeds each upper limit (positive) or misses each lower (negative)
    profit_weight: float = 1.0
    outer_round: int = 0  # the round of the level above that this one served


@dataclass(frozen=True, eq=False, kw_only=True)
class Offers:
    """Offers in the order heard."""

    round: Ints = field(default_factory=lambda: NO_INTS)
    member: Ints = field(default_factory=lambda: NO_INTS)  # a position in the coordinator's members
    ticket: Ints = field(default_factory=lambda: NO_INTS)
    ray: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool))
    profit: Floats = field(default_factory=lambda: NO_FLOATS)
    gain: Floats = field(default_factory=lambda: NO_FLOATS)  # NaN for an opening offer
    accepted: Flags = field(default_factory=lambda: np.zeros(0, dtype=bool))
    forgotten: Ints = field(default_factory=lambda: NO_INTS)  # the last round that had it on file, or NEVER
    bills: Vectors = field(default_factory=Vectors.of)  # over Firm.items

    def __len__(self) -> int:
        return self.round.size

    def then(self, later: "Offers") -> "Offers":
        columns = {name: np.concatenate([getattr(self, name), getattr(later, name)]) for name in OFFER_COLUMNS}
        return Offers(**columns, bills=self.bills.then(later.bills))

    def by_member(self, mix: Mix, members: int) -> tuple[Floats, Vectors]:
        """The profit and the bill of each member's part of a mix, (34)."""
        member = self.member[mix.offers]
        profit = np.bincount(member, mix.weights * self.profit[mix.offers], members).astype(float)
        return profit, self.bills.take(mix.offers).add_up(member, members, mix.weights)


OFFER_COLUMNS = tuple(column.name for column in fields(Offers) if column.name != "bills")


@dataclass(eq=False, kw_only=True)
class History:
    """The negotiation of one unit with its members. `rounds[0]` is round 1."""

    unit: int
    members: Ints  # positions in Firm.units
    items: Ints  # positions in Firm.items
    rounds: list[Round] = field(default_factory=list)
    offers: Offers = field(default_factory=Offers)
    plans: Vectors | None = None  # for each offer, the levels of its maker's own activities, where they were kept

    @property
    def lowest_ceiling(self) -> float:
        return min((r.ceiling for r in self.rounds if not math.isnan(r.ceiling)), default=math.nan)
