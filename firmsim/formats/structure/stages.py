"""Finding stages: an order of the rows, and places to cut it that few activities cross.

Any order and any cuts give a valid plan in stages, since an activity belongs to the first stage that it touches.
The search looks for a staircase, in which what is carried over goes to the next stage only.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, dijkstra

from firmsim.firm import Ints
from firmsim.formats.structure.pattern import NONE, evenness, extremes, graph, outliers, smoothed, without_long_columns

MOST_STAGES = 25  # unless more are asked for: each stage is one more level that prices must pass
USEFUL = 0.25
VAST = 300  # rows
LOOSE = 0.1  # a piece of the model with fewer rows than this part of the largest


def find_stages(pattern: sp.csr_array, wanted: int | None) -> Ints:
    """The stage of each row, or NONE for a row that all stages share. All are NONE when there is no staircase."""
    best, best_rank = np.full(pattern.shape[0], NONE), (0, 0.0 if wanted else USEFUL)
    for rows, part in _parts(pattern):
        for order in (np.arange(rows.size), _along_the_chain(part)):
            stages = np.full(pattern.shape[0], NONE)
            stages[rows[order]] = np.searchsorted(_cuts(part[order], wanted), np.arange(rows.size), side="right")
            _place_short_reaching(pattern, stages)
            rank = (stages.max() + 1 if wanted else 0, _worth(pattern, stages))
            if rank > (best_rank[0], best_rank[1] * 1.001):  # on a tie, the order of the file stays
                best, best_rank = stages, rank
    return best if wanted else _two_if_one_is_vast(pattern, best)


def _two_if_one_is_vast(pattern: sp.csr_array, stages: Ints) -> Ints:
    """A stage is solved again for each round of every later one. That is too slow if it is vast beside the first, as
    in plans that branch into scenarios. Then one cut stays: of those before that stage, the one with fewest links."""
    sizes = np.bincount(stages[stages != NONE])
    vast = np.flatnonzero(sizes > np.maximum(VAST, 4 * sizes[:1]))
    if not vast.size:
        return stages
    earliest = extremes(pattern, extremes(pattern.tocsc(), stages)[0])[0]
    cut = min(range(vast[0], 0, -1), key=lambda at: np.count_nonzero((earliest < at) & (stages >= at)))
    return np.where(stages == NONE, NONE, stages >= cut)


def _parts(pattern: sp.csr_array) -> Iterator[tuple[Ints, sp.csr_array]]:
    """With and without the very long rows and activities, such as a budget for all periods or a plant built once."""
    long = outliers(np.diff(pattern.indptr))
    for rows in [np.arange(long.size), *([np.flatnonzero(~long)] if long.any() else [])]:
        yield rows, pattern[rows]
        if (short := without_long_columns(pattern[rows])) is not None:
            # Rows that hung on by long activities alone now lie loose. They are placed later, by those activities.
            component = connected_components(graph(short), directed=False)[1][: rows.size]
            sizes = np.bincount(component)
            placed = sizes[component] >= LOOSE * sizes.max()
            yield rows[placed], short[placed]


def _along_the_chain(pattern: sp.csr_array) -> Ints:
    """The rows by their distance from one end of the model, in the direction that agrees with the file."""
    rows, nodes = pattern.shape[0], graph(pattern)
    component = connected_components(nodes, directed=False)[1][:rows]
    distance = np.zeros(rows)
    for _ in range(3):  # the row farthest from any row is near an end
        farthest_first = np.argsort(-distance, kind="stable")
        ends = farthest_first[np.unique(component[farthest_first], return_index=True)[1]]
        before, distance = distance, dijkstra(nodes, directed=False, indices=ends, min_only=True)[:rows]
    place = smoothed(pattern, distance - before, sweeps=20)
    if np.dot(place - place.mean(), np.arange(rows)) < 0:
        place = -place
    return np.lexsort((place, component))


def _cuts(ordered: sp.csr_array, wanted: int | None) -> Ints:
    """The positions at which a new stage starts."""
    rows = ordered.shape[0]
    first, last = extremes(ordered.tocsc(), np.arange(rows))
    first, last = first[first != NONE], last[first != NONE]
    crossing = np.cumsum(np.bincount(first + 1, minlength=rows + 1) - np.bincount(last + 1, minlength=rows + 1))
    reach = np.arange(1, rows + 2)  # the first cut that may follow each cut
    np.maximum.at(reach, first + 1, last + 1)
    cuts = _staircase(crossing[:rows], np.maximum.accumulate(reach))
    count = min(wanted, rows) if wanted else min(cuts.size + 1, MOST_STAGES)
    if count <= cuts.size + 1:
        return cuts[np.arange(1, count) * (cuts.size + 1) // count - 1]
    edges = np.ceil((np.arange(count) + 0.5) * rows / count).astype(int)
    return np.array([low + crossing[low:high].argmin() for low, high in zip(edges, edges[1:], strict=False)], dtype=int)


def _staircase(crossing: Ints, reach: Ints) -> Ints:
    """Cuts that no activity crosses two of: as many and as narrow as can be."""
    rows = crossing.size
    gain = (1.1 * crossing[1:].mean() + 0.01 - crossing).tolist() if rows > 1 else []
    follows = np.minimum(reach, rows).tolist()
    best = [0.0] * (rows + 1)  # the most gain from the cuts at or after each position
    for at in range(rows - 1, 0, -1):
        best[at] = max(best[at + 1], gain[at] + best[follows[at]])
    cuts, at = [], 1
    while at < rows:
        if best[at] > best[at + 1]:
            cuts.append(at)
        at = follows[at] if best[at] > best[at + 1] else at + 1
    return _without_slivers(cuts, rows)


def _without_slivers(cuts: list[int], rows: int) -> Ints:
    """A stage far smaller than the others is only the narrow end of its neighbour."""
    least, kept = 0.55 * np.median(np.diff([0, *cuts, rows])), [0]
    for cut in cuts:
        if kept[-1] + least <= cut <= rows - least:
            kept.append(cut)
    return np.array(kept[1:], dtype=int)


def _place_short_reaching(pattern: sp.csr_array, stages: Ints) -> None:
    """A row that was left out of the chain is shared only if it spans more than two stages."""
    left_out = np.flatnonzero(stages == NONE)
    first, last = extremes(pattern[left_out], extremes(pattern.tocsc(), stages)[0])
    stages[left_out] = np.where(last - first <= 1, last, NONE)


def _worth(pattern: sp.csr_array, stages: Ints) -> float:
    """From 0 to 1: high for many stages of like size, with most entries in their activity's stage and none far on."""
    owner = extremes(pattern.tocsc(), stages)[0]
    stage_of_entry = np.repeat(stages, np.diff(pattern.indptr))
    inside = stage_of_entry != NONE
    if not inside.any():
        return 0.0
    reach = stage_of_entry[inside] - owner[pattern.indices[inside]]
    staircase = np.sqrt(np.mean(reach == 0)) * np.mean(reach <= 1) ** 2
    return float(evenness(np.bincount(stages[stages != NONE])) * staircase * np.mean(inside) ** 2)
