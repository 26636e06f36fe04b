"""What a lumpy firm's record adds to the answer."""

import pandas as pd

from firmsim.firm import Firm
from firmsim.firm.wording import Wording, amount, decimal, set_up_for, share
from firmsim.record import Record

OUTCOMES = {
    "no plan": "no plan obeys",
    "no better": "no better than the best plan",
    "whole plan": "a whole plan",
    "unsettled": "not settled",
}


def directives_table(record: Record) -> pd.DataFrame:
    """Empty if the first mix was whole."""
    rows = [
        (
            row.directive,
            str(row.under) if row.directive else "",
            directive_words(record.firm, row) if row.directive else "(prices alone)",
            row.bound,
            OUTCOMES.get(row.outcome) or f"{broken_words(row)} is not whole",
        )
        for row in record.table("directives").itertuples()
    ]
    return pd.DataFrame(rows if len(rows) > 1 else [], columns=["directive", "under", "says", "bound", "outcome"])


def uplift_rows(record: Record) -> pd.DataFrame:
    """Those who forgo nothing are left out of a long table."""
    if not record.uplift:
        return pd.DataFrame()
    table, words = record.table("uplift"), Wording(record.firm)
    table["for"] = [
        f"{words.amount_of(words.places[row.item], row.unused)} left over" if row.item else row.division
        for row in table.itertuples()
    ]
    table = table if len(table) <= 12 else table[table["uplift"] != 0]
    return table[["for", "could_earn", "earns", "uplift"]].rename(columns={"earns": "earns_with_the_plan"})


def three_prices_rows(record: Record) -> pd.DataFrame:
    if "three_prices" not in record.details:
        return pd.DataFrame()
    names = {"relaxed": "fractions_allowed", "fixed": "whole_numbers_fixed"}
    return record.table("three_prices").rename(columns=names)


def directive_words(firm: Firm, row: pd.Series) -> str:
    """`old: keep 'plants' at 3 or less`, for a row of the table `directives`."""
    likes = f" (likewise {row.also_for})" if row.also_for else ""
    return f"{row.division}: {order_words(firm, row.division, row.activity, row.relation, row.limit)}{likes}"


def order_words(firm: Firm, division: str, activity: str, relation: str, limit: float) -> str:
    """What a directive says: `set up for 'sew'`, `say no to 'depot'`, `keep 'plants' at 3 or less`."""
    at = next(at for at in firm.activities_of(division).tolist() if firm.activity_names[at] == activity)
    at_most = relation == "at most"
    if (firm.lower[at], firm.upper[at]) != (0, 1):
        if at_most and limit == firm.lower[at]:
            return f"keep '{activity}' at {amount(limit)}"
        return f"keep '{activity}' at {amount(limit)} or {'less' if at_most else 'more'}"
    if served := set_up_for(activity):
        return f"{'not ' * at_most}set up for '{served}'"
    return f"say {'no' if at_most else 'yes'} to '{activity}'"


def broken_words(row: pd.Series) -> str:
    level, served = level_words(row.broken_level), set_up_for(row.broken_activity)
    if served and 0 < row.broken_level < 1:
        return f"{share(row.broken_level) if '/' in share(row.broken_level) else level} of a set-up for '{served}'"
    return f"{row.broken_activity} = {level}"


def level_words(level: float) -> str:
    """A level that is not whole must not be rounded so that it looks whole."""
    return decimal(level) if set(decimal(level)) & set(".e") else f"{level:,.15g}"
