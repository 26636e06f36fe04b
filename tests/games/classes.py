"""A class to test with. Import the fixture: `from tests.games.classes import opened  # noqa: F401`."""

import pytest

import firmsim
from firmsim.games.class_file import ClassFile
from firmsim.games.class_game import GameRules
from firmsim.games.classroom import Classroom
from firmsim.games.game_results import GameResults


@pytest.fixture
def opened(tmp_path):
    """Opens the class file, closing it first if it is open. With `players` it starts a game."""
    files = []

    def opened(source="steelco", players=0, **rules):
        if files:
            files.pop().close()
        files.append(ClassFile(tmp_path / "class.sqlite"))
        room = Classroom(files[0], firmsim.load(source))
        for number in range(players):
            room.join(f"token {number}", f"player {number}")
        if players:
            room.start(1, GameRules(**{"spare": 0, "rounds": 50} | rules))
        return room

    yield opened
    for file in files:
        file.close()


def play(room, shades=None, idle=(), rounds=50):
    """Everyone makes the best offer, but for those who offer to stand idle."""
    game = room.game
    while room.game and game.round <= rounds:
        for seat in list(game.awaited()):
            best, player = seat.played_division.best(seat.asked), room.players[seat.players[0]]
            levels, shade = best.levels * (player.number not in idle), (shades or {}).get(player.number, 0.0)
            room.offer(player, game.number, game.round, levels.tolist(), best.ray, shade)
        room.tick()
    return GameResults(game) if game.over else None
