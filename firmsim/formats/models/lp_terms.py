"""The sums of an LP file, such as `3 x - y + 2`, read many at a time."""

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import count

import numpy as np
import scipy.sparse as sp

from firmsim.firm import Floats, Ints
from firmsim.firm.parts import INFINITY
from firmsim.formats.models.lp_names import FRACTION, NAME, NUMBER, RENAME
from firmsim.formats.models.lp_sections import HEADINGS
from firmsim.formats.models.numbers import as_floats
from firmsim.formats.models.phrases import LINEAR_ROWS, ONLY_QUADRATIC, a_fraction, not_a_number, quoted
from firmsim.formats.problems import Problems

_BREAK = "\x00"  # stands between two sums; no text holds it
_REGULAR = re.compile(rf"(?:\s*+[-+]{NUMBER}\s++{NAME}(?!\S)|\s*+\x00)*+\s*+")
_TERM = re.compile(rf"([-+][-+\s]*+)(?:({NUMBER})(?:\s*+\*?\s*+({NAME}))?|({NAME}))(?=\s*+[-+\x00])")
_BARE_NAMES = [(re.compile(rf"\{sign}(?=[^\W\d])"), f"{sign}1 ") for sign in "+-"]
_UP_TO_NEXT_TERM = re.compile(r"[-+\s]*+[^-+\x00]*+")


class Sums:
    """Takes the text of one sum after another, and gives their matrix and their constants."""

    def __init__(self, problems: Problems, line_at: Callable[[int], int]) -> None:
        self.problems = problems
        self.line_at = line_at
        self.columns: dict[str, int] = defaultdict(count().__next__, {_BREAK: -1})
        self.constants: dict[int, float] = defaultdict(float)
        self.places: list[int] = []
        self._waiting: list[str] = []
        self._size = 0
        self._exponents: list[tuple[int, str]] = []  # the sum and the spelling of each constant such as 4e1
        self._entries: list[tuple[Ints, Ints, Floats]] = []

    def add(self, text: str, place: int) -> None:
        """`place` is where the text starts in the file."""
        self._waiting.append(text or "0")
        self.places.append(place)
        self._size += len(text)
        if self._size > 100_000:
            self.read_waiting()

    def take(self, names: list[str], sums: int, entries: tuple[Ints, Ints, Floats]) -> None:
        """In place of `add`: all sums at once, read elsewhere and with nothing to report."""
        self.columns = defaultdict(count(len(names)).__next__, zip([_BREAK, *names], count(-1)))
        self.places, self._entries = [0] * sums, [entries]

    def read_waiting(self) -> None:
        if not self._waiting:
            return
        first = len(self.places) - len(self._waiting)
        text = "+" + f" {_BREAK} +".join(self._waiting) + f" {_BREAK}"
        self._waiting, self._size = [], 0
        text = text.replace("+ ", "+").replace("- ", "-").replace("++", "+").replace("+-", "-")
        for bare, with_one in _BARE_NAMES:
            text = bare.sub(with_one, text)
        words = self._regular(text, first).replace(_BREAK, f"0 {_BREAK}").split()
        values = as_floats(words[0::2])
        columns = np.fromiter(map(self.columns.__getitem__, words[1::2]), dtype=np.int32, count=values.size)
        rows = first + np.cumsum(columns < 0, dtype=np.int32)
        for at in np.flatnonzero(~(np.abs(values) < INFINITY)):
            self.problems.add(not_a_number(words[2 * at].lstrip("+")), self.line_at(self.places[rows[at]]))
        self._entries.append((rows[columns >= 0], columns[columns >= 0], values[columns >= 0]))

    def matrix(self) -> sp.csc_array:
        """A row for each sum, and a column for each of `columns`."""
        rows, columns, values = (np.concatenate(arrays) for arrays in zip(*self._entries, strict=True))
        self._entries.clear()
        return sp.csc_array((values, (rows, columns)), shape=(len(self.places), len(self.columns) - 1))

    def names(self) -> list[str]:
        return list(self.columns)[1:]

    def check_exponents(self) -> None:
        """`4e1` is 40, but not to someone who has an activity `e1`."""
        for row, number in self._exponents:
            if (name := number.lstrip("0123456789.")) in self.columns:
                problem = f"{quoted(number)} may be a number, or a multiple of {quoted(name)}. Put a space in it."
                self.problems.add(problem, self.line_at(self.places[row]))

    def _regular(self, text: str, row: int) -> str:
        """The sums with each term as a signed number, a space and a name. Most programs write them so already."""
        pieces, at = [], 0
        while (end := _end(_REGULAR, text, at)) < len(text):
            pieces.append(text[at:end])
            row += text.count(_BREAK, at, end)
            if term := _TERM.match(text, end):
                number = "+-"[term[1].count("-") % 2] + (term[2] or "1")
                if name := term[3] or term[4]:
                    pieces.append(f"{number} {name}")
                else:
                    self.constants[row] += float(number)
                    self._exponents += [(row, term[2])] * ("e" in term[2].lower())
                at = term.end()
            else:
                at = self._report(text, end, row)
        return " ".join([*pieces, text[at:]])

    def _report(self, text: str, at: int, row: int) -> int:
        """Say what is wrong with the term at `at`, and return where the next sum starts."""
        start, end = text.rfind(_BREAK, 0, at) + 1, text.index(_BREAK, at)
        if not text.startswith(("+", "-"), at):  # the term began before what is wrong with it
            at = max(text.rfind("+", start, at), text.rfind("-", start, at), start)
        term = text[at : _end(_UP_TO_NEXT_TERM, text, at)]
        line = self.line_at(self.places[row]) + text.count("\n", start, at)
        shown = re.sub(r"^1 (?=[^\W\d])", "", " ".join(term.lstrip("+-").split()))
        if shown.startswith("[") or "^" in shown or re.search(rf"[^\W\d]\w*\s*\*\s*{NAME}", shown):
            fault = f"makes a row quadratic. {LINEAR_ROWS}" if row else f"cannot be read. {ONLY_QUADRATIC}"
            self.problems.stop(f"the term {quoted(shown)} {fault}", line)
        self.problems.add(self._fault(shown), line)
        return end

    def _fault(self, term: str) -> str:
        words = term.split()
        if not words:
            return "a + or - has no term after it."
        if re.match(r"(?i)nan$|inf(inity)?$|[0-9.]+,[0-9]|[$€£][0-9]", words[0]):
            return not_a_number(words[0])
        if fraction := re.search(rf"(?<![\w.]){FRACTION}", term):
            return a_fraction(fraction[0])
        if re.search(r"(?:^|[\s*]|^[0-9.]+)\(", term):
            return f"{quoted(term)} has brackets, which LP files do not multiply out. Write each term on its own."
        if re.fullmatch(rf"{NUMBER} {NUMBER}{NAME}", term):
            return f"{quoted(term)} has two numbers. If {quoted(words[1])} is a name, it may not start so. {RENAME}"
        hint = self.problems.hint(words[0], HEADINGS) or self.problems.hint(" ".join(words[-2:]), ["Subject To"])
        return f"{quoted(term)} is not a term such as '3 x'.{hint or ' Is a + or - missing, or a space too many?'}"


def _end(pattern: re.Pattern[str], text: str, at: int) -> int:
    found = pattern.match(text, at)
    return found.end() if found else at
