"""Prices that the largest division proposes.

Where one division is most of the firm, mixing its offers takes hundreds of rounds, and each costs it a long solve. Here
it is shown the others' offers instead, and fits its own plan to them. The rounds then depend on the others alone. The
coordinator still sees only offers, and its exact mix follows one round behind.
"""

from dataclasses import replace

import numpy as np

from firmsim.agents.coordinator import Coordinator
from firmsim.agents.leading_manager import LeadingManager
from firmsim.agents.master import MasterSolution, PriceQuote
from firmsim.agents.plugin import Call, Plugin
from firmsim.firm import Firm
from firmsim.firm.vectors import NO_INTS
from firmsim.mechanisms.agent_tree import ManagerFactory
from firmsim.mechanisms.settings import division_sizes

PATIENCE = 2  # rounds with no new offer from the others; a mix that has not caught up by then needs its own prices


def leader_factory(firm: Firm) -> dict[int, ManagerFactory]:
    return {int(division_sizes(firm).argmax()): LeadingManager}


class Leading(Plugin):
    def __init__(self, coordinator: Coordinator, leader: LeadingManager) -> None:
        self.coordinator, self.leader, self.member = coordinator, leader, coordinator.managers.index(leader)
        leader.learn(coordinator.master.problem, len(coordinator.managers) - 1)
        self._passed_on = 0  # offers
        self._idle = 0  # rounds
        self._proposal: MasterSolution | None = None

    def before_mix(self) -> None:
        """Pass the others' new offers on to the leader."""
        offers, planning = self.coordinator.history.offers, self.leader.planning
        new, self._passed_on = np.arange(self._passed_on, len(offers)), len(offers)
        new = new[offers.accepted[new] & (offers.member[new] != self.member)]
        columns = self.coordinator.filing.columns(offers, new[~offers.ray[new]], new[offers.ray[new]])
        planning.add(replace(columns, row=columns.row - (columns.row > self.member)))
        self._idle = 0 if new.size or planning.coarse != self.coordinator.master.coarse else self._idle + 1
        planning.coarse = self.coordinator.master.coarse

    def prepare(self) -> None:
        self._proposal = self.leader.propose() if self._idle <= PATIENCE else None

    def quote(self, solution: MasterSolution) -> PriceQuote | None:
        return self._proposal.quote if self._proposal else None

    def review(self, call: Call, exhausted: bool) -> None:
        """File the leader's plan if the mix needs it, though at these prices it may only tie with an earlier one."""
        coordinator, offers, proposal = self.coordinator, self.coordinator.history.offers, self._proposal
        if coordinator.settled or not proposal or call.quote is not proposal.quote:
            return
        [offer] = number = np.flatnonzero((offers.round == call.round) & (offers.member == self.member))
        behind = (coordinator.master.feasible, call.solution.value) < (self.leader.planning.feasible, proposal.value)
        if behind and not offers.accepted[offer]:
            offers.accepted[offer] = True
            coordinator.master.add(coordinator.filing.columns(offers, number, NO_INTS))
