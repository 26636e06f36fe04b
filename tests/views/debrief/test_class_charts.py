import numpy as np
import pytest
from pytest import approx

from firmsim.views.debrief.class_charts import charts_of
from tests.games.classes import opened, play  # noqa: F401


def read_off(chart, line):
    """The values of a line's points, by the ticks of the axes."""
    axes = (sorted((at, float(label)) for at, label in chart[ticks]) for ticks in ("x_ticks", "y_ticks"))
    scales = [np.polyfit(*np.transpose(axis), 1) for axis in axes]
    return np.array([list(map(np.polyval, scales, point)) for point in line["points"]])


@pytest.mark.parametrize("firms", [1, 6])
def test_the_charts_show_the_prices_so_far_and_what_was_asked_for_at_each(opened, firms):  # noqa: F811
    room = opened(players=2 * firms)
    play(room, rounds=2)
    rounds = room.game.perfect.histories[0].rounds
    prices, offers = charts_of(room.game, with_offers=True)
    path = [(number, held.prices[0]) for number, held in enumerate(rounds[:3], 1)]
    assert read_off(prices, prices["lines"][-1]) == approx(np.array(path), abs=0.05)
    asked = [(sum(seat.answers[at].trial.bill[0] for seat in room.game.seats_in(1)), price) for at, price in path[:2]]
    assert read_off(offers, offers["lines"][-1]) == approx(np.array(asked * firms), abs=0.05)


def test_the_prices_of_the_final_mix_are_no_round(opened):  # noqa: F811
    room = opened(players=20, kind="one firm", rounds=3)
    play(room)
    assert [label for _, label in charts_of(room.games[0], with_offers=False)[0]["x_ticks"]] == ["1", "2", "3", "end"]
