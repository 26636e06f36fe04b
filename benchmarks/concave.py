"""Firms with curves against Clarabel on the undivided QP, in one run. Run it when nothing else does.

    python benchmarks/concave.py [DIVISIONS ...]

Both sides are timed by the clock with default settings, and each time is the median of seven. Clarabel's leaves out the
stacking of its matrices.
"""

import statistics
import sys
import time
from dataclasses import replace

import clarabel
import numpy as np
import scipy.sparse as sp

import firmsim


def timed(work):
    times = []
    for _ in range(7):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def undivided(firm):
    """The seconds and the optimum, for a firm that minimizes within upper limits and has levels from 0 up."""
    count = firm.objective.size
    lines = sp.vstack([firm.matrix, -sp.eye_array(count)], format="csc")
    limits, settings = np.append(firm.row_upper, np.zeros(count)), clarabel.DefaultSettings()
    settings.verbose = False
    problem = sp.triu(firm.quadratic, format="csc"), firm.objective, lines, limits
    seconds, found = timed(
        lambda: clarabel.DefaultSolver(*problem, [clarabel.NonnegativeConeT(limits.size)], settings).solve()
    )
    return seconds, found.obj_val


def with_some_curves(divisions):
    """A conglomerate in which every fifth activity meets falling demand."""
    firm = firmsim.generate("conglomerate", divisions)
    slopes = np.where(np.arange(firm.objective.size) % 5, 0.0, -firm.objective / 10)
    return replace(firm, quadratic=sp.diags_array(slopes))


def main():
    print("| Firm | Rounds | firmsim | Clarabel | Clarabel / firmsim |\n" + "|---" * 5 + "|")
    for divisions in map(int, sys.argv[1:] or [1000]):
        for name, firm in (
            (f"markets, {divisions:,}", firmsim.generate("markets", divisions)),
            (f"conglomerate with some curves, {divisions // 5:,}", with_some_curves(divisions // 5)),
        ):
            ours, record = timed(lambda firm=firm: firmsim.negotiate(firm))
            theirs, optimum = undivided(firm)
            assert record.status == "optimal" and abs(record.objective - optimum) <= 2e-7 * abs(optimum), record.message
            print(f"| {name} | {len(record.rounds)} | {ours:.3g} | {theirs:.3g} | {theirs / ours:.2g} |")


if __name__ == "__main__":
    main()
