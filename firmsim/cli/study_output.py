"""What the commands of the case studies have in common: tables to print or write, and one plot."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from firmsim.cli.parameters import option
from firmsim.cli.print_table import print_table
from firmsim.cli.run_output import NO_OPTIMUM, check_targets
from firmsim.cli.terminal import console, tell
from firmsim.files import check_writable, printable, write_csv, writing
from firmsim.views import plots
from firmsim.views.plots.plot_registry import check_plot

if TYPE_CHECKING:
    import pandas as pd

    from firmsim.record import Record
    from firmsim.views.plots.plot_files import Subject

AsJson = Annotated[bool, option("--json", "Print the tables as one JSON object.")]
Out = Annotated[Path | None, option("--out DIR", "Write the tables as CSV, and the plot.")]
Plot = Annotated[Path | None, option("--plot FILE", "Write the plot as .png, .svg or .pdf.")]
OUTPUT = {"as_json": AsJson, "out": Out, "plot": Plot}


class StudyOutput:
    """Make it before the work, so that a bad target is refused at once.

    The command has `source` and the options of OUTPUT. `name` is the plot's, and `headings` are by table; a table
    with an empty one is written but not printed.
    """

    def __init__(self, context: typer.Context, name: str, headings: Mapping[str, str]) -> None:
        self.name, self.headings, self.as_json = name, headings, context.params["as_json"]
        self.out, self.plot = (Path(given) if given else None for given in map(context.params.get, ("out", "plot")))
        if self.plot:
            check_plot(name, self.plot)
            check_writable(self.plot)
        check_targets(
            context.params["source"], self.out, None, [*(f"{table}.csv" for table in headings), f"{name}.png"]
        )

    def present(
        self,
        tables: Mapping[str, "pd.DataFrame"],
        drawn: "Subject",
        *sentences: str,
        labels: Mapping[str, str] | None = None,
        item_labels: Mapping[str, str] | None = None,
        in_percent: str | None = None,
        **facts: object,
    ) -> None:
        """Write the files, then print the tables and sentences, or as JSON the facts and tables.

        `labels` are what some columns are called in print, and `item_labels` what some items are. The column
        `in_percent` is printed times 100.
        """
        from firmsim.views.answer import headed, json_rows, labelled

        try:
            self._write(tables, drawn)
        finally:
            if self.as_json:
                print(json.dumps(facts | {name: json_rows(table) for name, table in tables.items()}, allow_nan=False))
            else:
                screen = console()
                for name, table in tables.items():
                    if self.headings[name] and len(table):
                        scaled = table.assign(**{in_percent: 100 * table[in_percent]}) if in_percent else table
                        shown = headed(scaled.rename(columns=labels or {}), 70)
                        print_table(screen, self.headings[name], labelled(shown, item_labels or {}))
                screen.print("\n" + printable("\n".join(filter(None, sentences))))

    def _write(self, tables: Mapping[str, "pd.DataFrame"], drawn: "Subject") -> None:
        files = {self.out / f"{name}.csv": table for name, table in tables.items() if self.out}
        pictures = list(filter(None, [self.out and self.out / f"{self.name}.png", self.plot]))
        with writing(*files, *pictures):
            for path, table in files.items():
                write_csv(table, path)
            for path in pictures:
                plots.write_plot(drawn, self.name, path)


def no_optimum(record: "Record", lacking: str) -> typer.Exit:
    from firmsim.views.answer import headline

    tell(f"{headline(record)} {record.message} So there are no {lacking}.")
    return typer.Exit(NO_OPTIMUM)
