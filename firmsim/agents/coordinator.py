"""The coordinator."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import mesa
import numpy as np

from firmsim.agents.dispatcher import Dispatcher
from firmsim.agents.filing import Filing
from firmsim.agents.gains import ROUNDING, as_offers, gainful, subsidies_for, weigh
from firmsim.agents.master import NEARLY_MET, RAY, Master, MasterColumns, MasterSolution
from firmsim.agents.messages import PENDING, Announcement, Bill, Items, Manager, NoPlan, Offer, Order, Phase, Prices
from firmsim.agents.plugin import Call, Plugin
from firmsim.agents.unit_problem import UnitProblem
from firmsim.errors import listed
from firmsim.firm import Floats
from firmsim.firm.vectors import NO_INTS
from firmsim.record.history import NEVER, History, Mix, Offers, Round
from firmsim.solvers import NumericalTrouble


@dataclass(frozen=True)
class Policy:
    """How a coordinator works. The defaults are the textbook's."""

    only_best: bool = False
    gap: float = 0.0  # relative; at 0 it goes on until no offer gains
    workers: int = 1


class Coordinator(mesa.Agent):
    """Mixes the offers, announces prices and subsidies, and receives the answers.

    It knows the shared rows, its own activities and the offers, and nothing else of its members.
    """

    solution: MasterSolution  # the latest mix

    def __init__(
        self,
        model: mesa.Model,
        name: str,
        problem: UnitProblem,
        items: Items,
        managers: Sequence[Manager],
        member_units: Sequence[int],
        policy: Policy,
        filing: Filing | None = None,
    ) -> None:
        super().__init__(model)
        self.name, self.items, self.managers, self.policy = name, items, managers, policy
        self.history = History(unit=problem.units[0], members=np.array(member_units, int), items=problem.row_items)
        self.filing = filing or Filing(len(managers))
        self.master = Master(problem, len(items), self.filing.rows)
        self.dispatcher = Dispatcher(managers, policy.workers)
        self.plugins: list[Plugin] = []
        self.constant = 0.0  # counts in the relative gap
        self.opened = False
        self.call: Call | None = None  # while it waits for the answers
        self.settled = False  # no member can gain at the last prices, (23)
        self.took_a_ray = False  # in the last round
        self.ceiling = math.inf  # the bound that the last answers gave

    def collect_opening_offers(self) -> bool:
        """Round 0. Returns False while a manager has yet to answer."""
        call = Announcement(0, "feasibility", Prices(self.items, np.zeros(len(self.items))))
        answers = self.dispatcher.ask(lambda member: self.managers[member].opening(call))
        if answers is not PENDING:
            members = [member for member, offers in enumerate(answers) for _ in offers]
            self.history.offers = self._write_down(0, members, [offer for offers in answers for offer in offers])
            self.master.add(self.filing.opening_columns(self.history.offers))
            self.opened = True
        return self.opened

    def mix(self) -> MasterSolution:
        """Find the best mix of the offers on file."""
        for plugin in self.plugins:
            plugin.before_mix()
        self.solution = self.dispatcher.meanwhile([plugin.prepare for plugin in self.plugins], self.master.solve)
        return self.solution

    def announce(self, solution: MasterSolution) -> None:
        """Set a price on each shared item, and for each member the subsidy at which its part of the mix breaks even."""
        quote = next(filter(None, (plugin.quote(solution) for plugin in self.plugins)), solution.quote)
        assert quote, "an unbounded mix has no prices"
        prices = self.master.prices_with(quote)
        subsidies = subsidies_for(solution.mix, self.history.offers, len(self.managers), prices, quote.profit_weight)
        phase: Phase = "improvement" if self.master.feasible else "feasibility"
        self.call = Call(len(self.history.rounds) + 1, phase, solution, quote, Prices(self.items, prices), subsidies)

    def receive(self) -> bool:
        """Hear each manager's best offer at those prices, and file the offers that gain. If none does, the mix is
        optimal (Theorem 1). Returns False while a manager has yet to answer; call it again then."""
        call = self.call
        assert call, "nothing has been announced"
        answers = self.dispatcher.ask(lambda member: self.managers[member].answer(call.to(member)))
        if answers is PENDING:
            return False
        heard = {member: offer for member, offer in enumerate(answers) if offer is not None}
        offers = self._weigh(call, heard)
        gaining = self._choose(call, offers)
        exhausted = not len(gaining) and all(offer.final for offer in heard.values())
        self.settled = (exhausted and call.exact) or self._within_gap(call)
        self._close_round(call, offers, gaining.take(NO_INTS) if self.settled else gaining, exhausted)
        if self.settled and not self.master.feasible:
            self._end_first_phase(call.solution)
        return True

    def consult(self, solution: MasterSolution) -> bool:
        """Both halves of a round, or the rest of one that is waiting. Returns whether the round is over."""
        if not self.call:
            self.announce(solution)
        return self.receive()

    def carry_out(self, mix: Mix, ray: bool = False) -> dict[int, Floats]:
        """Give each manager its part of a mix, and gather the levels of all activities from here down."""
        levels = {self.history.unit: mix.levels}
        for manager, order in zip(self.managers, self.orders(mix, ray), strict=True):
            for unit, part in manager.carry_out(order).items():
                levels[unit] = levels[unit] + part if unit in levels else part
        return levels

    def orders(self, mix: Mix, ray: bool = False) -> list[Order]:
        """Each member's part of a mix."""
        offers, count = self.history.offers, len(self.managers)
        profits, bills = offers.by_member(mix, count)
        order = np.argsort(offers.member[mix.offers], kind="stable")
        numbers, weights = mix.offers[order], mix.weights[order]
        tickets, ends = offers.ticket[numbers], offers.member[numbers].searchsorted(np.arange(count + 1)).tolist()
        return [
            Order(tickets[first:last], weights[first:last], Bill(self.items, *bills[member]), profits.item(member), ray)
            for member, (first, last) in enumerate(pairwise(ends))
        ]

    def tolerance(self, solved: MasterSolution, gap: float | None = None) -> float:
        """How near the bound must come to a mix. It follows the firm's scale, with or without the constant."""
        size = min(abs(solved.value), abs(solved.value + self.constant)) if self.master.feasible else abs(solved.value)
        return (self.policy.gap if gap is None else gap) * size + ROUNDING * solved.gross

    def _write_down(self, number: int, members: Sequence[int], offers: Sequence[Offer]) -> Offers:
        self.filing.note(self.items, len(self.history.offers), offers)
        return as_offers(self.items, number, members, offers)

    def _weigh(self, call: Call, heard: Mapping[int, Offer]) -> Offers:
        """All offers so far, the new ones with their gains. The gains also give the round's bound."""
        new = self._write_down(call.round, list(heard), list(heard.values()))
        headroom = np.array([offer.headroom for offer in heard.values()], dtype=float)
        gain, earnings = weigh(new, headroom, call.subsidies, call.prices.array, call.quote.profit_weight)
        self.ceiling = call.quote.own_worth + earnings
        return self.history.offers.then(replace(new, gain=gain, accepted=np.zeros(len(new), dtype=bool)))

    def _choose(self, call: Call, offers: Offers) -> MasterColumns:
        """The columns of the new offers that gain, or only the best of them, (45)."""
        new = np.arange(len(self.history.offers), len(offers))
        columns = self.filing.columns(offers, new[~offers.ray[new]], new[offers.ray[new]])
        gains, excess = gainful(self.master, columns, call.prices.array, call.quote.profit_weight)
        chosen = gains.nonzero()[0]
        return columns.take(chosen[[excess[chosen].argmax()]] if self.policy.only_best and chosen.size else chosen)

    def _within_gap(self, call: Call) -> bool:
        comparable = self.master.feasible or not call.quote.profit_weight  # a shortfall has no bound in money
        return (
            comparable and self.policy.gap > 0 and self.ceiling - call.solution.value <= self.tolerance(call.solution)
        )

    def _close_round(self, call: Call, offers: Offers, accepted: MasterColumns, exhausted: bool) -> None:
        solved, quote, feasible = call.solution, call.quote, self.master.feasible
        assert solved.quote
        known = math.isfinite(self.ceiling) and (feasible or quote.profit_weight > 0)
        held = Round(
            feasible=feasible,
            profit=solved.value if feasible else math.nan,
            ceiling=(max(self.ceiling, solved.value) if feasible else self.ceiling) if known else math.nan,
            mix=solved.mix,
            prices=quote.prices,
            subsidies=call.subsidies,
            exact_prices=solved.quote.prices,
            shortfalls=np.zeros(solved.trades.size) if feasible else solved.trades,
            profit_weight=quote.profit_weight,
            outer_round=self.master.outer_round,
        )
        offers.accepted[accepted.offers.index] = True
        self.history.offers, self.call, self.took_a_ray = offers, None, bool((accepted.row == RAY).any())
        self.history.rounds.append(held)
        for plugin in self.plugins:
            plugin.review(call, exhausted)
        offers.forgotten[accepted.offers.index] = NEVER
        self.master.add(accepted)

    def _end_first_phase(self, solved: MasterSolution) -> None:
        """No offer lessens the shortfall. Either it is only rounding, or there is no feasible plan."""
        self.settled = False
        if self.master.tolerate(solved, NEARLY_MET):
            return
        if self.ceiling > solved.value / 2:
            if self.master.coarse:  # the managers see gains that the mix has passed over
                self.master.coarse = False
                return
            raise NumericalTrouble(f"the first phase of '{self.name}' came to a standstill")
        short = self.master.falls_short(solved, NEARLY_MET).nonzero()[0]
        amounts = {self.items.names[self.history.items[row]]: abs(float(solved.trades[row])) for row in short}
        parts = (f"'{item}' falls short by {amount:,.6g}" for item, amount in amounts.items())
        whose = "the firm" if self.history.unit == 0 else f"'{self.name}'"
        raise NoPlan(f"No plan of {whose} meets all of its shared limits. At best, {listed(parts)}.", amounts)
