"""The words of a long text as numbers, with no Python object for each word."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from firmsim.firm import Ints

Spellings = NDArray[np.uint64]  # a column for each word: its letters, eight to a number, filled up with zeros

LONGEST = 128  # letters
_PIECE = 1 << 19  # letters that are worked on at a time, so that the arrays stay small
_FIRST_LETTERS = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype="<u8")
_STIR = np.uint64(0x9E3779B97F4A7C15)


class Irregular(Exception):
    """The text is not as programs write it, so the general reader must take it."""


def numbered(text: str, start: int, end: int) -> tuple[list[str], Ints]:
    """The different words of `text[start:end]` as they first come, and the place of each word among them."""
    pieces = []
    while start < end:
        stop = text.find("\n", start + _PIECE, end) + 1 or end
        pieces.append(_distinct(_spellings(text[start:stop])))
        start = stop
    if not pieces:
        return [], np.zeros(0, dtype=np.int32)
    height = max(len(words) for words, _ in pieces)
    words, places = _distinct(np.hstack([np.pad(words, ((0, height - len(words)), (0, 0))) for words, _ in pieces]))
    firsts = np.cumsum([0, *(words.shape[1] for words, _ in pieces)])
    codes = np.concatenate([places[first:][codes] for first, (_, codes) in zip(firsts, pieces, strict=False)])
    letters = np.zeros((words.shape[1], 8 * height + 1), dtype=np.uint8)
    letters[:, :-1], letters[:, -1] = np.ascontiguousarray(words.T).view(np.uint8), ord(" ")
    return letters.tobytes().translate(None, b"\0").decode().split(), codes


def _spellings(text: str) -> Spellings:
    if not text.isascii():
        raise Irregular
    content = f" {text}{' ' * (LONGEST + 8)}".encode()
    letters = np.frombuffer(content, dtype=np.uint8)
    if ((letters < ord(" ")) & (letters != ord("\n")) & (letters != ord("\t"))).any():
        raise Irregular
    in_word = letters > ord(" ")
    edges = np.flatnonzero(in_word[1:] != in_word[:-1])
    starts, lengths = edges[0::2] + 1, edges[1::2] - edges[0::2]
    if (longest := lengths.max(initial=1)) > LONGEST:
        raise Irregular
    eights = np.ndarray(len(content) - 7, dtype="<u8", buffer=content, strides=(1,))  # from each letter on
    words = np.empty((-(-longest // 8), starts.size), dtype="<u8")
    for part, row in enumerate(words):
        np.bitwise_and(eights[8 * part :][starts], _FIRST_LETTERS.take(lengths - 8 * part, mode="clip"), out=row)
    return words


def _distinct(words: Spellings) -> tuple[Spellings, Ints]:
    keys = words[0]
    for row in words[1:]:
        keys = (keys ^ (keys >> np.uint64(29))) * _STIR + row
    codes, found = pd.factorize(keys)
    if len(words) == 1:
        return found[np.newaxis], codes.astype(np.int32)
    example = np.empty(found.size, dtype=np.intp)
    example[codes] = np.arange(codes.size)
    distinct = words.take(example, axis=1)
    if not np.array_equal(distinct.take(codes, axis=1), words):  # two words have the same key
        raise Irregular
    return distinct, codes.astype(np.int32)
