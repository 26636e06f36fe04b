"""A warm-started LP that is solved in natural units and answers in the firm's."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Literal, cast

import highspy
import numpy as np

from firmsim.firm import Floats, Ints
from firmsim.firm.vectors import NO_FLOATS, Vectors
from firmsim.solvers.interruption import interruptibly
from firmsim.solvers.lp_limits import Limits

TOLERANCE = 1e-9  # of feasibility and of optimality, in natural units
ROUNDING = 1e-12  # a sum this small beside its terms is 0
FLAT_RAY = 1e-10  # a ray that gains this little, beside the terms of its gain, gains nothing
FAINT_RAY = 1e-6  # one that gains this little is offered only once
COARSE = 2.0**7  # times the tolerance
MOST_TILTS = 60
MOST_PIVOTS = 100  # for each row and column; HiGHS can go round in a circle for ever, and is then tried in another way
LONG = 2e6  # entries times rows; a smaller LP takes a fraction of a second
HUGE = 4000  # rows and columns
SMALLEST_COST = 2.0**-12
LARGEST_COST = 2.0**20  # past this, rounding in the duals would exceed the tolerance

_DUAL, _PRIMAL = 1, 4
_PERTURBATION = "primal_simplex_bound_perturbation_multiplier"  # guards against circles, at the cost of more pivots
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "time_limit": math.inf,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
    "large_matrix_value": math.inf,
    _PERTURBATION: 1.0,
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


@dataclass
class Solution:
    """`levels` is the best point or, when unbounded, a gainful ray of one natural unit."""

    status: Status
    levels: Floats = field(default_factory=lambda: NO_FLOATS)
    read_duals: Callable[[], Floats] = lambda: NO_FLOATS
    headroom: float = 0.0  # the best point may earn up to this much more

    @cached_property
    def duals(self) -> Floats:
        """d(profit) / d(limit) of each row. Most callers never ask."""
        return self.read_duals()


class Lp:
    """Maximize `profit @ x` for one profit after another, with `matrix @ x` within `rows` and x within `columns`."""

    def __init__(self, matrix: Vectors, columns: Limits, rows: Limits) -> None:
        self.matrix, self.columns, self.rows = matrix, columns, rows
        self._feasible = False
        self._huge = len(matrix) + rows.scale.size > HUGE
        self._cold_pivots: int | None = None
        self._cost = np.zeros(len(matrix))  # as HiGHS has it
        self._cone: Lp | None = None
        self._rays: set[bytes] = set()  # the columns in each ray that it has returned
        self._highs = cast(Any, highspy.Highs())  # its stubs refuse the integer arrays that it takes
        starts_feasible = not (columns.lower.any() or (rows.lower >= 0).any() or (rows.upper < 0).any())
        self._set(_OPTIONS | {"simplex_strategy": _PRIMAL if starts_feasible else _DUAL})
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
        self._size, self._cone = np.concatenate([self._size, size]), None
        self._cost = np.pad(self._cost, (0, size.size))

    def delete_columns(self, places: Ints) -> None:
        """`places` is sorted. The basis stays if they are not in it."""
        self._check(self._highs.deleteCols(places.size, places))
        kept = np.delete(np.arange(len(self.matrix)), places)
        self.matrix, self.columns, self._size = self.matrix.take(kept), self.columns.take(kept), self._size[kept]
        self._cost, self._cone = self._cost[kept], None

    def set_upper(self, places: Ints, upper: Floats) -> None:
        lower, _, scale = self.columns.take(places)
        self._check(self._highs.changeColsBounds(places.size, places, lower / scale, upper / scale))
        self.columns = self.columns._replace(upper=self.columns.upper.copy())
        self.columns.upper[places] = upper
        self._cone = None

    def maximize(
        self, profit: Floats, gross: Floats | None = None, price_level: float = 0.0, *, coarse: bool = False
    ) -> Solution:
        """`gross` is the sum of the magnitudes of the terms that each profit was computed from. `price_level` is the
        greatest worth of a natural unit of an item, at the prices that they were computed from. With `coarse`, gains
        as small as the rounding of a typed figure are not pursued."""
        if not profit.size:  # HiGHS would call the model empty, whatever its rows say
            feasible = (self.rows.lower <= 0).all() and (self.rows.upper >= 0).all()
            return Solution("optimal" if feasible else "infeasible", NO_FLOATS, np.zeros(self.rows.scale.size).copy)
        scale = self.columns.scale
        gross = (np.abs(profit) if gross is None else gross) * scale
        profit = profit * scale
        profit[np.abs(profit) <= ROUNDING * gross] = 0.0
        money = self._money(gross) * (COARSE if coarse else 1.0)
        profit, gross = profit / money, gross / money
        status = self._run(-profit)
        if status == "unbounded":
            return self._ray_or_optimum(profit, gross, money, price_level / money)
        return Solution(status) if status == "infeasible" else self._optimum(money)

    def _ray_or_optimum(self, profit: Floats, gross: Floats, money: float, price_level: float) -> Solution:
        """A ray that truly gains. For one that owes its gain to rounding, tilt the profit just against it, be less
        strict about others of its kind, and look for the best point again."""
        weights = gross + 1.0
        tolerance = TOLERANCE
        for _ in range(MOST_TILTS):
            ray = self._ray(profit)
            if ray is None:  # HiGHS was wrong, or took rounding for a gain
                self._highs.clearSolver()
                tolerance *= 10
                if tolerance > max(FAINT_RAY, TOLERANCE * gross.max()):
                    break
            else:
                gain, reach, support = float(profit @ ray), float(np.abs(ray) @ weights), ray.nonzero()[0].tobytes()
                # A coordinator that has a faint ray on file and still leaves it gainful holds its gain for rounding.
                declined = support in self._rays and gain <= max(FAINT_RAY * reach, TOLERANCE * price_level)
                if gain > FLAT_RAY * reach and not declined:
                    self._rays.add(support)
                    return Solution("unbounded", ray * self.columns.scale)
                profit = profit - (gain / reach + ROUNDING) * np.sign(ray) * weights
                tolerance = max(2 * gain, min(2 * tolerance, FAINT_RAY), tolerance)
            options = {"dual_feasibility_tolerance": tolerance, "simplex_strategy": _DUAL if ray is None else _PRIMAL}
            if self._run(-profit, options) == "optimal":
                return self._optimum(money)
        for retry in _RETRIES:
            self._highs.clearSolver()
            if self._try(retry) == "optimal":
                return self._optimum(money)
        raise NumericalTrouble("HiGHS found an LP unbounded, but no direction in which it gains")

    def _scaled(self, matrix: Vectors, columns: Limits) -> tuple[Floats, Floats]:
        values = matrix.value * columns.scale.repeat(matrix.counts) / self.rows.scale[matrix.index]
        return values, np.maximum(matrix.reduce(np.maximum, np.abs(values)), 1.0)

    def _money(self, gross: Floats) -> float:
        """The natural unit of profit: what a typical column earns for one unit of its largest entry, or less where
        that would lose sight of the smallest."""
        largest = gross[gross.argmax()]
        earnings = (gross / self._size)[gross > 0.1 * ROUNDING * largest]
        if not earnings.size:
            return 1.0
        earnings.sort()
        wanted = min(earnings[earnings.size // 2], earnings[0] / SMALLEST_COST)
        return 2.0 ** math.floor(math.log2(max(wanted, largest / LARGEST_COST)))

    def _run(self, cost: Floats, options: dict[str, Any] | None = None) -> Status:
        highs = self._highs
        changed, self._cost = (cost != self._cost).nonzero()[0].astype(np.int32), cost
        if changed.size:
            self._check(highs.changeColsCost(changed.size, changed, cost[changed]))
        elif self._feasible and _STATUS.get(highs.getModelStatus()) == "optimal":  # a change to the LP resets this
            return "optimal"
        status = self._warm_or_cold() if self._huge and not options else None
        status = status or self._try(options) or self._try(options)  # a second run often settles what was left open
        for retry in _RETRIES:
            if status:
                break
            highs.clearSolver()
            status = self._try(retry)
        if not status:
            raise NumericalTrouble(f"HiGHS ended an LP with '{highs.modelStatusToString(highs.getModelStatus())}'")
        if status != "infeasible" and not self._feasible:  # new profits and new columns leave a basis feasible
            self._feasible = True
            self._set({"simplex_strategy": _PRIMAL})
        return status

    def _warm_or_cold(self) -> Status | None:
        """Go on from the last basis, but for no more pivots than a cold start took. That has the help of presolve."""
        if self._cold_pivots is not None:
            most = self._cold_pivots + self.rows.scale.size // 16
            if status := self._try({"simplex_iteration_limit": most, _PERTURBATION: 0.0}):
                return status
            self._highs.clearSolver()
        status = self._try({"presolve": "on", "simplex_strategy": _DUAL})
        self._cold_pivots = self._highs.getInfo().simplex_iteration_count
        return status if status == "optimal" else None

    def _try(self, options: dict[str, Any] | None) -> Status | None:
        long = self.matrix.value.size * self.rows.scale.size > LONG
        self._set({"simplex_iteration_limit": MOST_PIVOTS * (len(self.matrix) + self.rows.scale.size + 20)})
        if options:
            self._set(options)
        interruptibly(self._run_alone, lambda: self._highs.setOptionValue("time_limit", 0.0), may_be_long=long)
        status = _STATUS.get(self._highs.getModelStatus())
        if options:
            self._set(_OPTIONS | {"simplex_strategy": _PRIMAL})
        return None if status == "infeasible" and self._feasible else status

    def _run_alone(self) -> None:
        """A run leaves a scheduler in its thread. That would refuse a user's own run with other `threads`, or ours
        after theirs, and can hang Windows when the thread ends."""
        highspy.Highs.resetThreadScheduler(False)
        try:
            self._highs.run()
        finally:
            highspy.Highs.resetThreadScheduler(False)

    def _optimum(self, money: float) -> Solution:
        found = self._highs.getSolution()
        levels = np.fromiter(found.col_value, float, self._size.size)
        levels[np.abs(levels) * self._size < ROUNDING] = 0.0
        levels = np.minimum(np.maximum(levels * self.columns.scale, self.columns.lower), self.columns.upper)
        return Solution("optimal", levels, partial(self._duals, found, money))

    def _duals(self, found: Any, money: float) -> Floats:
        duals = -np.array(found.row_dual)
        wrong_sign = np.isinf(np.where(duals > 0, self.rows.upper, self.rows.lower))
        duals[wrong_sign | (np.abs(duals) < ROUNDING)] = 0.0
        return duals * money / self.rows.scale

    def _ray(self, profit: Floats) -> Floats | None:
        """The direction that gains most for its length, in natural units, if any gains.

        HiGHS's own ray is the first that it meets, which tells a coordinator less and makes for many more rounds.
        It also gives none for an LP with no rows, and now and then a false one.
        """
        box = self.columns.cone(1.0)
        if self._cone is None:
            length = (np.sign(box.upper) + np.sign(box.lower)) / box.scale  # a free column is held by the box alone
            last_row = Vectors(np.arange(profit.size + 1), np.full(profit.size, self.rows.scale.size), length)
            rows = self.rows.cone().then(Limits(np.array([-np.inf]), np.ones(1), np.ones(1)))
            self._cone = Lp(self.matrix.beside(last_row.where(length != 0)), box, rows)
        best = self._cone.maximize(profit / box.scale)
        ray: Floats = best.levels / box.scale
        if best.status != "optimal" or np.abs(ray).max() < FAINT_RAY or profit @ ray <= 0:
            return None
        return ray / np.abs(ray).max()

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self._check(self._highs.setOptionValue(name, value))

    @staticmethod
    def _check(status: Any) -> None:
        if status == highspy.HighsStatus.kError:
            raise NumericalTrouble("HiGHS refused the figures of an LP as too large or too small")
