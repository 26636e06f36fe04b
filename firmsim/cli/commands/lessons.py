"""firmsim lessons"""

import os
from pathlib import Path
from typing import Annotated

from firmsim.cli.parameters import argument
from firmsim.cli.terminal import as_typed
from firmsim.errors import listed
from firmsim.files import make_folder, printable, whole_file


def command(folder: Annotated[Path, argument("DIR", "The folder to copy them into.")]) -> None:
    """Copy the lessons, which are Jupyter notebooks, into a folder. A notebook that is there is left as it is."""
    from firmsim.firm.wording import counted
    from firmsim.formats import bundled

    make_folder(folder)
    notebooks = bundled.notebooks()
    there = [notebook.name for notebook in notebooks if os.path.lexists(folder / notebook.name)]
    for notebook in notebooks:
        if notebook.name not in there:
            with whole_file(folder / notebook.name) as scratch:
                scratch.write_bytes(notebook.read_bytes())
    print(printable(f"Copied {counted(len(notebooks) - len(there), 'notebook')} to {folder}."))
    if there:
        print(f"Left as they were, since they may hold your work: {listed(there)}.")
    print(printable(f"Open them with: jupyter notebook {as_typed(folder)}"))
