"""The optimum of a concave QP as one column's level moves, by complementary pivots as in Lemke's method.

The conditions for an optimum are linear in the levels and their margins, and of each such pair only one can move. When
a level meets a limit, its margin is set free. When a margin comes to 0, its level is. So a piece costs one pivot.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from firmsim.firm import Floats
from firmsim.firm.worth import Worth
from firmsim.solvers.basis_lp import BASIC, BasisLp
from firmsim.solvers.lp import NumericalTrouble
from firmsim.solvers.pivots import FRESH, ZERO, Vertex, typical


class Stop(NamedTuple):
    """Where one piece meets the next: the moved column's level, the optimum, and its slope."""

    figure: float
    value: float
    price: float


class PieceWalk:
    """From `levels`, which are best for `worth` within the limits of `lp`, move its fixed last column towards `end`.

    Iterating gives the stops, from the start on. If the last piece is `endless`, the last stop is a point of it.
    """

    def __init__(self, lp: BasisLp, worth: Worth, levels: Floats, end: float) -> None:
        assert worth.quadratic is not None
        if lp.maximize(worth.margins(levels)).status != "optimal":
            raise NumericalTrouble("the margins of the best plan are no right ones")
        self._worth, self._scale, self._moved = worth, lp.columns.scale, levels.size - 1
        self._side, self._money = math.copysign(1.0, end - levels[-1]), typical(worth.linear * self._scale)
        self.endless = False

        primal, limits, count = lp.equations(), lp.columns.then(lp.rows), levels.size
        self._pairs, matrix, units = limits.scale.size, primal[:, :count], sp.diags_array(self._scale)
        lower, upper = limits.lower / limits.scale, limits.upper / limits.scale
        amounts = np.append(levels / self._scale, matrix @ (levels / self._scale))
        floor, ceiling = (gap <= ZERO * (1 + np.abs(amounts)) for gap in (amounts - lower, upper - amounts))
        held = (floor | ceiling) & (np.concatenate(lp.basis) != BASIC)
        # The columns: the levels and the rows' sums; the margin of each of these; and one that stays at 1.
        curves = sp.hstack([units @ worth.quadratic @ units / self._money, sp.csc_array(matrix.T.shape)])
        margins = sp.hstack([-sp.eye_array(count), -matrix.T])
        linear = sp.csc_array((worth.linear * self._scale / self._money)[:, None])
        equations = sp.block_array([[primal, None, None], [curves, margins, linear]], format="csc")
        start = np.concatenate([np.where(floor, lower, np.where(ceiling, upper, 0.0)), np.zeros(self._pairs), [1.0]])
        if not held[self._moved]:
            raise NumericalTrouble("the best plan leaves no room for the first pivot")
        lower[self._moved], upper[self._moved] = sorted([-self._side * math.inf, end / self._scale[-1]])
        lower = np.concatenate([lower, np.where(floor, -np.inf, 0.0), [1.0]])
        upper = np.concatenate([upper, np.where(ceiling, np.inf, 0.0), [1.0]])
        self._vertex = Vertex(equations, lower, upper, start, np.arange(self._pairs) + self._pairs * held)

    def __iter__(self) -> Iterator[Stop]:
        vertex, pairs, entering, way = self._vertex, self._pairs, self._moved, self._side
        yield self._stop(vertex.levels)
        while pivot := vertex.move(entering, way):
            if vertex.pivots == FRESH or pivot.leaving == self._moved:
                vertex.refresh()
            yield self._stop(vertex.levels)
            if pivot.leaving == self._moved:
                return
            entering, way = (pivot.leaving + pairs) % (2 * pairs), pivot.way
            if entering >= pairs:  # a margin is above 0 only at an upper limit, and below 0 only at a lower one
                fixed = vertex.lower[pivot.leaving] == vertex.upper[pivot.leaving]
                vertex.lower[entering] = -np.inf if fixed or way < 0 else 0.0
                vertex.upper[entering] = np.inf if fixed or way > 0 else 0.0
        vertex.refresh()
        ray = way * np.eye(1, vertex.levels.size, entering)[0]
        ray[vertex.basic] = -way * vertex.direction(entering)
        if self._side * ray[self._moved] > ZERO:
            self.endless = True
            yield self._stop(vertex.levels + ray * (1 + abs(vertex.levels[self._moved])) / abs(ray[self._moved]))

    def _stop(self, amounts: Floats) -> Stop:
        levels, price = amounts[: self._scale.size] * self._scale, amounts[self._pairs + self._moved]
        price = 0.0 if abs(price) <= ZERO else price * self._money / self._scale[-1]
        return Stop(float(levels[-1]), self._worth.of(levels), float(price))
