"""What each setting of a sweep means, and one run from its settings to its outcome.

A mistake that is in every run, such as a misspelt key, is refused before the first. A bad value fails only its own
runs. A user's function is not tried beforehand. It gets the settings that it has parameters for, and `seed` if it has
that.
"""

import math
import threading
import time
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from firmsim.analysis.comparison import loss_of, numbers_exchanged
from firmsim.errors import InputError, InputWarning, did_you_mean, listed
from firmsim.firm import Firm
from firmsim.firm.families import FAMILIES
from firmsim.mechanisms.mechanism import Mechanism
from firmsim.mechanisms.registry import DEFAULT_MECHANISM, MECHANISMS
from firmsim.mechanisms.single_plan import optimum_of
from firmsim.mechanisms.start import mechanism_class, uninterrupted
from firmsim.record import Record
from firmsim.sweeps.firm_sources import GivenFirm, MadeFirms
from firmsim.sweeps.identity import described, fingerprint
from firmsim.sweeps.settings_grid import SettingsGrid

Outcome = dict[str, Any]  # what JSON can hold: `run`, `status` and the figures

EXTRAS = ("loss", "prices", "seconds")
RESULTS = ("status", "objective", "bound", "rounds", "numbers", "optimum", "loss", "seconds", "message", "error")
PRICE = "prices."  # the start of a key that posts one item's price
MOST_TRIED = 50
_CATCHING = threading.Lock()  # only one thread at a time can catch warnings, and a Dask worker may have several


