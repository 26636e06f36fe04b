"""What a large firm switches on. Its speed is a matter for the benchmarks."""

import runpy
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import firmsim
from firmsim.mechanisms.settings import Settings
from tests.audit import assert_plan_is_feasible, assert_prices_support_the_optimum
from tests.support import CASES, judge, needs_cases


def many_small_divisions(count, seed=0):
    rng = np.random.default_rng(seed)
    matrix = np.vstack([rng.uniform(0, 4, (3, 2 * count)), np.kron(np.eye(count), [[1, 1]])])
    supplies = np.concatenate([count * rng.uniform(4, 6, 3), rng.uniform(2, 8, count)])
    return firmsim.from_arrays(
        rng.uniform(1, 9, 2 * count), matrix, row_upper=supplies, row_divisions=[None] * 3 + list(range(count))
    )


@pytest.fixture(scope="module")
def large():
    return firmsim.negotiate(many_small_divisions(600), workers=1)


def test_a_small_firm_keeps_the_textbook_negotiation():
    chosen = Settings().for_firm(firmsim.load("ampl_multi"))
    assert not any([chosen.steady, chosen.forget, chosen.pools, chosen.survey, chosen.gap])


def test_the_record_names_what_was_switched_on(large):
    assert {name: large.settings[name] for name in ("steady", "forget", "pools", "survey", "gap")} == {
        "steady": True,
        "forget": True,
        "pools": 300,
        "survey": 100,
        "gap": 1e-7,
    }
    assert len(large.tables()["survey_rounds"]) > 1
    prices = large.table("prices")
    assert (prices["price"] != prices["exact_price"]).any()


def test_the_final_prices_are_true_and_each_division_has_its_subsidy(large):
    firm = large.firm
    assert large.objective == approx(judge(firm)[1], rel=1e-7)
    assert_plan_is_feasible(large)
    assert_prices_support_the_optimum(large)
    assert list(large.subsidies) == list(firm.divisions)
    worth = np.dot(list(large.prices.values()), firm.row_upper[:3])
    assert worth - sum(large.subsidies.values()) == approx(large.objective, rel=1e-7)
    weights = large.table("mix").merge(large.table("offers")[["offer", "division"]])
    totals = weights.groupby(["round", "division"])["weight"].sum()
    assert totals.to_numpy() == approx(np.ones(600 * len(large.rounds)))


def test_each_can_be_switched_off(large):
    plain = firmsim.negotiate(large.firm, steady=False, forget=False, pools=0)
    assert plain.objective == approx(large.objective, rel=1e-7)
    assert plain.table("prices").eval("price == exact_price").all()
    assert plain.survey is None and plain.table("offers")["forgotten"].isna().all()


@pytest.mark.long
@pytest.mark.parametrize(("family", "count"), [("conglomerate", 70), ("seasons", 12), ("freight", 30)])
def test_the_record_does_not_depend_on_the_workers(family, count, tmp_path):
    firm = firmsim.generate(family, count)
    for workers in (1, 3):
        record = firmsim.negotiate(firm, workers=workers, steady=True)
        record.save(tmp_path / str(workers))
    assert (tmp_path / "1").read_bytes() == (tmp_path / "3").read_bytes()
    assert record.objective == approx(judge(firm)[1], rel=1e-7)


def test_one_odd_division_among_many_is_found():
    firm = many_small_divisions(40)
    lower = firm.row_lower.copy()
    lower[20] = 1
    upper = firm.upper.copy()
    upper[firm.activities_of("17")] = 0.25
    record = firmsim.negotiate(replace(firm, row_lower=lower, upper=upper))
    assert record.message.startswith("Division '17' contradicts itself")


@needs_cases
@pytest.mark.parametrize("family", ["conglomerate", "seasons", "freight"])
def test_the_families_are_those_of_the_reference_generator(family, tmp_path):
    tool = runpy.run_path(str(CASES.parent / "tools" / "make_firm.py"))
    tool["write"](tool[family](3, np.random.default_rng(5)), tmp_path / "firm")
    theirs, ours = firmsim.load(tmp_path / "firm.mps"), firmsim.generate(family, 3, seed=5)
    assert abs(theirs.matrix - ours.matrix).max() < 1e-12
    for name in ("objective", "upper", "row_lower", "row_upper", "row_owner", "activity_owner"):
        assert getattr(ours, name) == approx(getattr(theirs, name))


@needs_cases
@pytest.mark.filterwarnings("ignore::firmsim.InputWarning")
def test_steadied_prices_give_way_when_the_shortfall_stalls():
    """With steadied prices alone, this LP has no feasible mix after 80 rounds."""
    model = firmsim.Negotiation(CASES / "hard" / "scrs8.mps.gz", steady=True, max_rounds=40)
    model.run()
    rounds = model.history.rounds
    assert rounds[0].profit_weight and not all(held.profit_weight for held in rounds)
    assert rounds[-1].feasible
