"""A firm's data as tables to read, in the words of a scenario."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
import scipy.sparse as sp

from firmsim.errors import listed
from firmsim.firm import Firm, Ints
from firmsim.firm.stated import Stated
from firmsim.firm.vectors import entries_of
from firmsim.firm.wording import Wording, in_full, singular
from firmsim.views.activity_terms import has_one_margin, terms_of

Row = dict[str, object]
MOST_TERMS = 12  # of one cell, when the tables are cut


def firm_tables(firm: Firm, *, most: int | None = None) -> dict[str, pd.DataFrame]:
    """The tables "organization", "shared items", "own items", "activities", "recipe limits" and "opening offers".

    A table or a column with nothing to say is left out. `most` cuts each table to so many rows, and long cells too;
    `table.attrs["left_out"]` counts the rows that were cut.
    """
    stated = Stated.of(firm)
    firm = stated.base
    words = _RowWriter(stated, MOST_TERMS if most is not None else None)
    in_recipe = np.array([unit.kind == "recipe" for unit in firm.units])[firm.row_owner]
    own = ~in_recipe
    own[firm.item_rows] = False
    plain = all(unit.kind == "division" and not unit.shares and not unit.manager for unit in firm.units[1:])
    contents: dict[str, tuple[Callable[[int], Row], Sequence[int]]] = {
        "organization": (words.unit, () if plain else firm.reading_order),
        "shared items": (words.shared_item, range(len(firm.items))),
        "own items": (words.own_item, words.by_unit(np.flatnonzero(own), firm.row_owner)),
        "activities": (words.activity, words.by_unit(np.arange(len(firm.activity_names)), firm.activity_owner)),
        "recipe limits": (words.recipe_limit, words.by_unit(np.flatnonzero(in_recipe), firm.row_owner)),
        "opening offers": (words.opening, range(len(firm.opening))),
    }
    tables = {}
    for name, (describe, positions) in contents.items():
        if len(positions):
            table = pd.DataFrame([describe(position) for position in positions[:most]])
            tables[name] = table.loc[:, (table.notna() & (table != "")).any()]
            tables[name].attrs |= {"left_out": len(positions) - len(table), "stated": True}
    return tables


def goal_of(firm: Firm) -> str:
    goal = "Maximize profit" if firm.maximize else "Minimize cost"
    constant = f" It includes a constant of {in_full(firm.other_constant)}." if firm.other_constant else ""
    constant += " In a curve, q is the activity's own level." * (firm.quadratic is not None)
    return f"{goal}, in {firm.about.money}.{constant}" if firm.about.money else f"{goal}.{constant}"


def between(lower: float, upper: float) -> str:
    if lower == upper:
        return f"exactly {in_full(upper)}"
    if math.isinf(lower):
        return "no limit" if math.isinf(upper) else f"at most {in_full(upper)}"
    return f"at least {in_full(lower)}" if math.isinf(upper) else f"{in_full(lower)} to {in_full(upper)}"


def _item_limit(lower: float, upper: float) -> str:
    """Limits on an item's net use, in words."""
    if upper == 0 and lower in (0, -math.inf):
        return "use exactly what is made" if lower == 0 else "use at most what is made"
    if math.isinf(lower):
        return "no limit" if math.isinf(upper) else f"{'demand' if upper < 0 else 'supply'} {in_full(abs(upper))}"
    if upper <= 0 or (lower < 0 and math.isinf(upper)):
        return f"make {between(-upper, -lower)}"
    return f"use {between(lower, upper)}"


