"""The plot of prices by round."""

import textwrap
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from firmsim.firm import Floats, Ints
from firmsim.firm.wording import denoised
from firmsim.record import Record
from firmsim.record.history import Flags
from firmsim.views.level import Level
from firmsim.views.plots import canvas as style
from firmsim.views.plots.canvas import Canvas, Target, by_round, cut, legend, literal, series, shade, short, star
from firmsim.views.plots.scope import Names, Scope, chosen, left_out

ALL_PANELS, MOST_PANELS = 12, 9
MOST_WANTED = 24  # items that were asked for by name; more get lines instead of panels


def prices(
    record: Record,
    ax: Target = None,
    *,
    group: str | None = None,
    items: Names = None,
    upto: int | None = None,
    earlier: Record | None = None,
) -> Axes:
    """The announced price of each shared item by round, with the final price marked.

    Each item gets a panel, or a line where `ax` is an Axes. The items of groups and stages are shown too, as they
    stood at the end of each outer round; `group` shows one's own rounds instead. `items` names those to show.
    """
    scope, canvas = Scope(record, group, upto), Canvas(ax)
    title = scope.title("Prices by round")
    paths = _Paths.of(scope.level)
    if not scope.last:
        return canvas.message(title, scope.no_rounds)
    if not paths.items.size:
        return canvas.message(title, "The divisions share nothing, so there is no price.", record.message)

    if not (paths.money or scope.mixes):
        return canvas.message(title, "No round had prices.", record.message)

    count = paths.items.size
    most = style.MOST_LINES if canvas.given else ALL_PANELS if count <= ALL_PANELS else MOST_PANELS
    weight = paths.weight(scope.level)
    most = most if count <= most else min(most, int(np.count_nonzero(weight)) or 1)  # a flat 0 is not worth room
    places = chosen(paths.names, items, weight, most, "shared item")
    before = scope.earlier(earlier)
    plot = _PriceDrawing(scope, paths, _Paths.of(before) if before and before.rounds else None)
    if canvas.given or places.size == 1 or places.size > MOST_WANTED:
        plot.lines(canvas.single(), places)
    else:
        for at, (panel, place) in enumerate(zip(canvas.panels(places.size), places, strict=True)):
            plot.panel(panel, place, bottom=at >= places.size - canvas.columns, roomy=places.size <= 3)
    if places.size == 1:
        title = scope.title(f"The price of {cut(scope.words.label(paths.items[places[0]]), 40)} by round")
    rest = left_out(places.size, count, "shared items", "that matter most", items)
    if rest and scope.final and not np.delete(paths.values[-1], places).any():
        rest += " Those left out end at a price of 0."
    return canvas.finish(title, *plot.notes(places), rest, scope.outcome)


@dataclass(frozen=True)
class _Paths:
    """A column of prices for each item. Those that are not money are NaN, unless no round has any in money."""

    items: Ints
    names: list[str]
    values: Floats
    waiting: Flags  # in the shape of `values`: whether the item's level had held no round yet
    money: bool

    @classmethod
    def of(cls, level: Level) -> "_Paths":
        money = bool(level.in_money.any())
        order = {unit: place for place, unit in enumerate(level.firm.reading_order)}
        levels = [level] if level.unit else sorted(level.and_below(), key=lambda each: order[each.unit])
        blocks = []
        for each in levels:
            block = np.full((len(each.rounds) + 1, each.history.items.size), np.nan)
            for number, held in enumerate(each.rounds, 1):
                if bool(held.profit_weight) == money:
                    block[number] = denoised(held.prices)
            blocks.append(block[1:] if each is level else block[each.reached])
        items = np.concatenate([each.history.items for each in levels])
        unheld = [each.reached == 0 if each is not level else np.zeros(len(level.rounds), bool) for each in levels]
        waiting = np.repeat(np.column_stack(unheld), [each.history.items.size for each in levels], axis=1)
        return cls(items, [level.firm.items[item] for item in items], np.hstack(blocks), waiting, money)

    def weight(self, level: Level) -> Floats:
        """What an item's usual amount is worth at the last price; earlier prices only settle ties."""
        firm, rows = level.firm, level.firm.item_rows[self.items]
        limits = np.abs(np.nan_to_num([firm.row_lower[rows], firm.row_upper[rows]], posinf=0, neginf=0)).max(axis=0)
        size = np.where(limits > 0, limits, np.median(limits[limits > 0]) if limits.any() else 1.0)
        seen = np.abs(np.nan_to_num(self.values))
        return size * (seen[-1] + 1e-6 * seen.mean(axis=0))


