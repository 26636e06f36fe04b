"""Finding divisions: a few rows without which the others fall apart into many blocks.

The rows are ranked from least to most likely to be shared, in several ways. Taking them in that order, a spanning
tree tells how the blocks grow together, and so what each place to stop is worth. The best stop of any ranking wins,
unless it shares many rows and a much narrower cut can be found.
"""

import heapq
from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from firmsim.firm import Floats, Ints
from firmsim.formats.structure.narrow_cut import narrow_cut
from firmsim.formats.structure.pattern import (
    NONE,
    evenness,
    extremes,
    graph,
    in_order_of_rows,
    smoothed,
    without_long_columns,
)

USEFUL = 0.06  # the least worth of a structure; two blocks of one row under one shared row have about 0.09
GOOD = 0.3  # below this, activities that serve many blocks are looked for too
FEW_SHARED, SOME_SHARED = 45, 70  # rows; public LPs that share fewer mostly end within seconds as they are
MANY_SHARED = 250  # and those that share more hardly ever do, unless their divisions are many and alike


def find_divisions(pattern: sp.csr_array, equalities: np.ndarray, wanted: int | None, steered: bool) -> Ints:
    """The block of each row, or NONE for a shared row. All rows are shared when there is no useful structure.

    `steered` says that the user has taken out the rows to be shared: if the rest falls apart, no more are looked for.
    """
    whole = _components(pattern, np.arange(pattern.shape[0]))
    if steered and whole.max() + 1 >= (wanted or 2) and _worth(pattern, whole) >= USEFUL:
        blocks = whole
    else:
        blocks = _search(pattern, equalities, 2)
        if wanted and blocks.max() + 1 < wanted:
            blocks = _search(pattern, equalities, wanted)
        elif not wanted:
            blocks = _narrower(pattern, blocks if _worth(pattern, blocks) >= USEFUL else np.full(whole.size, NONE))
            return whole if steered and blocks.max() == NONE else blocks
    if wanted and blocks.max() + 1 > wanted:
        blocks = _merged(pattern, blocks, wanted)
    return blocks


def _narrower(pattern: sp.csr_array, blocks: Ints) -> Ints:
    """The rounds of a negotiation grow with its shared rows. So fewer and larger divisions are better, if they share
    far fewer rows. Divisions that the modeller plainly meant are kept: those that are alike, or share little."""
    shared, sizes = np.count_nonzero(blocks == NONE) + _ties(pattern, blocks), np.bincount(blocks[blocks != NONE])
    alike = sizes.size > 3 and np.bincount(sizes)[2:].max(initial=0) >= 0.8 * sizes.size
    little = shared <= 0.08 * blocks.size and sizes.max(initial=0) < 0.3 * blocks.size
    if shared <= FEW_SHARED or little or (alike and shared < 0.25 * blocks.size):
        return blocks
    if (cut := narrow_cut(pattern)) is not None:
        narrow = _take_back(pattern, _components(pattern, np.flatnonzero(~cut)))
        if np.count_nonzero(narrow == NONE) <= min((0.6 if shared > SOME_SHARED else 0.2) * shared, MANY_SHARED):
            return narrow
    return np.full(blocks.size, NONE) if shared > MANY_SHARED else blocks


def _search(pattern: sp.csr_array, equalities: np.ndarray, least: int) -> Ints:
    best, best_rank = np.full(pattern.shape[0], NONE), (-1, 0.0)
    for part in _patterns(pattern):
        for order in _rankings(part, equalities):
            blocks = _take_back(part, _components(part, order[: _best_stop(part, order, least)]))
            rank = (min(blocks.max() + 1, least), _worth(pattern, blocks))
            if rank > best_rank:
                best, best_rank = blocks, rank
            if best_rank[0] == least and np.mean(best == NONE) < 0.02 and best_rank[1] > 0.5:
                return best  # no other ranking has much to add
        if best_rank >= (least, GOOD):
            break
    return best


def _patterns(pattern: sp.csr_array) -> Iterator[sp.csr_array]:
    yield pattern
    if (short := without_long_columns(pattern)) is not None:
        yield short


def _rankings(pattern: sp.csr_array, equalities: np.ndarray) -> Iterator[Ints]:
    """Shared rows tend to be long; or to be inequalities, as in networks; or to join what is otherwise far apart."""
    lengths = np.diff(pattern.indptr)
    yield np.argsort(lengths, kind="stable")
    if 0 < equalities.sum() < equalities.size:
        yield np.lexsort((lengths, ~equalities))
        yield np.lexsort((lengths, equalities))
    places = smoothed(pattern, np.random.default_rng(0).standard_normal((lengths.size, 12)), sweeps=12)
    weights = pattern.T @ (1 / np.maximum(lengths, 1))
    columns = (pattern.T @ (places / np.maximum(lengths, 1)[:, None])) / np.maximum(weights, 1e-300)[:, None]
    count = np.maximum(lengths, 1)[:, None]
    yield np.argsort(((pattern @ columns**2) / count - ((pattern @ columns) / count) ** 2).sum(axis=1), kind="stable")


def _share_inside(rows: Floats | Ints | int, blocks: Ints | int, entries: Ints | int, pattern: sp.csr_array) -> Floats:
    """How much of the model lies inside blocks, by rows and by entries. A block of one row is hardly a division."""
    return np.asarray((rows - blocks / 2) / pattern.shape[0] + entries / max(pattern.nnz, 1)) / 2


