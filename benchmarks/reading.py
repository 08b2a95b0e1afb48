"""Reading takes time in proportion to the rows, and under twice what pandas takes.

Run: python benchmarks/reading.py [most rows]
"""

import sys
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import reliajax as rj


def simulated(rows: int) -> Any:
    random = np.random.default_rng(0)
    life = (1000 * random.weibull(2.0, rows) + 1).round(2)
    return pd.DataFrame({"part": np.arange(rows) // 50, "hours": np.minimum(life, 1200), "failed": 1 * (life < 1200)})


def seconds(source: Any, frame: Any) -> float:
    began = time.perf_counter()
    data = rj.read(source)
    took = time.perf_counter() - began
    assert np.array_equal(data.time, frame["hours"]) and np.array_equal(data.failed, frame["failed"])
    return took


def against_pandas(path: Path, rows: int = 437_000) -> float:
    """The ratio of the best of five CPU times, on a CSV of 10,000 named parts."""
    frame = simulated(rows).assign(part=[f"P{part}" for part in np.arange(rows) * 10_000 // rows])
    frame.to_csv(path, index=False)
    timed = partial(timeit.repeat, timer=time.process_time, number=1, repeat=5)
    ours, theirs = (min(timed(partial(read, path))) for read in (rj.read, pd.read_csv))
    print(f"A CSV of {rows:,} rows: {1000 * ours:.0f} ms, and {1000 * theirs:.0f} ms with pandas.read_csv.")
    return ours / theirs


def main(most: int) -> None:
    rj.read(simulated(100))
    table = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "lives"
        if against_pandas(path) > 2:
            sys.exit("Reading a CSV file takes over twice what pandas takes.")
        for rows in (most // 10, most):
            frame = simulated(rows)
            times = table[rows] = {"frame": seconds(frame, frame)}
            frame.to_parquet(path)
            times["Parquet"] = seconds(path, frame)
            frame.to_csv(path, index=False)
            times["CSV"] = seconds(path, frame)
            path.write_bytes(path.read_bytes().translate(bytes.maketrans(b",.", b";,")))
            times["CSV, decimal commas"] = seconds(path, frame)
    result = pd.DataFrame(table)
    result["ratio"] = result[most] / result[most // 10]
    print("Seconds to read simulated rows of three columns; linear time is a ratio of 10.")
    print(result.round(3))
    if result["ratio"].iloc[2:].max() > 20:
        sys.exit("Reading a CSV file is slower than linear.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000_000)
