"""An LP so large that it may start afresh, with presolve."""

import numpy as np
import pytest
import scipy.sparse as sp
from pytest import approx

from firmsim.firm.vectors import Vectors, columns_of
from firmsim.solvers import Limits, Lp
from firmsim.solvers.lp import HUGE

PAIRS = HUGE // 2


def pairs(lower, upper, most=np.inf):
    """Each row adds up two columns of its own."""
    matrix = columns_of(sp.csc_array(sp.kron(sp.eye_array(PAIRS), np.ones((1, 2)))))
    ones = np.ones(2 * PAIRS)
    return Lp(matrix, Limits(0 * ones, most * ones, ones), Limits(*np.outer([lower, upper, 1], ones[:PAIRS])))


def test_each_new_profit_gets_its_optimum_and_its_prices():
    lp, rng = pairs(1, 3), np.random.default_rng(0)
    profit = rng.uniform(1, 2, (PAIRS, 2))
    for change in (0, 1e-3, 1, 0):  # a small change goes on from the basis, and a great one starts afresh
        profit = profit + change * rng.uniform(0, 1, profit.shape)
        found = lp.maximize(profit.ravel())
        assert found.levels @ profit.ravel() == approx(3 * profit.max(axis=1).sum())
        assert found.duals == approx(profit.max(axis=1))


@pytest.mark.parametrize(("limits", "status"), [((3, 4, 1), "infeasible"), ((1, np.inf), "unbounded")])
def test_an_lp_with_no_optimum_says_why(limits, status):
    assert pairs(*limits).maximize(np.ones(2 * PAIRS)).status == status


def test_the_same_profit_is_solved_again_once_the_lp_has_changed():
    one = np.ones(1)
    lp = Lp(Vectors.singles(np.zeros(2, dtype=np.int32)), Limits.nonnegative(np.ones(2)), Limits(-one, 5 * one, one))
    assert lp.maximize(np.array([2.0, 1.0])).levels == approx([5, 0])
    assert lp.maximize(np.array([2.0, 1.0])).levels == approx([5, 0])
    lp.set_upper(np.zeros(1, dtype=np.int32), 3 * one)
    assert lp.maximize(np.array([2.0, 1.0])).levels == approx([3, 2])
    lp.add_columns(Vectors.singles(np.zeros(1, dtype=np.int32), -1.0), Limits(0 * one, 4 * one, one))
    assert lp.maximize(np.array([2.0, 1.0, 0.0])).levels == approx([3, 6, 4])
    lp.delete_columns(np.array([2], dtype=np.int32))
    assert lp.maximize(np.array([2.0, 1.0])).levels == approx([3, 2])
