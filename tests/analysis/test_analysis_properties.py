"""Seeded random firms, against SciPy on the undivided LP."""

from unittest.mock import Mock

import numpy as np
import pytest

import firmsim
from firmsim import economics
from firmsim.solvers import NumericalTrouble
from firmsim.solvers.vertex_walk import VertexWalk
from tests.seeded_firms import MORE, optimal_firms, plain_firm, profit_with
from tests.support import judge


@pytest.mark.parametrize("walking", [True, False])
def test_a_curve_is_what_solving_again_gives(walking, monkeypatch):
    if not walking:
        monkeypatch.setattr(VertexWalk, "__iter__", Mock(side_effect=NumericalTrouble))
    bends = 0
    for firm, _ in optimal_firms(16):
        item = firm.items[0]
        curve = economics.profit_curve(firm, item)
        supply, objective = curve["supply"].to_numpy(), curve["objective"].to_numpy()
        # A concave curve that meets a chord at both ends and in the middle is that chord.
        for x in [*supply, *(supply[1:] + supply[:-1]) / 2]:
            found = judge(economics.with_supplies(firm, {item: x}))[1]
            assert found == pytest.approx(np.interp(x, supply, objective), abs=1e-6)
        assert (np.diff(curve["price"][:-1]) < -1e-9).all()
        for at, side in ((0, -1), (-1, 1)) if len(curve) > 1 else ():
            beyond = judge(economics.with_supplies(firm, {item: supply[at] + side * 1e-3}))[0]
            assert (beyond == "infeasible") == (curve["kind"].iloc[at] == "edge")
        bends += len(curve) - 2
    assert bends >= 10


def test_a_price_range_is_what_a_little_more_or_less_gives():
    loose, step = 0, 1e-4
    for firm, objective in optimal_firms(16):
        by_quotas = economics.negotiate(firm, mechanism="quotas").prices
        for row, found in zip(firm.item_rows, economics.price_ranges(firm).itertuples(), strict=True):
            shift = step * (np.arange(firm.row_lower.size) == row)
            has_floor = -np.inf < firm.row_lower[row] < firm.row_upper[row] < np.inf  # which stays as the supply moves
            moved = [(firm.row_lower + move * (not has_floor), firm.row_upper + move) for move in (shift, -shift)]
            more, less = (profit_with(firm, *limits) for limits in moved)
            low, high = (more - firm.sign * objective) / step, (firm.sign * objective - less) / step
            assert (found.low, found.high) == pytest.approx((low, high), abs=1e-4)
            assert found.unique == (high - low < 1e-4)
            for price in (found.price, by_quotas.get(found.item, found.price)):
                assert low - 1e-4 <= (max(price, 0) if has_floor else price) <= high + 1e-4
            loose += not found.unique
    assert loose >= 2


def test_accounts_add_up_and_subsidies_make_everyone_break_even():
    for firm, objective in optimal_firms(16):
        books = economics.accounts(firmsim.negotiate(firm)).set_index("division")
        assert books["profit"].sum() == pytest.approx(firm.sign * objective, abs=1e-6)
        assert books["purchases"].sum() == pytest.approx(books["sales"].sum(), abs=1e-6)
        assert (books[["revenue", "cost", "purchases", "sales"]] >= 0).all(axis=None)
        assert list(books["after_subsidy"]) == pytest.approx(
            [0] * len(firm.divisions) + [firm.sign * objective], abs=1e-6
        )


def test_no_lie_pays_under_groves_whatever_the_others_say():
    lies = [economics.Padding(0.4), economics.Padding(-0.5), economics.Hiding(0.3), economics.Hiding(0.5, "row1")]
    pays_in_profit = 0
    for seed in range(12 * MORE):
        firm = plain_firm(seed)
        others = {"d1": lies[seed % 5]} if seed % 5 < 4 else {}
        truthful, *lying = (
            economics.pay(firmsim.negotiate(firm, behaviours=others | {"d0": behaviour})).iloc[0]
            for behaviour in (economics.Honest(), *lies)
        )
        assert all(pay["groves"] <= truthful["groves"] + 1e-7 for pay in lying), seed
        pays_in_profit += any(pay["profit"] > truthful["profit"] + 1e-6 for pay in lying)
    assert pays_in_profit >= 2
