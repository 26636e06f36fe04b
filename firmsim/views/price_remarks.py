"""What a reader must know of a run's prices: which were posted, and which are not the only right ones."""

import math
from typing import Any

import numpy as np

from firmsim.analysis.price_ranges import price_ranges
from firmsim.errors import InputError
from firmsim.firm.wording import Wording, amount, counted, singular
from firmsim.record import Record

MOST_ACTIVITIES, MOST_ITEMS = 300, 30  # of a firm whose ranges are worked out unasked
MOST_TOLD = 4


def price_remarks(record: Record) -> list[str]:
    return [*posted_remarks(record), *range_remarks(record)]


def posted_remarks(record: Record) -> list[str]:
    """Under fixed prices: the rule, and the prices that it gave."""
    settings, top, words = record.settings, record.histories[0], Wording(record.firm)
    if record.mechanism != "fixed-prices" or not top.rounds or not top.items.size:
        return []
    rules = {
        "final": "the final prices of the negotiation",
        "market": "market prices",
        "seller": "the price that is best for the selling division",
        "cost-plus": f"cost plus {amount(100 * settings.get('markup', 0))}%",
    }
    given = [words.labels.get(name, name) for name in settings.get("prices", {})]
    rule = f"The rule is '{settings['rule']}': it posts {rules[settings['rule']]}"
    rule += f". The price of {words.listed(given)} is set outright." if given else "."
    if len(given) == top.items.size:
        rule = "Every price was set outright."
    posted = zip(top.items.tolist(), top.rounds[0].prices.tolist(), strict=True)
    told = sorted(posted, key=lambda pair: top.items.size > words.most_terms and not pair[1])  # a cut list loses 0s
    prices = words.listed(f"{words.label(item)} at {words.price(item, price)}" for item, price in told)
    return [f"{rule} Posted: {prices}."]


def range_remarks(record: Record) -> list[str]:
    """For each final price of a small firm that is not unique: its range, and what each end means."""
    firm, words = record.firm, Wording(record.firm)
    if record.status != "optimal" or len(firm.activity_names) > MOST_ACTIVITIES or len(firm.items) > MOST_ITEMS:
        return []
    try:
        ranges = price_ranges(record)
    except InputError:  # whole numbers, or a manager whose books are not known
        return []
    loose = list(ranges[~ranges["unique"] & ranges["item"].isin(list(record.prices))].itertuples())
    remarks = [_range(words, row) for row in loose[:MOST_TOLD]]
    if rest := [words.labels.get(row.item, row.item) for row in loose[MOST_TOLD:]]:
        remarks.append(f"The same goes for {counted(len(rest), 'more item')}: {words.listed(rest)}.")
    if len(loose) > 1:
        remarks.append("Each range is for one item. When one price moves within its range, others may have to follow.")
    return remarks


def _range(words: Wording, row: Any) -> str:
    firm, item = words.firm, words.firm.items.index(row.item)
    low, high = words.money(row.low), words.price(item, row.high)
    span = f"from {low} to {high}"
    if math.isinf(row.low) or math.isinf(row.high):
        span = f"from {words.price(item, row.low)} up" if math.isfinite(row.low) else f"up to {high}"
        span = span if np.isfinite([row.low, row.high]).any() else "at all"

    def outcome(gain: float) -> str:
        if math.isinf(gain):
            return "no plan would keep to the limits"
        change = f"{'rise' if firm.sign * gain > 0 else 'fall'} by {words.money(abs(gain))}"
        return f"the {words.goal} would {change if gain else 'stay the same'}"

    row_at, one = firm.item_rows[item], f"1 {singular(words.measure(item)) or 'unit'}"
    more, less = f"With {one} more", f"With {one} less"
    if item in words.agreements:
        more = f"If {words.parties(item)[0]} had to plan {one} more than {words.parties(item)[1]}"
    elif math.isinf(firm.row_upper[row_at]):
        more, less = f"With its limit {one} higher", f"With it {one} lower"
    elif firm.row_upper[row_at] < 0:
        more, less = f"If {one} less were needed", f"If {one} more were needed"
    elif firm.row_lower[row_at] == firm.row_upper[row_at] == 0:
        more, less = f"If the firm were given {one} and had to use it", f"If it had to give {one} away"
    elif firm.row_lower[row_at] == firm.row_upper[row_at]:
        more += " that must be used"
    ends = f"{more}, {outcome(row.low)}. {less}, {outcome(-row.high)}."
    return f"The price of {words.label(item)} is not unique: any price {span} is right. {ends}"
