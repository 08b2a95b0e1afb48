"""Simulated fleets: the coverage of their bounds, the screen's false discoveries, forecasts, and timings.

python -m benchmarks.fleets [coverage] [sparse] [screen] [forecasts] [tails] [speed] [passes] [memory] [cluster]
"""

import functools
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import jax
import numpy as np
import pandas as pd
from scipy import stats

import reliajax as rj
from reliajax.inference.likelihood.surface import derivatives_at
from reliajax.inference.solver.chunks import OverSets
from reliajax.inference.solver.maxima import Maxima

SHAPE = 1.8
B10 = (-np.log(0.9)) ** (1 / SHAPE)  # over the scale


def simulated_fleet(parts: int = 10_000, seed: int = 0) -> tuple[pd.DataFrame, np.ndarray]:
    """Parts of 2 to 1,400 units (median 26) at staggered ages, and each part's Weibull scale."""
    rng = np.random.default_rng(seed)
    sizes = np.clip(np.round(rng.lognormal(np.log(26), 1.02, parts)), 2, 1400).astype(int)
    sizes[0] = 1400
    part, scale = np.repeat(np.arange(parts), sizes), 1000 * np.exp(rng.normal(0, 0.5, parts))
    life, end = scale[part] * rng.weibull(SHAPE, len(part)), rng.uniform(50, 500, len(part))
    return pd.DataFrame({"part": part, "time": np.minimum(life, end), "failed": life < end}), scale


def watched(life: np.ndarray, end: np.ndarray) -> pd.DataFrame:
    """A row of the arrays is a part."""
    part = np.repeat(np.arange(len(life)), life.shape[1])
    return pd.DataFrame({"part": part, "time": np.minimum(life, end).ravel(), "failed": (life <= end).ravel()})


def coverage(parts: int = 6000) -> None:
    rng, designs = np.random.default_rng(1), {}
    for units, failures in ((10, 3), (50, 3), (10, 5), (50, 10)):
        life = np.sort(rng.weibull(SHAPE, (parts, units)))
        designs[f"{units} units, stopped at failure {failures}"] = watched(life, life[:, [failures - 1]])
    for units, oldest in ((12, (0.4, 2.0)), (50, (0.2, 0.9))):
        ends = rng.uniform(0.1, 1, (2 * parts, units)) * np.exp(rng.uniform(*np.log(oldest), (2 * parts, 1)))
        designs[f"{units} units, staggered"] = watched(rng.weibull(SHAPE, ends.shape), ends)
    for title, frame in designs.items():
        frame = frame[frame.groupby("part")["failed"].transform("sum").between(3, 10)]
        fleet, cells = rj.fit(rj.Weibull, frame, by="part"), []
        for answer, truth in (
            (fleet.b_life(10), B10),
            (fleet.interval("shape"), SHAPE),
            (fleet.b_life(10, method="profile"), B10),
            (fleet.b_life(10, method="wald"), B10),
        ):
            low, high = 100 * (answer["lower"] > truth).mean(), 100 * (answer["upper"] < truth).mean()
            cells.append(f"{100 - low - high:.1f} ({low:.1f}, {high:.1f})")
        print(f"| {title} | {len(fleet):,} | {' | '.join(cells)} |", flush=True)


def sparse(parts: int = 6000) -> None:
    """The same for parts with one or two failures."""
    rng = np.random.default_rng(4)
    life = rng.weibull(SHAPE, (parts, 20))
    ends = {
        "staggered": rng.uniform(0.05, 0.4, life.shape),
        "stopped at a time": 0.23,
        "at failure 2": np.sort(life)[:, 1:2],
    }
    for title, end in ends.items():
        fleet, failures = rj.fit(rj.Weibull, watched(life, end), by="part"), (life <= end).sum(axis=1)
        answers = {"B10": (fleet.b_life(10), B10), "shape": (fleet.interval("shape"), SHAPE)}
        for number, (name, (answer, truth)) in ((each, pair) for each in (1, 2) for pair in answers.items()):
            if len(own := answer[(failures == number) & answer["estimate"].notna()]):
                low, high = 100 * (own["lower"] > truth).mean(), 100 * (own["upper"] < truth).mean()
                print(f"{title}, {number} failed, {name}: {100 - low - high:.1f} ({low:.1f}, {high:.1f})")


