"""The plot of each division's share of the shared items."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from firmsim.firm import Floats, Ints
from firmsim.firm.tree import Tree
from firmsim.firm.wording import denoised
from firmsim.record import Record
from firmsim.views.level import Level
from firmsim.views.plots import canvas as style
from firmsim.views.plots.canvas import Canvas, Target, cut, legend, literal, short
from firmsim.views.plots.scope import Names, Scope, chosen, left_out

MOST_DIVISIONS, MOST_ITEMS = 6, 24


def use(
    record: Record, ax: Target = None, *, group: str | None = None, items: Names = None, upto: int | None = None
) -> Axes:
    """Each division's use of each shared item against the supply, in the last mix or in that of round `upto`."""
    scope, canvas = Scope(record, group, upto), Canvas(ax)
    level, firm, title = scope.level, scope.firm, scope.title("Use of shared items")
    if not scope.shown:
        return canvas.message(title, "There is no mix before round 1." if scope.last else scope.no_rounds)
    if not level.history.items.size:
        return canvas.message(title, "The divisions share nothing.")
    own = level.history.items
    lower, upper = (limits[firm.item_rows[own]] for limits in (firm.row_lower, firm.row_upper))
    limit = np.where(np.isfinite(upper), upper, np.where(np.isfinite(lower), lower, np.nan))
    number = (scope.complete and record.plan_round) or scope.shown
    carried_out = _in_final_plan(level) if level.unit and scope.complete else None
    amounts = _taken(level, number) if carried_out is None else carried_out
    size = np.fmax(np.abs(limit), np.where(limit, 0, np.maximum(amounts.clip(0).sum(0), -amounts.clip(None, 0).sum(0))))
    size = np.where(size > 0, size, np.abs(amounts).sum(axis=0) + ~amounts.any(axis=0))
    worth = np.abs(np.nan_to_num(level.rounds[-1].prices)) * size + 1e-9 * np.abs(amounts).sum(axis=0) / size
    places = chosen(
        [firm.items[item] for item in own], items, worth, MOST_ITEMS if own.size <= MOST_ITEMS else 12, "item"
    )
    shares = amounts[:, places] / size[places]

    axes = canvas.single(10.5, max(3.6, 2.3 + (0.6 if places.size < 7 else 0.29) * places.size))
    entries, lumped = _stacked(axes, shares, [*level.members[: level.own_place], level.name])
    rows = np.arange(places.size)
    entries["supply or demand" if (limit < 0).any() else "supply"] = axes.vlines(
        limit[places] / size[places], rows - 0.46, rows + 0.46, color=style.INK, linewidth=3, zorder=3
    )
    if (shares < 0).any():
        net = shares.sum(axis=0)
        (entries["used less made"],) = axes.plot(
            net, rows, "o", color="white", mec=style.INK, mew=2, markersize=8, zorder=4
        )
    legend(axes, list(entries.values()), list(entries))
    labels = [_balance(scope, own[at], amounts[:, at], limit[at], np.isfinite(upper[at])) for at in places]
    axes.set_yticks(rows, [literal(label) for label in labels], size=style.SMALL + 2 * (places.size < 7))
    axes.tick_params(axis="y", length=0, pad=8)
    left, right = min(shares.clip(None, 0).sum(0).min(), -float((limit[places] < 0).any())), shares.clip(0).sum(0).max()
    right = max(right, float((limit[places] > 0).any()), 0.05)
    axes.set(xlim=(1.05 * left, 1.05 * right), ylim=(places.size - 0.4, -0.6))
    style.figure_ticks(axes.xaxis, 5)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set_xlabel("Made (left) and used (right)" if left < 0 else "Share of the supply")
    when = f"the final {scope.plan}" if scope.final and not level.unit else f"round {number}"
    when = when if carried_out is None else "the final plan"
    return canvas.finish(
        scope.title(f"Use of shared items in {when}"),
        "100% is the supply or demand, or the turnover where there is neither." if left < 0 else "",
        lumped,
        left_out(places.size, own.size, "shared items", "that are worth most", items),
        scope.outcome,
    )


