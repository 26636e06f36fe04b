"""firmsim show"""

import re
from typing import TYPE_CHECKING, Annotated

import typer

from firmsim.cli.source import Dec, Divisions, Relax, Shared, Sheet, Source, Staged
from firmsim.cli.terminal import console, plain

if TYPE_CHECKING:
    import pandas as pd
    from rich.table import Table

    from firmsim.firm import Firm

MOST_ROWS = 70


def command(
    source: Source,
    answer: Annotated[bool, typer.Option("--answer", help="Show the known answer too.")] = False,
    everything: Annotated[bool, typer.Option("--all", help="Show every row of a large firm's tables.")] = False,
    dec: Dec = None,
    staged: Staged = False,
    relax: Relax = False,
    shared: Shared = None,
    divisions: Divisions = None,
    sheet: Sheet = None,
) -> None:
    """Print a firm's story and its data."""
    from firmsim.formats import load
    from firmsim.views.firm_tables import amount, firm_tables

    firm = load(source, dec=dec, staged=staged, relax=relax, shared=shared, divisions=divisions, sheet=sheet)
    about, screen = firm.about, console()

    def section(heading: str, *paragraphs: str) -> None:
        if any(paragraphs):
            screen.print(f"\n{heading}", style="bold")
            screen.print("\n".join(_reflowed(paragraph) for paragraph in paragraphs if paragraph))

    screen.print(plain(about.title or source), style="bold")
    if about.story:
        screen.print(f"\n{_reflowed(about.story)}")
    section("What it teaches", about.teaches)
    goal = "Maximize profit" if firm.maximize else "Minimize cost"
    constant = f" It includes a constant of {amount(firm.constant)}." if firm.constant else ""
    section("Goal", f"{goal}, in {about.money}.{constant}" if about.money else f"{goal}.{constant}")
    for name, table in firm_tables(firm, most=None if everything else MOST_ROWS).items():
        screen.print(f"\n{name.capitalize()}", style="bold")
        screen.print(_drawn(table))
        if left_out := table.attrs["left_out"]:
            screen.print(f"and {left_out:,} more; --all shows them")
    section("Questions", *(f"{number}. {question}" for number, question in enumerate(about.questions, 1)))
    section("Source", about.source)
    if answer:
        section("Known answer", *_answer(firm))


def _reflowed(text: str) -> str:
    """A file's line breaks are not the screen's: only a blank line ends a paragraph."""
    return "\n\n".join(plain(" ".join(paragraph.split())) for paragraph in re.split(r"\n\s*\n", text.strip()))


def _drawn(table: "pd.DataFrame") -> "Table":
    from rich import box
    from rich.table import Table

    from firmsim.views.firm_tables import amount

    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, dtype in table.dtypes.items():
        drawn.add_column(str(column), justify="right" if dtype.kind in "if" else "left", overflow="fold")
    before = None
    for row in table.itertuples(index=False):
        cells = [plain(cell) if isinstance(cell, str) else amount(cell) for cell in row]
        drawn.add_row("" if row[0] == before else cells[0], *cells[1:])
        before = row[0]
    return drawn


def _answer(firm: "Firm") -> list[str]:
    from firmsim.views.firm_tables import amount

    known = firm.about.answer
    if not known:
        return ["The source states none. `firmsim run` finds it."]
    outcome = f"The firm is {known.get('status')}." if known.get("status", "optimal") != "optimal" else ""
    if "objective" in known:
        outcome = f"{'Profit' if firm.maximize else 'Cost'}: {amount(known['objective'])}."
    prices = ", ".join(f"{item} {amount(price)}" for item, price in known.get("prices", {}).items())
    return [outcome, prices and f"Prices: {prices}.", known.get("note", "")]
