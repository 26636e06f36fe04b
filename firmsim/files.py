"""Writing users' files: whole or not at all, with their text kept as text."""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from firmsim.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path with the same ending; it takes the place of `path` only if the block finishes."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".part-{secrets.token_hex(6)}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists() and not target.is_file():
            raise InputError("cannot be written: it is a folder or a device. Give a file's name.", source=path)
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}.", source=path) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def printable(text: object) -> str:
    """The text with its control characters spelt out, so that a terminal or a page shows it and never obeys it."""
    return UNPRINTABLE.sub(lambda found: repr(found.group())[1:-1], str(text))


def as_cell_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula when it opens a CSV file."""
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def write_csv(table: "pd.DataFrame", path: str | os.PathLike[str]) -> None:
    """Write a table as UTF-8. It gets a byte-order mark only if it has letters that Excel would garble without one."""
    table = table.rename(columns=as_cell_text)
    plain = all(str(column).isascii() for column in table.columns)
    for column in table.columns[[dtype.kind == "O" for dtype in table.dtypes]]:
        texts = [value for value in table[column].unique() if isinstance(value, str)]
        plain &= all(text.isascii() for text in texts)
        if any(text.startswith(FORMULA_STARTS) for text in texts):
            table[column] = table[column].map(as_cell_text)
    with whole_file(path) as scratch:
        table.to_csv(scratch, index=False, encoding="utf-8" if plain else "utf-8-sig", lineterminator="\n")
