"""A report's plots, as SVG to put into the page."""

import io
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from itertools import pairwise

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from firmsim.record import Record
from firmsim.views import plots
from firmsim.views.plots.canvas import COLOURS, drop_notes
from firmsim.views.plots.plot_files import merging_font_warnings
from firmsim.views.plots.plot_registry import OF_RECORDS, function, plots_of
from firmsim.views.plots.regions import drawable

MOST_GROUPS = 4


def prepare() -> None:
    """Do beforehand what the first plots would spend on imports and fonts."""
    import_module("pandas")
    for name in OF_RECORDS:
        function(name)
    _drawn("", Figure.add_subplot)


def for_report(record: Record, rounds: Sequence[int], part: slice = slice(None)) -> list[Markup]:
    """The tracker of these rounds, then prices and the rest. A plot that has nothing to show is empty."""
    wanted = {"tracker": _tracker(record, rounds)}
    wanted |= {name: partial(function(name), record) for name in plots_of(record)}
    if len(record.groups) <= MOST_GROUPS:
        ordered = [name for name in record.firm.divisions if name in record.groups]
        wanted |= {f"use {at}": partial(plots.use, record, group=group) for at, group in enumerate(ordered)}
    return [_drawn(name, draw) for name, draw in [*wanted.items()][part]]


def for_students(record: Record) -> list[Markup]:
    """The regions with the opening offers only, to draw on."""
    return [_drawn("region", partial(plots.region, record, upto=0))] if drawable(record) else []


def _tracker(record: Record, rounds: Sequence[int]) -> Callable[[Figure], Axes]:
    """Prices over objective and bound, in pieces that the page's script shows as their rounds are reached."""
    unfinished = replace(record, status="stopped", message="")  # so that no final price or optimum is marked

    def draw(figure: Figure) -> Axes:
        figure.set_size_inches(6, 8)
        figure.set_layout_engine("constrained")
        upper, lower = figure.subplots(2)
        plots.prices(unfinished, upper)
        plots.bounds(unfinished, lower)
        if legend := upper.get_legend():
            legend.set_loc("upper left")
            legend.set_bbox_to_anchor((0, -0.2))
        drop_notes(figure)
        for at, ax in enumerate((upper, lower)):
            _cut_into_rounds(ax, rounds, at)
            for number in rounds if ax.axison else ():
                ax.axvspan(number - 0.4, number + 0.4, color=COLOURS[4], alpha=0.3, lw=0, gid=f"cursor-{number}-{at}")
        return lower

    return draw


def _cut_into_rounds(ax: Axes, rounds: Sequence[int], panel: int) -> None:
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    for shading in list(ax.collections):
        shading.remove()
    for at, line in enumerate(list(ax.lines)):
        x, y = (np.asarray(values) for values in line.get_data())
        for before, number in pairwise([0, *rounds]):
            within = (before <= x) & (x <= number)
            piece = Line2D(x[within], y[within])
            piece.update_from(line)
            piece.set_gid(f"reached-{number}-{panel}-{at}")
            ax.add_line(piece)
        line.remove()


def _drawn(name: str, draw: Callable[[Figure], Axes]) -> Markup:
    """Text stays text, which the browser sets in its own fonts. `name` keeps ids apart from those of other plots."""
    figure, out = Figure(), io.StringIO()
    with merging_font_warnings(warn=False), matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
        if not draw(figure).axison:
            return Markup()
        # `savefig` would draw everything twice
        FigureCanvasSVG(figure).print_svg(out, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = out.getvalue()
    svg = re.sub(r'<g id="(?!cursor-|reached-)[^"]*"', "<g", svg[svg.index("<svg") :])
    return Markup(svg)  # matplotlib has escaped the text in it
