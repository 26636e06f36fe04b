"""The steps of the simplex method, for the walks along a curve. HiGHS lets no caller choose its pivots."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from firmsim.firm import Floats, Ints
from firmsim.solvers.basis_lp import BasisFactors
from firmsim.solvers.lp import NumericalTrouble

FRESH = 40  # pivots from one factoring to the next
ZERO = 1e-9  # a smaller rate of change, in natural units, is rounding
SLACK = 1e-11  # by which a limit may be passed, for the sake of a larger pivot
STRAYED = 1e-8  # a limit passed by this much, beside its terms, ends the walk


class Pivot(NamedTuple):
    leaving: int  # the column that met a limit, which may be the entering one
    way: float  # 1 if that was its upper limit, and -1 if its lower one
    row: Floats | None  # of the new basis's inverse, for the entering column. None if the basis is the same


class Vertex:
    """Levels within their limits, with `equations @ levels == 0`. Those of the `basic` columns follow from the rest."""

    def __init__(self, equations: sp.csc_array, lower: Floats, upper: Floats, levels: Floats, basic: Ints) -> None:
        self.equations, self.lower, self.upper, self.levels, self.basic = equations, lower, upper, levels, basic
        # The inverse of the basis is that of the last factoring, less the outer products of these pairs.
        self._updates, self._idle = np.zeros((2, FRESH, basic.size)), 0
        self.pivots = 0  # since that factoring
        self._factor()

    def refresh(self) -> None:
        """Compute the levels afresh, and check those that the pivots had led to."""
        before = self.levels[self.basic]
        self._factor()
        self._check(np.abs(self.levels[self.basic] - before))

    def direction(self, entering: int) -> Floats:
        """By how much each basic level falls as this column rises."""
        columns, rows = self._updates[:, : self.pivots]
        entries = slice(*self.equations.indptr[entering : entering + 2])
        places, values = self.equations.indices[entries], self.equations.data[entries]
        column = self.factors.levels(np.bincount(places, values, self.basic.size).astype(float))
        return column - np.einsum("k,ki->i", rows[:, places] @ values, columns)  # `@` would wake the threads of BLAS

    def move(self, entering: int, way: float) -> Pivot | None:
        """Move a column up or down until it or a basic one meets a limit. None if none ever does."""
        levels, basic, column = self.levels, self.basic, self.direction(entering)
        changing = np.flatnonzero(np.abs(column) > ZERO)
        movers, speeds = np.append(basic[changing], entering), np.append(-way * column[changing], way)
        limits = np.where(speeds > 0, self.upper[movers], self.lower[movers])
        steps = np.maximum((limits - levels[movers]) / speeds, 0.0)
        first = (steps + SLACK / np.abs(speeds)).argmin()
        if np.isinf(step := steps[first]):
            return None
        self._idle = 0 if step > ZERO else self._idle + 1
        if self._idle > 10 * levels.size:
            raise NumericalTrouble("the simplex method goes round in a circle")
        levels[basic] -= way * step * column
        levels[entering] += way * step
        levels[leaving := int(movers[first])] = limits[first]
        row = None if leaving == entering else self._exchange(int(changing[first]), entering, column)
        return Pivot(leaving, float(np.sign(speeds[first])), row)

    def _exchange(self, place: int, entering: int, column: Floats) -> Floats:
        columns, rows = self._updates[:, : self.pivots]
        row = self.factors.prices(np.eye(1, column.size, place)[0]) - np.einsum("k,ki->i", columns[:, place], rows)
        row /= column[place]
        column[place] -= 1.0
        self._updates[0, self.pivots], self._updates[1, self.pivots] = column, row
        self.basic[place], self.pivots = entering, self.pivots + 1
        return row

    def _factor(self) -> None:
        basic, levels = self.basic, self.levels
        self.factors, self.pivots = BasisFactors(self.equations[:, basic]), 0
        levels[basic] = 0.0
        levels[basic] = self.factors.levels(-(self.equations @ levels))
        self._check(np.maximum(self.lower - levels, levels - self.upper)[basic])

    def _check(self, errors: Floats) -> None:
        if not (errors <= STRAYED * (1 + np.abs(self.levels[self.basic]))).all():
            raise NumericalTrouble("the simplex method has strayed from the feasible plans")


def typical(sums: Floats) -> float:
    """A power of 2 near the median size of those that are not 0."""
    return float(np.exp2(np.round(np.median(np.log2(np.abs(sums[sums != 0])))))) if sums.any() else 1.0
