"""Names and figures as a reader sees them, in a firm's own units."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

import numpy as np

from firmsim.errors import listed
from firmsim.firm import Firm, Floats
from firmsim.firm.setups import SWITCH
from firmsim.firm.tiers import TIER

NOISE = 1e-11  # beside the figures that a result comes from
DIGITS = 4
SIMPLE = 1000  # the most that a simple fraction's numerator times its denominator comes to
LARGEST_NUMERATOR = 50
SMALL_NUMERATOR = 10  # of a fraction above 1 that is taken in at a glance
SMALL_DENOMINATOR = 32  # up to here, a simple share leaves a simple rest
FEW_PARTS = 8  # a share in so many is a fraction even where its decimals end
_TIER = re.compile("(.+) " + TIER.format(r"\d+"))
_PLURAL = re.compile(r"([a-z -]+[^asuiy]s)((?: \(.+\))?)")  # `workers (autumn)`, but not `natural gas`
_UNCOUNTED = ("ics", "series", "species", "molasses", "news", "sales", "earnings", "savings", "funds", "emissions")
_SYMBOLS = ("$", "€", "£", "¥", "₹")  # stand before a figure; any other money stands after it


def amount(value: float, digits: int = DIGITS) -> str:
    """A figure to read: 2/7, 393.2 or 12,000,000. A missing one is blank.

    It is exact where that is short. Otherwise it has so many `digits`, and all those before the point.
    """
    return _at_a_glance(value) or decimal(value, digits)


def share(weight: float, digits: int = DIGITS) -> str:
    """A part of a whole: 1/2 and 3/4, beside 2/7."""
    near = Fraction(weight).limit_denominator(FEW_PARTS) if 0 < weight < 1 else 0
    return str(near) if near and math.isclose(near, weight, rel_tol=1e-9) else amount(weight, digits)


def _at_a_glance(value: float) -> str:
    """The `fraction`, unless it is harder to read than its decimals, as 14/47 is."""
    exact = fraction(value)
    over, under = abs(Fraction(exact or 0)).as_integer_ratio()
    plain = over <= SMALL_NUMERATOR if over > under else over == 1 or under <= SMALL_DENOMINATOR
    return exact if plain else ""


def in_full(value: float) -> str:
    """A figure that a user stated, with all the digits that anyone would type."""
    return fraction(value) or decimal(value, 7)


def cents(value: float) -> str:
    """A sum of money without its unit: 1,040 or 9.33. Under 1 it may be a price, where a cent would be too coarse."""
    if not 1 <= abs(value) < 1e15:
        return _at_a_glance(value) or re.sub(r"^(-?0\.\d)$", r"\g<1>0", decimal(value, 3))
    return f"{value:,.2f}".removesuffix(".00")


def fraction(value: float) -> str:
    """`2/7`; empty unless the figure is a simple fraction whose decimals never end."""
    if not 1 / SIMPLE <= abs(value) <= LARGEST_NUMERATOR:
        return ""
    near = Fraction(value).limit_denominator(SIMPLE)
    simple = abs(near.numerator) <= min(LARGEST_NUMERATOR, SIMPLE / near.denominator)
    return str(near) if simple and 10**6 % near.denominator and math.isclose(near, value, rel_tol=1e-9) else ""


def decimal(value: float, digits: int = DIGITS) -> str:
    if math.isnan(value):
        return ""
    if not 1e-6 <= abs(value) < 1e15:
        return f"{value + 0:.{digits}g}"
    places = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    for longer in (places + 1, 2):  # an exact 1,234.5 is not rounded for the sake of one digit
        if longer > places and math.isclose(round(value, longer), value, rel_tol=1e-13):
            places = longer
    return f"{value:,.{places}f}".rstrip("0").rstrip(".") if places else f"{value:,.0f}"


def paragraphs(text: str) -> list[str]:
    """A file's line breaks are not the page's: only a blank line ends a paragraph."""
    return [" ".join(part.split()) for part in re.split(r"\n\s*\n", text) if part.strip()]


def counted(count: int, noun: str, plural: str = "") -> str:
    """`1 offer`, `2,000 offers`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def singular(measure: str) -> str:
    """`hour` for `hours`. Abbreviations and all else stay as they are."""
    if not re.fullmatch(r"[a-z -]{2,}[^sui]s", measure):
        return measure
    return re.sub(r"(?<=ch|sh|ss)es$|(?<=x)es$|s$", "", re.sub(r"ies$", "y", measure))


def set_up_for(activity: str) -> str | None:
    """`sew`, for the yes-or-no activity `sew set-up`."""
    return activity.removesuffix(f" {SWITCH}") if activity.endswith(f" {SWITCH}") else None


