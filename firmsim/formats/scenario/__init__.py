"""Scenario files: TOML that a teacher can write without thinking in matrices. See docs/scenarios.md.

docs/scenario-keys.md lists the keys, which may be in any letter case. Where a name is used, its case and stray spaces
do not matter as long as only one name fits. An unknown key or a newer format is refused. Limits that contradict each
other are no mistake: the run says `infeasible`.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from firmsim.errors import InputError, blaming
from firmsim.files import write_text
from firmsim.firm import Firm
from firmsim.formats.problems import Problems
from firmsim.formats.scenario.build import build
from firmsim.formats.scenario.describe import Description
from firmsim.formats.scenario.schema import Scenario
from firmsim.formats.scenario.toml_document import Document
from firmsim.formats.scenario.validation import validated
from firmsim.formats.text import read_text

__all__ = ["from_dict", "read", "read_dict", "to_dict", "write"]


def read(path: str | os.PathLike[str], *, staged: bool = False, maximize: bool | None = None) -> Firm:
    """The firm of a scenario file. With `staged`, its periods are its stages, whatever the file says.

    A scenario says of each figure whether it is a profit or a cost, so `maximize` can only agree with it.
    """
    with blaming(path):
        scenario, problems = _validated_file(path)
        if staged and not scenario.stages:
            if not scenario.periods:
                raise InputError("this scenario states divisions, not stages, and has no periods. Leave out --staged.")
            scenario.staged = True
        firm = build(scenario, problems)
        if maximize not in (None, firm.maximize):
            flag, goal = ("maximize", "minimizes cost") if maximize else ("minimize", "maximizes profit")
            raise InputError(
                f"this scenario {goal}, and --{flag} would seek its worst plan. Leave it out. "
                f"--set goal={flag} states the same best plan the other way round."
            )
        return firm


def read_dict(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A scenario file as dicts, to change and pass to `from_dict`. Keys are in lower case and figures are floats."""
    with blaming(path):
        scenario, problems = _validated_file(path)
        problems.raise_errors()
    return scenario.model_dump(exclude_unset=True)


def _validated_file(path: str | os.PathLike[str]) -> tuple[Scenario, Problems]:
    document = Document(read_text(Path(path)))
    problems = Problems(line_of=document.line_of)
    return validated(document.parse(), problems), problems


def from_dict(scenario: Mapping[str, Any]) -> Firm:
    """Build a firm by names, from dicts in the shape of a scenario file.

    >>> from_dict({
    ...     "shared": {"iron": {"supply": 80}},
    ...     "divisions": {
    ...         "north": {"activities": {"hard": {"profit": 90, "max": 4, "uses": {"iron": 8}}}},
    ...         "south": {"activities": {"soft": {"profit": 60, "uses": {"iron": 6}}}},
    ...     },
    ... })
    <Firm '': 2 divisions, 1 shared items, 2 activities>
    """
    problems = Problems()
    return build(validated(scenario, problems), problems)


def to_dict(firm: Firm) -> dict[str, Any]:
    """The firm in the shape that `from_dict` takes. Periods are written out one by one."""
    return Description(firm).scenario


def write(firm: Firm, path: str | os.PathLike[str]) -> list[str]:
    """Write the firm as a scenario file. Returns, in sentences, what the file could not hold."""
    from firmsim.formats.scenario.toml_writer import as_toml

    description = Description(firm)
    write_text(as_toml(description.scenario), path)
    return description.notes + [
        f"The manager of '{unit.name}' loses the setting '{key}': TOML has no None."
        for unit in firm.units
        for key, value in unit.manager.items()
        if value is None
    ]
