"""How far each final price is pinned down."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from firmsim.agents.scaled_firm import ScaledFirm
from firmsim.agents.subtree_lp import money_unit
from firmsim.analysis.fractions_only import refuse_whole_numbers
from firmsim.analysis.right_prices import last_prices
from firmsim.analysis.table_labels import labelled
from firmsim.analysis.warm_start import warm_lp
from firmsim.analysis.what_if import item_row
from firmsim.errors import InputError
from firmsim.firm import Firm, Floats, Ints
from firmsim.mechanisms.mechanism import Source, as_firm
from firmsim.mechanisms.start import negotiate
from firmsim.record import Record
from firmsim.record.history import Flags
from firmsim.solvers import Limits, NumericalTrouble
from firmsim.solvers.basis_lp import BASIC, BasisFactors, BasisLp
from firmsim.solvers.parametric import solver_of

TIGHT = 1e-8  # a plan this near to a limit, beside its terms and its natural unit, is at that limit
SAME = 1e-7  # prices this near to each other are one
STILL = 1e-11  # a level that changes this little, in natural units, stays where it is


def check_has_ranges(firm: Firm, items: Iterable[str] = ()) -> None:
    refuse_whole_numbers(firm, "ranges of right prices", "its profit jumps, and often no price is right")
    for item in items:
        item_row(firm, item)


def price_ranges(
    source: Record | Source, items: str | Iterable[str] | None = None, *, watch: Callable[[str], object] | None = None
) -> pd.DataFrame:
    """Each shared item's final `price`, the `low` and `high` ends of all right prices, and whether it is `unique`.

    `low` is what one more unit would gain, and `high` what one less would lose; an infinite one means that no plan
    would be feasible. Each range is an item's own: the ends of several need not be right together.

    An item with both a supply and a floor has the figures of its supply, as on its profit curve. If a floor binds,
    the column `floor_price` has the final price of that floor, which is negative.

    `items` names the only ones wanted. `watch` is called now and then with a line that tells how far the work is.

    >>> price_ranges("steelco")[["low", "high", "unique"]].round(9).values.tolist()
    [[5.0, 12.0, False]]
    """
    firm = source.firm if isinstance(source, Record) else as_firm(source)
    check_has_ranges(firm)
    names = list(firm.items if items is None else [items] if isinstance(items, str) else dict.fromkeys(items))
    rows = firm.item_rows if items is None else np.array([item_row(firm, name) for name in names], dtype=int)
    record = source if isinstance(source, Record) else negotiate(firm)
    if record.status != "optimal":
        raise InputError(f"only an optimum has right prices, and this run is {record.status}. {record.message}")
    if functions := record.settings.get("functions"):
        raise InputError(f"ranges need every division's books, and a function answered for '{functions[0]}'.")
    prices = np.zeros(firm.row_lower.size)
    prices[firm.item_rows] = last_prices(record)
    try:
        low, high, unit = _ends(firm, prices, rows, watch or (lambda _: None))
    except NumericalTrouble as trouble:
        raise InputError(f"the ranges of the prices could not be found: {trouble}.") from trouble
    prices, lower, upper = prices[rows], firm.row_lower[rows], firm.row_upper[rows]
    least = np.where((lower < upper) & np.isfinite(upper - lower), 0.0, -np.inf)  # a supply is never a burden
    low, high, on_floor = np.maximum(low, least), np.maximum(high, least), prices < least - 1e-11 * unit
    unique = np.isfinite(high - low) & (high - low <= SAME * (np.abs(low) + np.abs(high) + 1e-2 * unit))
    columns = {"item": names, "price": np.maximum(prices, least), "low": low, "high": high, "unique": unique}
    table = pd.DataFrame(columns | ({"floor_price": np.where(on_floor, prices, np.nan)} if on_floor.any() else {}))
    return labelled(table, firm)


def _ends(firm: Firm, near: Floats, rows: Ints, watch: Callable[[str], object]) -> tuple[Floats, Floats, Floats]:
    """The ends are what the best change of one best plan gains from one unit more of a row, and loses by one less.

    A small change must heed only the limits that the plan reaches. Mostly the plan's own basis can make it.
    """
    watch("solving the undivided firm")
    scaled = ScaledFirm(firm)
    lp, profit = _changes(scaled, near)
    found = lp.maximize(profit)
    if found.status != "optimal":
        raise NumericalTrouble("HiGHS found no prices where there are some")
    ends, tight = np.tile(found.duals[rows], (2, 1)), lp.rows
    doubtful = np.argwhere(_blocked(lp, rows).T).tolist()
    for done, (place, end) in enumerate(doubtful):
        watch(f"{done:,} of {len(doubtful):,} ends of ranges found")
        row, side = rows[[place]], (1.0, -1.0)[end]
        lp.set_rows(row, *(limit[row] + side * tight.scale[row] for limit in tight[:2]))
        moved = lp.maximize(profit)
        if moved.status == "unbounded":
            raise NumericalTrouble("HiGHS found no prices where there are some")
        ends[end, place] = moved.duals[rows[place]] if moved.status == "optimal" else -side * np.inf
        lp.set_rows(row, tight.lower[row], tight.upper[row])
    unit = money_unit(scaled) / scaled.rows.scale[rows]
    ends[np.abs(ends) < 1e-11 * unit] = 0.0
    return ends[0], ends[1], unit


def _changes(scaled: ScaledFirm, near: Floats) -> tuple[BasisLp, Floats]:
    """The LP of the small changes to one best plan, and what each earns. No change gains, even by rounding."""
    firm, matrix, profit = scaled.firm, scaled.firm.matrix, scaled.firm.worth.linear
    linear = firm.quadratic is None
    whole = (
        warm_lp(firm, matrix, scaled.activities, scaled.rows, profit, near)
        if linear
        else solver_of(matrix, scaled.activities, scaled.rows, firm.worth)
    )
    found = whole.maximize(profit)
    if found.status != "optimal":
        raise NumericalTrouble(f"the undivided firm is {found.status}")
    levels, profit = found.levels, firm.worth.margins(found.levels)  # with curves, all best plans have the same margins
    rounding = 1e-15 * np.abs(levels / scaled.activities.scale).max(initial=0.0)  # a far level blurs the others
    rows, prices = _reached(scaled.rows, matrix @ levels, abs(matrix) @ np.abs(levels), found.duals, rounding)
    activities, margins = _reached(scaled.activities, levels, np.abs(levels), profit - prices @ matrix, rounding)
    profit = margins + prices @ matrix
    profit[np.abs(profit) <= 1e-12 * (np.abs(prices) @ abs(matrix))] = 0.0
    shared = np.where(np.isin(np.arange(prices.size), firm.item_rows), prices, 0.0)
    lp = warm_lp(firm, matrix, activities, rows, profit, None if linear else shared)
    if isinstance(whole, BasisLp):
        with suppress(NumericalTrouble):
            lp.start_from(whole.basis)
    return lp, profit


def _reached(limits: Limits, amounts: Floats, sizes: Floats, worth: Floats, rounding: float) -> tuple[Limits, Floats]:
    """The limits on a small change; and each worth, which is above 0 only at an upper limit, and below at a lower."""
    near = TIGHT * sizes + (TIGHT + rounding) * limits.scale
    floor, ceiling = amounts - limits.lower <= near, limits.upper - amounts <= near
    changes = Limits(np.where(floor, 0.0, -np.inf), np.where(ceiling, 0.0, np.inf), limits.scale)
    return changes, np.clip(worth, np.where(floor, -np.inf, 0.0), np.where(ceiling, np.inf, 0.0))


def _blocked(lp: BasisLp, rows: Ints) -> Flags:
    """For one unit more of each row, and for one less: whether the basis would break a limit, so that prices change."""
    blocked = np.ones((2, rows.size), dtype=bool)
    with suppress(NumericalTrouble):  # with no basis to go by, every end takes an LP
        basic = np.flatnonzero(np.concatenate(lp.basis) == BASIC)
        factors, (lower, upper, _) = BasisFactors(lp.equations()[:, basic]), lp.columns.then(lp.rows).take(basic)
        for place, row in enumerate(rows.tolist()):
            change = factors.levels(np.eye(1, basic.size, row)[0])
            for end, moved in enumerate((change, -change)):
                blocked[end, place] = ((moved < lower - STILL) | (moved > upper + STILL)).any()
    return blocked
