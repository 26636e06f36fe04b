import csv
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import firmsim
from tests.audit import assert_rounds_hold
from tests.concave_firms import concave_verdict, judge_qp, undivided, with_curves
from tests.firms import random_firm
from tests.support import CASES, needs_cases

FOLDER = CASES / "concave"
ROWS = list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines())) if CASES.is_dir() else [{}]


def race_car(**more):
    """Cars earn 12,000 q - q², and engines cost 2 q²."""
    owners = {"row_divisions": [None], "activity_divisions": ["cars", "engines"]}
    return firmsim.from_arrays([12000, 0], [[1, -1]], row_upper=[0], quadratic=np.diag([-2, -4]), **owners | more)


@needs_cases
@pytest.mark.parametrize("options", [{}, {"accept": "best"}, {"forget": True}, {"steady": True}], ids=str)
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.get("file"))
def test_the_published_cases_come_out_to_six_digits(row, options):
    record = firmsim.negotiate(FOLDER / row["file"], **options)
    prices = {name: float(price) for name, price in (pair.split("=") for pair in row["prices"].split(";"))}
    assert (record.status, record.objective) == ("optimal", approx(float(row["objective"]), rel=1e-9))
    assert record.prices == approx(prices, rel=1e-7)
    assert record.levels == approx(judge_qp(record.firm)[2], rel=1e-6, abs=1e-5)
    assert len(record.rounds) <= 12
    assert_rounds_hold(record, record.objective, own_prices=False)


def test_the_first_rounds_are_the_textbooks_and_the_last_are_exact():
    record = firmsim.negotiate(race_car())
    assert record.table("prices")["price"].tolist() == approx([0, 6000, 9000, 7500, 8250, 8000, 8000])
    assert record.plan == {"cars": {"x1": 2000}, "engines": {"x2": 2000}}
    assert (record.objective, record.bound) == (12_000_000, 12_000_000)


def test_a_stopped_plan_is_valued_along_the_curves():
    record = firmsim.negotiate(race_car(), max_rounds=3)
    assert record.plan == {"cars": {"x1": 1500}, "engines": {"x2": 1500}}
    assert record.rounds["objective"].iloc[-1] == approx(9_000_000)
    assert record.objective == 12000 * 1500 - 3 * 1500**2


def test_a_manager_who_is_indifferent_offers_the_blend():
    """The car division can buy engines outside at 6,000, so no price draws out its final plan."""
    owners = {"row_divisions": [None, "cars"], "activity_divisions": ["cars", "cars", "cars", "engines"]}
    matrix = [[0, 1, 0, -1], [1, -1, -1, 0]]
    firm = firmsim.from_arrays([12000, 0, -6000, 0], matrix, row_upper=0, quadratic=np.diag([-2, 0, 0, -4]), **owners)
    record = firmsim.negotiate(firm)
    assert record.levels.tolist() == [3000, 1500, 1500, 1500]
    assert (record.prices, record.rounds["objective"].iloc[-1]) == ({"row1": 6000}, approx(13_500_000))


def test_headquarters_own_curves_make_offers_too():
    record = firmsim.negotiate(race_car(activity_divisions=["cars", None]))
    assert record.plan == {"headquarters": {"x2": 2000}, "cars": {"x1": 2000}}
    assert set(record.table("offers")["division"]) == {"cars", "headquarters"}


def test_a_far_limit_does_not_blur_the_answer():
    assert firmsim.negotiate(race_car(upper=1e12)).levels.tolist() == [2000, 2000]


@pytest.mark.parametrize(
    ("first", "options"),
    [(0, {}), (20, {"inner": "full"}), (40, {"accept": "best", "forget": True}), (60, {"steady": True, "pools": 2})],
    ids=str,
)
def test_random_firms_agree_with_the_whole_qp(first, options):
    verdicts = [concave_verdict(seed, **options) for seed in range(first, first + 20)]
    assert [found for found in verdicts if found[0] in ("wrong", "stopped")] == []


def test_where_the_best_levels_are_unique_they_have_six_digits():
    for seed in range(15):
        firm = with_curves(random_firm(seed, solvable=True), seed)
        firm = replace(firm, quadratic=firm.quadratic.toarray() - firm.sign * np.eye(firm.objective.size))
        levels = firmsim.negotiate(firm).levels
        assert levels == approx(firmsim.negotiate(undivided(firm)).levels, rel=1e-6, abs=1e-6)


def test_the_record_opens_again(tmp_path):
    record = firmsim.negotiate(race_car(activity_divisions=["cars", None]))
    record.save(tmp_path / "run.firmsim")
    opened = firmsim.Record.load(tmp_path / "run.firmsim")
    assert (opened.objective, opened.plan) == (record.objective, record.plan)
    assert opened.table("offers").equals(record.table("offers"))


def test_filling_final_bills_is_refused():
    with pytest.raises(firmsim.InputError, match="with curves the final plan must be 'mix'"):
        firmsim.negotiate(race_car(), final_plan="bills")
