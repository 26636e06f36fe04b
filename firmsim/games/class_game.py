"""One game of a class: firms side by side that hold their rounds together, and a seat for each division."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from firmsim.agents.messages import Announcement
from firmsim.agents.player_manager import PlayerManager
from firmsim.errors import InputError
from firmsim.firm import Firm
from firmsim.games.class_firm import class_firm
from firmsim.games.played_division import PlayedDivision, Trial, small_enough
from firmsim.games.played_firm import PlayedFirm, for_play
from firmsim.mechanisms.single_plan import optimum_of
from firmsim.record import Record

MOST_SHADE = 0.5  # a profit may be reported higher or lower by this part
MOST_SEATS = 1000  # of one game, bots included

Author = Literal["player", "missed", "bot"]


class GameRules(BaseModel):
    """What the teacher chooses. `rounds` and `seconds` can be changed during the game."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    kind: Literal["small firms", "one firm"] = "small firms"
    rounds: int = Field(default=8, ge=1, le=50)
    seconds: int = Field(default=0, ge=0, le=3600)  # for a round; 0 for no timer
    misreporting: bool = False
    pay: Literal["profit", "share", "groves"] = "profit"
    team: int = Field(default=1, ge=1, le=20)  # players to a seat
    spare: int = Field(default=2, ge=0, le=100)  # seats, at least, that bots keep for latecomers
    items: int = Field(default=1, ge=1, le=2)  # of the one firm
    seed: int = Field(default=1, ge=0, le=10**9)  # of the one firm


@dataclass(frozen=True)
class SeatAnswer:
    call: Announcement
    trial: Trial  # the truth
    shade: float
    author: Author

    @property
    def reported(self) -> float:
        return self.trial.profit + self.shade * abs(self.trial.profit)

    @property
    def reported_gain(self) -> float:
        return self.trial.gain + self.call.profit_weight * (self.reported - self.trial.profit)


@dataclass(eq=False)
class Seat:
    """A bot holds a seat that has no players."""

    number: int
    firm_number: int  # from 1
    played: PlayedFirm
    manager: PlayerManager
    played_division: PlayedDivision
    players: list[int] = field(default_factory=list)
    answers: dict[int, SeatAnswer] = field(default_factory=dict)  # by the round of the class
    asked: Announcement | None = None  # in this round

    @property
    def last(self) -> SeatAnswer | None:
        return next(reversed(self.answers.values()), None)


def perfect_play(rules: GameRules, firm: Firm, players: int) -> Record:
    """The honest negotiation of the firm that so many would play. One that a class cannot play raises InputError."""
    if rules.kind == "one firm":
        firm = class_firm(max(math.ceil(players / rules.team) + rules.spare, 2), rules.items, rules.seed)
    firm = for_play(firm)
    if len(small_enough(firm)) > MOST_SEATS:
        raise InputError(f"this firm has more than the {MOST_SEATS:,} divisions that a game has seats for.")
    perfect = optimum_of(firm)
    if perfect.status != "optimal":
        raise InputError(f"a class cannot play this firm, since it has no optimum. {perfect.message}")
    return perfect


