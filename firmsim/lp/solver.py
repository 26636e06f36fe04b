"""A warm-started LP that is solved in natural units and answers in the firm's."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import highspy
import numpy as np

from firmsim.firm import Floats, Ints
from firmsim.vectors import NO_FLOATS, Vectors

TOLERANCE = 1e-9  # of feasibility and of optimality, in natural units
ROUNDING = 1e-12  # a sum this small beside its terms is 0
FLAT_RAY = 1e-8  # a ray that gains this little, beside the terms of its gain, gains nothing
LARGEST_COST = 2.0**20  # past this, rounding in the duals would exceed the tolerance

_DUAL, _PRIMAL = 1, 4
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
    "large_matrix_value": math.inf,
}
_LOOSER = {"simplex_scale_strategy": 2, "primal_feasibility_tolerance": 1e-7, "dual_feasibility_tolerance": 1e-7}
# What to try, each from a cold start, when a run ends without an answer.
_RETRIES: tuple[dict[str, Any], ...] = (
    {"simplex_strategy": _DUAL, "simplex_scale_strategy": 2},
    {"simplex_strategy": _PRIMAL, "simplex_scale_strategy": 2},
    {"simplex_strategy": _DUAL, **_LOOSER},
    {"simplex_strategy": _PRIMAL, **_LOOSER},
    {"solver": "ipm", "presolve": "on", **_LOOSER},
)
Status = Literal["optimal", "unbounded", "infeasible"]
_STATUS: dict[Any, Status] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
}


class NumericalTrouble(Exception):
    """HiGHS could not settle an LP."""


class Limits(NamedTuple):
    """The limits of some rows or columns, and the size of a natural unit of each."""

    lower: Floats
    upper: Floats
    scale: Floats

    @classmethod
    def nonnegative(cls, scale: Floats) -> "Limits":
        return cls(np.zeros(scale.size), np.full(scale.size, np.inf), scale)

    @classmethod
    def fixed(cls, values: Floats, scale: Floats | None = None) -> "Limits":
        return cls(values, values, np.ones(values.size) if scale is None else scale)

    def take(self, places: Ints) -> "Limits":
        return Limits(self.lower[places], self.upper[places], self.scale[places])

    def then(self, other: "Limits") -> "Limits":
        return Limits(*map(np.concatenate, zip(self, other, strict=True)))

    def cone(self, reach: float = np.inf) -> "Limits":
        """The limits on a direction of growth, cut off at `reach` natural units."""
        far = reach * self.scale
        return Limits(np.where(np.isinf(self.lower), -far, 0.0), np.where(np.isinf(self.upper), far, 0.0), self.scale)


@dataclass(slots=True)
class Solution:
    """`levels` is the best point or, when unbounded, a gainful ray. `duals` is d(profit) / d(limit) of each row."""

    status: Status
    levels: Floats = field(default_factory=lambda: NO_FLOATS)
    duals: Floats = field(default_factory=lambda: NO_FLOATS)


class Lp:
    """Maximize `profit @ x` for one profit after another, with `matrix @ x` within `rows` and x within `columns`."""

    def __init__(self, matrix: Vectors, columns: Limits, rows: Limits, *, duals: bool = False) -> None:
        self.matrix, self.columns, self.rows = matrix, columns, rows
        self._duals = duals
        self._feasible = False
        self._highs = highspy.Highs()
        self._set(_OPTIONS | {"simplex_strategy": _DUAL})
        values, self._size = self._scaled(matrix, columns)
        count = len(matrix)
        self._check(
            self._highs.passModel(
                *(count, rows.scale.size, values.size, highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0),
                *(np.zeros(count), columns.lower / columns.scale, columns.upper / columns.scale),
                *(rows.lower / rows.scale, rows.upper / rows.scale),
                *(matrix.start, matrix.index, values, np.zeros(count, dtype=np.int32)),
            )
        )

    def add_columns(self, matrix: Vectors, columns: Limits) -> None:
        values, size = self._scaled(matrix, columns)
        bounds = columns.lower / columns.scale, columns.upper / columns.scale
        entries = values.size, matrix.start[:-1], matrix.index, values
        self._check(self._highs.addCols(len(matrix), np.zeros(len(matrix)), *bounds, *entries))
        self.matrix, self.columns = self.matrix.then(matrix), self.columns.then(columns)
        self._size = np.concatenate([self._size, size])

    def delete_columns(self, places: Ints) -> None:
        """`places` is sorted. The basis stays if they are not in it."""
        self._check(self._highs.deleteCols(places.size, places))
        kept = np.delete(np.arange(len(self.matrix)), places)
        self.matrix, self.columns, self._size = self.matrix.take(kept), self.columns.take(kept), self._size[kept]

    def set_upper(self, places: Ints, upper: Floats) -> None:
        lower, _, scale = self.columns.take(places)
        self._check(self._highs.changeColsBounds(places.size, places, lower / scale, upper / scale))
        self.columns = self.columns._replace(upper=self.columns.upper.copy())
        self.columns.upper[places] = upper

    def maximize(self, profit: Floats, gross: Floats | None = None) -> Solution:
        """`gross` is the sum of the magnitudes of the terms that each profit was computed from."""
        if not profit.size:  # HiGHS would call the model empty, whatever its rows say
            feasible = (self.rows.lower <= 0).all() and (self.rows.upper >= 0).all()
            return Solution("optimal" if feasible else "infeasible", NO_FLOATS, np.zeros(self.rows.scale.size))
        scale = self.columns.scale
        gross = (np.abs(profit) if gross is None else gross) * scale
        profit = profit * scale
        profit[np.abs(profit) <= ROUNDING * gross] = 0.0
        money = self._money(gross)
        for attempt in range(30):
            status = self._run(-profit / money)
            if status != "unbounded":
                return self._optimum(money) if status == "optimal" else Solution(status)
            ray = self._ray(profit / money)
            reach = np.abs(ray) @ gross
            if profit @ ray > FLAT_RAY * reach:
                return Solution(status, ray * scale)
            # The ray owes its gain to rounding. Tilt the profit just against it, and look for the best point again.
            tilt = max(profit @ ray, 0.0) + 2.0**attempt * max(ROUNDING * reach, 1e-3 * TOLERANCE * money)
            profit = profit - tilt * np.sign(ray) * gross / (reach or 1.0)
        raise NumericalTrouble("HiGHS found an LP unbounded, but no direction in which it gains")

    def _scaled(self, matrix: Vectors, columns: Limits) -> tuple[Floats, Floats]:
        values = matrix.value * columns.scale.repeat(matrix.counts) / self.rows.scale[matrix.index]
        return values, np.maximum(matrix.reduce(np.maximum, np.abs(values)), 1.0)

    def _money(self, gross: Floats) -> float:
        """The natural unit of profit: what a typical column earns for one unit of its largest entry."""
        typical = (gross / self._size)[gross > 0]
        if not typical.size:
            return 1.0
        typical.partition(typical.size // 2)
        return 2.0 ** math.floor(math.log2(max(typical[typical.size // 2], gross.max() / LARGEST_COST)))

    def _run(self, cost: Floats) -> Status:
        highs = self._highs
        self._check(highs.changeColsCost(cost.size, np.arange(cost.size, dtype=np.int32), cost))
        highs.run()
        status = self._status()
        for options in ({}, *_RETRIES):
            if status:
                break
            if options:
                highs.clearSolver()
            self._set(options)
            highs.run()
            status = self._status()
            self._set(_OPTIONS | {"simplex_strategy": _PRIMAL})
        if not status:
            raise NumericalTrouble(f"HiGHS ended an LP with '{highs.modelStatusToString(highs.getModelStatus())}'")
        if status != "infeasible" and not self._feasible:  # new profits and new columns leave a basis feasible
            self._feasible = True
            self._set({"simplex_strategy": _PRIMAL})
        return status

    def _status(self) -> Status | None:
        status = _STATUS.get(self._highs.getModelStatus())
        return None if status == "infeasible" and self._feasible else status

    def _optimum(self, money: float) -> Solution:
        found = self._highs.getSolution()
        levels = np.fromiter(found.col_value, float, self._size.size)
        levels[np.abs(levels) * self._size < ROUNDING] = 0.0
        levels = np.minimum(np.maximum(levels * self.columns.scale, self.columns.lower), self.columns.upper)
        if not self._duals:
            return Solution("optimal", levels)
        duals = -np.array(found.row_dual)
        wrong_sign = np.isinf(np.where(duals > 0, self.rows.upper, self.rows.lower))
        duals[wrong_sign | (np.abs(duals) < ROUNDING)] = 0.0
        return Solution("optimal", levels, duals * money / self.rows.scale)

    def _ray(self, profit: Floats) -> Floats:
        """A gainful direction, in natural units. HiGHS gives none for some LPs, such as those with no rows."""
        _, found, ray = self._highs.getPrimalRay()
        if not (found and profit @ ray > 0 and self._recedes(ray)):
            cone = Lp(self.matrix, self.columns.cone(1.0), self.rows.cone())
            ray = cone.maximize(profit / self.columns.scale).levels / self.columns.scale
        ray = np.array(ray) / (np.abs(ray).max() or 1.0)
        ray[np.abs(ray) * self._size < ROUNDING] = 0.0
        limits = self.columns.cone()
        return np.clip(ray, limits.lower, limits.upper)

    def _recedes(self, ray: Floats) -> bool:
        levels = ray * self.columns.scale / np.abs(ray).max()
        totals = self.matrix.combine(levels, self.rows.scale.size)
        return all(
            (np.maximum(limits.lower - amounts, amounts - limits.upper) <= TOLERANCE * limits.scale).all()
            for limits, amounts in ((self.columns.cone(), levels), (self.rows.cone(), totals))
        )

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self._check(self._highs.setOptionValue(name, value))

    @staticmethod
    def _check(status: Any) -> None:
        if status == highspy.HighsStatus.kError:
            raise NumericalTrouble("HiGHS refused the figures of an LP as too large or too small")
