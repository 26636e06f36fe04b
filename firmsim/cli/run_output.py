"""What `firmsim run` prints and writes."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from firmsim.cli.print_table import print_table
from firmsim.cli.terminal import console
from firmsim.errors import InputError, InputWarning, listed
from firmsim.files import check_not_source, check_writable, make_folder, printable, write_csv, writing
from firmsim.views import plots
from firmsim.views.plots import plot_registry

if TYPE_CHECKING:
    from firmsim.record import Record

NO_OPTIMUM = 1
_RECORD, _PRICE_PLOT = "record.firmsim", "convergence.png"
_TABLES = ("rounds", "prices", "subsidies", "offers", "bills", "mix", "plan")
IN_EVERY_FOLDER = (_RECORD, *(f"{name}.csv" for name in _TABLES), _PRICE_PLOT)


def check_targets(source: str, folder: Path | None, workbook: Path | None, names: Iterable[str]) -> None:
    """Refuse before a long run what could not be written after it, or would take the place of the source."""
    if workbook and workbook.suffix.lower() != ".xlsx":
        raise InputError("--xlsx needs a name that ends in .xlsx.", source=workbook)
    for place in filter(None, (folder, workbook and workbook.parent)):
        make_folder(place)
    for target in filter(None, [workbook, *(folder / name for name in names if folder)]):
        check_writable(target)
        check_not_source(target, source)


def print_answer(record: "Record", source: str) -> None:
    from firmsim.firm.wording import counted
    from firmsim.views.answer import answer_tables, headline
    from firmsim.views.price_remarks import price_remarks

    screen, settings = console(), record.settings
    screen.print(printable(record.firm.about.title or source), style="bold")
    switched_on = {
        f"first prices from a survey of about {settings.get('survey')} divisions": settings.get("survey"),
        counted(settings.get("pools") or 0, "pool"): settings.get("pools"),
        "steadied prices": settings.get("steady"),
        "prices proposed by the largest division": settings.get("lead"),
        "forgetting": settings.get("forget"),
    }
    if any(switched_on.values()):
        screen.print(f"With {listed(words for words, on in switched_on.items() if on)}.")
    if not record.mixes:
        screen.print(f"By the mechanism '{printable(record.mechanism)}'.")
    for heading, table in answer_tables(record).items():
        print_table(screen, heading, table)
    screen.print(f"\n{printable(headline(record))}", style="bold")
    for text in (record.message, *price_remarks(record)):
        screen.print(printable(text))


def write_files(record: "Record", source: str, folder: Path | None, workbook: Path | None) -> None:
    with writing(*(folder / name for name in IN_EVERY_FOLDER if folder), workbook):
        if folder:
            _write_folder(record, source, folder)
        if workbook:
            _write_workbook(record, workbook)


def _write_folder(record: "Record", source: str, folder: Path) -> None:
    from firmsim.record.tables import EXPORTED

    tables = {folder / f"{name}.csv": table for name, table in record.tables().items()}
    pictures = {folder / _PRICE_PLOT: "prices"}
    pictures |= {
        folder / f"{name}.png": name for name in plot_registry.plots_of(record) if plot_registry.PLOTS[name].table
    }
    for path in tables:
        check_not_source(path, source)
    with writing(*tables, *pictures):
        record.save(folder / _RECORD)
        for path, table in tables.items():
            write_csv(table, path)
        for path, name in pictures.items():
            plots.write_plot(record, name, path)
    others = [path for name in EXPORTED if (path := folder / f"{name}.csv") not in tables]
    if stale := [path.name for table in others for path in (table, table.with_suffix(".png")) if path.exists()]:
        warnings.warn(f"{folder} also holds {listed(stale)}, which this run did not write.", InputWarning, 2)


def _write_workbook(record: "Record", path: Path) -> None:
    import pandas as pd

    from firmsim.formats.spreadsheet import write_tables
    from firmsim.views.cell_tables import with_cells

    facts = {"status": record.status, "objective": record.objective, "bound": record.bound, "message": record.message}
    tables = record.tables()
    answer = {
        "answer": pd.DataFrame([facts]),
        "plan": tables.pop("plan"),
        "final_prices": pd.DataFrame(record.prices.items(), columns=["item", "price"]),
    }
    if record.firm.activity_cells:
        answer |= with_cells(record, answer)
    write_tables(answer | tables, path)
