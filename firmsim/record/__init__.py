"""What happened in a negotiation, round by round."""

from firmsim.record.record import Record, Status

__all__ = ["Record", "Status"]
