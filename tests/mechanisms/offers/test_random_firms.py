"""Random firms against SciPy on the undivided LP."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import firmsim
from tests.audit import assert_plan_is_feasible, assert_prices_support_the_optimum, assert_rounds_hold
from tests.awkward_firms import verdict
from tests.firms import in_other_units, in_random_groups, in_random_stages, random_firm, random_lp, seeds
from tests.support import judge

RULES = st.fixed_dictionaries({"accept": st.sampled_from(["all", "best"]), "forget": st.booleans()})


def assert_agrees(record, status, optimum):
    assert record.status == status, record.message
    if status == "optimal":
        assert record.objective == approx(optimum, abs=1e-7)
        assert_plan_is_feasible(record)
        assert_prices_support_the_optimum(record)


def test_the_random_firms_have_all_three_outcomes():
    outcomes = Counter(judge(random_firm(seed))[0] for seed in range(60))
    assert min(outcomes[status] for status in ("optimal", "infeasible", "unbounded")) >= 5


@settings(max_examples=70)
@given(seeds, st.booleans(), RULES, st.booleans())
def test_every_round_holds_and_the_answer_agrees(seed, solvable, rules, steady):
    firm = random_firm(seed, solvable=solvable)
    status, optimum = judge(firm)
    record = firmsim.negotiate(firm, steady=steady, **rules)
    assert_agrees(record, status, optimum)
    assert_rounds_hold(record, optimum)


@settings(max_examples=100)
@given(seeds, st.booleans(), RULES)
def test_the_answer_does_not_depend_on_the_units(seed, solvable, rules):
    firm = random_firm(seed, solvable=solvable)
    status, optimum = judge(firm)
    rescaled, money = in_other_units(firm, seed)
    record = firmsim.negotiate(rescaled, **rules)
    assert record.status == status
    if status == "optimal":
        assert record.objective / money == approx(optimum, rel=1e-7, abs=1e-6)


@settings(max_examples=60)
@given(seeds, st.booleans(), st.sampled_from(["upper", "row_upper"]), st.sampled_from([1e6, 1e9]))
def test_a_vast_limit_written_for_none_is_heeded(seed, solvable, limit, vast):
    lp = random_lp(seed, solvable=solvable)
    firm = firmsim.from_arrays(**lp | {limit: np.minimum(lp[limit], vast)})
    status, optimum = judge(firm)
    record = firmsim.negotiate(firm)
    assert record.status == status
    if status == "optimal":
        assert record.objective == approx(optimum, rel=1e-6, abs=1e-6)


# The last seeds are of firms that once gave a wrong answer, stopped or never ended.
@pytest.mark.parametrize("some", [range(40), range(40, 80), [432, 693, 2140, 5518, 9330, 9679, 15398, 19977, 19983]])
def test_awkward_firms_agree(some):
    assert [found for found in map(verdict, some) if found[0] in ("wrong", "stopped")] == []


@settings(max_examples=50)
@given(seeds, st.booleans(), st.integers(1, 3), st.integers(0, 3))
def test_the_speed_ups_of_large_firms_change_no_answer(seed, solvable, pools, survey):
    firm = random_firm(seed, most=8, solvable=solvable)
    assert_agrees(firmsim.negotiate(firm, steady=True, forget=True, pools=pools, survey=survey), *judge(firm))


@settings(max_examples=60)
@given(seeds, st.booleans())
def test_a_leading_division_changes_no_answer_and_every_mix_stays_exact(seed, solvable):
    firm = random_firm(seed, solvable=solvable)
    assume(len(firm.divisions) > 1)
    status, optimum = judge(firm)
    record = firmsim.negotiate(firm, lead=True)
    assert_agrees(record, status, optimum)
    assert_rounds_hold(record, optimum)


@pytest.mark.parametrize("arranged", [in_random_groups, in_random_stages])
@settings(max_examples=50)
@given(seeds, st.booleans(), st.sampled_from(["sweep", "full"]))
def test_groups_and_stages_have_the_flat_optimum(arranged, seed, solvable, inner):
    lp = random_lp(seed, solvable=solvable)
    assert_agrees(firmsim.negotiate(arranged(lp, seed), inner=inner), *judge(firmsim.from_arrays(**lp)))


@settings(max_examples=50)
@given(seeds, st.sampled_from([lambda lp, _: firmsim.from_arrays(**lp), in_random_groups, in_random_stages]))
def test_both_ways_to_the_final_plan_are_equally_good(seed, arranged):
    firm = arranged(random_lp(seed, solvable=True), seed)
    mixed, delivered = (firmsim.negotiate(firm, final_plan=way) for way in ("mix", "bills"))
    assert delivered.objective == approx(mixed.objective)
    assert_plan_is_feasible(mixed)
    assert_plan_is_feasible(delivered)
