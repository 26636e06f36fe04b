"""Writing users' files: whole or not at all, with no work of theirs lost, and with their text kept as text."""

import os
import re
import secrets
import shutil
import stat
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from firmsim import own_output
from firmsim.errors import InputError, InputWarning, listed

if TYPE_CHECKING:
    import pandas as pd

UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
FilePath = str | os.PathLike[str]


@contextmanager
def whole_file(path: FilePath, kind: str = "") -> Iterator[Path]:
    """Yield a scratch path with the same ending; it takes the place of `path` only if the block finishes.

    A file that stands there is kept under another name, unless we wrote it and no one has changed it. `kind` sets
    apart outputs that share an ending, so that results never take the place of a firm.
    """
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".part-{secrets.token_hex(6)}{target.suffix}")
    try:
        with writing(path), reporting_write_errors(path):
            target.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            kept = _replace(target, scratch, kind)
    finally:
        with suppress(OSError):
            scratch.unlink()
    if kept:
        message = f"{path}: the file that was there may hold your own work, so it is kept as {kept}."
        warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def writing(*paths: FilePath | None) -> Iterator[None]:
    """Around work that ends with these files written. Blocks may be nested.

    A file that may not be replaced is refused before the work starts. Ctrl-C gets a note of those that are missing.
    """
    before = {os.fspath(path): _version(path) for path in paths if path}
    for path in before:
        check_writable(path)
    try:
        yield
    except KeyboardInterrupt as interrupt:
        unwritten = vars(interrupt).setdefault("unwritten", {})
        unwritten |= {path: bool(version) for path, version in before.items() if _version(path) == version}
        names = [path + " (the earlier file is still there)" * is_there for path, is_there in unwritten.items()]
        notes = [note for note in getattr(interrupt, "__notes__", ()) if not note.startswith("Not written: ")]
        interrupt.__notes__ = notes + [f"Not written: {listed(names, len(names))}."] * bool(names)
        raise


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder: {error.strerror}.", source=folder) from error


def check_writable(path: FilePath) -> None:
    """The system would let us replace a read-only file by renaming, and would let root write to it."""
    with reporting_write_errors(path), suppress(FileNotFoundError):
        mode = Path(path).stat().st_mode
        if not stat.S_ISREG(mode):
            raise InputError("cannot be written: it is a folder or a device. Give a file's name.", source=path)
        if not (mode & stat.S_IWUSR and os.access(path, os.W_OK)):
            raise InputError("is read-only, and is left as it is. Choose another name.", source=path)


def check_not_source(path: FilePath, *sources: FilePath | None) -> None:
    for source in filter(None, sources):
        with suppress(OSError):  # one of the two is not there
            if Path(os.path.realpath(path)).samefile(expanded(source)):
                raise InputError("is the source, or a part of it. Write the results elsewhere.", source=path)


def expanded(path: FilePath) -> Path:
    """With the home folder for `~`."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on a name such as ~$firm.xlsx)


@contextmanager
def reporting_write_errors(path: FilePath | None) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}.", source=path or "a scratch file") from error


def _version(path: FilePath) -> tuple[int, int] | None:
    """What changes when a file is replaced; None if there is no file."""
    with suppress(OSError):
        status = Path(path).stat()
        return status.st_ino, status.st_mtime_ns
    return None


def _replace(target: Path, scratch: Path, kind: str) -> Path | None:
    """Returns where the file that stood there is kept, if it is."""
    new, kept = own_output.checksum(scratch, kind), None
    own_output.remember(new)
    try:
        if target.exists():
            with suppress(OSError):  # some drives have no permissions
                shutil.copymode(target, scratch)
            old = own_output.checksum(target, kind)
            if target.stat().st_size and old != new and not own_output.is_remembered(old):
                kept = next(name for name in _other_names(target) if not os.path.lexists(name))
                shutil.copy2(target, kept)
        scratch.replace(target)
    except BaseException:
        if kept and scratch.exists():  # the file itself is still in its place
            kept.unlink(missing_ok=True)
        raise
    return kept


def _other_names(path: Path) -> Iterator[Path]:
    """All endings stay, so that the file opens as before and `model-old.mps.dec` still belongs to `model-old.mps`."""
    stem = re.sub(r"(?<=.)(\.[A-Za-z]\w*)+$", "", path.name)
    for number in count(1):
        yield path.with_name(f"{stem}-old{f'-{number}' * (number > 1)}{path.name.removeprefix(stem)}")


def printable(text: object) -> str:
    """The text with its control characters spelt out, so that a terminal or a page shows it and never obeys it."""
    return UNPRINTABLE.sub(lambda found: repr(found.group())[1:-1], str(text))


def as_cell_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula when it opens a CSV file."""
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def write_text(text: str, path: FilePath) -> None:
    try:
        content = text.encode()
    except UnicodeEncodeError as error:
        around = ascii(text[max(error.start - 20, 0) : error.end + 20])
        raise InputError(f"cannot be written: a name near {around} is not valid text.", source=path) from None
    with whole_file(path) as scratch:
        scratch.write_bytes(content)


def write_csv(table: "pd.DataFrame", path: FilePath) -> None:
    """Write a table as UTF-8. It gets a byte-order mark only if it has letters that Excel would garble without one."""
    table = table.rename(columns=as_cell_text)
    plain = all(str(column).isascii() for column in table.columns)
    for column in table.columns[[dtype.kind == "O" for dtype in table.dtypes]]:
        texts = [value for value in table[column].unique() if isinstance(value, str)]
        plain &= all(text.isascii() for text in texts)
        if any(text.startswith(FORMULA_STARTS) for text in texts):
            table[column] = table[column].map(as_cell_text)
    with whole_file(path, "results") as scratch:
        table.to_csv(scratch, index=False, encoding="utf-8" if plain else "utf-8-sig", lineterminator="\n")
