"""Printing users' text so that a terminal shows it and never obeys it."""

import sys
from typing import TYPE_CHECKING

from firmsim.files import printable

if TYPE_CHECKING:
    from rich.console import Console


def tell(text: object) -> None:
    """A line on standard error."""
    print(printable(text), file=sys.stderr)


def console(*, stderr: bool = False) -> "Console":
    """A Rich console that reads no markup and no emoji codes. Pass users' text through `printable` first."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)
