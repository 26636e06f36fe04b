"""The short cuts that large firms take, on firms small enough to be solved again and again."""

from unittest.mock import Mock

import numpy as np
import pytest
from pytest import approx

import firmsim
from firmsim import economics
from firmsim.analysis import supply_tracer, warm_start
from firmsim.analysis.what_if import supplies_of
from firmsim.firm.families import generate
from firmsim.solvers import Lp
from firmsim.solvers.parametric import ParametricProgram
from firmsim.solvers.pivots import FRESH
from tests.awkward_firms import awkward
from tests.concave_firms import judge_qp
from tests.support import judge


@pytest.fixture(autouse=True)
def every_firm_is_large(monkeypatch):
    monkeypatch.setattr(warm_start, "BATCH", 3)
    monkeypatch.setattr(supply_tracer, "MANY_DIVISIONS", 2)


@pytest.fixture
def solves(monkeypatch):
    made, maximize = [], Lp.maximize
    monkeypatch.setattr(Lp, "maximize", lambda *given, **named: made.append(1) or maximize(*given, **named))
    return made


def test_a_long_curve_is_right_and_takes_no_lp_for_a_breakpoint(monkeypatch):
    monkeypatch.setattr(supply_tracer.SupplyTracer, "_by_chords", Mock(side_effect=AssertionError))
    firm, lines = generate("conglomerate", 5), []
    curve = economics.profit_curve(firm, "shared0", watch=lines.append)
    supply, objective = curve["supply"].to_numpy(), curve["objective"].to_numpy()
    assert len(curve) > FRESH and "points of the curve found" in lines[-1]
    for x in [*supply[::9], *(supply[1:] + supply[:-1])[::9] / 2]:
        assert judge(economics.with_supplies(firm, {"shared0": x}))[1] == approx(np.interp(x, supply, objective), 1e-9)
    part = economics.profit_curve(firm, "shared0", supply[10], supply[20])
    assert part["objective"].to_numpy() == approx(objective[10:21], 1e-9)


def test_a_long_curve_of_a_concave_firm_is_right_and_takes_no_qp_for_a_piece(monkeypatch):
    monkeypatch.setattr(ParametricProgram, "pieces", Mock(side_effect=AssertionError))
    firm = generate("markets", 10)
    curve = economics.profit_curve(firm, "shared0")
    assert len(curve) > FRESH
    for row, following in zip(curve[::9].itertuples(), curve["supply"][1::9], strict=False):
        half = (following - row.supply) / 2
        optimum = judge_qp(economics.with_supplies(firm, {"shared0": row.supply + half}))[1]
        assert row.objective - half * (3 * row.price + row.end_price) / 4 == approx(optimum, 1e-8)


def test_unique_prices_take_no_lp_each(solves):
    record = firmsim.negotiate(generate("conglomerate", 5))
    solves.clear()
    ranges = economics.price_ranges(record)
    assert len(solves) < len(ranges) / 2
    assert list(ranges["low"]) == list(ranges["high"]) == approx(list(record.prices.values()), abs=1e-6)


def test_the_ranges_of_named_items_of_a_degenerate_network_are_what_solving_again_gives():
    firm, step = generate("freight", 2), 1e-3
    record = firmsim.negotiate(firm)
    items = [item for item, price in record.prices.items() if price > 1e-6][:4]
    ranges = economics.price_ranges(record, items)
    assert list(ranges["item"]) == items and not ranges["unique"].all()
    for row in ranges.itertuples():
        moved = ({row.item: supplies_of(firm)[row.item] + move} for move in (step, -step))
        more, less = (judge(economics.with_supplies(firm, supplies))[1] for supplies in moved)
        assert (row.low, row.high) == approx(
            np.array([record.objective - more, less - record.objective]) / step, abs=1e-4
        )


def test_a_level_of_a_billion_hides_no_limit_that_the_plan_reaches():
    ranges = economics.price_ranges(awkward(369)[0], ["row3", "row5"])
    assert ranges[["low", "high"]].values.tolist() == [approx([1.75, 2]), approx([3.75, 4])]
