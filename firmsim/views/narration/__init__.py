"""A record, told in plain sentences."""

from firmsim.record import Record


def explanation(record: Record) -> str:
    return f"{record.rounds.to_string(index=False)}\n{record.message}"
