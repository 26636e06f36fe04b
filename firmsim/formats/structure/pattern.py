"""What both searches ask of a pattern: a CSR array with a 1 wherever a row holds an activity."""

import numpy as np
import scipy.sparse as sp

from firmsim.firm import Floats, Ints

NONE = -1  # the block of a shared row


def extremes(pattern: sp.csr_array | sp.csc_array, values: Ints) -> tuple[Ints, Ints]:
    """The least and the greatest of `values` along each row of a CSR array, or each column of a CSC array.

    Values of NONE are passed over, and NONE stands where nothing is left.
    """
    least, greatest = np.full((2, pattern.indptr.size - 1), NONE)
    filled = np.flatnonzero(np.diff(pattern.indptr))
    if filled.size:
        met = values.astype(np.int32)[pattern.indices]
        greatest[filled] = np.maximum.reduceat(met, pattern.indptr[filled])
        least[filled] = np.minimum.reduceat(met.view(np.uint32), pattern.indptr[filled]).view(np.int32)
    return least, greatest


def graph(pattern: sp.csr_array) -> sp.csr_array:
    """A node for each row and then for each activity, and an edge for each entry. To be read as undirected."""
    rows, columns = pattern.shape
    starts = np.append(pattern.indptr, np.full(columns, pattern.nnz)).astype(np.int32)
    ends = (pattern.indices + rows).astype(np.int32)
    return sp.csr_array((pattern.data, ends, starts), shape=(rows + columns, rows + columns))


def smoothed(pattern: sp.csr_array, values: Floats, sweeps: int) -> Floats:
    """Replace the values of the rows, again and again, by the mean of their neighbours'. Long rows count for little.

    Rows that hang closely together soon have nearly the same value.
    """
    lengths = np.maximum(np.diff(pattern.indptr), 1)
    to_rows = sp.csr_array(sp.diags_array(1 / lengths) @ pattern)
    to_columns = sp.csr_array(sp.diags_array(1 / np.maximum(to_rows.sum(axis=0), 1e-300)) @ to_rows.T)
    for _ in range(sweeps):
        values = to_rows @ (to_columns @ values)
    return values


def without_long_columns(pattern: sp.csr_array) -> sp.csr_array | None:
    """The pattern with no entries for the activities that are in far more rows than the others; None if none is."""
    long = outliers(np.bincount(pattern.indices, minlength=pattern.shape[1]))
    if not long.any():
        return None
    short = pattern.copy()
    short.data[long[short.indices]] = 0
    short.eliminate_zeros()
    return short


def outliers(lengths: Ints) -> np.ndarray:
    """Which lengths stand above the widest gap among the longest fifth. The gap must be at least a half."""
    longest = np.sort(lengths[lengths > 0])[::-1][: lengths.size // 5 + 2]
    gaps = longest[:-1] / longest[1:]
    return lengths >= (longest[gaps.argmax()] if gaps.size and gaps.max() >= 1.5 else np.inf)


def evenness(sizes: Floats | Ints) -> float:
    """The chance that two entries lie in different blocks: 0 for one block, near 1 for many of like size."""
    return float(1 - ((sizes / max(sizes.sum(), 1)) ** 2).sum()) if sizes.any() else 0.0


def in_order_of_rows(blocks: Ints) -> Ints:
    """The same blocks, numbered from 0 in the order of their first rows."""
    own = blocks != NONE
    _, first, numbers = np.unique(blocks[own], return_index=True, return_inverse=True)
    numbered = np.full(blocks.size, NONE)
    numbered[own] = np.argsort(np.argsort(first))[numbers]
    return numbered