def tails(parts: int = 1500) -> None:
    """After a test stopped at a time, the exact chance that a part's failures fall outside its forecast."""
    rng = np.random.default_rng(5)
    for units, end, horizon in (
        (50, 0.15, 0.1),
        (50, 0.26, 0.2),
        (50, 0.26, 0.6),
        (50, 0.45, 0.2),
        (20, 0.8, 0.3),
        (200, 0.3, 0.3),
    ):
        life = rng.weibull(SHAPE, (parts, units))
        coming = stats.binom((life > end).sum(axis=1), -np.expm1(end**SHAPE - (end + horizon) ** SHAPE))
        ends = rj.fit(rj.Weibull, watched(life, end), by="part").forecast(1, period=horizon)
        above, below = 100 * np.nanmean([coming.sf(ends["upper"]), coming.cdf(ends["lower"] - 1)], axis=1)
        print(
            f"| {units} | {(life <= end).sum(axis=1).mean():.1f} | {horizon / end:.1f} | {above:.1f} | {below:.1f} |",
            flush=True,
        )


def screen(fleets: int = 60, parts: int = 500) -> None:
    """Every part that is not bad sits exactly on the goal, which is the hardest case."""
    rng = np.random.default_rng(2)
    for share in (0.0, 0.1):
        bad, rates = np.arange(parts) < share * parts, []
        for _ in range(fleets):
            ends = rng.uniform(0.1, 1, (parts, 30)) * np.exp(rng.uniform(-2.5, 0.5, (parts, 1)))
            wearing = watched(rng.weibull(np.where(bad, 3.0, 1.0)[:, None], ends.shape), ends)
            short = watched(rng.weibull(SHAPE, ends.shape) * np.where(bad, 0.4, 1.0)[:, None], ends)
            for frame, goal in ((wearing, {}), (short, {"b_life": B10})):
                flagged = rj.fit(rj.Weibull, frame, by="part").screen(**goal)["flagged"].to_numpy()
                rates.append([(flagged & ~bad).sum() / max(flagged.sum(), 1), flagged[bad].sum() / max(bad.sum(), 1)])
        print(
            f"{share:.0%} bad. False share and power, for wear-out and B10:",
            np.reshape(rates, (-1, 4)).mean(axis=0).round(3),
        )


def forecasts() -> None:
    rng = np.random.default_rng(3)
    for parts, units, fleets in ((5, 60, 150), (400, 60, 30), (400, 15, 30)):
        rows = []
        for _ in range(fleets):
            life = rng.weibull(SHAPE, (parts, units)) * np.exp(rng.normal(0, 0.3, (parts, 1)))
            end = rng.uniform(0.1, 0.7, life.shape)
            actual = ((life > end) & (life <= end + 0.2)).sum(axis=1)
            forecast = rj.fit(rj.Weibull, watched(life, end), by="part").forecast(1, period=0.2)
            estimate, lower, upper = forecast.total
            inside = ((forecast["lower"] <= actual) & (actual <= forecast["upper"]))[forecast["estimate"].notna()]
            rows.append(
                [inside.mean(), lower <= actual.sum() <= upper, *np.divide([estimate, lower, upper], actual.sum())]
            )
        print(f"{fleets} fleets of {parts} parts of {units}. Parts held, total held; estimate and bounds over actual:")
        print(np.mean(rows, axis=0).round(3), flush=True)


def timed(title: str, work: Callable[[], Any], repeats: int = 3, peer: float = np.nan) -> Any:
    seconds = []
    for _ in range(repeats):
        began, result = time.perf_counter(), work()
        seconds.append(time.perf_counter() - began)
    ratio = "" if np.isnan(peer) else f", which is {peer / min(seconds):.3g} times as fast as survreg"
    print(f"{title}: {seconds[0]:.2f} s the first time, and {min(seconds):.2f} s at best{ratio}", flush=True)
    return result


