"""The plots of what only one mechanism has."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from firmsim.errors import InputError
from firmsim.firm.wording import Wording
from firmsim.record import Record
from firmsim.views.agreements import Agreements
from firmsim.views.plots import canvas as style
from firmsim.views.plots.canvas import Canvas, Target, by_round, cut, literal, series, short
from firmsim.views.plots.scope import Names, chosen, left_out
from firmsim.views.plots.study_labels import name_axis, number_axis

MOST_PANELS = 4


def excess(record: Record, ax: Target = None, *, items: Names = None) -> Axes:
    """Each round's excess demand, under `price-schedules` or `tatonnement`. The second adds the average plan's."""
    canvas, table = Canvas(ax), _table(record, "excess", "tatonnement")
    panels, rest = _panels(record, canvas, table, "excess", items)
    for panel, rows in panels:
        by_round(panel, int(table["round"].max()))
        panel.axhline(0, color=style.GREY, linewidth=1)
        dots: style.Style = {
            "color": style.COLOURS[1],
            "marker": "o",
            "markersize": 3 if len(rows) > 30 else 7,
            "linewidth": 0.3,
        }
        panel.plot(rows["round"], rows["excess"], label="each round's plan", **dots)
        if "average_excess" in rows:
            panel.plot(rows["round"], rows["average_excess"], label="the average plan", color=style.COLOURS[0], lw=2.4)
        panel.set_ylabel("Demand less supply")
    panels[0][0].legend(fontsize=style.SMALL + 1, edgecolor="none", loc="center right", bbox_to_anchor=(1, 0.7))
    return canvas.finish(_title(record, "Excess demand for", panels, "by round"), rest)


def quotas(record: Record, ax: Target = None, *, items: Names = None) -> Axes:
    """Of `quotas`: what each division was allotted in each round."""
    canvas, table = Canvas(ax), _table(record, "quotas", "quotas")
    names = list(table["division"].unique())
    told = [names[at] for at in chosen(names, None, _sizes(table, "division", "quota"), style.MOST_LINES, "division")]
    panels, rest = _panels(record, canvas, table, "quota", items)
    for panel, rows in panels:
        by_round(panel, last := int(table["round"].max()))
        for at, name in enumerate(told):
            if len(its := rows[rows["division"] == name]):
                line_style, unmet = series(at, last), its[~its["met"]]
                panel.plot(its["round"], its["quota"], label=literal(cut(name, 20)), **line_style)
                panel.plot(
                    unmet["round"], unmet["quota"], line_style["marker"], color=line_style["color"], mfc="white", ms=9
                )
        panel.set_ylabel("Quota")
        if panel.get_legend_handles_labels()[0]:
            panel.legend(fontsize=style.SMALL, edgecolor="none")
    notes = {
        "A hollow mark is a round in which the division could not meet its quotas.": not table["met"].all(),
        "A negative quota is an output.": (table["quota"] < 0).any(),
    }
    others = left_out(len(told), len(names), "divisions", "with the largest quotas")
    return canvas.finish(
        _title(record, "Quotas of", panels, "by round"), *(note for note in notes if notes[note]), rest, others
    )


def replies(record: Record, ax: Target = None, *, items: Names = None) -> Axes:
    """Of `fixed-prices`: the range of each division's best replies, and of their total, against the supply."""
    canvas, table = Canvas(ax), _table(record, "replies", "fixed-prices")
    markets, agreements = record.table("markets").set_index("item"), Agreements(Wording(record.firm))
    panels, rest = _panels(record, canvas, table, "use", items)
    words, supplied = agreements.words, False
    for panel, rows in panels:
        item, market = words.places[rows["item"].iloc[0]], markets.loc[rows["item"].iloc[0]]
        rows = rows.loc[rows["use"].abs().nlargest(style.MOST_LINES).index.sort_values()]
        names, price = list(rows["division"]), short(market["price"])
        figures = rows[["least", "most", "use"]].to_numpy(float)
        if item in words.agreements:  # each party's own level
            figures = figures * [[agreements.side(record.firm.position(name), item) or 1] for name in names]
            figures[:, :2].sort(axis=1)
            _spans(panel, names, figures, 0.0)
            number_axis(panel, f"Level chosen at a price of {price}")
            continue
        figures, supplied = np.vstack([figures, market[["least", "most", "use"]].to_numpy(float)]), True
        _spans(panel, [*names, "together"], figures, market["supply"])
        panel.plot([market["supply"]] * 2, [len(rows), len(rows) + 0.55], color=style.COLOURS[1], linewidth=3)
        sold = (figures < 0).any() or market["supply"] < 0
        number_axis(panel, f"{'Sold (-) or bought' if sold else 'Bought'} at {price}")
    notes = "A blue bar spans the best replies, and a dot is what is done.", "The red line is the supply." * supplied
    return canvas.finish(_title(record, "Best replies for", panels, "at the posted prices"), *notes, rest)


def _spans(panel: Axes, names: list[str], figures: np.ndarray, in_view: float) -> None:
    """A bar from the least to the most of each row of figures, and a dot at its third."""
    known = np.append(figures, [0.0, in_view])
    known = known[np.isfinite(known)]
    left, right = known.min() - (room := 0.15 * (np.ptp(known) or 1.0)), known.max() + room
    for at, (least, most, use) in enumerate(figures):
        ends = np.clip([least, most], left, right)
        panel.plot(ends, [at, at], "|-", color=style.COLOURS[5], lw=9, ms=18, mew=3, solid_capstyle="butt")
        panel.plot(use, at, "o", color=style.INK, markersize=8)
        text = " to ".join(dict.fromkeys([short(least), short(most)])).replace("inf", "∞").replace("nan", "?")
        panel.annotate(text, (ends.mean(), at), (0, 11), textcoords="offset points", ha="center", size=style.SMALL)
    panel.set_xlim(left, right)
    name_axis(panel, names)
    panel.set_ylim(top=-0.8)


def _table(record: Record, name: str, mechanism: str) -> pd.DataFrame:
    if name not in record.details or not len(table := record.table(name)):
        raise InputError(f"this plot needs a round of the mechanism '{mechanism}', on a firm that shares something.")
    return table


def _sizes(table: pd.DataFrame, key: str, column: str) -> np.ndarray:
    return np.asarray(table[column].abs().groupby(table[key], sort=False).max())


def _panels(
    record: Record, canvas: Canvas, table: pd.DataFrame, by: str, items: Names
) -> tuple[list[tuple[Axes, pd.DataFrame]], str]:
    """A panel and its rows for each item shown, and a note on those left out."""
    names = list(table["item"].unique())
    places = chosen(names, items, _sizes(table, "item", by), MOST_PANELS, "shared item")[: 1 if canvas.given else 12]
    axes, labels = canvas.panels(places.size, 3.2), Wording(record.firm).labels
    for ax, place in zip(axes, places, strict=True) if places.size > 1 else ():
        ax.set_title(literal(cut(labels.get(names[place], names[place]), 30)), loc="left", size=style.LABEL)
    panels = [(ax, table[table["item"] == names[place]]) for ax, place in zip(axes, places, strict=True)]
    return panels, left_out(places.size, len(names), "shared items", "with the largest amounts", items)


def _title(record: Record, start: str, panels: list[tuple[Axes, pd.DataFrame]], end: str) -> str:
    name = panels[0][1]["item"].iloc[0]
    label = cut(Wording(record.firm).labels.get(name, name), 30)
    return f"{start} {label if len(panels) == 1 else 'the shared items'} {end}"