def _taken(level: Level, number: int) -> Floats:
    """What each member takes of each of the level's items; then what the coordinator's own activities use and make."""
    places = np.full(len(level.firm.items), -1)
    places[level.history.items] = np.arange(level.history.items.size)
    bills = level.parts(number)[1].renumbered(places)
    amounts = np.zeros((len(level.members) + 2, level.history.items.size))
    amounts[bills.owner, bills.index] = bills.value
    amounts[-2:] = [side[level.history.items] for side in level.own_bill(number)]
    if (own := level.own_place) is not None:
        amounts[-2:] += [amounts[own].clip(0), amounts[own].clip(None, 0)]
        amounts = np.delete(amounts, own, axis=0)
    return denoised(amounts)


def _in_final_plan(level: Level) -> Floats | None:
    """As `_taken`, for a group: the final plan mixes the mixes of several of its rounds. None without such a plan."""
    firm, record = level.firm, level.record
    plans = [record.plan.get(firm.units[unit].name, {}) for unit in firm.activity_owner]
    levels = np.array([plan.get(name, 0.0) for plan, name in zip(plans, firm.activity_names, strict=True)])
    if record.objective is None or not np.isclose(firm.objective_of(levels), record.objective):
        return None  # a user's own manager need not say what it does
    rows, tree = firm.matrix[firm.item_rows[level.history.items]], Tree(firm.units)
    others = level.history.members[: level.own_place]
    members = [rows @ (levels * tree.covers(member, firm.activity_owner)) for member in others]
    own = levels * (firm.activity_owner == level.unit)
    net, gross = rows @ own, abs(rows) @ np.abs(own)
    return denoised(np.array([*members, (net + gross) / 2, (net - gross) / 2]))


def _stacked(ax: Axes, shares: Floats, names: list[str]) -> tuple[dict[str, Artist], str]:
    """Bars for the largest takers and one for all others. Returns the legend's entries and a note."""
    taker_of = np.minimum(np.arange(len(shares)), len(names) - 1)
    weight = np.bincount(taker_of, np.abs(shares).sum(axis=1)).astype(float)
    if len(names) <= MOST_DIVISIONS + 1:  # each keeps its colour from plot to plot, also while it takes nothing
        takers: Ints = np.arange(len(names) - (not weight[-1]))
    else:
        takers = chosen(names, None, weight, MOST_DIVISIONS - 1, "division")
    parts: list[tuple[str, Floats, style.Style]] = [
        (cut(names[taker], 20), shares[taker_of == taker], {"color": style.COLOURS[at], "hatch": style.HATCHES[at]})
        for at, taker in enumerate(takers)
    ]
    others = len(names) - takers.size - (not weight[-1])
    if others:
        parts.append((f"{others:,} others", shares[~np.isin(taker_of, takers)], {"color": style.FAINT}))
    entries: dict[str, Artist] = {}
    rows, ends = np.arange(shares.shape[1]), np.zeros((2, shares.shape[1]))
    for name, part, fill in parts:
        widths = np.array([part.clip(0).sum(axis=0), part.clip(None, 0).sum(axis=0)])
        drawn = widths != 0
        drawn[0, 0] = True  # the legend needs a bar
        bars = ax.barh(
            rows[drawn.nonzero()[1]], widths[drawn], 0.7, ends[drawn], edgecolor="white", linewidth=0, **fill
        )
        entries[name + " " * (name in entries)] = bars[0]
        ends += widths
    return entries, f"The {takers.size} largest takers are named." if others else ""


def _balance(scope: Scope, item: int, amounts: Floats, limit: float, is_upper: bool) -> str:
    """`iron: 80 of 80 t`"""
    net = float(denoised(amounts.sum(keepdims=True), np.abs(amounts).sum())[0])
    name = cut(scope.words.label(item), 32 if item in scope.words.agreements else 22)
    if item in scope.words.agreements:
        figures = f"{short(amounts.clip(0).sum())} vs {short(-amounts.clip(None, 0).sum())}"
    elif np.isnan(limit):
        figures = short(net)
    elif not is_upper:
        figures = f"{short(net)}, at least {short(limit)}"
    elif limit == 0 and not amounts.any():
        return f"{name}: none traded"
    elif limit == 0:
        figures = f"uses {short(amounts.clip(0).sum())} of {short(-amounts.clip(None, 0).sum())}"
    else:
        figures = f"makes {short(-net)} for {short(-limit)}" if limit < 0 else f"{short(net)} of {short(limit)}"
    return f"{name}: {figures} {cut(scope.words.measure(item), 18)}".rstrip()
