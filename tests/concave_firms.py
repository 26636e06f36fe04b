"""Seeded random firms with curves, and an independent solve of the whole QP."""

from dataclasses import replace

import clarabel
import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog

import firmsim
from tests.awkward_firms import SHAPES
from tests.firms import in_other_units, random_firm, random_lp
from tests.support import judge


def with_curves(firm, seed):
    """Curves on about half of the activities, with cross terms within some units."""
    rng = np.random.default_rng([seed, 2])
    count = len(firm.activity_names)
    root = np.diag(rng.choice([0, 0, 0.5, 1, 2], count))
    for unit in range(len(firm.units)):
        if (own := firm.activities_of(unit)).size > 1 and rng.random() < 0.4:
            root[own[0], own] = rng.integers(-1, 3, own.size)
    root[0, 0] += not root.any()
    return replace(firm, quadratic=-firm.sign * root.T @ root)


def with_many_divisions(seed):
    """Enough of them to share a solver. Some, most or all activities have a curve, and there are no cross terms."""
    rng = np.random.default_rng([seed, 4])
    firm = random_firm(seed, fewest=30, most=60, solvable=rng.random() < 0.4)
    count = firm.objective.size
    curvature = rng.choice([0.25, 1, 4], count) * (rng.random(count) < rng.choice([0.2, 0.7, 0.9, 1]))
    return replace(firm, quadratic=np.diag(-firm.sign * curvature))


def judge_qp(firm):
    """Status, optimum and levels. SciPy decides whether there is an optimum, and Clarabel finds it."""
    if judge(replace(firm, objective=0 * firm.objective, quadratic=None))[0] == "infeasible":
        return "infeasible", None, None
    lines = sp.vstack([firm.matrix, sp.eye_array(len(firm.activity_names))], format="csr")
    lower, upper = np.append(firm.row_lower, firm.lower), np.append(firm.row_upper, firm.upper)
    fixed = lower == upper
    above, below = np.isfinite(upper) & ~fixed, np.isfinite(lower) & ~fixed
    matrix = sp.vstack([lines[fixed], lines[above], -lines[below]], format="csc")
    limits, count = np.concatenate([upper[fixed], upper[above], -lower[below]]), int(fixed.sum())
    straight = sp.vstack([matrix[:count], firm.quadratic])
    cost = -firm.sign * firm.objective
    if linprog(cost, matrix[count:], 0 * limits[count:], straight, np.zeros(straight.shape[0]), (-1, 1)).fun < -1e-7:
        return "unbounded", None, None
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel, settings.tol_feas = False, 1e-10, 1e-10, 1e-10
    cones = [clarabel.ZeroConeT(count), clarabel.NonnegativeConeT(limits.size - count)]
    hessian = sp.triu(-firm.sign * firm.quadratic, format="csc")
    found = clarabel.DefaultSolver(hessian, cost, matrix, limits, cones, settings).solve()
    if str(found.status) != "Solved":  # it has stalled, and may be far off
        settings.equilibrate_enable, settings.max_step_fraction = False, 0.9
        found = clarabel.DefaultSolver(hessian, cost, matrix, limits, cones, settings).solve()
    assert "Solved" in str(found.status), found.status
    return "optimal", firm.constant - firm.sign * found.obj_val, np.array(found.x)


def concave_verdict(seed, mechanism="offers", *, many=False, **options):
    """The status if the negotiation agrees with the whole QP, else `wrong` or `stopped`; and the particulars."""
    rng = np.random.default_rng([seed, 3])
    shape = str(rng.choice(["flat", "flat", "grouped", "staged"]))
    firm = with_curves(SHAPES[shape](random_lp(seed, solvable=rng.random() < 0.4), seed), seed)
    if many:
        firm, shape = with_many_divisions(seed), "many divisions"
    (status, optimum, _), money = judge_qp(firm), 1.0
    if rng.random() < 0.3:
        (firm, money), shape = in_other_units(firm, seed, reach=2), f"{shape}, unlike units"
    record = firmsim.negotiate(firm, mechanism=mechanism, **options)
    detail = f"({shape}): the whole QP is {status} {optimum}, and firmsim {record!r} over {money:.3g}. {record.message}"
    if record.status != status:
        return "stopped" if record.status == "stopped" else "wrong", detail
    if status == "optimal" and abs(record.objective / money - optimum) > 1e-6 * max(abs(optimum), 1):
        return "wrong", detail
    return status, detail


def engine_firm(headquarters=None, **making):
    """The firm of race_car, with own activities of headquarters, and more terms for the making of engines."""
    make = {"total_cost": "2 q^2", "makes": {"engines": 1}, **making}
    sell = {"price": "20000 - q", "cost": 8000, "uses": {"engines": 1}}
    divisions = {"works": {"activities": {"make": make}}, "assembly": {"activities": {"sell": sell}}}
    own = {"headquarters": {"activities": headquarters}} if headquarters else {}
    return firmsim.from_dict({"money": "$", "shared": {"engines": {"supply": 0}}, "divisions": divisions, **own})


def undivided(firm):
    limits = {
        name: getattr(firm, name) for name in ("lower", "upper", "row_lower", "row_upper", "maximize", "quadratic")
    }
    owners = {"row_divisions": ["one"] * len(firm.row_names), "activity_divisions": ["one"] * firm.objective.size}
    return firmsim.from_arrays(firm.objective, firm.matrix, **limits, **owners)
