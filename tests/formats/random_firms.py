"""Seeded random firms that have an optimum, with every kind of row, bound and tree."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog

from firmsim.firm import HEADQUARTERS, Firm, Unit
from firmsim.firm.tree import Tree

SHAPES = ("flat", "groups", "stages")


def _units(rng, shape):
    count = int(rng.integers(2, 5))
    if shape == "stages":
        return [Unit(f"week{count - at}", at - 1 if at else None, "stage") for at in range(count)]
    units = [Unit(HEADQUARTERS, None, "headquarters")]
    if shape == "groups":
        units += [Unit("europe", 0, "group"), Unit("porto", 1), Unit("ghent", 1)]
    return units + [Unit(f"plant{at}") for at in range(1, count)]


def random_firm(seed, shape):
    """Its figures are not round, so that its prices are unique and a lost digit shows."""
    rng = np.random.default_rng(seed)
    units = _units(rng, shape)
    leads = [unit.kind in ("headquarters", "group") for unit in units]
    owner = np.repeat(np.arange(len(units)), [rng.integers(0, 2) if lead else rng.integers(2, 5) for lead in leads])
    row_owner = np.repeat(np.arange(len(units)), rng.integers(1, 3, len(units)))
    reach = Tree(units).covers(row_owner[:, None], owner[None, :])
    matrix = reach * (rng.random(reach.shape) < 0.75) * rng.uniform(-3, 9, reach.shape)
    plan = rng.uniform(1, 5, owner.size)
    lower = np.choose(rng.integers(0, 5, owner.size), [0, 0, 0, -np.inf, plan - rng.uniform(0, 9, owner.size)])
    upper = np.where(rng.random(owner.size) < 0.5, np.inf, plan + rng.uniform(0, 9, owner.size))
    kind = rng.choice(["<=", "<=", ">=", "=", "between"], row_owner.size)
    kind[(kind == "=") & ((matrix != 0).sum(axis=1) < 3)] = "<="
    room = np.where(kind == "=", 0, rng.uniform(0.5, 6, (2, row_owner.size)))
    # An objective made of multipliers with the right signs is bounded.
    prices = rng.uniform(0.5, 4, row_owner.size) * np.where(kind == ">=", -1, 1)
    margins = rng.uniform(0.1, 3, owner.size) * np.where(np.isfinite(upper), 1, np.where(np.isfinite(lower), -1, 0))
    maximize = bool(rng.integers(2))

    def numbered(stem, owners):  # the same names come back in each unit
        return [f"{stem}{np.count_nonzero(owners[:at] == unit) + 1}" for at, unit in enumerate(owners)]

    return Firm(
        matrix=sp.csc_array(matrix),
        objective=(prices @ matrix + margins) * (1 if maximize else -1),
        lower=lower,
        upper=upper,
        row_lower=np.where(kind == "<=", -np.inf, matrix @ plan - room[0]),
        row_upper=np.where(kind == ">=", np.inf, matrix @ plan + room[1]),
        row_names=[
            f"{units[unit].name}_{name}" if leads[unit] or shape == "stages" else name
            for unit, name in zip(row_owner, numbered("row", row_owner), strict=True)
        ],
        activity_names=numbered("make", owner),
        row_owner=row_owner,
        activity_owner=owner,
        units=units,
        maximize=maximize,
        constant=float(rng.choice([0, rng.uniform(-50, 50)])),
    )


def renamed(firm, divisions, activities, rows):
    """The firm with names drawn from these lists, as far as they go."""

    def through(new, old):
        return [*new, *old[len(new) :]][: len(old)]

    names = through(divisions, [unit.name for unit in firm.units[1:]])
    units = [firm.units[0], *(replace(unit, name=name) for unit, name in zip(firm.units[1:], names, strict=True))]
    activities, rows = through(activities, firm.activity_names), through(rows, firm.row_names)
    return replace(firm, units=units, activity_names=activities, row_names=rows)


def optimum_and_prices(firm):
    """From SciPy: the optimum, and the prices of the shared items, by name."""
    matrix, above, below = sp.csr_array(firm.matrix), np.isfinite(firm.row_upper), np.isfinite(firm.row_lower)
    result = linprog(
        -firm.sign * firm.objective,
        A_ub=sp.vstack([matrix[above], -matrix[below]]),
        b_ub=np.concatenate([firm.row_upper[above], -firm.row_lower[below]]),
        bounds=np.column_stack([firm.lower, firm.upper]),
    )
    assert result.status == 0, result.message
    prices = np.zeros(above.size)
    prices[above] -= result.ineqlin.marginals[: above.sum()]
    prices[below] += result.ineqlin.marginals[above.sum() :]
    return firm.constant - firm.sign * result.fun, dict(zip(firm.items, prices[firm.item_rows], strict=True))
