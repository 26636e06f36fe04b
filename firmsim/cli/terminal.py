"""Printing users' text so that a terminal shows it and never obeys it."""

import re
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def plain(text: object) -> str:
    """The text with its control characters spelt out."""
    return _CONTROL.sub(lambda found: repr(found.group())[1:-1], str(text))


def tell(text: object) -> None:
    """A line on standard error."""
    print(plain(text), file=sys.stderr)


def console(*, stderr: bool = False) -> "Console":
    """A Rich console that reads no markup and no emoji codes. Pass users' text through `plain` first."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)
