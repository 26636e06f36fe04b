"""What a student's phone shows. All that it is sent comes from here, and none of it is of another division."""

from functools import lru_cache
from typing import Any

from markupsafe import Markup

from firmsim.games.class_game import MOST_SHADE, ClassGame, Seat
from firmsim.games.classroom import LONGEST_NAME, MOST_PLAYERS, Player
from firmsim.views.debrief.class_tables import PAY, division_name, marks, names_at
from firmsim.web.application import fragment, from_macro
from firmsim.web.classroom.live_class import LiveClass
from firmsim.web.offer_form import announcement_view, offer_form_view, plan_of, sum_of, wording_of

EAGER, CALM, IDLE = 500, 1000, 5000  # milliseconds between a phone's requests for news


def phone_version(live: LiveClass, player: Player | None) -> str:
    """It changes when this phone has something new to show, and not when others move."""
    room = live.room
    state: tuple[object, ...] = live.run, room.code, player and (player.name, player.removed)
    if player and room.games:
        game = room.games[-1]
        seat = game.seat_of.get(player.number)
        state += (room.in_lobby, room.paused, game.number, game.round, game.over, game.rules.rounds, game.rules.seconds)
        state += (seat and (seat.number, len(seat.answers), len(seat.players)), live.debrief is None)
    return f"{hash(state):x}"


def phone_page(live: LiveClass, player: Player | None, code: str = "") -> Markup:
    room, values = live.room, {"version": phone_version(live, player), "poll": CALM, "state": "lobby", "place": ""}
    if player is None or player.removed:
        values |= {"state": "join", "poll": IDLE, "code": code, "removed": bool(player), "longest": LONGEST_NAME}
        return fragment("phone.html", name="", **values)
    if not room.in_lobby:
        game = room.games[-1]
        if seat := game.seat_of.get(player.number):
            values |= {"place": division_name(game, seat), "pay": PAY[game.rules.pay][1]}
            values |= _result(live, game, seat) if game.over else _turn(live, game, seat)
        elif not game.over:
            values["state"] = "no seat"
    return fragment("phone.html", name=player.name, **values)


def _turn(live: LiveClass, game: ClassGame, seat: Seat) -> dict[str, Any]:
    room, words = live.room, wording_of(game.firm)
    played_division, call, last = seat.played_division, seat.asked, seat.last
    view: dict[str, Any] = {"game": game, "seconds": room.seconds_left, "paused": room.paused, "poll": EAGER}
    view["team"] = names_at(seat, room.players) if len(seat.players) > 1 else ""
    if call is None:
        return view | {"state": "not asked" if seat.played.model.running else "firm done", "poll": CALM}
    view["announcement"] = _announcement(seat, game.round, game.rules.rounds)
    if last and game.round in seat.answers:
        told = {"plan": plan_of(played_division, last.trial), "gain": sum_of(words, call, last.reported_gain)}
        lie = words.money(game.firm.sign * last.reported) if last.reported != last.trial.profit else ""
        return view | {"state": "sent", "goal": words.goal, "lie": lie, **told}
    part = seat.played.part_of_mix(played_division.unit)
    start = (last.trial.levels, last.trial.ray, last.shade) if last else (seat.manager.plans[0], False, 0.0)
    return view | {
        "state": "turn",
        "poll": CALM,
        "key": f"{room.code} {game.number} {game.round} {seat.number}",
        "offer_form_view": offer_form_view(played_division, call, *start, part=part if last else None),
        "most_shade": MOST_SHADE * game.rules.misreporting,
        "missed": bool(last and last.author == "missed"),
    }


@lru_cache(maxsize=MOST_PLAYERS)
def _announcement(seat: Seat, round: int, rounds: int) -> Markup:
    """It stays the same throughout a round."""
    assert seat.asked
    before = next((answer.call for number, answer in reversed(seat.answers.items()) if number < round), None)
    view = announcement_view(seat.played_division, seat.asked, before)
    return from_macro("offer_form.html", "announcement", view, f"Round {round} of {rounds}: headquarters announces")


def _result(live: LiveClass, game: ClassGame, seat: Seat) -> dict[str, Any]:
    if not (debrief := live.debrief):
        return {"state": "working out"}
    results, words = debrief.results, debrief.words
    own, firm = results.by_seat[seat.number], results.firms[seat.firm_number - 1]
    return {
        "state": "result",
        "debrief": debrief,
        "own": own,
        "marks": marks(own),
        "perfect": f"Perfect play gives a {words.goal} of {words.money(game.perfect.objective or 0.0)}.",
        "outcome": debrief.outcome(firm, "Your firm"),
        "plan": ""
        if firm.plan is None
        else words.levels(seat.played_division.activities, firm.plan[seat.played_division.activities]) or "nothing",
    }
