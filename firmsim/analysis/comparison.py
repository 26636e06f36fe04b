"""Several mechanisms on one firm, measured against its optimum.

Numbers are counted between headquarters and its own members, each of which hears and speaks only of the items that it
touches. What is said before round 1 counts in round 1.
"""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from firmsim.agents.subtree_lp import units_under
from firmsim.analysis.fractions_only import refuse_whole_numbers
from firmsim.analysis.table_labels import labelled
from firmsim.errors import InputError, InputWarning, listed
from firmsim.firm import Firm, Floats, Ints
from firmsim.firm.vectors import columns_of
from firmsim.mechanisms.mechanism import Mechanism, Refusal, Source, as_firm
from firmsim.mechanisms.registry import MECHANISMS
from firmsim.mechanisms.single_plan import optimum_of
from firmsim.mechanisms.start import mechanism_class
from firmsim.record import Record
from firmsim.record.history import History


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """A loss is how much less a plan truly earns than the optimum. An infeasible plan's may be negative."""

    firm: Firm
    optimum: float
    records: Mapping[str, Record]  # by mechanism

    @cached_property
    def rounds(self) -> pd.DataFrame:
        """For each mechanism and round: the `objective` and `loss` of that round's plan, whether it was `feasible`,
        the `best_loss` of any feasible plan so far, and the `numbers` exchanged so far."""
        parts = []
        for name, record in self.records.items():
            objective = _true_objectives(record)
            feasible = np.array([held.feasible for held in record.histories[0].rounds], dtype=bool)
            loss = loss_of(self.firm, self.optimum, objective)
            columns = {"mechanism": name, "round": np.arange(1, loss.size + 1), "objective": objective, "loss": loss}
            columns |= {"feasible": feasible, "best_loss": np.fmin.accumulate(np.where(feasible, loss, np.nan))}
            parts.append(pd.DataFrame(columns | {"numbers": numbers_exchanged(record).cumsum()}))
        return labelled(pd.concat(parts, ignore_index=True), self.firm, optimum=self.optimum)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """For each mechanism: how it ended, its rounds, how many of those were feasible, and its plan's loss."""
        rows = []
        for name, record in self.records.items():
            held, objective = record.histories[0].rounds, np.nan if record.objective is None else record.objective
            counts = len(held), sum(each.feasible for each in held), int(numbers_exchanged(record).sum())
            rows.append((name, record.status, *counts, objective, float(loss_of(self.firm, self.optimum, objective))))
        columns = ["mechanism", "status", "rounds", "feasible_rounds", "numbers", "objective", "loss"]
        return pd.DataFrame(rows, columns=columns)

    def __repr__(self) -> str:
        return f"<Comparison of {listed(self.records)} against the optimum {self.optimum:.10g}>"


def loss_of(firm: Firm, optimum: float, objective: Floats | float) -> Floats:
    loss = firm.sign * (optimum - objective)
    return np.where(np.abs(loss) <= 1e-9 * abs(optimum - firm.constant), 0.0, loss)


def compare(
    firm: Source,
    mechanisms: Iterable[str | type[Mechanism]] | None = None,
    *,
    watch: Callable[[Mechanism], object] | None = None,
    **options: Any,
) -> Comparison:
    """Run several mechanisms, by default all that can take the firm. Each gets those options that it knows.

    The optimum is that of the firm with honest managers. `watch` is called after each round. Fixed prices are those
    of the scenario's `[compare]` table, unless the options say which to post.
    """
    firm = as_firm(firm)
    refuse_whole_numbers(firm, "mechanisms to compare", "only 'offers' can take it")
    asked = [mechanisms] if isinstance(mechanisms, str) else list(mechanisms or ())
    kinds = list(dict.fromkeys(map(mechanism_class, asked or MECHANISMS)))
    known = {kind: kind.option_names() for kind in kinds}
    if idle := [name for name in options if not any(name in names for names in known.values())]:
        raise InputError(*(f"none of these mechanisms has the option '{name}'." for name in idle))
    if not options.keys() & {"rule", "prices", "markup"}:
        options = {**firm.about.comparison, **options}
    best = optimum_of(firm)
    if best.status != "optimal" or best.objective is None:
        raise InputError(f"the firm has no optimum to measure losses against. {best.message}")
    models = {}
    for kind in kinds:
        try:
            models[kind.name] = kind(firm, **{name: value for name, value in options.items() if name in known[kind]})
        except Refusal as refusal:
            if asked:
                raise
            warnings.warn(f"Left out: {refusal}", InputWarning, 2)
    return Comparison(
        firm, best.objective, {name: model.run(watch, agent_data=False) for name, model in models.items()}
    )


def numbers_exchanged(record: Record) -> Ints:
    """In each round, between the top and its members. A division hears and speaks only of the items that it touches.

    In the negotiation it hears their prices and its subsidy, and an offer holds their amounts and a profit.
    Whatever was said before the first round counts in that round.
    """
    top = record.histories[0]
    if not record.mixes:
        return np.asarray(record.details["rounds"].get("numbers", np.zeros(len(top.rounds))), dtype=int)
    numbers = _spoken(record.firm, top)
    if record.survey and numbers.size:
        numbers[0] += _spoken(record.firm, record.survey).sum()
    return numbers


def _spoken(firm: Firm, history: History) -> Ints:
    entries, count = columns_of(firm.matrix[firm.rows_of(0)]), len(history.rounds)
    parts = (np.concatenate([firm.activities_of(u) for u in units_under(firm, member)]) for member in history.members)
    length = np.array([1 + np.unique(entries.take(columns).index).size for columns in parts], dtype=int)
    heard = np.bincount(np.maximum(history.offers.round, 1), length[history.offers.member], count + 1)[1 : count + 1]
    return heard.astype(int) + length.sum()


def _true_objectives(record: Record) -> Floats:
    """Of each round's plan, feasible or not."""
    if (truth := record.details.get("rounds", {}).get("true_objective")) is not None:
        return truth
    firm, top = record.firm, record.histories[0]
    offered, own = firm.sign * top.offers.profit, firm.worth.take(firm.activities_of(0))
    mixes = [offered[held.mix.offers] @ held.mix.weights + firm.sign * own.of(held.mix.levels) for held in top.rounds]
    return np.array(mixes, dtype=float) + firm.constant