class _PriceDrawing:
    def __init__(self, scope: Scope, paths: _Paths, earlier: _Paths | None) -> None:
        self.scope, self.paths = scope, paths
        self.earlier = earlier if earlier and earlier.money == paths.money else None
        self.first_phase = ~scope.level.in_money[: scope.shown] & paths.money
        self.first_phase |= np.isnan(paths.values[: scope.shown]).all(axis=1) & (not scope.mixes)
        self.last = max(scope.last, len(self.earlier.values) if self.earlier else 0)

    def panel(self, ax: Axes, place: int, *, bottom: bool, roomy: bool) -> None:
        self._frame(ax, [place], labelled=roomy)
        self._path(ax, place, 0)
        self._final_line(ax, place)
        ax.set_title(literal(self._label(place, 24)), loc="left", size=style.LABEL + roomy)
        if not bottom:
            ax.set_xlabel("")

    def lines(self, ax: Axes, places: Ints) -> None:
        self._frame(ax, places.tolist(), labelled=True)
        lines = [self._path(ax, place, at) for at, place in enumerate(places)]
        if len(lines) > 1:
            legend(ax, lines, [self._label(place, 24) for place in places], self.paths.items.size)
        elif (final := self._final_line(ax, places[0])) is not None:
            rounded = float(f"{final:.4g}") if abs(final) < 1e3 else final
            text = f"final price: {self.scope.words.price(self.paths.items[places[0]], rounded)}"
            recent = self.paths.values[-max(2, self.last // 3) :, places[0]]
            low, high = ax.get_ylim()
            under = np.nanmax(recent) - final > final - np.nanmin(recent) and final > low + 0.15 * (high - low)
            end, offset = (self.scope.last, final), (16, -22 if under else 13)
            ax.annotate(literal(text), end, offset, textcoords="offset points", ha="right", size=style.LABEL)

    def notes(self, places: Ints) -> list[str]:
        late = self.paths.waiting[: self.scope.shown, places].any()
        notes = {
            "The star marks the final price.": self.scope.final,
            "Grey rounds are the first phase, whose prices are not money.": self.first_phase.any() and self.scope.mixes,
            "Grey rounds had no prices.": self.first_phase.any() and not self.scope.mixes,
            "All rounds are of the first phase: these prices weigh the shortfall, and are not money.": (
                not self.paths.money
            ),
            "A line starts late because its stage or group holds no round while the one above it offers a ray (a "
            "way to grow without limit).": late,
            "Prices are steadied.": self.scope.record.settings.get("steady") and not self.scope.level.unit,
            "The largest division proposed the prices.": self.scope.record.settings.get("lead"),
            "The faint line is the earlier run.": self.earlier,
        }
        return [note for note, holds in notes.items() if holds]

    def _label(self, place: int, most: int) -> str:
        words, item = self.scope.words, int(self.paths.items[place])
        name, mark = cut(self.paths.names[place], most), "" if self.scope.level.unit else self._holds_for(place)
        if item in words.agreements:
            name = f"{cut(words.subject(item), most)}\n({cut(' vs '.join(words.parties(item)), most)})"
        name += f" ({cut(mark, 14)})" * bool(mark)
        final = self.paths.values[-1, place]
        return f"{name}: {short(final)}" if self.scope.final and np.isfinite(final) else name

    def _holds_for(self, place: int) -> str:
        """The group, the stage or the periods that an item belongs to, unless its name says so."""
        firm = self.scope.firm
        owner = firm.units[firm.row_owner[firm.item_rows[self.paths.items[place]]]]
        if owner.kind == "headquarters" or owner.name in self.paths.names[place]:
            return ""
        # Where the stages are periods, each row's name ends in its period. Only a total over all of them has none.
        earlier = ((name, firm.units[at]) for name, at in zip(firm.row_names, firm.row_owner, strict=True) if at)
        is_total = owner.parent is None and all(name.endswith(f" ({stage.name})") for name, stage in earlier)
        return "all periods" if is_total else owner.name

    def _frame(self, ax: Axes, places: list[int], *, labelled: bool) -> None:
        by_round(ax, self.last, self.scope.axis)
        shade(ax, self.first_phase, "first phase" if labelled and self.scope.mixes else "")
        units = {self.scope.words.price_unit(item) for item in self.paths.items[places]}
        unit = units.pop() if len(units) == 1 else f"{self.scope.firm.about.money} per unit".lstrip()
        unit = f"Price {unit}" if unit.startswith("per") else f"Price, {unit}" if labelled else unit
        ax.set_ylabel(
            literal(textwrap.fill(cut(unit, 50), 26) if self.paths.money else "Weight, not money"),
            size=style.LABEL - (not labelled),
        )
        values = [self.paths.values[:, places].ravel(), *(self._before(place) for place in places)]
        seen = np.concatenate(values)
        seen = seen[np.isfinite(seen)]
        if not seen.size or not 1e-6 < np.ptp(seen) / (np.abs(seen).max() or 1.0) < 0.6:
            seen = np.append(seen, 0.0)  # only a price that moves within a narrow band has an axis without 0
        low, high = seen.min(), seen.max()
        span = high - low or 1.0
        ax.set_ylim(low - 0.1 * span, low + 1.17 * span)

    def _before(self, place: int) -> Floats:
        name = self.paths.names[place]
        if self.earlier is None or name not in self.earlier.names:
            return np.zeros(0)
        return self.earlier.values[:, self.earlier.names.index(name)]

    def _path(self, ax: Axes, place: int, at: int) -> Line2D:
        scope, values = self.scope, self.paths.values[: self.scope.shown, place]
        line_style = series(at, scope.last)
        if (before := self._before(place)).size:
            style.earlier_line(ax, before, line_style["color"])
        (line,) = ax.plot(scope.numbers, values, label=literal(self.paths.names[place]), **line_style)
        if scope.final:
            star(ax, scope.last, values[-1], line_style["color"])
        return line

    def _final_line(self, ax: Axes, place: int) -> float | None:
        final = float(self.paths.values[-1, place])
        if not (self.scope.final and np.isfinite(final)):
            return None
        ax.axhline(final, color=style.GREY, linestyle=(0, (4, 3)), linewidth=1.2, zorder=1)
        return final