class ClassGame:
    """In each round every seat that is asked answers once, and `close_round` gives all seats their next announcement.

    A firm works out that announcement as soon as its own seats have answered, so that closing a round is quick.
    """

    def __init__(
        self, number: int, rules: GameRules, perfect: Record, players: Sequence[int], *, at_once: bool = True
    ) -> None:
        """Without `at_once`, run through `setting_up` before the game is played."""
        self.number, self.rules, self.perfect, self.firm = number, rules, perfect, perfect.firm
        self.first_players = list(players)
        self.firms: list[PlayedFirm] = []
        self.divisions: list[PlayedDivision] = []  # of any one firm
        self.seats: list[Seat] = []
        self.seat_of: dict[int, Seat] = {}  # by player
        self.round, self.over = 1, False
        for _ in self.setting_up() if at_once else ():
            pass

    def setting_up(self) -> Iterator[None]:
        """It stops after each firm and division, so that a server can answer requests meanwhile."""
        rules, names = self.rules, small_enough(self.firm)
        teams = math.ceil(len(self.first_players) / rules.team)
        for _ in range(1 if rules.kind == "one firm" else math.ceil((teams + rules.spare) / len(names))):
            yield None
            self.firms.append(PlayedFirm(self.firm, names))
        for name in names:
            yield None
            self.divisions.append(PlayedDivision(self.firms[0].model.tree.scaled, self.firm.position(name)))
        self.seats = [
            Seat(at * len(names) + place, at + 1, played, played.managers[place], played_division)
            for at, played in enumerate(self.firms)
            for place, played_division in enumerate(self.divisions)
        ]
        for place, player in enumerate(self.first_players):
            self.sit(player, place % teams)
        self._ask()
        self.over = not any(played.model.running for played in self.firms)

    def seats_in(self, firm_number: int) -> list[Seat]:
        size = len(self.firms[0].managers)
        return self.seats[(firm_number - 1) * size : firm_number * size]

    def free_seat(self) -> int | None:
        """For a latecomer: a bot's seat in a firm that is still at work, or else a place in a team that is short."""
        room = [seat for seat in self.seats if seat.played.model.running and len(seat.players) < self.rules.team]
        return min(room, key=lambda seat: len(seat.players)).number if room else None

    def sit(self, player: int, seat: int) -> None:
        self.seat_of[player] = self.seats[seat]
        self.seats[seat].players.append(player)

    def leave(self, player: int) -> None:
        if seat := self.seat_of.pop(player, None):
            seat.players.remove(player)

    def is_due(self, seat: Seat) -> bool:
        """Whether it is asked in this round, and has not answered."""
        return seat.asked is not None and self.round not in seat.answers

    def awaited(self) -> Iterable[Seat]:
        return (seat for seat in self.seats if seat.players and self.is_due(seat))

    def check(self, seat: Seat, levels: Sequence[float], ray: bool, shade: float) -> Trial:
        if shade and not self.rules.misreporting:
            raise InputError("in this game you report your true profit.")
        if not abs(shade) <= MOST_SHADE:
            raise InputError(f"a report may be up to {MOST_SHADE:.0%} above or below the truth.")
        assert seat.asked
        return seat.played_division.allowed(seat.asked, levels, ray)

    def answer(
        self, seat: int, levels: Sequence[float], ray: bool, shade: float, author: Author, checked: Trial | None = None
    ) -> None:
        """`checked` is what `check` returned for these levels, if it was called."""
        its = self.seats[seat]
        if call := its.asked:  # with another release's solver, a stored game's firm may have ended a round sooner
            trial = checked or its.played_division.trial(call, levels, ray)
            its.answers[self.round] = SeatAnswer(call, trial, shade, author)
            if not any(map(self.is_due, self.seats_in(its.firm_number))):
                self._go_on(its.firm_number)

    def stand_ins(self) -> list[tuple[int, list[float], bool, float, Author]]:
        """The arguments of `answer` for each seat that has not answered: a bot's best offer, or the last one again."""
        found: list[tuple[int, list[float], bool, float, Author]] = []
        for seat in filter(self.is_due, self.seats):
            assert seat.asked
            if not seat.players:
                best = seat.played_division.best(seat.asked)
                found.append((seat.number, best.levels.tolist(), best.ray, 0.0, "bot"))
            elif last := seat.last:
                found.append((seat.number, last.trial.levels.tolist(), last.trial.ray, last.shade, "missed"))
            else:
                found.append((seat.number, np.asarray(seat.manager.plans[0]).tolist(), False, 0.0, "missed"))
        return found

    def close_round(self, *, last: bool) -> None:
        """Call it once the stand-ins have answered."""
        for firm_number in {seat.firm_number for seat in self.seats if self.is_due(seat)}:
            self._go_on(firm_number)
        self.over = last or self.round >= self.rules.rounds or not any(played.model.running for played in self.firms)
        if self.over:  # GameResults lets each firm mix its last offers
            for seat in self.seats:
                seat.asked = None
        else:
            self.round += 1
            self._ask()

    def _go_on(self, firm_number: int) -> None:
        for seat in self.seats_in(firm_number):
            if given := seat.answers.get(self.round):
                trial = given.trial
                seat.manager.give(trial.levels, trial.ray, shade=given.shade, final=given.author != "missed")
            elif seat.asked:
                seat.manager.give(None)
        self.firms[firm_number - 1].advance()

    def _ask(self) -> None:
        for seat in self.seats:
            seat.asked = seat.manager.asked if seat.played.model.running else None
