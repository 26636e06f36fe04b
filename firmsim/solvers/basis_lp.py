"""An LP that can start from a given basis, and go on from its last one when the limits of its rows change."""

from typing import NamedTuple

import highspy
import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import SuperLU, splu

from firmsim.firm import Floats, Ints
from firmsim.solvers.lp import _DUAL, Lp, NumericalTrouble
from firmsim.solvers.lp_limits import Limits

AT_LOWER, BASIC, AT_UPPER = 0, 1, 2  # HiGHS's codes. It has one more, for a free column that rests at 0.
_STATUSES = [highspy.HighsBasisStatus(code) for code in range(5)]
_DEVEX = 1


class Basis(NamedTuple):
    """The code of each column and of each row."""

    columns: Ints
    rows: Ints


class BasisLp(Lp):
    @property
    def basis(self) -> Basis:
        found = self._highs.getBasis()
        if not found.valid:
            raise NumericalTrouble("HiGHS ended an LP without a basis")
        return Basis(*(np.fromiter(map(int, codes), int) for codes in (found.col_status, found.row_status)))

    def start_from(self, basis: Basis) -> None:
        given = highspy.HighsBasis()
        given.col_status, given.row_status = ([_STATUSES[code] for code in codes.tolist()] for codes in basis)
        self._check(self._highs.setBasis(given))
        self._restart()

    def set_rows(self, places: Ints, lower: Floats, upper: Floats) -> None:
        scale = self.rows.scale[places]
        self._check(self._highs.changeRowsBounds(places.size, places, lower / scale, upper / scale))
        self.rows = Limits(self.rows.lower.copy(), self.rows.upper.copy(), self.rows.scale)
        self.rows.lower[places], self.rows.upper[places] = lower, upper
        self._restart()

    def equations(self) -> sp.csc_array:
        """In natural units, the matrix that takes the levels of the columns and the sums of the rows to 0."""
        values, count = self._scaled(self.matrix, self.columns)[0], self.rows.scale.size
        matrix = sp.csc_array((values, self.matrix.index, self.matrix.start), shape=(count, len(self.matrix)))
        return sp.hstack([matrix, -sp.eye_array(count)], format="csc")

    def _restart(self) -> None:
        """The basis may now break a limit. HiGHS's usual choice of a pivot would first spend a solve on every row."""
        self._feasible, self._cone = False, None
        self._set({"simplex_strategy": _DUAL, "simplex_dual_edge_weight_strategy": _DEVEX})


class BasisFactors:
    """Solves with the basic columns. Factoring their transpose puts the shared rows last, where they fill in least."""

    def __init__(self, basic_columns: sp.csc_array) -> None:
        try:
            self._factors: SuperLU = splu(sp.csc_array(basic_columns.T), relax=1, panel_size=1)
        except (RuntimeError, ValueError) as error:
            raise NumericalTrouble("a basis is singular") from error

    def levels(self, sums: Floats) -> Floats:
        """The levels of the basic columns that give these sums."""
        return self._factors.solve(sums, "T")

    def prices(self, profits: Floats) -> Floats:
        """The prices of the rows at which the basic columns, with these profits, break even."""
        return self._factors.solve(profits)
