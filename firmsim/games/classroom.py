"""A class: its players, its games one after another, and the clock.

Each public method checks a request and then makes a move. A move goes into the class file first, and is then carried
out by the method `_on_KIND`. Opening the file carries out its moves again, which is how a class resumes.
"""

import hashlib
import secrets
import time
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from firmsim.errors import InputError
from firmsim.firm import Firm
from firmsim.games.class_file import ClassFile
from firmsim.games.class_game import ClassGame, GameRules, perfect_play
from firmsim.games.played_division import Trial
from firmsim.record import Record

MOST_PLAYERS, MOST_GAMES, LONGEST_NAME = 500, 50, 24
CODE_LETTERS, CODE_LENGTH = "BCDFGHJKMNPQRSTVWXZ23456789", 6  # they spell no word, and none looks like another


@dataclass
class Player:
    number: int
    name: str
    removed: bool = False


class Classroom:
    """`firm` is what small firms are copies of, until the teacher chooses another."""

    def __init__(self, file: ClassFile, firm: Firm, *, secret: str | None = None) -> None:
        self.file, self.firm = file, firm
        fresh = {"code": "".join(secrets.choice(CODE_LETTERS) for _ in range(CODE_LENGTH))}
        fresh |= {"secret": secret or secrets.token_urlsafe(18)}
        for name in fresh.keys() - file.settings().keys():
            file.set(name, fresh[name])
        self.code, self.secret = (str(file.settings()[name]) for name in ("code", "secret"))
        self.players: list[Player] = []  # by number, the removed ones too
        self.games: list[ClassGame] = []
        self.paused = self.locked = False
        self.in_lobby = True  # else the last game is on show
        self.moves = 0
        self._by_token: dict[str, Player] = {}
        self._left, self._since = 0.0, 0.0  # the round's seconds that were left, and when
        try:
            for kind, arguments in file.moves():
                self._carry_out(kind, arguments)
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            problem = f"is damaged at move {self.moves + 1} ({error}). Choose another --file for a new class."
            raise InputError(problem, source=file.path) from error
        self._start_clock()

    @property
    def game(self) -> ClassGame | None:
        """The one that is being played."""
        return self.games[-1] if self.games and not self.games[-1].over else None

    @property
    def present(self) -> list[Player]:
        return [player for player in self.players if not player.removed]

    @property
    def seconds_left(self) -> float | None:
        if not (self.game and self.game.rules.seconds):
            return None
        return max(self._left - (0.0 if self.paused else time.monotonic() - self._since), 0.0)

    def player_with(self, token: str) -> Player | None:
        return self._by_token.get(_digest(token))

    def is_code(self, code: str) -> bool:
        return secrets.compare_digest("".join(code.split()).upper().encode(errors="replace"), self.code.encode())

    # What students do

    def join(self, token: str, name: str) -> Player:
        """`token` is the secret of the student's browser. Joining twice with it gives the same player."""
        if (known := self.player_with(token)) and not known.removed:
            return known
        if self.locked:
            raise InputError("the teacher has closed the class to new players.")
        if len(self.present) >= MOST_PLAYERS or len(self.players) >= 10 * MOST_PLAYERS:
            raise InputError(f"the class is full: it has room for {MOST_PLAYERS} players.")
        seat = self.game.free_seat() if self.game else None
        self._move("join", token=_digest(token), name=self._free_name(name), seat=seat)
        return self.players[-1]

    def offer(
        self, player: Player, game: int, round: int, levels: Sequence[float], ray: bool = False, shade: float = 0.0
    ) -> None:
        """A seat's first offer of a round stands. `game` and `round` say which announcement it answers."""
        its = self.games[game - 1] if 1 <= game <= len(self.games) else None
        seat = its.seat_of.get(player.number) if its else None
        if not (its and seat) or player.removed:
            raise InputError("you have no seat in that game.")
        if (given := seat.answers.get(round)) and given.author == "player":
            if (given.trial.levels.tolist(), given.trial.ray, given.shade) != (list(levels), ray, shade):
                raise InputError(f"your division has already made its offer in round {round}, and that one stands.")
            return
        if its.over or round != its.round or not its.is_due(seat):
            raise InputError(f"round {round} is not open, so that offer does not count.")
        if self.paused:
            raise InputError("the game is paused. Offer again when it goes on.")
        checked, levels = its.check(seat, levels, ray, shade), [float(level) for level in levels]
        self._move("offer", {"checked": checked}, seat=seat.number, levels=levels, ray=ray, shade=shade)

    # What the teacher does

    def choose(self, firm: Firm) -> None:
        self._move("choose", record=perfect_play(GameRules(), firm, 0))

    def start(self, number: int, rules: GameRules) -> None:
        """`number` is that of the game, so a request that comes twice starts one."""
        if game := self.next_game(number, rules):
            self.begin(game)

    def next_game(self, number: int, rules: GameRules, *, at_once: bool = True) -> ClassGame | None:
        """The first half of `start`, which changes nothing. None if that game has started already."""
        if number != len(self.games) + 1:
            return None
        if self.game:
            raise InputError("a game is on. End it before you start another.")
        if not self.present:
            raise InputError("no one has joined yet. To try it alone, open the students' address in another window.")
        if len(self.games) >= MOST_GAMES:
            raise InputError(f"a class has room for {MOST_GAMES} games. Start a new class.")
        players = [player.number for player in self.present]
        return ClassGame(number, rules, perfect_play(rules, self.firm, len(players)), players, at_once=at_once)

    def begin(self, game: ClassGame) -> None:
        """The second half. If someone has come or gone since the first, the game is made again."""
        if game.first_players != [player.number for player in self.present]:
            self.start(game.number, game.rules)
        elif game.number == len(self.games) + 1:
            self._move("start", {"made": game}, rules=game.rules.model_dump(), record=game.perfect)

    def pace(self, rounds: int, seconds: int) -> None:
        """Change the number of rounds and the timer of the game that is on."""
        if game := self.game:
            changed = {"rounds": max(rounds, game.round), "seconds": seconds}
            self._move("pace", rules=GameRules.model_validate(game.rules.model_dump() | changed).model_dump())

    def pause(self, paused: bool) -> None:
        if self.game and paused != self.paused:
            self._move("pause", paused=paused)

    def move_on(self, game: int, round: int) -> None:
        """Close a round without those who have not answered. One that is closed already stays as it is."""
        if self.game and (self.game.number, self.game.round) == (game, round):
            self._move("close", stand_ins=self.game.stand_ins(), last=False)

    def end(self, game: int) -> None:
        """Close this round as the last."""
        if self.game and self.game.number == game:
            self._move("close", stand_ins=self.game.stand_ins(), last=True)

    def to_lobby(self) -> None:
        if not (self.game or self.in_lobby):
            self._move("lobby")

    def lock(self, locked: bool) -> None:
        self._move("lock", locked=locked)

    def rename(self, player: int, name: str) -> None:
        self._move("rename", player=player, name=self._free_name(name, self._present(player)))

    def remove(self, player: int) -> None:
        """A bot takes the seat, or else someone who is waiting for one."""
        self._move("remove", player=self._present(player).number)
        if game := self.game:
            waiting = next((each for each in self.present if each.number not in game.seat_of), None)
            if waiting and (seat := game.free_seat()) is not None:
                self._move("sit", player=waiting.number, seat=seat)

    def tick(self) -> None:
        """Call this often. It closes a round that everyone has answered, or whose time is up."""
        if (game := self.game) and not self.paused and (self.seconds_left == 0 or not any(game.awaited())):
            self.move_on(game.number, game.round)

    # Moves

    def _move(self, kind: str, known: dict[str, Any] | None = None, /, **arguments: Any) -> None:
        """`known` is not stored: it follows from the arguments, and saves working that out again."""
        self.file.add(kind, arguments)
        self._carry_out(kind, arguments | (known or {}))

    def _carry_out(self, kind: str, arguments: dict[str, Any]) -> None:
        getattr(self, f"_on_{kind}")(**arguments)
        self.moves += 1

    def _on_join(self, token: str, name: str, seat: int | None) -> None:
        self.players.append(player := Player(len(self.players), name))
        self._by_token[token] = player
        if seat is not None:
            self._on_sit(player.number, seat)

    def _on_sit(self, player: int, seat: int) -> None:
        self.games[-1].sit(player, seat)

    def _on_offer(self, seat: int, levels: list[float], ray: bool, shade: float, checked: Trial | None = None) -> None:
        self.games[-1].answer(seat, levels, ray, shade, "player", checked)

    def _on_choose(self, record: Record) -> None:
        self.firm = record.firm

    def _on_start(self, rules: dict[str, Any], record: Record, made: ClassGame | None = None) -> None:
        players = [player.number for player in self.present]
        self.games.append(made or ClassGame(len(self.games) + 1, GameRules(**rules), record, players))
        self.paused = self.in_lobby = False
        self._start_clock()

    def _on_pace(self, rules: dict[str, Any]) -> None:
        before, self.games[-1].rules = self.games[-1].rules, GameRules(**rules)
        if before.seconds != self.games[-1].rules.seconds:
            self._start_clock()

    def _on_pause(self, paused: bool) -> None:
        self._left, self._since, self.paused = self.seconds_left or 0.0, time.monotonic(), paused

    def _on_close(self, stand_ins: list[Any], last: bool) -> None:
        if game := self.game:
            for answer in stand_ins:
                game.answer(*answer)
            game.close_round(last=last)
        self.paused &= self.game is not None
        self._start_clock()

    def _on_lobby(self) -> None:
        self.in_lobby = True

    def _on_lock(self, locked: bool) -> None:
        self.locked = locked

    def _on_rename(self, player: int, name: str) -> None:
        self.players[player].name = name

    def _on_remove(self, player: int) -> None:
        self.players[player].name, self.players[player].removed = "(removed)", True
        if self.game:
            self.game.leave(player)

    def _start_clock(self) -> None:
        self._left, self._since = self.game.rules.seconds if self.game else 0.0, time.monotonic()

    def _present(self, player: int) -> Player:
        if not 0 <= player < len(self.players) or self.players[player].removed:
            raise InputError("that player is not in the class any more.")
        return self.players[player]

    def _free_name(self, typed: str, owner: Player | None = None) -> str:
        """Without control characters, which could hide a name or turn round the text beside it."""
        spaced = " ".join(unicodedata.normalize("NFC", typed).split())
        seen = (
            sign for sign in spaced if unicodedata.category(sign) not in ("Cc", "Cf", "Cs") or sign in "\u200c\u200d"
        )
        name = " ".join("".join(seen).split()).strip(" \u200c\u200d")
        if not 1 <= len(name) <= LONGEST_NAME:
            raise InputError(f"a nickname has 1 to {LONGEST_NAME} characters.")
        taken = {"bot", "(removed)", *(each.name.casefold() for each in self.players if each is not owner)}
        if name.casefold() in taken:
            raise InputError(f"the nickname '{name}' is taken. Choose another.")
        return name


def _digest(token: str) -> str:
    """The file keeps no student's token, so a copy of it opens no seat."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
