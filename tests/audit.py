"""Checks of a record that trust nothing but its tables, the firm's figures and SciPy."""

import numpy as np
from pytest import approx
from scipy.optimize import linprog


def levels_of(record):
    firm = record.firm
    owners = (firm.units[owner].name for owner in firm.activity_owner)
    return np.array([record.plan[owner][name] for owner, name in zip(owners, firm.activity_names, strict=True)])


def assert_plan_is_feasible(record, tolerance=1e-7):
    """In the undivided LP, and it earns the record's objective."""
    firm, levels = record.firm, levels_of(record)
    totals, slack = firm.matrix @ levels, tolerance * (1 + abs(firm.matrix) @ abs(levels))
    assert (totals <= firm.row_upper + slack).all() and (totals >= firm.row_lower - slack).all()
    slack = tolerance * (1 + abs(levels))
    assert (levels <= firm.upper + slack).all() and (levels >= firm.lower - slack).all()
    curves = 0.0 if firm.quadratic is None else levels @ firm.quadratic @ levels / 2
    assert firm.objective @ levels + curves + firm.constant == approx(record.objective, rel=tolerance, abs=tolerance)


def _best(profit, matrix, row_lower, row_upper, bounds):
    if not profit.size:
        return 0.0
    above, below = np.isfinite(row_upper), np.isfinite(row_lower)
    limits = np.concatenate([row_upper[above], -row_lower[below]])
    result = linprog(-profit, np.vstack([matrix[above], -matrix[below]]), limits, bounds=bounds)
    assert result.status == 0, result.message
    return -result.fun


def _worth(prices, lower, upper):
    """Each price times the limit that it presses on."""
    prices = np.where(abs(prices) > 1e-9, prices, 0.0)
    return sum(
        price * (high if price > 0 else low) for price, low, high in zip(prices, lower, upper, strict=True) if price
    )


def assert_prices_support_the_optimum(record):
    """With the shared rows replaced by their prices, no plan earns more."""
    firm, matrix = record.firm, record.firm.matrix.toarray()
    prices, shared = np.array([record.prices[item] for item in firm.items]), firm.item_rows
    own = np.setdiff1d(np.arange(len(matrix)), shared)
    profit = (firm.sign * firm.objective - prices @ matrix[shared]).round(9)
    best = _best(
        profit, matrix[own], firm.row_lower[own], firm.row_upper[own], np.column_stack([firm.lower, firm.upper])
    )
    total = best + _worth(prices, firm.row_lower[shared], firm.row_upper[shared])
    assert firm.sign * total + firm.constant == approx(record.objective, rel=1e-6, abs=1e-6)


def assert_rounds_hold(record, optimum, own_prices=True):
    """Each mix is the best over the offers then on file, none is worse than the last, and bounds and (27) hold."""
    firm, tables = record.firm, record.tables()
    offers, shared, own = tables["offers"], firm.item_rows, firm.activities_of(0)
    bills = np.zeros((len(firm.items), len(offers)))
    bills[[firm.items.index(item) for item in tables["bills"]["item"]], tables["bills"]["offer"] - 1] = tables["bills"][
        "amount"
    ]
    convexity = np.array(
        [(offers["division"] == name) & (offers["kind"] == "plan") for name in firm.divisions], dtype=float
    )
    own_bills = firm.matrix.toarray()[shared][:, own]
    matrix = np.block([[own_bills, bills], [np.zeros((len(convexity), own.size)), convexity]])
    profit = firm.sign * np.concatenate([firm.objective[own], offers["objective"]])
    lower, upper = (np.append(limits[shared], np.ones(len(convexity))) for limits in (firm.row_lower, firm.row_upper))
    before = -np.inf
    for held in record.rounds[record.rounds["phase"] == "improvement"].itertuples():
        prices, subsidies, mix = (
            tables[name][tables[name]["round"] == held.round] for name in ("prices", "subsidies", "mix")
        )
        earned = firm.sign * (held.objective - firm.constant)
        on_file = (
            offers["accepted"] & (offers["round"] < held.round) & (offers["forgotten"].fillna(held.round) >= held.round)
        )
        bounds = [*zip(firm.lower[own], firm.upper[own], strict=True), *((0, None if kept else 0) for kept in on_file)]
        assert earned == approx(_best(profit, matrix, lower, upper, bounds), abs=1e-7, rel=1e-12)
        assert on_file[mix["offer"] - 1].all()
        assert convexity[:, mix["offer"] - 1] @ mix["weight"].to_numpy() == approx(1)
        assert earned >= before - 1e-9
        before = earned
        if optimum is not None and not np.isnan(held.bound):
            assert firm.sign * (held.bound - optimum) >= -1e-7
        if own_prices and not (record.settings["steady"] or record.settings.get("lead")):
            price = prices["price"].to_numpy()
            house = _worth(price, firm.row_lower[shared], firm.row_upper[shared])
            house += _worth(profit[: own.size] - price @ own_bills, firm.lower[own], firm.upper[own])
            assert earned == approx(house - subsidies["subsidy"].sum(), abs=1e-7)
