"""The one loop of the negotiation."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from firmsim.agents.behaviours import Behaviours
from firmsim.agents.function_manager import Function
from firmsim.agents.manager_agent import ManagerAgent
from firmsim.errors import InputError
from firmsim.firm import Floats
from firmsim.mechanisms.agent_tree import AgentTree, ManagerFactory, cautious_factories, function_factories
from firmsim.mechanisms.ending import Ending
from firmsim.mechanisms.far_limits import FarLimits
from firmsim.mechanisms.mechanism import Mechanism, Source, as_firm
from firmsim.mechanisms.mesa_model import ManagerDataCollector, Rng
from firmsim.mechanisms.offers.directives.search_record import with_search
from firmsim.mechanisms.offers.directives.whole_plan_search import search_for
from firmsim.mechanisms.offers.final_record import carried_out, write_record
from firmsim.mechanisms.offers.speedups import plug_in
from firmsim.mechanisms.offers.speedups.leading import leader_factory
from firmsim.mechanisms.offers.speedups.pools import filing_for
from firmsim.mechanisms.proof import check_prices, joined
from firmsim.mechanisms.registry import for_another
from firmsim.mechanisms.settings import Settings, is_smooth
from firmsim.mechanisms.stopping import Stopping
from firmsim.record import Record
from firmsim.record.history import History, Mix
from firmsim.solvers import NumericalTrouble


class Negotiation(Mechanism):
    """A coordinator and the managers of a firm. One step is one round; the first also collects the opening offers.

    `firm` is a Firm, a bundled name or a path. `managers` maps names of divisions to functions that answer for them,
    `behaviours` to how their managers behave, and `opening` to their opening offers. The options are those of
    `negotiate`.
    """

    name = "offers"
    takes = Mechanism.takes | {"curves", "whole numbers"}

    def __init__(
        self,
        firm: Source,
        *,
        managers: Mapping[str, Function | type[ManagerAgent]] | None = None,
        behaviours: Behaviours | None = None,
        opening: Mapping[str, Any] | None = None,
        rng: Rng = 0,
        seed: Rng = None,
        **options: Any,
    ) -> None:
        firm = firm if opening is None else as_firm(firm).with_opening(opening)
        super().__init__(firm, behaviours=behaviours, rng=rng, seed=seed)
        if misplaced := list(filter(None, map(for_another, options))):
            raise InputError(*misplaced)
        if self.misreporting and self.misreporting.factories:  # they withhold the bound, which these speed-ups go by
            options = {"steady": False, "pools": 0} | {name: v for name, v in options.items() if v is not None}
        if managers or self.misreporting:
            if options.get("lead"):
                raise InputError("a leading division cannot go with managers of your own or with behaviours.")
            options["lead"] = False
        self.settings = Settings.of(options).for_firm(self.firm)
        self.stopping = Stopping(self.settings)
        self.datacollector = ManagerDataCollector(of_managers=True)
        self._special = self._factories(managers or {})
        self.far_limits = FarLimits(self.reported, self._exempt(managers or {}))
        self._survey: History | None = None
        self._cautious: dict[int, ManagerFactory] = {}
        self._make_agents()

    @classmethod
    def option_names(cls) -> set[str]:
        return super().option_names() | set(Settings.__dataclass_fields__)

    @property
    def waiting(self) -> bool:
        return self.running and self.coordinator.dispatcher.waiting

    def hold_opening(self) -> None:
        """The coordinator collects the opening offers."""
        if not self.waiting:
            self._survey = plug_in(self.coordinator, self.settings, smooth=is_smooth(self.firm))
        self.coordinator.collect_opening_offers()

    def hold_round(self) -> None:
        """The coordinator mixes the offers, announces prices and subsidies, and receives the answers."""
        coordinator = self.coordinator
        if self.search and self.search.begun:
            return self._end_if(self.search.step())
        if not self.waiting:
            self.stopping.check_progress(coordinator)
            solution = coordinator.mix()
            if not solution.quote:
                return self._end_unbounded(solution.mix)
            coordinator.announce(solution)
        if coordinator.receive() and coordinator.settled:
            return self._end_settled()
        return self._end_if(self.search.watch_round() if self.search else None)

    @property
    def objective(self) -> float:
        return self.search.objective if self.search and self.search.begun else super().objective

    @property
    def bound(self) -> float:
        return self.search.bound if self.search and self.search.begun else super().bound

    def recover(self, *, trouble: bool) -> bool:
        """First ration the far limits that bind. Then, if some offer was far off, let the managers be cautious."""
        if self.misreporting or self.search or not self.far_limits.ration():
            if not trouble or self._cautious or self._special or self.search or self.settings.final_plan != "mix":
                return False
            self._cautious = cautious_factories(self.tree)
            if not self._cautious:
                return False
        self._make_agents()
        return True

    def _make_agents(self) -> None:
        """Also to start again, once a far limit has been put back."""
        self.remove_all_agents()
        own_curves = bool(self.firm.worth.curved[self.firm.activities_of(0)].any())
        filing = filing_for(len(self.firm.members[0]) + own_curves, self.settings.pools)
        factories = self._cautious | self._special | (leader_factory(self.firm) if self.settings.lead else {})
        self.tree = AgentTree(self, self.far_limits.scaled, self.settings, factories, filing)
        self.coordinator = self.tree.coordinators[0]
        self.coordinator.constant = self.firm.sign * self.firm.constant
        self.history, self._opened = self.coordinator.history, False
        self.search = search_for(self.tree, self.stopping, self._special, bool(self.misreporting))  # if it is lumpy

    def _end_if(self, ending: Ending | None) -> None:
        """A lumpy firm's best plan so far is held against the far limits first."""
        plan = self.search.best.levels if self.search else None
        if plan is not None and self.far_limits.put_back(plan):
            self._make_agents()
        elif ending:
            self.end(ending)

    def _end_settled(self) -> None:
        """No offer gains. The plan is called optimal once the proof has been checked."""
        if self.search:
            return self._end_if(self.search.begin())
        solution = self.coordinator.solution
        by_unit = carried_out(self.tree, solution.mix)
        if self.far_limits.put_back(levels := joined(self.firm, by_unit)):
            return self._make_agents()
        if not self._special:
            self._prove(levels)
        elif not self.misreporting:  # which claims no optimum
            self.stopping.check_bound(self.coordinator, solution)
        return self.end(Ending("optimal", levels=by_unit))

    def _prove(self, levels: Floats) -> None:
        try:
            check_prices(self.tree.scaled, levels, *self.tree.last_prices(), self.coordinator.policy.gap)
        except NumericalTrouble:  # then the rounds' bounds cannot be trusted either
            self.history.rounds[:] = [replace(held, ceiling=math.nan) for held in self.history.rounds]
            raise

    def _end_unbounded(self, ray: Mix) -> None:
        """The firm is unbounded if the ray, and some plan for it to start from, keep the far limits too."""
        coordinator, far = self.coordinator, self.far_limits
        growth = coordinator.carry_out(ray, ray=True)
        if far.put_back(joined(self.firm, growth), ray=True):
            return self._make_agents()
        start = coordinator.carry_out(coordinator.master.any_mix().mix) if far.left_out.any() else None
        if start and far.put_back(joined(self.firm, start)):
            return self._make_agents()
        ending = Ending("unbounded", levels=growth)
        return self._end_if(self.search.begin(ending) if self.search else ending)

    def _exempt(self, managers: Mapping[str, object]) -> Collection[int]:
        """The units whose far limits stay. A function's plans are unknown, and a person is not asked to start again."""
        units = range(len(self.firm.units))
        if any(isinstance(manager, type) for manager in managers.values()):
            return units
        return [u for u in units if not u or self.firm.members[u] or u in self._special] if managers else ()

    def _factories(self, functions: Mapping[str, Function | type[ManagerAgent]]) -> dict[int, ManagerFactory]:
        """The units whose manager is not the usual one."""
        factories = function_factories(self.firm, functions)
        if not self.misreporting:
            return factories
        for unit in factories.keys() & self.misreporting.behaviours.keys():
            raise InputError(
                f"'{self.firm.units[unit].name}' has both a function and a behaviour. Give it one of them."
            )
        if self.settings.final_plan != "mix":
            raise InputError("with behaviours the final plan must be 'mix': the truth comes from the managers' plans.")
        return factories | self.misreporting.factories

    def _written(self, ending: Ending) -> Record:
        record = write_record(self.tree, self.far_limits, ending, self._survey)
        if self.search:
            return with_search(record, self.search, ending)
        return self.misreporting.audit(record, self.tree) if self.misreporting else record
