"""Plots and the animation, written to files."""

import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from firmsim.errors import InputError, InputWarning, did_you_mean, listed
from firmsim.files import whole_file
from firmsim.record import Record
from firmsim.views.plots import canvas as look
from firmsim.views.plots.blocks import structure
from firmsim.views.plots.convergence import prices
from firmsim.views.plots.progress import bounds, gains, subsidies
from firmsim.views.plots.regions import drawable, region
from firmsim.views.plots.scope import Scope
from firmsim.views.plots.shares import mix, use
from firmsim.views.wording import Wording

PLOTS: dict[str, Callable[..., Axes]] = {
    plot.__name__: plot for plot in (prices, bounds, subsidies, gains, mix, use, region, structure)
}
ENDINGS = (".png", ".svg", ".pdf")
MOST_FRAMES = 30
_NO_DATE = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


def check(name: str, path: str | os.PathLike[str]) -> None:
    """Refuse what `write_plot` could not do, before anything long is run."""
    if name not in PLOTS:
        raise InputError(f"there is no plot '{name}', only {listed(PLOTS, 20)}.{did_you_mean(name, PLOTS)}")
    if Path(path).suffix.lower() not in ENDINGS:
        raise InputError(f"the ending does not say what to write. The endings are {listed(ENDINGS)}.", source=path)


def write_plot(record: Record, name: str, path: str | os.PathLike[str], **options: Any) -> None:
    """Write the plot of this name as PNG, SVG or PDF, by the ending of `path`. The options are the plot's."""
    check(name, path)
    figure = Figure()
    with minding_letters(warn=True), whole_file(path) as scratch:
        PLOTS[name](record, figure, **options)
        figure.savefig(scratch, dpi=150, metadata=_NO_DATE.get(scratch.suffix.lower()))


def animate(record: Record, path: str | os.PathLike[str], *, group: str | None = None, seconds: float = 1.5) -> None:
    """Write the negotiation as a GIF for a wide slide, with a frame of `seconds` for each round.

    Of more than 30 rounds, 30 are shown.
    """
    if Path(path).suffix.lower() != ".gif":
        raise InputError("an animation needs a name that ends in .gif.", source=path)
    if not 0.02 <= seconds <= 60:
        raise InputError(f"seconds is {seconds!r}; a frame can last from 0.02 to 60 seconds.")
    last = Scope(record, group, None).last
    numbers = np.linspace(min(1, last), last, min(max(last, 1), MOST_FRAMES)).round().astype(int).tolist()
    with minding_letters(warn=True):
        frames = [_frame(record, group, number, last) for number in numbers]
    durations = [round(1000 * seconds)] * (len(frames) - 1) + [round(3000 * seconds)]
    with whole_file(path) as scratch:
        frames[0].save(scratch, save_all=True, append_images=frames[1:], duration=durations, loop=0)


def _frame(record: Record, group: str | None, number: int, last: int) -> Image.Image:
    """The panels stand at fixed places, so that nothing jumps from frame to frame."""
    figure = Figure(figsize=(16, 9), dpi=80)
    screen = FigureCanvasAgg(figure)
    upper, lower = (0.595, 0.27), (0.135, 0.27)

    def panel(left: float, width: float, row: tuple[float, float]) -> Axes:
        return figure.add_axes((left, row[0], width, row[1]))

    several = len(record.firm.items) > 1
    prices(record, panel(0.065, 0.31 if several else 0.42, upper), group=group, upto=number)
    bounds(record, panel(0.62, 0.36, upper), group=group, upto=number)
    regions = [] if group else drawable(record.firm)[:2]
    for at, name in enumerate(regions):
        ax = region(
            record, panel(0.065 + 0.235 * at, 0.185 if regions[1:] else 0.42, lower), divisions=name, upto=number
        )
        ax.set_title(look.literal(f"Offers of {look.cut(name, 14)}"), loc="left", size=look.TITLE, weight="bold")
    if not regions:
        gains(record, panel(0.065, 0.31, lower), group=group, upto=number)
    items = Scope(record, group, None).level.minutes.items
    worth = np.abs(record.minutes[record.firm.position(group or 0)].rounds[-1].prices) if last else np.zeros(items.size)
    dearest = [record.firm.items[item] for item in items[np.sort(np.argsort(-worth, kind="stable")[:6])]]
    use(record, panel(0.69, 0.18, lower), group=group, upto=number, items=dearest)
    look.drop_notes(figure)
    figure.text(0.015, 0.96, look.literal(look.cut(record.firm.about.title, 60)), size=22, weight="bold", va="center")
    figure.text(0.985, 0.96, f"Round {number} of {last}", size=22, ha="right", va="center")
    figure.text(0.015, 0.03, look.literal(_caption(record, group, number, last)), size=17, va="center")
    screen.draw()
    return Image.fromarray(np.asarray(screen.buffer_rgba())).convert("RGB").quantize(128, dither=Image.Dither.NONE)


def _caption(record: Record, group: str | None, number: int, last: int) -> str:
    minutes, words = record.minutes[record.firm.position(group or 0)], Wording(record.firm)
    if number == last:
        return look.cut(record.message, 120)
    held = minutes.rounds[number - 1]
    if not held.feasible:
        return "The shared limits are not met yet."
    taken = int(minutes.offers.accepted[minutes.offers.round == number].sum())
    value = words.money(record.firm.sign * held.profit + record.firm.constant)
    return ("" if group else f"The {words.goal} is {value}. ") + f"Offers accepted in this round: {taken:,}."


@contextmanager
def minding_letters(*, warn: bool) -> Iterator[None]:
    """Turn matplotlib's warning for each letter that its font lacks into one warning, or none."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        yield
    lacking = [each for each in caught if re.match(r"Glyph|Matplotlib currently does not support", str(each.message))]
    for each in caught:
        if each not in lacking:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    if lacking and warn:
        message = "no font that matplotlib knows has all letters of the names, so the plot shows boxes for some."
        warnings.warn(f"{message} A report shows them all.", InputWarning, stacklevel=3)
