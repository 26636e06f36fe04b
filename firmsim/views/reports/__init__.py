"""A record as one self-contained page: the report, or a worksheet and its key."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from markupsafe import Markup

from firmsim.errors import InputError, listed
from firmsim.files import write_text, writing
from firmsim.record import Record
from firmsim.views import pages
from firmsim.views.answer import answer_tables, headline
from firmsim.views.narration import narrator_of
from firmsim.views.price_remarks import price_remarks

__all__ = ["write_report", "write_variants", "write_worksheet"]

MOST_ROWS = 70
_FOR_MARKING = ("Final prices", "Subsidies (a negative one is a levy)", "Shortfalls")
FIRST_ROUNDS, LAST_ROUNDS = 45, 15  # of a longer run, the rounds between these are not told
# Has `inline_plots.for_report` run elsewhere, or gives None. So matplotlib is imported here only once it is needed.
Drawer = Callable[[Record, Sequence[int]], list[Markup] | None]


def write_report(record: Record, path: str | os.PathLike[str], *, drawer: Drawer | None = None) -> None:
    """Write an HTML page with the story, the data, the narrated rounds and the answer. It needs no network."""
    check(path)
    write_text(_report(record, "", set(), drawer), path)


def write_worksheet(record: Record, path: str | os.PathLike[str], blank: Iterable[int] | None = None) -> Path:
    """Write the students' page, and its answer key beside it as NAME-key.html. Returns the key's path.

    The rounds in `blank` are left for the students to work out. By default those are the last two, but the first
    round with a price that is not 0 stays as a worked example if another follows it.
    """
    check(path)
    chosen = _blank_rounds(record, blank)
    sheet = _worksheet(record, _common(record, "Worksheet", chosen))
    with writing(key_beside(path), path):
        write_text(_report(record, "Answer key", chosen), key_beside(path))
        write_text(sheet, path)
    return key_beside(path)


def write_variants(
    records: Sequence[Record],
    path: str | os.PathLike[str],
    seed: int,
    blank: Iterable[int] | None = None,
    original: Record | None = None,
) -> None:
    """Write a worksheet for each record as NAME-1.html and so on, and one key for all as NAME-key.html.

    The key begins with the questions and model answers of the `original`, of which the records are variants.
    """
    check(path)
    blank = None if blank is None else list(blank)
    sheets = [
        _common(record, f"Worksheet {number}", _blank_rounds(record, blank)) for number, record in enumerate(records, 1)
    ]
    summary = pd.DataFrame({"Sheet": range(1, len(records) + 1), "Outcome": map(headline, records)})
    heading: dict[str, object] = {
        "edition": "Answer key",
        "story": [],
        "summary": pages.tables({"All sheets": summary}),
    }
    if original:
        heading |= {"title": original.firm.about.title or "A negotiation", "original": original.firm.about}
    for sheet, record in zip(sheets, records, strict=True):
        answer = answer_tables(record)
        sheet["facts"] = pages.tables({name: table for name, table in answer.items() if name in _FOR_MARKING})
    paths = variant_paths(path, len(records))
    with writing(key_beside(path), *paths):
        write_text(pages.render("variants_key.html", **sheets[0] | heading, sheets=sheets, seed=seed), key_beside(path))
        for record, values, its_path in zip(records, sheets, paths, strict=True):
            write_text(_worksheet(record, values), its_path)


def variant_paths(path: str | os.PathLike[str], count: int) -> list[Path]:
    return [Path(path).with_stem(f"{Path(path).stem}-{number}") for number in range(1, count + 1)]


def check(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError("a report needs a name that ends in .html. For a PDF, print it from a browser.", source=path)


def key_beside(path: str | os.PathLike[str]) -> Path:
    return Path(path).with_stem(f"{Path(path).stem}-key")


def _blank_rounds(record: Record, blank: Iterable[int] | None) -> set[int]:
    rounds = record.histories[0].rounds
    last = len(rounds)
    if not last:
        raise InputError(f"no round was held, so a worksheet has nothing to ask. {record.message}")
    priced = (n for n, held in enumerate(rounds[:-1], 1) if held.profit_weight and np.nan_to_num(held.prices).any())
    worked = next(priced, min(1, last - 1))
    end = last
    if record.firm.quadratic is not None:  # the last rounds announce the right prices, and students cannot derive them
        blended = (
            n for n, held in enumerate(rounds) if not np.allclose(held.prices, held.exact_prices, equal_nan=True)
        )
        end = before if (before := next(blended, last)) > worked else last
    chosen = set(range(max(end - 1, worked + 1), end + 1) if blank is None else blank)
    wrong = [repr(number) for number in chosen if number not in range(1, last + 1)]
    if wrong or not chosen:
        problem = f"round {listed(sorted(wrong))} cannot be left blank" if wrong else "no round is left blank"
        raise InputError(f"{problem}. Choose from the rounds 1 to {last}.")
    return chosen


def _worksheet(record: Record, values: dict) -> str:
    from firmsim.views import inline_plots

    blank, rounds = sorted(values["blank"]), [passage for passage in values["rounds"] if passage.round is not None]
    if record.firm.quadratic is not None:
        rounds = [passage for passage in rounds if passage.round <= blank[-1]]
    to_do = f"round{'s' * (len(blank) > 1)} {listed(map(str, blank), len(blank))}"
    figures = inline_plots.for_students(record)
    return pages.render("worksheet.html", **values | {"rounds": rounds}, to_do=to_do, figures=figures)


def _common(record: Record, edition: str, blank: set[int]) -> dict:
    last = len(record.histories[0].rounds)
    told = [n for n in range(last + 1) if n <= FIRST_ROUNDS or n > last - LAST_ROUNDS or {n, n + 1} & blank]
    *passages, ending = narrator_of(record).passages(told)
    skipped = last + 1 - len(told)
    return pages.data_of(record.firm, MOST_ROWS if len(record.firm.activity_names) <= MOST_ROWS else 12) | {
        "title": record.firm.about.title or "A negotiation",
        "edition": edition,
        "blank": blank,
        "preface": [passage for passage in passages if passage.round is None],
        "rounds": [passage for passage in passages if passage.round is not None] + [ending],
        "left_out": f"Of the rounds in the middle, {skipped:,} are left out here." if skipped else "",
    }


def _report(record: Record, edition: str, blank: set[int], drawer: Drawer | None = None) -> str:
    values = _common(record, edition, blank)
    rounds = [passage.round for passage in values["rounds"] if passage.round]
    if not (drawn := drawer and drawer(record, rounds)):
        from firmsim.views import inline_plots

        drawn = inline_plots.for_report(record, rounds)
    return pages.render(
        "report.html",
        **values,
        headline=headline(record),
        message=record.message,
        remarks=price_remarks(record),
        solved=record.status == record.firm.about.answer.get("status", "optimal"),
        model_answers=record.firm.about.answer.get("to_questions", []) if blank else [],
        answer=pages.tables(answer_tables(record)),
        figures=list(filter(None, drawn[1:])),
        tracker=drawn[0],
    )
