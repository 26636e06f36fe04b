"""Notices from the rounds that a negotiation has stalled, and says what would help."""

import math
from collections.abc import Sequence

from firmsim.firm.wording import counted
from firmsim.mechanisms.agent_tree import AgentTree
from firmsim.record.history import Round

FEW_ROUNDS = 100  # at all levels together; a shorter run has not stalled
HEADWAY = 0.1  # the later half of the rounds should cut the gap, or the shortfall, to this part
USEFUL_GAP = 0.1
MANY_ITEMS = 100


def rounds_at_all_levels(tree: AgentTree) -> int:
    return sum(len(coordinator.history.rounds) for coordinator in tree.coordinators.values())


def stall_advice(tree: AgentTree) -> str:
    """Empty while the negotiation makes headway. Whole plans are sought by a search that has its own gap."""
    firm, top = tree.scaled.firm, tree.coordinators[0]
    rounds = top.history.rounds[:]
    if firm.whole is not None or rounds_at_all_levels(tree) < FEW_ROUNDS or _makes_headway(rounds):
        return ""
    sentences = []
    sizes = ((held, min(abs(held.profit), abs(held.profit + top.constant))) for held in rounds)
    gaps = [gap for held, size in sizes if size > 0 and (gap := (held.ceiling - held.profit) / size) > 0]
    if (gap := min(gaps, default=math.inf)) < USEFUL_GAP:
        step = 10.0 ** math.floor(math.log10(gap))
        sentences.append(f"To settle for a nearly best plan, give --gap {(gap // step + 1) * step:.1g}.")
    if any(unit.kind == "stage" for unit in firm.units):
        sentences.append("Every stage multiplies the rounds: join some stages, or leave out --staged.")
    elif len(firm.items) >= MANY_ITEMS:
        sentences.append(
            f"The firm has {counted(len(firm.items), 'shared item')}, and each needs its price: "
            "join some divisions, so that they share fewer."
        )
    elif len(tree.coordinators) > 1:
        sentences.append("Every level of groups multiplies the rounds: leave some groups out.")
    if tree.settings.accept == "best":
        sentences.append("--accept all takes more offers in each round.")
    if tree.settings.steady:
        sentences.append("Steadied prices can hold a run back: try --no-steady.")
    return " ".join(["Progress is slow.", *(sentences or ["Fewer and larger divisions would need fewer rounds."])])


def _makes_headway(rounds: Sequence[Round]) -> bool:
    if not (earlier := rounds[: len(rounds) // 2]):
        return False
    if rounds[-1].feasible != earlier[-1].feasible:
        return rounds[-1].feasible
    return _distance(rounds) < HEADWAY * _distance(earlier)


def _distance(rounds: Sequence[Round]) -> float:
    """The last round's shortfall, or how far its mix is from the best bound."""
    last = rounds[-1]
    if not last.feasible:
        return float(abs(last.shortfalls).sum())
    return min((held.ceiling for held in rounds if not math.isnan(held.ceiling)), default=math.inf) - last.profit
