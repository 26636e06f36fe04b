"""What a narration is made of."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

Kind = Literal["note", "mix", "prices", "subsidy", "offer", "gain", "bound", "decision", "heading"]


@dataclass(frozen=True)
class Line:
    """A sentence or two. `task` is what a worksheet asks in its place; a line with `given` stands there as it is."""

    kind: Kind
    text: str
    depth: int = 0  # details, and the rounds of a group, stand deeper than the line that they belong to
    task: str = ""
    given: bool = False


@dataclass(frozen=True)
class Passage:
    """One round, or with no `round` the words before the first or after the last."""

    title: str
    lines: tuple[Line, ...]
    round: int | None = None

    def __str__(self) -> str:
        return "\n".join([self.title, *("  " * (1 + line.depth) + line.text for line in self.lines)])


def deeper(lines: Iterable[Line], steps: int = 1) -> list[Line]:
    """The lines as details of the one before. A worksheet leaves them out."""
    return [replace(line, depth=line.depth + steps, task="", given=False) for line in lines]
