"""A firm that is mostly one division."""

import numpy as np
import pytest
import scipy.sparse as sp
from pytest import approx

import firmsim
from firmsim.mechanisms.settings import Settings
from firmsim.views.narration import explanation
from tests.audit import assert_plan_is_feasible, assert_prices_support_the_optimum
from tests.support import CASES, judge, needs_cases


def lopsided(rows=80, activities=500):
    rng = np.random.default_rng(0)
    own = sp.block_diag([rng.uniform(0, 1, (rows, activities)) ** 6, np.ones((1, 4)), np.ones((1, 4))])
    matrix = sp.vstack([rng.uniform(0, 1, (10, activities + 8)) ** 2, own])
    divisions = [None] * 10 + ["main"] * rows + ["east", "west"]
    limits = np.concatenate([np.full(10, 2.0), np.ones(rows + 2)])
    return firmsim.from_arrays(rng.uniform(1, 2, activities + 8), matrix, row_upper=limits, row_divisions=divisions)


def test_the_largest_division_leads_and_saves_most_rounds():
    firm = lopsided()
    led, plain = firmsim.negotiate(firm), firmsim.negotiate(firm, lead=False)
    assert led.settings["lead"] and not plain.settings["lead"]
    assert led.objective == approx(judge(firm)[1], rel=1e-8)
    assert_plan_is_feasible(led)
    assert_prices_support_the_optimum(led)
    assert 3 * len(led.rounds) < len(plain.rounds)


@pytest.mark.parametrize("options", [{"steady": True}, {"steady": False}, {"accept": "best"}, {"final_plan": "bills"}])
def test_a_choice_of_the_user_s_own_keeps_the_leader_out(options):
    assert not Settings(**options).for_firm(lopsided()).lead


def test_a_textbook_firm_has_no_leader_unless_asked_and_then_the_story_says_so():
    assert not firmsim.negotiate("steelco").settings["lead"]
    record = firmsim.negotiate("steelco", lead=True)
    assert record.objective == approx(1040)
    assert "The largest division leads" in explanation(record)


@pytest.mark.parametrize(
    ("case", "options", "words"),
    [
        ("steelco", {"steady": True}, "cannot go with steadying"),
        ("steelco", {"accept": "best"}, "accept must be 'all'"),
        ("steelco", {"behaviours": {"north": "silent"}}, "cannot go with managers of your own or with behaviours"),
        ("race_car", {}, "no groups, stages, recipes, curves or whole numbers"),
    ],
)
def test_a_leader_that_cannot_work_is_refused(case, options, words):
    with pytest.raises(firmsim.InputError, match=words):
        firmsim.negotiate(case, lead=True, **options)


@pytest.mark.long
@needs_cases
@pytest.mark.filterwarnings("ignore::firmsim.InputWarning")
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("pilot4", -2581.1392589), ("pilot4i", None), ("bnl1", 1977.6295615), ("80bau3b", 987224.19241)],
)
def test_public_lps_end_in_few_rounds(name, optimum):
    record = firmsim.negotiate(CASES / "hard" / f"{name}.mps.gz", max_rounds=150)
    assert record.status == ("infeasible" if optimum is None else "optimal")
    assert optimum is None or record.objective == approx(optimum)
