"""A fleet in service, on simulated data: how often the bounds hold, how many flags are false, and how quick Cox is.

python -m benchmarks.in_service coverage|changes|speed [--trials N]
"""

import argparse
import shutil
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import reliajax as rj

Rng = np.random.Generator
COXPH = """
library(survival); d <- read.csv(commandArgs(TRUE)[1])
seconds <- replicate(3, system.time(fit <<- coxph(Surv(hours, failed) ~ load + heat + vendor, d))[["elapsed"]])
cat(sprintf("coxph: %.2f s, log-likelihood %.4f", min(seconds), fit$loglik[2]))
"""


def holds(frame: pd.DataFrame, truth: float) -> bool:
    return bool(frame["lower"].iloc[-1] <= truth <= frame["upper"].iloc[-1])


def repairs(rng: Rng, systems: int, end: float) -> pd.DataFrame:
    """A power law of scale 100 and shape 1.5, with lognormal costs whose mean is 1."""
    system = np.repeat(np.arange(systems), rng.poisson((end / 100) ** 1.5, systems))
    made = {"system": system, "time": end * rng.random(len(system)) ** (1 / 1.5), "event": 1}
    made |= {"dollars": rng.lognormal(-0.32, 0.8, len(system))}
    frame = pd.concat([pd.DataFrame(made), pd.DataFrame({"system": range(systems), "time": end, "event": 0})])
    return frame.assign(side=frame["system"] % 2)


def of_rate(rng: Rng) -> bool:
    return holds(rj.failure_rate(rj.ExposureData(rng.poisson(4), 400)), 0.01)


def of_constant_rate(rng: Rng) -> bool:
    return holds(rj.fit(rj.ConstantRate(), rj.ExposureData(rng.poisson(1, 6), [100] * 6)).rate(), 0.01)


def of_hazard(rng: Rng) -> bool:
    life = 1000 * rng.weibull(2, 40)
    return holds(rj.fit(rj.Weibull, rj.LifeData(np.minimum(life, 450), life < 450)).hazard(400, method="r*"), 8e-4)


def of_cox(rng: Rng) -> bool:
    load = rng.normal(size=60)
    life = rng.weibull(1.5, 60) * np.exp(-0.5 * load / 1.5)
    return holds(rj.cox({"hours": np.minimum(life, 0.3), "failed": life < 0.3, "load": load}, "load").summary(), 0.5)


def of_availability(rng: Rng) -> bool:
    fit = rj.fit(rj.PowerLaw(), rj.read(repairs(rng, 3, 250)[["system", "time", "event"]], kind="repairs"))
    repair = rj.fit(rj.Exponential, rj.LifeData(rng.exponential(5, 10)))
    return holds(fit.availability(200, repair_time=repair, method="r*"), 1 / (1 + 5 * 0.015 * 2**0.5))


def of_costs(rng: Rng) -> bool:
    return holds(rj.read(repairs(rng, 20, 250), kind="repairs").mcf(cost="dollars"), 2.5**1.5)


def of_difference(rng: Rng) -> bool:
    return holds(rj.read(repairs(rng, 40, 250), kind="repairs").mcf(cost="dollars", by="side").difference(), 0)


def of_phase(rng: Rng) -> bool:
    fit = rj.fit(rj.PowerLaw(), rj.read(repairs(rng, 1, 900)[["system", "time", "event"]], kind="repairs"))
    return holds(fit.phases([450])[2].mtbf(900, method="r*"), 1 / 0.045)


def coverage(trials: int) -> None:
    studies: list[Callable[[Rng], bool]] = [of_rate, of_constant_rate, of_hazard, of_cox]
    for study in (*studies, of_availability, of_costs, of_difference, of_phase):
        held = []
        for seed in range(trials):
            try:
                held.append(study(np.random.default_rng(seed)))
            except rj.FitError:
                continue
        print(f"{study.__name__}: {np.mean(held):.1%} of {len(held)} with a fit", flush=True)


def extracts(rng: Rng, parts: int, worse: int, alike: bool) -> list[pd.DataFrame]:
    """Uneven parts, of which the first few fail four times as often after the first extract."""
    part = np.repeat(np.arange(parts), np.ceil(60 * rng.lognormal(0, 1, parts)).astype(int))
    then = np.full(len(part), 350.0) if alike else rng.uniform(100, 600, len(part))
    shape, hazard = rng.uniform(0.8, 2.5, parts)[part], rng.exponential(size=len(part))
    so_far = (then / 1500) ** shape
    life = 1500 * np.where((part < worse) & (hazard > so_far), so_far + (hazard - so_far) / 4, hazard) ** (1 / shape)
    return [
        pd.DataFrame({"part": part, "hours": np.minimum(life, age), "failed": life < age}) for age in (then, then + 100)
    ]


def changes(trials: int) -> None:
    for alike in (False, True):
        rows = []
        for seed in range(trials):
            for worse in (0, 50):
                earlier, later = extracts(np.random.default_rng([seed, worse]), 1000, worse, alike)
                found = rj.fit(rj.Weibull, earlier, by="part").changes(later)
                flagged, steady = found["flagged"].to_numpy(), found["pvalue"].iloc[worse:]
                false = flagged[worse:].sum() / max(flagged.sum(), 1)
                rows.append((worse, false, flagged[:worse].sum() / 50, (steady < 0.05).mean(), (steady < 0.001).mean()))
        table = pd.DataFrame(rows, columns=["worse", "false share", "found", "p < 0.05", "p < 0.001"])
        print(f"Units {'of one age' if alike else 'of many ages'}\n{table.groupby('worse').mean()}", flush=True)


def speed(_: int) -> None:
    rng, rows = np.random.default_rng(0), 100_000
    frame = pd.DataFrame(
        {"load": rng.normal(size=rows), "heat": rng.normal(size=rows), "vendor": rng.choice(list("abcd"), rows)}
    )
    life, seconds = 1000 * rng.weibull(1.5, rows) * np.exp(-0.3 * frame["load"]), []
    frame = frame.assign(hours=np.minimum(life, 900).round(1) + 0.1, failed=1 * (life < 900))
    for _ in range(4):
        start = time.perf_counter()
        fit = rj.cox(frame, "load + heat + vendor")
        seconds.append(time.perf_counter() - start)
    print(f"rj.cox: {min(seconds):.2f} s ({seconds[0]:.1f} s at first), log-likelihood {fit.loglik:.4f}")
    if shutil.which("Rscript"):
        with tempfile.TemporaryDirectory() as folder:
            frame.to_csv(path := Path(folder) / "lives.csv", index=False)
            print(subprocess.check_output(["Rscript", "-e", COXPH, path], text=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["coverage", "changes", "speed"])
    parser.add_argument("--trials", type=int, default=500)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", rj.ReliabilityWarning)
    {"coverage": coverage, "changes": changes, "speed": speed}[arguments.study](arguments.trials)
