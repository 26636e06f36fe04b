"""The record that `firmsim plot` and `firmsim report` show: a saved one, or that of a run made for them."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from firmsim.cli import options
from firmsim.cli.parameters import argument
from firmsim.cli.round_progress import run_with_progress
from firmsim.errors import InputError, listed

if TYPE_CHECKING:
    from firmsim.record import Record

RecordOrSource = Annotated[
    str,
    argument(
        "SOURCE", "A saved record (.firmsim), the folder of `run --out`, a bundled scenario's name, or a firm's file."
    ),
]


def record_of(context: typer.Context, parameters: Mapping[str, Any]) -> "Record":
    """`parameters` are among the command's: its `source`, and any that say how to read it and how to negotiate."""
    from firmsim.record import Record

    source = parameters["source"]
    if saved := _saved(source):
        of_a_run = (each for each in context.command.params if each.name in options.OF_A_RUN)
        typed = (each.opts[0] for each in of_a_run if parameters.get(each.name or "") not in (None, each.default, ()))
        if flags := listed(typed):
            raise InputError(f"is a finished run, which {flags} cannot change. Give the firm's file.", source=source)
        return Record.load(saved)

    from firmsim.mechanisms.start import start

    return run_with_progress(start(options.firm_of(parameters), **options.running(parameters)))


def _saved(source: str) -> Path | None:
    if source.lower().endswith(".firmsim"):
        return Path(source)
    from firmsim.formats import bundled

    inside = Path(source, "record.firmsim")
    return inside if source and source.casefold() not in bundled.names() and os.path.isfile(inside) else None
