"""Draws a report's plots in two other processes.

Importing matplotlib and drawing take longer than all the rest of a small firm's report. So a process is forked before
the negotiation, and does its importing meanwhile. Then it forks a twin, and each draws every second plot.
"""

import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

    from markupsafe import Markup

    from firmsim.record import Record
    from firmsim.views.reports import Drawer

MOST_ACTIVITIES = 10_000  # a larger record is not worth two more copies in memory


@contextmanager
def drawing_processes() -> Iterator["Drawer | None"]:
    """Forking is safe on Linux in a program that has only just started, and it pays with two cores. Else None."""
    if sys.platform != "linux" or "numpy" in sys.modules or len(os.sched_getaffinity(0)) < 2:
        yield None
        return
    import multiprocessing

    ours, theirs = zip(multiprocessing.Pipe(), multiprocessing.Pipe(), strict=True)
    process = multiprocessing.get_context("fork").Process(target=_serve, args=(theirs, ours))
    try:
        with theirs[0], theirs[1], suppress(OSError):
            process.start()
        yield partial(_ask, ours)
    finally:
        for pipe in ours:  # which ends the twin
            pipe.close()
        if process.pid:
            process.kill()
            process.join()


def _ask(pipes: Sequence["Connection"], record: "Record", rounds: Sequence[int]) -> list["Markup"] | None:
    if len(record.firm.activity_names) <= MOST_ACTIVITIES:
        with suppress(EOFError, OSError):
            for pipe in pipes:
                pipe.send((record, rounds))
            even, odd = (pipe.recv() for pipe in pipes)
            return [(odd if at % 2 else even)[at // 2] for at in range(len(even) + len(odd))]
    return None


def _serve(pipes: Sequence["Connection"], other_ends: Sequence["Connection"]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the command to act on
    for pipe in other_ends:
        pipe.close()
    with suppress(Exception):  # then the command draws the plots itself, and tells of any fault that it meets
        from firmsim.views import inline_plots

        inline_plots.prepare()
        half = 1 if os.fork() else 0
        pipes[1 - half].close()
        record, rounds = pipes[half].recv()
        pipes[half].send(inline_plots.for_report(record, rounds, slice(half, None, 2)))
    os._exit(0)
