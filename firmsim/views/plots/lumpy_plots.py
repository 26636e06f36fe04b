"""The plots of a lumpy firm: the tree of directives, and Scarf's sawtooth."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from firmsim.errors import InputError
from firmsim.firm.wording import Wording, set_up_for
from firmsim.record import Record
from firmsim.views.lumpy_tables import level_words
from firmsim.views.plots import canvas as style
from firmsim.views.plots.canvas import Canvas, Target, cut, literal, short
from firmsim.views.plots.study_labels import in_money, number_axis

MOST_BOXES, WIDEST = 35, 6  # directives drawn, and side by side
_LOOKS: dict[str, style.Style] = {
    "not whole, so split in two": {"facecolor": "white", "edgecolor": style.INK},
    "the plan": {"facecolor": "#b8e6d6", "edgecolor": style.COLOURS[2], "linewidth": 2.5},
    "another whole plan": {"facecolor": "#dceefa", "edgecolor": style.COLOURS[0]},
    "given up": {"facecolor": style.SHADE, "edgecolor": style.FAINT},
}


def directives(record: Record, ax: Target = None) -> Axes:
    """Of a firm with whole numbers: each directive under the one before it, with its bound and how it ended."""
    if not (isinstance(record, Record) and record.lumpy):
        raise InputError("this plot needs the negotiation of a firm with whole numbers or set-up costs.")
    canvas, title, table = Canvas(ax), "The tree of directives", record.table("directives")
    if len(table) < 2 or table["directive"].iloc[0]:
        return canvas.message(title, "No directive was given.", record.message)
    rows = list(table.head(MOST_BOXES).itertuples())
    while np.ptp(x := _across(rows)) > WIDEST - 1:
        rows.pop()
    depth = [0]
    for row in rows[1:]:
        depth.append(depth[row.under] + 1)
    looks, labels = [_look(record, row) for row in rows], [_label(record, row) for row in rows]
    inches = 0.3 + 0.09 * max(len(line) for label in labels for line in label.splitlines())
    axes = canvas.single(max(9.0, inches * (np.ptp(x) + 1.1)), 1.9 + 0.98 * (max(depth) + 1))
    for row, look, label in zip(rows, looks, labels, strict=True):
        at, above = row.directive, max(row.under, 0)
        axes.plot([x[above], x[at]], [depth[above], depth[at]], color=style.GREY, linewidth=1.2, zorder=1)
        box = {"boxstyle": "round,pad=0.35", **_LOOKS[look]}
        axes.text(x[at], depth[at], literal(label), size=style.SMALL, bbox=box, **style.CENTRED)
    axes.set(xlim=(x.min() - 0.55, x.max() + 0.55), ylim=(max(depth) + 0.5, -0.5), xticks=[], yticks=[])
    axes.spines[:].set_visible(False)
    marks = [Patch(label=name, **look) for name, look in _LOOKS.items() if name in looks]
    axes.legend(handles=marks, loc="upper left", bbox_to_anchor=(0, 0), ncols=4, frameon=False, fontsize=style.SMALL)
    axes.set_xlabel(" ", labelpad=16)
    count, better = (
        int(record.details["search"]["directives"][0]),
        "earns more" if record.firm.maximize else "costs less",
    )
    return canvas.finish(
        title,
        f"A directive holds together with all above it. No plan under it {better} than its bound.",
        "A directive with + also holds for divisions that are alike." if any(row.also_for for row in rows) else "",
        f"These are the first {len(rows) - 1} of {count:,} directives." if len(rows) <= count else "",
        f"The best whole plan, at {Wording(record.firm).money(record.objective)}, is in none of these boxes."
        if record.objective is not None and "the plan" not in looks
        else "",
        "" if record.status == "optimal" else record.message,
    )


def _across(rows: list[Any]) -> np.ndarray:
    """Each box's place. Two branches stand as near as they can with no boxes touching, "at most" on the left."""
    below: list[list[Any]] = [[] for _ in rows]
    for row in sorted(rows[1:], key=lambda row: row.relation != "at most"):
        below[row.under].append(row.directive)
    offset = np.zeros(len(rows))  # from the box above
    outlines: dict[int, list[tuple[float, float]]] = {}  # of each branch: its leftmost and rightmost box at each depth
    for at in reversed(range(len(rows))):
        if len(below[at]) == 2:
            left, right = (outlines[each] for each in below[at])
            apart = 1 + max(one[1] - other[0] for one, other in zip(left, right, strict=False))
            offset[below[at]] = -apart / 2, apart / 2
        outline = [(0.0, 0.0)] + [(math.inf, -math.inf)] * max((len(outlines[each]) for each in below[at]), default=0)
        for each in below[at]:
            for depth, (low, high) in enumerate(outlines[each], 1):
                outline[depth] = min(outline[depth][0], low + offset[each]), max(outline[depth][1], high + offset[each])
        outlines[at] = outline
    for row in rows[1:]:
        offset[row.directive] += offset[row.under]
    return offset


