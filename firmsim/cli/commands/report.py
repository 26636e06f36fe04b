"""firmsim report"""

import re
from pathlib import Path
from typing import Annotated

import typer

from firmsim.cli import options
from firmsim.cli.records import RecordOrSource, record_of
from firmsim.cli.source import Dec, Divisions, Relax, Shared, Sheet, Staged
from firmsim.cli.terminal import plain
from firmsim.errors import InputError

Worksheet = Annotated[
    bool, typer.Option("--worksheet", help="Write the students' version, and its answer key as FILE-key.html.")
]
Blank = Annotated[
    str | None,
    typer.Option(metavar="ROUNDS", help="The worksheet's blank rounds, such as 2,4-6. Default: the last two."),
]


def command(
    context: typer.Context,
    source: RecordOrSource,
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE.html", help="The page to write.")],
    worksheet: Worksheet = False,
    blank: Blank = None,
    changes: options.Set = None,
    mechanism: options.Mechanism = None,
    step: options.Step = None,
    rule: options.PriceRule = None,
    price: options.Price = None,
    markup: options.Markup = None,
    seed: options.Seed = None,
    dec: Dec = None,
    staged: Staged = False,
    relax: Relax = False,
    shared: Shared = None,
    divisions: Divisions = None,
    sheet: Sheet = None,
    accept: options.Accept = None,
    inner: options.Inner = None,
    max_rounds: options.MaxRounds = None,
    time_limit: options.TimeLimit = None,
    forget: options.Forget = None,
    steady: options.Steady = None,
    pools: options.Pools = None,
    survey: options.Survey = None,
    gap: options.Gap = None,
) -> None:
    """Write a page with the story, the answer, the plots and the narrated rounds. It works offline and prints well."""
    from firmsim.views import report

    report.check(out)
    rounds = None if blank is None else _rounds(blank)
    record = record_of(context.params)
    if worksheet or rounds:
        key = report.write_worksheet(record, out, rounds)
        print(plain(f"Wrote {out} and its answer key, {key}"))
    else:
        report.write_report(record, out)
        print(plain(f"Wrote {out}"))


def _rounds(text: str) -> list[int]:
    rounds: list[int] = []
    for part in re.split(r"[,;\s]+", re.sub(r"\s*[-–]\s*", "-", text).strip(",; ")):
        found = re.fullmatch(r"([0-9]{1,5})(?:-([0-9]{1,5}))?", part)
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else None
        if not span:
            raise InputError(f"--blank is '{text}'. Give numbers of rounds, such as 2 or 2,4-6.")
        rounds += span
    return rounds
