"""firmsim ranges"""

from typing import Annotated

import typer

from firmsim.cli import options
from firmsim.cli.parameters import argument
from firmsim.cli.round_progress import run_with_progress
from firmsim.cli.source import Source
from firmsim.cli.study_output import OUTPUT, StudyOutput, no_optimum
from firmsim.errors import listed
from firmsim.progress import showing_progress


@options.taking(OUTPUT, options.CHANGING, options.READING)
def command(
    context: typer.Context,
    source: Source,
    items: Annotated[list[str] | None, argument("[ITEM]...", "The shared items. Default: all.")] = None,
) -> None:
    """Give the range of each final price, and flag those that are not unique."""
    from firmsim.analysis.price_ranges import check_has_ranges, price_ranges
    from firmsim.firm.wording import Wording
    from firmsim.mechanisms.start import start

    study = StudyOutput(context, "price_ranges", {"price_ranges": "Final prices, and the range of right ones"})
    firm = options.firm_of(context.params)
    items = list(map(Wording(firm).name_of, items or ()))
    check_has_ranges(firm, items)
    record = run_with_progress(start(firm))
    if record.status != "optimal":
        raise no_optimum(record, "right prices")
    with showing_progress(delay=1.0) as show:
        ranges = price_ranges(record, items or None, watch=show)
    labels = ranges.attrs["labels"]
    loose = listed(labels.get(item, item) for item in ranges.loc[~ranges["unique"], "item"])
    study.present(
        {"price_ranges": ranges},
        ranges,
        f"The price is not unique for {loose}." if loose else f"Every price{' shown' if items else ''} is unique.",
        "Low is what one more unit would gain the firm. High is what one unit less would cost it." if loose else "",
        "An item with a floor price is held up by its min_use or max_output, so more of its supply would gain nothing. "
        "The floor price is what the profit changes by when that floor is one unit higher."
        if "floor_price" in ranges
        else "",
        item_labels=labels,
        objective=record.objective,
    )