def _worth(pattern: sp.csr_array, blocks: Ints) -> float:
    """From 0 to 1: high for many blocks of like size and few shared rows. Ties between copies count as shared."""
    own = blocks != NONE
    sizes = np.bincount(blocks[own], weights=np.diff(pattern.indptr)[own])
    share = float(_share_inside(int(own.sum()), sizes.size, int(sizes.sum()), pattern))
    return share**2 * evenness(sizes) * (own.size / (own.size + _ties(pattern, blocks))) ** 2


def _ties(pattern: sp.csr_array, blocks: Ints) -> int:
    """An activity in several blocks is copied into each. This counts the shared rows that hold the copies equal."""
    block_of_entry = np.repeat(blocks, np.diff(pattern.indptr))
    inside = block_of_entry != NONE
    some_block = np.full(pattern.shape[1], NONE)
    some_block[pattern.indices[inside]] = block_of_entry[inside]
    away = inside & (some_block[pattern.indices] != block_of_entry)
    return int(np.unique(block_of_entry[away] * pattern.shape[1] + pattern.indices[away]).size)


def _best_stop(pattern: sp.csr_array, order: Ints, least: int) -> int:
    """How many rows of `order` to keep inside blocks: the most worth among the stops that give `least` blocks."""
    ranked, rows = pattern[order], order.size
    lengths = np.diff(ranked.indptr)
    rank = np.repeat(np.arange(rows, dtype=np.int32), lengths)
    first = np.zeros(pattern.shape[1], dtype=np.int32)
    first[ranked.indices[::-1]] = rank[::-1]
    # Each row is joined to the first row of each of its activities, by an edge that weighs its rank.
    joins = sp.csr_array((np.ones(rank.size), first[ranked.indices], ranked.indptr.astype(np.int32)), (rows, rows))
    joins.sum_duplicates()
    joins.data = np.repeat(np.arange(1.0, rows + 1), np.diff(joins.indptr))
    tree = minimum_spanning_tree(joins, overwrite=True).tocoo()
    later, earlier = np.maximum(tree.row, tree.col), np.minimum(tree.row, tree.col)
    squares = lengths.astype(float) ** 2 + _growth(later, earlier, lengths)
    blocks = np.cumsum(1 - np.bincount(later, minlength=rows))
    entries = np.cumsum(lengths)
    even = 1 - np.cumsum(squares) / np.maximum(entries, 1.0) ** 2
    worth = _share_inside(np.arange(1, rows + 1), blocks, entries, pattern) ** 2 * even
    return int(np.where(blocks >= min(least, blocks.max()), worth, -1).argmax()) + 1


def _growth(later: Ints, earlier: Ints, lengths: Ints) -> Floats:
    """By how much each row, in joining blocks, raises the sum of the squares of their sizes."""
    order = np.argsort(later, kind="stable")
    leader, size, growth = list(range(lengths.size)), lengths.tolist(), [0] * lengths.size
    for row, other in zip(later[order].tolist(), earlier[order].tolist(), strict=True):
        while leader[other] != other:
            leader[other] = leader[leader[other]]
            other = leader[other]
        leader[other] = row
        growth[row] += 2 * size[row] * size[other]
        size[row] += size[other]
    return np.array(growth, dtype=float)


def _components(pattern: sp.csr_array, rows: Ints) -> Ints:
    blocks = np.full(pattern.shape[0], NONE)
    blocks[rows] = connected_components(graph(pattern[rows]), directed=False)[1][: rows.size]
    return in_order_of_rows(blocks)


def _take_back(pattern: sp.csr_array, blocks: Ints) -> Ints:
    """Give a block the shared rows that touch no other block."""
    blocks = blocks.copy()
    owner = np.full(pattern.shape[1], NONE)
    rows = np.flatnonzero(blocks != NONE)
    while rows.size:
        inside = pattern[rows]
        owner[inside.indices] = np.repeat(blocks[rows], np.diff(inside.indptr))
        shared = np.flatnonzero(blocks == NONE)
        least, greatest = extremes(pattern[shared], owner)
        alone = (least == greatest) & (least != NONE)
        rows, claims = shared[alone], least[alone]
        # Where several blocks reach for an activity that has none yet, the first gets it.
        claiming = pattern[rows]
        first_claim = extremes(claiming.tocsc(), claims)[0]
        granted = extremes(claiming, first_claim)[0] == claims
        rows = rows[granted]
        blocks[rows] = claims[granted]
    return in_order_of_rows(blocks)


def _merged(pattern: sp.csr_array, blocks: Ints, wanted: int) -> Ints:
    """Fewer blocks, of like size: the largest first, each into the smallest so far."""
    own = blocks != NONE
    sizes = np.bincount(blocks[own], weights=np.diff(pattern.indptr)[own] + 1)
    merged = np.full(sizes.size + 1, NONE)
    loads = [(0.0, number) for number in range(wanted)]
    for block in np.argsort(-sizes, kind="stable"):
        load, merged[block] = loads[0]
        heapq.heapreplace(loads, (load + sizes[block], loads[0][1]))
    return in_order_of_rows(merged[blocks])
