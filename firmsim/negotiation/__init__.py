"""The negotiation as a Mesa model."""

from firmsim.negotiation.model import Negotiation, negotiate

__all__ = ["Negotiation", "negotiate"]
