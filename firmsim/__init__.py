"""See how a decentralized firm finds its plan: Dantzig and Wolfe's decomposition, run as a negotiation."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from firmsim.errors import InputError, InputWarning
    from firmsim.firm import Firm, from_arrays

# The public names load on first use, so that `firmsim --help` does not wait for Mesa.
_HOMES = {
    "Firm": "firm",
    "InputError": "errors",
    "InputWarning": "errors",
    "from_arrays": "firm",
}
__all__ = ["Firm", "InputError", "InputWarning", "from_arrays"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'firmsim' has no attribute {name!r}")
    return getattr(import_module(f"firmsim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
