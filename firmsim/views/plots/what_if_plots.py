"""The plots of a profit curve, of price ranges and of accounts."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from firmsim.views.plots import canvas as style
from firmsim.views.plots.canvas import Canvas, Target, cut, legend, series, short
from firmsim.views.plots.lumpy_plots import sawtooth
from firmsim.views.plots.scope import left_out
from firmsim.views.plots.study_labels import in_money, name_axis, number_axis

MOST_ROWS = 14
NARROWEST = 0.07  # of the plot's width; a shorter piece has no room for its price


def profit_curve(table: pd.DataFrame, ax: Target = None) -> Axes:
    """The best profit or cost against one supply, with the price on each piece."""
    if "price_bound" in table:
        return sawtooth(table, ax)
    canvas, item, goal = Canvas(ax), cut(table.attrs.get("item", "the item"), 40), table.attrs.get("goal", "profit")
    demanded = table["supply"].max() <= 0
    side, noun = (-1, "demand for") if demanded else (1, "supply of")
    x, y, now = (
        side * table["supply"].to_numpy(),
        table["objective"].to_numpy(),
        side * table.attrs.get("supply", np.nan),
    )
    axes, bends = canvas.single(), np.flatnonzero(table["kind"] == "breakpoint")
    line_style: style.Style = series(0) | {"markevery": bends.tolist(), "markersize": 7 if bends.size <= 30 else 3}
    prices, ends = (table[name].to_numpy() for name in ("price", "end_price" if "end_price" in table else "price"))
    # A piece along which the price falls is a parabola. This is how far its middle lies from the straight line.
    bulge = np.nan_to_num((prices - ends)[:-1] * np.diff(side * x) / 8) * (1 if goal == "profit" else -1)
    if bulge.any():
        part = np.linspace(0, 1, 40)[:, None]
        path = x[:-1] + part * np.diff(x), y[:-1] + part * np.diff(y) + 4 * part * (1 - part) * bulge
        unmarked: style.Style = line_style | {"marker": ""}
        axes.plot(path[0].T.ravel(), path[1].T.ravel(), **unmarked)
        line_style["linestyle"] = "none"
    axes.plot(x, y, **line_style)
    place: style.Style
    edges = (table["kind"] == "edge").to_numpy() & (x != 0)
    axes.plot(x[edges], y[edges], "X", color=style.COLOURS[1], markersize=11)
    above = 1 if goal == "profit" else -1  # the side of the curve that stays empty
    for at in np.flatnonzero(np.abs(np.diff(x)) >= NARROWEST * np.ptp(x)):
        rise = np.sign((y[at + 1] - y[at]) * side) * above
        place = {"ha": {1: "right", 0: "center", -1: "left"}[rise], "va": "bottom" if above > 0 else "top"}
        text = f"price {' to '.join(dict.fromkeys([short(prices[at]), short(ends[at])][::side]))}"
        middle = x[at : at + 2].mean(), y[at : at + 2].mean() + bulge[at]
        offset = -4 * rise, 5 * above
        if prices[at] != ends[at] and rise > 0 and middle[0] - x.min() < 0.25 * np.ptp(x):  # no room at the left
            place, offset = {"ha": "left", "va": "top" if above > 0 else "bottom"}, (4, -5 * above)
        axes.annotate(text, middle, offset, textcoords="offset points", size=style.LABEL, **place)
    for at in bends[np.abs(np.diff(x[bends], append=np.inf)) >= 0.8 * NARROWEST * np.ptp(x)]:
        place = {"ha": "center", "va": "top" if above > 0 else "bottom", "color": style.GREY, "size": style.SMALL}
        axes.annotate(short(x[at]), (x[at], y[at]), (0, -11 * above), textcoords="offset points", **place)
    if present := x.min() <= now <= x.max():
        axes.axvline(now, color=style.FAINT, linestyle=(0, (4, 3)), linewidth=1.2, zorder=1)
    number_axis(axes, style.with_unit(f"{noun.capitalize()} {item}", table.attrs.get("measure")))
    axes.set_ylabel(in_money(table, "Greatest profit" if goal == "profit" else "Least cost"))
    axes.margins(0.05 if above > 0 else 0.12, 0.13)
    axes.grid(axis="y", color=style.SHADE)
    notes = {
        "A dot is a breakpoint, where any price between those of its two pieces is right.": bends.size
        and not bulge.any(),
        "The price is the slope, and changes along a curved piece. A dot is where a limit starts to bind.": bulge.any(),
        "No plan is feasible beyond a cross.": edges.any(),
        f"The dashed line is the present {noun.split()[0]}.": present,
        "A negative supply is a demand.": not demanded and x.min() < 0,
    }
    return canvas.finish(f"{goal.capitalize()} against the {noun} {item}", *(note for note in notes if notes[note]))


def price_ranges(table: pd.DataFrame, ax: Target = None) -> Axes:
    """Each item's final price, on a bar that spans all right prices."""
    canvas, title = Canvas(ax), "Final prices, and the range of right ones"
    if not len(table):
        return canvas.message(title, "The divisions share nothing, so there is no price.")
    shown = table.loc[table["price"].abs().nlargest(MOST_ROWS).index.sort_values()]
    axes, figures = canvas.single(9, 2.6 + 0.45 * len(shown)), shown[["low", "high", "price"]].to_numpy()
    known = np.append(figures[np.isfinite(figures)], 0.0)
    room = 0.15 * (np.ptp(known) or 1.0)
    for at, (low, high, price) in enumerate(figures):
        ends = np.clip([low, high], known.min() - room, known.max() + room)
        axes.plot(ends, [at, at], color=style.COLOURS[5], linewidth=9, solid_capstyle="butt")
        for end, true, arrow in zip(ends, (low, high), "<>", strict=True):
            if np.isinf(true):
                axes.plot(end, at, arrow, color=style.COLOURS[5], ms=16)
        axes.plot(price, at, "o", color=style.INK, markersize=8)
        text = short(price) if shown["unique"].iloc[at] else f"{short(low)} to {short(high)}".replace("inf", "∞")
        axes.annotate(text, (ends.mean(), at), (0, 8), textcoords="offset points", ha="center", size=style.SMALL)
    axes.set_xlim(known.min() - 1.4 * room, known.max() + 1.4 * room)
    name_axis(axes, [table.attrs.get("labels", {}).get(item, item) for item in shown["item"]])
    number_axis(axes, in_money(table, "Price"))
    rest = left_out(len(shown), len(table), "items", "with the highest prices")
    return canvas.finish(title, "The dot is the negotiation's price. One without a bar is unique.", rest)


