"""Makes an agent for each unit of the firm."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import cast

import mesa
import numpy as np

from firmsim.agents.cautious_manager import FIRST_REACH, CautiousManager
from firmsim.agents.coordinator import Coordinator, Policy
from firmsim.agents.division_manager import DivisionManager, RecipeManager
from firmsim.agents.division_solver import DivisionSolver, RecipeSolver
from firmsim.agents.filing import Filing
from firmsim.agents.function_manager import Function, FunctionManager
from firmsim.agents.head import Head
from firmsim.agents.manager_agent import ManagerAgent
from firmsim.agents.scaled_firm import ScaledFirm
from firmsim.errors import InputError
from firmsim.firm import Firm, Floats
from firmsim.mechanisms.offers.curves.blend_pricing import BlendPricing
from firmsim.mechanisms.offers.curves.curved_agents import CurvedHead, OwnCurvesSolver, without_curves
from firmsim.mechanisms.settings import MANY_DIVISIONS, Settings, is_smooth

BATCH_SIZE = 3000  # rows and activities; beyond this a shared LP pivots more slowly than it saves on starts
SMOOTH_BATCH_SIZE = 20_000  # QPs that are solved in step gain from a larger batch
ManagerFactory = Callable[[mesa.Model, ScaledFirm, int], ManagerAgent]


class AgentTree:
    """`managers` and `coordinators` by unit. `factories` make the managers that are not the usual ones."""

    def __init__(
        self,
        model: mesa.Model,
        scaled: ScaledFirm,
        settings: Settings,
        factories: Mapping[int, ManagerFactory],
        top_filing: Filing | None = None,
    ) -> None:
        self.model, self.scaled, self.settings = model, scaled, settings
        firm = scaled.firm
        self.managers = {unit: factory(model, scaled, unit) for unit, factory in sorted(factories.items())}
        self.coordinators: dict[int, Coordinator] = {}
        self._keeps_plans = settings.final_plan == "mix"
        for unit in reversed(range(len(firm.units))):  # members come after their head
            if unit == 0 or firm.members[unit]:
                self._add_divisions([member for member in firm.members[unit] if member not in self.managers])
                self._add_coordinator(unit, None if unit else top_filing)
        for opening in firm.opening:
            manager = self.managers[firm.position(opening.division)]
            if isinstance(manager, DivisionManager):
                manager.given_opening.append(opening.levels)

    def last_prices(self) -> tuple[Floats, Floats]:
        """A price for every row of the firm: what each coordinator last announced, and what each division's own limits
        were then worth to it. Also the divisions' best plans at those prices."""
        firm = self.scaled.firm
        prices, best = np.zeros(len(firm.row_names)), np.zeros(len(firm.activity_names))
        for unit, coordinator in self.coordinators.items():
            prices[firm.rows_of(unit)] = coordinator.history.rounds[-1].prices
        managers = [manager for coordinator in self.coordinators.values() for manager in coordinator.managers]
        for solver in {manager.solver for manager in managers if isinstance(manager, DivisionManager)}:
            for units, found in solver.last_solutions():
                if found.status == "optimal":
                    prices[np.concatenate([firm.rows_of(unit) for unit in units])[: found.duals.size]] = found.duals
                    best[np.concatenate([firm.activities_of(unit) for unit in units])] = found.levels
        return prices, best

    def _add_divisions(self, units: list[int]) -> None:
        firm = self.scaled.firm
        batches: list[list[int]] = []
        room, most = 0, SMOOTH_BATCH_SIZE if is_smooth(firm) else BATCH_SIZE
        for unit in units:
            if firm.units[unit].kind == "recipe":
                solver = RecipeSolver(self.scaled, [unit])
                self.managers[unit] = RecipeManager(self.model, solver, keeps_plans=self._keeps_plans)
                continue
            if firm.whole_among(firm.activities_of(unit)) is not None:  # a lumpy division shares no solver
                self.managers[unit] = DivisionManager(self.model, DivisionSolver(self.scaled, [unit]))
                continue
            size = firm.rows_of(unit).size + firm.activities_of(unit).size
            if len(units) < MANY_DIVISIONS or size > room or not batches:
                batches.append([])
                room = most
            batches[-1].append(unit)
            room -= size
        for batch in batches:
            shared = DivisionSolver(self.scaled, batch)
            for position, unit in enumerate(batch):
                self.managers[unit] = DivisionManager(self.model, shared, position, keeps_plans=self._keeps_plans)

    def _add_coordinator(self, unit: int, filing: Filing | None) -> None:
        scaled, settings = self.scaled, self.settings
        members = scaled.firm.members[unit]
        only_best, workers = settings.accept == "best", settings.workers or 1
        if unit == 0:
            policy = Policy(only_best, settings.gap or 0.0, workers)
        else:
            policy = Policy(only_best, workers=workers if len(members) >= MANY_DIVISIONS else 1)
        managers = [self.managers[member] for member in members]
        name, problem = scaled.firm.units[unit].name, scaled.of([unit])
        if problem.worth.quadratic is not None:
            managers.append(DivisionManager(self.model, OwnCurvesSolver(scaled, [unit])))
            members, problem = (*members, unit), without_curves(problem)
        coordinator = Coordinator(self.model, name, problem, scaled.items, managers, members, policy, filing)
        self.coordinators[unit] = coordinator
        pricing = self._blend_pricing(coordinator)
        if unit and pricing:
            self.managers[unit] = CurvedHead(self.model, scaled, pricing, sweep=settings.inner == "sweep")
        elif unit:
            sweep = settings.inner == "sweep"
            self.managers[unit] = Head(self.model, scaled, coordinator, sweep=sweep, keeps_plans=self._keeps_plans)

    def _blend_pricing(self, coordinator: Coordinator) -> BlendPricing | None:
        """A coordinator with curves anywhere below it gets this plug-in."""
        firm, widths = self.scaled.firm, []
        if firm.quadratic is None:
            return None
        for manager in cast(list[ManagerAgent], coordinator.managers):
            own = firm.worth.curved[firm.activities_of(manager.unit)]
            below = int(manager.pricing.bends.start[-1]) if isinstance(manager, CurvedHead) else 0
            lumpy = firm.whole_among(firm.activities_of(manager.unit)[own | (manager.unit != coordinator.history.unit)])
            widths.append(below or own.size * bool(own.any() and lumpy is None))
        if not any(widths):
            return None
        pricing = BlendPricing(coordinator, widths, at_once=bool(coordinator.history.unit))
        coordinator.plugins.append(pricing)
        return pricing


def cautious_factories(tree: AgentTree) -> dict[int, ManagerFactory]:
    """For the divisions that have offered a far-off plan."""
    firm, scale = tree.scaled.firm, tree.scaled.activities.scale
    return {
        unit: CautiousManager
        for unit, manager in tree.managers.items()
        if type(manager) is DivisionManager
        and any((np.abs(plan) > FIRST_REACH * scale[firm.activities_of(unit)]).any() for plan in manager.plans)
    }


def function_factories(firm: Firm, functions: Mapping[str, Function | type[ManagerAgent]]) -> dict[int, ManagerFactory]:
    """For the divisions that users' functions manage, or managers of another class."""
    factories: dict[int, ManagerFactory] = {}
    for name, function in functions.items():
        unit = firm.position(str(name))
        if unit == 0 or firm.members[unit]:
            raise InputError(f"'{name}' coordinates others. A function can manage only a division with no members.")
        if not callable(function):
            raise InputError(f"the manager of '{name}' must be a function from an announcement to an offer.")
        is_agent = isinstance(function, type) and issubclass(function, ManagerAgent)
        factories[unit] = cast(ManagerFactory, function) if is_agent else partial(FunctionManager, function=function)
    return factories
