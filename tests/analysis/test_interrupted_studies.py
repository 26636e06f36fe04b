import pytest

import firmsim
from firmsim import economics
from firmsim.analysis.exercise_variants import exercise_variants


def press_ctrl_c(model):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    "study",
    [
        lambda record: economics.lie_curve(record.firm, "cheesery", sizes=[0, 0.1]),
        lambda record: exercise_variants(record, 2, 0),
        lambda record: economics.profit_curve("scarf", firmsim.load("scarf").items[0]),
    ],
)
def test_ctrl_c_ends_a_series_of_runs_and_not_just_one_of_them(study, monkeypatch):
    record = firmsim.negotiate("lasdon")
    monkeypatch.setattr(firmsim.Negotiation, "hold_round", press_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        study(record)
