"""The coordinator's restricted master: the exact LP that mixes the offers on file, (15) to (17) and (41)."""

from dataclasses import dataclass

import numpy as np

from firmsim.agents.messages import Announcement
from firmsim.agents.unit_problem import UnitProblem
from firmsim.firm import Floats, Ints
from firmsim.firm.vectors import NO_FLOATS, NO_INTS, Vectors, sum_by
from firmsim.record.history import Flags, Mix
from firmsim.solvers import Limits, Lp, NumericalTrouble, Solution

RAY = -1  # in place of a convexity row, since a ray has none
COMPARABLE = 2.0**12  # shortfalls of items whose natural units differ less than this are simply added up
FAR = 2.0**8  # natural units
MET = 1e-9  # a shortfall of this many natural units is none
NEARLY_MET = 1e-7  # and one of this many, which no offer can lessen, is rounding


@dataclass(frozen=True, eq=False)
class MasterColumns:
    """Offers as the master sees them. A column is one offer, or the sum of several."""

    row: Ints  # the convexity row of each
    profit: Floats
    scale: Floats  # the weight that makes one natural unit
    bills: Vectors  # over all of the firm's items
    offers: Vectors  # the numbers of the offers in each

    def __len__(self) -> int:
        return self.row.size

    def take(self, places: Ints) -> "MasterColumns":
        numbers = self.row[places], self.profit[places], self.scale[places]
        return MasterColumns(*numbers, self.bills.take(places), self.offers.take(places))

    def then(self, other: "MasterColumns") -> "MasterColumns":
        row, profit = np.concatenate([self.row, other.row]), np.concatenate([self.profit, other.profit])
        scale = np.concatenate([self.scale, other.scale])
        return MasterColumns(row, profit, scale, self.bills.then(other.bills), self.offers.then(other.offers))

    def worth(self, prices: Floats, weight: float) -> tuple[Floats, Floats]:
        return worth(self.profit, self.bills, prices, weight)


def worth(profit: Floats, bills: Vectors, prices: Floats, weight: float) -> tuple[Floats, Floats]:
    """Profit less the bill at these prices, and the sum of the magnitudes of the terms."""
    charge, gross = bills.dot(prices)
    return weight * profit - charge, weight * np.abs(profit) + gross


@dataclass(frozen=True, eq=False)
class PriceQuote:
    """Prices for the coordinator's items, with their share of the bound.

    No plan earns more than `own_worth` plus what the members can earn at these prices. `own_worth` is the worth of the
    supplies and of the coordinator's own activities.
    """

    prices: Floats
    own_worth: float
    profit_weight: float


@dataclass(frozen=True, eq=False)
class MasterSolution:
    """An optimum of the master, or with no `quote` a mix of rays that gains without limit."""

    mix: Mix
    value: float
    gross: float  # the sum of the magnitudes of the terms of the value
    trades: Floats  # how much of each item came from outside: the shortfall, or what steadied prices bought
    quote: PriceQuote | None
    other_prices: Floats  # of the rows that are no items, if the LP has any


