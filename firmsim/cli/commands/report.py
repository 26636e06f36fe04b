"""firmsim report"""

import re
from pathlib import Path
from typing import Annotated

import typer

from firmsim.cli import options
from firmsim.cli.drawing_processes import drawing_processes
from firmsim.cli.parameters import option
from firmsim.cli.record_source import RecordOrSource, record_of
from firmsim.errors import InputError
from firmsim.files import printable, writing

Worksheet = Annotated[bool, option("--worksheet", "Write the students' version, and its answer key as FILE-key.html.")]
Blank = Annotated[
    str | None, option("--blank ROUNDS", "The worksheet's blank rounds, such as 2,4-6. Default: up to the last two.")
]
Variants = Annotated[
    int | None, option("--variants N", "Write N worksheets with different figures, and one key for all.", least=1)
]
Seed = Annotated[
    int | None, option("--seed N", "Decides the variants' figures, and when managers are silent.", least=0)
]


@options.taking(options.OF_A_RUN)
def command(
    context: typer.Context,
    source: RecordOrSource,
    out: Annotated[Path, option("--out -o FILE.html", "The page to write.")],
    worksheet: Worksheet = False,
    blank: Blank = None,
    variants: Variants = None,
    seed: Seed = None,
) -> None:
    """Write a page with the story, the data, the rounds and the answer. It works offline and prints well."""
    rounds = None if blank is None else _rounds(blank)
    if variants:
        _write_variants(context, out, variants, seed or 0, rounds)
    elif worksheet or rounds:
        _write_worksheet(context, out, rounds)
    else:
        _write_report(context, out)


def _write_report(context: typer.Context, out: Path) -> None:
    with drawing_processes() as drawer:
        import firmsim.mechanisms.start  # noqa: F401 (first, since Mesa's import takes longer under a deep stack)
        from firmsim.views import reports

        reports.check(out)
        with writing(out):
            reports.write_report(record_of(context, context.params), out, drawer=drawer)
    print(printable(f"Wrote {out}"))


def _write_worksheet(context: typer.Context, out: Path, blank: list[int] | None) -> None:
    from firmsim.views import reports

    reports.check(out)
    with writing(out, key := reports.key_beside(out)):
        reports.write_worksheet(record_of(context, context.params), out, blank)
    print(printable(f"Wrote {out} and its answer key, {key}"))


def _write_variants(context: typer.Context, out: Path, count: int, seed: int, blank: list[int] | None) -> None:
    from firmsim.analysis.exercise_variants import check_count, exercise_variants
    from firmsim.views import reports

    reports.check(out)
    check_count(count)
    paths, key = reports.variant_paths(out, count), reports.key_beside(out)
    with writing(*paths, key):
        original = record_of(context, context.params)
        records = exercise_variants(original, count, seed, **options.running(context.params))
        reports.write_variants(records, out, seed, blank, original)
    sheets = f"{paths[0]} to {paths[-1]} and their" if count > 1 else f"{paths[0]} and its"
    print(printable(f"Wrote {sheets} answer key, {key}"))


def _rounds(text: str) -> list[int]:
    rounds: list[int] = []
    for part in re.split(r"[,;\s]+", re.sub(r"\s*[-–]\s*", "-", text).strip(",; ")):
        found = re.fullmatch(r"([0-9]{1,5})(?:-([0-9]{1,5}))?", part)
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else None
        if not span:
            raise InputError(f"--blank is '{text}'. Give numbers of rounds, such as 2 or 2,4-6.")
        rounds += span
    return rounds
