"""The plot of a two-activity division: its feasible region, its offers and its part of the mix."""

import numpy as np
from matplotlib.axes import Axes

from firmsim.errors import InputError, listed
from firmsim.firm import Floats
from firmsim.record import Record
from firmsim.views.level import Level
from firmsim.views.plots import canvas as style
from firmsim.views.plots.canvas import Canvas, Target, cut, literal, short
from firmsim.views.plots.polygon import MOST_LIMITS, Region
from firmsim.views.plots.scope import Names, Scope

MOST_PANELS = 6


def drawable(record: Record) -> list[str]:
    """The divisions that have a region to draw, and whose offers are on record."""
    firm = record.firm
    return [
        unit.name
        for at, unit in enumerate(firm.units)
        if unit.parent in record.histories and not firm.members[at] and unit.kind != "recipe"
        if firm.activities_of(at).size == 2 and firm.rows_of(at).size <= MOST_LIMITS
    ]


def region(record: Record, ax: Target = None, *, divisions: Names = None, upto: int | None = None) -> Axes:
    """For a division with two activities: its own feasible region, its offers by their numbers, and the final mix.

    Each such division gets a panel; an Axes gets the first. `divisions` names those to show.
    """
    scope, canvas, firm = Scope(record, None, upto), Canvas(ax), record.firm
    possible = drawable(record)
    wanted = [divisions] if isinstance(divisions, str) else list(divisions or ())
    for name in wanted:
        if name not in possible:
            count = firm.activities_of(name).size
            others = f"Those that have one: {listed(possible)}." if possible else "No division of this firm has one."
            raise InputError(
                f"'{name}' has no region to draw: it has {count} activities, and needs two, no members, and offers on "
                f"record. {others}"
            )
    if not possible:
        return canvas.message("Feasible regions", "This run has no offers from a division with just two activities.")
    names = (wanted or possible)[: 1 if canvas.given else MOST_PANELS]
    levels = {level.unit: level for level in scope.level.and_below()}
    notes: dict[str, None] = {}
    for panel, name in zip(canvas.panels(len(names), height=3.8), names, strict=True):
        unit = firm.position(name)
        drawing = _RegionDrawing(panel, scope, levels[firm.units[unit].parent or 0], unit)
        notes |= dict.fromkeys(drawing.draw())
        if len(names) > 1:
            panel.set_title(
                literal(cut(name, 16) + (drawing.mix and f": ★ {drawing.mix}")), loc="left", size=style.LABEL
            )
        elif drawing.mix:
            notes[f"It stands at {drawing.mix}."] = None
    title = "Feasible regions and offers" if len(names) > 1 else f"Feasible region and offers of {cut(names[0])}"
    others = listed(cut(name) for name in possible if name not in names)
    return canvas.finish(title, *notes, others and f"Not shown: {others}.")


