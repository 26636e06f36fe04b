"""firmsim curve"""

from typing import Annotated

import typer

from firmsim.cli import options
from firmsim.cli.parameters import argument, option
from firmsim.cli.source import Source
from firmsim.cli.study_output import OUTPUT, StudyOutput
from firmsim.errors import InputError, listed
from firmsim.progress import showing_progress


@options.taking(OUTPUT, options.CHANGING, options.READING)
def command(
    context: typer.Context,
    source: Source,
    item: Annotated[str | None, argument("[ITEM]", "The shared item, if the firm has several.")] = None,
    low: Annotated[float | None, option("--from X", "The least supply; a demand is negative.")] = None,
    high: Annotated[float | None, option("--to X", "The greatest supply.")] = None,
) -> None:
    """Trace the best profit against one shared item's supply, with its exact breakpoints."""
    from firmsim.analysis.profit_curve import profit_curve
    from firmsim.firm.wording import Wording

    firm = options.firm_of(context.params)
    words = Wording(firm)
    if item is None and len(firm.items) != 1:
        known = listed(map(words.label, range(len(firm.items))), 20)
        raise InputError(f"name one of the shared items: {known or 'this firm has none'}.")
    item = words.name_of(item) if item else firm.items[0]
    label = words.labels.get(item, item)
    goal = "greatest profit" if firm.maximize else "least cost"
    study = StudyOutput(context, "profit_curve", {"profit_curve": f"The {goal} (objective) by the supply of {label}"})
    with showing_progress(delay=1.0) as watch:
        curve = profit_curve(firm, item, low, high, watch=watch)
    curve.attrs["item"] = label
    study.present(
        {"profit_curve": curve},
        curve,
        "The objective is that of the best whole plan. Its distance from the price bound is the uplift."
        if firm.whole is not None
        else "From each row to the next, the price falls in a straight line to the end price."
        if "end_price" in curve
        else "Each price holds from its row to the next. At a breakpoint, any price between its two is right.",
        "No plan is feasible beyond an edge." if (curve["kind"] == "edge").any() else "",
        "A negative supply is a demand." if (curve["supply"] < 0).any() else "",
        item=item,
    )
