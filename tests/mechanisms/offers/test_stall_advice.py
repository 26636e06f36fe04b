import re

import firmsim
from firmsim.mechanisms.offers import stall_advice


def test_each_piece_of_advice_to_a_stalled_run_ends_it_sooner():
    firm, rounds = firmsim.generate("conglomerate", 8), 120
    stalled = firmsim.negotiate(firm, accept="best", max_rounds=rounds)
    assert stalled.status == "stopped" and "Progress is slow." in stalled.message
    assert "--accept all" in stalled.message
    assert firmsim.negotiate(firm, accept="all", max_rounds=rounds).status == "optimal"
    gap = float(re.search(r"--gap (\S+)\.", stalled.message)[1])
    assert firmsim.negotiate(firm, accept="best", max_rounds=rounds, gap=gap).status == "optimal"


def test_a_run_that_is_short_or_makes_headway_gets_none(monkeypatch):
    firm = firmsim.generate("conglomerate", 8)
    assert "slow" not in firmsim.negotiate(firm, accept="best", max_rounds=5).message
    monkeypatch.setattr(stall_advice, "FEW_ROUNDS", 1)
    nearly = firmsim.negotiate(firm, max_rounds=len(firmsim.negotiate(firm).rounds) - 1)
    assert nearly.status == "stopped" and "slow" not in nearly.message
    assert "leave some groups out" in firmsim.negotiate("three_levels", max_rounds=1).message
