"""The library's plots, sized for the page's side column."""

import base64
import io
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from firmsim.app.quiet import gathering_warnings
from firmsim.record import Record
from firmsim.views.plots.canvas import LABEL, SMALL, drop_notes

INCHES = 5.6, 4.2
FEWEST_ROUNDS = 4  # on the axis, so that the first rounds have room to grow into


def picture(plot: Callable[..., Axes], record: Record, **options: Any) -> dict[str, str]:
    """The `source` and the `title` of an image. Its text is set by the browser, which has the letters of any name."""
    figure, out = Figure(INCHES), io.BytesIO()
    with gathering_warnings(), matplotlib.rc_context({"svg.fonttype": "none"}):
        # Fixed margins: a layout engine would take twice as long, and move the axes from round to round.
        ax = plot(record, figure.add_axes((0.19, 0.15, 0.78, 0.74)), **options)
        drop_notes(figure)
        title = " ".join(ax.get_title("left").split())
        ax.set_title("", loc="left")
        figure.text(0.02, 0.97, title, size=LABEL + 1, weight="bold", va="top")
        if ax.axison:
            ax.set_xlim(right=max(ax.get_xlim()[1], FEWEST_ROUNDS + 0.5))
            ax.yaxis.set_label_coords(0.035 if "\n" not in ax.get_ylabel() else 0.06, 0.52, figure.transFigure)
            ax.yaxis.label.set_verticalalignment("center")
            _legend_below(ax)
        figure.savefig(out, format="svg", metadata={"Date": None})
    return {
        "source": f"data:image/svg+xml;base64,{base64.b64encode(out.getvalue()).decode()}",
        "title": title.replace(r"\$", "$"),
    }


def _legend_below(ax: Axes) -> None:
    """The column has no room for a legend beside the plot, and one within it would hide the next rounds."""
    if not (legend := ax.get_legend()):
        return
    labels, among = [text.get_text() for text in legend.get_texts()], legend.get_title().get_text()
    legend.remove()
    look: dict[str, Any] = {"frameon": False, "fontsize": SMALL + 0.5, "borderaxespad": 0, "columnspacing": 1.2}
    ax.figure.legend(legend.legend_handles, labels, loc="lower center", ncols=2, labelspacing=0.25, **look)
    if among:
        ax.figure.text(0.97, 0.965, among, size=SMALL, ha="right", va="top")
    room = 0.053 * ((len(labels) + 1) // 2)
    ax.set_position((0.19, 0.15 + room, 0.78, 0.74 - room))
