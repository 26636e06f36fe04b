"""firmsim accounts"""

import warnings

import typer

from firmsim.cli import options
from firmsim.cli.round_progress import run_with_progress
from firmsim.cli.source import Source
from firmsim.cli.study_output import OUTPUT, StudyOutput, no_optimum
from firmsim.errors import InputError, InputWarning, listed

HEADINGS = {
    "accounts": "Accounts at the final prices",
    "owen_allocation": "Owen's allocation: the worth of what each owns, and the profit of its own limits",
    "pay": "Managers' pay, and what each scheme would give",
}


@options.taking(OUTPUT, options.CHANGING, options.ONE_MECHANISM, options.LIMITS, options.READING)
def command(context: typer.Context, source: Source) -> None:
    """Draw up each division's accounts at the final prices, with Owen's allocation and the managers' pay."""
    import pandas as pd

    from firmsim import economics
    from firmsim.analysis.owen import check_shares
    from firmsim.firm.wording import Wording
    from firmsim.mechanisms.start import start
    from firmsim.views.answer import headline

    study, firm = StudyOutput(context, "accounts", HEADINGS), options.firm_of(context.params)
    check_shares(firm)
    record = run_with_progress(start(firm, **options.running(context.params)))
    if not record.plan:
        raise no_optimum(record, "accounts")
    tables = {"accounts": economics.accounts(record)}
    if any(unit.shares for unit in firm.units):
        try:
            tables["owen_allocation"] = economics.owen_allocation(record)
        except InputError as refusal:  # the other tables still hold
            tables["owen_allocation"] = pd.DataFrame(columns=["division", "owns", "profit", "allocation"])
            warnings.warn(f"{refusal} So it is left out.", InputWarning, 1)
    if any(unit.manager for unit in firm.units):
        tables["pay"] = economics.pay(record)
    words = Wording(firm)
    found = listed(f"{item} ({words.money(price)})" for item, price in tables["accounts"].attrs["found_prices"].items())
    study.present(
        tables,
        tables["accounts"],
        f"The profits add up to the firm's, {words.money(tables['accounts']['profit'].sum())}.",
        "Revenue and cost are money from and to the outside. Purchases and sales are of shared items, inside the firm.",
        "Uplift is what a division forgoes by following the plan, and what headquarters loses on supplies left unsold."
        if "uplift" in tables["accounts"]
        else "",
        found and f"The run set no price for some items, so the accounts use shadow prices for {found}.",
        "" if record.status == "optimal" else f"{headline(record)} {record.message}",
        status=record.status,
        objective=record.objective,
    )
