"""A Firm as an MPS or LP file with a .dec file beside it, and what is lost on the way."""

import bz2
import gzip
import lzma
from collections.abc import Callable, Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from firmsim.errors import InputError, listed
from firmsim.files import whole_file
from firmsim.firm import Firm
from firmsim.formats.models import dec, model_lines, names
from firmsim.formats.models.program import RANGE, SHARED, Blocks, Program
from firmsim.formats.text import ending, neighbours, unpacked_name

_OPENERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


def write(firm: Firm, path: Path) -> list[str]:
    """Returns, in sentences, what the two files could not hold."""
    if not firm.activity_names:
        raise InputError("the firm has no activities, and a model file needs at least one.")
    is_lp = ending(path) == ".lp"
    fit, lines = (names.for_lp, model_lines.lp) if is_lp else (names.for_mps, model_lines.mps)
    row_names, row_notes = names.written(firm, firm.row_names, firm.row_owner, fit, "rows")
    activity_names, activity_notes = names.written(firm, firm.activity_names, firm.activity_owner, fit, "activities")
    program = Program(
        matrix=firm.matrix,
        objective=firm.objective,
        lower=firm.lower,
        upper=firm.upper,
        row_lower=firm.row_lower,
        row_upper=firm.row_upper,
        row_names=row_names,
        activity_names=activity_names,
        maximize=firm.maximize,
        constant=firm.constant,
    )
    staged = _is_chain(firm)
    units = _block_units(firm, staged)
    notes = [*_lost_structure(firm, units, staged), *row_notes, *activity_notes, *_lost_details(firm, path)]
    if is_lp and (ranged := model_lines.ranged_rows(program)).size:
        notes.append(
            f"Each row with two limits ({listed((row_names[row] for row in ranged), 3)}) is written as an equation "
            f"with a bounded variable, '{RANGE}...'. firmsim reads the row back; other programs show the variable."
        )
    structure = dec.as_text(program, _blocks(firm, units, staged), staged)
    dec_path = _dec_path(path, structure)
    if dec_path.stem == unpacked_name(path).name:
        notes.append(
            f"The divisions are in {dec_path.name}, since {unpacked_name(path).stem}.dec may serve another model."
        )
    with whole_file(dec_path) as dec_scratch, whole_file(path) as scratch:
        dec_scratch.write_text(structure, encoding="utf-8", newline="\n")
        with _OPENERS.get(path.suffix.lower(), open)(scratch, "wt", encoding="utf-8", newline="\n") as file:
            file.writelines(f"{line}\n" for line in lines(program, dec.on_one_line(firm.about.title)))
    return notes


def _dec_path(model: Path, structure: str) -> Path:
    """`firm.dec` for `firm.lp`; but `firm.lp.dec` if a different `firm.dec` belongs to a `firm.mps` beside it."""
    plain = unpacked_name(model)
    usual, own = plain.with_suffix(".dec"), plain.with_name(f"{plain.name}.dec")
    siblings = any(
        unpacked_name(name).stem == plain.stem and ending(name) in {".mps", ".lp", ".cplex"} - {ending(model)}
        for name in neighbours(model)
    )
    try:
        return own if own.exists() or (siblings and usual.read_bytes() != structure.encode()) else usual
    except OSError:
        return usual


def _is_chain(firm: Firm) -> bool:
    kinds = [unit.kind for unit in firm.units if unit.kind != "headquarters"]
    return set(kinds) == {"stage"} and all(len(members) <= 1 for members in firm.members)


def _block_units(firm: Firm, staged: bool) -> list[int]:
    """The stages from first to last, or else the units with no members."""
    if staged:
        return [position for position, unit in enumerate(firm.units) if unit.kind == "stage"][::-1]
    return [position for position in range(1, len(firm.units)) if not firm.members[position]]


def _blocks(firm: Firm, units: list[int], staged: bool) -> Blocks:
    block = np.full(len(firm.units), SHARED)
    block[units] = np.arange(len(units))
    column = np.repeat(np.arange(len(firm.activity_names)), np.diff(firm.matrix.indptr))
    follows_rows = np.zeros(len(firm.activity_names), dtype=bool)
    follows_rows[column[firm.row_owner[firm.matrix.indices] == firm.activity_owner[column]]] = True
    stated = np.flatnonzero(~follows_rows & (block[firm.activity_owner] != SHARED))
    activities = dict(zip(stated.tolist(), block[firm.activity_owner[stated]].tolist(), strict=True))
    return Blocks([firm.units[unit].name for unit in units], block[firm.row_owner], activities)


def _lost_structure(firm: Firm, units: list[int], staged: bool) -> Iterator[str]:
    if staged:
        yield "The blocks of the .dec file are stages: read the model with --staged."
    elif heads := [unit.name for at, unit in enumerate(firm.units) if firm.members[at] and unit.kind != "headquarters"]:
        yield (
            f"A .dec file has one level, so the groups and stages above others ({listed(heads, 3)}) are dissolved: "
            "their rows are shared by the whole firm, and their activities go to headquarters."
        )
    if recipes := [unit.name for unit in firm.units if unit.kind == "recipe"]:
        yield f"Recipes ({listed(recipes, 3)}) become plain divisions, which plan amounts in place of shares."
    if odd := [repr(name) for unit in units if dec.on_one_line(name := firm.units[unit].name) != name]:
        yield f"Line breaks and extra spaces are taken out of the names of divisions: {listed(odd, 3)}."


def _lost_details(firm: Firm, path: Path) -> Iterator[str]:
    told = [field.name for field in fields(firm.about) if getattr(firm.about, field.name)]
    if firm.about.title == unpacked_name(path).stem and "title" in told:
        told.remove("title")
    words = {"teaches": "what it teaches", "money": "the unit of money", "answer": "the known answer"}
    details = {
        **{words.get(name, f"the {name}"): True for name in told},
        "units of measure": any(firm.row_measures) or any(firm.activity_measures),
        "the opening offers": bool(firm.opening),
        "who owns the shared supplies": any(unit.shares for unit in firm.units),
        "how managers behave and are paid": any(unit.manager for unit in firm.units),
    }
    if lost := [detail for detail, present in details.items() if present]:
        yield f"A model file has no place for {listed(lost, len(lost))}."
