"""Traces the best profit of the undivided firm as one supply moves.

A walk from the present supply takes about one pivot for each breakpoint. Where it cannot start, or its own checks find
that it has strayed, the solvers are asked instead, a few times for each breakpoint.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from firmsim.agents.contradiction import crossed_limits
from firmsim.agents.scaled_firm import ScaledFirm
from firmsim.analysis.right_prices import last_prices
from firmsim.analysis.warm_start import warm_lp
from firmsim.analysis.what_if import item_row, moving_limits, supplies_of, with_supplies
from firmsim.errors import InputError
from firmsim.firm import Firm, Floats
from firmsim.firm.vectors import columns_of
from firmsim.mechanisms.start import negotiate, uninterrupted
from firmsim.solvers import Limits, Lp, NumericalTrouble
from firmsim.solvers.parametric import EndlessProfit, ParametricProgram, Piece
from firmsim.solvers.vertex_walk import VertexWalk

STRAIGHT = 1e-10  # a bend this slight, beside the terms of the profit, is rounding
MANY_DIVISIONS, HINTING_ROUNDS = 100, 60  # from which some rounds of negotiation are the quickest way to a first plan


@dataclass(frozen=True)
class CurvePoint:
    supply: float
    profit: float
    gross: float  # the sum of the magnitudes of the terms of the profit

    def slope_to(self, other: "CurvePoint") -> float:
        return (other.profit - self.profit) / (other.supply - self.supply)

    def along(self, slope: float, supply: float) -> "CurvePoint":
        change = slope * (supply - self.supply)
        return CurvePoint(supply, self.profit + change, self.gross + abs(change))


_Traced = tuple[list[CurvePoint], float | None, float | None]  # and the slope at each end that goes on for ever


class SupplyTracer:
    """The undivided LP with the item's supply as one more activity, the last."""

    def __init__(self, firm: Firm, item: str, watch: Callable[[str], object]) -> None:
        row, scaled = item_row(firm, item), ScaledFirm(firm)
        self.firm, self._watch = firm, watch
        self._watch("solving the undivided firm")
        floor, ceiling = moving_limits(firm, row)
        self.item, self.scale = item, float(scaled.rows.scale[row])
        if contradiction := crossed_limits(with_supplies(firm, {item: 0.0 if floor else math.inf})):
            raise InputError(f"the firm has no plan at any supply of '{item}'. {contradiction}")
        lower, upper = firm.row_lower.copy(), firm.row_upper.copy()
        lower[row], upper[row] = -np.inf if floor else lower[row], np.inf
        moving = Limits(np.array([0.0 if floor else -np.inf]), np.array([0.0 if ceiling else np.inf]), self._unit)
        self.rows = Limits(lower, upper, scaled.rows.scale).then(moving)
        self.activities = scaled.activities
        self.entries = sp.block_array([[firm.matrix, None], [firm.matrix[[row]], sp.csc_array([[-1.0]])]])
        self.matrix = columns_of(self.entries)
        self.profit = firm.sign * firm.objective

    def points(self, low: float, high: float) -> _Traced:
        """Points of a linear firm's curve, with all its corners among them."""
        traced = None
        with suppress(NumericalTrouble):
            traced = self._by_pivots(low, high)
        points, first_slope, last_slope = traced or self._by_chords(low, high)
        return _without_rays(points, first_slope, last_slope), first_slope, last_slope

    def pieces(self, low: float, high: float) -> list[Piece]:
        """The pieces of the curve of a firm with falling demand or rising costs."""
        program, pieces = ParametricProgram(self.entries, self.activities, self.rows, self.firm.worth, self.scale), None
        try:
            with suppress(NumericalTrouble):
                pieces = program.walked_pieces(low, high, self._start(low, high), self._tell)
            pieces = pieces or program.pieces(low, high, self._tell)
        except EndlessProfit:
            raise self._unbounded() from None
        if not pieces:
            raise self._infeasible(low, high)
        return pieces

    def ends_at(self, side: float, supply: float) -> bool:
        """Whether no plan is feasible further on."""
        if np.isinf((self.rows.lower if side > 0 else self.rows.upper)[-1]):  # that way, the limit only eases
            return False
        found = self._lp(-np.inf, np.inf).maximize(np.append(np.zeros(self.profit.size), side))
        return found.status == "optimal" and side * (found.levels[-1] - supply) <= 1e-8 * self.scale

    def _start(self, low: float, high: float) -> float:
        now = supplies_of(self.firm)[self.item]
        return min(max(now if math.isfinite(now) else 0.0, low), high)

    def _tell(self, count: int, supply: float) -> None:
        self._watch(f"{count:,} points of the curve found, now at a supply of {supply:,.6g}")

    def _by_pivots(self, low: float, high: float) -> _Traced | None:
        """Walk from vertex to vertex, down from the present supply and then up. None if that has no best plan."""
        start = self._start(low, high)
        profit, columns = np.append(self.profit, 0.0), self._columns(start, start)
        lp = warm_lp(self.firm, self.entries, columns, self.rows, profit, self._near_prices(start))
        if (found := lp.maximize(profit)).status != "optimal":
            return None
        points, slopes = [self._point(found.levels)], list[float | None]()
        for end in (low, high):
            points.reverse()
            if end == start:
                slopes.append(None)
                continue
            walk = VertexWalk(lp, profit, end)
            for levels in walk:
                if abs(levels[-1] - points[-1].supply) > 1e-9 * self.scale:
                    points.append(self._point(levels))
                    self._tell(len(points), levels[-1])
            if abs(points[-1].supply - end) <= 1e-9 * self.scale:
                points[-1] = replace(points[-1], supply=end)
            slopes.append(walk.endless_price)
        return points, slopes[0], slopes[1]

    def _by_chords(self, low: float, high: float) -> _Traced:
        """Two points of a concave curve either have a straight line between them, or the plan that is best when the
        item can be bought at the slope of that line lies above it (Eisner and Severance). A breakpoint takes two LPs.
        """
        (first, first_slope), (last, last_slope) = (self._end(side, low, high) for side in (-1.0, 1.0))
        return self._between(*sorted([first, last], key=lambda point: point.supply)), first_slope, last_slope

    def _end(self, side: float, low: float, high: float) -> tuple[CurvePoint, float | None]:
        """The last point on one side; or, if the curve goes on for ever, a point of its last piece and the slope."""
        lp = self._lp(low, high)
        found = lp.maximize(np.append(np.zeros(self.profit.size), side))
        if found.status == "infeasible":
            raise self._infeasible(low, high)
        if found.status == "optimal":
            return self._best(self._lp(found.levels[-1], found.levels[-1]), 0.0), None
        growth = Limits.fixed(side * self._unit, self._unit)
        far = self._best(Lp(self.matrix, self.activities.cone().then(growth), self.rows.cone()), 0.0)
        return self._best(lp, far.profit / far.supply), far.profit / far.supply

    def _between(self, first: CurvePoint, last: CurvePoint) -> list[CurvePoint]:
        lp, points, waiting = self._lp(first.supply, last.supply), [first], [last]
        while waiting:
            left, right = points[-1], waiting[-1]
            if right.supply - left.supply <= 1e-9 * self.scale:
                waiting.pop()
                continue
            middle = self._best(lp, left.slope_to(right))
            if left.supply < middle.supply < right.supply and _bends(left, middle, right):
                waiting.append(middle)
            else:
                points.append(waiting.pop())
                self._tell(len(points), right.supply)
        return points

    def _infeasible(self, low: float, high: float) -> InputError:
        return InputError(f"the firm has no feasible plan at any supply of '{self.item}' from {low:g} to {high:g}.")

    def _unbounded(self) -> InputError:
        return InputError(f"the firm is unbounded at every supply of '{self.item}' that it can work with.")

    @property
    def _unit(self) -> np.ndarray:
        return np.array([self.scale])

    def _near_prices(self, supply: float) -> Floats | None:
        firm = self.firm
        if len(firm.members[0]) < MANY_DIVISIONS or any(unit.manager for unit in firm.units):
            return None
        record = uninterrupted(negotiate(with_supplies(firm, {self.item: supply}), max_rounds=HINTING_ROUNDS))
        prices, row = np.zeros(self.rows.scale.size), item_row(firm, self.item)
        prices[firm.item_rows] = last_prices(record)
        prices[-1], prices[row] = prices[row], 0.0
        return prices if record.prices else None

    def _columns(self, low: float, high: float) -> Limits:
        return self.activities.then(Limits(np.array([low]), np.array([high]), self._unit))

    def _lp(self, low: float, high: float) -> Lp:
        return Lp(self.matrix, self._columns(low, high), self.rows)

    def _best(self, lp: Lp, price: float) -> CurvePoint:
        """The best plan if the firm buys its supply at this price."""
        found = lp.maximize(np.append(self.profit, -price))
        if found.status == "unbounded":
            raise self._unbounded()
        if found.status == "infeasible":
            raise NumericalTrouble("HiGHS found no plan where there is one")
        return self._point(found.levels)

    def _point(self, levels: Floats) -> CurvePoint:
        terms = self.profit * levels[:-1]
        return CurvePoint(float(levels[-1]), float(terms.sum()), float(np.abs(terms).sum()))


def _bends(left: CurvePoint, middle: CurvePoint, right: CurvePoint) -> bool:
    straight = left.along(left.slope_to(right), middle.supply)
    return middle.profit - straight.profit > STRAIGHT * (middle.gross + straight.gross)


def _without_rays(points: list[CurvePoint], first_slope: float | None, last_slope: float | None) -> list[CurvePoint]:
    """Without the outer points that lie on a piece which goes on for ever."""
    for slope, outer, inner in ((first_slope, 0, 1), (last_slope, -1, -2)):
        while slope is not None and len(points) > 1:
            straight = points[outer].along(slope, points[inner].supply)
            if straight.profit - points[inner].profit > STRAIGHT * straight.gross:
                break
            del points[outer]
    return points


def corners(points: list[CurvePoint]) -> list[CurvePoint]:
    """Where several plans tie, the solver may have picked one in the middle of a straight piece."""
    kept: list[CurvePoint] = []
    for point in points:
        while len(kept) > 1 and not _bends(kept[-2], kept[-1], point):
            kept.pop()
        kept.append(point)
    return kept
