import math
from dataclasses import replace

import pytest

import firmsim
from firmsim.firm import About
from firmsim.firm.wording import Wording, amount, cents, in_full, share
from firmsim.formats import load


@pytest.mark.parametrize(
    ("value", "text"),
    [
        *[(2 / 7, "2/7"), (-1 / 3, "-1/3"), (7 / 3, "7/3"), (1 / 140, "1/140"), (0.5, "0.5"), (0.3333, "0.3333")],
        *[(40 / 3, "13.33"), (-25 / 19, "-1.316"), (15 / 22, "15/22"), (8 / 83, "0.09639"), (75 / 83, "0.9036")],
        *[(1208 / 19, "63.58"), (393.16984, "393.2"), (1234.5, "1,234.5"), (21343.0556, "21,343"), (9.99999, "10")],
        *[(8000, "8,000"), (11_999_999.9999, "12,000,000"), (0.000123456, "0.0001235"), (1e-9, "1e-09")],
        *[(-0.0, "0"), (math.nan, ""), (math.inf, "inf")],
    ],
)
def test_a_figure_is_exact_where_that_is_short(value, text):
    assert amount(value) == text


def test_shares_are_fractions_and_prices_only_simple_ones():
    assert list(map(share, (0.5, 0.75, 0.8, 2 / 7, 0.84, 1.0, 2.5))) == ["1/2", "3/4", "4/5", "2/7", "0.84", "1", "2.5"]
    assert list(map(cents, (1 / 3, 14 / 47))) == ["1/3", "0.298"]


@pytest.mark.parametrize(
    ("unit", "value", "text"),
    [
        *[("$", 28 / 3, "$9.33"), ("$", -484.8, "-$484.80"), ("$", 0.5, "$0.50"), ("$", 1 / 3, "$0.333")],
        *[("€", 12e6, "€12,000,000"), ("$", 0.00123456, "$0.00123"), ("$", 0.0, "$0"), ("$", 0.99999, "$1")],
        *[("kr", 21343.0556, "21,343.06 kr"), ("", 1 / 3, "1/3")],
    ],
)
def test_money_is_to_the_cent(unit, value, text):
    assert Wording(replace(load("steelco"), about=About(money=unit))).money(value) == text


def test_stated_figures_keep_their_digits():
    assert (in_full(12.34567), in_full(1 / 140), in_full(40 / 3)) == ("12.34567", "1/140", "40/3")


@pytest.mark.parametrize(
    ("name", "size", "text"),
    [("boxes", 1, "1 box"), ("workers (May)", 3, "3 workers (May)"), ("natural gas", 1, "1 unit of natural gas")],
)
def test_an_item_that_is_named_by_a_plural_is_counted(name, size, text):
    firm = firmsim.from_arrays([1], [[1]], row_upper=1, row_divisions=[None], row_names=[name])
    assert Wording(firm).amount_of(0, size) == text


def test_an_item_that_is_named_after_its_unit_is_not_said_twice():
    firm = firmsim.from_arrays(
        [1], [[1], [1]], row_upper=1, row_divisions=[None, None], row_names=["hours (May)", "oven"]
    )
    words = Wording(replace(firm, row_measures=("hours", "hours")))
    assert [words.amount_of(item, 60) for item in (0, 1)] == ["60 hours (May)", "60 hours of oven"]
