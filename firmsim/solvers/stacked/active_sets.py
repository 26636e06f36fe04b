"""Two active-set methods for a stack. Each QP leaves as soon as its conditions of optimality hold.

Both find the best point at which the guessed limits bind. `leap` goes there and corrects all wrong guesses at once, as
`solvers.active_set` does, which is quick where every activity bends. `walk` stops at the first limit on its way and
changes one guess at a time, like the simplex method. It needs a feasible start.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from firmsim.firm import Floats, Ints
from firmsim.solvers.active_set import EXACT
from firmsim.solvers.interruption import check_time
from firmsim.solvers.stacked.stack import Points, Stack

DAMPING = 1e-7  # the least curvature in a step; repeated steps take its error away
DEAR = 1e5  # natural units. Such duals come of limits that cannot all bind, and their rounding would spoil a proof
Outcome = tuple[Points, NDArray[np.bool_]]  # the next points, and which of them are optimal


def settle(stack: Stack, points: Points, places: Ints, step: Callable[[Stack, Points], Outcome], steps: int) -> Ints:
    """Move the points at these places to their optimum. Returns the places where that failed, and nothing moved."""
    stack, point = stack.take(places), points.take(places)
    for _ in range(steps):
        if not places.size:
            break
        check_time()
        point, solved = step(stack, point)
        if solved.any():
            points.put(places[solved], point.take(np.flatnonzero(solved)))
            left = np.flatnonzero(~solved)
            stack, point, places = stack.take(left), point.take(left), places[left]
    return places


def leap(stack: Stack, start: Points) -> Outcome:
    point = _target(stack, start)
    broken, loose, solved = _faults(stack, point)
    duals = np.where(np.abs(point.duals) < DEAR, point.duals, 0.0)
    return Points(point.levels, duals, (loose == 0) * (start.sides + broken)), solved


def walk(stack: Stack, start: Points) -> Outcome:
    levels, duals, sides = _target(stack, start)
    each, way = np.arange(len(sides)), levels - start.levels
    amounts, moves = (np.hstack([part, stack.uses(part)]) for part in (start.levels, way))
    room = np.abs(np.where(moves > 0, stack.upper, stack.lower) - amounts)
    reach = np.where(sides == 0, (room + 1e-2 * EXACT) / np.abs(moves), np.inf)
    first = reach.argmin(axis=1)
    stopped = reach[each, first] < 1
    length = np.where(stopped, room[each, first] / np.abs(moves[each, first]), 1.0)[:, None]
    point = Points(start.levels + length * way, start.duals + length * (duals - start.duals), sides)
    _, loose, solved = _faults(stack, point)
    sides[stopped, first[stopped]] = np.sign(moves[stopped, first[stopped]])
    worst = loose.argmax(axis=1)
    freed = ~stopped & (loose[each, worst] > 0)
    sides[freed, worst[freed]] = 0
    return point, solved & ~stopped


def _target(stack: Stack, start: Points) -> Points:
    """The best points at which the guessed limits bind."""
    count, limit = stack.profit.shape[1], np.where(start.sides > 0, stack.upper, stack.lower)
    give, binds = stack.yielding(start.sides, DAMPING)
    levels, duals = np.where(give > 0, start.levels, limit[:, :count]), start.duals * binds
    levels += give * (stack.profit - stack.curvature * levels - stack.charges(duals))
    excess = np.where(binds, stack.uses(levels) - limit[:, count:], 0.0)
    change = stack.duals_for(give, binds, excess[:, :, None])[:, :, 0]
    return Points(levels - give * stack.charges(change), duals + change, start.sides)


def _faults(stack: Stack, point: Points) -> tuple[Ints, Floats, NDArray[np.bool_]]:
    """The side on which each limit is broken, what leaving each binding limit would gain, and which QPs are solved."""
    (_, profit, curvature, lower, upper), (levels, duals, sides) = stack, point
    amounts = np.hstack([levels, stack.uses(levels)])
    pull = np.hstack([profit - curvature * levels - stack.charges(duals), duals])
    room = EXACT * (np.abs(levels).max(axis=1, keepdims=True) + 1e-2)
    weak = EXACT * (np.abs(profit) + curvature * np.abs(levels) + 1e-2).max(axis=1, keepdims=True)
    inside, gain = sides == 0, -sides * pull
    broken = inside * ((amounts > upper + room).astype(np.int8) - (amounts < lower - room))
    loose = gain * ((gain > weak) & (lower < upper))
    exact = np.where(inside, np.abs(pull) <= weak, np.abs(amounts - np.where(sides > 0, upper, lower)) <= room)
    return broken, loose, (exact & (loose == 0) & (broken == 0)).all(axis=1) & (np.abs(duals) < DEAR).all(axis=1)
