"""A division's own problem with fractions allowed: an LP, or with curves a QP."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from firmsim.firm import Floats
from firmsim.firm.vectors import Vectors
from firmsim.firm.worth import Worth
from firmsim.solvers import Limits, Lp, Solution
from firmsim.solvers.qp import Qp
from firmsim.solvers.stacked.stacked_qp import StackedQp


@dataclass(frozen=True, eq=False)
class ContinuousProblem:
    worth: Worth
    own: Vectors  # each activity's entries in `rows`
    bills: Vectors  # each activity's entries in the items of the units above, by item number
    activities: Limits
    rows: Limits

    def margins(self, prices: Floats, weight: float = 1.0) -> tuple[Floats, Floats]:
        """What the first unit of each activity earns at these prices, and the sum of the magnitudes of the terms."""
        charge, gross = self.bills.dot(prices)
        profit = weight * self.worth.linear
        return profit - charge, np.abs(profit) + gross

    def best_at(self, prices: Floats, weight: float = 1.0, price_level: float = 0.0) -> Solution:
        """The best plan, or a ray that gains without limit. Each call starts from the answer to the last."""
        solver = self._qp if weight and self.worth.quadratic is not None else self.lp
        return solver.maximize(*self.margins(prices, weight), price_level)

    @cached_property
    def _qp(self) -> Qp | StackedQp:
        return Qp(self.own, self.activities, self.rows, self.worth.root)

    @cached_property
    def lp(self) -> Lp:
        return Lp(self.own, self.activities, self.rows)
