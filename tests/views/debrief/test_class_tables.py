# ruff: noqa: F811
from firmsim.views.debrief.class_tables import Debrief
from tests.games.classes import opened, play  # noqa: F401


def test_the_largest_loss_comes_first(opened):
    room = opened(players=6)
    rows = Debrief(play(room, idle=(3, 4)), room.players).firms().rows
    assert [(row[0], row[-1]) for row in rows] == [("3", "$760"), ("2", "$240"), ("1", "$0")]


def test_a_firm_that_finishes_sooner_ranks_no_lower(opened):
    room = opened(players=4)
    rows = Debrief(play(room, idle=(3,)), room.players).ranking().rows
    assert [(row[0], row[5]) for row in rows[:3]] == [("1", "3 of 3"), ("1", "3 of 3"), ("1", "2 of 2")]


def test_the_headline_of_one_firm_that_lost(opened):
    room = opened(players=2)
    headline = Debrief(play(room, idle=(1,)), room.players).headline()
    assert headline == "Perfect play gives a profit of $1,040. The class had a profit of $800, and so lost $240."
