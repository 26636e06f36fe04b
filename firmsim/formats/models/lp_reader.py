"""Reading LP files, as PuLP, Pyomo, GLPK, Gurobi and HiGHS write them, or as a textbook prints them.

HiGHS has a reader too, but it names no lines and passes over some mistakes, such as brackets in a sum.

- A constant on the left of a row moves to the right, and the coefficients of a repeated activity are added.
- `1 <= x + y <= 4` is one row with two limits. `<`, `=<`, `≤`, `==`, `3 * x` and `3x` are read as meant.
- A row with no name is called `c1`, `c2`, ... by its position. A second row `shop` becomes `shop_2`, with a warning.
- Rows under `Lazy Constraints` or `User Cuts` are ordinary rows.
- With an upper bound below 0 and no lower bound, the lower bound stays 0, with a warning.
- An activity on the right, a decimal comma, a fraction and NaN are errors.
"""

import re
from typing import Any

import numpy as np

from firmsim.errors import listed
from firmsim.firm import Floats
from firmsim.firm.vectors import entries_of
from firmsim.formats import limits
from firmsim.formats.models import comments, lp_lists, lp_names
from firmsim.formats.models.lp_names import FRACTION, NAME, RENAME, SENSE, VALUE
from firmsim.formats.models.lp_quadratic import Products
from firmsim.formats.models.lp_sections import DISCRETE, HEADINGS, LpText
from firmsim.formats.models.lp_terms import Sums
from firmsim.formats.models.numbers import as_float
from firmsim.formats.models.phrases import NOT_LINEAR, a_fraction, below_zero, not_a_number, quoted, unmasked
from firmsim.formats.models.program import RANGE, Program

LARGE = 100_000  # letters, from which the quick way of lp_regular.py is tried
_LABEL = r"([^\s:<>=]++)[ \t]*+:"
_START = re.compile(rf"\s*+(?:{_LABEL}\s*+)?((?:[^\W\d][\w()]*+[ \t]*+)*+=(?![<>=]))?")  # `profit:`, or `z =`
_SIGN_IN_LABEL = re.compile(r"\s*+([^\s:<>=]*+[<>=][^\s:]*+):")
_ROW = re.compile(
    rf"\s*+(?:{_LABEL}\s*+)?+(?:({VALUE})\s*+{SENSE}\s*+)?([^<>=:]*+){SENSE}\s*+({VALUE})"
    r"(?=[ \t]*+\n|[ \t]++[^\s:<>=]++[ \t]*+:|[ \t]*+$)"
)
_BOUND = re.compile(
    rf"\s*+(?:({VALUE})\s*+{SENSE}\s*+)?({NAME})(?:[ \t]*+{SENSE}\s*+({VALUE})|[ \t]++((?i:free)))?(?!\S)"
)
_BROKEN_ROW = re.compile(rf"\s*+(?:{_LABEL})?(?:(?!\n[ \t]*+{_LABEL})[^<>=])*+([<>=].*)?")


def parse(text: str, source: object) -> Program:
    return _LpReader(text, source).read()


