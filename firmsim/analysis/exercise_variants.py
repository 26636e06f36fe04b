"""The same exercise with other figures, so that each student of a class can have their own."""

import math
import random
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

import numpy as np

from firmsim.errors import InputError
from firmsim.firm import Firm
from firmsim.firm.wording import SMALL_DENOMINATOR
from firmsim.formats import scenario
from firmsim.mechanisms.start import negotiate, uninterrupted
from firmsim.record import Record

MOST_VARIANTS, MOST_ACTIVITIES = 200, 70
DRAWS = 40  # at most, for each variant
ROUNDS = 8000  # of all draws together, after which the best so far must do
SPREAD = 0.25  # the most that a figure moves, as a part of itself
_VARIED = ("profit", "revenue", "cost", "price", "marginal_cost", "setup_cost", "supply", "demand", "max")
_PROSE = ("format", "title", "story", "teaches", "questions", "source", "answer")
_NUMBER_WORDS = ("three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve")
_INTERCEPT = re.compile(r"[\d.]+(?= [-+] )")
# A figure in prose, unless it is a percentage, a divisor or the slope of a curve.
_QUOTED = re.compile(r"(?<![\w./])(?<!\d,)(?>\d+(?:,\d{3})*(?:\.\d+)?)(?![%\w]| q²?(?!\w))")

Table = dict[str, Any]


def check_count(count: int) -> None:
    if not 1 <= count <= MOST_VARIANTS:
        raise InputError(f"{count:,} variants were asked for. Ask for 1 to {MOST_VARIANTS}.")


def exercise_variants(original: Record, count: int, seed: int, **options: Any) -> list[Record]:
    """Runs of `count` firms like the original's, each with an answer of its own. `options` are those of `negotiate`.

    Money and limits move by round steps; what an activity uses and makes stays. A draw counts if it ends as the
    original does, in about as many rounds. Those whose weights and prices are simplest are taken, and of those the ones
    that run the same activities and price the same items as the original. The figures that the story and the questions
    quote stay, unless the others give too few variants. Then they move too, and the text with them.
    """
    check_count(count)
    if (size := len(original.firm.activity_names)) > MOST_ACTIVITIES:
        raise InputError(f"variants are for firms of up to {MOST_ACTIVITIES} activities, and this one has {size:,}.")
    figures, rng, simple_enough = _without_answers(original.firm), random.Random(seed), _awkwardness(original)
    found: dict[str, tuple[tuple[bool, bool, int], Record]] = {}
    rounds, tried = 0, [figures]
    for draw in range(draws := DRAWS * max(count, 5)):
        varied = _varied(figures, rng, keep_text=draw < draws / 3)
        if varied in tried or (record := _run(varied, options)) is None:
            continue
        tried.append(varied)
        rounds += sum(len(history.rounds) for history in record.histories.values())
        if _is_like(record, original) and _outcome(record) != _outcome(original):
            awkward = _awkwardness(record)
            rank = awkward > simple_enough, _pattern(record) != _pattern(original), awkward
            found.setdefault(_outcome(record), (rank, record))
        good = sum(not (hard or unlike) for (hard, unlike, _), _ in found.values())
        if good >= count or (rounds > ROUNDS and len(found) >= count):
            break
    if len(found) < count:
        raise InputError(
            f"only {len(found)} variants with different answers were found, not {count}. Ask for fewer, or try "
            "another seed. The figures that vary are profits, revenues, costs and most limits."
        )
    return [record for _, record in sorted(found.values(), key=lambda pair: pair[0])[:count]]


def _without_answers(firm: Firm) -> Table:
    """A figure of the story that is not in the data may have been worked out from them, so the sheet warns of it."""
    with warnings.catch_warnings(action="ignore"):
        figures = scenario.to_dict(firm)
    note = "Each sheet has figures of its own."
    if not _quoted(firm.about.story) <= set(_data(figures)):
        note += " If a figure in the story does not fit the tables, go by the tables."
    kept = {key: value for key, value in figures.items() if key != "answer"}
    return kept | {"story": f"{firm.about.story}\n\n{note}".strip()}


def _data(figures: Table) -> Counter[float]:
    return Counter(_numbers({key: value for key, value in figures.items() if key not in _PROSE}))


def _quoted(text: str) -> set[float]:
    return {float(figure.replace(",", "")) for figure in _QUOTED.findall(text)}


def _numbers(value: Any) -> Iterator[float]:
    """The sizes of all figures in a part of a scenario, also of those in its curves and fractions."""
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _numbers(each)
    elif isinstance(value, str):
        yield from _quoted(value.replace("/", " "))
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield abs(value)


