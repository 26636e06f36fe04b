"""The progress of long work, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Timer

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn, TimeRemainingColumn

LOG_INTERVAL = 3.0  # seconds


@contextmanager
def showing_progress(total: int | None = None, *, delay: float = 0.0) -> Iterator[Callable[..., None]]:
    """Yields `show(text, done=0)`. A terminal or a notebook gets a bar, and a log gets a line every few seconds.

    Nothing is shown in the first `delay` seconds.
    """
    live = sys.stderr.isatty() or "ipykernel" in sys.modules
    screen = Console(stderr=True, force_terminal=live, force_jupyter=False)  # its Jupyter display needs ipywidgets
    columns = BarColumn(24), TextColumn("{task.description}"), TimeRemainingColumn() if total else TimeElapsedColumn()
    bar = Progress(*columns, console=screen, transient=not total, redirect_stdout=False)
    task, due = bar.add_task("", total=total), time.monotonic() + delay

    def show(text: str, done: int = 0) -> None:
        nonlocal due
        bar.update(task, description=text, completed=done)
        if time.monotonic() >= due or done == total:
            due = time.monotonic() + LOG_INTERVAL
            bar.start() if live else print(text, file=sys.stderr)

    late = Timer(delay, lambda: show(text, int(bar.tasks[0].completed)) if (text := bar.tasks[0].description) else None)
    try:
        if delay:  # a step that is still under way by then is shown too
            late.start()
        yield show
    finally:
        late.cancel()
        if delay:
            late.join()
        bar.live.stop()
