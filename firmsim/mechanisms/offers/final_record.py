"""From the end of a negotiation to its Record: the final plan, its check, and the answer in words."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np

from firmsim.agents.function_manager import FunctionManager
from firmsim.agents.manager_agent import ManagerAgent
from firmsim.errors import listed
from firmsim.firm import Floats
from firmsim.firm.vectors import NO_FLOATS, Vectors, tidy
from firmsim.mechanisms.agent_tree import AgentTree
from firmsim.mechanisms.ending import Ending
from firmsim.mechanisms.far_limits import FarLimits
from firmsim.mechanisms.offers.stall_advice import stall_advice
from firmsim.mechanisms.proof import FEASIBLE, check_plan, joined
from firmsim.record import Record
from firmsim.record.history import History, Mix
from firmsim.solvers import NumericalTrouble

MOST_ACTIVITIES_ON_RECORD = 5000  # a larger firm's record leaves out the plan behind each offer


def write_record(tree: AgentTree, far: FarLimits, ending: Ending, survey: History | None) -> Record:
    firm, top = far.for_record, tree.coordinators[0]
    functions = _functions(tree)
    record = Record(
        firm=firm,
        status=ending.status,
        message=ending.reason,
        settings={**tree.settings.on_record(), **far.on_record()} | ({"functions": functions} if functions else {}),
        histories={unit: _closed(tree, tree.coordinators[unit].history) for unit in sorted(tree.coordinators)},
        survey=survey,
        shortfalls=ending.shortfalls,
    )
    rounds, levels = top.history.rounds, ending.levels
    if ending.status == "unbounded" and levels:
        return _unbounded(replace(record, growth=by_name(tree, levels)))
    if levels is None and ending.status == "stopped" and rounds and rounds[-1].feasible:
        with suppress(NumericalTrouble):
            levels = carried_out(tree, rounds[-1].mix)
        if levels and far.broken_by(joined(firm, levels)).any():
            levels = None
    advice = f" {stall_advice(tree)}".rstrip() if ending.status == "stopped" else ""
    if levels is None:
        note = f" No feasible plan was found by then.{advice}" if ending.status == "stopped" else ""
        if ending.shortfalls and functions:
            note = " That holds if the managers' functions leave their own profit out while profit_weight is 0."
        return replace(record, message=ending.reason + note)
    record = replace(record, plan=by_name(tree, levels))
    if ending.status == "optimal":
        return replace(record, message=" ".join([_why_optimal(record), *_limit_notes(record)]))
    gap = "no bound is known yet" if record.gap is None else f"its gap to the bound is {100 * record.gap:.3g}%"
    return replace(record, message=f"{ending.reason} The plan is the best so far; {gap}.{advice}")


def carried_out(tree: AgentTree, mix: Mix) -> dict[int, Floats]:
    """The plan behind a mix, put into the firm's rows. The offers of users' functions are taken at their word."""
    top, scaled = tree.coordinators[0], tree.scaled
    by_unit = top.carry_out(mix)
    if not _functions(tree):
        levels, worth = joined(scaled.firm, by_unit), scaled.firm.worth
        check_plan(scaled, levels)
        promised = top.history.offers.profit[mix.offers] @ mix.weights + top.master.problem.worth.of(mix.levels)
        unit_profit = np.abs(worth.linear * scaled.activities.scale).max(initial=0.0)
        missed = promised - worth.of(levels)  # along curves, a mix earns more than it promised
        if not (abs(missed) if worth.quadratic is None else missed) <= FEASIBLE * (
            worth.gross(levels) + 1e-3 * unit_profit
        ):
            raise NumericalTrouble("the final plan does not earn what the final mix promised")
    return by_unit


def _functions(tree: AgentTree) -> list[str]:
    """The divisions that users' functions manage."""
    return [manager.name for manager in tree.managers.values() if isinstance(manager, FunctionManager)]


def _closed(tree: AgentTree, history: History) -> History:
    """A copy that later rounds leave alone, with the plan behind each offer."""
    plans = None
    if len(tree.scaled.firm.activity_names) <= MOST_ACTIVITIES_ON_RECORD and tree.settings.final_plan == "mix":
        offers = history.offers
        managers = cast(list[ManagerAgent], tree.coordinators[history.unit].managers)
        makers = [managers[member] for member in offers.member.tolist()]
        behind = [maker.levels_behind(ticket) for maker, ticket in zip(makers, offers.ticket.tolist(), strict=True)]
        values = [NO_FLOATS if levels is None else levels for levels in behind]
        columns = [tree.scaled.firm.activities_of(m.unit)[: v.size] for m, v in zip(makers, values, strict=True)]
        plans = Vectors.of(columns, values)
        plans = plans.where(plans.value != 0)
    return replace(history, rounds=list(history.rounds), plans=plans)


def by_name(tree: AgentTree, levels: Mapping[int, Floats]) -> dict[str, dict[str, float]]:
    firm, plan = tree.scaled.firm, {}
    names = np.array(firm.activity_names, dtype=object)
    amounts = iter(tidy(np.concatenate([levels[unit] for unit in firm.reading_order])).tolist())
    for unit in firm.reading_order:
        manager = tree.managers.get(unit)
        own = manager.activities if isinstance(manager, FunctionManager) else names[firm.activities_of(unit)].tolist()
        if unit or own:
            plan[firm.units[unit].name] = dict(zip(own, amounts, strict=False))
    return plan


def _why_optimal(record: Record) -> str:
    if record.gap and record.gap > 1e-9:
        return f"No plan is better by more than {record.gap:.1e} of the objective."
    return "No manager can gain at the final prices, so the plan is optimal."


def _limit_notes(record: Record) -> list[str]:
    return [
        f"The optimum is only approached: the level of '{name}' goes to 0 as its recipe grows without limit."
        for name, recipe in record.recipes.items()
        if not recipe["attained"]
    ]


def _unbounded(record: Record) -> Record:
    size = max((abs(rate) for rates in record.growth.values() for rate in rates.values()), default=0.0)
    growth = {
        unit: {a: r / size for a, r in rates.items() if abs(r) > 1e-12 * size} for unit, rates in record.growth.items()
    }
    growth = {unit: rates for unit, rates in growth.items() if rates}
    names = [f"'{name}' ({unit})" for unit, rates in growth.items() for name in rates] or ["the divisions' rays"]
    what = "Profit can rise" if record.firm.maximize else "Cost can fall"
    verb = "grows" if len(names) == 1 and growth else "grow together"
    return replace(
        record, growth=growth, message=f"{what} without limit, as {listed(names)} {verb}. A limit is missing."
    )