def _varied(figures: Table, rng: random.Random, *, keep_text: bool) -> Table:
    """A figure that the prose quotes moves alike wherever it stands.

    It stays if it cannot move everywhere, or if its sentence has another figure that may have been worked out from it.
    """
    figures = deepcopy(figures)
    places = list(_movable(figures))
    text, data = " ".join([figures.get("title", ""), figures["story"], *figures.get("questions", ())]), _data(figures)
    quoted = _quoted(text)
    staying = set(quoted if keep_text else data - Counter(abs(value) for *_, value in places))
    for in_sentence in map(_quoted, re.split(r"(?<=[.?!])\s+", text)):
        staying |= set() if in_sentence <= set(data) else in_sentence
    moves = {size: size if size in staying or rng.random() < 0.3 else _moved(size, rng) for size in sorted(quoted)}
    moves = {size: new for size, new in moves.items() if any(size == abs(value) for *_, value in places)}
    for table, key, value in places:
        new = math.copysign(moves[abs(value)], value) if abs(value) in moves else value
        if abs(value) not in moves and rng.random() < 0.5:
            new = _moved(value, rng)
        table[key] = _INTERCEPT.sub(f"{new:.12g}", table[key], 1) if isinstance(table[key], str) else new

    def requoted(text: str) -> str:
        def figure(found: re.Match[str]) -> str:
            old = float(found[0].replace(",", ""))
            return found[0] if moves.get(old, old) == old else f"{moves[old]:,.12g}"

        return _QUOTED.sub(figure, text)

    prose = {key: requoted(figures[key]) for key in ("title", "story") if key in figures}
    return figures | prose | {"questions": list(map(requoted, figures.get("questions", ())))}


def _movable(figures: Table) -> Iterator[tuple[Table, str, float]]:
    """Each figure that may vary, after its table and its key."""
    words = set(re.findall(r"\w+", f"{figures.get('title', '')} {figures['story']}".lower()))
    spelt_out = {number for number, word in enumerate(_NUMBER_WORDS, 3) if word in words}
    owned = {item for table in _tables(figures) for item in table.get("owns", ())}  # the shares add up to the supply
    shared = {id(table): item for item, table in figures.get("shared", {}).items()}
    for table in _tables(figures):
        # A division's exact items often balance one another, as supplies and demands do in a transport problem.
        if shared[id(table)] in owned if id(table) in shared else table.get("exact") is True:
            continue
        for key in (key for key in _VARIED if key in table):
            value = table[key]
            if isinstance(value, str) and (intercept := _INTERCEPT.match(value)):
                yield table, key, float(intercept[0])
            elif isinstance(value, int | float) and not (key in ("supply", "demand") and value in spelt_out):
                yield table, key, value


def _tables(table: Table) -> Iterator[Table]:
    """All tables of figures. In those left out the keys are names, which may happen to read `cost` or `supply`."""
    yield table
    for key, value in table.items():
        if isinstance(value, dict) and key not in ("uses", "makes", "contains", "owns", "opening", "manager"):
            yield from _tables(value)
        elif key == "tiers" and isinstance(value, list):
            yield from value


def _moved(value: float, rng: random.Random) -> float:
    """Another figure that is as round: 90 may become 70 or 110, and 7.92 may become 8.15."""
    size = abs(value)
    steps = (factor * 10.0**power for power in range(12, -3, -1) for factor in (5, 1))
    fitting = (s for s in steps if s <= max(SPREAD * size, 1) and s < size and math.isclose(round(size / s) * s, size))
    if not math.isfinite(size) or (step := next(fitting, None)) is None or size == 1:
        return value
    return round(value + rng.choice((-1, 1)) * rng.randint(1, max(int(SPREAD * size / step), 1)) * step, 2)


def _run(figures: Table, options: dict[str, Any]) -> Record | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return uninterrupted(negotiate(scenario.from_dict(figures), **options))
    except InputError:  # such as an opening offer that no longer fits its division's limits
        return None


def _is_like(record: Record, original: Record) -> bool:
    rounds, usual = (len(each.histories[0].rounds) for each in (record, original))
    same_kind = record.status == original.status and any(record.prices.values()) == any(original.prices.values())
    same_kind &= (record.objective or 0) * (original.objective or 0) >= 0  # a profit does not turn into a loss
    return same_kind and usual - usual // 4 <= rounds <= usual + 1


def _pattern(record: Record) -> list[bool]:
    """Which activities run, and which items have a price."""
    return [abs(figure) > 1e-9 for table in (*record.plan.values(), record.prices) for figure in table.values()]


def _outcome(record: Record) -> str:
    figures = record.shortfalls.values() if record.objective is None else [record.objective]
    return " ".join(f"{figure:.8g}" for figure in figures)


def _awkwardness(record: Record) -> int:
    """How many weights and prices are neither fractions with a small denominator nor figures of two decimals."""
    rounds = record.histories[0].rounds
    figures = np.concatenate([[], *(part for held in rounds for part in (held.prices, held.mix.weights))])
    multiples = np.outer(figures, [100, *range(1, SMALL_DENOMINATOR + 1)])
    return int((np.abs(multiples - multiples.round()) > 1e-7).all(axis=1).sum())
