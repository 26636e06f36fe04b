"""A division's own problem, and the one way to solve it at given prices."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from firmsim.agents.continuous_problem import ContinuousProblem
from firmsim.agents.lumpy_problem import LumpyProblem
from firmsim.firm import Floats, Ints
from firmsim.solvers import Solution
from firmsim.solvers.qp import Qp
from firmsim.solvers.stacked.stacked_qp import StackedQp, fits


@dataclass(frozen=True, eq=False)
class UnitProblem(ContinuousProblem):
    """Maximize `weight * worth - prices · bills` within the limits of `rows` and `activities`, (21) and (44).

    It holds one unit, or several side by side. `dataclasses.replace` gives the same problem with other limits.
    """

    units: tuple[int, ...]
    activity_start: Ints  # where each unit's activities begin
    row_start: Ints
    row_items: Ints  # the item number of each row, for a unit that coordinates
    whole: NDArray[np.bool_] | None = None  # the activities of a lumpy unit that must be whole numbers

    @property
    def lumpy_with_curves(self) -> bool:
        """Then the plans between its offers are not its own, and its mix must not be valued along the curves."""
        return self.whole is not None and self.worth.quadratic is not None

    def best_at(self, prices: Floats, weight: float = 1.0, price_level: float = 0.0) -> Solution:
        """The best plan, whole where it must be, or a ray that gains without limit."""
        if self.whole is not None:
            return self._lumpy.best_at(prices, weight, price_level)
        return super().best_at(prices, weight, price_level)

    @cached_property
    def stacked(self) -> StackedQp | None:
        """The quick solver, for several small divisions with curves and no cross terms."""
        quadratic = self.worth.quadratic
        if quadratic is None or len(self.units) < 2 or quadratic.nnz > np.count_nonzero(quadratic.diagonal()):
            return None
        if not fits(*(starts := (self.activity_start, self.row_start))):
            return None
        return StackedQp(self.own, self.activities, self.rows, -quadratic.diagonal(), *starts)

    @cached_property
    def _qp(self) -> Qp | StackedQp:
        return self.stacked or super()._qp

    @cached_property
    def _lumpy(self) -> LumpyProblem:
        assert self.whole is not None
        return LumpyProblem(ContinuousProblem(self.worth, self.own, self.bills, self.activities, self.rows), self.whole)
