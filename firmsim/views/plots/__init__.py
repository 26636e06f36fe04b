"""Plots of a Record."""

import os

from matplotlib.figure import Figure

from firmsim.files import whole_file
from firmsim.record import Record


def write_plot(record: Record, name: str, path: str | os.PathLike[str]) -> None:
    figure = Figure()
    ax = figure.subplots()
    for _, rows in list(record.table(name).groupby("item"))[:8]:
        ax.plot(rows["round"], rows["price"])
    with whole_file(path) as scratch:
        figure.savefig(scratch)
