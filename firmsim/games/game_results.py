"""How a class's game came out: for each firm against perfect play, and for each seat.

The share of its turns in which a seat made the best offer settles ties in the ranking, since some firms finish sooner
than others. An offer counts as best if it gains at least 99% of what the best one does.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from firmsim.analysis.accounts import levels_of
from firmsim.firm import Firm, Floats
from firmsim.firm.wording import Wording
from firmsim.games.class_game import ClassGame, Seat
from firmsim.games.pay_comparisons import PayComparisons
from firmsim.games.played_division import Trial
from firmsim.games.played_firm import PlayedFirm, loss_against, without_bounds
from firmsim.record import Record


@dataclass(frozen=True)
class FirmResult:
    """The figures are None if its offers never gave a mix within the shared limits."""

    number: int
    played: PlayedFirm
    seats: Sequence[Seat]
    plan: Floats | None
    objective: float | None  # the truth
    loss: float | None

    @property
    def has_players(self) -> bool:
        return any(seat.players for seat in self.seats)


@dataclass(frozen=True)
class SeatResult:
    seat: Seat
    pay: float | None
    lead: float | None  # the pay, less that of a perfect and honest manager in this seat, among the same others
    best: int  # how many of its players' offers were the best there was
    lies: int
    lie_gain: float | None
    rank: int = 0  # bots have none

    def count(self, author: str) -> int:
        return sum(answer.author == author for answer in self.seat.answers.values())


class GameResults:
    """Seats are ranked by their `lead`, and then by their share of best offers. Pay is as in `analysis.incentives`."""

    def __init__(self, game: ClassGame, *, at_once: bool = True) -> None:
        """Without `at_once`, run through `working_out` before you read the results."""
        self.game, self.firm = game, game.firm
        self._size = self.firm.worth.gross(levels_of(game.perfect)) or 1.0
        self.firms: list[FirmResult] = []
        self._best: dict[Seat, list[Trial]] = {}  # the best offer of each turn
        for _ in self.working_out() if at_once else ():
            pass

    def working_out(self) -> Iterator[None]:
        """It stops after each seat, so that a server can answer requests meanwhile."""
        game, found = self.game, []
        for number, played in enumerate(game.firms, 1):
            played.finish()
            for seat in game.seats_in(number):
                self._best[seat] = [seat.played_division.best(answer.call) for answer in seat.answers.values()]
                yield None
            rounds = played.model.history.rounds
            plan = played.levels_of(rounds[-1].mix) if rounds and rounds[-1].feasible else None
            objective = None if plan is None else self.firm.objective_of(plan)
            loss = None if objective is None else loss_against(game.perfect, objective)
            self.firms.append(FirmResult(number, played, game.seats_in(number), plan, objective, loss))
            for result in self._seats(self.firms[-1]):
                found.append(result)
                yield None
        ranked = sorted((each for each in found if each.seat.players), key=_standing)
        first: dict[tuple[float, float], int] = {}
        self.seats = [replace(each, rank=first.setdefault(_standing(each), at)) for at, each in enumerate(ranked, 1)]
        self.ranked = len(self.seats)
        self.seats += [each for each in found if not each.seat.players]
        self.by_seat = {each.seat.number: each for each in self.seats}

    def record(self, result: FirmResult) -> Record:
        """A firm's rounds, with the true figures beside the reported ones."""
        firm, played, words = self.firm, result.played, Wording(self.firm)
        record = without_bounds(played.model.record)
        liars = [
            seat.played_division.name for seat in result.seats if any(each.shade for each in seat.answers.values())
        ]
        if liars or firm.quadratic is not None:  # with curves, a mix of plans earns more than their mixed profits
            truth = [firm.objective_of(played.levels_of(held.mix)) for held in record.histories[0].rounds]
            record = replace(record, details={**record.details, "rounds": {"true_objective": np.array(truth)}})
        if liars:
            behaviours = {name: {"behaviour": "misreporting"} for name in liars}
            record = replace(record, settings={**record.settings, "behaviours": behaviours})
        if result.plan is None:
            message = "With the class's offers the firm found no plan that meets its shared limits."
            return replace(record, status="stopped", message=message, shortfalls={}, growth={})
        cost = words.money(result.loss) if result.loss else "nothing"
        record = replace(record, plan=_by_name(firm, result.plan), message=f"The class's offers cost the firm {cost}.")
        return replace(record, status="stopped" if result.loss or liars else "optimal")

    def _seats(self, result: FirmResult) -> Iterator[SeatResult]:
        played, plan, scheme = result.played, result.plan, self.game.rules.pay
        understated = sum(manager.understated for manager in played.managers)
        prices = final_prices(played)
        best = [self._best[seat] for seat in result.seats]
        comparisons = cache(lambda plan=plan: PayComparisons(played, plan, self.game.perfect.prices, best))
        for place, seat in enumerate(result.seats):
            answers = list(seat.answers.values())
            good = [
                answer for answer, ideal in zip(answers, best[place], strict=True) if answer.trial.is_as_good_as(ideal)
            ]
            lies = sum(answer.reported != answer.trial.profit for answer in answers if answer.author == "player")
            pay = lead = gain = None
            if plan is not None:
                pay = self._rounded(self._pay(seat, plan, prices, understated - seat.manager.understated))
                gain = comparisons().against_truth(place, scheme) if lies else None
                lead = gain if len(good) == len(answers) else comparisons().against_best(place, scheme)
                lead = self._rounded(lead or 0.0)
            yield SeatResult(seat, pay, lead, sum(answer.author == "player" for answer in good), lies, gain)

    def _pay(self, seat: Seat, plan: Floats, prices: Mapping[str, float], understated_by_others: float) -> float:
        firm, played_division, scheme = self.firm, seat.played_division, self.game.rules.pay
        if scheme == "profit":
            levels, charged = (
                plan[played_division.activities],
                [prices.get(firm.items[item], 0.0) for item in played_division.items],
            )
            return played_division.problem.worth.of(levels) - float(np.array(charged) @ played_division.bills @ levels)
        whole = firm.sign * firm.objective_of(plan)
        return whole / (len(firm.units) - 1) if scheme == "share" else whole - understated_by_others

    def _rounded(self, money: float) -> float:
        """To the solver's precision, so that equal pay ranks alike."""
        return round(money, 7 - math.ceil(math.log10(self._size))) + 0.0


def final_prices(played: PlayedFirm) -> dict[str, float]:
    """The last prices in money, of all levels."""
    histories = (coordinator.history for coordinator in played.model.tree.coordinators.values())
    return {
        played.firm.items[item]: float(price)
        for history in histories
        if history.rounds and history.rounds[-1].profit_weight
        for item, price in zip(history.items, history.rounds[-1].prices, strict=True)
    }


def _standing(result: SeatResult) -> tuple[float, float]:
    return math.inf if result.lead is None else -result.lead, -result.best / (len(result.seat.answers) or 1)


def _by_name(firm: Firm, plan: Floats) -> dict[str, dict[str, float]]:
    owners = (unit for unit in firm.reading_order if unit or firm.activities_of(unit).size)
    return {
        firm.units[unit].name: {firm.activity_names[at]: float(plan[at]) + 0.0 for at in firm.activities_of(unit)}
        for unit in owners
    }
