"""The tables of the mechanisms that post prices or quotas, with goods bought and sold in place of signed amounts."""

from typing import Any

import pandas as pd

from firmsim.firm.wording import Wording
from firmsim.views.agreements import Agreements


def in_trade_words(name: str, table: pd.DataFrame, words: Wording) -> pd.DataFrame:
    """One of a record's tables, by its name. Those that hold no trades stay as they are."""
    rows, agreements = list(table.itertuples()), Agreements(words)
    if name == "replies":
        replies = pd.DataFrame(
            [reply_words(agreements, row) for row in rows], table.index, ["as_good", "chosen", "in_plan"]
        )
        others = replies["as_good"].where(replies["as_good"] != replies["chosen"], "")
        columns = {"its_choice": replies["chosen"], "just_as_good": others, "in_the_plan": replies["in_plan"]}
        return _by_subject(table[["division", "item"]].assign(**columns), words)
    places = words.places
    if name == "markets":
        return table[["item", "price"]].assign(
            limit=[_limit(words, places[row.item], row.supply) for row in rows],
            together_they_would=[_together(words, places[row.item], row.least, row.most) for row in rows],
            in_the_plan=[_together(words, places[row.item], row.use, row.use) for row in rows],
        )
    if name == "excess":
        table = table.rename(columns={"excess": "excess_demand", "average_excess": "of_the_average_plan"})
        together = [_together(words, places[row.item], row.demand, row.demand) for row in rows]
        return table.assign(demand=together).rename(columns={"demand": "together_they_would"})
    signed = {"quotas": ("quota", "use"), "schedules": ("target", "use")}.get(name, ())
    return table.assign(
        **{
            column: [_alone(agreements, row, getattr(row, column), getattr(row, column)) for row in rows]
            for column in signed
            if column in table
        }
    )


def _by_subject(table: pd.DataFrame, words: Wording) -> pd.DataFrame:
    """A division's agreements on one activity all say the same, so they get one row, under that activity's name."""
    subjects = {words.firm.items[item]: words.subject(item) for item in words.agreements}
    return table.assign(item=table["item"].replace(subjects)).drop_duplicates()


def reply_words(agreements: Agreements, row: Any) -> tuple[str, str, str]:
    """For a row of `replies`: all the trades that are best for a division, the one it chose, and that of the plan."""
    chosen, use = (_alone(agreements, row, size, size) for size in (row.chosen, row.use))
    return _alone(agreements, row, row.least, row.most), chosen, use


def _alone(agreements: Agreements, row: Any, least: float, most: float) -> str:
    """What the row's division does."""
    words, firm = agreements.words, agreements.firm
    item = words.places[row.item]
    if item in words.agreements and agreements.side(unit := firm.position(row.division), item):
        return f"choose {agreements.span(unit, item, _tidy(least), _tidy(most))}"
    return _together(words, item, least, most)


def _together(words: Wording, item: int, least: float, most: float) -> str:
    if item in words.agreements:
        return f"have {words.difference(item, _tidy(least), _tidy(most))}"
    return words.trade(item, _tidy(least), _tidy(most))


def _limit(words: Wording, item: int, supply: float) -> str:
    if item in words.agreements:
        return "must agree"
    return (
        f"{'supply' if supply > 0 else 'demand'} {words.quantity(item, abs(supply))}" if supply else "use what is made"
    )


def _tidy(value: float) -> float:
    return 0.0 if abs(value) < 1e-9 else float(value)
