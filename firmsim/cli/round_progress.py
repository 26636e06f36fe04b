"""The progress of a long negotiation. A short one prints nothing."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Lock, Thread
from typing import TYPE_CHECKING

from firmsim.cli.terminal import tell
from firmsim.progress import showing_progress

if TYPE_CHECKING:
    from firmsim.mechanisms.mechanism import Mechanism
    from firmsim.record import Record

GLANCE = 0.5  # seconds between two looks at a round that is under way
ADVICE_AFTER = 10.0  # seconds


def run_with_progress(model: "Mechanism") -> "Record":
    with round_progress() as watch:
        watch(model)
        return model.run(watch, agent_data=False)


@contextmanager
def round_progress(delay: float = 1.0) -> Iterator[Callable[["Mechanism"], None]]:
    """Yields what to call after each round. One round of a firm with stages can be long, so a thread looks too."""
    with showing_progress(delay=delay) as show:
        display, over = _RoundDisplay(show), Event()

        def look() -> None:
            while not over.wait(GLANCE):
                display.refresh()

        (thread := Thread(target=look, daemon=True)).start()
        try:
            yield display.watch
        finally:
            over.set()
            thread.join()


class _RoundDisplay:
    def __init__(self, show: Callable[[str], None]) -> None:
        self._show, self._showing = show, Lock()
        self._last: tuple[Mechanism, str] | None = None
        self._advice_due = time.monotonic() + ADVICE_AFTER

    def watch(self, model: "Mechanism") -> None:
        self._last = model, _state(model)
        self.refresh()

    def refresh(self) -> None:
        from firmsim.mechanisms.offers.stall_advice import rounds_at_all_levels, stall_advice

        if not self._last:
            return
        model, state = self._last
        tree = getattr(model, "tree", None) if model.name == "offers" else None
        with self._showing:
            inner = rounds_at_all_levels(tree) - len(tree.coordinators[0].history.rounds) if tree else 0
            self._show(f"{state} ({inner:,} inner rounds)" if inner else state)
            if tree and model.running and time.monotonic() >= self._advice_due:
                self._advice_due = time.monotonic() + GLANCE
                if advice := stall_advice(tree):
                    self._advice_due = math.inf
                    tell(f"note: {advice} Ctrl-C stops the run, and keeps the rounds so far.")


def _state(model: "Mechanism") -> str:
    where, objective, bound = f"round {model.round}", model.objective, model.bound
    sought = "feasible mix" if model.name == "offers" else "feasible plan"
    if (search := getattr(model, "search", None)) and search.begun:
        where, sought = f"directive {max(search.log.nodes - 1, 0):,}", "whole plan"
    if math.isnan(objective):
        short = abs(model.history.rounds[-1].shortfalls).sum() if model.round else 0.0
        return f"{where}: looking for a {sought}" + (f", shortfall {short:,.6g}" if short > 0 else "")
    state = f"{where}: {'profit' if model.firm.maximize else 'cost'} {objective:,.9g}"
    if math.isnan(bound):
        return f"{state}, no bound yet"
    gap = abs(bound - objective) / (max(abs(objective), abs(bound)) or 1)
    return f"{state}, bound {bound:,.9g}, gap {100 * gap:.3g}%"
