"""The values of a sweep as they are typed: `60,70,80`, or `60:100:10` from the first to the last in steps."""

import re
import tomllib
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from firmsim.errors import InputError
from firmsim.sweeps.settings_grid import MOST_RUNS

Value = int | float | str | list[object] | dict[str, object]

_NUMBER = r"\s*([-+]?(?:\d+/0*[1-9]\d*|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?))\s*"
_RANGE = re.compile(rf"{_NUMBER}(?::|\.\.){_NUMBER}(?::{_NUMBER})?")
_SETTING = re.compile(r"""((?:"[^"]*"|[^="])+)=(.*\S.*)""", re.DOTALL)


def grid_of(varied: Iterable[str], fixed: Iterable[str]) -> dict[str, list[Value]]:
    """From the texts of --vary and --set."""
    grid: dict[str, list[Value]] = {}
    for flag, text in [*(("--vary", text) for text in varied), *(("--set", text) for text in fixed)]:
        if not (found := _SETTING.fullmatch(text)):
            example = "VALUES, such as shared.iron.supply=60,80" if flag == "--vary" else "VALUE"
            raise InputError(f"{flag} {text}: write KEY={example}.")
        key = found[1].strip()
        key = key if "." in key else key.lstrip("-").replace("-", "_").lower()  # an option, spelt as its flag
        if key in grid:
            raise InputError(f"{key} is given twice. Put all its values in one --vary, with commas between them.")
        grid[key] = values_of(found[2], f"{flag} {text}")
        if flag == "--set" and len(grid[key]) > 1:
            raise InputError(f"--set {text}: this is several values. Use --vary for that; a decimal needs a point.")
    return grid


def seeds_of(text: str) -> int | list[Any]:
    """A count, or a list, which the sweep checks."""
    seeds = values_of(text, f"--seeds {text}")
    return seeds[0] if len(seeds) == 1 and isinstance(seeds[0], int) and text.strip().isdecimal() else seeds


def values_of(text: str, place: str) -> list[Value]:
    values: list[Value] = []
    for part in _parts(text):
        if not part.strip():
            raise InputError(f"{place}: a value is missing beside a comma.")
        found = _RANGE.fullmatch(part)
        values += _steps(*map(Fraction, found.groups("1")), place=place) if found else [_value(part.strip())]
    return values


def _parts(text: str) -> list[str]:
    """Split at the commas that are in no quotes, list or table."""
    parts, depth = [""], 0
    for token in re.findall(r""""[^"]*"|'[^']*'|.""", text, re.DOTALL):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and not depth:
            parts.append("")
        else:
            parts[-1] += token
    return parts


def _steps(*ends: Fraction, place: str) -> list[Value]:
    """Fractions keep 0:1:0.1 free of rounding."""
    first, last, step = ends
    if not step or (last - first) / step < 0:
        raise InputError(f"{place}: the step never leads from the first value to the last. Write FIRST:LAST:STEP.")
    if (count := (last - first) // step + 1) > MOST_RUNS:
        raise InputError(f"{place}: this is {count:,} values, and the limit is {MOST_RUNS:,}. Take a larger step.")
    if count == 1 and first != last:
        raise InputError(f"{place}: the step is larger than the range. Write FIRST:LAST:STEP.")
    kind = int if first.denominator == step.denominator == 1 else float
    return [kind(first + at * step) for at in range(count)]


def _value(text: str) -> Value:
    if re.fullmatch(_NUMBER, text):
        return int(text) if text.lstrip("+-").isdecimal() else float(Fraction(text))
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text
    return value if isinstance(value, int | float | str | list | dict) else text
