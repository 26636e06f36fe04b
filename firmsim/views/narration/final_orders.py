"""What each division is told to do in the end, and how that differs from its last offer."""

from collections.abc import Iterator

import numpy as np

from firmsim.firm import Floats, Ints
from firmsim.firm.tree import Tree
from firmsim.firm.wording import Wording, amount, counted, denoised
from firmsim.views.level import Level
from firmsim.views.narration.lines import Line

LONG_PLAN, CHANGES_TOLD = 8, 3  # of a longer last offer, only the largest differences from the order are told


def order_lines(top: Level, words: Wording, most: int | None) -> Iterator[Line]:
    """Of the first `most` divisions, and then of as many groups."""
    record, firm = top.record, top.firm
    if not record.plan:
        return
    yield Line("mix", "What each division is told to do:" if record.mixes else "The plan to carry out:")
    told = list(record.plan.items())[:most]
    levels = {level.unit: level for level in top.and_below()}
    for division, plan in told:
        if not plan:
            continue
        sizes, own = np.array(list(plan.values()), dtype=float), firm.activities_of(division)
        if own.size != sizes.size:  # a user's own manager names its activities itself
            order = words.listed(f"{name} = {amount(size)}" for name, size in plan.items() if size)
            yield Line("mix", f"{division}: {order or 'stand idle'}.", 1)
            continue
        order, unit = words.levels(own, sizes), firm.units[firm.position(division)]
        yield Line("mix", f"{division}: {order or 'stand idle'}.", 1)
        compared = record.mixes and unit.parent in levels and unit.kind != "recipe"
        if compared and (text := _against_last_offer(levels[unit.parent or 0], words, division, sizes)):
            yield Line("note", text, 2)
    if len(told) < len(record.plan):
        yield Line("mix", f"and {len(record.plan) - len(told):,} more divisions.", 1)
    groups = [level for level in levels.values() if level.unit and firm.units[level.unit].kind != "stage"]
    for group in groups[:most] if record.mixes and "functions" not in record.settings else ():
        yield from _group_lines(group, levels[firm.units[group.unit].parent or 0], words)


def _group_lines(group: Level, above: Level, words: Wording) -> Iterator[Line]:
    """A group's order is what all its members are told together, in the terms of the offers that its head made."""
    firm, record = group.firm, group.record
    sizes = np.where(Tree(firm.units).covers(group.unit, firm.activity_owner), record.levels, 0.0)
    outer = np.flatnonzero(~Tree(firm.units).covers(group.unit, firm.row_owner[firm.item_rows]))
    rows = firm.matrix[firm.item_rows[outer]]
    bill = denoised(rows @ sizes, float((abs(rows) @ np.abs(sizes)).max(initial=0.0)))
    order = _terms(words, float(firm.worth.by_activity(sizes).sum()), outer, bill)
    yield Line("mix", f"{group.name}, with all its members: it {order}.", 1)
    if record.behaviours or (last := _last_offer(above, group.name)) is None:  # an offer has the reported figures
        return
    offered, name = _terms(words, float(above.offers.profit[last]), *above.offers.bills[last]), _name(above, last)
    text = f"That is not {name}, which {offered}.{_as_a_mix(above, words, last)}"
    yield Line("note", f"That matches {name}." if offered == order else text, 2)


def _terms(words: Wording, profit: float, items: Ints, amounts: Floats) -> str:
    in_order = np.argsort(items)
    goods = words.goods(items[in_order].tolist(), amounts[in_order]) or "uses nothing shared"
    return words.outcome(profit, goods)


def _last_offer(level: Level, division: str) -> int | None:
    """None if the division made none, or if it was a ray."""
    if division not in level.members:
        return None
    own = np.flatnonzero(level.offers.member == level.members.index(division))
    return int(own[-1]) if own.size and not level.offers.ray[own[-1]] else None


def _name(level: Level, last: int) -> str:
    return f"its last offer, offer {last + 1}" + (f" within {level.name}" if level.unit else "")


def _against_last_offer(level: Level, words: Wording, division: str, sizes: Floats) -> str:
    plans, record, own = level.history.plans, level.record, level.firm.activities_of(division)
    if plans is None or (last := _last_offer(level, division)) is None:
        return ""
    member, name = level.members.index(division), _name(level, last)
    order, offered = words.levels(own, sizes), words.levels(*plans[last])
    was = f"was {offered or 'to stand idle'}"
    if plans[last][0].size > LONG_PLAN:
        changes = _changes(words, own, np.bincount(*plans[last], own[-1] + 1)[own].astype(float), sizes)
        offered, was = "" if changes else order, f"had {changes}"
    if member in level.below:  # the offer also held the plans of those below, who have lines of their own
        if offered == order:
            return f"That is its own part of {name}."
        return f"That is not its own part of {name}, which {was}."
    if offered == order:
        return f"That is {name}."
    text = f"That is not {name}, which {was}.{_as_a_mix(level, words, last)}"
    if record.status == "optimal" and not record.lumpy and level.rounds and not level.firm.worth.curved[own].any():
        text += " At the final prices it does as well with either, so prices alone would not tell it what to do."
    return text


def _changes(words: Wording, activities: Ints, offered: Floats, ordered: Floats) -> str:
    """The offer's levels that are furthest from the order's; empty if none differs."""
    differ = [
        at for at in np.argsort(-np.abs(offered - ordered), kind="stable") if amount(offered[at]) != amount(ordered[at])
    ]
    differ = [at for at in differ if denoised(offered - ordered, float(np.abs(ordered).max()))[at]]
    told = words.listed(
        words.levels(activities[[at]], offered[[at]]) or f"{words.firm.activity_names[activities[at]]} = 0"
        for at in differ[:CHANGES_TOLD]
    )
    rest = len(differ) - CHANGES_TOLD
    return f"{told}, and differed less in {counted(rest, 'more activity', 'more activities')}" if rest > 0 else told


def _as_a_mix(level: Level, words: Wording, last: int) -> str:
    """` The order is 2/7 of offer 2 and 5/7 of offer 4.`, where it is a part of the top level's mix."""
    record, members = level.record, level.offers.member
    if level.unit or record.lumpy or not level.rounds:
        return ""
    mix = level.rounds[(record.plan_round or 0) - 1].mix
    parts = [
        level.share(offer, weight)
        for offer, weight in zip(mix.offers.tolist(), mix.weights.tolist(), strict=True)
        if members[offer] == members[last] and weight > 1e-12
    ]
    return f" The order is {words.listed(parts)}." if parts else ""
