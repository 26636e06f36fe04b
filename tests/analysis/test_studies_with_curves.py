from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import firmsim
from firmsim import economics
from firmsim.solvers import NumericalTrouble
from firmsim.solvers.piece_walk import PieceWalk
from tests.awkward_firms import SHAPES
from tests.concave_firms import engine_firm, judge_qp, with_curves
from tests.firms import random_lp


@pytest.mark.parametrize(("name", "profits"), [("race_car", [8e6, 4e6, 0]), ("copiers", [40_000, 120_000, 0])])
def test_accounts_follow_the_curves_and_bear_the_fixed_costs(name, profits):
    record = firmsim.negotiate(name)
    assert list(economics.accounts(record)["profit"]) == approx(profits)
    assert list(economics.pay(record)["groves"]) == approx([sum(profits)] * 2)


def test_owens_allocation_needs_the_optimum_along_the_curves():
    firm = economics.what_if("race_car", {"shared.engines.supply": 600, "divisions.assembly.owns": {"engines": 600}})
    shares = economics.owen_allocation(economics.negotiate(firm, mechanism="tatonnement"))
    assert list(shares["allocation"]) == approx([2 * 1800**2, 2400**2 + 600 * 7200, 0], abs=1e-3)
    with pytest.raises(firmsim.InputError, match="best plan"):
        economics.owen_allocation(economics.negotiate(firm, mechanism="fixed-prices", prices={"engines": 9000}))


def test_a_price_is_unique_on_a_curve_and_has_a_range_where_both_sides_are_held():
    assert economics.price_ranges("race_car")[["low", "high"]].values.tolist() == [approx([8000, 8000])]
    limits = {
        'divisions."engine works".activities."make engines".max': 1000,
        "divisions.assembly.activities.sell cars.max": 1000,
    }
    ranges = economics.price_ranges(economics.what_if("race_car", limits))
    assert ranges[["low", "high"]].values.tolist() == [approx([4000, 10000])]


def test_the_profit_curve_has_exact_breakpoints_and_is_drawn_as_a_curve():
    curve = economics.profit_curve("race_car", "engines", 0, 8000)
    assert curve[["supply", "objective"]].to_numpy() == approx(np.array([[0, 12e6], [6000, 36e6], [8000, 36e6]]))
    assert curve[["price", "end_price"]].to_numpy()[:2] == approx(np.array([[8000, 0], [0, 0]]))
    x, y = economics.plots.profit_curve(curve, Figure()).lines[0].get_data()
    assert np.interp(3000, x, y) == approx(30e6, rel=1e-3)


@pytest.mark.parametrize("seed", range(2, 8))
@pytest.mark.parametrize("walking", [True, False])
def test_random_profit_curves_agree_with_the_whole_qp(seed, walking, monkeypatch):
    if not walking:
        monkeypatch.setattr(PieceWalk, "__iter__", Mock(side_effect=NumericalTrouble))
    firm = with_curves(SHAPES["flat"](random_lp(seed, solvable=True), seed), seed)
    curve = economics.profit_curve(firm, firm.items[0])
    assert len(curve) > 1
    for row, following in zip(curve.itertuples(), curve["supply"][1:], strict=False):
        half = (following - row.supply) / 2
        middle = row.objective + firm.sign * half * (3 * row.price + row.end_price) / 4
        optimum = judge_qp(economics.with_supplies(firm, {firm.items[0]: row.supply + half}))[1]
        assert middle == approx(optimum, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("mechanism", ["offers", "tatonnement", "price-schedules"])
def test_padding_pads_a_rising_cost(mechanism):
    record = economics.negotiate(engine_firm(), mechanism=mechanism, behaviours={"works": economics.Padding(0.5)})
    assert (record.prices["engines"], record.objective, record.reported_objective) == approx((9000, 11.25e6, 9e6))
    assert record.rounds["true_objective"].iloc[-1] == approx(11.25e6)
    assert list(economics.pay(record)["groves"]) == approx([11.25e6, 9e6])


def test_the_true_worth_of_a_groups_offers_follows_the_curves():
    firm = with_curves(SHAPES["grouped"](random_lp(2, solvable=True), 2), 2)
    liars = {unit.name: "padding" for at, unit in enumerate(firm.units) if at and not firm.members[at]}
    record = firmsim.negotiate(replace(firm, opening=()), behaviours=liars)
    assert record.objective != approx(record.reported_objective)
    assert record.rounds["true_objective"].iloc[-1] == approx(record.objective)


def test_a_sweep_varies_a_curve():
    table = economics.sweep("double_markup", {"divisions.shop.activities.sell.price": ["12 - q", "14 - q"]}, workers=1)
    assert list(table["objective"]) == approx([16, 25])


def test_a_buyer_with_a_demand_curve_can_hide_its_need():
    """Free engines would draw orders of 6,000. Admitting 1,500 of them brings the price down to 6,000."""
    lies = economics.lie_curve("race_car", "assembly", item="engines", sizes=[0, 0.75])
    assert list(lies["objective"]) == approx([12_000_000, 11_250_000])
    assert list(lies["profit"]) == approx([4_000_000, 10_500 * 1500 - 6000 * 1500])
