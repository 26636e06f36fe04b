"""Hires an agent for each unit of the firm."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import mesa

from firmsim.agents.books import Books
from firmsim.agents.coordinator import Coordinator, Policy
from firmsim.agents.desk import Desk, RecipeDesk
from firmsim.agents.division import DivisionManager, RecipeManager
from firmsim.agents.function import Function, FunctionManager
from firmsim.agents.head import Head
from firmsim.errors import InputError
from firmsim.firm import Firm
from firmsim.negotiation.settings import MANY_DIVISIONS, Settings

DESK_SIZE = 3000  # rows and activities; beyond this a shared LP pivots more slowly than it saves on starts
Hire = Callable[[mesa.Model, Books, int], Any]  # makes a ManagerAgent for a unit


class Staff:
    """`managers` and `coordinators` by unit. `hires` stands in for the usual manager of some divisions."""

    def __init__(self, model: mesa.Model, books: Books, settings: Settings, hires: Mapping[int, Hire]) -> None:
        self.model, self.books, self.settings = model, books, settings
        firm = books.firm
        self.managers: dict[int, Any] = {unit: hire(model, books, unit) for unit, hire in sorted(hires.items())}
        self.coordinators: dict[int, Coordinator] = {}
        self._keeps_plans = settings.final_plan == "mix"
        for unit in reversed(range(len(firm.units))):  # members come after their head
            if unit == 0 or firm.members[unit]:
                self._hire_divisions([member for member in firm.members[unit] if member not in self.managers])
                self._hire_coordinator(unit)
        for opening in firm.opening:
            manager = self.managers[firm.position(opening.division)]
            if isinstance(manager, DivisionManager):
                manager.given_opening.append(opening.levels)

    def _hire_divisions(self, units: list[int]) -> None:
        firm = self.books.firm
        desks: list[list[int]] = []
        room = 0
        for unit in units:
            if firm.units[unit].kind == "recipe":
                desk = RecipeDesk(self.books, [unit])
                self.managers[unit] = RecipeManager(self.model, desk, keeps_plans=self._keeps_plans)
                continue
            size = firm.rows_of(unit).size + firm.activities_of(unit).size
            if len(units) < MANY_DIVISIONS or size > room or not desks:
                desks.append([])
                room = DESK_SIZE
            desks[-1].append(unit)
            room -= size
        for seats in desks:
            shared = Desk(self.books, seats)
            for seat, unit in enumerate(seats):
                self.managers[unit] = DivisionManager(self.model, shared, seat, keeps_plans=self._keeps_plans)

    def _hire_coordinator(self, unit: int) -> None:
        books, settings = self.books, self.settings
        members = books.firm.members[unit]
        only_best, workers = settings.accept == "best", settings.workers or 1
        if unit == 0:
            forget, steady = bool(settings.forget), bool(settings.steady)
            policy = Policy(only_best, forget, steady, settings.pools, settings.gap or 0.0, workers)
        else:
            policy = Policy(only_best, workers=workers if len(members) >= MANY_DIVISIONS else 1)
        managers = [self.managers[member] for member in members]
        name = books.firm.units[unit].name
        coordinator = Coordinator(self.model, name, books.of([unit]), books.items, managers, members, policy)
        self.coordinators[unit] = coordinator
        if unit:
            sweep = settings.inner == "sweep"
            self.managers[unit] = Head(self.model, books, coordinator, sweep=sweep, keeps_plans=self._keeps_plans)


def function_hires(firm: Firm, functions: Mapping[str, Function]) -> dict[int, Hire]:
    """Hires for the divisions that users' functions manage."""
    hires: dict[int, Hire] = {}
    for name, function in functions.items():
        unit = firm.position(str(name))
        if unit == 0 or firm.members[unit]:
            raise InputError(f"'{name}' coordinates others. A function can manage only a division with no members.")
        if not callable(function):
            raise InputError(f"the manager of '{name}' must be a function from an announcement to an offer.")
        hires[unit] = partial(FunctionManager, function=function)
    return hires