def _look(record: Record, row: Any) -> str:
    if row.outcome != "whole plan":
        return "not whole, so split in two" if row.outcome == "broken" else "given up"
    best = record.objective is not None and math.isclose(row.bound, record.objective, rel_tol=1e-6)
    return "the plan" if best else "another whole plan"


def _label(record: Record, row: Any) -> str:
    sign = "≤" if row.relation == "at most" else "≥"
    order = f"{_name(record, row.division, row.activity)} {sign} {short(row.limit)}"
    if row.directive and set_up_for(row.activity) and row.limit == (sign == "≥"):
        order = _set_up(record, row.division, row.activity, "sets up" if row.limit else "does not set up")
    says = f"{row.directive}. {order}{' +' * bool(row.also_for)}"
    figure = f"{row.bound:,.6g}".replace("-", "−") if abs(row.bound) < 1e5 else short(row.bound)
    bound = [f"bound {figure}"] if math.isfinite(row.bound) else []
    if row.outcome == "broken":
        level = level_words(round(row.broken_level, 2) if round(row.broken_level, 2) % 1 else row.broken_level)
        rest = [*bound, f"{_name(record, row.broken_division, row.broken_activity)} = {level}"]
        if set_up_for(row.broken_activity) and 0 < row.broken_level < 1:
            rest[-1] = _set_up(record, row.broken_division, row.broken_activity, f"has {level} of a set-up")
    elif row.outcome == "whole plan" and bound:
        rest = [f"whole, {Wording(record.firm).goal} {figure}"]
    else:
        rest = [*bound, row.outcome]
    return "\n".join([says if row.directive else "Prices alone", *rest])


def _set_up(record: Record, division: str, activity: str, does: str) -> str:
    """`plant B sets up`, and for what if the division has several set-ups."""
    names = record.firm.activity_names
    several = sum(bool(set_up_for(names[at])) for at in record.firm.activities_of(division)) > 1
    return f"{cut(division, 16)} {does}" + f"\nfor {cut(set_up_for(activity) or activity, 24)}" * several


def _name(record: Record, division: str, activity: str) -> str:
    """With its division's, unless that takes much room and is not needed."""
    both = f"{division}: {activity}"
    return cut(activity if len(both) > 24 and record.firm.activity_names.count(activity) == 1 else both, 24)


def sawtooth(table: pd.DataFrame, ax: Target = None) -> Axes:
    """A lumpy firm's `profit_curve`: its true profit or cost, the bound that prices give, and the uplift between."""
    if "price_bound" not in table:
        raise InputError("this plot needs the profit curve of a firm with whole numbers or set-up costs.")
    canvas, item, goal = Canvas(ax), cut(table.attrs.get("item", "the item"), 40), table.attrs.get("goal", "profit")
    side, noun = (-1, "demand for") if table["supply"].max() <= 0 else (1, "supply of")
    x, now = side * table["supply"].to_numpy(), side * table.attrs.get("supply", np.nan)
    true, bound = table["objective"].to_numpy(), table["price_bound"].to_numpy()
    axes = canvas.single()
    axes.plot(
        x, true, ".-", color=style.COLOURS[0], linewidth=1.6, markersize=4, label=f"true {goal}, in whole numbers"
    )
    axes.plot(x, bound, "--", color=style.COLOURS[1], linewidth=2, label="what prices promise: the convex hull")
    axes.fill_between(x, true, bound, color=style.COLOURS[4], alpha=0.3, linewidth=0, label="uplift")
    if present := x.min() <= now <= x.max():
        axes.axvline(now, color=style.FAINT, linestyle=(0, (4, 3)), linewidth=1.2, zorder=1)
    number_axis(axes, style.with_unit(f"{noun.capitalize()} {item}", table.attrs.get("measure")))
    axes.set_ylabel(in_money(table, "Greatest profit" if goal == "profit" else "Least cost"))
    axes.grid(axis="y", color=style.SHADE)
    axes.legend(fontsize=style.SMALL + 1, edgecolor="none")
    return canvas.finish(
        f"{goal.capitalize()} against the {noun} {item}",
        "The hull's slope is the negotiated price. Prices alone support the best plan only where the two lines meet.",
        f"The grey line is the present {noun.split()[0]}." if present else "",
        "Where the dots are missing, there is no whole plan." if np.isnan(true).any() else "",
    )