class _RowWriter:
    """Each method puts one part of the firm into a row of a table."""

    def __init__(self, stated: Stated, most_terms: int | None) -> None:
        firm = stated.base
        self.stated, self.firm, self.most_terms = stated, firm, most_terms
        self.labels = dict(zip(firm.item_rows.tolist(), firm.items, strict=True))
        self.words = Wording(firm)
        self.agreed = {int(firm.item_rows[item]): item for item in self.words.agreements}  # by row
        self.nested = bool(firm.row_owner[firm.item_rows].any())
        self.rank = np.argsort(firm.reading_order)

    @cached_property
    def by_row(self) -> sp.csr_array:
        return self.firm.matrix.tocsr()

    def by_unit(self, positions: Ints, owner: Ints) -> list[int]:
        return positions[np.argsort(self.rank[owner[positions]], kind="stable")].tolist()

    def _terms(self, terms: Iterable[tuple[str, float]]) -> str:
        shown = [self._term(name, value) for name, value in terms]
        return listed(shown, self.most_terms) if self.most_terms and len(shown) > self.most_terms else ", ".join(shown)

    def _term(self, name: str, value: float) -> str:
        """`8 iron`, but `1 engine` and `1 lot of boxes`, since a plural cannot follow 1."""
        if value == 1 and name in self.words.places and singular(name) != name:
            return self.words.amount_of(self.words.places[name], 1)
        return f"{in_full(value)} {name}"

    def unit(self, at: int) -> Row:
        unit = self.firm.units[at]
        return {
            "name": unit.name,
            "kind": unit.kind,
            "makes offers to": "" if unit.parent is None else self.firm.units[unit.parent].name,
            "owns": self._terms(unit.shares.items()),
            "manager": ", ".join(f"{key} = {value}" for key, value in unit.manager.items()),
        }

    def _limit(self, row: int) -> Row:
        firm = self.firm
        limit = "the two must be equal" if row in self.agreed else _item_limit(firm.row_lower[row], firm.row_upper[row])
        return {"limit": limit, "unit": _at(firm.row_measures, row)}

    def shared_item(self, at: int) -> Row:
        firm, row = self.firm, self.firm.item_rows[at]
        return {
            "item": self.words.label(at),
            "priced by": firm.units[firm.row_owner[row]].name if self.nested else "",
            **self._limit(row),
            "market price": firm.about.market_prices.get(firm.items[at], math.nan),
            "name in files": firm.items[at] if row in self.agreed else "",
        }

    def own_item(self, row: int) -> Row:
        firm = self.firm
        return {"division": firm.units[firm.row_owner[row]].name, "item": firm.row_names[row], **self._limit(row)}

    def activity(self, column: int) -> Row:
        firm = self.firm
        entries = entries_of(firm.matrix, column)
        partners = (
            self.words.parties(self.agreed[row])[int(entries[row] > 0)] for row in entries if row in self.agreed
        )
        bill = [
            (self.labels.get(row, firm.row_names[row]), value)
            for row, value in entries.items()
            if firm.units[firm.row_owner[row]].kind != "recipe" and row not in self.agreed
        ]
        bounds = firm.lower[column], firm.upper[column]
        return {
            "division": firm.units[firm.activity_owner[column]].name,
            "activity": firm.activity_names[column],
            "profit" if firm.maximize else "cost": firm.objective[column]
            if has_one_margin(self.stated, column)
            else math.nan,
            "terms": terms_of(self.stated, column),
            "uses": self._terms((name, value) for name, value in bill if value > 0),
            "makes": self._terms((name, -value) for name, value in bill if value < 0),
            "same level as in": listed(partners),
            "level": "" if bounds == (0, math.inf) else between(*bounds).replace("no limit", "any, also negative"),
            "unit": _at(firm.activity_measures, column),
        }

    def recipe_limit(self, row: int) -> Row:
        firm, contents = self.firm, entries_of(self.by_row, row)
        share = -contents.pop(int(firm.activities_of(int(firm.row_owner[row]))[0]), 0.0)
        return {
            "recipe": firm.units[firm.row_owner[row]].name,
            "limit": firm.row_names[row],
            "counts": self._terms((firm.activity_names[column], value) for column, value in contents.items()),
            "in a unit of product": between(firm.row_lower[row] + share, firm.row_upper[row] + share),
            "unit": _at(firm.row_measures, row),
        }

    def opening(self, at: int) -> Row:
        offer = self.firm.opening[at]
        levels = self._terms((name, level) for name, level in offer.levels.items() if level)
        return {"division": offer.division, "plan": levels or "stand idle"}


def _at(measures: Sequence[str], position: int) -> str:
    return measures[position] if measures else ""
