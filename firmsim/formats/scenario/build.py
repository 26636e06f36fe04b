"""A validated Scenario becomes a Firm."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from firmsim.errors import InputError
from firmsim.firm import About, Firm, Opening
from firmsim.formats.scenario.chart import Chart, Names, Node
from firmsim.formats.scenario.ledger import Ledger, Line
from firmsim.formats.scenario.periods import Calendar
from firmsim.formats.scenario.problems import Place, Problems
from firmsim.formats.scenario.schema import (
    MAXIMIZE,
    Activity,
    Bill,
    Column,
    Division,
    Headquarters,
    Item,
    Limit,
    Recipe,
    Scenario,
)

MOST_FIGURES = 20_000_000  # rows, activities and amounts together, once the periods are written out


def build(scenario: Scenario, problems: Problems) -> Firm:
    return _Builder(scenario, problems).firm()


class _Builder:
    def __init__(self, scenario: Scenario, problems: Problems) -> None:
        self.scenario, self.problems = scenario, problems
        self.chart = Chart(scenario, problems)
        if (size := sum(_size(node, len(scenario.periods) or 1) for node in self.chart.nodes)) > MOST_FIGURES:
            raise InputError(f"written out for each period, this has {size:,} figures; the limit is {MOST_FIGURES:,}.")
        self.calendar = Calendar(scenario.periods, scenario.staged, self.chart, problems)
        self.spread = self.calendar.spread
        self.ledger = Ledger()
        self.rows: dict[tuple[Node, str], list[int]] = {}  # an item's row in each period
        self.market: dict[int, float] = {}
        self.shares: dict[int, dict[int, float]] = {}
        self.openings: list[Opening] = []
        self.earns = self.spends = False

    def firm(self) -> Firm:
        for node in self.chart.nodes:
            for name, item in node.items.exact.items():
                self._add_item(node, name, item)
        for node in self.chart.nodes:
            if isinstance(node.table, Recipe):
                self._add_recipe(node, node.table)
            elif isinstance(node.table, Headquarters):
                for name, activity in node.table.activities.items():
                    place = (*node.place, "activities", name)
                    self._add_column(node, name, activity, place, *self._bounds(activity, place))
            if isinstance(node.table, Division):
                self._add_openings(node, node.table)
            self._add_shares(node)
            self._check_manager(node)
        if len(self.chart.nodes) == 1 and self.chart.nodes[0].kind != "stage" and not self._has_a_top():
            self.problems.add((), "there is no firm here. Add a division such as [divisions.north.activities].")
        self.problems.refuse()
        goal = self.scenario.goal
        maximize = goal == MAXIMIZE if goal else self.earns or not self.spends
        firm = Firm(
            **self.ledger.fields(maximize=maximize, merged=self.calendar.staged),
            units=tuple(self.calendar.units),
            constant=self.scenario.constant,
            opening=tuple(self.openings),
            about=About(**self.scenario.model_dump(include={"title", "story", "teaches", "source", "money"})),
        )
        return self._with_named_items(firm)

    def _has_a_top(self) -> bool:
        return self.scenario.headquarters is not None

    def _add_item(self, node: Node, name: str, item: Item) -> None:
        place = (*node.items_place, name)
        given = {
            key: self.spread(figure, (*place, key), once=item.total)
            for key in ("supply", "demand", "min_use", "max_output", "market")
            if (figure := getattr(item, key)) is not None
        }
        floors = [key for key in ("min_use", "max_output") if key in given]
        if item.exact and (floors or math.inf in given.get("supply", ())):
            self.problems.add(place, "an exact item takes a definite supply or demand, and no min_use or max_output.")
        if "market" in given and node.parent and not node.members:
            self.problems.add((*place, "market"), "only a shared item has a market price. Move the item to [shared].")
        only_a_floor = bool(floors) and not (given.keys() & {"supply", "demand"} or item.start)
        owners, rows = self.calendar.owners[node], []
        for period, label in enumerate([name] if item.total else self.calendar.each(name)):
            now = {key: figures[period] for key, figures in given.items()}
            upper = now.get("supply", 0.0) - now.get("demand", 0.0) + (0.0 if period else item.start)
            lower = upper if item.exact else max(now.get("min_use", -math.inf), 0.0 - now.get("max_output", math.inf))
            owner = owners[-1 if item.total else period]
            line = Line(label, owner, lower, math.inf if only_a_floor else upper, item.unit, node.name)
            rows.append(self.ledger.add_row(line))
            if "market" in now:
                self.market[rows[-1]] = now["market"]
        self.rows[node, name] = rows * self.calendar.count if item.total else rows

    def _bounds(self, table: Activity | Limit, place: Place) -> tuple[list[float], list[float]]:
        return self.spread(table.min, (*place, "min")), self.spread(table.max, (*place, "max"))

    def _add_column(
        self, node: Node, name: str, column: Column, place: Place, lower: list[float], upper: list[float]
    ) -> list[int]:
        """Write an activity down for each period, and return its positions."""
        if column.profit is not None and (column.revenue is not None or column.cost is not None):
            self.problems.add(place, "give the profit alone, or the revenue and the cost that make it up.")
        self.earns |= column.profit is not None or column.revenue is not None
        self.spends |= column.cost is not None
        profit, revenue, cost = (self.spread(getattr(column, k), (*place, k)) for k in ("profit", "revenue", "cost"))
        count = self.calendar.count
        bills = [(0, 1, list(self._bill(node, column, place)))]
        for at, later in enumerate(column.later):
            bills.append((later.after, min(later.lasts, count), list(self._bill(node, later, (*place, "later", at)))))
        if column.later and not self.calendar.names:
            self.problems.add((*place, "later"), "this needs `periods`. With [stages], name the stage: june.stock = 1.")
        positions = []
        for period, label in enumerate([name] * count if self.calendar.staged else self.calendar.each(name)):
            line = Line(label, self.calendar.owners[node][period], lower[period], upper[period], column.unit, node.name)
            positions.append(self.ledger.add_activity(line, profit[period] + revenue[period] - cost[period]))
            amounts: dict[int, float] = {}
            for after, lasts, bill in bills:
                for rows, figures in bill:
                    for row in rows[period + after : period + after + lasts]:
                        amounts[row] = amounts.get(row, 0.0) + figures[period]
            self.ledger.enter(positions[-1], amounts)
        return positions

    def _bill(self, node: Node, bill: Bill, place: Place) -> Iterator[tuple[list[int], list[float]]]:
        """For each item of a bill, its row and the net use of it in each period."""
        for key, sign in (("uses", 1.0), ("makes", -1.0)):
            for item, figure, at in self._items(node, getattr(bill, key), (*place, key)):
                yield self.rows[item], [sign * amount for amount in self.spread(figure, at)]

    def _items(
        self, node: Node, amounts: Mapping[str, Any], at: Place
    ) -> Iterator[tuple[tuple[Node, str], Any, Place]]:
        for key, value in amounts.items():
            owner = key if isinstance(value, dict) else None
            for name, figure in value.items() if isinstance(value, dict) else [(key, value)]:
                place = (*at, name) if owner is None else (*at, owner, name)
                if item := self.chart.find(node, name, place, owner):
                    yield item, figure, place

    def _add_recipe(self, node: Node, recipe: Recipe) -> None:
        """Limits on one unit of the product become rows through the origin: `corn <= 0.4` is `corn - 0.4 level <= 0`."""
        count = self.calendar.count
        level = self._add_column(node, recipe.product or node.name, recipe, node.place, [0] * count, [math.inf] * count)
        taken = set(recipe.limits)

        def limit(name: str, terms: Mapping[int, Any], lower: list[float], upper: list[float], unit: str) -> None:
            for period, (least, most) in enumerate(zip(lower, upper, strict=True)):
                for label, share, *limits in _through_the_origin(name, least, most, taken):
                    line = Line(label, self.calendar.owners[node][period], limits[0], limits[1], unit, node.name)
                    row = self.ledger.add_row(line)
                    self.ledger.enter(level[period], {row: -share})
                    for first, amounts in terms.items():
                        self.ledger.enter(first + period, {row: amounts[period]})

        def unused(name: str) -> str:
            while name in taken:
                name += "'"
            taken.add(name)
            return name

        limits, whole = Names(recipe.limits), {}
        contents: dict[str, dict[int, list[float]]] = {name: {} for name in recipe.limits}
        for name, ingredient in recipe.ingredients.items():
            place = (*node.place, "ingredients", name)
            least, most = self._bounds(ingredient, place)
            lower, upper = [-math.inf if x < 0 else 0.0 for x in least], [math.inf if x > 0 else 0.0 for x in most]
            first = self._add_column(node, name, ingredient, place, lower, upper)[0]
            whole[first] = [1.0] * count
            for side, shares in (("min", least), ("max", most)):
                if any(0 < abs(share) < math.inf for share in shares):  # a limit of 0 is a bound
                    sides = (shares, [math.inf] * count) if side == "min" else ([-math.inf] * count, shares)
                    limit(unused(f"{name} {side}"), {first: whole[first]}, *sides, ingredient.unit)
            for quality, figure in ingredient.contains.items():
                if (spelling := limits.spelling(quality)) is None:
                    hint = self.problems.suggestion(quality, recipe.limits) or " List it under the recipe's `limits`."
                    self.problems.add((*place, "contains", quality), f"the recipe has no limit '{quality}'.{hint}")
                else:
                    contents[spelling][first] = self.spread(figure, (*place, "contains", quality))
        for name, stated in recipe.limits.items():
            limit(name, contents[name], *self._bounds(stated, (*node.place, "limits", name)), stated.unit)
        if recipe.adds_up_to is not None:
            total = self.spread(recipe.adds_up_to, (*node.place, "adds_up_to"))
            limit(unused("all ingredients"), whole, total, total, recipe.unit)

    def _add_openings(self, node: Node, division: Division) -> None:
        activities = Names(division.activities)
        for at, plan in enumerate(division.opening):
            levels: dict[str, float] = {}
            for name, figure in plan.items():
                place = (*node.place, "opening", at, name)
                if (spelling := activities.spelling(name)) is None:
                    hint = self.problems.suggestion(name, division.activities)
                    self.problems.add(place, f"'{node.name}' has no activity '{name}'.{hint}")
                else:
                    levels |= zip(self.calendar.each(spelling), self.spread(figure, place), strict=True)
            self.openings.append(Opening(node.name, levels))

    def _add_shares(self, node: Node) -> None:
        for (holder, name), figure, place in self._items(node, node.table.owns, (*node.place, "owns")):
            if holder.parent and not holder.members:
                self.problems.add(place, f"'{name}' is not shared. `owns` is for shares of the shared supplies.")
            amounts = self.spread(figure, place, once=holder.items.exact[name].total)
            for owner, row, amount in zip(self.calendar.owners[node], self.rows[holder, name], amounts, strict=False):
                self.shares.setdefault(owner, {})[row] = amount

    def _check_manager(self, node: Node) -> None:
        try:
            json.dumps(node.table.manager, allow_nan=False)
        except (TypeError, ValueError, RecursionError):  # a record could not store it
            self.problems.add((*node.place, "manager"), "this may hold text, finite numbers, true and false only.")

    def _with_named_items(self, firm: Firm) -> Firm:
        """The firm with what is keyed by `firm.items`, which only a finished Firm can tell."""
        label = dict(zip(firm.item_rows.tolist(), firm.items, strict=True))
        answer = self.scenario.answer
        known = {"status": answer.status} | answer.model_dump(exclude_unset=True) if answer else {}
        if answer and answer.prices:
            items, known["prices"] = Names(dict.fromkeys(firm.items)), {}
            for name, price in answer.prices.items():
                if (spelling := items.spelling(name)) is not None:
                    known["prices"][spelling] = price
                elif not self.calendar.staged:
                    hint = self.problems.suggestion(name, firm.items)
                    self.problems.add(("answer", "prices", name), f"there is no shared item '{name}'.{hint}")
        self.problems.refuse()
        units = list(firm.units)
        for owner, shares in self.shares.items():
            units[owner] = replace(units[owner], shares={label[row]: amount for row, amount in shares.items()})
        market = {label[row]: price for row, price in self.market.items() if row in label}
        about = replace(firm.about, questions=tuple(self.scenario.questions), answer=known, market_prices=market)
        return replace(firm, units=tuple(units), about=about)


def _through_the_origin(name: str, least: float, most: float, taken: set[str]) -> list[tuple[str, float, float, float]]:
    """The rows for `least <= content <= most` in a unit of product: name, amount in a unit, lower and upper limit."""
    if least == most:
        return [(name, most, 0.0, 0.0)]
    sides = [("min", least, 0.0, math.inf), ("max", most, -math.inf, 0.0)]
    rows = [side for side in sides if math.isfinite(side[1])] or [("", 0.0, -math.inf, math.inf)]
    if len(rows) == 1:
        return [(name, *rows[0][1:])]
    labels = [f"{name} {row[0]}" for row in rows]
    while taken.intersection(labels):
        labels = [f"{label}'" for label in labels]
    return [(label, *row[1:]) for label, row in zip(labels, rows, strict=True)]


def _size(node: Node, periods: int) -> int:
    """About how many figures a part of the firm has when its periods are written out."""
    table = node.table
    columns: list[Column] = [table, *table.ingredients.values()] if isinstance(table, Recipe) else []
    columns += table.activities.values() if isinstance(table, Headquarters) else []
    size = 1 + len(node.items.exact)
    for column in columns:
        size += 1 + len(column.uses) + len(column.makes)
        size += sum(min(later.lasts, periods) * (len(later.uses) + len(later.makes)) for later in column.later)
    return size * periods
