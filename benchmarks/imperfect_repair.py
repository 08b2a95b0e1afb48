"""Imperfect repair on simulated fleets: whether a fit finds the highest peak in q, and how often its bounds hold.

Run: python -m benchmarks.imperfect_repair sweep [fleets] [fewest repairs] [most], or with coverage [trials]
"""

import sys
import warnings

import numpy as np
import pandas as pd
from scipy.special import chdtri

import reliajax as rj
from tests import kijima


def sweep(fleets: int = 200, fewest: int = 8, most: int = 55) -> None:
    rows = []
    for seed in range(fleets):
        rng, kind = np.random.default_rng(seed), 1 + seed % 2
        shape, q = rng.choice([0.6, 1.2, 1.5, 2, 3, 5]), rng.choice([0, 0.02, 0.1, 0.3, 0.6, 0.9, 1])
        systems, frame = rng.choice([1, 1, 3, 8]), None
        while frame is None or not fewest <= frame["event"].sum() <= most:
            end = np.exp(rng.uniform(0, np.log(min(40, 200 ** (1 / shape) / max(q, 0.01)))))
            frame = kijima.fleet(rng, end * rng.uniform(0.6, 1, systems), 1.0, shape, q, kind)
        frame["hours"] *= 10 ** rng.uniform(-3, 6)
        grid, heights = kijima.scan(frame, kind)
        dips = np.minimum(np.maximum.accumulate(heights), np.maximum.accumulate(heights[::-1])[::-1]) - heights
        row = {"fleets": True, "with several peaks": dips.max() > 0.01}
        try:
            fit = rj.fit(rj.ImperfectRepair(kind=kind), frame)
        except rj.FitError as error:
            print(f"Fleet {seed}: {str(error).split('. ')[0]}.")
            rows.append(row | {"with no fit": True})
            continue
        inside, (lower, upper) = grid[heights > fit.loglik - chdtri(1, 0.05) / 2], fit.interval("q", method="profile")
        own = kijima.loglik(frame, kijima.weibull(fit.params["scale"], fit.params["shape"]), fit.params["q"], kind)
        faults = {
            "below the scan by over 1e-6": fit.loglik < heights.max() - 1e-6,
            "with another likelihood than SciPy's": abs(own - fit.loglik) > 1e-6,
            "whose profile bounds leave out a q that the scan allows": (
                inside.min() < lower * (1 - 1e-4) - 1e-11 or inside.max() > upper * (1 + 1e-4)
            ),
        }
        if any(faults.values()):
            print(f"Fleet {seed}: {fit.params}, {heights.max() - fit.loglik:.2g} below q = {grid[heights.argmax()]:g};")
            print(f"  bounds {lower:g} to {upper:g}, and the scan's {inside.min():g} to {inside.max():g}")
        rows.append(row | {"with no fit": False} | faults)
    print(pd.DataFrame(rows).sum().to_string())


def coverage(trials: int = 200) -> None:
    """Four systems with about 20 repairs in all."""
    truth, ends, more = {"scale": 1.0, "shape": 2.5, "q": 0.3, "kind": 1}, np.full(4, 3.0), 1.0
    rng, rows = np.random.default_rng(1), []
    expected = kijima.counts(rng, 200_000, ends[:1], **truth).mean()
    for seed in range(trials):
        whole = kijima.fleet(rng, ends + more, **truth)
        seen = whole[(whole["hours"] <= ends[0]) | (whole["event"] == 0)]
        fit = rj.fit(rj.ImperfectRepair(), seen.assign(hours=np.minimum(seen["hours"], ends[0])))
        asked = {
            "q": (truth["q"], fit.interval("q", seed=seed)),
            "q, profile": (truth["q"], fit.interval("q", method="profile")),
            "shape": (truth["shape"], fit.interval("shape", seed=seed)),
            "expected repairs": (expected, fit.expected_repairs(seed=seed).iloc[0, 1:]),
            "forecast": (len(whole) - len(seen), fit.forecast(more, seed=seed).iloc[0, 1:]),
        }
        rows.append({name: (value < lower, value > upper) for name, (value, (lower, upper)) in asked.items()})
    print(f"Percent of {trials} trials, with {4 * expected:.0f} repairs on average, that the 95% bounds missed.")
    shares = {name: 100 * np.mean([row[name] for row in rows], axis=0) for name in rows[0]}
    print(pd.DataFrame(shares, ["truth below", "truth above"]).T.round(1).to_string())


if __name__ == "__main__":
    warnings.simplefilter("ignore", rj.ReliabilityWarning)
    {"sweep": sweep, "coverage": coverage}[sys.argv[1] if len(sys.argv) > 1 else "sweep"](*map(int, sys.argv[2:]))
