"""The same work on the default device and on the CPU: how long each takes, and whether the answers agree.

python -m benchmarks.device [--parts N]

It runs from a checkout, and needs only JAX, NumPyro, Optax, pandas and SciPy. The data are simulated.
"""

import argparse
import os
import platform
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist

import reliajax as rj
from .fleets import simulated_fleet

ENDS = ["estimate", "lower", "upper"]
POSTERIORS, POOLED = 500, 2000  # the most parts that each takes


class Work(NamedTuple):
    title: str
    run: Callable[[], Any]  # gives the figures to compare
    tolerance: float  # relative
    slack: float = 0.0  # absolute, for a whole number that rounding can tip


def pooled_life(parts: int) -> Callable[..., None]:
    """A Weibull life with an effect for each part. A formula would need one more package."""

    def model(part: Any, time: Any, failed: Any) -> None:
        centre, spread = numpyro.sample("centre", dist.Normal(7, 3)), numpyro.sample("spread", dist.HalfNormal(1))
        shape = numpyro.sample("shape", dist.LogNormal(0, 1))
        with numpyro.plate("parts", parts):
            effect = numpyro.sample("effect", dist.Normal(0, spread))
        log_hazard = shape * (jnp.log(time) - centre - effect[part])
        numpyro.factor("lives", failed * (log_hazard + jnp.log(shape / time)) - jnp.exp(log_hazard))

    return model


def works(parts: int) -> Iterator[Work]:
    """The fleet that the questions share is fitted where the caller has put the default device."""
    table = simulated_fleet(parts)[0]
    sampled, pooled = (table[table["part"] < most] for most in (POSTERIORS, POOLED))
    rows = {name: pooled[name].to_numpy() for name in ("part", "time", "failed")}
    lots = pooled_life(min(parts, POOLED))

    def fit() -> Any:
        return rj.fit(rj.Weibull, table, by="part")

    yield Work(f"Fit {parts:,} parts", lambda: fit().table[["scale", "shape", "loglik"]], 1e-6)
    fleet = fit()
    yield Work("Bounds on every B10 life", lambda: fleet.b_life(10)[ENDS], 1e-4)
    yield Work("A forecast of 12 periods", lambda: fleet.forecast(12, period=10)[ENDS], 1e-4, 1.0)
    yield Work(
        f"{min(parts, POSTERIORS):,} posteriors",
        lambda: rj.posterior(rj.Weibull, sampled, by="part").b_life(10)["estimate"],
        0.05,
    )
    yield Work(f"A pooled fit of {min(parts, POOLED):,} parts", lambda: list(rj.fit(lots, rows).params.values()), 1e-5)


def measured(device: Any, parts: int) -> list[tuple[Work, float, np.ndarray]]:
    """Each piece of work with its least time and its figures. The first runs of each trace and compile."""
    found = []
    with jax.default_device(device):
        for work in works(parts):
            seconds: list[float] = []
            while len(seconds) < 2 or (len(seconds) < 4 and sum(seconds) < 10):
                began, figures = time.perf_counter(), work.run()
                seconds.append(time.perf_counter() - began)
            found.append((work, min(seconds), np.asarray(figures, dtype=float)))
    return found


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    name = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return f"{name}, {cores} cores"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--parts", type=int, default=10_000)
    parts, default, cpu = parser.parse_args().parts, jax.devices()[0], jax.devices("cpu")[0]
    print(f"Default device: {default.device_kind}. CPU: {processor()}.")
    print(f"JAX {jax.__version__}, NumPyro {numpyro.__version__}. Seconds, once compiled.")
    if default == cpu:
        print("The default device is the CPU, so both columns time it.")
    print("\n| Work | Default device | CPU | Times faster | Figures that differ |\n|---|---|---|---|---|", flush=True)
    differing = 0
    for (work, ours, figures), (_, theirs, expected) in zip(
        measured(default, parts), measured(cpu, parts), strict=True
    ):
        apart = int((~np.isclose(figures, expected, work.tolerance, work.slack, equal_nan=True)).sum())
        print(f"| {work.title} | {ours:.3g} | {theirs:.3g} | {theirs / ours:.1f} | {apart:,} of {figures.size:,} |")
        differing += apart
    return int(differing > 0)


if __name__ == "__main__":
    warnings.simplefilter("ignore", rj.ReliabilityWarning)
    sys.exit(main())
