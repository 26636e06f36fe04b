"""A class as the server holds it: the Classroom, its address, and what the projector shows."""

import secrets
from collections.abc import Iterator
from itertools import count
from typing import Any

from firmsim.errors import InputError
from firmsim.files import reporting_write_errors
from firmsim.firm import Firm
from firmsim.formats import bundled, load
from firmsim.games.class_file import ClassFile
from firmsim.games.class_game import ClassGame, GameRules
from firmsim.games.classroom import Classroom
from firmsim.games.game_results import GameResults
from firmsim.views.debrief.class_tables import Debrief
from firmsim.web.offer_form import standing_view

_OF_THE_CLASSROOM = ("pause", "move_on", "end", "to_lobby", "lock", "rename", "remove")


class LiveClass:
    """`addresses` are those at which students may reach it; with `is_local`, only this computer can."""

    def __init__(self, room: Classroom, firm: Firm, addresses: list[str], *, is_local: bool) -> None:
        self.room, self.firm, self.addresses, self.is_local = room, firm, addresses, is_local
        self.slide = "prices"
        self.remarks: list[str] = []  # the warnings of the last upload
        self.run = secrets.token_hex(4)  # tells the pages that the server has started again
        self._debriefs: dict[ClassGame, Debrief] = {}

    @property
    def join_link(self) -> str:
        return f"{self.addresses[0]}?code={self.room.code}"

    @property
    def debrief(self) -> Debrief | None:
        """The one that is on show, once it has been worked out."""
        return None if self.room.in_lobby else self._debriefs.get(self.room.games[-1])

    def debriefs(self) -> list[Debrief]:
        return [self._debriefs[game] for game in self.room.games if game in self._debriefs]

    def keep_up(self) -> Iterator[None]:
        """Close the round if it is due, and work out the debriefs that are missing, a little at a time."""
        room = self.room
        room.tick()
        for game in [game for game in room.games if game.over and game not in self._debriefs]:
            results = GameResults(game, at_once=False)
            yield from results.working_out()
            self._debriefs[game] = Debrief(results, room.players)

    def teach(self, action: str, arguments: tuple[Any, ...]) -> Iterator[None]:
        """Carry out one of the teacher's actions, a little at a time."""
        if action == "start":
            yield from self._start(*arguments)
        elif action in _OF_THE_CLASSROOM:
            getattr(self.room, action)(*arguments)
        else:
            getattr(self, f"_{action}")(*arguments)

    def _start(self, number: int, rules: GameRules) -> Iterator[None]:
        """The game and its forms are made first, since all phones ask for them at once when it begins."""
        room = self.room
        if game := room.next_game(number, rules, at_once=False):
            yield from game.setting_up()
            for played_division in game.divisions:
                standing_view(played_division)
                yield None
            if room is self.room:  # else the teacher has started a new class meanwhile
                room.begin(game)
                self.slide = "prices"

    def _pace(self, rules: GameRules) -> None:
        self.room.pace(rules.rounds, rules.seconds)

    def _show(self, slide: str) -> None:
        self.slide = slide

    def _choose(self, name: str) -> None:
        """A bundled scenario, or with no name the command's own firm."""
        self.room.choose(load(bundled.path(name)) if name else self.firm)
        self.remarks = []

    def _new_class(self, code: str) -> None:
        """The file of the class with this join code is kept under another name."""
        room, path = self.room, self.room.file.path
        if code != room.code:
            return
        if room.game:
            raise InputError("a game is on. End it before you start a new class.")
        kept = next(name for at in count(1) if not (name := path.with_stem(f"{path.stem}-{at}")).exists())
        port = room.file.settings().get("port")
        room.file.close()
        try:
            with reporting_write_errors(kept):
                path.rename(kept)
        finally:
            self.room = Classroom(ClassFile(path), self.firm, secret=room.secret)
        self.room.file.set("port", port)
        self._debriefs.clear()
