"""A start for the undivided LP of a large firm, from prices that are nearly right.

From nothing, the simplex method takes a time that grows with the square of the number of divisions. But at nearly right
prices nearly every division's own best basis is part of the firm's, and only a few pivots for each shared item are
left. The start decides how long the solve takes, and never its answer.
"""

from contextlib import suppress

import numpy as np
import scipy.sparse as sp

from firmsim.firm import Firm, Floats
from firmsim.firm.vectors import columns_of
from firmsim.solvers import Limits, NumericalTrouble
from firmsim.solvers.basis_lp import AT_LOWER, BASIC, Basis, BasisLp

BATCH = 1000  # activities; the divisions are solved a few at a time


def warm_lp(
    firm: Firm, matrix: sp.sparray, columns: Limits, rows: Limits, profit: Floats, prices: Floats | None
) -> BasisLp:
    """The LP of the firm's activities and rows, and of any that follow them. `prices` has one for every row."""
    lp = BasisLp(columns_of(matrix), columns, rows)
    if prices is None or len(firm.activity_names) <= BATCH:
        return lp
    limits = np.where(prices > 0, rows.upper, rows.lower)
    prices = np.where(np.isfinite(limits), np.nan_to_num(prices), 0.0)
    margins, gross = profit - prices @ matrix, np.abs(profit) + np.abs(prices) @ abs(matrix)
    priced = np.flatnonzero(prices)
    with suppress(NumericalTrouble):
        lp.start_from(_own_bases(firm, sp.csc_array(matrix), columns, rows, margins, gross))
        # With the priced items used up, the charges for them are a constant, and those bases break only shared rows.
        lp.set_rows(priced, limits[priced], limits[priced])
        lp.maximize(margins, gross)
    lp.set_rows(priced, rows.lower[priced], rows.upper[priced])
    return lp


def _own_bases(
    firm: Firm, matrix: sp.csc_array, columns: Limits, rows: Limits, margins: Floats, gross: Floats
) -> Basis:
    basis = Basis(np.full(margins.size, AT_LOWER), np.full(rows.scale.size, BASIC))
    batch = np.bincount(firm.activity_owner, minlength=len(firm.units)).cumsum() // BATCH
    of_activities, of_rows = batch[firm.activity_owner], batch[firm.row_owner]
    of_rows[firm.item_rows] = -1
    for number in np.unique(of_activities):
        its, own = np.flatnonzero(of_activities == number), np.flatnonzero(of_rows == number)
        lp = BasisLp(columns_of(matrix[:, its][own]), columns.take(its), rows.take(own))
        lp.maximize(margins[its], gross[its])
        basis.columns[its], basis.rows[own] = lp.basis
    return basis
