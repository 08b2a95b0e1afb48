"""How often a wrong answer carries a warning, and how often a sound one does. All but `backtests` is simulated.

Run: python -m benchmarks.checks wrong|sound|advice|averaging|cost [trials]
     python -m benchmarks.checks backtests FILE...
"""

import contextlib
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, stats

import reliajax as rj

Survival = Callable[[Any], Any]
SIZES = (5, 20, 100, 500, 5000)  # failures expected
SHARES = (0.1, 0.6)  # of the units that can fail, those expected to have
AGES = np.geomspace(1e-6, 1e6, 4001)


def weibull(scale: float, shape: float) -> Survival:
    return lambda age: np.exp(-((age / scale) ** shape))


def mixed(share: float, weak: Survival, sound: Survival) -> Survival:
    return lambda age: share * weak(age) + (1 - share) * sound(age)


def _recorded_until_retired(age: Any) -> Any:
    """Units leave service unrecorded at about 0.6, and are listed as running."""
    density = -np.diff(weibull(1, 2)(AGES), prepend=1.0)
    return 1 - np.interp(age, AGES, np.cumsum(density * stats.norm.sf(AGES, 0.6, 0.06)))


WRONG: dict[str, Survival] = {
    "bathtub": lambda age: weibull(30, 0.5)(age) * weibull(1, 4)(age),
    "early failures": mixed(0.02, weibull(0.02, 1), weibull(1, 4)),
    "levelling off": mixed(0.2, weibull(1, 2), np.ones_like),
    "a threshold": lambda age: weibull(1, 1.2)(np.maximum(age - 0.4, 0)),
    "a bad lot": mixed(0.15, weibull(0.1, 2.5), weibull(1, 2.5)),
    "unseen retirement": _recorded_until_retired,
}


def age_at(truth: Survival, share: float) -> float:
    return optimize.brentq(lambda age: 1 - truth(age) - share, 0, 1e6) if truth(1e6) < 1 - share else np.inf


def field_data(truth: Survival, failures: int, share: float, rng: np.random.Generator) -> tuple[rj.LifeData, float]:
    """Units went into service at an even rate. Also the age of the oldest."""
    wanted, spread = share * (1 - truth(1e6)), np.linspace(0.005, 0.995, 100)
    oldest = optimize.brentq(lambda end: 1 - truth(end * spread).mean() - wanted, 1e-9, 1e4)
    units = round(failures / wanted)
    life, age = (
        np.interp(rng.random(units), 1 - truth(AGES), AGES, right=np.inf),
        oldest * np.ceil(200 * rng.random(units)) / 200,
    )
    ages, count = np.unique(age[life >= age], return_counts=True)
    failed = life[life < age]
    return rj.LifeData(
        np.r_[failed, ages], np.arange(len(failed) + len(ages)) < len(failed), np.r_[np.ones(len(failed)), count]
    ), oldest


def asked(ask: Callable[[], Any]) -> tuple[np.ndarray, str]:
    """Estimate, lower and upper; and the first warning of a check, if any."""
    with warnings.catch_warnings(action="ignore"):
        frame = ask()
    figures = frame.total if hasattr(frame, "total") else frame.iloc[0]
    return figures.to_numpy(dtype=float)[:3], next(iter(frame.attrs.get("cautions", {}).values()), "")


def questions(fit: Any, truth: Survival, oldest: float) -> Iterator[tuple[str, float, Callable[[], Any]]]:
    """Each with its true answer. r* and normal draws stand in for simulation, which gives nearly the same bounds."""
    data, method = fit.data, "r*" if fit.data.failures() < 50 else "profile"
    for percent in (1, 10, 50):
        yield f"B{percent}", age_at(truth, percent / 100), partial(fit.b_life, percent, method=method)
    ages, count = data.time[~data.failed], data.count[~data.failed]
    coming = count @ (1 - truth(ages + oldest / 2) / truth(ages))
    yield "forecast", coming, partial(fit.forecast, 1, period=oldest / 2, method="auto" if method == "r*" else "wald")


