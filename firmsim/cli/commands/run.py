"""firmsim run"""

import json
import time
from pathlib import Path
from typing import Annotated

import typer

from firmsim.cli import options, run_output
from firmsim.cli.parameters import option
from firmsim.cli.round_progress import run_with_progress
from firmsim.cli.source import Source
from firmsim.cli.terminal import tell
from firmsim.files import printable


@options.taking(options.OF_A_RUN)
def command(
    context: typer.Context,
    source: Source,
    as_json: Annotated[bool, option("--json", "Print the answer as one JSON object.")] = False,
    explain: Annotated[bool, option("--explain", "Tell each round in plain sentences.")] = False,
    all_rounds: Annotated[bool, option("--all-rounds", "Explain, and leave out no round of a long run.")] = False,
    out: Annotated[Path | None, option("--out DIR", "Write the record, its tables and a plot.")] = None,
    xlsx: Annotated[Path | None, option("--xlsx FILE", "Write the results as a workbook.")] = None,
    workers: options.Workers = None,
) -> None:
    """Negotiate a firm's plan, and print the rounds, the plan and the final prices.

    Exit status: 0 for an optimum, 1 for no optimum, 2 for bad input, 130 if Ctrl-C cut the files short.
    """
    from firmsim.mechanisms.start import start
    from firmsim.views import answer

    started = time.perf_counter()
    firm = options.firm_of(context.params)
    read = time.perf_counter()
    model = start(firm, **options.running(context.params))
    run_output.check_targets(source, out, xlsx, run_output.IN_EVERY_FOLDER)
    record = run_with_progress(model)
    seconds = {"read": read - started, "negotiate": time.perf_counter() - read}

    try:  # a full disk must not cost the answer
        run_output.write_files(record, source, out, xlsx)
    finally:
        if explain or all_rounds:
            from firmsim.views.narration import explanation

            (tell if as_json else print)(printable(explanation(record, all_rounds=all_rounds)) + "\n")
        if as_json:
            print(json.dumps(answer.as_json(record) | {"seconds": seconds}, allow_nan=False))
        else:
            run_output.print_answer(record, source)
    if record.status != "optimal":
        raise typer.Exit(run_output.NO_OPTIMUM)
