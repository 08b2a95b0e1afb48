"""`rj.Warranty` on simulated units: its bias, its bounds, its alarms and its speed, beside a plain Weibull's.

python -m benchmarks.warranty coverage|alarms|speed [--trials N]
"""

import argparse
import time
import warnings
from typing import Any

import numpy as np
import pandas as pd

import reliajax as rj

SCALE, SHAPE, LAG, DELAY = 150.0, 1.5, [0.2, 0.4, 0.3, 0.1], [0.5, 0.3, 0.2]
EFFECTS: dict[str, Any] = {"sales_lag": LAG, "reporting_delay": DELAY, "season": True, "retirement": rj.Weibull(40, 3)}
_OLDEST = 96


def units(
    rng: np.random.Generator, lots: int = 30, size: int = 2000, factor: Any = 1.0, plain: bool = False
) -> pd.DataFrame:
    """A row for each unit, with its months from January 2022. `factor` multiplies each lot's hazard."""
    lot = np.repeat(np.arange(lots), size)
    lag, delay = (rng.choice(len(each), len(lot), p=each) * (not plain) for each in (LAG, DELAY))
    angle = np.pi / 6 * (np.arange(12)[:, None] + np.arange(_OLDEST))
    season = np.exp((-0.4 * np.cos(angle) + 0.2 * np.sin(angle)) * (not plain))
    ages, life = np.arange(_OLDEST + 1.0), np.full(len(lot), np.inf)
    lasts = rng.exponential(size=len(lot)) / np.broadcast_to(factor, lots)[lot]
    for month in range(12):
        own = (lot + lag) % 12 == month
        hazard = np.r_[0, np.cumsum(np.diff((ages / SCALE) ** SHAPE) * season[month])]
        life[own] = SCALE * np.interp(lasts[own], hazard, (ages / SCALE) ** SHAPE, right=np.inf) ** (1 / SHAPE)
    life[(life > 40 * rng.weibull(3, len(lot))) & (not plain)] = np.inf
    failed = lot + lag + np.floor(life)
    return pd.DataFrame({"lot": lot, "sold": lot + lag, "life": life, "failed": failed, "reported": failed + delay})


def chart(each: pd.DataFrame, months: int) -> pd.DataFrame:
    names, seen = pd.period_range("2022-01", periods=months, freq="M").astype(str), each[each["reported"] < months]
    size = np.bincount(each["lot"])
    claims = np.zeros((len(size), months))
    np.add.at(claims, (seen["lot"], seen["reported"].astype(int)), 1)
    claims[np.arange(months) < np.arange(len(size))[:, None]] = np.nan
    return pd.DataFrame({"Lot": names[: len(size)], "Shipped": size} | dict(zip(names, claims.T, strict=True)))


def coverage(trials: int) -> None:
    for spread in (0.0, 0.3):
        rows = []
        for seed in range(trials):
            rng = np.random.default_rng(seed)
            each = units(rng, factor=rng.gamma(spread**-2, spread**2, 30) if spread else 1.0)
            data, came = rj.read_nevada(chart(each, 30)), each["reported"].between(30, 41).sum()
            for name, model in (("Warranty", rj.Warranty(**EFFECTS)), ("Weibull", rj.Weibull)):
                fit = rj.fit(model, data)
                total = fit.forecast(12, level=0.9, **({"method": "wald"} if name == "Weibull" else {})).total
                is_held = total["lower"] <= came <= total["upper"]
                rows.append((name, fit.params["shape"] / SHAPE - 1, total["estimate"] / came - 1, is_held))
        table = pd.DataFrame(rows, columns=["model", "shape's bias", "forecast's bias", "held"])
        print(f"Lots differ by {spread:.0%}\n{100 * table.groupby('model').mean()}", flush=True)


def alarms(trials: int) -> None:
    for worse in (1.0, 2.0):
        found = []
        for seed in range(trials):
            each = units(np.random.default_rng(seed), factor=np.where(np.arange(30) == 10, worse, 1.0))
            lots = rj.fit(rj.Warranty(**EFFECTS), chart(each, 30)).alarms(level=0.95).lots
            found.append((lots["flagged"].sum() > lots["flagged"].iloc[10] * (worse > 1), lots["alarm_age"].iloc[10]))
        false, age = np.array(found).T
        named = f"; named in {np.isfinite(age).mean():.1%}, at {np.nanmedian(age):g} months" if worse > 1 else ""
        print(f"One lot at {worse:g} times the hazard: a false alarm in {false.mean():.1%}{named}", flush=True)


def speed(_: int) -> None:
    rng, model = np.random.default_rng(0), rj.Warranty(**EFFECTS)
    large = rj.read_nevada(chart(units(rng, 60), 60))
    parts = pd.concat([chart(units(rng, 24, 500), 24).assign(part=at) for at in range(1000)], ignore_index=True)
    for name, data, by in (
        ("60 by 60 months", large, None),
        ("1,000 parts of 24 months", rj.read_nevada(parts), "part"),
    ):
        for state in ("first", "warm"):
            start = time.perf_counter()
            fit = rj.fit(model, data, by=by)
            fitted = time.perf_counter()
            fit.forecast(12)
            print(f"{name}, {state}: fit {fitted - start:.2f} s, forecast {time.perf_counter() - fitted:.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["coverage", "alarms", "speed"])
    parser.add_argument("--trials", type=int, default=300)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", rj.ReliabilityWarning)
    {"coverage": coverage, "alarms": alarms, "speed": speed}[arguments.study](arguments.trials)
