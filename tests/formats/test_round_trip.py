"""Random firms keep their optimum and their prices through every format."""

import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import firmsim
from tests.formats.random_firms import SHAPES, optimum_and_prices, random_firm, renamed

FORMATS = ("toml", "xlsx", "csv", "mps", "lp")
seeds = st.integers(0, 10_000)


def through(firm, path):
    """The firm as the file gives it back, and what the writer said that it could not hold."""
    lost = firmsim.save(firm, path)
    with warnings.catch_warnings():
        warnings.simplefilter("error", firmsim.InputWarning)
        staged = path.suffix in (".mps", ".lp") and firm.units[0].kind == "stage"
        return firmsim.load(path, staged=staged), " ".join(lost)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("ending", FORMATS)
@settings(max_examples=6)
@given(seed=seeds)
def test_same_optimum_and_prices(tmp_path_factory, ending, shape, seed):
    firm = random_firm(seed, shape)
    back, lost = through(firm, tmp_path_factory.mktemp("trip") / f"firm.{ending}")
    (optimum, prices), (optimum_back, prices_back) = optimum_and_prices(firm), optimum_and_prices(back)
    assert optimum_back == pytest.approx(optimum, rel=1e-9)
    assert prices_back == pytest.approx(prices, abs=1e-7)
    assert back.maximize == firm.maximize
    if shape == "groups" and ending in ("mps", "lp"):
        assert "group" in lost
    else:
        assert sorted(back.divisions) == sorted(firm.divisions)


@pytest.mark.parametrize("ending", FORMATS)
@settings(max_examples=6)
@given(seeds, st.lists(st.text(min_size=1, max_size=6), unique=True, max_size=4))
def test_any_names_are_kept_or_reported(tmp_path_factory, ending, seed, names):
    firm = renamed(random_firm(seed, "flat"), names, names, names)
    back, lost = through(firm, tmp_path_factory.mktemp("trip") / f"firm.{ending}")
    (optimum, prices), (optimum_back, prices_back) = optimum_and_prices(firm), optimum_and_prices(back)
    assert optimum_back == pytest.approx(optimum, rel=1e-9)
    assert sorted(prices_back.values()) == pytest.approx(sorted(prices.values()), abs=1e-7)
    kept = all(
        sorted(getattr(back, what)) == sorted(getattr(firm, what))
        for what in ("divisions", "activity_names", "row_names")
    )
    assert kept or lost


@settings(max_examples=4)
@given(seeds, st.permutations(FORMATS))
def test_negotiation_after_all_formats_in_a_row(tmp_path_factory, seed, order):
    firm = back = random_firm(seed, "flat")
    for ending in order:
        back, _ = through(back, tmp_path_factory.mktemp("trip") / f"firm.{ending}")
    optimum, prices = optimum_and_prices(firm)
    record = firmsim.negotiate(back)
    assert record.objective == pytest.approx(optimum, rel=1e-6)
    assert dict(record.prices) == pytest.approx(prices, abs=1e-4)
