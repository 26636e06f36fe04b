"""The options of a negotiation, and how those left open follow from the firm's shape."""

import math
import os
from dataclasses import asdict, dataclass, replace
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np

from firmsim.errors import InputError, did_you_mean
from firmsim.firm import Firm, Ints

MANY_DIVISIONS = 30
FEW_ITEMS, MANY_ITEMS = 5, 50
SOME_ITEMS, MANY_ACTIVITIES = 20, 500
MOST_SMOOTH_ITEMS = 100  # the slopes have a figure for each pair of items
FEWEST_POOLS = 300
LARGE_GAP = 1e-7
NESTED_GAP = 1e-9
LEADER = 0.3  # the least part of all divisions' rows and activities that makes one of them lead
SURVEYED = 120  # divisions
_CHOICES = {"accept": ("all", "best"), "inner": ("sweep", "full"), "final_plan": ("mix", "bills")}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None leaves the choice to `for_firm`. docs/running.md explains each."""

    accept: Literal["all", "best"] = "all"
    forget: bool | None = None
    steady: bool | None = None
    pools: int | None = None  # 0: none
    survey: int | None = None  # 0: none
    lead: bool | None = None
    inner: Literal["sweep", "full"] = "sweep"
    final_plan: Literal["mix", "bills"] = "mix"
    gap: float | None = None
    max_rounds: int | None = None
    time_limit: float | None = None
    workers: int | None = None

    @classmethod
    def of(cls, options: dict[str, Any]) -> "Settings":
        known = list(cls.__dataclass_fields__)
        if unknown := [name for name in options if name not in known]:
            raise InputError(*(f"there is no option '{name}'.{did_you_mean(name, known)}" for name in unknown))
        return cls(**{name: value for name, value in options.items() if value is not None})

    def __post_init__(self) -> None:
        problems = []
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                problems.append(f"{name} is {value!r}; it must be {' or '.join(map(repr, choices))}.")
        for name in ("forget", "steady", "lead"):
            if (value := getattr(self, name)) not in (None, True, False):
                problems.append(f"{name} is {value!r}; it must be True or False.")
        for name, least in (("pools", 0), ("survey", 0), ("max_rounds", 0), ("workers", 1)):
            if (value := getattr(self, name)) is not None and not (isinstance(value, Integral) and int(value) >= least):
                problems.append(f"{name} is {value!r}; it must be a whole number, {least} or more.")
        for name in ("gap", "time_limit"):
            if (value := getattr(self, name)) is not None and not (
                isinstance(value, Real) and 0 <= float(value) < math.inf
            ):
                problems.append(f"{name} is {value!r}; it must be a number, 0 or more.")
        if self.survey and self.steady is False:
            problems.append("a survey finds the first of the steadied prices, so it needs steady prices.")
        if self.lead and (self.steady or self.pools or self.survey):
            problems.append("a leading division sets the prices, so it cannot go with steadying, pools or a survey.")
        if self.lead and (self.accept != "all" or self.final_plan != "mix"):
            problems.append("with a leading division, accept must be 'all' and the final plan must be 'mix'.")
        if problems:
            raise InputError(*problems)

    def for_firm(self, firm: Firm) -> "Settings":
        """These settings with nothing left open but the limits."""
        members, items, depth = len(firm.members[0]), firm.rows_of(0).size, int(firm.depth.max())
        staged = any(unit.kind == "stage" for unit in firm.units)
        enough_items = MANY_ITEMS if len(firm.activity_names) < MANY_ACTIVITIES else SOME_ITEMS
        large = not staged and members > 0 and (members >= MANY_DIVISIONS or items >= enough_items)
        if self.survey and depth > 1:
            raise InputError("a survey is only for a firm with no groups or stages. Leave it out.")
        if self.final_plan != "mix" and firm.quadratic is not None:
            raise InputError(
                "with curves the final plan must be 'mix': a mix's true profit comes from the managers' plans."
            )
        lead = self._lead(firm, large)
        tuned = large and self.accept == "all" and not lead
        steady = (tuned or bool(self.survey)) if self.steady is None else self.steady
        pools = max(FEWEST_POOLS, 2 * items, 6 * math.isqrt(members))
        # A sample tells the prices when each item is used by many divisions.
        alike = steady and depth == 1 and members >= max(200, 5 * items) and not (firm.opening or is_smooth(firm))
        inexact = (depth > 1 or steady or lead) and firm.quadratic is None
        chosen: dict[str, Any] = {
            "forget": tuned and firm.quadratic is None,
            "steady": steady,
            "lead": lead,
            "pools": pools if tuned and members > 1.5 * pools else 0,
            "survey": max(min(SURVEYED, members // 6), members // 16) if alike else 0,
            "gap": LARGE_GAP if large else NESTED_GAP if inexact else 0.0,
            "workers": cores() if len(firm.units) > MANY_DIVISIONS or firm.matrix.nnz > 10_000 else 1,
        }
        return replace(self, **{name: value for name, value in chosen.items() if getattr(self, name) is None})

    def _lead(self, firm: Firm, large: bool) -> bool:
        """By default only where the user has chosen no other way to set the prices."""
        plain = firm.quadratic is None and firm.whole is None and len(firm.units) > 2
        plain = plain and int(firm.depth.max()) == 1 and all(unit.kind == "division" for unit in firm.units[1:])
        if self.lead and not plain:
            raise InputError(
                "a leading division is only for a firm of two or more divisions, with no groups, stages, recipes, "
                "curves or whole numbers. Leave it out."
            )
        if self.lead is not None:
            return self.lead
        chosen = self.steady is not None or self.pools or self.survey or self.forget
        if not plain or chosen or self.accept != "all" or self.final_plan != "mix":
            return False
        sizes = division_sizes(firm)
        slow = firm.rows_of(0).size >= FEW_ITEMS and (large or len(firm.activity_names) >= MANY_ACTIVITIES)
        return bool(slow and sizes.max() >= LEADER * sizes.sum())

    def on_record(self) -> dict[str, Any]:
        """As plain values. The number of workers changes nothing, so the record leaves it out."""
        plain = {name: value.item() if isinstance(value, np.generic) else value for name, value in asdict(self).items()}
        del plain["workers"]
        return plain


def division_sizes(firm: Firm) -> Ints:
    """The rows and activities of each unit, with none for headquarters."""
    sizes = np.bincount(np.concatenate([firm.row_owner, firm.activity_owner]), minlength=len(firm.units))
    sizes[0] = 0
    return sizes


def is_smooth(firm: Firm) -> bool:
    """Whether its many divisions' bills move smoothly with the prices, along slopes that they can tell."""
    curved, members, items = firm.worth.curved, len(firm.members[0]), firm.rows_of(0).size
    if firm.quadratic is None or firm.quadratic.nnz > curved.sum() or firm.whole is not None or firm.depth.max() > 1:
        return False
    return bool(curved.mean() >= 0.5) and members >= max(MANY_DIVISIONS, items) and items <= MOST_SMOOTH_ITEMS


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