def accounts(table: pd.DataFrame, ax: Target = None) -> Axes:
    """Each part's takings to the right and outgoings to the left, with the profit that they leave."""
    canvas = Canvas(ax)
    shown = table.loc[table["profit"].abs().nlargest(MOST_ROWS).index.sort_values()]
    axes, places = canvas.single(10, 2.6 + 0.45 * len(shown)), np.arange(len(shown))
    marks = {}
    for side, outside, inside, colour in ((1, "revenue", "sales", 0), (-1, "cost", "purchases", 1)):
        line_style: style.Style = {"height": 0.6, "edgecolor": "white", "color": style.COLOURS[colour]}
        marks[outside] = axes.barh(places, side * shown[outside], **line_style)[0]
        left = side * shown[outside]
        marks[f"{inside} inside"] = axes.barh(
            places, side * shown[inside], left=left, hatch="//", alpha=0.6, **line_style
        )[0]
    (marks["profit"],) = axes.plot(
        shown["profit"], places, "D", color=style.INK, markeredgecolor="white", markersize=10
    )
    axes.axvline(0, color=style.GREY, linewidth=1)
    axes.use_sticky_edges = False
    axes.margins(x=0.05)
    name_axis(axes, list(shown["division"]))
    number_axis(axes, in_money(table, "Outgoings (left) and takings (right)"))
    legend(axes, list(marks.values()), list(marks))
    note = f"The profits add up to the firm's, {short(table['profit'].sum())}."
    rest = left_out(len(shown), len(table), "parts", "with the largest profits")
    return canvas.finish("Accounts at the final prices", note, rest)
