"""firmsim convert"""

import os
import warnings
from pathlib import Path
from typing import Annotated

import typer

from firmsim.cli import options
from firmsim.cli.source import Source
from firmsim.cli.terminal import tell
from firmsim.errors import InputError, listed
from firmsim.files import printable


@options.taking(options.CHANGING, options.READING)
def command(
    context: typer.Context,
    source: Source,
    target: Annotated[
        Path,
        typer.Argument(
            metavar="TARGET", help="The file to write: .toml, .xlsx, .csv, .mps or .lp.", show_default=False
        ),
    ],
) -> None:
    """Write a firm in another format, and say what that format cannot hold. MPS and LP get a .dec file beside them."""
    from firmsim.formats import save_approved

    firm = options.firm_of(context.params)
    with warnings.catch_warnings(action="ignore"):  # `load` has given them
        inputs = _inputs(source, context.params["dec"])
    written = []

    def approve(place: Path) -> None:
        if _exists(place) and any(_exists(other) and _real(place).samefile(_real(other)) for other in inputs):
            raise InputError("is the source, or a part of it. Choose another name for the target.", source=place)
        written.append(f"{place}{' (replaced)' * _exists(place)}")

    for note in save_approved(firm, target, approve):
        tell(f"note: {note}")
    print(printable(f"Wrote {listed(written)}."))


def _inputs(source: str, dec: str | None) -> list[Path]:
    """The files that the firm may have been read from."""
    from firmsim.formats.models.pairing import to_read
    from firmsim.formats.text import ending, read_text

    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path.expanduser raises on a name such as ~$firm.xlsx)
    if not path.is_file():
        return []
    if ending(path) in (".toml", ".xlsx", ".xlsm", ".csv", ".tsv"):
        return [path]
    inputs = [path, *filter(None, (Path(dec) if dec else None, to_read(path)))]
    if path.stat().st_size < 1_000_000 and (text := read_text(path).lstrip())[:1].isdigit():  # a guide file
        inputs += [path.parent / name for name in {*text.split(), *map(str.strip, text.splitlines())}]
    return inputs


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _exists(path: Path) -> bool:
    return os.path.exists(_real(path))  # noqa: PTH110 (Path.exists raises on a name that is too long)
