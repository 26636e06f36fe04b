"""firmsim against HiGHS on the undivided LP, in one run. Run it when nothing else does.

    python benchmarks/speed.py [FIRM ...] [--repeat N]

A FIRM is FAMILY:DIVISIONS[:SEED], or a model file with its .dec file. Both sides are timed by the clock, from the
loaded model to the final plan, with default settings. HiGHS's time is that of its interior point or its simplex,
whichever is faster; the second to run is cut off once it has lost. Ours is the median of the repeats.
Reading time, whole-process time and peak memory are those of `firmsim run FILE --json` in a process of its own.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import highspy

import firmsim

LARGE = Path(__file__).parents[2] / "shared" / "cases" / "large"
FIRMS = ["conglomerate:2000", "seasons:1000", "freight:1000", *(LARGE / f"{n}.mps.gz" for n in ("ken-11", "pds-06"))]
# A small process stands between, since a child inherits the peak memory of its parent.
MEASURE = """import resource, subprocess, sys
subprocess.run(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))"""


def timed(work, *arguments):
    start = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - start, result


def undivided(path, repeat):
    """The seconds, the name and the optimum of HiGHS's faster method."""
    best = (float("inf"), "", None)
    for solver in ("ipm", "simplex"):
        runs = []
        while not runs or (len(runs) < repeat and runs[0] < 5):
            highs = highspy.Highs()
            highs.silent()
            highs.readModel(str(path))
            highs.setOptionValue("solver", solver)
            highs.setOptionValue("time_limit", best[0])
            runs.append(timed(highs.run)[0])
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            best = min(best, (statistics.median(runs), solver, highs.getObjectiveValue()))
    return best


def whole_process(path):
    command = [sys.executable, "-c", MEASURE, sys.executable, "-m", "firmsim", "run", str(path), "--json"]
    seconds, done = timed(lambda: subprocess.run(command, capture_output=True, text=True, check=True))
    answer, peak = done.stdout.splitlines()
    return json.loads(answer)["seconds"]["read"], seconds, float(peak)


def measure(name, folder, repeat, with_highs):
    path = Path(name)
    if not path.is_file():
        family, *numbers = name.split(":")
        path = folder / "firm.mps"
        firmsim.save(firmsim.generate(family, *map(int, numbers)), path)
    reading, process, peak = whole_process(path)
    firm, times = firmsim.load(path), []
    for _ in range(repeat):
        seconds, record = timed(firmsim.negotiate, firm)
        times.append(seconds)
    ours, saving = statistics.median(times), timed(record.save, folder / "record.firmsim")[0]
    assert record.status == "optimal", record.message
    versus = "| | "
    if with_highs:
        theirs, solver, optimum = undivided(path, repeat)
        assert abs(record.objective - optimum) <= 2e-7 * abs(optimum), (record.objective, optimum)
        versus = f"| {theirs:.3g} ({solver}) | {theirs / ours:.3g} "
    print(
        f"| {Path(name).name} | {len(record.rounds)} | {ours:.3g} {versus}"
        f"| {reading:.2g} | {saving:.2g} | {process:.3g} | {peak:.0f} |",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("firms", nargs="*", default=[str(f) for f in FIRMS if isinstance(f, str) or f.exists()])
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--no-highs", action="store_true", help="for sizes at which HiGHS takes too long")
    arguments = parser.parse_args()
    print(f"{os.cpu_count()} cores, HiGHS {highspy.Highs().version()}; times in seconds\n")
    print("| Firm | Rounds | firmsim | HiGHS | HiGHS / firmsim | Reading | Saving | Process | Peak MB |")
    print("|---" * 9 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.firms:
            measure(name, Path(folder), arguments.repeat, not arguments.no_highs)


if __name__ == "__main__":
    main()
