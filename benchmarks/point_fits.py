"""10,000 fits of 50 simulated rows, for three kinds of data, in turns with `survreg` and any other checkout."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
KINDS = {"Weibull": ["weibull"], "lognormal": ["lognormal"], "Weibull, inspected": ["weibull", "intervals"]}
ROUNDS, PEER_SETS = 3, 2000


def simulated(kind: str) -> tuple[np.ndarray, np.ndarray]:
    """Ages and statuses or, for units that are inspected every 10, the ends of their intervals."""
    rng, shape = np.random.default_rng(0), (10_000, 50)
    life = 100 * (rng.lognormal(-0.2, 0.6, shape) if kind == "lognormal" else rng.weibull(2, shape))
    end = rng.uniform(50, 200, shape)
    if "intervals" not in KINDS[kind]:
        return np.minimum(life, end), life < end
    lower = 10 * np.floor(np.minimum(life, end) / 10)
    return lower, np.where(lower + 10 <= end, lower + 10, np.inf)


def ours() -> None:
    import reliajax as rj

    results = {}
    for kind, (family, *intervals) in KINDS.items():
        arrays, make, seconds = simulated(kind), rj.LifeData.from_intervals if intervals else rj.LifeData, []
        for _ in range(20):
            began = time.perf_counter()
            fits = rj.fit_many(rj.Weibull if family == "weibull" else rj.LogNormal, make(*arrays), progress=False)
            seconds.append(time.perf_counter() - began)
        first, second = fits.iloc[0, :2]
        answer = [first, second] if family == "weibull" else [np.exp(first), 1 / second]
        results[kind] = {"seconds": np.median(seconds[5:]), "answer": answer}
    print(json.dumps(results))


def printed(*command: str, **environment: str) -> dict:
    done = subprocess.run(command, env=os.environ | environment, check=True, capture_output=True, text=True)
    return json.loads(done.stdout.splitlines()[-1])


def survreg(kind: str, answer: list[float]) -> float:
    with tempfile.NamedTemporaryFile() as file:
        np.stack([part[:PEER_SETS] for part in simulated(kind)]).astype(float).tofile(file.name)
        try:
            result = printed("Rscript", str(HERE / "survreg.R"), file.name, str(PEER_SETS), "50", *KINDS[kind])
        except OSError:
            return np.nan
    np.testing.assert_allclose(result["answer"], answer, rtol=1e-3)
    return 10_000 * result["seconds"]


def compare(against: str | None) -> None:
    rounds = []
    for _ in range(ROUNDS):
        columns = {}
        for name, checkout in [("other checkout", against)] * bool(against) + [("reliajax", str(HERE.parent))]:
            results = printed(sys.executable, __file__, "--ours", PYTHONPATH=checkout)
            columns[name] = {kind: each["seconds"] for kind, each in results.items()}
        columns["survreg"] = {kind: survreg(kind, each["answer"]) for kind, each in results.items()}
        rounds.append(pd.DataFrame(columns))
    table = pd.concat(rounds).groupby(level=0, sort=False).median()
    print(table.assign(ratio=table["survreg"] / table["reliajax"]).to_string(float_format="{:.4g}".format))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", help="the root of another checkout of reliajax")
    parser.add_argument("--ours", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    ours() if given.ours else compare(given.against)
