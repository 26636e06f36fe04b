"""The fewest rows without which a model falls into two sizeable parts.

Smoothed random values put the activities on a line, with those that hang together near one another. A maximum flow
then finds the fewest rows that part the two ends of the line. On netlib's LPs this cuts about as few rows as the
hypergraph partitioner Mt-KaHyPar, which cannot be installed on Windows, and fewer than METIS.
"""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from firmsim.firm import Ints
from firmsim.formats.structure.pattern import smoothed

LINES = 6
ENDS = ((0.25, 0.25), (0.12, 0.12), (0.3, 0.04), (0.04, 0.3))  # the parts of all activities at the two ends of a line
IDEAL = 120  # rows on the smaller side; a larger one needs more offers, and a smaller one is less of a division
SIZEABLE = 0.04  # the least part of all rows that the smaller side must have


def narrow_cut(pattern: sp.csr_array) -> np.ndarray | None:
    """Which rows to share. None if no cut leaves more rows on its smaller side than it takes."""
    rows, columns = pattern.shape
    lengths = np.diff(pattern.indptr)
    weights = 1 / np.maximum(lengths, 1)
    places = smoothed(pattern, np.random.default_rng(0).standard_normal((rows, LINES)), sweeps=40)
    lines = (pattern.T @ (places * weights[:, None])).T / np.maximum(pattern.T @ weights, 1e-300)
    best, least = None, np.inf
    for order in np.argsort(lines, axis=1, kind="stable"):
        for first, last in np.maximum(np.multiply(ENDS, columns).astype(int), 1):
            near = pattern @ _near_side(pattern, order[:first], order[-last:])
            cut = (near > 0) & (near < lengths)
            smaller = min(int(np.count_nonzero((near == side) & (lengths > 0))) for side in (0, lengths))
            cost = (cut.sum() + 1) * max(smaller / IDEAL, IDEAL / max(smaller, 1)) ** 0.25
            if smaller >= max(SIZEABLE * rows, cut.sum()) and cost < least:
                best, least = cut, cost
    return best


def _near_side(pattern: sp.csr_array, near: Ints, far: Ints) -> np.ndarray:
    """The activities that stay with `near`. Each row is a pipe of capacity 1, with a node at each of its ends."""
    rows, columns = pattern.shape
    entries, pipes = pattern.tocoo(), 2 + np.arange(rows)
    node = 2 + 2 * rows + np.arange(columns)
    node[near], node[far] = 0, 1
    starts = np.concatenate([pipes, node[entries.col], rows + pipes[entries.row]])
    ends = np.concatenate([rows + pipes, pipes[entries.row], node[entries.col]])
    capacity = np.repeat(np.array([1, 2], dtype=np.int32), [rows, 2 * entries.nnz])
    size = 2 + 2 * rows + columns
    network = sp.csr_array((capacity, (starts.astype(np.int32), ends.astype(np.int32))), shape=(size, size))
    unused = network - maximum_flow(network, 0, 1).flow
    unused.eliminate_zeros()
    return np.isin(node, breadth_first_order(unused, 0, return_predecessors=False))
