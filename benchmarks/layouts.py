"""Write simulated data in random layouts, read them back, and count needless questions and missed columns.

Run: python benchmarks/layouts.py [tables of each sort]
"""

import sys
from collections import Counter
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from tables.layouts import outcome, written  # noqa: E402

FIRST_SEED = 10_000  # the tests use the first few
# The shares of headers that are unknown, among the columns with a role and among the strays; and whether foreign.
SORTS = {
    "ordinary headers": (0, 0, False),
    "meaningless strays": (0, 1, False),
    "a third meaningless": (0.35, 0.5, False),
    "all foreign": (1, 1, True),
}
OUTCOMES = ["right", "warned", "asked", "no cure", "missed"]


def main(size: int) -> None:
    counts = {}
    for name, (roles, strays, foreign) in SORTS.items():
        seeds = range(FIRST_SEED, FIRST_SEED + size)
        counts[name] = Counter(outcome(*written(seed, roles, strays, foreign=foreign)) for seed in seeds)
    shares = 100 * pd.DataFrame(counts).T.reindex(columns=OUTCOMES).fillna(0) / size
    print(f"Percent of {size} tables: right in silence; right with a warning; right after a question; spoken of, but")
    print("with no cure that leads to the truth; and wrong in silence.")
    print(shares.round(1))
    if shares["missed"].max() > 2:
        sys.exit("Over 2% of some sort of table were misread in silence.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 330)
