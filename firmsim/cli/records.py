"""The record that `firmsim plot` and `firmsim report` show: a saved one, or that of a run made for them."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from firmsim.cli import options
from firmsim.cli.progress import Progress
from firmsim.errors import InputError, listed

if TYPE_CHECKING:
    from firmsim.record import Record

RecordOrSource = Annotated[
    str,
    typer.Argument(
        metavar="SOURCE",
        help="A saved record (.firmsim), the folder of `run --out`, a bundled scenario's name, or a firm's file.",
        show_default=False,
    ),
]
_READING = ("dec", "staged", "relax", "shared", "divisions", "sheet")
_NEGOTIATING = ("accept", "inner", "max_rounds", "time_limit", "forget", "steady", "pools", "survey", "gap")


def record_of(source: str, parameters: Mapping[str, Any]) -> "Record":
    """`parameters` are the command's. Those that say how to read or how to negotiate are used."""
    from firmsim.record import Record

    reading = {name: parameters[name] for name in _READING if parameters.get(name)}
    negotiating = options.given(**{name: parameters.get(name) for name in _NEGOTIATING})
    if saved := _saved(source):
        if flags := [f"--{name.replace('_', '-')}" for name in reading | negotiating]:
            problem = f"is a finished run, which {listed(flags)} cannot change. Give the firm's own file instead."
            raise InputError(problem, source=source)
        return Record.load(saved)

    from firmsim.formats import load
    from firmsim.negotiation import Negotiation

    progress = Progress()
    record = Negotiation(load(source, **reading), **negotiating).run(progress)
    progress.clear()
    return record


def _saved(source: str) -> Path | None:
    if source.lower().endswith(".firmsim"):
        return Path(source)
    from firmsim.formats import bundled

    inside = Path(source, "record.firmsim")
    try:
        return inside if source and source.casefold() not in bundled.names() and inside.is_file() else None
    except OSError:  # such as a name that is too long, which `load` reports
        return None
