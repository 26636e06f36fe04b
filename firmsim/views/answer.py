"""A record's answer, as JSON and as tables short enough to read."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from firmsim.firm.wording import Wording, counted, singular
from firmsim.record import Record
from firmsim.views.agreements import Agreements
from firmsim.views.lumpy_tables import directives_table, three_prices_rows, uplift_rows
from firmsim.views.table_cells import writer_for
from firmsim.views.trade_tables import in_trade_words

MOST_ROWS = 40
_DETAILS = {
    "reports": "What was misreported",
    "excess": "Demand in the last round",
    "average_plan": "The average of all rounds' plans",
    "quotas": "The last quotas, and what a unit is worth at the margin",
    "schedules": "The last price schedules, and what each division asked for",
    "replies": "What each division would do at these prices",
    "markets": "All divisions together",
}
_OF_LUMPY_FIRMS = ("uplift", "three_prices", "directives", "whole_plans")


def as_json(record: Record) -> dict[str, object]:
    """What `firmsim run --json` prints, but for the times."""
    return {
        "status": record.status,
        "message": record.message,
        "objective": record.objective,
        "bound": record.bound,
        "gap": record.gap,
        "rounds": len(record.histories[0].rounds),
        "divisions": len(record.firm.divisions),
        "prices": record.prices,
        "subsidies": record.subsidies,
        "plan": record.plan,
        "recipes": record.recipes,
        "shortfalls": record.shortfalls,
        "growth": record.growth,
        "settings": record.settings,
    } | _more_json(record)


def json_rows(table: pd.DataFrame) -> list[dict[str, object]]:
    """A table as strict JSON holds it: null for what is missing or without limit."""
    return [
        {key: None if isinstance(value, float) and not math.isfinite(value) else value for key, value in row.items()}
        for row in table.to_dict("records")
    ]


def _more_json(record: Record) -> dict[str, object]:
    more: dict[str, object] = {} if record.mixes else {"mechanism": record.mechanism}
    if record.behaviours:
        more["reported_objective"] = record.reported_objective
    if record.lumpy:
        [search] = json_rows(record.table("search").drop(columns=["objective", "bound"]))
        more |= {"price_bound": record.price_bound, "total_uplift": record.uplift, "search": search}
        more |= {name: json_rows(record.table(name)) if name in record.details else [] for name in _OF_LUMPY_FIRMS}
    return more | {name: json_rows(_as_it_ended(record, name)) for name in _DETAILS if name in record.details}


def headline(record: Record) -> str:
    """`Optimal after 3 rounds: profit $1,040.`"""
    start = f"{record.status.capitalize()} after {counted(len(record.histories[0].rounds), 'round')}"
    if record.lumpy and (count := int(record.details["search"]["directives"][0])):
        start += f" and {counted(count, 'directive')}"
    if record.objective is None:
        return f"{start}."
    words = Wording(record.firm)
    return f"{start}: {words.goal} {words.money(record.objective)}."


def answer_tables(record: Record, most: int | None = MOST_ROWS) -> dict[str, pd.DataFrame]:
    """Tables by heading. One that was cut to `most` rows says how in `table.attrs["note"]`."""
    words = Wording(record.firm)
    tables = {
        "Rounds": _rounds(record, most),
        **{
            heading: headed(in_trade_words(name, _as_it_ended(record, name), words), most)
            for name, heading in _DETAILS.items()
            if name in record.details
        },
        "Directives": headed(directives_table(record), most and most // 2) if record.lumpy else pd.DataFrame(),
        "Plan": _plan(record, most),
        "Recipes": _recipes(record, most),
        "Final prices" if record.status == "optimal" else "Last prices": _prices(record, most),
        "Uplift: what following the plan forgoes at those prices": headed(uplift_rows(record), most),
        "Three prices": headed(three_prices_rows(record), most and most // 2),
        "Subsidies (a negative one is a levy)": _largest(record.subsidies.items(), ["Division", "Subsidy"], most),
        "Shortfalls": _largest(record.shortfalls.items(), ["Item", "Short by"], most),
        "Direction of growth": _largest(_rows(record.growth), ["Division", "Activity", "Rate"], most),
    }
    return {heading: labelled(table, words.labels) for heading, table in tables.items() if len(table)}


def labelled(table: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    """A table with headings to read, whose items go by `Wording.labels`."""
    if not labels or "Item" not in table:
        return table
    return table.assign(Item=[labels.get(item, item) for item in table["Item"]])


def headed(table: pd.DataFrame, most: int | None = MOST_ROWS) -> pd.DataFrame:
    """A tidy table with headings to read, cut to its first `most` rows."""
    shown = table.iloc[:most].rename(columns=lambda name: name[:1].upper() + name[1:].replace("_", " "))
    for column in shown.select_dtypes(bool):
        shown[column] = shown[column].map({True: "yes", False: "no"})
    for column in shown.select_dtypes(float):
        if np.isinf(shown[column]).any():
            write = writer_for(column)
            shown[column] = ["no limit" if math.isinf(value) else write(value) for value in shown[column]]
    return _with_note(shown, "" if len(shown) == len(table) else f"These are the first {most} of {len(table):,}.")


def _as_it_ended(record: Record, name: str) -> pd.DataFrame:
    table = record.table(name)
    return table[table["round"] == table["round"].max()].drop(columns="round") if "round" in table else table


def _rows(plan: Mapping[str, Mapping[str, float]]) -> list[tuple[str, str, float]]:
    return [(division, *level) for division, levels in plan.items() for level in levels.items()]


def _largest(rows: Iterable[tuple[object, ...]], columns: list[str], most: int | None) -> pd.DataFrame:
    """All rows if they fit; else the largest of those whose last column is not 0, in their order."""
    table = pd.DataFrame(list(rows), columns=columns)
    if most is None or len(table) <= most:
        return table
    size = table[columns[-1]].abs()
    nonzero = int((size > 0).sum())
    shown = table.loc[size[size > 0].nlargest(most if nonzero <= most else most // 2).index.sort_values()]
    if not nonzero:
        return _with_note(table.head(3), f"All {len(table):,} are 0.")
    if len(shown) == nonzero:
        return _with_note(shown, f"The other {len(table) - nonzero:,} are 0.")
    return _with_note(shown, f"These are the {len(shown)} largest of {len(table):,}.")


def _with_note(table: pd.DataFrame, note: str) -> pd.DataFrame:
    table = table.copy()
    table.attrs["note"] = note
    return table


def _rounds(record: Record, most: int | None) -> pd.DataFrame:
    rounds, top, goal = record.rounds, record.histories[0], Wording(record.firm).goal
    table = pd.DataFrame({"Round": rounds["round"]})
    notes = []
    negotiated, short = record.mixes, rounds["phase"] == "feasibility"
    if short.any():
        table["Shortfall"] = rounds["shortfall"].where(short)
        notes.append(
            "While there is a shortfall, the coordinator is still looking for a feasible mix."
            if negotiated
            else "A round with a shortfall has no feasible plan."
        )
    if record.lumpy:
        notes.append("These rounds find the prices. Their mixes need not be whole.")
    if "true_objective" in rounds:
        table[f"Reported {goal}"] = rounds["objective"]
        table[f"True {goal}"] = rounds["true_objective"].where(~short)
    else:
        table[goal.capitalize()] = rounds["objective"]
    table["Bound"], table["Offers taken"] = rounds["bound"], rounds["accepted"] if negotiated else np.nan
    if top.items.size <= 3:
        for place, item in enumerate(top.items):
            prices = [held.prices[place] if held.profit_weight else np.nan for held in top.rounds]
            table[f"Price of {Wording(record.firm).label(item)}"] = np.array(prices, dtype=float)
        if top.items.size == 1 and "excess" in record.details:
            table["Excess demand"] = record.details["excess"]["excess"][: len(table)]
    if most is not None and len(table) > most // 2:
        notes.append(f"These are {most // 2} of the {len(table):,} rounds.")
        spread = np.linspace(0, len(table) - 1, most // 2).round().astype(int)
        ends = np.arange(-(most // 4), most // 2 - most // 4) % len(table)  # neighbours show the jumps between rounds
        table = table.iloc[np.sort(ends) if "excess" in record.details else spread]
    return _with_note(table.dropna(axis="columns", how="all"), " ".join(notes))


def _plan(record: Record, most: int | None) -> pd.DataFrame:
    firm = record.firm
    table = _largest(_rows(record.plan), ["Division", "Activity", "Level"], most)
    owners = (firm.units[owner].name for owner in firm.activity_owner)
    measures = dict(zip(zip(owners, firm.activity_names, strict=True), firm.activity_measures, strict=False))
    return _measured(table, "Unit", [measures.get((row.Division, row.Activity), "") for row in table.itertuples()])


def _prices(record: Record, most: int | None) -> pd.DataFrame:
    firm = record.firm
    table = _largest(record.prices.items(), ["Item", "Price"], most)
    if firm.units[-1].kind == "stage":
        table.attrs["note"] = (
            f"{table.attrs.get('note', '')} The first stage coordinates no one, so it sets no prices.".strip()
        )
    words = Wording(firm)
    if explained := Agreements(words).explained():
        table.attrs["note"] = f"{table.attrs.get('note', '')} {explained}".strip()
    return _measured(table, "Per", [singular(words.measure(words.places[item])) for item in table["Item"]])


def _measured(table: pd.DataFrame, heading: str, measures: list[str]) -> pd.DataFrame:
    return table.assign(**{heading: measures}) if any(measures) else table


def _recipes(record: Record, most: int | None) -> pd.DataFrame:
    rows = [
        (name if recipe["attained"] else f"{name} (only approached)", recipe["level"], *part)
        for name, recipe in record.recipes.items()
        for part in recipe["column"].items()
    ]
    return _largest(rows, ["Recipe", "Level", "Component", "In one unit"], most)
