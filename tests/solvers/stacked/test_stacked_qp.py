from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import firmsim
from firmsim.agents.scaled_firm import ScaledFirm
from firmsim.solvers.qp import Qp
from tests.concave_firms import with_many_divisions


def divisions_of(firm):
    return ScaledFirm(firm).of(list(firm.members[0]))


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_the_sparse_solver_as_prices_change(seed):
    firm = with_many_divisions(seed)
    problem = divisions_of(replace(firm, lower=np.maximum(firm.lower, -50), upper=np.minimum(firm.upper, 50)))
    sparse, rng = Qp(problem.own, problem.activities, problem.rows, problem.worth.root), np.random.default_rng(seed)
    for _ in range(3):
        profit = problem.worth.linear + rng.normal(size=problem.worth.linear.size)
        found, expected = (solver.maximize(profit, np.abs(profit)) for solver in (problem.stacked, sparse))
        worth = replace(problem.worth, linear=profit)
        assert found.status == expected.status
        assert found.status != "optimal" or worth.of(found.levels) == approx(worth.of(expected.levels), rel=1e-9)


def test_the_slopes_tell_how_the_bill_changes():
    problem, prices = divisions_of(firmsim.generate("markets", 5)), np.linspace(1, 4, 10)

    def bill(prices):
        return problem.bills.combine(problem.best_at(prices).levels, 10)

    first, slopes = bill(prices), problem.stacked.slopes(problem.bills, 10)
    falls = [(first - bill(prices + step)) / 1e-4 for step in 1e-4 * np.eye(10)]
    assert slopes.any() and np.array(falls) == approx(slopes, abs=1e-4)


def test_large_divisions_are_left_to_the_sparse_solver():
    def two_with(count):
        owners = {"row_divisions": [None], "activity_divisions": ["a"] * count + ["b"]}
        ones = np.ones(count + 1)
        return divisions_of(firmsim.from_arrays(ones, [ones], row_upper=1, quadratic=-np.diag(ones), **owners))

    assert two_with(20).stacked and not two_with(500).stacked
