"""Several levels of random effects on simulated lives: how often the bounds hold, and how long a large fit takes.

python -m benchmarks.levels coverage [--trials N]
python -m benchmarks.levels speed
"""

import argparse
import multiprocessing
import resource
import shutil
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, special

import reliajax as rj

SCALE, SHAPE, FIRST, SECOND = 1000.0, 1.8, 0.5, 0.3
DESIGNS = {
    "(1 | lot/wafer)": "sd(lot:wafer)",
    "(1 | lot) + (1 | oven)": "sd(oven)",
    "x + (1 + x | lot)": "sd(x | lot)",
}
LMER = """
suppressMessages(library(lme4)); d <- read.csv(commandArgs(TRUE)[1])
seconds <- system.time(fit <- lmer(log(hours) ~ (1 | lot) + (1 | oven), d, REML = FALSE))[["elapsed"]]
cat(sprintf("lmer: %.1f s, log-likelihood %.4f", seconds, logLik(fit) - sum(log(d$hours))))
"""


def small(formula: str, rng: np.random.Generator) -> pd.DataFrame:
    """Ten lots of 18 units, of which about 60% fail."""
    lot, wafer, oven = np.repeat(np.arange(10), 18), np.arange(180) // 6 % 3, np.arange(180) % 6
    x = np.arange(180) % 3 - 1.0
    second = {"sd(lot:wafer)": rng.normal(size=(10, 3))[lot, wafer], "sd(oven)": rng.normal(size=6)[oven]}
    shift = FIRST * rng.normal(size=10)[lot] + SECOND * second.get(DESIGNS[formula], rng.normal(size=10)[lot] * x)
    life = SCALE * np.exp(shift) * rng.weibull(SHAPE, 180)
    columns = {"lot": lot, "wafer": wafer, "oven": oven, "x": x}
    return pd.DataFrame(columns | {"hours": np.minimum(life, 1000), "failed": life < 1000})


def coverage(trials: int) -> None:
    scores = np.linspace(-8, 8, 401)
    weight, scales = special.softmax(-(scores**2) / 2), SCALE * np.exp(np.hypot(FIRST, SECOND) * scores)
    b10 = optimize.brentq(lambda age: weight @ np.exp(-((age / scales) ** SHAPE)) - 0.9, 1, SCALE)
    for formula, second in DESIGNS.items():
        held, lost = [], 0
        for seed in range(trials):
            try:
                fit = rj.fit(rj.Life(rj.Weibull, formula=formula), small(formula, np.random.default_rng(seed)))
            except rj.FitError:
                lost += 1
                continue
            life = fit.b_life(10, **({"at": {"x": 1.0}} if "x" in fit.params else {})).iloc[0, 1:]
            bounds = fit.interval("sd(lot)"), fit.interval(second), life
            held.append([low <= truth <= high for (low, high), truth in zip(bounds, (FIRST, SECOND, b10), strict=True)])
        shares = ", ".join(f"{each:.1%}" for each in np.mean(held, axis=0))
        print(f"{formula}: sd(lot), {second} and a new lot's B10 held in {shares}; {lost} had no fit", flush=True)


def large(end: float) -> pd.DataFrame:
    """Lognormal if no unit is censored, and else Weibull."""
    rng, rows = np.random.default_rng(0), 100_000
    lot, oven = rng.integers(1000, size=rows), rng.integers(50, size=rows)
    life = SCALE * np.exp(FIRST * rng.normal(size=1000)[lot] + SECOND * rng.normal(size=50)[oven])
    life *= rng.lognormal(0, 0.4, rows) if end == np.inf else rng.weibull(SHAPE, rows)
    return pd.DataFrame({"lot": lot, "oven": oven, "hours": np.minimum(life, end), "failed": life < end})


def _timed(end: float) -> None:
    frame, seconds = large(end), []
    model = rj.Life(rj.LogNormal if end == np.inf else rj.Weibull, formula="(1 | lot) + (1 | oven)")
    for _ in range(2):
        start = time.perf_counter()
        fit = rj.fit(model, frame)
        seconds.append(time.perf_counter() - start)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(
        f"{frame['failed'].sum():,} failed: {seconds[0]:.1f} s at first, then {seconds[1]:.1f} s; {memory:.1f} GB; ",
        end="",
    )
    print(f"log-likelihood {fit.loglik:.4f} by {fit.problem.rule}", flush=True)


def speed() -> None:
    for end in (np.inf, 1000.0, 130.0):
        process = multiprocessing.get_context("spawn").Process(target=_timed, args=(end,))
        process.start()
        process.join()
    if shutil.which("Rscript"):
        with tempfile.TemporaryDirectory() as folder:
            large(np.inf).to_csv(path := Path(folder) / "lots.csv", index=False)
            print(subprocess.check_output(["Rscript", "-e", LMER, path], text=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["coverage", "speed"])
    parser.add_argument("--trials", type=int, default=150)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", rj.ReliabilityWarning)
    speed() if arguments.study == "speed" else coverage(arguments.trials)
