"""The mistakes of one scenario, gathered so that its author sees them all at once."""

import re
from collections.abc import Callable, Iterable

from firmsim.errors import MOST_PROBLEMS_SHOWN, InputError, did_you_mean

Place = tuple[str | int, ...]  # the keys, and positions in lists, that lead to a value
BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


class Problems:
    """`line_of` gives the line of a place, when the scenario came from a file."""

    def __init__(self, line_of: Callable[[Place], int] = lambda place: 0) -> None:
        self._line_of = line_of
        self._found: dict[tuple[Place, str], None] = {}
        self._spellings: dict[Place, str | int] = {}
        self._suggestions = 0

    def add(self, place: Place, cause: str) -> None:
        written = tuple(self._spellings.get(place[: at + 1], key) for at, key in enumerate(place))
        self._found[written, cause] = None

    def read_as(self, place: Place, meant: str) -> None:
        """Note that a misspelt key is taken for another, so that what is wrong under it is found where it stands."""
        self._spellings[*place[:-1], meant] = place[-1]

    def suggestion(self, word: object, choices: Iterable[str]) -> str:
        """`Did you mean`, for as many problems as are shown: each takes a search through all the choices."""
        self._suggestions += 1
        return did_you_mean(str(word), choices) if self._suggestions <= MOST_PROBLEMS_SHOWN else ""

    def refuse(self) -> None:
        """Raise an InputError if there is any problem."""
        if self._found:
            placed = sorted(((self._line_of(place), place, cause) for place, cause in self._found), key=lambda p: p[0])
            raise InputError(*(_sentence(*problem) for problem in placed))


def _sentence(line: int, place: Place, cause: str) -> str:
    keys = "".join(
        f"[{key + 1}]" if isinstance(key, int) else f".{key}" if BARE_KEY.fullmatch(key) else f'."{key}"'
        for key in place
    )
    where = ", ".join(filter(None, [f"line {line}" if line else "", keys.removeprefix(".")]))
    return f"{where}: {cause}" if where else cause
