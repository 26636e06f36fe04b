"""firmsim new"""

import os
from pathlib import Path
from typing import Annotated

from firmsim.cli.parameters import argument, option
from firmsim.cli.terminal import as_typed, tell
from firmsim.errors import InputError
from firmsim.files import printable


def command(
    file: Annotated[Path, argument("FILE", "The file to write: .toml, .xlsx or .csv.")],
    source: Annotated[str | None, option("--from NAME", "Start from this bundled scenario, or from a file.")] = None,
) -> None:
    """Write a scenario for you to edit. An existing file is never overwritten."""
    from firmsim.formats import load, located, save
    from firmsim.formats.scenario.starter import TEMPLATE, write_starter
    from firmsim.formats.text import ending, read_text

    if os.path.isdir(file):
        raise InputError("is a folder. Give a file's name, such as myfirm.toml.", source=file)
    if not file.suffix:
        file = file.with_name(f"{file.name}.toml")
    if file.suffix.lower() not in (".toml", ".xlsx", ".csv"):
        raise InputError("the ending must be .toml, .xlsx or .csv. `firmsim convert` writes other kinds.", source=file)
    if os.path.lexists(file):
        raise InputError("exists already, and is left as it is. Choose another name.", source=file)
    origin = TEMPLATE if source is None else source
    firm = load(origin)
    if file.suffix.lower() == ".toml":
        path = located(origin)
        notes = write_starter(firm, read_text(path) if ending(path) == ".toml" else None, file)
    else:
        notes = save(firm, file)
    if source is not None:
        for note in notes:
            tell(f"note: {note}")
    print(printable(f"Wrote {file}. Edit it, and then: firmsim run {as_typed(file)}"))
