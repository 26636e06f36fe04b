"""Printing users' text so that a terminal shows it and never obeys it."""

import sys

from rich.console import Console

from firmsim.files import printable


def tell(text: object) -> None:
    """A line on standard error."""
    print(printable(text), file=sys.stderr)


def as_typed(path: object) -> str:
    """A path as it stands in a command for the user to copy."""
    return f'"{path}"' if " " in str(path) else str(path)


def console() -> Console:
    """A Rich console that reads no markup and no emoji codes. Pass users' text through `printable` first."""
    return Console(markup=False, emoji=False, highlight=False)
