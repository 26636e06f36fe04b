"""Starting or running a mechanism by its name."""

from pkgutil import resolve_name
from typing import Any

from firmsim.errors import choice
from firmsim.mechanisms.mechanism import INTERRUPTED, Mechanism, Source
from firmsim.mechanisms.registry import DEFAULT_MECHANISM, REGISTRY
from firmsim.record import Record


def mechanism_class(mechanism: str | type[Mechanism]) -> type[Mechanism]:
    if isinstance(mechanism, type):
        return mechanism
    name = choice("mechanism", str(mechanism).replace("â", "a"), REGISTRY)
    return resolve_name(f"firmsim.mechanisms.{REGISTRY[name].model}")


def start(firm: Source, mechanism: str | type[Mechanism] = DEFAULT_MECHANISM, **options: Any) -> Mechanism:
    """A mechanism's model, ready to `step` or `run`. One that cannot take the firm raises InputError here."""
    return mechanism_class(mechanism)(firm, **options)


def negotiate(firm: Source, *, mechanism: str | type[Mechanism] = DEFAULT_MECHANISM, **options: Any) -> Record:
    """Run a mechanism to its end, and return its Record.

    The default is Dantzig and Wolfe's. The firm maximizes `sum(profit_k @ x_k)` with `sum(bill_k @ x_k)` within the
    shared limits, and each `x_k` within its division's own. Each round the coordinator solves that LP over mixes of the
    offers so far, and announces its duals as prices and subsidies. Each manager offers the plan that maximizes
    `profit - prices @ bill`. When no offer gains, the mix is optimal.

    >>> negotiate("steelco"), negotiate("steelco", mechanism="quotas").objective
    (<Record: optimal at 1040 after 3 rounds>, 1040.0)

    All mechanisms take behaviours, max_rounds, time_limit and rng. docs/running.md has the other options of `offers`,
    and docs/mechanisms.md those of the other mechanisms.
    """
    return start(firm, mechanism, **options).run(agent_data=False)


def uninterrupted(record: Record) -> Record:
    """A model takes Ctrl-C for the end of its own run. In a series of runs it must end them all."""
    if record.status == "stopped" and INTERRUPTED in record.message:
        raise KeyboardInterrupt
    return record
