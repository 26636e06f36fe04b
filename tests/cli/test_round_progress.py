import re
from threading import Event

import pytest

import firmsim
from firmsim import progress
from firmsim.cli import round_progress
from firmsim.mechanisms.offers import stall_advice
from firmsim.mechanisms.start import start


@pytest.fixture
def shown(monkeypatch, capsys):
    monkeypatch.setattr(progress, "LOG_INTERVAL", 0)

    def lines(firm, **options):
        with round_progress.round_progress(delay=0) as watch:
            start(firm, **options).run(watch)
        printed = capsys.readouterr()
        assert not printed.out
        return printed.err

    return lines


def test_progress_shows_the_gap_or_the_shortfall_on_standard_error(shown):
    assert shown("backpack").startswith("round 1: profit 260")
    assert "round 2: profit 1,000, bound 1,040, gap 3.85%" in shown("steelco")
    short = firmsim.negotiate("overbooked").rounds["shortfall"].iloc[0]
    assert f"round 1: looking for a feasible mix, shortfall {short:,.6g}" in shown("overbooked")
    assert re.search(r"\(\d+ inner rounds\)", shown("three_levels"))
    assert "round 5: " in shown("lasdon", mechanism="tatonnement", max_rounds=5)


def test_a_stall_is_told_once_while_the_run_goes_on(shown, monkeypatch):
    monkeypatch.setattr(round_progress, "ADVICE_AFTER", 0)
    assert "note" not in shown("lasdon", accept="best")
    monkeypatch.setattr(stall_advice, "FEW_ROUNDS", 1)
    assert shown("lasdon", accept="best").count("note: Progress is slow.") == 1


def test_a_line_comes_in_the_middle_of_a_long_round(monkeypatch):
    refreshed = Event()
    monkeypatch.setattr(round_progress, "GLANCE", 0.001)
    monkeypatch.setattr(round_progress._RoundDisplay, "refresh", lambda _: refreshed.set())
    with round_progress.round_progress():
        assert refreshed.wait(30)
