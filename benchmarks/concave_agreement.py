"""Seeded firms with curves against Clarabel on the whole QP: python -m benchmarks.concave_agreement [COUNT] [FIRST]

Every fifth firm has 30 to 60 divisions. The others are small, and flat, grouped or staged. Some are infeasible and some
unbounded. The output and the status are those of `benchmarks.agreement`.
"""

import sys

from benchmarks.agreement import report
from tests.concave_firms import concave_verdict


def main(count: int = 1000, first: int = 0) -> int:
    return report(range(first, first + count), lambda seed: concave_verdict(seed, many=seed % 5 == 0))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3])))
