"""Which unit stands above which."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from firmsim.firm.parts import Ints, Unit


class Tree:
    """Numbers the units so that those under one unit are a run of numbers, which makes `covers` two comparisons."""

    def __init__(self, units: Sequence[Unit]) -> None:
        self.parents = [unit.parent or 0 for unit in units]
        size = [1] * len(units)
        for unit in range(len(units) - 1, 0, -1):
            size[self.parents[unit]] += size[unit]
        first, free = [0] * len(units), [1] * len(units)
        for unit, parent in enumerate(self.parents[1:], 1):
            first[unit] = free[parent]
            free[parent] += size[unit]
            free[unit] = first[unit] + 1
        self.first = np.array(first, dtype=np.int32)
        self.size = np.array(size, dtype=np.int32)
        self.end = self.first + self.size

    def covers(self, above: Ints | int, below: Ints | int) -> NDArray[np.bool_]:
        """Whether `above` is `below` or stands over it."""
        place = self.first[below]
        return (self.first[above] <= place) & (place < self.end[above])

    def meeting_point(self, one: int, other: int) -> int:
        """The lowest unit that covers both."""
        while not self.covers(one, other):
            one = self.parents[one]
        return one
