"""The reasons to stop short of an optimum."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from firmsim.agents.coordinator import Coordinator
from firmsim.agents.master import MasterSolution
from firmsim.agents.messages import Halt
from firmsim.firm.wording import counted
from firmsim.mechanisms.proof import PROVEN
from firmsim.mechanisms.settings import Settings
from firmsim.solvers import NumericalTrouble
from firmsim.solvers.interruption import OutOfTime, check_time, until

PATIENCE = 500  # rounds without progress, and ten more for each row of the master


class Stopping:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._deadline = time.monotonic() + (math.inf if settings.time_limit is None else settings.time_limit)
        self._best = [-math.inf] * 3
        self._last_progress, self._paused = 0, 0.0

    @contextmanager
    def timing(self, *, after_waiting: bool) -> Iterator[None]:
        """Hold the work in this block to the time limit. The time spent waiting for a person does not count."""
        if after_waiting:
            self._deadline += time.monotonic() - self._paused
        try:
            with until(self._deadline):
                yield
        except OutOfTime:
            limit = self.settings.time_limit
            raise Halt(f"The time limit{'' if limit is None else f' of {limit:g} s'} was reached.") from None
        finally:
            self._paused = time.monotonic()

    def check_limits(self, rounds: int) -> None:
        if (limit := self.settings.max_rounds) is not None and rounds >= limit:
            raise Halt(f"The limit of {counted(limit, 'round')} was reached.")
        check_time()

    def check_progress(self, coordinator: Coordinator) -> None:
        rounds = coordinator.history.rounds
        self.check_limits(len(rounds))
        if not rounds:
            self._best, self._last_progress = [-math.inf] * 3, 0
        else:
            last = rounds[-1]
            for k, measure in enumerate((last.profit, -last.ceiling, -float(abs(last.shortfalls).sum()))):
                if measure - 1e-12 * abs(measure) > self._best[k]:
                    self._best[k], self._last_progress = measure, len(rounds)
        idle = len(rounds) - self._last_progress
        if idle > PATIENCE + 10 * (len(coordinator.managers) + coordinator.history.items.size):
            raise NumericalTrouble(f"neither the mix nor the bound has improved for {idle} rounds")

    def check_bound(self, coordinator: Coordinator, solved: MasterSolution) -> None:
        """Where a manager's word must be taken, this stands for the proof: the last round's bound meets the mix."""
        last = coordinator.history.rounds[-1]
        natural = abs(last.prices) @ coordinator.master.problem.rows.scale
        rounding = 1e-11 * (solved.gross + abs(last.subsidies).sum()) + 1e-9 * natural
        allowed = coordinator.tolerance(solved, max(PROVEN, coordinator.policy.gap)) + rounding
        if not coordinator.ceiling - solved.value <= allowed:
            raise NumericalTrouble("the offers no longer improve the mix, but the bound has not met it")
