import pytest
from pytest import approx

from firmsim import economics
from firmsim.views.narration import narrate
from tests.awkward_firms import SHAPES
from tests.concave_firms import judge_qp, with_curves
from tests.firms import random_lp


def test_lasdon_clears_with_no_mixing():
    record = economics.negotiate("lasdon", mechanism="price-schedules")
    assert (record.status, record.objective, record.prices["milk"]) == ("optimal", approx(110 / 3), approx(1 / 3))
    assert set(record.table("mix")["weight"]) == {1}
    last = record.table("schedules").tail(2)
    assert last["use"].sum() == approx(40)
    assert list(last["marginal_price"]) == approx([1 / 3, 1 / 3])
    assert "milk: its target was to buy 20 t." in str(narrate(record, 1))


@pytest.mark.parametrize(("case", "rounds"), [("blend", 120), ("race_car", 20), ("ampl_multi", 120)])
def test_shortcuts_settle_the_schedules_and_leave_no_excess(case, rounds):
    record, best = economics.negotiate(case, mechanism="price-schedules", max_rounds=rounds), economics.negotiate(case)
    assert (record.status, record.objective) == ("optimal", approx(best.objective, rel=1e-11))
    last = record.table("excess").tail(len(record.prices))
    assert not (last["excess"] * list(record.prices.values())).any()


@pytest.mark.parametrize(("seed", "shape"), [(1, "flat"), (2, "grouped"), (3, "staged")])
def test_random_firms_with_curves_agree_with_the_whole_qp(seed, shape):
    firm = with_curves(SHAPES[shape](random_lp(seed, solvable=True), seed), seed)
    record, (status, optimum, _) = economics.negotiate(firm, mechanism="price-schedules"), judge_qp(firm)
    assert (record.status, record.objective) == (status, approx(optimum, abs=1e-6))


def test_an_infeasible_firm_gets_no_plan():
    record = economics.negotiate("overbooked", mechanism="price-schedules", max_rounds=20)
    assert (record.status, record.plan) == ("stopped", {})
