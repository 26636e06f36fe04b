"""The coordinator and the managers. They know one another only through `firmsim.messages`."""

from firmsim.agents.coordinator import Coordinator
from firmsim.agents.division import DivisionManager

__all__ = ["Coordinator", "DivisionManager"]
