"""firmsim convert"""

import os
import shutil
import tempfile
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from firmsim.cli.source import Dec, Divisions, Relax, Shared, Sheet, Source, Staged
from firmsim.cli.terminal import plain, tell
from firmsim.errors import InputError, listed

if TYPE_CHECKING:
    from firmsim.firm import Firm


def command(
    source: Source,
    target: Annotated[
        Path,
        typer.Argument(
            metavar="TARGET", help="The file to write: .toml, .xlsx, .csv, .mps or .lp.", show_default=False
        ),
    ],
    dec: Dec = None,
    staged: Staged = False,
    relax: Relax = False,
    shared: Shared = None,
    divisions: Divisions = None,
    sheet: Sheet = None,
) -> None:
    """Write a firm in another format, and say what that format cannot hold. MPS and LP get a .dec file beside them."""
    from firmsim.files import whole_file
    from firmsim.formats import load, save
    from firmsim.formats.text import unpacked_name

    firm = load(source, dec=dec, staged=staged, relax=relax, shared=shared, divisions=divisions, sheet=sheet)
    inputs = _inputs(source, dec)
    # Everything is written aside first, so that no file is touched until it is known that all may be.
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, target.name or "unnamed")
        try:
            notes = save(firm, draft)
        except InputError as error:
            raise InputError(*error.problems, source=target) from error
        moves = {draft: target}
        for structure in set(Path(folder).iterdir()) - {draft}:
            usual, own = target.with_name(structure.name), target.with_name(f"{unpacked_name(target).name}.dec")
            if _exists(own):  # it comes first when the model is read
                moves[structure] = own
            elif not _exists(usual):
                moves[structure] = usual
            elif _serves(usual, structure, draft, firm):
                notes.append(f"{usual} divides the new model as well, and is left as it is.")
            else:
                moves[structure] = own
                notes.append(f"The divisions are in {own}, since {usual} says something else and is left as it is.")
        for place in moves.values():
            if _exists(place) and any(_exists(other) and _real(place).samefile(_real(other)) for other in inputs):
                raise InputError("is the source, or a part of it. Choose another name for the target.", source=place)
        names = [f"{place}{' (replaced)' * _exists(place)}" for place in moves.values()]
        with ExitStack() as files:
            for written, place in moves.items():
                shutil.copyfile(written, files.enter_context(whole_file(place)))
    for note in notes:
        tell(f"note: {note}")
    print(plain(f"Wrote {listed(names)}."))


def _inputs(source: str, dec: Path | None) -> list[Path]:
    """The files that the firm may have been read from."""
    from firmsim.formats.models.dec import beside
    from firmsim.formats.text import ending, read_text

    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path.expanduser raises on a name such as ~$firm.xlsx)
    if not path.is_file():
        return []
    if ending(path) in (".toml", ".xlsx", ".xlsm", ".csv", ".tsv"):
        return [path]
    inputs = [path, *filter(None, (dec, beside(path)))]
    if path.stat().st_size < 1_000_000 and (text := read_text(path).lstrip())[:1].isdigit():  # a guide file
        inputs += [path.parent / name for name in {*text.split(), *map(str.strip, text.splitlines())}]
    return inputs


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _exists(path: Path) -> bool:
    return os.path.exists(_real(path))  # noqa: PTH110 (Path.exists raises on a name that is too long)


def _serves(existing: Path, written: Path, model: Path, firm: "Firm") -> bool:
    """Whether the .dec file that is there divides the new model as the one written for it does."""
    from firmsim.formats import load

    staged = any(unit.kind == "stage" for unit in firm.units)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            old, new = (load(model, dec=dec, staged=staged) for dec in (_real(existing), written))
        except InputError:
            return False
    return all(
        getattr(old, name).tolist() == getattr(new, name).tolist() for name in ("row_owner", "activity_owner")
    ) and [unit.name for unit in old.units] == [unit.name for unit in new.units]