def survreg(frame: pd.DataFrame) -> float:
    """Seconds for R's bare fits of the parts that have a failure, or NaN without R."""
    with tempfile.NamedTemporaryFile() as file:
        frame[["part", "time", "failed"]].to_numpy(float).T.tofile(file.name)
        try:
            script = Path(__file__).with_name("survreg_parts.R")
            return float(subprocess.run(["Rscript", script, file.name], check=True, capture_output=True).stdout)
        except OSError:
            return np.nan


def speed() -> None:
    frame = simulated_fleet()[0]
    print(f"survreg: {(peer := survreg(frame)):.1f} s", flush=True)
    fleet = timed("Fit 10,000 parts", lambda: rj.fit(rj.Weibull, frame, by="part"), 7, peer)
    timed("Bounds on B10", lambda: fleet.b_life(10), 5, peer)
    timed("The screen", fleet.screen, 5, peer)
    timed("A forecast of 12 periods", lambda: fleet.forecast(12, period=10), 3, peer)
    rng = np.random.default_rng(0)
    sets = watched(100 * rng.weibull(2, (1000, 50)), rng.uniform(50, 200, (1000, 50)))
    timed("1,000 posteriors of 50", lambda: rj.posterior(rj.Weibull, sets, by="part"))
    timed("20 of them in a loop", lambda: [rj.posterior(rj.Weibull, sets[sets["part"] == at]) for at in range(20)], 2)


def _values_at(problem: Any, inputs: Any, z: Any) -> Any:
    return jax.vmap(lambda point: problem.loglik(point, inputs))(z + np.linspace(0, 0.1, 64)[:, None])


def _derivatives_at(problem: Any, inputs: Any, z: Any) -> Any:
    points = z + np.linspace(0, 0.1, 32)[:, None]
    return jax.lax.map(lambda point: derivatives_at(problem, inputs, point), points).sum(axis=0)


def passes() -> None:
    """What the likelihood alone costs: a pass over every part, and how many passes a walk to both bounds takes."""
    frame, counted, surface = simulated_fleet()[0], [], Maxima.surface
    slabs = [slab.only(np.flatnonzero(slab.found)) for slab in rj.fit(rj.Weibull, frame, by="part").slabs.slabs]

    def one_pass(function: Any) -> None:
        with jax.enable_x64(True):
            for slab in slabs:
                OverSets(function, slab.problem, slab.sets)(np.arange(len(slab.z)), slab.z)

    timed("32 passes with two derivatives", lambda: one_pass(_derivatives_at))
    timed("512 passes without, as a forecast takes", lambda: [one_pass(_values_at) for _ in range(8)])
    few = rj.fit(rj.Weibull, frame[frame["part"].between(1, 500)], by="part")
    with mock.patch.object(Maxima, "surface", lambda *args: counted.append(len(args[2])) or surface(*args)):
        bounded = few.b_life(10)["estimate"].count()
    print(f"Both bounds on B10 take {sum(counted) / bounded:.1f} passes a part")


def memory() -> None:
    for parts in (10_000, 100_000, 1_000_000):
        frame = simulated_fleet(parts)[0]
        fit = functools.partial(rj.fit, rj.Weibull, frame, by="part")
        fleet = timed(f"Fit {parts:,} parts", fit, 1 + (parts < 10**6))
        timed("Bounds on B10", functools.partial(fleet.b_life, 10), 1 + (parts < 10**5))
        print(f"Peak: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB, with {len(frame):,} rows")


def cluster() -> None:
    """Dask on local threads, with 10,000 parts to a partition."""
    import dask.dataframe as dd

    for parts in (20_000, 20_000, 100_000):
        table = dd.from_pandas(simulated_fleet(parts)[0], npartitions=parts // 10_000)
        timed(f"Fit {parts:,} parts on Dask", functools.partial(rj.fit_many, rj.Weibull, table, by="part"), 1)


if __name__ == "__main__":
    warnings.simplefilter("ignore", rj.ReliabilityWarning)
    for name in sys.argv[1:] or (
        "coverage",
        "sparse",
        "screen",
        "forecasts",
        "tails",
        "speed",
        "passes",
        "memory",
        "cluster",
    ):
        globals()[name]()