class Design:
    """Everything that a worker needs to know. Making one refuses a key that could mean nothing in any run."""

    def __init__(
        self, firms: GivenFirm | MadeFirms, grid: SettingsGrid, options: Mapping[str, Any], also: Iterable[str]
    ) -> None:
        self.firms, self.grid = firms, grid
        self.options = {name: value for name, value in options.items() if value is not None}
        self.also = sorted({also} if isinstance(also, str) else set(also))
        chosen = grid.values.get("mechanism", [self.options.get("mechanism", DEFAULT_MECHANISM)])
        self._known = {kind: kind.option_names() - {"rng", "seed"} for kind in map(mechanism_class, chosen)}
        self._option_names = set().union(*self._known.values())
        keys = [key for key in (*grid.values, *self.options) if key != "seed"]
        self._changes = [key for key in keys if not self._is_option(key) and key not in (*firms.keys, "mechanism")]
        if problems := list(self._problems()):
            raise InputError(*problems)

    @property
    def identity(self) -> dict[str, Any]:
        grid = list(self.grid.values.items())
        return described({"source": self.firms.identity, "grid": grid, "options": self.options, "also": self.also})

    def check_start(self) -> None:
        """Refuse a mistake that is in every run, such as a misspelt name. A bad value only fails its own runs."""
        if self.firms.is_users_code:  # it may end the process, which only a worker can afford
            return
        errors = {}
        for run in self.grid.diagonal(MOST_TRIED):
            try:
                with warnings.catch_warnings(action="ignore"):
                    self._start(run, self._firm(run))
            except InputError as error:
                errors[str(error)] = error
            except Exception:  # no mistake of the user's, so the runs will show it
                return
            else:
                return
        if len(errors) == 1:
            raise errors.popitem()[1]

    def fingerprint(self, run: int) -> str | None:
        """Of the firm of a run; None if it cannot be made."""
        try:
            with warnings.catch_warnings(action="ignore"):
                return fingerprint(self._firm(run))
        except Exception:
            return None

    def outcome(self, run: int) -> Outcome:
        """Hold one run. Whatever goes wrong in it becomes its `error`."""
        outcome: Outcome = {"run": run}
        try:
            with _CATCHING, warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
                firm = self._firm(run)
                started = time.perf_counter()
                model = self._start(run, firm)
            outcome["warnings"] = [str(each.message) for each in caught if issubclass(each.category, InputWarning)]
            if isinstance(self.firms, MadeFirms):
                outcome["firm"] = fingerprint(firm)
            record = uninterrupted(model.run(agent_data=False))
            return outcome | self._figures(record, time.perf_counter() - started)
        except InputError as error:
            return outcome | failure(run, str(error))
        except (Exception, SystemExit) as error:
            return outcome | failure(run, f"{type(error).__name__}: {error}")

    def _firm(self, run: int) -> Firm:
        settings = self.options | self.grid.settings(run)
        return self.firms.make(settings, {key: settings[key] for key in self._changes})

    def _start(self, run: int, firm: Firm) -> Mechanism:
        """As in a comparison, a mechanism gets only those options that it knows."""
        settings = self.options | self.grid.settings(run)
        kind = mechanism_class(settings.get("mechanism", DEFAULT_MECHANISM))
        if posted := {key.removeprefix(PRICE): value for key, value in settings.items() if key.startswith(PRICE)}:
            settings["prices"] = {**settings.get("prices", {}), **posted}
        options = {name: value for name, value in settings.items() if name not in self.firms.keys}
        options = {"workers": 1} | options  # the other cores have runs of their own
        return kind(firm, rng=settings["seed"], **{name: options[name] for name in options.keys() & self._known[kind]})

    def _figures(self, record: Record, seconds: float) -> Outcome:
        firm, objective = record.firm, record.objective
        figures: Outcome = {"status": record.status, "objective": objective, "bound": record.bound}
        rounds = len(record.histories[0].rounds)
        figures |= {"rounds": rounds, "numbers": int(numbers_exchanged(record).sum()) if rounds else 0}
        if "loss" in self.also:
            best = objective if record.status == "optimal" and not record.behaviours else _optimum(firm)
            figures["optimum"] = best
            if best is not None and objective is not None:
                figures["loss"] = float(loss_of(firm, best, objective))
        if "prices" in self.also:
            figures["prices"] = {item: price for item, price in record.prices.items() if math.isfinite(price)}
        if "seconds" in self.also:
            figures["seconds"] = round(seconds, 6)
        figures |= {"goal": "profit" if firm.maximize else "cost", "message": record.message}
        return {
            name: v for name, v in figures.items() if v is not None and (not isinstance(v, float) or math.isfinite(v))
        }

    def _is_option(self, key: str) -> bool:
        return ("prices" if key.startswith(PRICE) else key) in self._option_names

    def _problems(self) -> Iterator[str]:
        firms, varied = self.firms, self.grid.values.keys() - {"seed"}
        for key in sorted(set(self.also) - set(EXTRAS)):
            yield f"there is no column '{key}' to add, only {listed(EXTRAS)}."
        for key in sorted(varied & self.options.keys()):
            yield f"{key} is both varied and fixed. Give it once."
        for key in sorted(set(firms.required) - varied - self.options.keys()):
            yield f"{firms.name} needs a value for '{key}'. Vary it, or give it one."
        for key in sorted(varied & set(firms.keys) & {"run", *RESULTS}):
            yield f"'{key}' is the name of a column of results. Call the setting something else."
        for key in sorted(self.options.keys() & {"seed", "rng"}):
            yield f"give the seeds with seeds=, not with {key}=."
        yield from filter(None, (self._unknown(key) for key in self._changes if key != "rng"))

    def _unknown(self, key: str) -> str | None:
        """Why a key that is no option is no key of a scenario either."""
        from firmsim.formats.scenario.schema import Scenario

        if key == "divisions":
            return f"only a family has a number of divisions to vary. The families are {listed(FAMILIES)}."
        if not key.startswith(PRICE) and ("." in key or key in Scenario.model_fields):
            return None
        option = "prices" if key.startswith(PRICE) else key
        if owners := [name for name in MECHANISMS if option in mechanism_class(name).option_names()]:
            return f"the option '{option}' is for the mechanism '{owners[0]}'. Choose that mechanism."
        hint = did_you_mean(key, [*self._option_names, *self.firms.keys, "mechanism"])
        return f"there is no setting '{key}'.{hint or ' A figure of the firm has a key such as shared.iron.supply.'}"


def failure(run: int, error: str) -> Outcome:
    return {"run": run, "status": "error", "error": error.encode(errors="backslashreplace").decode()}


def _optimum(firm: Firm) -> float | None:
    best = uninterrupted(optimum_of(firm))
    return best.objective if best.status == "optimal" else None