class _LpReader(LpText):
    def __init__(self, text: str, source: object) -> None:
        self.writer = lp_names.writer(text)
        super().__init__(lp_names.with_backslashes_masked(text, self.writer), source)
        self.sums = Sums(self.problems, self.line_at)  # the first is the objective
        self.labels: list[str | None] = []
        self.row_limits: Any = []  # a lower and an upper for each row
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}
        self.negative: dict[str, int] = {}  # where an upper bound below 0 stands
        self.unused: dict[str, int] = {}
        self.products = Products(self.problems, self.line_at)
        self.discrete: dict[str, list[str]] = {section: [] for section in DISCRETE}
        self.lists: list[lp_lists.Listed] = []
        self.objective_name = ""  # the z of `max z = ...`
        self.commented = comments.constants(text) if "\\" in text else []

    def read(self) -> Program:
        sections = list(self.sections())
        quick = len(self.text) >= LARGE and self._regular_rows(sections)
        if not quick:
            self._read_as_typed(sections, 0)
            self._objective(*sections[0][1:], has_rows=any(name == "Rows" for name, _, _ in sections))
            for name, start, end in sections:
                if name == "Rows":
                    self._rows(start, end)
            self.sums.read_waiting()
        for name, start, end in sections:
            if name == "Bounds":
                if quick and self._regular_bounds(start, end):
                    continue
            elif name not in DISCRETE:
                continue
            if quick:
                self._read_as_typed(sections, start)
                quick = False
            if name == "Bounds":
                self._bounds(start, end)
            else:
                self._integers(name, start, end)
        self._apply_lists()
        if self.commented:  # further down, such a comment may be about a row
            last = self.line_at(sections[0][2])
            self.commented = [each for each in self.commented if each.line <= last or "obj" in each.words]
        return self._program(maximize=sections[0][0] == "Maximize")

    def _read_as_typed(self, sections: list[tuple[str, int, int]], since: int) -> None:
        """From a place on, mask the signs in names and take out the lists of activities."""
        rest, doubts = lp_names.masked(self.text[since:], self.writer)
        self.text = self.text[:since] + rest
        for place, doubt in doubts:
            self.problems.doubt(doubt, self.line_at(since + place))
        is_textbook = bool((opening := _START.match(self.text, *sections[0][1:])) and opening[2])
        for name, start, end in sections:
            if name in ("Rows", "Bounds") and start >= since:
                self.text, lists = lp_lists.taken_out(self.text, start, end, is_textbook, among_rows=name == "Rows")
                self.lists += lists

    def _apply_lists(self) -> None:
        """A list takes the place of the usual lower bound of 0, and narrows the bounds that are stated."""
        for each in self.lists:
            for name in each.names:
                column = self._column(name, each.place)
                if each.lower is not None:
                    self.lower[column] = max(self.lower.get(column, -np.inf), each.lower)
                if each.upper is not None:
                    self.upper[column] = min(self.upper.get(column, np.inf), each.upper)
                if each.integer:
                    self.discrete["General"].append(name)
        for each in self.lists:
            names, line = listed(map(quoted, each.names), 4), self.line_at(each.place)
            columns = [self.sums.columns[name] for name in each.names]
            if each.upper is not None and each.upper <= 0 and self.lower.keys().isdisjoint(columns):
                self.lower |= dict.fromkeys(columns, -np.inf)
                self.problems.doubt(f"{names} may be negative: this line takes the place of the usual '>= 0'.", line)
            elif each.lower not in (None, 0, -np.inf) or each.upper not in (None, np.inf):
                self.problems.doubt(f"this is read as a limit on each of {names}, not on their sum.", line)
        signs = [each for each in self.lists if each.lower == 0]
        if signs and all(each.is_complete for each in signs):
            others = [quoted(name) for column, name in enumerate(self.sums.names()) if column not in self.lower]
            if others:
                remark = f"this list leaves out {listed(others, 4)}. An activity is 0 or more unless it is called free."
                self.problems.doubt(remark, self.line_at(signs[0].place))

    def _regular_rows(self, sections: list[tuple[str, int, int]]) -> bool:
        """Read the objective and the rows in the quick way, if they allow it."""
        from firmsim.formats.models import lp_regular  # it needs pandas, which is slow to import

        if [at for at, (name, _, _) in enumerate(sections) if name == "Rows"] != [1]:
            return False
        try:
            table = lp_regular.table(self.text, sections[0][1:], sections[1][1:])
        except lp_regular.Irregular:
            return False
        self.sums.take(table.names, len(table.labels) + 1, table.entries)
        self.labels, self.row_limits = [*table.labels], table.limits
        return True

    def _regular_bounds(self, start: int, end: int) -> bool:
        from firmsim.formats.models import lp_regular

        try:
            lower, upper = lp_regular.bounds(self.text[start:end], self.sums.columns)
        except lp_regular.Irregular:
            return False
        self.lower |= lower
        self.upper |= upper
        return True

    def _objective(self, start: int, end: int, has_rows: bool) -> None:
        start = self._check_label(start, end) or start
        if found := _START.match(self.text, start, end):
            start, self.objective_name = found.end(), (found[2] or "").strip("= \t")
        if stray := re.compile("[<>=:]").search(self.text, start, end):
            line = self.line_at(stray.start())
            before = self.text[: self.text.rfind("\n", 0, stray.start())].rpartition("\n")[2].strip()
            if hint := self.problems.hint(before, ["Subject To"]):
                self.problems.stop(f"there is no section {quoted(before)}.{hint}", line - 1)
            if has_rows and (word := re.compile(r"(?<!\S)\S*\w[<>=:]+\w\S*").search(self.text, start, end)):
                self.problems.stop(f"the name {quoted(word[0])} may not hold <, >, = or a colon. {RENAME}", line)
            if self.text[stray.start()] == "=" and self.text.rfind("\n", start, stray.start()) < 0:
                self.problems.stop("write the objective as 'max z = 3 x + 2 y', and the rows after 'Subject To'.", line)
            self.problems.stop("the objective runs into a row. Put a line 'Subject To' before the first row.", line)
        self.sums.add(self.products.taken_out(self.text[start:end].rstrip(), start, self.text).rstrip(), start)

    def _check_label(self, start: int, end: int) -> int | None:
        """If a row's name with <, > or = in it starts here, report it and return where it ends."""
        if not (label := _SIGN_IN_LABEL.match(self.text, start, end)):
            return None
        self.problems.add(f"the name {quoted(label[1])} may not hold <, > or =. {RENAME}", self.line_at(label.start(1)))
        return label.end()

    def _rows(self, at: int, end: int) -> None:
        while True:
            while row := _ROW.match(self.text, at, end):
                label, left, left_sense, terms, sense, right = row.groups()
                side = as_float(right)
                low, high = -np.inf if "<" in sense else side, np.inf if ">" in sense else side
                if left is not None:
                    if "<" in left_sense and "<" in sense:
                        low = as_float(left)
                    elif ">" in left_sense and ">" in sense:
                        high = as_float(left)
                    else:
                        break
                self.sums.add(terms, row.start(4))
                self.labels.append(label)
                self.row_limits.append((low, high))
                at = row.end()
            limits.check_size(len(self.labels), len(self.sums.columns) - 1, source=self.problems.source)
            if after_label := self._check_label(at, end):
                at = after_label
                continue
            broken = _BROKEN_ROW.match(self.text, at, end)
            if not broken or not broken[0].strip():
                return
            self._report_row(broken)
            at = broken.end()

    def _report_row(self, row: re.Match[str]) -> None:
        statement, right = row[0].strip(), (row[3] or "").lstrip("<>= \t").rstrip()
        line = self.line_at(row.end() - 1 if row[3] else row.end() - len(row[0].lstrip()))
        if "->" in statement:
            self.problems.stop(f"this is an indicator constraint. {NOT_LINEAR}", line)
        if re.match(r"(?i)(?:S[UL]B|FREE|GIN|INTE?) \w", statement) and not row[3]:
            problem = f"{quoted(statement)} must follow END, as in LINDO."
        elif re.search(r"(?i)\b(?:binary|0 or 1)$|\{0, ?1\}$", statement):
            problem = f"{quoted(statement)} asks for whole numbers. List the activities under 'Binary'."
        elif not row[3]:
            problem = f"{quoted(statement)} has no <=, >= or =."
        elif ":" in statement[len(row[1] or "") :].lstrip(" \t:").rpartition(row[3].rstrip())[0]:
            problem = f"the name of the row {quoted(statement)} must be one word."
        elif re.fullmatch(r"(?i)[-+]?(nan|[$€£]?[0-9.,']+[$€£]?)", right):
            problem = not_a_number(right)
        elif ";" in right:
            problem = f"{quoted(statement)} has a semicolon. Take it out, and give each row a line."
        elif re.fullmatch(FRACTION, right):
            problem = a_fraction(right)
        elif re.search(rf"[<>=]\s*+{VALUE}$", right):
            problem = f"the two limits of {quoted(statement)} must point the same way, as in '1 <= x + y <= 4'."
        else:
            problem = f"{quoted(statement)} must end in one number. Put all activities on the left of <=, >= or =."
        self.problems.add(" ".join(problem.split()), line)

    def _column(self, name: str, place: int) -> int:
        if name not in self.sums.columns:
            self.unused[name] = self.line_at(place)
        return self.sums.columns[name]

    def _bounds(self, at: int, end: int) -> None:
        while True:
            while (bound := _BOUND.match(self.text, at, end)) and (bound[2] or bound[4] or bound[6]):
                left, left_sense, name, sense, right, free = bound.groups()
                if left_sense and (free or (sense and not {"<", ">"} & {*left_sense} & {*sense})):
                    break
                at = bound.end()
                column = self._column(name, at - 1)
                if free:
                    self.lower[column], self.upper[column] = -np.inf, np.inf
                for value, its_sense, above, below in ((left, left_sense, ">", "<"), (right, sense, "<", ">")):
                    if value is not None and above not in its_sense:
                        self.lower[column] = as_float(value)
                    if value is not None and below not in its_sense:
                        self.upper[column] = as_float(value)
                        if value[0] == "-":
                            self.negative[name] = at - 1
            if not (broken := re.compile(r"\S.*").search(self.text, at, end)):
                return
            words = broken[0].split()
            hint = self.problems.hint(words[0], HEADINGS) if len(words) == 1 else ""
            problem = f"{quoted(broken[0].strip())} is not a bound such as 'x <= 4', '1 <= x <= 4' or 'x free'.{hint}"
            self.problems.add(problem, self.line_at(broken.start()))
            at = broken.end()

    def _integers(self, section: str, start: int, end: int) -> None:
        for word in re.compile(r"[^\s:]+").finditer(self.text, start, end):
            if section != "SOS":
                self._column(word[0], word.start())
            if word[0] in self.sums.columns:
                self.discrete[section].append(word[0])
                column = self.sums.columns[word[0]]
                if section == "Binary":
                    self.lower[column] = max(self.lower.get(column, 0), 0)
                    self.upper[column] = min(self.upper.get(column, 1), 1)

    def _program(self, maximize: bool) -> Program:
        names = self.sums.names()
        row_names = lp_names.row_names(self.labels, self.problems, lambda row: self.line_at(self.sums.places[row]))
        limits.check_size(len(row_names), len(names), source=self.problems.source)
        lp_names.check_slips(names, self.text, self.problems, self.line_at)
        for name, place in self.negative.items():
            if self.upper[self.sums.columns[name]] < 0 and self.sums.columns[name] not in self.lower:
                self.problems.doubt(below_zero(name), self.line_at(place))
        constants = _vector(self.sums.constants, len(row_names) + 1, 0)
        for row in np.flatnonzero(~np.isfinite(constants)):
            self.problems.add(not_a_number(str(constants[row])), self.line_at(self.sums.places[row]))
        commented = comments.constant(self.commented, constants[0], self.problems)
        if self.objective_name in self.sums.columns and self.objective_name not in self.unused:
            name = quoted(self.objective_name)
            self.problems.add(f"{name} names the objective, so it is no activity. Write its terms in its place.")
        self.sums.check_exponents()
        self.products.check_names(names)
        if not any(self.labels):
            lp_names.check_letter_case(names, self.problems)
        self.problems.finish()
        matrix = self.sums.matrix()
        row_lower, row_upper = np.array(self.row_limits).reshape(-1, 2).T - constants[1:]
        program = Program(
            matrix=matrix[1:],
            objective=matrix[:1].toarray().ravel(),
            lower=_vector(self.lower, len(names), 0),
            upper=_vector(self.upper, len(names), np.inf),
            row_lower=row_lower,
            row_upper=row_upper,
            row_names=row_names,
            activity_names=names if "".join(names).isascii() else list(map(unmasked, names)),
            maximize=maximize,
            constant=constants[0] + commented,
            commented_constant=commented,
            products=self.products.terms,
            integers=list(map(unmasked, self.discrete["General"] + self.discrete["Binary"])),
            ordered_sets=list(map(unmasked, self.discrete["SOS"])),
            unused={unmasked(name): line for name, line in self.unused.items()},
        )
        program.let_stand_idle(self.sums.columns[name] for name in self.discrete["Semis"])
        return _with_ranges(program) if RANGE in self.text else program


def _vector(stated: dict[int, float], size: int, default: float) -> Floats:
    vector = np.full(size, default, dtype=float)
    vector[list(stated)] = list(stated.values())
    return vector


def _with_ranges(program: Program) -> Program:
    """Turn `r: terms - ~range_r = 0` back into a row with two limits."""
    matrix, kept = program.matrix, []
    for column, name in enumerate(program.activity_names):
        entries = entries_of(matrix, column) if name.startswith(RANGE) else {}
        if list(entries.values()) == [-1] and not program.objective[column]:
            [row] = entries
            if program.row_lower[row] == program.row_upper[row] == 0 and name == RANGE + program.row_names[row]:
                program.row_lower[row], program.row_upper[row] = program.lower[column], program.upper[column]
                continue
        kept.append(column)
    program.matrix, program.activity_names = matrix[:, kept], [program.activity_names[column] for column in kept]
    program.objective, program.lower, program.upper = program.objective[kept], program.lower[kept], program.upper[kept]
    return program
