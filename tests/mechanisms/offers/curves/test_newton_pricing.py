from dataclasses import replace

from pytest import approx

import firmsim
from tests.audit import assert_rounds_hold
from tests.concave_firms import concave_verdict, judge_qp, undivided

MARKETS = firmsim.generate("markets", 40)


def test_a_smooth_firm_needs_few_rounds():
    record = firmsim.negotiate(MARKETS)
    assert (record.status, record.objective) == ("optimal", approx(judge_qp(MARKETS)[1], rel=1e-7))
    assert len(record.rounds) <= 6
    assert_rounds_hold(record, judge_qp(MARKETS)[1], own_prices=False)


def test_with_no_gap_allowed_the_levels_are_exact():
    record = firmsim.negotiate(MARKETS, gap=0, max_rounds=12)
    assert (record.status, record.levels) == ("optimal", approx(firmsim.negotiate(undivided(MARKETS)).levels, abs=1e-4))


def test_steadied_prices_take_over_where_the_curves_are_faint():
    firm = replace(MARKETS, quadratic=MARKETS.quadratic * 1e-4)
    record = firmsim.negotiate(firm, max_rounds=25)
    assert (record.status, record.objective) == ("optimal", approx(judge_qp(firm)[1], rel=2e-7))


def test_a_smooth_firm_can_be_infeasible():
    supplies = MARKETS.row_upper.copy()
    supplies[MARKETS.rows_of(0)[0]] = -5
    record = firmsim.negotiate(replace(MARKETS, row_upper=supplies))
    assert (record.status, list(record.shortfalls.values())) == ("infeasible", approx([5]))


def test_firms_with_many_divisions_agree_with_the_whole_qp():
    """The last three have limits that cannot all bind, which invite vast duals."""
    verdicts = [concave_verdict(seed, many=True) for seed in (*range(7), 20, 134, 145)]
    assert {status for status, _ in verdicts} == {"optimal", "unbounded", "infeasible"}, verdicts
