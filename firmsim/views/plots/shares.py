"""The plots of a mix: the weights of the offers, and each division's share of the shared items."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.ticker import PercentFormatter

from firmsim.firm import Floats, Ints
from firmsim.record import Record
from firmsim.views.level import Level
from firmsim.views.plots import canvas as look
from firmsim.views.plots.canvas import Canvas, Target, by_round, cut, legend, literal, short
from firmsim.views.plots.scope import Names, Scope, chosen, left_out
from firmsim.views.wording import denoised

MOST_OFFERS, MOST_DIVISIONS, MOST_ITEMS = 24, 6, 24
MOST_FIGURED = 16  # rounds; with more, the cells of the mix are too narrow for their weights


def mix(
    record: Record, ax: Target = None, *, group: str | None = None, divisions: Names = None, upto: int | None = None
) -> Axes:
    """The weight of each offer in each round's mix: a row for each offer that was ever used."""
    scope, canvas = Scope(record, group, upto), Canvas(ax)
    level, offers, title = scope.level, scope.level.offers, scope.title("The mix: weight of each offer")
    if not scope.last:
        return canvas.say(title, scope.no_rounds)
    if not scope.mixes:
        return canvas.say(title, f"The mechanism '{record.mechanism}' mixes no offers.")
    used = np.unique(np.concatenate([held.mix.offers[held.mix.weights > 1e-12] for held in level.rounds])).astype(int)
    if not used.size:
        return canvas.say(title, "No offers were mixed in this run.")

    counts = np.bincount(offers.member[used], minlength=len(level.members))
    final = np.bincount(offers.member[level.rounds[-1].mix.offers], minlength=counts.size)
    most = MOST_DIVISIONS if counts.size <= 12 else 3
    interest = (final + counts / (counts.max() + 1)) * (1 if counts.size <= most else _first_of_its_kind(level))
    members = chosen(level.members, divisions, interest, most, "division")
    theirs = used[np.isin(offers.member[used], members)]
    weights = np.zeros((theirs.size, scope.last))
    for at, held in enumerate(level.rounds):
        among = np.isin(held.mix.offers, theirs)
        weights[theirs.searchsorted(held.mix.offers[among]), at] = held.mix.weights[among]
    capped = np.minimum(weights, 1)
    keep = chosen((), None, 1e6 * (capped[:, -1] > 0) + capped.sum(axis=1), MOST_OFFERS, "offer")
    style = {member: at for at, member in enumerate(members.tolist())}
    keep = np.array(sorted(keep, key=lambda row: style[offers.member[theirs[row]]]), dtype=int)
    if not keep.size:
        return canvas.say(title, "No offer of those divisions was ever mixed.")

    axes = canvas.single(9.5 if scope.last < 10 else 11.5, max(4.0, 2.2 + 0.27 * keep.size))
    _weights(axes, scope, theirs[keep], weights[keep], [style[member] for member in offers.member[theirs[keep]]])
    return canvas.finish(
        title,
        "A diamond marks the round in which an offer was made.",
        "A darker cell is a greater weight." if scope.last > MOST_FIGURED else "",
        "The weights of a division's plans add up to 1" + (", and a ray's may be any." if offers.ray.any() else "."),
        left_out(members.size, counts.size, "divisions", "that mix most", divisions),
        left_out(keep.size, theirs.size, "offers", "that count most"),
    )


def _first_of_its_kind(level: Level) -> Floats:
    """1 for each member whose weights no earlier member has, else 0. Those of a pool all have the same."""
    offers, marks = level.offers, np.zeros(len(level.members))
    for number, held in enumerate(level.rounds, 1):
        used = held.mix.offers
        marks += np.bincount(offers.member[used], held.mix.weights * offers.round[used], marks.size) * np.sqrt(number)
    return np.isin(np.arange(marks.size), np.unique(marks, return_index=True)[1]).astype(float)


