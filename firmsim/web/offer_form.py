"""The form in which a person sets a division's levels. It holds nothing of any other division.

The browser works out limits and gain from `figures` as the levels move. The server checks the offer that it is sent.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import scipy.sparse as sp

from firmsim.agents.messages import Announcement
from firmsim.firm import Firm, Floats
from firmsim.firm.wording import Wording, amount, denoised, singular
from firmsim.games.played_division import PlayedDivision, Trial
from firmsim.views.debrief.class_tables import to_the_cent
from firmsim.views.firm_tables import between
from firmsim.web.application import fragment

MOST_LIMITS, MOST_PRICES = 200, 30
FEW_PRICES = 6  # of more than these, those at 0 are only counted
_STANDING: WeakKeyDictionary[PlayedDivision, dict[str, Any]] = WeakKeyDictionary()


@lru_cache(maxsize=4)
def wording_of(firm: Firm) -> Wording:
    """One for all phones, since a new one searches the firm's matrix."""
    return Wording(firm)


def announcement_view(
    played_division: PlayedDivision, call: Announcement, before: Announcement | None = None
) -> dict[str, Any]:
    words, prices = wording_of(played_division.firm), denoised(call.prices.array)
    priced = (
        played_division.items
        if played_division.items.size <= FEW_PRICES
        else played_division.items[prices[played_division.items] != 0]
    )
    earlier = denoised(before.prices.array) if before and before.profit_weight and call.profit_weight else None

    def row(item: int) -> dict[str, str]:
        price, change = sum_of(words, call, prices[item]), ""
        if earlier is not None and (old := sum_of(words, call, earlier[item])) != price:
            change = f"{'up' if prices[item] > earlier[item] else 'down'} from {old}"
        per = singular(words.measure(item)) if call.profit_weight else ""
        return {"name": words.label(item), "value": price, "per": per and f"per {per}", "change": change}

    subsidy = float(denoised(np.array([call.subsidy]), call.prices.level)[0])
    return {
        "money": bool(call.profit_weight),
        "prices": [row(item) for item in priced[:MOST_PRICES].tolist()],
        "more": played_division.items.size - priced[:MOST_PRICES].size,
        "rest_free": priced.size <= MOST_PRICES,
        "subsidy": {"name": "levy" if subsidy < 0 else "subsidy", "value": sum_of(words, call, abs(subsidy))},
    }


def offer_form_view(
    played_division: PlayedDivision,
    call: Announcement,
    levels: Sequence[float] | Floats,
    ray: bool = False,
    shade: float = 0.0,
    *,
    part: Floats | None = None,
) -> dict[str, Any]:
    """`levels`, `ray` and `shade` are where the controls start. `part` is the division's levels in the mix."""
    standing = standing_view(played_division)
    now = {
        "prices": call.prices.array[played_division.items].tolist(),
        "subsidy": call.subsidy,
        "weight": call.profit_weight,
    }
    start = {"levels": typed(levels), "ray": ray, "shade": shade, "part": None if part is None else part.tolist()}
    return standing | {"figures": standing["figures"] | now | start, "in_money": bool(call.profit_weight)}


def standing_view(played_division: PlayedDivision) -> dict[str, Any]:
    """What stays the same from round to round. It is worked out once."""
    if played_division not in _STANDING:
        _STANDING[played_division] = _standing(played_division)
    return _STANDING[played_division]


def sum_of(words: Wording, call: Announcement, value: float) -> str:
    """Money, except in the first phase."""
    return words.money(to_the_cent(value)) if call.profit_weight else amount(to_the_cent(value))


def plan_of(played_division: PlayedDivision, trial: Trial) -> str:
    plan = wording_of(played_division.firm).levels(played_division.activities, trial.levels) or "to stand idle"
    return f"the ray {plan}" if trial.ray else plan


def typed(levels: Sequence[float] | Floats) -> list[float]:
    """Levels to put into the page's fields, without the solver's last digits."""
    return [float(f"{level:.12g}") for level in levels]


