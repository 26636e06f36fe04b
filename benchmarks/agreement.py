"""Seeded small firms against SciPy: python -m benchmarks.agreement [COUNT] [FIRST] [MECHANISM]

The firms are flat, grouped or staged. Many have far limits, unlike units or repeated rows. It prints each firm whose
answer is wrong or that stopped, and ends with status 1 if there is any.
"""

import sys
from collections import Counter
from collections.abc import Callable

from tests.awkward_firms import verdict


def main(count: int = 10_000, first: int = 0, mechanism: str = "offers") -> int:
    return report(range(first, first + count), lambda seed: verdict(seed, mechanism))


def report(seeds: range, judge: Callable[[int], tuple[str, str]]) -> int:
    tally: Counter[str] = Counter()
    for seed in seeds:
        outcome, detail = judge(seed)
        tally[outcome] += 1
        if outcome in ("wrong", "stopped"):
            print(seed, outcome, detail, flush=True)
    print(dict(tally))
    return int(bool(tally["wrong"] or tally["stopped"]))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3]), *sys.argv[3:]))
