"""Tables in the terminal."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

from firmsim.files import printable

if TYPE_CHECKING:
    import pandas as pd


def print_table(screen: Console, heading: str, table: "pd.DataFrame") -> None:
    """A heading, the table with a repeated first name left blank, and its `attrs["note"]`."""
    from firmsim.views.table_cells import cell_texts

    rows = cell_texts(table)
    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, dtype in table.dtypes.items():
        drawn.add_column(printable(column), justify="right" if dtype.kind in "if" else "left", overflow="fold")
    _keep_words_whole(drawn, [list(table.columns), *rows], screen.width)
    before = None
    for row in rows:
        cells = list(map(printable, row))
        drawn.add_row("" if row[0] == before else cells[0], *cells[1:])
        before = row[0]
    screen.print(f"\n{printable(heading)}", style="bold")
    screen.print(drawn)
    if note := table.attrs.get("note"):
        screen.print(printable(note), style="dim")


def _keep_words_whole(drawn: Table, rows: list[list[str]], width: int) -> None:
    """Rich narrows the widest column first, and would cut a name or a figure in two while others have room to give."""

    def widest(texts: Iterable[str]) -> int:
        return max(map(cell_len, texts), default=0)

    columns = list(zip(*rows, strict=True))
    least, most = [widest(" ".join(cells).split()) for cells in columns], list(map(widest, columns))
    gaps = len(columns) - 1
    if sum(most) + 2 * gaps <= width or sum(least) + gaps > width:
        return
    gap = 2 if sum(least) + 2 * gaps <= width else 1
    drawn.padding = (0, gap - 1)
    while sum(most) + gap * gaps > width:
        most[max(range(len(most)), key=lambda at: most[at] - least[at])] -= 1
    for column, size in zip(drawn.columns, most, strict=True):
        column.width = size
