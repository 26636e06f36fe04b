"""The optimum of an LP or a concave QP as a function of one figure: a curve of straight or quadratic pieces.

While the same limits bind, the conditions for an optimum are linear in the levels, the prices and the figure. So one
solve tells which limits bind, and two LPs over those conditions tell how far that piece reaches.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from firmsim.firm import Floats
from firmsim.firm.vectors import columns_of
from firmsim.firm.worth import Worth
from firmsim.solvers.basis_lp import BasisLp
from firmsim.solvers.lp import Lp, NumericalTrouble, Solution
from firmsim.solvers.lp_limits import Limits
from firmsim.solvers.piece_walk import PieceWalk
from firmsim.solvers.qp import Qp

NARROW = 1e-7  # a piece this short, beside its ends and the natural unit, is a point
ODD = 0.4142  # a part of an interval at which no breakpoint is likely to lie
MOST_PROBES = 5000
Watch = Callable[[int, float], object]  # is told how many pieces have been found, and where the last lies


class EndlessProfit(Exception):
    """The program is unbounded."""


@dataclass(frozen=True)
class Piece:
    """From `start` to `end`, which may be infinite. `value` and its slope, `price`, are those of the point `at`."""

    start: float
    end: float
    at: float
    value: float
    price: float
    bend: float  # the slope of the price

    def price_at(self, figure: float) -> float:
        change = self.bend * (figure - self.at)
        return 0.0 if abs(self.price + change) <= 1e-9 * abs(change) else self.price + change

    def value_at(self, figure: float) -> float:
        change = (self.price + self.bend * (figure - self.at) / 2) * (figure - self.at)
        return 0.0 if abs(self.value + change) <= 1e-11 * abs(change) else self.value + change


def solver_of(matrix: sp.sparray, activities: Limits, rows: Limits, worth: Worth) -> Lp | Qp:
    entries = columns_of(matrix)
    return Lp(entries, activities, rows) if worth.quadratic is None else Qp(entries, activities, rows, worth.root)


class ParametricProgram:
    """Maximize `worth`. The figure is one more column of `matrix`, the last, and `scale` is its natural unit."""

    def __init__(self, matrix: sp.sparray, activities: Limits, rows: Limits, worth: Worth, scale: float) -> None:
        self.matrix, self.activities, self.rows, self.scale = sp.csc_array(matrix), activities, rows, scale
        curves = None if worth.quadratic is None else sp.block_diag([worth.quadratic, sp.csc_array((1, 1))], "csc")
        self.worth = Worth(np.append(worth.linear, 0.0), None if curves is None else sp.csc_array(curves))

    def best_at(self, figure: float) -> Solution:
        found = solver_of(self.matrix, self._columns(figure, figure), self.rows, self.worth).maximize(self.worth.linear)
        if found.status == "unbounded":
            raise EndlessProfit
        if found.status == "infeasible":
            raise NumericalTrouble("no plan was found where there is one")
        return found

    def pieces(self, low: float = -math.inf, high: float = math.inf, watch: Watch = lambda *_: None) -> list[Piece]:
        """In order, over all of that range that has a feasible plan. A single feasible point is one piece."""
        if (reach := _reach(Lp(columns_of(self.matrix), self._columns(low, high), self.rows), self._last)) is None:
            return []
        if self._is_point(*reach):
            return [self._piece(*reach, reach[0])]
        pieces: list[Piece] = []
        gaps = [reach]
        for _ in range(MOST_PROBES):
            if not gaps:
                return self._joined(sorted(pieces, key=lambda piece: piece.start))
            low, high = gaps.pop()
            start, end = self._same_limits(self._within(low, high, ODD), low, high)
            if not self._is_point(start, end):
                pieces.append(self._piece(start, end, self._within(start, end, 0.25)))
                watch(len(pieces), pieces[-1].at)
            gaps += [gap for gap in ((low, start), (end, high)) if gap[0] < gap[1] and not self._is_point(*gap)]
        raise NumericalTrouble(f"it has more than {MOST_PROBES:,} pieces")

    def walked_pieces(self, low: float, high: float, start: float, watch: Watch) -> list[Piece]:
        """The pieces of a QP, much sooner, from a figure that has a best plan. Ties can cause NumericalTrouble."""
        levels, pieces = self.best_at(start).levels, list[Piece]()
        lp = BasisLp(columns_of(self.matrix), self._columns(start, start), self.rows)
        for end in (end for end in (low, high) if end != start):
            stops = iter(walk := PieceWalk(lp, self.worth, levels, end))
            last = next(stops)
            for stop in stops:
                left, right = sorted([last.figure, end if walk.endless else stop.figure])
                if not self._is_point(left, right):
                    change = stop.price - last.price
                    bend = change / (stop.figure - last.figure) if abs(change) > 1e-9 * abs(last.price) else 0.0
                    pieces.append(Piece(left, right, *last, bend))
                    watch(len(pieces), last.figure)
                last = stop
        return self._joined(sorted(pieces, key=lambda piece: piece.start))

    @property
    def _last(self) -> int:
        return self.activities.scale.size

    def _columns(self, low: float, high: float) -> Limits:
        return self.activities.then(Limits(np.array([low]), np.array([high]), np.array([self.scale])))

    def _is_point(self, start: float, end: float) -> bool:
        return math.isfinite(end - start) and end - start <= NARROW * (abs(start) + self.scale)

    def _within(self, start: float, end: float, part: float) -> float:
        if math.isinf(start):
            end = self.scale if math.isinf(end) else end
            start = end - 4 * (abs(end) + self.scale)
        return start + part * (4 * (abs(start) + self.scale) if math.isinf(end) else end - start)

    def _piece(self, start: float, end: float, at: float) -> Piece:
        found, other = self.best_at(at), self._within(start, end, 0.75)
        price, bend = self._price(found), 0.0
        if self.worth.quadratic is not None and not self._is_point(start, end):
            change = self._price(self.best_at(other)) - price
            bend = change / (other - at) if abs(change) > 1e-9 * abs(price) else 0.0
        return Piece(start, end, at, self.worth.of(found.levels), price, bend)

    def _price(self, found: Solution) -> float:
        return float(-(found.duals @ self.matrix)[-1]) + 0.0

    def _same_limits(self, figure: float, low: float, high: float) -> tuple[float, float]:
        """How far the figure can move while the limits that bind at this one still give the optimum."""
        found, worth, count = self.best_at(figure), self.worth, self._last
        levels, duals, columns = found.levels, found.duals, self._columns(low, high)
        slope = worth.margins(levels)
        terms = np.abs(worth.linear) + np.abs(slope - worth.linear) + np.abs(duals) @ abs(self.matrix)
        sizes = (terms * columns.scale)[terms > 0]
        money = float(np.exp2(np.round(np.log2(sizes).mean()))) if sizes.size else 1.0
        margins = (slope - duals @ self.matrix)[:count]
        activities, margin_limits = _binding(self.activities, margins, 1e-8 * terms[:count], money)
        rows, price_limits = _binding(self.rows, duals, 1e-9 * money / self.rows.scale, money)
        curves = sp.csc_array((count + 1, count + 1)) if worth.quadratic is None else worth.quadratic
        conditions = sp.block_array([[self.matrix, None], [curves[:count], -self.matrix[:, :count].T]])
        linear = worth.linear[:count]
        lp = Lp(
            columns_of(conditions),
            activities.then(columns.take(np.array([count]))).then(price_limits),
            rows.then(Limits(margin_limits.lower - linear, margin_limits.upper - linear, margin_limits.scale)),
        )
        start, end = _reach(lp, count) or (figure, figure)
        return min(start, figure), max(end, figure)

    def _joined(self, pieces: list[Piece]) -> list[Piece]:
        """Where plans tie, other limits may come to bind though the curve goes on as it was."""
        joined = pieces[:1]
        for piece in pieces[1:]:
            last = joined[-1]
            prices = last.price_at(piece.at), piece.price
            if math.isclose(last.bend, piece.bend, rel_tol=1e-7) and math.isclose(*prices, rel_tol=1e-7):
                joined[-1] = replace(last, end=piece.end)
            else:
                joined.append(replace(piece, start=last.end))
        return joined


def _binding(limits: Limits, worths: Floats, rounding: Floats, money: float) -> tuple[Limits, Limits]:
    """The limits with those that have a worth held tight; and the limits on the worths, which keep their signs."""
    lower, upper, scale = limits
    above, below = (worths > rounding) & np.isfinite(upper), (worths < -rounding) & np.isfinite(lower)
    held = Limits(np.where(above, upper, lower), np.where(below, lower, upper), scale)
    least, most = np.where(below | (lower == upper), -np.inf, 0.0), np.where(above | (lower == upper), np.inf, 0.0)
    return held, Limits(least, most, money / scale)


def _reach(lp: Lp, column: int) -> tuple[float, float] | None:
    """The least and the most of a column; None if the LP has no plan."""
    ends = []
    for side in (-1.0, 1.0):
        found = lp.maximize(side * np.eye(1, lp.columns.scale.size, column)[0])
        if found.status == "infeasible":
            return None
        ends.append(float(found.levels[column]) if found.status == "optimal" else side * math.inf)
    return ends[0], ends[1]
