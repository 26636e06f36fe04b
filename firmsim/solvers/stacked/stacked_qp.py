"""The QP of many small divisions side by side, in natural units, with answers in the firm's."""

from contextlib import suppress

import numpy as np
import scipy.sparse as sp

from firmsim.firm import Floats, Ints
from firmsim.firm.vectors import Vectors
from firmsim.solvers.lp import ROUNDING, Lp, Solution
from firmsim.solvers.lp_limits import Limits
from firmsim.solvers.qp import VAST, Qp
from firmsim.solvers.stacked.active_sets import leap, settle, walk
from firmsim.solvers.stacked.stack import Points, Stack

LEAPS = 10
STEPS = 3  # of a walk, for each activity and row
LEAST_CURVATURE = 1e-3  # that counts in the slopes, where a tie would make them infinite
MOST_ENTRIES = 4000  # in the dense matrix of a part


def fits(column_start: Ints, row_start: Ints) -> bool:
    """Whether the parts are small enough. Each takes as much room as the largest."""
    return int(np.diff(column_start).max()) * max(int(np.diff(row_start).max()), 10) <= MOST_ENTRIES


class StackedQp:
    """Like a Qp that has `curvature` on its diagonal, and falls into parts that share no row.

    Each part starts from the limits that bound it last. It leaps if all of its activities bend, and else walks. What is
    still open then, such as a part with no optimum, goes to a Qp. A tie need not be settled at a corner.
    """

    def __init__(
        self, matrix: Vectors, columns: Limits, rows: Limits, curvature: Floats, column_start: Ints, row_start: Ints
    ) -> None:
        self.matrix, self.columns, self.rows, self.curvature = matrix, columns, rows, curvature
        self._columns, self._rows = (
            np.arange(sizes.max()) < sizes[:, None] for sizes in (np.diff(column_start), np.diff(row_start))
        )  # which places of the stack are taken; the others are fixed at 0
        (self._part, self._place), (self._row_part, row_place) = self._columns.nonzero(), self._rows.nonzero()
        dense = np.zeros((*self._rows.shape, self._columns.shape[1]))
        values = matrix.value * columns.scale[matrix.owner] / rows.scale[matrix.index]
        dense[self._part[matrix.owner], row_place[matrix.index], self._place[matrix.owner]] = values
        lower, upper = (
            np.hstack([_spread(own / columns.scale, self._columns), _spread(used / rows.scale, self._rows)])
            for own, used in zip(columns[:2], rows[:2], strict=True)
        )
        bending = _spread(curvature * columns.scale**2, self._columns)
        self._stack = self._unscaled = Stack(dense, 0 * bending, bending, lower, upper)
        self._money = np.ones((len(dense), 1))
        self._points = Points(0 * bending, np.zeros(self._rows.shape), np.zeros(lower.shape, dtype=np.int8))
        self._bent = ((bending > 0) | (lower == upper)[:, : bending.shape[1]]).all(axis=1)
        levels = np.clip(0.0, *columns[:2])
        used = matrix.combine(levels, rows.scale.size)
        if ((used < rows.lower) | (used > rows.upper)).any():
            found = Lp(matrix, columns, rows).maximize(0 * levels)
            levels = found.levels if found.status == "optimal" else levels
        self._start_from(levels, np.arange(len(dense)))

    def maximize(self, profit: Floats, gross: Floats, price_level: float = 0.0) -> Solution:
        """Like `Qp.maximize`, except that it gives no ray."""
        columns, rows, points = self.columns, self.rows, self._points
        self._pose(np.where(np.abs(profit) <= ROUNDING * gross, 0.0, profit), gross)
        stack = self._stack
        unsolved: Ints = np.arange(len(self._bent))
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            left = np.union1d(settle(stack, points, unsolved[self._bent], leap, LEAPS), unsolved[~self._bent])
            unsolved = settle(stack, points, left, walk, STEPS * stack.lower.shape[1])
        unsolved = np.union1d(unsolved, np.flatnonzero(~(np.abs(points.levels).max(axis=1) < VAST)))
        levels, duals = points.levels[self._columns], points.duals[self._rows]
        levels = np.clip(np.where(np.abs(levels) < ROUNDING, 0.0, levels) * columns.scale, *columns[:2])
        usable = np.isfinite(np.where(duals > 0, rows.upper, rows.lower)) & (np.abs(duals) >= ROUNDING)
        duals = np.where(usable, duals, 0.0) * self._money[self._row_part, 0] / rows.scale
        if unsolved.size:
            own, its_rows = (np.flatnonzero(np.isin(part, unsolved)) for part in (self._part, self._row_part))
            found = self._sparse(own, its_rows).maximize(profit[own], gross[own], price_level)
            if found.status != "optimal":
                return Solution(found.status)
            levels[own], duals[its_rows] = found.levels, found.duals
            self._start_from(levels, unsolved)
        return Solution("optimal", levels, duals.copy)

    def slopes(self, bills: Vectors, items: int) -> Floats:
        """By how much the total bill falls for each unit that a price rises, while the same limits bind as last."""
        stack, dense = self._stack, np.zeros((*self._columns.shape, items))
        own = bills.owner
        dense[self._part[own], self._place[own], bills.index] = bills.value * self.columns.scale[own]
        dense /= np.sqrt(self._money)[:, :, None]
        give, binds = stack.yielding(self._points.sides, LEAST_CURVATURE)
        moves = give[:, :, None] * dense
        uses = stack.matrix @ moves
        duals = stack.duals_for(give, binds, uses)
        # Not by one large product: the threads that BLAS would start for it cost more than they save.
        return np.asarray(np.einsum("kai,kaj->ij", dense, moves) - np.einsum("kri,krj->ij", uses, duals))

    def _start_from(self, levels: Floats, places: Ints) -> None:
        """At first the only rows taken to bind are the equations."""
        stack, levels = self._stack, _spread(levels / self.columns.scale, self._columns)
        amounts = np.hstack([levels, np.full(self._rows.shape, np.nan)])
        sides = np.where(amounts <= stack.lower, -1, (amounts >= stack.upper) | (stack.lower == stack.upper))
        self._points.put(places, Points(levels, np.zeros(self._rows.shape), sides).take(places))

    def _pose(self, profit: Floats, gross: Floats) -> None:
        """Each part counts in its own unit of money: what a typical activity of it earns or costs."""
        scale, stack = self.columns.scale, self._unscaled
        sizes = np.maximum(_spread(gross * scale, self._columns), stack.curvature)
        logs = np.log2(np.where(sizes > 0, sizes, 1.0)).sum(axis=1) / np.maximum((sizes > 0).sum(axis=1), 1)
        money = np.exp2(np.round(logs))[:, None]
        self._points.duals[:] *= self._money / money
        self._stack = stack._replace(
            profit=_spread(profit * scale, self._columns) / money, curvature=stack.curvature / money
        )
        self._money = money

    def _sparse(self, own: Ints, its_rows: Ints) -> Qp:
        entries = self.matrix.take(own)
        matrix = Vectors(entries.start, its_rows.searchsorted(entries.index).astype(np.int32), entries.value)
        root = sp.csr_array(sp.diags_array(np.sqrt(self.curvature[own])))
        root.eliminate_zeros()
        return Qp(matrix, self.columns.take(own), self.rows.take(its_rows), root)


def _spread(values: Floats, taken: np.ndarray) -> Floats:
    spread = np.zeros(taken.shape)
    spread[taken] = values
    return spread
