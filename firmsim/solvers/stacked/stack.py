"""Small QPs of one shape, and their linear algebra."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from firmsim.firm import Floats, Ints

ROW_DAMPING = 1e-13  # keeps the equations solvable when rows repeat one another


class Stack(NamedTuple):
    """Maximize `profit @ x - curvature @ x² / 2`, with x and then `matrix @ x` within `lower` and `upper`.

    The first axis of each array counts the QPs. The figures are in natural units.
    """

    matrix: Floats
    profit: Floats
    curvature: Floats
    lower: Floats
    upper: Floats

    def take(self, places: Ints) -> "Stack":
        """`places` is sorted."""
        return self if places.size == len(self.matrix) else Stack(*(part[places] for part in self))

    def uses(self, levels: Floats) -> Floats:
        return (self.matrix @ levels[:, :, None])[:, :, 0]

    def charges(self, duals: Floats) -> Floats:
        return (duals[:, None, :] @ self.matrix)[:, 0]

    def yielding(self, sides: Ints, least: float) -> tuple[Floats, NDArray[np.bool_]]:
        """How far each activity yields to a unit of money, if it bends by `least` or more, and which rows bind."""
        count = self.profit.shape[1]
        return (sides[:, :count] == 0) / np.maximum(self.curvature, least), sides[:, count:] != 0

    def duals_for(self, give: Floats, binds: NDArray[np.bool_], excess: Floats) -> Floats:
        """The change of duals that takes an excess off the rows that bind. Its last axis counts the cases."""
        rows = np.argsort(~binds, axis=1, kind="stable")[:, : binds.sum(axis=1).max()]
        chosen = np.arange(len(rows))[:, None], rows
        matrix, counts = self.matrix[chosen], binds[chosen][:, :, None]
        matrix *= np.sqrt(give)[:, None, :]
        system = matrix @ matrix.transpose(0, 2, 1) * (counts & counts.transpose(0, 2, 1))
        diagonal = np.einsum("kii->ki", system)
        diagonal += ROW_DAMPING * (diagonal + 1)
        change = np.zeros(excess.shape)
        change[chosen] = np.linalg.solve(system, excess[chosen] * counts)
        return change


class Points(NamedTuple):
    """For each QP of a stack. `sides` is as in an active set's Iterate."""

    levels: Floats
    duals: Floats
    sides: Ints

    def take(self, places: Ints) -> "Points":
        return Points(self.levels[places], self.duals[places], self.sides[places])

    def put(self, places: Ints, points: "Points") -> None:
        for part, new in zip(self, points, strict=True):
            part[places] = new
