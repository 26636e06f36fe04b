"""Reading MPS files, free or fixed.

HiGHS has a reader too, but it names no lines and passes over some mistakes, such as an entry on an undefined row.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import scipy.sparse as sp

from firmsim.errors import InputError
from firmsim.firm import Floats
from firmsim.firm.parts import INFINITY
from firmsim.formats.models.mps_lines import without_spaces_in_names
from firmsim.formats.models.mps_sections import Sections
from firmsim.formats.models.problems import below_zero, quoted
from firmsim.formats.models.program import Program


def parse(text: str, source: object) -> Program:
    try:
        return _program(text, Sections(source))
    except InputError:
        if joined := without_spaces_in_names(text):
            file = Sections(source)
            file.problems.doubt(0, "some names hold spaces. Each such space is read as '_'.")
            with suppress(InputError):
                return _program(joined, file)
        raise


def _program(text: str, file: Sections) -> Program:
    file.read(text)
    rows, activities, kinds = list(file.rows), list(file.columns), np.array(file.row_kinds, dtype="U1")
    objective = _objective_row(file, kinds, rows)
    matrix, costs = _matrix(file, objective, rows, activities)
    side = _vector(file, "RHS", rows)
    side[np.isnan(side)] = 0
    row_lower, row_upper = _row_limits(kinds, side, _vector(file, "RANGES", rows))
    lower, upper = _bounds(file, activities)
    file.problems.finish()
    kept = np.arange(len(rows)) != objective
    discrete = np.unique(np.concatenate([np.zeros(0, dtype=int), *file.integers, *file.switched]))
    return Program(
        matrix=matrix,
        objective=costs,
        lower=lower,
        upper=upper,
        row_lower=row_lower[kept],
        row_upper=row_upper[kept],
        row_names=rows[:objective] + rows[objective + 1 :],
        activity_names=activities,
        maximize=file.maximize,
        constant=0.0 - side[~kept].sum(),
        integers=list(dict.fromkeys([*(activities[column] for column in discrete), *file.discrete])),
    )


def _joined(pieces: Sequence[tuple[np.ndarray, ...]]) -> list[np.ndarray]:
    """The four arrays of a section, which was read in pieces."""
    return [np.concatenate(arrays) for arrays in zip(*pieces, strict=True)] or [np.zeros(0, dtype=int)] * 4


def _objective_row(file: Sections, kinds: np.ndarray, rows: list[str]) -> int:
    """The objective's position; past the last row if there is none."""
    free = np.flatnonzero(kinds == "N").tolist()
    if file.objective_name is not None:
        if file.rows.get(file.objective_name) not in free:
            hint = file.problems.hint(file.objective_name, [rows[row] for row in free])
            file.problems.stop(0, f"OBJNAME gives {quoted(file.objective_name)}, which is no row of kind N.{hint}")
        return file.rows[file.objective_name]
    if not free:
        file.problems.doubt(0, "no row is of kind N, so there is no objective, and any feasible plan will do.")
    elif len(free) > 1:
        file.problems.doubt(
            file.row_lines[free[1]],
            f"{len(free)} rows are of kind N. The first, {quoted(rows[free[0]])}, is the objective; "
            "the others limit nothing.",
        )
    return free[0] if free else len(rows)


def _matrix(file: Sections, objective: int, rows: list[str], activities: list[str]) -> tuple[sp.csc_array, Floats]:
    row, column, value, line = _joined(file.entries)
    file.entries.clear()
    whole = sp.csc_array((value, (row, column)), shape=(len(rows), len(activities)), dtype=float)
    if whole.nnz < value.size:
        order = np.lexsort((row, column))
        for at in np.flatnonzero((np.diff(row[order]) == 0) & (np.diff(column[order]) == 0)):
            one, other = order[at : at + 2]
            file.problems.add(
                line[other],
                f"line {line[one]} gives {quoted(activities[column[one]])} a number in row {quoted(rows[row[one]])} "
                "too. Keep one of them, or rename one if they are two activities.",
            )
    costs = np.zeros(len(activities))
    costs[column[row == objective]] = value[row == objective]
    return whole[np.flatnonzero(np.arange(len(rows)) != objective)], costs


def _vector(file: Sections, section: str, rows: list[str]) -> Floats:
    """Each row's number under RHS or RANGES; NaN where it has none."""
    row, sets, value, line = _joined(file.sides[section])
    if (others := np.flatnonzero(sets != sets[:1])).size:
        rivals = np.isin(row[others], row[sets == sets[0]]).any()
        reading = f"Only the first, {quoted(sets[0])}, is read." if rivals else "They are read as one."
        file.problems.doubt(line[others[0]], f"{section} holds several sets. {reading}")
        if rivals:
            row, value, line = (np.delete(array, others) for array in (row, value, line))
    vector = np.full(len(rows), np.nan)
    vector[row[::-1]] = value[::-1]
    for at in np.flatnonzero(vector[row] != value):
        file.problems.add(line[at], f"row {quoted(rows[row[at]])} has another number under {section}. Keep one.")
    return vector


def _row_limits(kinds: np.ndarray, side: Floats, span: Floats) -> tuple[Floats, Floats]:
    equal, width = kinds == "E", np.where(np.abs(span) < INFINITY, np.abs(span), np.inf)
    below = np.select([kinds == "G", equal & ~(span < 0), kinds == "N"], [0, 0, np.inf], width)
    above = np.select([kinds == "L", equal & ~(span > 0), kinds == "N"], [0, 0, np.inf], width)
    return (
        np.subtract(side, below, out=np.full(side.size, -np.inf), where=below < np.inf),
        np.add(side, above, out=np.full(side.size, np.inf), where=above < np.inf),
    )


def _bounds(file: Sections, activities: list[str]) -> tuple[Floats, Floats]:
    column, low, high, line = _joined(file.bounds)
    lower, upper = np.zeros(len(activities)), np.full(len(activities), np.inf)
    for bound, stated in ((lower, low), (upper, high)):
        bound[column[~np.isnan(stated)]] = stated[~np.isnan(stated)]
    for at in np.flatnonzero((high < 0) & (upper[column] < 0) & ~np.isin(column, column[~np.isnan(low)])):
        file.problems.doubt(line[at], below_zero(activities[column[at]]))
    if file.integers and (binary := np.setdiff1d(np.concatenate(file.integers), column)).size:
        upper[binary] = 1
        name = quoted(activities[binary[0]])
        file.problems.doubt(0, f"an integer activity with no bounds, such as {name}, lies between 0 and 1 in MPS.")
    for switched in file.switched:
        lower[switched] = np.minimum(lower[switched], 0)
    return lower, upper