class _RegionDrawing:
    def __init__(self, ax: Axes, scope: Scope, level: Level, unit: int) -> None:
        self.ax, self.scope, self.level, self.unit = ax, scope, level, unit
        self.columns = scope.firm.activities_of(unit)
        self.shown = len(level.rounds) if scope.complete else int(level.reached[scope.shown - 1]) if scope.shown else 0
        member = level.history.members.tolist().index(unit)
        self.colour = style.COLOURS[member % (len(style.COLOURS) - 1)]  # as in the other plots, but never the star's
        self.offers = np.flatnonzero((level.offers.member == member) & (level.history.plans is not None))
        self.points = np.zeros((self.offers.size, 2))
        for point, offer in zip(self.points, self.offers.tolist(), strict=True):
            assert level.history.plans is not None
            activities, levels = level.history.plans[offer]
            point[self.columns.searchsorted(activities)] = levels
        self.rays = level.offers.ray[self.offers]
        self.mix = ""  # its coordinates, once it is drawn

    def draw(self) -> list[str]:
        """Returns the notes that the picture needs."""
        ax, scope, shape = self.ax, self.scope, Region(self.scope.firm, self.unit)
        final = self._final()
        known = np.vstack(
            [shape.corners(), self.points[~self.rays], np.zeros((1, 2)), *([] if final is None else [final])]
        )
        low, high = known.min(axis=0), known.max(axis=0)
        self.span = np.where(high > low, high - low, (high - low).max() or 1.0)
        low, high = low - 0.18 * self.span, high + 0.18 * self.span
        runs_off = (shape.corners(low, high) >= high - 1e-9 * self.span).any(axis=0)
        high = high + 0.6 * self.span * runs_off
        self.span = high - low
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        style.figure_ticks(ax.xaxis)
        for axis, column in zip((ax.xaxis, ax.yaxis), self.columns, strict=True):
            name, measure = cut(scope.firm.activity_names[column]), cut(scope.words.activity_measure(column), 18)
            axis.set_label_text(style.with_unit(name, measure))

        corners = shape.corners(low, high)
        if not corners.size:
            ax.text(
                0.5, 0.5, "No plan meets its own limits.", transform=ax.transAxes, size=style.LABEL, **style.CENTRED
            )
            return []
        self.centre = corners.mean(axis=0)
        self._region(shape, corners, final)
        rays = self._offers()
        mixed = final if scope.complete else self._mixed()
        if mixed is not None:
            self._star(mixed)
        number = (scope.complete and scope.record.plan_round) or scope.shown
        which = f"final {scope.plan}" if scope.final else f"{scope.plan} of round {number}"
        whole = scope.firm.whole is not None and scope.firm.whole[self.columns].any()
        which = "final plan" if scope.final and scope.record.lumpy else which
        notes = {
            "The shaded plans keep to the division's own limits.": len(corners) > 2,
            "The plans on the line keep to the division's own limits.": len(corners) == 2,
            "Only those with whole numbers, and whole set-ups, can be carried out.": whole,
            "Dots are offers, with their numbers.": self.offers.size,
            "The record does not hold the plans behind the offers.": self.level.history.plans is None,
            "An arrow is a ray.": rays,
            "A region that runs off the plot has no end.": runs_off.any() and not rays,
            f"The star is the {which}.": mixed is not None,
        }
        return [note for note, holds in notes.items() if holds]

    def _region(self, shape: Region, corners: Floats, final: Floats | None) -> None:
        ax, named = self.ax, set()
        ax.fill(*corners.T, color=self.colour, alpha=0.16, linewidth=0)
        for name, ends, normal in shape.edges(corners):
            ax.plot(*ends.T, color=self.colour, linewidth=2)
            along = (ends[1] - ends[0]) / self.span
            if name and ends.tobytes() not in named and np.hypot(*along) > 0.12:
                named.add(ends.tobytes())
                x, y = (ends[1] - ends[0]) * (1 if along[0] > 1e-9 or (along[0] > -1e-9 and along[1] > 0) else -1)
                above = np.array([-y, x]) @ normal > 0
                spot = ends.mean(axis=0)
                if final is not None and np.hypot(*(final - spot) / self.span) < 0.12:  # make way for the star
                    spot = (spot + ends[np.hypot(*((ends - final) / self.span).T).argmax()]) / 2
                ax.text(
                    spot[0],
                    spot[1],
                    literal(f"{cut(name, 18)}\n" if above else f"\n{cut(name, 18)}"),
                    linespacing=0.4,
                    rotation=np.degrees(np.arctan2(y, x)),
                    transform_rotates_text=True,
                    rotation_mode="anchor",
                    ha="center",
                    va="bottom" if above else "top",
                    size=style.SMALL + 1,
                    color=style.GREY,
                )

    def _offers(self) -> bool:
        """Returns whether there was a ray among them."""
        rounds = self.level.offers.round[self.offers]
        spots: dict[tuple[float, ...], list[int]] = {}
        for at in np.flatnonzero(rounds <= self.shown).tolist():
            spot = self.points[at] / self.span
            spot = spot / (np.hypot(*spot) or 1.0) if self.rays[at] else spot
            spots.setdefault((self.rays[at], *spot.round(6)), []).append(at)
        plans = self.points[~self.rays]
        for (ray, *spot), same in spots.items():
            point = self.points[same[0]]
            away = (point - self.centre) / self.span
            if ray:
                start = plans[0] if plans.size else self.centre
                point, away = (
                    start + 0.3 * np.array(spot) * self.span,
                    np.array([-1.0, 0.0] if spot[1] else [0.0, -1.0]),
                )
                arrow = {"arrowstyle": "-|>", "color": style.INK, "linewidth": 2.5, "mutation_scale": 22, "shrinkA": 0}
                self.ax.annotate("", point, start, arrowprops=arrow, annotation_clip=False, zorder=3)
            else:
                self.ax.plot(*point, "o", color=self.colour, markersize=11, markeredgecolor="white", zorder=4)
            self._label(_spans((self.offers[same] + 1).tolist()), point, away)
        return any(ray for ray, *_ in spots)

    def _label(self, text: str, point: Floats, away: Floats) -> None:
        x, y = away / np.hypot(*away) if np.hypot(*away) > 1e-9 else (0.0, 1.0)
        place: style.Style = {"ha": "left" if x > 0.9 else "right" if x < -0.9 else "center", "va": "center"}
        offset = (11 * x, 0) if abs(x) > 0.9 else (14 * x, np.copysign(16, y))
        self.ax.annotate(
            text, tuple(point), offset, textcoords="offset points", size=style.LABEL, weight="bold", **place
        )

    def _star(self, point: Floats) -> None:
        style.star(self.ax, point[0], point[1])
        x, y = np.where(np.abs(point) > 1e-9 * self.span, point, 0.0)
        self.mix = f"({short(x)}{';' if max(abs(x), abs(y)) >= 1e3 else ','} {short(y)})"

    def _final(self) -> Floats | None:
        plan = self.scope.record.plan.get(self.scope.firm.units[self.unit].name, {})
        return np.array(list(plan.values()), dtype=float) if len(plan) == 2 else self._mixed()

    def _mixed(self) -> Floats | None:
        if not self.shown or not self.offers.size:
            return None
        mix = self.level.rounds[self.shown - 1].mix
        own = np.isin(mix.offers, self.offers)
        return mix.weights[own] @ self.points[self.offers.searchsorted(mix.offers[own])] if own.any() else None


def _spans(numbers: list[int]) -> str:
    """`1, 3–5`"""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    texts = [str(a) if a == b else f"{a} & {b}" if b == a + 1 else f"{a}–{b}" for a, b in runs]
    return " & ".join(texts[:3]) + ("…" if len(texts) > 3 else "")
