# ruff: noqa: F811
import shutil
import sqlite3
import time
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import firmsim
from firmsim.errors import InputError
from firmsim.games.class_file import ClassFile
from firmsim.games.class_firm import class_firm
from firmsim.games.class_game import GameRules
from firmsim.games.game_results import GameResults
from tests.games.classes import opened, play  # noqa: F401
from tests.support import ROOT, judge


@pytest.mark.parametrize("name", ["steelco", "birch", "backpack", "conejo", "three_levels", "seasonal", "race_car"])
def test_best_offers_reach_the_optimum_in_every_firm(opened, name):
    results = play(opened(name, 3))
    best = results.game.perfect.objective
    assert [each.objective for each in results.firms] == approx([best] * len(results.firms), rel=1e-6)
    assert {(each.rank, each.lead) for each in results.seats[: results.ranked]} == {(1, 0)}
    assert results.record(results.firms[0]).status == "optimal"


@pytest.mark.parametrize("items", [1, 2])
def test_the_class_as_one_firm(opened, items):
    results = play(opened(players=12, kind="one firm", items=items, seed=5, spare=2))
    assert (len(results.firm.divisions), results.firms[0].objective) == (14, approx(judge(results.firm)[1]))
    assert max(results.game.perfect.prices.values()) > 0
    assert class_firm(3, items, 5).objective.tolist() == results.firm.objective[:6].tolist()
    assert class_firm(3, items, 6).objective.tolist() != results.firm.objective[:6].tolist()


@pytest.mark.parametrize("kind", ["small firms", "one firm"])
@pytest.mark.parametrize("late", [False, True])
def test_a_game_that_is_made_ahead_starts_once_and_seats_whoever_came_meanwhile(opened, kind, late):
    room = opened()
    for name in "ab":
        room.join(name, name)
    games = [room.next_game(1, GameRules(kind=kind, spare=0), at_once=False) for _ in range(2)]  # a double click
    if late:
        room.join("c", "c")
    for game in games:
        list(game.setting_up())
        room.begin(game)
    assert len(room.games) == 1 and (room.game is games[0]) != late
    for each in (room, opened()):
        assert [seat.players for seat in each.game.awaited()] == [[0], [1], [2]][: 2 + late]


@pytest.mark.parametrize(("pay", "south", "gain"), [("profit", 48, 48), ("share", 520, 0), ("groves", 1040, 0)])
def test_south_understates_its_profit(opened, pay, south, gain):
    """That lowers the price of iron from 12 to 9.6, and leaves the plan as it is."""
    results = play(opened(players=2, misreporting=True, pay=pay), {1: -0.2})
    liar, record = results.by_seat[1], results.record(results.firms[0])
    assert (liar.pay, liar.lie_gain, liar.lead) == approx((south, gain, gain))
    assert (record.objective, record.reported_objective, record.prices["iron"]) == approx((1040, 992, 9.6))
    assert pay != "groves" or results.by_seat[0].pay == approx(992)


def test_no_lie_gains_under_groves(opened):
    shades = dict(enumerate(np.random.default_rng(1).uniform(-0.5, 0.5, 10)))
    results = play(opened(players=10, kind="one firm", misreporting=True, pay="groves"), shades)
    gains = [each.lie_gain for each in results.seats if each.lies]
    assert max(gains) <= 0 > min(gains) and results.firms[0].loss > 0


def test_who_stands_idle_ranks_last(opened):
    results = play(opened(players=4), idle=[2])
    assert [each.loss for each in results.firms] == approx([0, 760])
    assert (results.seats[-1].seat.players, results.seats[-1].rank) == ([2], 4)


def test_the_offers_of_the_last_round_are_mixed(opened):
    assert play(opened(players=2, rounds=1)).firms[0].objective == approx(1000)


def test_repeated_late_and_wrong_offers_do_not_count(opened):
    room = opened(players=2)
    north, south = room.players
    room.offer(north, 1, 1, [0, 10])
    moves = room.moves
    room.offer(north, 1, 1, [0, 10])
    assert room.join("token 0", "another name") is north
    room.start(1, GameRules())
    for player, game, number, levels, shade, cause in [
        (north, 1, 1, [1, 1], 0, "already made its offer"),
        (south, 1, 2, [1, 1], 0, "not open"),
        (south, 2, 1, [1, 1], 0, "no seat"),
        (south, 1, 1, [0, 5], 0, "'furnace' comes to 5"),
        (south, 1, 1, [0, float("nan")], 0, "must be a number"),
        (south, 1, 1, [0, 4], 0.1, "true profit"),
    ]:
        with pytest.raises(InputError, match=cause):
            room.offer(player, game, number, levels, False, shade)
    assert room.moves == moves
    for _ in range(2):
        room.move_on(1, 1)
    with pytest.raises(InputError, match="not open"):
        room.offer(south, 1, 1, [0, 4])
    assert room.game.round == 2