def denoised(values: Floats, beside: float = 0.0) -> Floats:
    """The values, with 0 for those that are only rounding beside the largest of them or beside `beside`."""
    size = np.abs(values[np.isfinite(values)]).max(initial=beside)
    return np.where(np.abs(values) <= NOISE * size, 0.0, values)


def shown_signs(firm: Firm) -> Floats:
    """-1 for each row that reads better turned round, as the demand `-made <= -20` does; 1 for the others."""
    uses = np.bincount(firm.matrix.indices[firm.matrix.data > 0], minlength=len(firm.row_names)) > 0
    return np.where((firm.row_upper < 0) | ((firm.row_upper == 0) & ~uses), -1.0, 1.0)


class Wording:
    """Items go by their place in `Firm.items`, activities by theirs in `Firm.activity_names`."""

    def __init__(self, firm: Firm, most_terms: int = 6) -> None:
        self.firm, self.most_terms = firm, most_terms
        self.goal = "profit" if firm.maximize else "cost"

    @cached_property
    def places(self) -> dict[str, int]:
        """Of the items, by name."""
        return {name: item for item, name in enumerate(self.firm.items)}

    def money(self, value: float) -> str:
        unit = self.firm.about.money
        figure = decimal(value, 3) if unit and "/" in cents(value) else cents(value)
        if unit in _SYMBOLS:
            return f"{'-' if value < 0 else ''}{unit}{figure.removeprefix('-')}"
        return f"{figure} {unit}".rstrip()

    def measure(self, item: int) -> str:
        return self.firm.row_measures[self.firm.item_rows[item]] if self.firm.row_measures else ""

    def price(self, item: int, value: float) -> str:
        """`$12 per t`"""
        measure = self.measure(item)
        return f"{self.money(value)} per {singular(measure)}" if measure else self.money(value)

    def price_unit(self, item: int) -> str:
        """`$ per t`"""
        money, measure = self.firm.about.money, singular(self.measure(item))
        return f"{money} per {measure or 'unit'}".lstrip()

    def quantity(self, item: int, value: float) -> str:
        """`60 t`"""
        return _measured(value, self.measure(item))

    def amount_of(self, item: int, value: float, *, more: bool = False) -> str:
        """`60 t of iron`, `1 plank`, `3 units of timber`, or with `more`, `28 t more of iron`"""
        name, measure = self.label(item), self.measure(item) or "units"
        if plural := self._counted_noun(item):
            figure, (noun, period) = amount(value), plural
            return f"{figure}{' more' * more} {singular(noun) if figure == '1' else noun}{period}"
        if name.split(" (")[0] == measure:  # not "60 hours of hours (winter)"
            return f"{_measured(value, measure)}{' more' * more}{name.removeprefix(measure)}"
        return f"{_measured(value, measure)}{' more' * more} of {name}"

    def unit_of(self, item: int) -> str:
        """`unit of iron`, `hour of labour` or `plank`"""
        if plural := self._counted_noun(item):
            return singular(plural[0]) + plural[1]
        measure = self.measure(item)
        if singular(measure) == measure:  # an abbreviation reads badly without a figure
            return f"unit of {self.label(item)}"
        return self.amount_of(item, 1).removeprefix("1 ")

    def _counted_noun(self, item: int) -> tuple[str, str] | None:
        """For an item that has no unit and is named by a plural: that noun, and the period that follows it."""
        found = not self.measure(item) and item not in self.agreements and _PLURAL.fullmatch(self.firm.items[item])
        return (found[1], found[2]) if found and not found[1].endswith(_UNCOUNTED) else None

    @cached_property
    def agreements(self) -> dict[int, tuple[int, int]]:
        """The items that are no goods, but say that two divisions run the same activity at the same level.

        Such an item is the level of the first activity less that of the second, and must come to 0.
        """
        firm, rows = self.firm, self.firm.item_rows
        balanced = np.flatnonzero((firm.row_lower[rows] == 0) & (firm.row_upper[rows] == 0))
        entries, found = firm.matrix[rows[balanced]].tocsr(), {}
        for at in np.flatnonzero(np.diff(entries.indptr) == 2).tolist():
            pair = slice(*entries.indptr[at : at + 2])
            first, second = entries.indices[pair][np.argsort(-entries.data[pair])].tolist()
            if sorted(entries.data[pair]) == [-1, 1] and firm.activity_names[first] == firm.activity_names[second]:
                found[int(balanced[at])] = first, second
        return found

    def parties(self, item: int) -> tuple[str, str]:
        """The two divisions of an agreement."""
        one, other = (self.firm.units[self.firm.activity_owner[at]].name for at in self.agreements[item])
        return one, other

    def label(self, item: int) -> str:
        """An item's name, or for an agreement what it is about: `plant wheat (good vs average)`."""
        if item not in self.agreements:
            return self.firm.items[item]
        return f"{self.subject(item)} ({' vs '.join(self.parties(item))})"

    def subject(self, item: int) -> str:
        """The activity that an agreement is about."""
        return self.firm.activity_names[self.agreements[item][0]]

    @cached_property
    def labels(self) -> dict[str, str]:
        """By name, the labels of the items that are not shown under their names."""
        return {self.firm.items[item]: self.label(item) for item in self.agreements}

    def name_of(self, item: str) -> str:
        """The name of an item that a user gave by its label. Any other text stays as it is."""
        return item if item in self.places else {label: name for name, label in self.labels.items()}.get(item, item)

    def difference(self, item: int, least: float, most: float | None = None) -> str:
        """For an agreement: `good 20 acres above bad`, or `good from 5 acres below to 20 acres above bad`."""

        def end(size: float) -> str:
            far = "any amount" if math.isinf(size) else self.quantity(item, abs(size))
            return f"{far} {'above' if size > 0 else 'below'}" if size else "level with"

        (one, other), low, high = self.parties(item), end(least), end(least if most is None else most)
        if low != high and not (least and most):
            return f"{one} up to {low if least else high} {other}"
        return f"{one} {low if low == high else f'from {low} to {high}'} {other}"

    def goods(self, items: Iterable[int], amounts: Floats) -> str:
        """`uses 60 t of iron, and makes 3 units of planks`; empty for an empty bill."""
        bill = list(zip(items, denoised(amounts), strict=True))
        sides: dict[str, list[str]] = {"uses": [], "makes": [], "plans": []}
        for item, size in (entry for entry in bill if entry[1]):
            if item in self.agreements:
                sides["plans"].append(f"{self.quantity(item, abs(size))} for {self.label(item)}")
            else:
                sides["uses" if size > 0 else "makes"].append(self.amount_of(item, abs(size)))
        return ", and ".join(f"{verb} {self.listed(parts)}" for verb, parts in sides.items() if parts)

    def outcome(self, profit: float, goods: str) -> str:
        """`earns $800 and uses 60 t of iron`, for an offer with a bill of these `goods`."""
        earns = profit > 0 or (self.firm.maximize and not profit)
        money = f"{'earns' if earns else 'costs'} {self.money(abs(profit))}"
        return money + (goods and f"{',' if ', and ' in goods else ' and'} {goods}")

    def trade(self, item: int, least: float, most: float | None = None, *, named: bool = False) -> str:
        """What a net use, or a range of them, is to do: `buy 60 t`, `sell 0 to 2 t`, `trade nothing`.

        With `named`, `buy 60 t of iron`.
        """
        most, told = least if most is None else most, self.amount_of if named else self.quantity
        of = f" of {self.label(item)}" * named
        if (least, most) == (-math.inf, math.inf):
            return f"buy or sell any amount{of}"
        if least < 0 < most:
            return f"{self.trade(item, least, 0.0)}, or {self.trade(item, 0.0, most, named=named)}"
        verb, low, high = ("buy", least, most) if most > 0 else ("sell", -most, -least)
        if math.isinf(high):
            sizes = {0: f"any amount{of}", math.inf: f"{of.removeprefix(' of')} without limit".lstrip()}
            return f"{verb} {sizes.get(low) or f'at least {told(item, low)}'}"
        if amount(low) == amount(high):
            return f"{verb} {told(item, high)}" if high else "trade nothing"
        return f"{verb} {f'{amount(low)} to' if low else 'up to'} {told(item, high)}"

    def levels(self, activities: Iterable[int], levels: Floats) -> str:
        """`hard = 2 t and soft = 10 t`, without those that stand at 0.

        The tiers that a level fills are left out too, and so is a set-up that is made in full.
        """
        running = [
            (self.firm.activity_names[at], at, size)
            for at, size in zip(activities, denoised(levels), strict=True)
            if size
        ]
        names = {name for name, *_ in running}
        return self.listed(
            f"{name} = {_measured(level, self.activity_measure(at))}"
            for name, at, level in running
            if not ((tier := _TIER.fullmatch(name)) and tier[1] in names)
            and not (set_up_for(name) in names and amount(level) == "1")
        )

    def activity_measure(self, activity: int) -> str:
        return self.firm.activity_measures[activity] if self.firm.activity_measures else ""

    def listed(self, parts: Iterable[str]) -> str:
        return listed(parts, self.most_terms)


def _measured(value: float, measure: str) -> str:
    figure = amount(value)
    return f"{figure} {singular(measure) if figure == '1' else measure}".rstrip()
