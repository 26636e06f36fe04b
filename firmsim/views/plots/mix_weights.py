"""The plot of the mix: the weight of each offer by round."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba

from firmsim.firm import Floats, Ints
from firmsim.firm.wording import share
from firmsim.record import Record
from firmsim.views.level import Level
from firmsim.views.plots import canvas as style
from firmsim.views.plots.canvas import Canvas, Target, by_round, cut, literal, short
from firmsim.views.plots.scope import Names, Scope, chosen, left_out

MOST_OFFERS, MOST_DIVISIONS = 24, 6
MOST_FIGURED = 16  # rounds; with more, the cells of the mix are too narrow for their weights


def mix(
    record: Record, ax: Target = None, *, group: str | None = None, divisions: Names = None, upto: int | None = None
) -> Axes:
    """The weight of each offer in each round's mix: a row for each offer that was ever used."""
    scope, canvas = Scope(record, group, upto), Canvas(ax)
    level, offers, title = scope.level, scope.level.offers, scope.title("The mix: weight of each offer")
    if not scope.last:
        return canvas.message(title, scope.no_rounds)
    if not scope.mixes:
        return canvas.message(title, f"The mechanism '{record.mechanism}' mixes no offers.")
    used = np.unique(np.concatenate([held.mix.offers[held.mix.weights > 1e-12] for held in level.rounds])).astype(int)
    if not used.size:
        return canvas.message(title, "No offers were mixed in this run.")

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
    colour_of = {member: at for at, member in enumerate(members.tolist())}
    keep = np.array(sorted(keep, key=lambda row: colour_of[offers.member[theirs[row]]]), dtype=int)
    if not keep.size:
        return canvas.message(title, "No offer of those divisions was ever mixed.")

    axes = canvas.single(9.5 if scope.last < 10 else 11.5, max(4.0, 2.2 + 0.27 * keep.size))
    _weights(axes, scope, theirs[keep], weights[keep], [colour_of[member] for member in offers.member[theirs[keep]]])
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
        depth = weight / weights[row].max() if offers.ray[numbers[row]] else min(weight, 1.0)
        cells.append([(at + 1 + x, row + y) for x, y in ((-0.48, -0.45), (0.48, -0.45), (0.48, 0.45), (-0.48, 0.45))])
        colours.append(to_rgba(style.COLOURS[styles[row] % len(style.COLOURS)], 0.12 + 0.55 * depth))
        if scope.last <= MOST_FIGURED:
            figure = short(weight) if weight >= 100 else f"{weight:.3g}" if weight >= 1 else f"{weight:.2f}"
            figure = {"0.00": "<0.01", "1.00": ">0.99"}.get(figure, figure) if abs(weight - 1) > 1e-9 else "1"
            figure = share(weight) if weight < 1 and "/" in share(weight) and len(share(weight)) < 5 else figure
            ax.text(at + 1, row, figure, size=style.SMALL + 2 * (scope.last < 8), color="black", **style.CENTRED)
    ax.add_collection(PolyCollection(cells, facecolors=colours, linewidths=0), autolim=False)
    made = np.flatnonzero(offers.round[numbers] <= scope.shown)
    ax.plot(offers.round[numbers[made]], made, "D", color=style.GREY, markersize=5)
    for row in np.flatnonzero(np.diff(styles)):
        ax.axhline(row + 0.5, color=style.FAINT, linewidth=1)
    names = (
        f"{cut(level.members[offers.member[n]], 20)}: {'ray' if offers.ray[n] else 'offer'} {n + 1}" for n in numbers
    )
    ax.set_yticks(range(numbers.size), [literal(name) for name in names], size=style.SMALL + 2 * (numbers.size < 12))
    ax.tick_params(axis="y", length=0)
