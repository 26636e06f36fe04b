"""How a manager may behave. To write another behaviour, copy one of these.

Only a division with no members has a behaviour. Padding raises a rising cost all along its curve, and leaves fixed
costs as they are. A satisficer rethinks 1, 2, 4, ... of its activities, and repeats its last plan if none gains enough.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

from firmsim.agents.behaving_manager import BehavingManager
from firmsim.agents.messages import Announcement, Offer
from firmsim.agents.reported_figures import ReportedFigures
from firmsim.errors import InputError, did_you_mean


class Honest:
    """Reports the true figures and always gives its best offer. Another behaviour overrides either method."""

    def report(self, figures: ReportedFigures) -> None:
        """Before the run: change the figures that the manager will go by."""

    def answer(self, manager: BehavingManager, announcement: Announcement) -> Offer | None:
        """In each round: an offer from one of the manager's methods, or None to stay silent."""
        return manager.best(announcement)


@dataclass(frozen=True)
class Padding(Honest):
    """Reports each cost higher by the part `size`, or the profit lower where that is all. A negative size flatters."""

    size: float = 0.1

    def __post_init__(self) -> None:
        _check("size", self.size, -math.inf, math.inf, "a number, such as 0.1 for 10%")

    def report(self, figures: ReportedFigures) -> None:
        for activity, profit in figures.profit.items():
            rises = activity in figures.cost_slope
            cost = figures.gross_cost.get(activity, min(profit, 0.0) if rises else profit)
            figures.profit[activity] = profit - self.size * abs(cost)
            if rises:
                figures.cost_slope[activity] *= max(1 + self.size, 0.0)
            elif activity in figures.revenue_slope and activity not in figures.gross_cost:
                figures.revenue_slope[activity] *= max(1 - self.size, 0.0)


@dataclass(frozen=True)
class Hiding(Honest):
    """Hides the part `size` of its capacity or demand, or `admits` to only so much of it.

    `item` is an own item, an activity with a `max`, or a shared item that the division uses or makes.
    Without one, it hides that part of all its supplies and maxima. A buyer with curves and no limit hides that part
    of what it would take for free.
    """

    size: float = 0.1
    item: str | None = None
    admits: float | None = None

    def __post_init__(self) -> None:
        _check("size", self.size, 0, 1, "a number from 0 to 1")
        if self.admits is not None:
            _check("admits", self.admits, 0, math.inf, "a number, 0 or more")
            if self.item is None:
                raise InputError("`admits` needs an `item`: of what does it admit so much?")

    def report(self, figures: ReportedFigures) -> None:
        capacities = [
            (limits, name)
            for limits in (figures.supply, figures.max)
            for name, limit in limits.items()
            if self.item == name or (self.item is None and 0 < limit < math.inf)
        ]
        if self.item and self.item in figures.max_use:
            use, output = figures.reach(self.item)
            if use == math.inf and self.admits is None:
                use = figures.use_if_free(self.item)
            for limits, truth in ((figures.max_use, use), (figures.max_output, output)):
                if truth and self._admitted(truth) < truth:
                    limits[self.item] = self._admitted(truth)
        elif capacities:
            for limits, name in capacities:
                limits[name] = self._admitted(limits[name])
        elif self.item is None:
            raise InputError("it has no supply or max to hide. Name an `item` to hide, or lie by padding its costs.")
        else:
            hint = did_you_mean(self.item, [*figures.max_use, *figures.supply, *figures.max])
            raise InputError(f"it has no activity, supply or shared item '{self.item}' to hide.{hint}")

    def _admitted(self, truth: float) -> float:
        if self.admits is not None:
            return min(self.admits, truth)
        if not 0 <= truth < math.inf:
            raise InputError(
                f"it has no limit on '{self.item}' to hide a part of. Say how much it `admits`, or lie by padding."
            )
        return (1 - self.size) * truth


@dataclass(frozen=True)
class Satisficing(Honest):
    """Offers the first plan that it finds to gain at least `enough`, and does not trouble to offer a smaller gain."""

    enough: float = 0.0

    def __post_init__(self) -> None:
        _check("enough", self.enough, 0, math.inf, "a sum of money, 0 or more")

    def answer(self, manager: BehavingManager, announcement: Announcement) -> Offer | None:
        if not announcement.profit_weight:  # no money is at stake until there is a feasible mix
            return manager.best(announcement)
        return manager.first_to_gain(self.enough, announcement)


@dataclass(frozen=True)
class Silent(Honest):
    """Fails to answer, with the probability `chance` in each round. The run's seed decides when."""

    chance: float = 0.3

    def __post_init__(self) -> None:
        _check("chance", self.chance, 0, 0.99, "a number from 0 to 0.99")

    def answer(self, manager: BehavingManager, announcement: Announcement) -> Offer | None:
        return None if manager.model.rng.random() < self.chance else manager.best(announcement)


Behaviours = Mapping[str, Honest | type[Honest] | str | Mapping[str, object]]  # by division
BEHAVIOURS: dict[str, type[Honest]] = {
    kind.__name__.lower(): kind for kind in (Honest, Satisficing, Padding, Hiding, Silent)
}


def _check(name: str, value: float, least: float, most: float, wanted: str) -> None:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and math.isfinite(value) and least <= value <= most):
        raise InputError(f"{name} is {value!r}; it must be {wanted}.")