def is_bad(figures: np.ndarray, truth: float) -> bool:
    """Out by a factor of two, with bounds that leave out the truth. A count's bounds are whole numbers."""
    estimate, lower, upper = figures
    slack = 0.5 * (lower == np.round(lower))
    return not truth / 2 <= estimate <= 2 * truth and not lower - slack <= truth <= upper + slack


def trials(truths: dict[str, Survival], total: int, sizes: tuple[int, ...] = SIZES) -> Iterator[tuple[Any, ...]]:
    rng = np.random.default_rng(0)
    for name, truth in truths.items():
        for failures, share in ((each, share) for each in sizes for share in SHARES for _ in range(total)):
            data, oldest = field_data(truth, failures, share, rng)
            if data.failures() > 1 and data.failures() < data.units():
                yield name, failures, truth, data, oldest


def wrong(total: int = 25) -> None:
    rows = []
    for name, failures, truth, data, oldest in trials(WRONG, total):
        try:
            fit = rj.fit(rj.Weibull, data)
        except rj.FitError:
            continue
        for question, right, ask in questions(fit, truth, oldest):
            figures, warning = asked(ask)
            rows.append((name, failures, question, is_bad(figures, right), bool(warning)))
    table = pd.DataFrame(rows, columns=["truth", "failures", "question", "bad", "warned"])
    bad = table[table["bad"]]
    print(f"{len(bad):,} of {len(table):,} answers were bad, and {bad['warned'].mean():.1%} of those had a warning.")
    for key in ("truth", "question"):
        cells = partial(bad.pivot_table, "warned", key, "failures", margins=True, fill_value=0)
        print((cells("sum").astype(int).astype(str) + " of " + cells("count").astype(int).astype(str)).to_string())


def _sound_designs(failures: int, rng: np.random.Generator) -> dict[str, Callable[[], Any]]:
    """Each gives an answer that lies within its data."""
    units = 3 * failures
    life, age, volts = rng.weibull(2, units), rng.uniform(0, 1.15, units), np.resize([1.0, 1.5, 2.0], units)
    staggered, stopped = (
        rj.LifeData(np.minimum(life, age), life < age),
        rj.LifeData(np.minimum(life, 0.64), life < 0.64),
    )
    late, found = np.sqrt(age**2 / 4 + life**2), np.minimum(np.floor(8 * life), 5)
    logs, weak = np.exp(rng.normal(size=units)), np.where(rng.random(units) < 0.35, life, np.inf)
    stressed = {"hours": np.minimum(life / volts, 0.42), "failed": life / volts < 0.42, "volts": volts}
    times = np.sort(rng.random(rng.poisson(failures)) ** (1 / 1.5))
    repairs = np.r_[rng.integers(3, size=len(times)), 0, 1, 2], np.r_[times, 1, 1, 1], np.r_[times < 2, 0, 0, 0]

    def b20(model: Any, data: Any, **at: Any) -> Any:
        return rj.fit(model, data).b_life(20, method="profile", **at)

    return {
        "Weibull, all failed": partial(b20, rj.Weibull, rj.LifeData(life[:failures])),
        "staggered": partial(b20, rj.Weibull, staggered),
        "stopped at a time": partial(b20, rj.Weibull, stopped),
        "the same, a forecast": lambda: rj.fit(rj.Weibull, stopped).forecast(1, period=0.03, method="wald"),
        "inspected": partial(
            b20, rj.Weibull, rj.LifeData.from_intervals(found, np.where(found < 5, found + 1, np.inf))
        ),
        "late entry": partial(b20, rj.Weibull, rj.LifeData(np.minimum(late, 0.72), late < 0.72, entry=age / 2)),
        "lognormal": partial(b20, rj.LogNormal, rj.LifeData(np.minimum(logs, 0.65), logs < 0.65)),
        "exponential": partial(b20, rj.Exponential, rj.LifeData(np.minimum(life**2, 0.4), life**2 < 0.4)),
        "trunsored": lambda: rj.fit(rj.Trunsored(rj.Weibull), rj.LifeData(np.minimum(weak, 2), weak < 2)).reliability(
            1, method="wald"
        ),
        "regression": partial(b20, rj.Life(rj.Weibull, formula="log(volts)"), stressed, at={"volts": 1.5}),
        "power law": lambda: rj.fit(rj.PowerLaw(), rj.RecurrentData(*repairs)).mtbf(method="profile"),
    }