def test_the_timer_a_pause_and_missed_turns(opened, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    room = opened(players=2, seconds=30)
    room.offer(room.players[0], 1, 1, [0, 10])
    for seconds, paused, number in [(20, True, 1), (500, False, 1), (9, False, 1), (2, False, 2), (31, False, 3)]:
        now[0] += seconds
        room.pause(paused)
        room.tick()
        assert room.game.round == number  # a round that everyone misses does not end the negotiation
    answers = room.game.seats[0].answers.values()
    assert [(each.author, each.trial.levels.tolist()) for each in answers] == [("player", [0, 10]), ("missed", [0, 10])]


def test_latecomers_teams_and_removal(opened):
    room = opened(players=2, team=2)
    assert [seat.players for seat in room.game.seats] == [[0, 1], []]
    room.offer(room.players[1], 1, 1, [0, 10])
    room.tick()
    late = [room.join(name, name) for name in "abc"]
    assert [seat.players for seat in room.game.seats] == [[0, 1], [2, 3]]
    assert room.game.seats[1].answers[1].author == "bot"
    room.remove(0)
    assert room.game.seat_of[late[2].number].number == 0
    with pytest.raises(InputError, match="no seat"):
        room.offer(room.players[0], 1, 2, [0, 10])


def test_nicknames(opened):
    room = opened()
    assert room.join("a", "  Zoë \u202e\x00 <b> ").name == "Zoë <b>"
    for name, cause in [
        ("zoe\u0308 <B>", "is taken"),
        ("Bot", "is taken"),
        ("\u200b", "1 to 24"),
        ("x" * 25, "1 to 24"),
    ]:
        with pytest.raises(InputError, match=cause):
            room.join("b", name)
    room.lock(True)
    with pytest.raises(InputError, match="closed"):
        room.join("b", "b")


def test_a_class_resumes_in_the_middle_of_a_round(opened):
    room = opened(players=3, kind="one firm", spare=1)
    play(room, rounds=2)
    room.offer(room.players[1], 1, 3, [1, 2])
    room.rename(2, "Wren")
    again = opened("lasdon")
    assert (again.code, again.secret, again.player_with("token 2").name) == (room.code, room.secret, "Wren")
    assert [seat.number for seat in again.game.awaited()] == [0, 2]
    assert again.game.seats[0].asked.prices == room.game.seats[0].asked.prices != {"steel": 0}


def test_a_move_that_cannot_be_stored_is_not_made(opened):
    room = opened(players=2)
    room.file.close()
    with pytest.raises(InputError, match="cannot be written"):
        room.offer(room.players[0], 1, 1, [0, 10])
    assert room.game.seats[0].answers == {}


def test_the_stored_class_opens_whole(opened, tmp_path):
    shutil.copy(ROOT / "tests" / "stored" / "class-1.sqlite", tmp_path / "class.sqlite")
    room = opened("lasdon")
    assert [player.name for player in room.present] == ["Heron", "Otter", "Wren"]
    first = GameResults(room.games[0])
    assert (first.firms[0].objective, first.by_seat[1].lie_gain) == approx((1040, 48))
    assert (room.game.rules.kind, room.game.round, room.game.rules.seconds, room.paused) == ("one firm", 2, 45, True)
    assert [len(seat.answers) for seat in room.game.seats] == [2, 1, 1, 1]


def test_other_files_are_refused_and_left_alone(opened, tmp_path):
    opened()
    (tmp_path / "notes").write_text("Dear all, " * 50)
    with closing(sqlite3.connect(tmp_path / "marks")) as other:
        other.execute("CREATE TABLE marks (name)")
    ClassFile(tmp_path / "newer").close()
    with closing(sqlite3.connect(tmp_path / "newer")) as newer:
        newer.execute("PRAGMA user_version = 2")
    for name, cause in [("notes", "not a database"), ("marks", "not a class file"), ("newer", "format 2")]:
        before = (tmp_path / name).read_bytes()
        with pytest.raises(InputError, match=cause):
            ClassFile(tmp_path / name)
        assert (tmp_path / name).read_bytes() == before
    with pytest.raises(InputError, match="is in use"):
        ClassFile(tmp_path / "class.sqlite")


def test_whole_numbers_are_refused_before_the_start(opened):
    with pytest.raises(InputError, match="cannot take a firm with whole numbers"):
        opened().choose(replace(firmsim.load("steelco"), whole=np.ones(4, dtype=bool)))
