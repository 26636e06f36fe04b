"""The one loop of the negotiation."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import mesa

from firmsim.agents.books import Books
from firmsim.agents.contradiction import crossed_limits
from firmsim.agents.function import Function
from firmsim.agents.master import Solved
from firmsim.firm import Firm
from firmsim.lp import NumericalTrouble
from firmsim.messages import Halt, NoPlan
from firmsim.negotiation.outcome import Ending, write_record
from firmsim.negotiation.settings import Settings
from firmsim.negotiation.staff import Hire, Staff, function_hires
from firmsim.negotiation.stopping import Stopping
from firmsim.negotiation.survey import survey
from firmsim.record import Record
from firmsim.record.minutes import Minutes


class Negotiation(mesa.Model):
    """A coordinator and the managers of a firm. One step is one round; the first also collects the opening offers.

    `firm` is a Firm, a bundled name or a path. `managers` maps names of divisions to functions that answer for them,
    and `opening` to their opening offers. The options are those of `negotiate`.
    """

    def __init__(
        self,
        firm: Firm | str | os.PathLike[str],
        *,
        managers: Mapping[str, Function] | None = None,
        opening: Mapping[str, Any] | None = None,
        rng: int | None = 0,
        seed: int | None = None,  # what mesa.batch_run passes before Mesa 3.4
        **options: Any,
    ) -> None:
        super().__init__(rng=int((rng if seed is None else seed) or 0))
        if not isinstance(firm, Firm):
            from firmsim.formats import load

            firm = load(firm)
        self.firm = firm if opening is None else firm.with_opening(opening)
        self.settings = Settings.of(options).for_firm(self.firm)
        self.stopping = Stopping(self.settings)
        self.staff = Staff(self, Books(self.firm), self.settings, self._hires(managers or {}))
        self.coordinator = self.staff.coordinators[0]
        self.coordinator.constant = self.firm.sign * self.firm.constant
        for coordinator in self.staff.coordinators.values():
            coordinator.check_time = self.stopping.check_time
        self.ending: Ending | None = None
        self._opened = False
        self._survey: Minutes | None = None
        self._record: Record | None = None
        self.datacollector = mesa.DataCollector(
            model_reporters={name: name for name in ("round", "phase", "objective", "bound", "status")},
        )
        self._let_go()

    def step(self) -> None:
        """The coordinator mixes the offers, announces prices and subsidies, and hears the answers."""
        self.open()
        if not self.running:
            return
        with self._minding_the_end():
            self.stopping.check_rounds(self.coordinator)
            solved = self.coordinator.mix()
            if solved.quote:
                self.coordinator.consult(solved)
            self._decide(solved)
        self.datacollector.collect(self)

    def open(self) -> None:
        """Collect the opening offers (round 0), unless that has been done."""
        if self._opened:
            return
        self._opened = True
        with self._minding_the_end():
            if contradiction := crossed_limits(self.firm):
                raise NoPlan(contradiction)
            if self.settings.survey:
                self._survey = survey(self.coordinator, self.settings.survey)
                self._let_go()
            self.coordinator.collect_opening_offers()

    def run(self, watch: Callable[["Negotiation"], object] | None = None) -> Record:
        """Step to the end, calling `watch` after each round. Ctrl-C ends the run as `stopped`."""
        while self.running:
            with self._minding_the_end():
                self.step()
                if watch:
                    watch(self)
        return self.record

    @property
    def record(self) -> Record:
        """All that has happened so far. Before the end its status is `stopped`."""
        if self._record is None:
            ending = self.ending or Ending("stopped", f"The negotiation stands at round {self.round}.")
            self._record = write_record(self.staff, ending, self._survey)
        return self._record

    @property
    def round(self) -> int:
        return len(self.coordinator.minutes.rounds)

    @property
    def phase(self) -> str:
        rounds = self.coordinator.minutes.rounds
        return "improvement" if rounds and rounds[-1].feasible else "feasibility"

    @property
    def objective(self) -> float:
        """Of the last mix; NaN while none is feasible."""
        rounds = self.coordinator.minutes.rounds
        return self.firm.sign * rounds[-1].profit + self.firm.constant if rounds else math.nan

    @property
    def bound(self) -> float:
        """The best so far; NaN while there is none."""
        return self.firm.sign * self.coordinator.minutes.lowest_ceiling + self.firm.constant

    @property
    def status(self) -> str:
        return self.ending.status if self.ending else "running"

    def _hires(self, functions: Mapping[str, Function]) -> dict[int, Hire]:
        """The units whose manager is not the usual one."""
        return function_hires(self.firm, functions)

    def _decide(self, solved: Solved) -> None:
        if not solved.quote:
            self._end(Ending("unbounded", ray=solved.mix))
        elif self.coordinator.settled:
            self.stopping.check_proof(self.coordinator, solved)
            self._end(Ending("optimal"))

    def _end(self, ending: Ending) -> None:
        self.ending = self.ending or ending
        self.running = False

    @contextmanager
    def _minding_the_end(self) -> Iterator[None]:
        """Turn whatever ends the negotiation into its ending. The minutes hold whole rounds only, so they stay good."""
        self._record = None
        try:
            yield
        except NoPlan as reason:
            self._end(Ending("infeasible", str(reason), shortfalls=reason.shortfalls))
        except Halt as reason:
            self._end(Ending("stopped", str(reason)))
        except NumericalTrouble as reason:
            self._end(Ending("stopped", f"Numerical trouble: {reason}."))
        except KeyboardInterrupt:
            self._end(Ending("stopped", "The run was interrupted."))

    def _let_go(self) -> None:
        """Mesa 3.3 numbers agents in a table that would keep every model alive for good."""
        getattr(mesa.Agent, "_ids", {}).pop(self, None)


def negotiate(firm: Firm | str | os.PathLike[str], **options: Any) -> Record:
    """Run a negotiation to its end, and return its Record.

    The firm maximizes `sum(profit_k @ x_k)` with `sum(bill_k @ x_k)` within the shared limits, and each `x_k` within
    its division's own. Each round the coordinator solves that LP over mixes of the offers so far, and announces its
    duals as prices and subsidies. Each manager offers the plan that maximizes `profit - prices @ bill`.
    When no offer gains, the mix is optimal (Theorem 1).

    >>> record = negotiate("steelco")
    >>> record.status, record.objective, len(record.rounds)
    ('optimal', 1040.0, 3)

    Options (docs/library.md): managers, opening, accept, forget, steady, pools, survey, inner, final_plan, gap,
    max_rounds, time_limit, workers.
    """
    return Negotiation(firm, **options).run()