def _sound_wear(units: int, rng: np.random.Generator) -> dict[str, Callable[[], Any]]:
    unit, times = np.repeat(range(units), 8), np.tile(np.linspace(0.125, 1, 8), units)
    lines = (1 + 0.2 * rng.normal(size=units))[unit] * times + 0.05 * rng.normal(size=len(unit))
    walks = rng.normal(0.125, 0.06, (units, 8)).cumsum(axis=1).ravel()
    models = {"linear paths": rj.Degradation(threshold=1, varying="slope"), "Wiener": rj.Wiener(threshold=1)}
    return {
        name: lambda model=model, values=values: rj.fit(model, rj.DegradationData(unit, times, values)).b_life(
            20, method="wald"
        )
        for (name, model), values in zip(models.items(), (lines, walks), strict=True)
    }


def sound(total: int = 200) -> None:
    rng, rows = np.random.default_rng(0), []
    for size in SIZES:
        for trial in range(total if size < 5000 else total // 4):
            wear = _sound_wear(size, rng) if size <= 20 and trial < total // 2 else {}
            for name, ask in (_sound_designs(size, rng) | wear).items():
                try:
                    rows.append((name, size, bool(asked(ask)[1])))
                except (rj.FitError, rj.DataError):
                    continue
    table = pd.DataFrame(rows, columns=["design", "failures", "warned"])
    print(f"Percent of {len(table):,} sound answers that had a warning.")
    print((100 * table.pivot_table("warned", "design", "failures", margins=True, sort=False)).round(1).to_string())


ADVISED = {
    "rj.Trunsored(rj.Weibull)": rj.Trunsored(rj.Weibull),
    "rj.Mixture(rj.Weibull)": rj.Mixture(rj.Weibull),
    "rj.Weibull3": rj.Weibull3,
    "rj.Spline()": rj.Spline(),
}


def advice(total: int = 3) -> None:
    """Fit the first model that a warning of misfit names, and ask again."""
    rows = []
    for name, _, truth, data, oldest in trials(WRONG, total, (100, 500)):
        before = [(right, *asked(ask)) for _, right, ask in questions(rj.fit(rj.Weibull, data), truth, oldest)]
        said = next((warning for *_, warning in before if "misses the data" in warning), "")
        if not said:
            continue
        first = min((each for each in ADVISED if each in said), key=said.index)
        try:
            after = [asked(ask) for *_, ask in questions(rj.fit(ADVISED[first], data), truth, oldest)]
        except rj.FitError:
            after = [(figures, "no fit") for _, figures, _ in before]
        for (right, figures, _), (again, warning) in zip(before, after, strict=True):
            is_still = is_bad(again, right)
            rows.append((name, first, is_bad(figures, right), is_still, is_still and not warning))
    table = pd.DataFrame(rows, columns=["truth", "advised", "bad before", "bad after", "of which unwarned"])
    print(table.assign(answers=1).groupby(["truth", "advised"], sort=False).sum().to_string())


def averaging(total: int = 200) -> None:
    """How often 95% bounds hold the B1 life, where the family is one of three and nobody knows which."""
    laws = {"Weibull": stats.weibull_min(2), "lognormal": stats.lognorm(0.6), "log-logistic": stats.fisk(3)}
    rng, rows = np.random.default_rng(0), []
    for (name, law), units in ((each, units) for each in laws.items() for units in (30, 100) for _ in range(total)):
        life, end = law.rvs(units, rng), law.ppf(0.8)
        ranking = rj.rank_models(
            rj.LifeData(np.minimum(life, end), life < end), [rj.Weibull, rj.LogNormal, rj.LogLogistic]
        )
        bounds = [
            asked(partial(each.b_life, 1, method="profile"))[0][1:] for each in (ranking.best, rj.average(ranking))
        ]
        rows.append((name, units, *(100.0 * (low < law.ppf(0.01) < high) for low, high in bounds)))
    table = pd.DataFrame(rows, columns=["truth", "units", "best-ranked", "average"])
    print(table.groupby(["truth", "units"], sort=False).mean().round(1).to_string())
    print(table.iloc[:, 2:].mean().round(1).to_string())


def cost(_: int = 0) -> None:
    """The share of a question's time that its checks take, warm."""
    from benchmarks.fleets import simulated_fleet

    parts, single = simulated_fleet()[0], rj.example("generator_fans")
    for name, make in {
        "10,000 parts": partial(rj.fit, rj.Weibull, parts, by="part"),
        "one fit": partial(rj.fit, rj.Weibull, single),
    }.items():
        times = []
        for _ in range(4):
            result, start = make(), time.perf_counter()
            result.examination  # noqa: B018
            examined = time.perf_counter()
            asked(partial(result.b_life, 10))
            times.append((examined - start, time.perf_counter() - examined))
        checks, bounds = np.min(times[1:], axis=0)
        print(f"{name}: checks {checks:.4f} s, B10 bounds {bounds:.4f} s, which is {checks / bounds:.1%}")


def _backtest(data: rj.LifeData, cut: float, end: float) -> tuple[str, bool]:
    """Units that were withdrawn after the cut count as failing at the rate of the others, by Kaplan and Meier."""
    earlier = rj.LifeData(np.minimum(data.time, cut), data.failed & (data.time <= cut), data.count)
    curve = rj.kaplan_meier(data)
    # The forecast counts every survivor, so one that was withdrawn before the cut goes on from its own age.
    ages, count = earlier.time[~earlier.failed], earlier.count[~earlier.failed]
    then, later = (curve.reliability(each)["estimate"].to_numpy() for each in (ages, ages + end - cut))
    came = count @ (1 - later / then)
    figures, warning = asked(partial(rj.fit(rj.Weibull, earlier).forecast, 1, period=end - cut))
    is_held = figures[1] - 0.5 <= came <= figures[2] + 0.5
    return "bad" if is_bad(figures, came) else "held" if is_held else "missed by less", bool(warning)


def backtests(*paths: str) -> None:
    """Cut life data at the ages by which a quarter and a half of the failures came, and forecast what followed."""
    rows = []
    for path in paths:
        try:
            with warnings.catch_warnings(action="ignore"):
                data = rj.read(path)
        except rj.DataError:
            continue
        if not isinstance(data, rj.LifeData) or data.fields.keys() & {"upper", "entry", "limit"}:
            continue
        failures = np.sort(np.repeat(data.time[data.failed], data.count[data.failed].astype(int)))
        if len(failures) < 12 or len(ages := np.unique(failures)) < 4:
            continue
        # A cut lies between two failures, as a date would.
        after = np.unique(np.searchsorted(ages[:-1], failures[[len(failures) // 4, len(failures) // 2]], "right"))
        for cut in (ages[after - 1] + ages[after]) / 2:
            for reach, end in (("a quarter more", min(1.25 * cut, ages[-1])), ("to the last failure", ages[-1])):
                with contextlib.suppress(rj.FitError, ValueError):
                    rows.append((path, reach, *_backtest(data, cut, end)))
    table = pd.DataFrame(rows, columns=["file", "reach", "outcome", "warned"])
    print(f"{len(table)} forecasts from {table['file'].nunique()} files")
    print(table.groupby(["reach", "outcome"])["warned"].agg(["count", "sum"]).to_string())


if __name__ == "__main__":
    study, *more = sys.argv[1:]
    globals()[study](*(more if study == "backtests" else map(int, more)))
