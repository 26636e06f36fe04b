"""What the projector and the teacher's console show. Neither shows the teacher's secret."""

from functools import cache, lru_cache
from typing import Any

import numpy as np
import segno
from markupsafe import Markup

from firmsim.firm.wording import Wording
from firmsim.formats import bundled
from firmsim.games.class_game import ClassGame, GameRules, Seat
from firmsim.games.classroom import MOST_PLAYERS, Player
from firmsim.games.played_division import playable
from firmsim.games.played_firm import PlayedFirm
from firmsim.views.debrief.class_charts import charts_of, items_shown, prices_announced
from firmsim.views.debrief.class_tables import PAY, division_name, games_compared, names_at, to_the_cent
from firmsim.web.application import fragment, from_macro
from firmsim.web.classroom.live_class import LiveClass

POLL = 500  # milliseconds
FEW_NAMES, MOST_NAMES, MOST_ROWS = 12, 48, 10  # on the projector


def teacher_version(live: LiveClass) -> str:
    return f"{live.run}-{live.room.code}-{live.room.moves}-{live.slide}-{len(live.debriefs())}"


def projector_page(live: LiveClass) -> Markup:
    view = _common(live) | {"most_names": MOST_NAMES, "most_rows": MOST_ROWS}
    if game := live.room.game:
        seats = [(names_at(seat, live.room.players), _state(game, seat)) for seat in game.seats if seat.asked]
        if len(seats) > FEW_NAMES:  # they may not all fit, so those who keep the others waiting come first
            seats.sort(key=lambda seat: seat[1] != "deciding")
        view |= _market(game, game.round) | {"seats": seats}
    return fragment("projector.html", **view)


def console_page(live: LiveClass) -> Markup:
    room = live.room
    return fragment(
        "console.html",
        **_common(live),
        players=[_player(room.game, player) for player in room.present],
        rules=room.games[-1].rules if room.games else GameRules(),
        scenarios=_scenarios(),
        divisions=len(playable(room.firm)),
        has_results=bool(live.debriefs()),
    )


def _common(live: LiveClass) -> dict[str, Any]:
    room, game = live.room, live.room.game
    view = {"version": teacher_version(live), "poll": POLL, "live": live, "room": room, "game": game, "pay": PAY}
    view |= {"qr": _qr_code(live.join_link), "debrief": None}
    if game:
        asked = [seat for seat in game.seats if seat.players and seat.asked]
        view |= {"asked": len(asked), "answered": sum(not game.is_due(seat) for seat in asked)}
        view["bots"] = sum(not seat.players for seat in game.seats if seat.asked)
        view["finished"] = sum(_state(game, seat) == "finished" for seat in game.seats)
    elif live.debrief:
        slides = {"prices": "Prices and losses", "ranking": "Ranking"}
        slides |= {"lies": "Lying"} if live.debrief.game.rules.misreporting else {}
        slides |= {"games": "Games compared"} if len(room.games) > 1 else {}
        view |= {"debrief": live.debrief, "slides": slides}
        view |= {"slide": live.slide if live.slide in slides else "prices"}
        view["compared"] = games_compared(live.debriefs())
    return view


@lru_cache(maxsize=1)
def _market(game: ClassGame, round: int) -> dict[str, Any]:
    """It stays the same throughout a round."""
    firm, words, places, figures = game.firm, Wording(game.firm), items_shown(game), []
    for place in places:
        item = int(game.perfect.histories[0].items[place])
        if latest := [path[-1][1] for played in game.firms if (path := prices_announced(game, played, place))]:
            low, high = (words.money(to_the_cent(end(latest))) for end in (min, max))
            figures.append(
                (f"{firm.items[item]}, {words.price_unit(item)}", low if low == high else f"{low} to {high}")
            )
    profits = (_profit_of_mix(played, round) for played in game.firms)
    if mixes := [firm.sign * profit + firm.constant for profit in profits if not np.isnan(profit)]:
        name = f"{'reported ' * game.rules.misreporting}{words.goal} of the mix{', on average' * (len(game.firms) > 1)}"
        figures.append((name, words.money(to_the_cent(float(np.mean(mixes))))))
    else:
        return {"figures": [("the mix", "not feasible yet")], "charts": ""}
    charts = (from_macro("chart.html", "chart", chart) for chart in charts_of(game, with_offers=True))
    return {"figures": figures, "charts": Markup().join(charts)}


def _profit_of_mix(played: PlayedFirm, round: int) -> float:
    """NaN if it is not feasible. A firm whose seats have all answered is a round ahead of the class."""
    rounds, top = played.model.history.rounds, played.model.coordinator
    if len(rounds) >= round:
        return rounds[round - 1].profit
    return top.solution.value if top.master.feasible else np.nan


def _state(game: ClassGame, seat: Seat) -> str:
    if not seat.players:
        return "bot"
    if not seat.asked:
        return "resting" if seat.played.model.running else "finished"
    return "deciding" if game.is_due(seat) else "answered"


def _player(game: ClassGame | None, player: Player) -> Markup:
    if game is None:
        return _player_row(player.number, player.name)
    if (seat := game.seat_of.get(player.number)) is None:
        return _player_row(player.number, player.name, "", "no seat")
    missed = sum(answer.author == "missed" for answer in seat.answers.values())
    return _player_row(player.number, player.name, division_name(game, seat), _state(game, seat), missed)


@lru_cache(maxsize=4 * MOST_PLAYERS)
def _player_row(*cells: str | int) -> Markup:
    """The console lists everyone twice a second, and few rows are new."""
    return from_macro("teacher_parts.html", "player_row", *cells)


@cache
def _qr_code(link: str) -> Markup:
    return Markup(segno.make(link, micro=False).svg_inline(omitsize=True, light="#fff", title="QR code"))


_scenarios = cache(bundled.names)
