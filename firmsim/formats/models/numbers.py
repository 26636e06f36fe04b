"""Turning many words into numbers."""

import numpy as np

from firmsim.firm import Floats

_SAMPLE = 400


def as_floats(words: list[str]) -> Floats:
    """NaN for a word that is not a number. Models repeat a few numbers often, and each of those is parsed once."""
    if len(set(words[:_SAMPLE])) < 0.8 * _SAMPLE:
        known = {word: as_float(word) for word in set(words)}
        return np.fromiter(map(known.__getitem__, words), dtype=float, count=len(words))
    try:
        return np.fromiter(map(float, words), dtype=float, count=len(words))
    except ValueError:
        return np.fromiter(map(as_float, words), dtype=float, count=len(words))


def as_float(word: str) -> float:
    """NaN for a word that is not a number. Takes Fortran's 1D3, a typographic minus, and a space after the sign."""
    try:
        return float(word)
    except ValueError:
        try:
            return float("".join(word.lower().replace("d", "e").replace("\u2212", "-").split()))
        except ValueError:
            return np.nan
