"""How large a file may be. Each limit is far above what a negotiation can take on one machine in a day."""

from firmsim.errors import InputError

MAX_BYTES = 1_000_000_000  # after decompression
MAX_ROWS = 10_000_000
MAX_COLUMNS = 10_000_000
MAX_DIVISIONS = 1_000_000


def check_bytes(count: int, source: object = None) -> None:
    if count > MAX_BYTES:
        raise InputError(
            f"is too large: the limit is {MAX_BYTES / 1e6:,g} MB, after decompression. "
            "Build a firm of this size in Python, with firmsim.from_arrays.",
            source=source,
        )


def check_size(rows: int = 0, columns: int = 0, divisions: int = 0, source: object = None) -> None:
    for count, most, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "activities"),
        (divisions, MAX_DIVISIONS, "divisions"),
    ):
        if count > most:
            raise InputError(f"has {count:,} {what} or more; the limit is {most:,}.", source=source)