def _standing(played_division: PlayedDivision) -> dict[str, Any]:
    firm, words, problem = played_division.firm, wording_of(played_division.firm), played_division.problem
    rows = played_division.rows[:MOST_LIMITS]
    # A demand is a negative supply. The player sees it as positive: what is made, and at least how much.
    signs = np.where(firm.row_upper[rows] < 0, -1.0, 1.0)
    own = signs[:, None] * played_division.own[: rows.size]
    lower, upper = np.sort([signs * firm.row_lower[rows], signs * firm.row_upper[rows]], axis=0) + 0.0
    limits = [
        {
            "name": firm.row_names[row],
            "text": f"of {amount(most)} {measure}".rstrip()
            if math.isinf(least) and 0 < most < math.inf
            else f"{measure} ({between(least, most)})".lstrip(),
        }
        for row, least, most in zip(rows.tolist(), lower, upper, strict=True)
        for measure in [firm.row_measures[row] if firm.row_measures else ""]
    ]
    bends = sp.coo_array((1, 1) if problem.worth.quadratic is None else problem.worth.quadratic)
    activities = [_activity(played_division, place, own, limits) for place in range(played_division.activities.size)]
    can_grow = bool(np.isinf(played_division.reach).any() or np.isinf(problem.activities.lower).any())
    return {
        "controls": fragment("offer_form_controls.html", activities=activities, limits=limits, can_grow=can_grow),
        "goal": words.goal,
        "figures": {
            "money": words.money(1).replace("1", "{}", 1),
            "profit": problem.worth.linear.tolist(),
            "bends": list(zip(bends.row.tolist(), bends.col.tolist(), bends.data.tolist(), strict=True)),
            "bills": played_division.bills.tolist(),
            "items": [  # what follows the figure 1, and any other figure
                [*(words.amount_of(item, count).partition(" ")[2] for count in (1, 2)), item in words.agreements]
                for item in played_division.items.tolist()
            ],
            "own": own.tolist(),
            "limits": [_finite(pair) for pair in zip(lower, upper, strict=True)],
            "bounds": [_finite(pair) for pair in zip(*problem.activities[:2], strict=True)],
            "steps": [activity["step"] for activity in activities],
        },
    }


def _activity(played_division: PlayedDivision, place: int, own: Floats, limits: list[dict[str, str]]) -> dict[str, Any]:
    firm, words, column = played_division.firm, wording_of(played_division.firm), int(played_division.activities[place])
    lower, upper, scale = (float(part[place]) for part in played_division.problem.activities)
    least = lower if math.isfinite(lower) else min(upper, 0.0) - 4 * scale
    most = (
        float(played_division.reach[place])
        if math.isfinite(played_division.reach[place])
        else max(least, 0.0) + 4 * scale
    )
    profit, curved = (
        float(played_division.problem.worth.linear[place]),
        bool(played_division.problem.worth.curved[place]),
    )
    earns = f"{'earns' if profit > 0 else 'costs'} {words.money(abs(profit))}" if profit or curved else ""
    if curved:
        earns += f" at first, then {'less and less' if profit > 0 else 'more and more'}"
    measure = words.activity_measure(column)
    needs = (f"{limits[row]['name']} {amount(own[row, place])}" for row in np.flatnonzero(own[:, place]))
    return {
        "name": firm.activity_names[column],
        "each": f"Each {singular(measure) or 'unit'}",
        "range": "" if (lower, upper) == (0, math.inf) else between(lower or -math.inf, upper),
        "earns": earns,
        "shared": words.goods(played_division.items.tolist(), played_division.bills[:, place]),
        "own": words.listed(needs),
        "least": least,
        "most": typed([most])[0],
        "step": 10.0 ** math.floor(math.log10(max(most - least, 1e-9) / (20 if curved else 2.5))),
    }


def _finite(limits: Sequence[float]) -> list[float | None]:
    return [float(limit) if math.isfinite(limit) else None for limit in limits]
