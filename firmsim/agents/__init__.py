"""The coordinator and the managers. They know one another only through `firmsim.agents.messages`.

They are imported on demand, so that the divisions' own problems can be had without Mesa.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from firmsim.agents.coordinator import Coordinator
    from firmsim.agents.division_manager import DivisionManager

__all__ = ["Coordinator", "DivisionManager"]
_MODULES = {"Coordinator": "coordinator", "DivisionManager": "division_manager"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
