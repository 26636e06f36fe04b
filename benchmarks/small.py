"""How long a textbook case takes: as a negotiation, and as a whole process against importing Mesa.

python benchmarks/small.py
"""

import statistics
import subprocess
import sys
import timeit

import firmsim
from firmsim.formats import bundled

print("| Scenario | Rounds | Milliseconds (median of 31) |\n|---|---|---|")
for name in bundled.names():
    firm = firmsim.load(name)
    seconds = statistics.median(timeit.repeat(lambda firm=firm: firmsim.negotiate(firm), number=1, repeat=31))
    print(f"| {name} | {len(firmsim.negotiate(firm).rounds)} | {1000 * seconds:.1f} |")


def process(*arguments):
    return timeit.timeit(
        lambda: subprocess.run([sys.executable, *arguments], capture_output=True, check=True), number=1
    )


pairs = [(process("-m", "firmsim", "run", "steelco"), process("-c", "import mesa")) for _ in range(9)]
ours, mesa = map(statistics.median, zip(*pairs, strict=True))
print(f"\nfirmsim run steelco {ours:.2f} s, import mesa {mesa:.2f} s: {ours / mesa:.2f} times (medians of 9)")