def _weights(ax: Axes, scope: Scope, numbers: Ints, weights: Floats, styles: list[int]) -> None:
    level, offers = scope.level, scope.level.offers
    by_round(ax, scope.last, scope.axis)
    ax.grid(False)
    ax.set(xlim=(-0.5, scope.last + 0.5), ylim=(numbers.size - 0.5, -0.5))
    cells, colours = [], []
    for row, at in zip(*np.nonzero(weights[:, : scope.shown] > 1e-12), strict=True):
        weight = weights[row, at]
        share = weight / weights[row].max() if offers.ray[numbers[row]] else min(weight, 1.0)
        cells.append([(at + 1 + x, row + y) for x, y in ((-0.48, -0.45), (0.48, -0.45), (0.48, 0.45), (-0.48, 0.45))])
        colours.append(to_rgba(look.COLOURS[styles[row] % len(look.COLOURS)], 0.12 + 0.55 * share))
        if scope.last <= MOST_FIGURED:
            figure = short(weight) if weight >= 100 else f"{weight:.3g}" if weight >= 1 else f"{weight:.2f}"
            figure = {"0.00": "<0.01", "1.00": ">0.99"}.get(figure, figure) if abs(weight - 1) > 1e-9 else "1"
            ax.text(at + 1, row, figure, size=look.SMALL + 2 * (scope.last < 8), color="black", **look.CENTRED)
    ax.add_collection(PolyCollection(cells, facecolors=colours, linewidths=0), autolim=False)
    made = np.flatnonzero(offers.round[numbers] <= scope.shown)
    ax.plot(offers.round[numbers[made]], made, "D", color=look.GREY, markersize=5)
    for row in np.flatnonzero(np.diff(styles)):
        ax.axhline(row + 0.5, color=look.FAINT, linewidth=1)
    names = (
        f"{cut(level.members[offers.member[n]], 20)}: {'ray' if offers.ray[n] else 'offer'} {n + 1}" for n in numbers
    )
    ax.set_yticks(range(numbers.size), [literal(name) for name in names], size=look.SMALL + 2 * (numbers.size < 12))
    ax.tick_params(axis="y", length=0)


def use(
    record: Record, ax: Target = None, *, group: str | None = None, items: Names = None, upto: int | None = None
) -> Axes:
    """Each division's use of each shared item against the supply, in the last mix or in that of round `upto`."""
    scope, canvas = Scope(record, group, upto), Canvas(ax)
    level, firm, title = scope.level, scope.firm, scope.title("Use of shared items")
    if not scope.shown:
        return canvas.say(title, "There is no mix before round 1." if scope.last else scope.no_rounds)
    if not level.minutes.items.size:
        return canvas.say(title, "The divisions share nothing.")
    own = level.minutes.items
    lower, upper = (limits[firm.item_rows[own]] for limits in (firm.row_lower, firm.row_upper))
    limit = np.where(np.isfinite(upper), upper, np.where(np.isfinite(lower), lower, np.nan))
    number = (scope.complete and record.plan_round) or scope.shown
    amounts = _taken(level, number)
    size = np.fmax(np.abs(limit), np.where(limit, 0, np.maximum(amounts.clip(0).sum(0), -amounts.clip(None, 0).sum(0))))
    size = np.where(size > 0, size, np.abs(amounts).sum(axis=0) + ~amounts.any(axis=0))
    worth = np.abs(np.nan_to_num(level.rounds[-1].prices)) * size + 1e-9 * np.abs(amounts).sum(axis=0) / size
    places = chosen(
        [firm.items[item] for item in own], items, worth, MOST_ITEMS if own.size <= MOST_ITEMS else 12, "item"
    )
    shares = amounts[:, places] / size[places]

    axes = canvas.single(10.5, max(3.6, 2.3 + (0.6 if places.size < 7 else 0.29) * places.size))
    entries, lumped = _stacked(axes, shares, [*level.members, level.name])
    rows = np.arange(places.size)
    entries["supply or demand" if (limit < 0).any() else "supply"] = axes.vlines(
        limit[places] / size[places], rows - 0.46, rows + 0.46, color=look.INK, linewidth=3, zorder=3
    )
    if (shares < 0).any():
        net = shares.sum(axis=0)
        (entries["net use"],) = axes.plot(net, rows, "o", color="white", mec=look.INK, mew=2, markersize=8, zorder=4)
    legend(axes, list(entries.values()), list(entries))
    labels = [_balance(scope, own[at], amounts[:, at], limit[at], np.isfinite(upper[at])) for at in places]
    axes.set_yticks(rows, [literal(label) for label in labels], size=look.SMALL + 2 * (places.size < 7))
    axes.tick_params(axis="y", length=0, pad=8)
    left, right = min(shares.clip(None, 0).sum(0).min(), -float((limit[places] < 0).any())), shares.clip(0).sum(0).max()
    right = max(right, float((limit[places] > 0).any()), 0.05)
    axes.set(xlim=(1.05 * left, 1.05 * right), ylim=(places.size - 0.4, -0.6))
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set_xlabel("Made (left) and used (right)" if left < 0 else "Share of the supply", size=look.LABEL)
    when = f"the final {scope.plan}" if scope.final and not level.unit else f"round {number}"
    return canvas.finish(
        scope.title(f"Use of shared items in {when}"),
        "100% is the supply or demand, or the turnover where there is neither." if left < 0 else "",
        lumped,
        left_out(places.size, own.size, "shared items", "that are worth most", items),
        scope.outcome,
    )


