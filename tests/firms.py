"""Seeded random firms with small whole figures, so that they are often degenerate."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from hypothesis import strategies as st

import firmsim

seeds = st.integers(0, 2**32 - 1)


def _limits(rng, at, kinds):
    """Limits around the values `at`: an upper one, a lower one, both, an equation, or none."""
    kind = rng.choice(5, at.size, p=kinds)
    below, above = at - rng.choice([0, 0, 1, 4], at.size), at + rng.choice([0, 1, 3, 8], at.size)
    lower = np.choose(kind, [-np.inf, below, below, at, -np.inf])
    return lower.astype(float), np.choose(kind, [above, np.inf, above, at, np.inf]).astype(float)


def random_lp(seed, *, fewest=1, most=4, solvable=False):
    """The arguments of from_arrays. Unless `solvable`, some are infeasible and some unbounded."""
    rng = np.random.default_rng(seed)
    count = rng.integers(fewest, most + 1)
    names = [f"d{k}" for k in range(count)]
    columns = np.concatenate(
        [np.full(rng.choice([0, 0, 1, 2]), -1), np.repeat(range(count), rng.integers(1, 5, count))]
    )
    rows = np.concatenate([np.full(rng.integers(0, 5), -1), np.repeat(range(count), rng.integers(0, 4, count))])
    allowed = (rows[:, None] == -1) | (rows[:, None] == columns)
    matrix = rng.integers(-2, 6, allowed.shape) * allowed * (rng.random(allowed.shape) < 0.75)
    point = rng.choice([0, 0, 1, 2, 5], columns.size)
    row_lower, row_upper = _limits(rng, matrix @ point, [0.5, 0.15, 0.15, 0.17, 0.03])
    lower, upper = _limits(rng, point, [0.03, 0.6, 0.3, 0.02, 0.05])
    lower = np.where(np.isfinite(lower) & (rng.random(point.size) < 0.7), 0.0, lower)
    objective = rng.integers(-5, 10, columns.size)
    maximize = bool(rng.integers(2))
    if solvable:  # a profit that some prices of the right signs cover
        prices = rng.integers(0, 3, rows.size) * np.isfinite(row_upper) - rng.integers(0, 3, rows.size) * np.isfinite(
            row_lower
        )
        margin = rng.integers(0, 6, point.size) * np.isfinite(upper) - rng.integers(0, 4, point.size) * np.isfinite(
            lower
        )
        objective = (prices @ matrix + margin) * (1 if maximize else -1)
    elif rows.size and rng.random() < 0.3:
        moved = rng.integers(rows.size)
        row_lower[moved] -= 25
        row_upper[moved] -= 25
    return {
        "objective": objective,
        "matrix": matrix,
        "row_lower": row_lower,
        "row_upper": row_upper,
        "lower": lower,
        "upper": upper,
        "maximize": maximize,
        "constant": rng.choice([0.0, 0.0, 17.5]),
        "divisions": names,
        "row_divisions": [names[k] if k >= 0 else None for k in rows],
        "activity_divisions": [names[k] if k >= 0 else None for k in columns],
    }


def random_firm(seed, **how):
    return firmsim.from_arrays(**random_lp(seed, **how))


def in_other_units(firm, seed, reach=4):
    """The same firm with each row, activity and money measured in units up to 10**reach apart; and money's factor."""
    rng = np.random.default_rng(seed)
    rows, columns = (10.0 ** rng.uniform(-reach, reach, size) for size in firm.matrix.shape)
    money = 10.0 ** rng.uniform(-2 * reach, 2 * reach)
    rescaled = replace(
        firm,
        matrix=sp.csc_array(firm.matrix.toarray() * rows[:, None] * columns),
        objective=firm.objective * columns * money,
        quadratic=None if firm.quadratic is None else firm.quadratic.toarray() * np.outer(columns, columns) * money,
        constant=firm.constant * money,
        lower=firm.lower / columns,
        upper=firm.upper / columns,
        row_lower=firm.row_lower * rows,
        row_upper=firm.row_upper * rows,
    )
    return rescaled, money


def in_random_groups(lp, seed):
    """The LP's divisions in nested groups. Half of the shared rows go to a group; those outside it get copies."""
    rng = np.random.default_rng(seed)
    loose, groups = list(lp["divisions"]), {}
    for number in range(rng.integers(1, 4)):
        members = [str(name) for name in rng.choice(loose, rng.integers(1, len(loose) + 1), replace=False)]
        groups[f"g{number}"] = members
        loose = [name for name in loose if name not in members] + [f"g{number}"]
    rows = [name or [None, str(rng.choice(list(groups)))][rng.integers(2)] for name in lp["row_divisions"]]
    return firmsim.from_arrays(**lp | {"row_divisions": rows, "activity_divisions": None}, groups=groups)


def in_random_stages(lp, seed):
    """Any LP is block-triangular, however its rows are dealt out to stages."""
    rng = np.random.default_rng(seed)
    stages = [f"t{number}" for number in range(rng.integers(1, 6))]
    rows = [str(stage) for stage in rng.choice(stages, len(lp["row_divisions"]))]
    return firmsim.from_arrays(
        **lp | {"row_divisions": rows, "activity_divisions": None, "divisions": ()}, stages=stages
    )
