"""The debrief of a class's games, in words and tables."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from firmsim.firm.wording import Wording, counted
from firmsim.games.class_game import ClassGame, Seat
from firmsim.games.classroom import Player
from firmsim.games.game_results import FirmResult, GameResults, SeatResult, final_prices
from firmsim.views.debrief.class_charts import Chart, charts_of
from firmsim.views.pages import HtmlTable

PAY = {
    "profit": (
        "Divisional profit",
        "your division's true profit, less its shared items at the final prices. A levy does not count",
    ),
    "share": ("A share of the firm's profit", "an equal share of the whole firm's true profit"),
    "groves": ("Groves", "what your division truly earns, plus what the other divisions report"),
}
BOT = "bot"


def to_the_cent(value: float) -> float:
    """A sum below 1 keeps three digits."""
    return round(value, 2) if abs(value) >= 1 else float(f"{value:.3g}") + 0.0


def division_name(game: ClassGame, seat: Seat) -> str:
    return seat.played_division.name + f", firm {seat.firm_number}" * (len(game.firms) > 1)


def names_at(seat: Seat, players: Sequence[Player]) -> str:
    return ", ".join(players[number].name for number in seat.players) or BOT


class Debrief:
    """Of one game. It reads the players' names each time, so a change of name shows."""

    def __init__(self, results: GameResults, players: Sequence[Player]) -> None:
        self.results, self.game, self.players = results, results.game, players
        self.words = Wording(results.firm)
        self.played = [each for each in results.firms if each.has_players] or results.firms

    @cached_property
    def charts(self) -> list[Chart]:
        return charts_of(self.game, with_offers=len(self.game.firms) == 1)

    def headline(self) -> str:
        words, count = self.words, len(self.played)
        perfect = f"Perfect play gives a {words.goal} of {words.money(self.game.perfect.objective or 0.0)}."
        if count == 1:
            return f"{perfect} {self.outcome(self.played[0], 'The class')}"
        reached, loss = sum(each.loss == 0 for each in self.played), self.mean_loss()
        text = f"{perfect} {reached} of {count} firms reached it."
        text += f" The average loss was {self.money(loss)}." if loss else ""
        planless = sum(each.loss is None for each in self.played)
        return text + f" {counted(planless, 'firm')} found no plan." * bool(planless)

    def outcome(self, result: FirmResult, who: str) -> str:
        if result.objective is None:
            return f"{who} found no plan within the shared limits."
        if not result.loss:
            return f"{who} reached it."
        return (
            f"{who} had a {self.words.goal} of {self.money(result.objective)}, and so lost {self.money(result.loss)}."
        )

    def mean_loss(self) -> float | None:
        losses = [each.loss for each in self.played if each.loss is not None]
        return float(np.mean(losses)) if losses else None

    def money(self, value: float | None, *, signed: bool = False) -> str:
        return "no plan" if value is None else "+" * (signed and value > 0) + self.words.money(to_the_cent(value))

    def firms(self) -> HtmlTable:
        """The largest loss comes first, or a screen would show only firms that lost nothing."""
        ordered = sorted(
            self.results.firms, key=lambda each: (not each.has_players, each.loss is not None, -(each.loss or 0.0))
        )
        rows = [
            [str(each.number), self._managers(each), self.money(each.objective), self.money(each.loss)]
            for each in ordered
        ]
        return _table("Each firm's loss", ["Firm", "Managers", f"#{self.words.goal.capitalize()}", "#Loss"], rows, None)

    def ranking(self, most: int | None = None) -> HtmlTable:
        rows = [
            [
                *(str(each.rank), *self._who(each), self.money(each.pay), self.money(each.lead, signed=True)),
                *(f"{each.best} of {len(each.seat.answers)}", marks(each)),
            ]
            for each in self.results.seats[: self.results.ranked]
        ]
        columns = ["Rank", "Player", "Division", "#Pay", "#Against a perfect manager", "#Best offers", "Note"]
        note = "Ranked by pay less that of a perfect, honest manager in the same seat, then by share of best offers."
        return _table("Ranking", columns, rows, most, note)

    def lies(self, most: int | None = None) -> HtmlTable:
        liars = sorted((each for each in self.results.seats if each.lies), key=lambda each: -(each.lie_gain or 0.0))
        rows = [[*self._who(each), self._lie(each), self.money(each.lie_gain, signed=True)] for each in liars]
        gained, lost = (sum(side * (each.lie_gain or 0.0) > 0 for each in liars) for side in (1, -1))
        note = (
            f"Of {len(liars)} who lied, {gained} gained and {lost} lost. The gain is their pay, less their pay if they "
            "had reported the same plans truly and the others had done as they did."
        )
        columns = ["Player", "Division", "The lie", "#Gain from lying"]
        return _table("Who gained by lying", columns, rows, most, note if liars else "No one lied.")

    def frames(self) -> dict[str, pd.DataFrame]:
        """Tidy tables with all digits, for a workbook."""
        game, firm = self.game, self.game.firm
        firms = [
            {"firm": each.number, "managers": self._managers(each, math.inf), "objective": each.objective}
            | {"perfect_objective": game.perfect.objective, "loss": each.loss}
            | {f"price of {item}": price for item, price in final_prices(each.played).items()}
            for each in self.results.firms
        ]
        seats = [
            {"rank": each.rank or None, "player": self._who(each)[0], **_place(each.seat), "pay": each.pay}
            | {"against_a_perfect_manager": each.lead, "best_offers": each.best, "missed": each.count("missed")}
            | {"by_bot": each.count("bot"), "lies": each.lies, "gain_from_lying": each.lie_gain}
            for each in self.results.seats
        ]
        offers = [
            {"round": number, **_place(seat), "player": names_at(seat, self.players), "made_by": answer.author}
            | {
                "plan": Wording(firm, 200).levels(seat.played_division.activities, answer.trial.levels),
                "ray": answer.trial.ray,
            }
            | {"true_profit": answer.trial.profit, "reported_profit": answer.reported, "true_gain": answer.trial.gain}
            | {firm.items[item] + " used": answer.trial.bill[item] for item in seat.played_division.items}
            for seat in game.seats
            for number, answer in seat.answers.items()
        ]
        histories = {"perfect play": game.perfect.histories[0]}
        histories |= {f"firm {at}": played.model.history for at, played in enumerate(game.firms, 1)}
        prices = [
            {"firm": name, "round": number, "item": firm.items[item], "price": price}
            for name, history in histories.items()
            for number, held in enumerate(history.rounds, 1)
            for item, price in zip(history.items, held.prices, strict=True)
            if held.profit_weight
        ]
        tables = {"firms": firms, "ranking": seats, "offers": offers, "prices": prices}
        return {name: pd.DataFrame([{"game": game.number} | row for row in rows]) for name, rows in tables.items()}

    def _who(self, result: SeatResult) -> tuple[str, str]:
        return names_at(result.seat, self.players), division_name(self.game, result.seat)

    def _managers(self, result: FirmResult, most: float = 4) -> str:
        if len(result.seats) <= most:
            return ", ".join(names_at(seat, self.players) for seat in result.seats)
        bots = sum(not seat.players for seat in result.seats)
        return counted(sum(len(seat.players) for seat in result.seats), "player") + f", {counted(bots, 'bot')}" * bool(
            bots
        )

    def _lie(self, result: SeatResult) -> str:
        """The least and the greatest, in the firm's own sense."""
        shades = [self.game.firm.sign * each.shade for each in result.seat.answers.values() if each.shade]
        ends = (f"{abs(shade):.0%} too {'high' if shade > 0 else 'low'}" for shade in (min(shades), max(shades)))
        return f"{self.words.goal} {' to '.join(dict.fromkeys(ends))}, in {counted(result.lies, 'offer')}"