def _taken(level: Level, number: int) -> Floats:
    """What each member takes of each of the level's items; then what the coordinator's own activities use and make."""
    bills = level.parts(number)[1].renumbered(_places(level.minutes.items, len(level.firm.items)))
    amounts = np.zeros((len(level.members) + 2, level.minutes.items.size))
    amounts[bills.owner, bills.index] = bills.value
    amounts[-2:] = [side[level.minutes.items] for side in level.own_bill(number)]
    return denoised(amounts)


def _places(items: Ints, count: int) -> Ints:
    places = np.full(count, -1)
    places[items] = np.arange(items.size)
    return places


def _stacked(ax: Axes, shares: Floats, names: list[str]) -> tuple[dict[str, Artist], str]:
    """Bars for the largest takers and one for all others. Returns the legend's entries and a note."""
    taker_of = np.minimum(np.arange(len(shares)), len(names) - 1)
    weight = np.bincount(taker_of, np.abs(shares).sum(axis=1)).astype(float)
    if len(names) <= MOST_DIVISIONS + 1:  # each keeps its colour from plot to plot, also while it takes nothing
        takers: Ints = np.arange(len(names) - (not weight[-1]))
    else:
        takers = chosen(names, None, weight, MOST_DIVISIONS - 1, "division")
    parts: list[tuple[str, Floats, dict[str, Any]]] = [
        (cut(names[taker], 20), shares[taker_of == taker], {"color": look.COLOURS[at], "hatch": look.HATCHES[at]})
        for at, taker in enumerate(takers)
    ]
    others = len(names) - takers.size - (not weight[-1])
    if others:
        parts.append((f"{others:,} others", shares[~np.isin(taker_of, takers)], {"color": look.FAINT}))
    entries: dict[str, Artist] = {}
    rows, ends = np.arange(shares.shape[1]), np.zeros((2, shares.shape[1]))
    for name, part, style in parts:
        widths = np.array([part.clip(0).sum(axis=0), part.clip(None, 0).sum(axis=0)])
        drawn = widths != 0
        drawn[0, 0] = True  # the legend needs a bar
        bars = ax.barh(
            rows[drawn.nonzero()[1]], widths[drawn], 0.7, ends[drawn], edgecolor="white", linewidth=0, **style
        )
        entries[name + " " * (name in entries)] = bars[0]
        ends += widths
    return entries, f"The {takers.size} largest takers are named." if others else ""


def _balance(scope: Scope, item: int, amounts: Floats, limit: float, is_upper: bool) -> str:
    """`iron: 80 of 80 t`"""
    net = float(denoised(amounts.sum(keepdims=True), np.abs(amounts).sum())[0])
    if np.isnan(limit):
        figures = short(net)
    elif not is_upper:
        figures = f"{short(net)}, at least {short(limit)}"
    elif limit == 0 and not amounts.any():
        return f"{cut(scope.firm.items[item], 22)}: none traded"
    elif limit == 0:
        figures = f"uses {short(amounts.clip(0).sum())} of {short(-amounts.clip(None, 0).sum())}"
    else:
        figures = f"makes {short(-net)} for {short(-limit)}" if limit < 0 else f"{short(net)} of {short(limit)}"
    return f"{cut(scope.firm.items[item], 22)}: {figures} {cut(scope.words.measure(item), 12)}".rstrip()
