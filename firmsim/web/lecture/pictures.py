"""The library's plots, sized for the page's side column."""

import base64
import io
from collections.abc import Callable
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from firmsim.record import Record
from firmsim.views.plots.canvas import LABEL, SMALL, by_round, drop_notes
from firmsim.web.thread_warnings import gathering_warnings

INCHES = 5.0, 4.2
LEFT, RIGHT, BOTTOM, TOP = 0.21, 0.97, 0.15, 0.89  # of the axes, as parts of the figure
LETTER = 0.019  # the width of one in a label beside the axes, likewise
FEWEST_ROUNDS = 4  # on the axis, so that the first rounds have room to grow into
MOST_STRETCH = 2.0  # how much longer an earlier run may make an axis


def picture(
    plot: Callable[..., Axes], record: Record, faint: str = "the run before", *, of_rounds: bool = True, **options: Any
) -> dict[str, str]:
    """The `source` and the `title` of an image. Its text is set by the browser, which has the letters of any name.

    `faint` is what the legend calls the earlier run.
    """
    figure, out = Figure(INCHES), io.BytesIO()
    with gathering_warnings(), matplotlib.rc_context({"svg.fonttype": "none"}):
        # Fixed margins: a layout engine would take twice as long, and move the axes from round to round.
        ax = plot(record, figure.add_axes((LEFT, BOTTOM, RIGHT - LEFT, TOP - BOTTOM)), **options)
        drop_notes(figure)
        title = " ".join(ax.get_title("left").replace("-\n", "-").split())
        ax.set_title("", loc="left")
        figure.text(0.02, 0.97, title, size=min(LABEL + 1, 520 / len(title)), weight="bold", va="top")
        if ax.axison:
            if of_rounds:
                _fit_to_this_run(ax, len(record.histories[0].rounds))
            ax.yaxis.set_label_coords(0.035 if "\n" not in ax.get_ylabel() else 0.06, 0.52, figure.transFigure)
            ax.yaxis.label.set_verticalalignment("center")
            for label in ax.texts:
                if isinstance(label, Annotation) and label.get_horizontalalignment() == "right":  # the final price
                    label.xy, label.xyann = (ax.get_xlim()[1], label.xy[1]), (0, label.xyann[1])
            left = LEFT + 0.05 * (max(map(abs, ax.get_ylim())) >= 1e5 or "\n" in ax.get_ylabel())
            bottom = BOTTOM + _legend_below(ax, faint)
            beside = max((len(label.get_text()) for label in ax.texts if label.get_gid() == "beside"), default=0)
            ax.set_position((left, bottom, RIGHT - min(LETTER * beside, 0.4) - left, TOP - bottom))
        figure.savefig(out, format="svg", metadata={"Date": None})
    return {
        "source": f"data:image/svg+xml;base64,{base64.b64encode(out.getvalue()).decode()}",
        "title": title.replace(r"\$", "$"),
    }


def _fit_to_this_run(ax: Axes, rounds: int) -> None:
    """An earlier run that went much further, or much higher, runs off the edge."""
    rounds = max(rounds, FEWEST_ROUNDS)
    by_round(ax, int(min(max(ax.get_xlim()[1], rounds), MOST_STRETCH * rounds)))
    faint = [line for line in ax.lines if line.get_alpha()]
    own = np.concatenate([[], *(np.asarray(line.get_ydata(), float) for line in ax.lines if line not in faint)])
    if faint and (own := own[np.isfinite(own)]).any():
        (low, high), span = ax.get_ylim(), np.ptp(own) or np.abs(own).max()
        spare = MOST_STRETCH / 2 * span
        ax.set_ylim(max(low, own.min() - spare), min(high, own.max() + spare))


def _legend_below(ax: Axes, faint: str) -> float:
    """The column has no room for a legend beside the plot, and one within it would hide the next rounds.

    Returns its height, as a part of the figure's.
    """
    if not (legend := ax.get_legend()):
        return 0.0
    labels, among = [text.get_text() for text in legend.get_texts()], legend.get_title().get_text()
    labels = [faint if label == "earlier run" else label for label in labels]
    size = SMALL + 0.5 if max(map(len, labels)) <= 20 else SMALL - 2
    legend.remove()
    look: dict[str, Any] = {"frameon": False, "fontsize": size, "borderaxespad": 0, "columnspacing": 1.2}
    ax.figure.legend(
        filter(None, legend.legend_handles), labels, loc="lower center", ncols=2, labelspacing=0.25, **look
    )
    if among:
        ax.figure.text(0.97, 0.965, among, size=SMALL, ha="right", va="top")
    rows = (len(labels) + 1) // 2
    breaks = max("".join(column).count("\n") for column in (labels[:rows], labels[rows:]))
    return 0.053 * rows + 0.03 * breaks
