"""The best plans of an LP as one column's level moves: the parametric simplex method of Gass and Saaty.

The column is charged a price at which the present vertex is best. As that price moves, the first other column to break
even enters the basis. So a breakpoint costs about one pivot, where a solver would have to be started twice. Every few
pivots the vertex is computed afresh and checked, and a walk that has strayed is given up.
"""

from collections.abc import Iterator

import numpy as np

from firmsim.firm import Floats
from firmsim.solvers.basis_lp import AT_UPPER, BASIC, BasisLp
from firmsim.solvers.lp import NumericalTrouble
from firmsim.solvers.pivots import FRESH, SLACK, STRAYED, ZERO, Pivot, Vertex, typical


class VertexWalk:
    """From the basis of `lp`, which is best for `profit` with the last column fixed, move that column towards `end`.

    Iterating gives the levels at each vertex. If the walk ends on a ray, `endless_price` is its slope.
    """

    def __init__(self, lp: BasisLp, profit: Floats, end: float) -> None:
        limits, codes = lp.columns.then(lp.rows), np.concatenate(lp.basis)
        self._scale, self._moved = lp.columns.scale, profit.size - 1
        self._side = 1.0 if end > limits.lower[self._moved] else -1.0
        lower, upper = limits.lower / limits.scale, limits.upper / limits.scale
        levels = np.nan_to_num(np.where(codes == AT_UPPER, upper, lower), posinf=0.0, neginf=0.0)
        (upper if self._side > 0 else lower)[self._moved] = end / self._scale[-1]
        # The way in which each column outside the basis can move. The loose ones can move either way.
        self._way = np.where(levels == upper, -1.0, 1.0) * (lower < upper) * (codes != BASIC)
        self._loose = np.flatnonzero((codes != BASIC) & (lower < levels) & (levels < upper))
        self._vertex = Vertex(lp.equations(), lower, upper, levels, np.flatnonzero(codes == BASIC))
        self._by_column = self._vertex.equations.T
        self._money = typical(profit * self._scale)
        self._profit = np.append(profit * self._scale / self._money, np.zeros(lp.rows.scale.size))
        self._price = float(self._reduced(self._profit)[self._moved])
        self.endless_price: float | None = None

    def __iter__(self) -> Iterator[Floats]:
        vertex = self._vertex
        self._refresh()
        while True:
            entering, before = self._entering(), vertex.levels[self._moved]
            pivot = None if entering is None else vertex.move(entering, self._way[entering])
            if entering is not None and pivot:
                self._follow(entering, pivot)
            elif not vertex.pivots:  # only fresh figures may end the walk
                self.endless_price = None if entering is None else self._price * self._money / self._scale[-1]
                return
            if not pivot or vertex.pivots == FRESH:
                self._refresh()
            if self._side * (vertex.levels[self._moved] - before) > 0:
                yield vertex.levels[: self._scale.size] * self._scale

    def _reduced(self, gains: Floats) -> Floats:
        """What one unit of each column gains, once the basic ones have made room for it."""
        return gains - self._by_column @ self._vertex.factors.prices(gains[self._vertex.basic])

    def _refresh(self) -> None:
        """Compute the vertex, the margins at the price, and the rate at which each column changes the moved one."""
        self._vertex.refresh()
        margins, self._rates = self._reduced(self._profit), self._reduced(np.eye(1, self._way.size, self._moved)[0])
        self._margins = margins - self._price * self._rates
        self._way[self._loose] = np.sign(self._margins[self._loose])
        if not (self._way * self._margins <= STRAYED * (1 + np.abs(self._profit) + np.abs(margins))).all():
            raise NumericalTrouble("the simplex method has strayed from the best plans")

    def _entering(self) -> int | None:
        """Move the price to where the next column breaks even."""
        self._way[self._loose] = self._side * np.sign(self._rates[self._loose])
        useful = np.flatnonzero(self._way * self._rates * self._side > ZERO)
        if not useful.size:
            return None
        losses, rates = np.maximum(-self._way[useful] * self._margins[useful], 0.0), np.abs(self._rates[useful])
        first = ((losses + SLACK) / rates).argmin()
        change = -self._side * float(losses[first] / rates[first])
        self._price += change
        self._margins -= change * self._rates
        return int(useful[first])

    def _follow(self, entering: int, pivot: Pivot) -> None:
        self._way[entering], self._loose = 0.0, self._loose[self._loose != entering]
        self._way[pivot.leaving] = -pivot.way * (self._vertex.lower[pivot.leaving] < self._vertex.upper[pivot.leaving])
        if pivot.row is not None:
            entries = self._by_column @ pivot.row
            self._margins -= self._margins[entering] * entries
            self._rates -= self._rates[entering] * entries
