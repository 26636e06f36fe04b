"""The region of a division with two activities."""

from itertools import combinations

import numpy as np

from firmsim.firm import Firm, Floats

MOST_LIMITS = 200  # corners are found by trying all pairs


class Region:
    """The plans `x` with `normals @ x <= limits`. `names` has the row behind each limit, or nothing for a bound."""

    def __init__(self, firm: Firm, unit: int) -> None:
        rows, columns = firm.rows_of(unit), firm.activities_of(unit)
        normals = np.vstack([firm.matrix[:, columns][rows].toarray(), np.eye(2)])
        upper, lower = (
            np.append(a[rows], b[columns]) for a, b in ((firm.row_upper, firm.upper), (firm.row_lower, firm.lower))
        )
        names = [firm.row_names[row] for row in rows] + ["", ""]
        normals, limits = np.vstack([normals, -normals]), np.append(upper, -lower)
        real = np.isfinite(limits)
        self.normals, self.limits = normals[real], limits[real]
        self.names = [name for name, kept in zip(names * 2, real, strict=True) if kept]

    def corners(self, low: Floats | None = None, high: Floats | None = None) -> Floats:
        """The corners in order around the region, or around its part within a box."""
        normals, limits = self.normals, self.limits
        if low is not None and high is not None:
            normals, limits = np.vstack([normals, np.eye(2), -np.eye(2)]), np.concatenate([limits, high, -low])
        pairs = np.array(list(combinations(range(limits.size), 2)), dtype=int).reshape(-1, 2)
        (a, b), (c, d) = normals[pairs[:, 0]].T, normals[pairs[:, 1]].T
        pairs = pairs[np.abs(a * d - b * c) > 1e-12 * (np.abs(a * d) + np.abs(b * c))]
        points = np.linalg.solve(normals[pairs], limits[pairs][:, :, None])[:, :, 0]
        points = points[(points @ normals.T - limits <= _rounding(points, normals, limits)).all(axis=1)]
        if not points.size:
            return points
        scale = np.where(np.abs(points).max(axis=0) > 0, np.abs(points).max(axis=0), 1.0)
        points = points[np.unique((points / scale).round(9) + 0.0, axis=0, return_index=True)[1]]
        spokes = (points - points.mean(axis=0)) / scale
        return points[np.argsort(np.arctan2(spokes[:, 1], spokes[:, 0]))]

    def edges(self, corners: Floats) -> list[tuple[str, Floats, Floats]]:
        """The name, the two ends and the outward normal of each side that one of the division's limits makes."""
        on = np.abs(corners @ self.normals.T - self.limits) <= _rounding(corners, self.normals, self.limits)
        sides = zip(self.names, on.T, self.normals, strict=True)
        return [(name, corners[ends], normal) for name, ends, normal in sides if ends.sum() == 2 and normal.any()]


def _rounding(points: Floats, normals: Floats, limits: Floats) -> Floats:
    size = np.abs(points).max(axis=1, initial=0.0, keepdims=True)
    return 1e-9 * (np.abs(points) @ np.abs(normals).T + np.abs(limits)) + 1e-14 * size * np.abs(normals).sum(axis=1)
