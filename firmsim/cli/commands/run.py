"""firmsim run"""

import json
import time
from pathlib import Path
from typing import Annotated

import typer

from firmsim.cli import options, results
from firmsim.cli.progress import Progress
from firmsim.cli.source import Dec, Divisions, Relax, Shared, Sheet, Source, Staged
from firmsim.cli.terminal import plain, tell

NO_OPTIMUM = 1


def command(
    context: typer.Context,
    source: Source,
    as_json: Annotated[bool, typer.Option("--json", help="Print the answer as one JSON object.")] = False,
    explain: Annotated[bool, typer.Option("--explain", help="Tell each round in plain sentences.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the record, its tables and a plot.")] = None,
    xlsx: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the results as a workbook.")] = None,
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
    final_plan: options.FinalPlan = None,
    max_rounds: options.MaxRounds = None,
    time_limit: options.TimeLimit = None,
    forget: options.Forget = None,
    steady: options.Steady = None,
    pools: options.Pools = None,
    survey: options.Survey = None,
    gap: options.Gap = None,
    workers: options.Workers = None,
) -> None:
    """Negotiate a firm's plan, and print the rounds, the plan and the final prices.

    Exit status: 0 for an optimum, 1 for infeasible, unbounded or stopped, 2 for bad input.
    """
    from firmsim.economics.mechanisms import start
    from firmsim.views import answer

    started = time.perf_counter()
    firm = options.firm_of(context.params)
    read = time.perf_counter()
    model = start(firm, mechanism or "offers", **options.running(context.params))
    results.check_targets(source, out, xlsx)
    progress = Progress()
    record = model.run(progress)
    progress.clear()
    seconds = {"read": read - started, "negotiate": time.perf_counter() - read}

    try:  # the files come first: a closed pipe must not cost the record, nor a full disk the answer
        if out:
            results.write_folder(record, out)
        if xlsx:
            results.write_workbook(record, xlsx)
    finally:
        if explain:
            from firmsim.views.narration import explanation

            (tell if as_json else print)(plain(explanation(record)) + "\n")
        if as_json:
            print(json.dumps(answer.as_json(record) | {"seconds": seconds}, allow_nan=False))
        else:
            results.print_answer(record, source)
    if record.status != "optimal":
        raise typer.Exit(NO_OPTIMUM)
