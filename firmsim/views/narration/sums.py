"""Arithmetic written out, so that a student can redo it."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from firmsim.firm.wording import DIGITS, NOISE, amount, cents, decimal, fraction, share

MOST_DIGITS = 9


class Term(NamedTuple):
    """`size`, or `size × rate`, with what it stands for."""

    size: float
    label: str
    rate: float | None = None
    is_share: bool = False  # whether the size is a weight in a mix

    @property
    def value(self) -> float:
        return self.size * (1.0 if self.rate is None else self.rate)


def total(terms: Sequence[Term]) -> float:
    value = sum(term.value for term in terms)
    return value if abs(value) > NOISE * _gross(terms) else 0.0


def adds_up(terms: Sequence[Term], result: float) -> bool:
    return abs(total(terms) - result) <= 1e-7 * _gross(terms)


def shortened(terms: Sequence[Term], most: int, others: str) -> list[Term]:
    """The largest of the terms, and one term for all others."""
    if len(terms) <= most + 1:
        return list(terms)
    by_size = sorted(range(len(terms)), key=lambda at: -abs(terms[at].value))
    rest = total([terms[at] for at in by_size[most:]])
    return [*(terms[at] for at in sorted(by_size[:most])), Term(rest, f"{len(terms) - most:,} other {others}")]


def equation(terms: Sequence[Term]) -> str:
    """`800 (profit) - 60 × 10 (iron) = 200`"""
    if not terms:
        return "0"
    words, digits = [], _digits_needed(terms)
    for term in terms:
        figure, factor = _figures(term._replace(size=abs(term.size)), digits)
        times = factor and (f" × ({factor})" if factor[0] == "-" else f" × {factor}")
        words.append(f"{'-' if term.size < 0 else '+'} {figure}{times} ({term.label})")
    left = " ".join(words)
    result = "" if len(terms) == 1 and terms[0].rate is None else f" = {_result(terms, digits)}"
    return f"{'-' if left[0] == '-' else ''}{left[2:]}{result}"


def _result(terms: Sequence[Term], digits: int) -> str:
    """A fraction only where the printed figures give exactly that."""
    result = total(terms)
    exact = math.isclose(_by_hand(terms, digits), result, rel_tol=1e-9)
    return decimal(result, 3) if "/" in cents(result) and not exact else cents(result)


def _figures(term: Term, digits: int) -> tuple[str, str]:
    """A term's size and rate as printed. A rate is money, and so is a size that has no rate."""
    size, rate = term.size, term.rate
    if rate is None:
        return cents(size) if digits == DIGITS else _money(size, digits), ""
    return (share if term.is_share else amount)(size, digits), fraction(rate) or _money(rate, digits)


def _money(value: float, digits: int) -> str:
    """To the cent, or finer where the digits call for it."""
    return re.sub(r"\.\d$", r"\g<0>0", decimal(value, max(digits, len(f"{abs(value):.2f}") - 1)))


def _digits_needed(terms: Sequence[Term]) -> int:
    """The fewest with which the printed figures give the result. A small difference of large terms needs more."""
    result = total(terms)
    for digits in range(DIGITS, MOST_DIGITS):
        by_hand = _by_hand(terms, digits)
        if abs(by_hand - result) <= 5e-4 * (abs(result) or _gross(terms)) or cents(by_hand) == cents(result):
            return digits
    return MOST_DIGITS


def _by_hand(terms: Sequence[Term], digits: int) -> float:
    """What the printed figures add up to."""
    return sum(
        math.prod(float(Fraction(figure.replace(",", "") or 1)) for figure in _figures(term, digits))
        if math.isfinite(term.value)
        else term.value
        for term in terms
    )


def _gross(terms: Sequence[Term]) -> float:
    return sum(abs(term.value) for term in terms)
