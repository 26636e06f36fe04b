"""How `ranges` and `curve` grow with the divisions, and `report` against `run`. Run it when nothing else does.

    python benchmarks/analysis.py [FAMILY ...]

Whole commands are timed by the clock. "Work" is the CPU time of the function alone, on a firm that is loaded; for
`ranges` it includes the negotiation. The curve is the whole one of the first shared item.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import firmsim
from firmsim.economics import price_ranges, profit_curve

STUDIES = (("ranges", price_ranges, (), (50, 500)), ("curve", profit_curve, ("shared0",), (5, 50)))
REPEATS = 9


def command(*arguments):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "firmsim", *map(str, arguments)], capture_output=True, check=True)
    return time.perf_counter() - start


def measure(name, study, arguments, firm, folder):
    """The seconds of the command and of the work, and the rows of the answer."""
    firmsim.save(firm, path := folder / "firm.mps")
    start = time.process_time()
    rows = len(study(firm, *arguments))
    work = time.process_time() - start
    return command(name, path, *arguments), work, rows


def main(families, folder):
    print("| Command | Firm | Divisions | Rows of the answer | Command, s | Ratio | Work, s | Ratio |")
    print("|---" * 8 + "|")
    for name, study, arguments, sizes in STUDIES:
        for family in families:
            measured = (measure(name, study, arguments, firmsim.generate(family, size), folder) for size in sizes)
            *times, rows = zip(*measured, strict=True)
            cells = [f"{small:,} and {large:,}" for small, large in (sizes, rows)]
            cells += [f"{small:.2f} and {large:.2f} | {large / small:.1f}" for small, large in times]
            print(f"| {name} | {family} | {' | '.join(cells)} |", flush=True)
    page = folder / "report.html"
    pairs = [(command("report", "steelco", "-o", page), command("run", "steelco")) for _ in range(REPEATS)]
    report, run = map(statistics.median, zip(*pairs, strict=True))
    print(f"\nreport steelco {report:.2f} s, run steelco {run:.2f} s: {report / run:.2f} times (medians of {REPEATS})")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1:] or ["conglomerate", "seasons", "freight", "markets"], Path(scratch))