def marks(result: SeatResult) -> str:
    missed, by_bot = result.count("missed"), result.count("bot")
    return ", ".join([f"missed {missed}"] * bool(missed) + [f"a bot played {by_bot}"] * bool(by_bot))


def games_compared(debriefs: Sequence[Debrief]) -> HtmlTable:
    rows = []
    for debrief in debriefs:
        game, seats, loss = debrief.game, debrief.results.seats, debrief.mean_loss()
        made, best = sum(each.count("player") for each in seats), abs(game.perfect.objective or 0.0)
        liars = [each for each in seats if each.lies]
        lying = f"{len(liars)} lied, {sum((each.lie_gain or 0) > 0 for each in liars)} gained"
        rows.append(
            [
                *(str(game.number), game.firm.about.title, PAY[game.rules.pay][0]),
                *(lying if game.rules.misreporting else "not allowed", str(game.round)),
                f"{sum(each.best for each in seats) / made:.0%}" if made else "",
                debrief.money(loss) + (f" ({loss / best:.1%})" if loss and best else ""),
            ]
        )
    columns = ["Game", "Firm", "Pay", "Lying", "#Rounds", "#Best offers", "#Average loss"]
    return _table("The games compared", columns, rows, None)


def _place(seat: Seat) -> dict[str, object]:
    return {"firm": seat.firm_number, "division": seat.played_division.name}


def _table(heading: str, columns: list[str], rows: list[list[str]], most: int | None, note: str = "") -> HtmlTable:
    """A column whose name starts with # holds figures."""
    rest = f"{len(rows) - most:,} more are in the report. " if most and len(rows) > most else ""
    names = [column.removeprefix("#") for column in columns]
    return HtmlTable(heading, names, [column[0] == "#" for column in columns], rows[:most], rest + note)