class Master:
    """Columns: the unit's own activities, one that buys and one that sells each item, then the offers on file.

    Buying and selling are the first phase's artificial variables, and are shut once the mix is feasible.
    A second LP with the same columns keeps them open at stated prices, which confines its duals to a box.
    """

    def __init__(self, problem: UnitProblem, item_count: int, convexity_rows: int) -> None:
        self.problem, self.convexity_rows = problem, convexity_rows
        self.columns = MasterColumns(NO_INTS, NO_FLOATS, NO_FLOATS, Vectors.of(), Vectors.of())
        self.feasible = False
        # Or the first phase might meet a row by a vast weight on what is only rounding in an offer's bill.
        self.coarse = True
        self.outer = np.zeros(item_count)  # the prices from the levels above
        self.weight = 1.0  # and the weight of profit there
        self.price_level, self.outer_round = 0.0, 0
        self.scale = scale = problem.rows.scale[: problem.row_items.size]  # the natural unit of each item
        self._row = np.full(item_count, -1, dtype=np.int32)
        self._row[problem.row_items] = np.arange(scale.size)
        self._trades = problem.worth.linear.size + np.arange(2 * scale.size)
        self._first_offer = problem.worth.linear.size + 2 * scale.size
        comparable = scale.max(initial=0) <= COMPARABLE * scale.min(initial=np.inf)
        self._penalty = np.tile(np.ones(scale.size) if comparable else scale.min() / scale, 2)
        self._exact = self._new_lp()
        self._boxed: Lp | None = None

    def follow(self, announcement: Announcement) -> None:
        """Count the prices from the level above in every profit, (51) to (53)."""
        self.outer, self.price_level = announcement.prices.array, announcement.prices.level
        self.weight, self.outer_round = announcement.profit_weight, announcement.round

    def add(self, columns: MasterColumns) -> None:
        if columns.row.size:
            entries = self.entries(columns)
            for lp in self._lps:
                lp.add_columns(*entries)
            self.columns = self.columns.then(columns)

    def drop(self, unwanted: Flags) -> None:
        for lp in self._lps:
            lp.delete_columns(self._first_offer + unwanted.nonzero()[0])
        self.columns = self.columns.take((~unwanted).nonzero()[0])

    def solve(self) -> MasterSolution:
        """The best mix or, while none is feasible, the one that falls least short."""
        if not self.feasible:
            profit = np.zeros(len(self._exact.matrix))
            profit[self._trades] = -self._penalty
            solved = self._read(self._exact.maximize(profit, coarse=self.coarse), profit, np.abs(profit), 0.0)
            if not self.tolerate(solved, MET):
                return solved
        try:
            return self._priced(self._exact, np.zeros(self._trades.size))
        except NumericalTrouble:  # a mix that only just meets its rows can be lost to rounding
            self._exact.set_upper(self._trades, NEARLY_MET * np.tile(self.scale, 2))
            return self._priced(self._exact, np.zeros(self._trades.size))

    def any_mix(self) -> MasterSolution:
        """A feasible mix whatever it earns or, while there is none, the one that falls least short."""
        weight, level, self.weight, self.price_level = self.weight, self.price_level, 0.0, 0.0
        try:
            return self.solve()
        finally:
            self.weight, self.price_level = weight, level

    def tolerate(self, solved: MasterSolution, tolerance: float) -> bool:
        """End the first phase if the shortfalls are within the tolerance."""
        if np.count_nonzero(self.falls_short(solved, tolerance)):
            return False
        self._exact.set_upper(self._trades, np.maximum(np.concatenate([solved.trades, -solved.trades]), 0.0))
        self.feasible = True
        return True

    def falls_short(self, solved: MasterSolution, tolerance: float) -> Flags:
        return np.abs(solved.trades) > tolerance * self.scale

    def solve_within(self, low: Floats, high: Floats) -> MasterSolution:
        """The best mix if each item could also be sold at `low` and bought at `high`."""
        if self._boxed is None:
            self._boxed = self._new_lp()
            self._boxed.add_columns(*self.entries(self.columns))
        return self._priced(self._boxed, np.concatenate([-high, low]))

    def prices_with(self, quote: PriceQuote) -> Floats:
        """The prices of all of the firm's items, as the members hear them."""
        prices = self.outer.copy()
        prices[self.problem.row_items] = quote.prices
        return prices

    def hurdles(self, value: Floats) -> Floats:
        """For each convexity row, the greatest `value` among its plans on file."""
        best = np.full(self.convexity_rows + 1, -np.inf)
        np.maximum.at(best, self.columns.row, value)
        return best[:RAY]

    def own_bills(self, columns: MasterColumns) -> Vectors:
        """Their amounts of the coordinator's own items."""
        return columns.bills.renumbered(self._row)

    def entries(self, columns: MasterColumns) -> tuple[Vectors, Limits]:
        """The columns in the master's rows.

        A far-off plan, such as a limit of 1e9 that binds allows, gets a tiny weight. So its weight is
        measured in a small unit. The convexity row keeps a plan's weight to 1; the limit of 2 only marks it as no ray.
        """
        rows, plan = self.problem.rows, columns.row != RAY
        own = self.own_bills(columns)
        size = own.reduce(np.maximum, np.abs(own.value) / rows.scale[own.index]) * columns.scale
        scale = columns.scale / np.exp2(np.floor(np.log2(np.maximum(size / FAR, 1.0))))
        convexity = Vectors.singles(rows.scale.size + columns.row).where(plan)
        return own.beside(convexity), Limits(np.zeros(plan.size), np.where(plan, 2.0, np.inf), scale)

    @property
    def rows(self) -> Limits:
        return self.problem.rows.then(Limits.fixed(np.ones(self.convexity_rows)))

    def mix_of(self, columns: MasterColumns, weights: Floats, levels: Floats) -> Mix:
        used = weights.nonzero()[0]
        parts = columns.offers.take(used)
        totals = sum_by(parts.index, weights[used].repeat(parts.counts), 0)
        offers = totals.nonzero()[0]
        return Mix(offers, totals[offers], levels)

    @property
    def _lps(self) -> list[Lp]:
        return [lp for lp in (self._exact, self._boxed) if lp]

    def _new_lp(self) -> Lp:
        problem, rows = self.problem, np.arange(self.scale.size)
        matrix = problem.own.then(Vectors.singles(rows, -1.0)).then(Vectors.singles(rows))
        columns = problem.activities.then(Limits.nonnegative(np.tile(self.scale, 2)))
        return Lp(matrix, columns, self.rows)

    def _priced(self, lp: Lp, trades: Floats) -> MasterSolution:
        profit = np.concatenate([self.weight * self.problem.worth.linear, trades, self.weight * self.columns.profit])
        gross = np.abs(profit)
        if self.price_level:  # there are prices from above
            own, offered = self.problem.bills.dot(self.outer), self.columns.bills.dot(self.outer)
            charges = np.concatenate([own, np.zeros((2, trades.size)), offered], axis=1)
            profit, gross = profit - charges[0], gross + charges[1]
        return self._read(lp.maximize(profit, gross, self.price_level), profit, gross, self.weight)

    def _read(self, found: Solution, profit: Floats, gross: Floats, weight: float) -> MasterSolution:
        if found.status == "infeasible":
            raise NumericalTrouble("HiGHS found no mix of offers where there is one")
        levels, items, rows = found.levels, self.scale.size, self.problem.rows.scale.size
        value = float(profit @ levels)
        mix = self.mix_of(self.columns, levels[self._first_offer :], levels[: self.problem.worth.linear.size].copy())
        bought, sold = levels[self._trades].reshape(2, items)
        duals, bounded = found.duals, found.status == "optimal"
        quote = PriceQuote(duals[:items], value - float(duals[rows:].sum()), weight) if bounded else None
        return MasterSolution(mix, value, float(gross @ np.abs(levels)), bought - sold, quote, duals[items:rows])
