"""Questions to put to a firm: what if, which mechanism, and does it pay to lie? See docs/case-studies.md."""

from importlib import import_module
from typing import Any

# The names load on first use, so that a plain negotiation waits for none of them.
_HOMES = {
    "MECHANISMS": "economics.mechanisms",
    "negotiate": "economics.mechanisms",
    "start": "economics.mechanisms",
    "Market": "economics.mechanisms.market",
    "compare": "economics.comparison",
    "what_if": "economics.changes",
    "with_supplies": "economics.changes",
    "supplies_of": "economics.changes",
    "profit_curve": "economics.curve",
    "price_ranges": "economics.ranges",
    "accounts": "economics.accounting",
    "owen_allocation": "economics.accounting",
    "pay": "economics.incentives",
    "lie_curve": "economics.incentives",
    "sweep": "economics.sweeps",
    "plot_sweep": "views.studies.sweeps",
    "BEHAVIOURS": "agents.behaviours",
    "Honest": "agents.behaviours",
    "Hiding": "agents.behaviours",
    "Padding": "agents.behaviours",
    "Satisficing": "agents.behaviours",
    "Silent": "agents.behaviours",
}
__all__ = [*_HOMES, "plots"]


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module("firmsim.views.studies.plots")
    if name not in _HOMES:
        raise AttributeError(f"module 'firmsim.economics' has no attribute {name!r}")
    return getattr(import_module(f"firmsim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
