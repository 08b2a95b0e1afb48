"""One small instance of each kind of data and result, made through the public interface."""

import warnings
from typing import Any, NamedTuple

CHART = {"Lot": ["2024-01", "2024-02"], "Shipped": [100, 100], "2024-01": [2, None], "2024-02": [5, 1]}


class Specimen(NamedTuple):
    value: Any
    alias: str  # what the reference calls it
    headings: list[str]  # where the reference lists its names; a later heading overrides an earlier one


def _fits_and_posteriors(rj: Any, fans: Any, repairs: Any, cars: Any) -> list[Specimen]:
    motors = rj.example("motor_insulation")
    hours = [3, 9, 12, 20, 5, 6, 8, 15, 90, 90]
    lots = {"hours": hours, "failed": [1] * 8 + [0] * 2, "count": [1] * 8 + [9, 20], "lot": list("aaaabbbbab")}
    modes = {"hours": hours[:8], "mode": list("aaaabbbb")}
    lifetime = ["Lifetime questions", "Decisions"]
    life = [*lifetime, "Life-data questions", "A later extract"]
    of_repairs = ["Repair questions", "A later extract"]
    formula = [*life, "Questions with a formula"]
    steps = {"start": [0, 10], "end": [10, 100], "volts": [1, 2]}

    # A model, its data, the headings of its questions, those of its fit alone, and whether to sample it too.
    kinds = [
        (rj.Weibull, fans, life, ["Life fits"], True),
        (rj.Weibull3, rj.LifeData([110, 121, 128, 134, 140, 147, 155, 170]), life, ["Life fits"], False),
        (rj.Mixture(rj.Exponential), rj.LifeData([1, 2, 3, 4, 300, 500, 900]), life, ["Life fits"], False),
        (rj.Spline(1), fans, life, ["Life fits"], False),
        (rj.Trunsored(rj.Weibull), lots, life, ["Life fits", "Trunsored fits"], False),
        (rj.FailureModes(rj.Weibull), modes, life, ["Life fits", "Fits of failure modes"], False),
        (
            rj.Life(rj.Weibull, formula="arrhenius(celsius)"),
            motors,
            formula,
            ["Life fits", "Fits with a formula"],
            False,
        ),
        (
            rj.Trunsored(rj.Exponential, p_formula="C(lot)"),
            lots,
            [*formula, "Questions with a formula for p"],
            ["Life fits", "Fits with a formula", "Fits with a formula for p"],
            True,
        ),
        (rj.PowerLaw(), repairs, [*of_repairs, "Power-law questions"], ["Repair fits", "Power-law fits"], True),
        (rj.LogLinear(), repairs, of_repairs, ["Repair fits"], False),
        (
            rj.FollowUp(rj.Exponential, rj.Exponential),
            cars,
            [*lifetime, "Follow-up questions"],
            ["Follow-up fits"],
            True,
        ),
        (rj.Warranty(), CHART, [*lifetime, "Questions of claims"], ["Fits of claims"], False),
        (
            rj.ConstantRate(),
            rj.ExposureData([3, 5], [100, 200]),
            [*lifetime, "Rate questions", "A later extract"],
            ["Rate fits"],
            False,
        ),
        (rj.ImperfectRepair(), repairs, ["Questions of imperfect repair"], ["Fits of imperfect repair"], False),
        (
            rj.CumulativeExposure(rj.Exponential, formula="log(volts)", profile=steps),
            rj.LifeData(hours),
            formula,
            ["Life fits", "Fits with a formula"],
            False,
        ),
        (
            rj.Wiener(threshold=1.6, formula="(1 | unit)"),
            rj.example("alloy_cracks"),
            [*lifetime, "With random effects", "Degradation questions"],
            ["Degradation fits"],
            True,
        ),
    ]
    found = []
    for model, data, questions, own, sampled in kinds:
        fit = rj.fit(model, data)
        results = [(fit, "fit", ["Every fit", *own])]
        if sampled:
            results.append((fit.posterior(draws=20, warmup=20, target_accept=0.8), "post", ["Only a posterior"]))
        for result, alias, headings in results:
            found.append(
                Specimen(result, f"result|{alias}", ["Every result", "A fit or a posterior", *questions, *headings])
            )
    units = found[-1].value.groups
    found.append(Specimen(units, "result|fleet", ["Every result", "Every fleet", "Known groups", "Known units"]))
    every = ["Every result", *life, "Every fleet"]
    found.append(Specimen(fleet := rj.fit(rj.Weibull, lots, by="lot"), "result|fleet", [*every, "Fleets of fits"]))
    found.append(Specimen(rj.posterior(rj.Weibull, lots, by="lot", draws=100), "result|fleet", every))
    pooled = rj.fit(rj.Life(rj.Weibull, formula="(1 | lot)"), lots)
    own = ["A fit or a posterior", "With random effects", "Every fit", "Life fits", "Fits with a formula"]
    found.append(Specimen(pooled, "result|fit", ["Every result", *formula, *own]))
    found.append(Specimen(pooled.groups, "result|fleet", [*every, "Questions with a formula", "Known groups"]))
    one = ["Every result", "A fit or a posterior", *formula, "One known group"]
    found.append(Specimen(pooled.groups["a"], "result|group", one))
    average = rj.average(rj.fit(rj.Weibull, fans))
    found.append(
        Specimen(average, "result|average", ["Lifetime questions", "Decisions", "A later extract", "An average"])
    )
    return [*found, Specimen(fleet.forecast(1, method="plug-in"), "forecast", ["Other results"])]


def specimens() -> list[Specimen]:
    import reliajax as rj

    warnings.simplefilter("ignore", rj.ReliabilityWarning)
    fans, repairs = rj.example("generator_fans"), rj.example("valve_seats")
    cars = rj.FollowUpData([12, 34, 51, 90, 125, float("nan")], [1, 1, 1, 0, 0, 0])
    fit = rj.fit(rj.Weibull, fans)
    shrunk = rj.shrink(fit, {"shape": 1.5})
    others = {
        "interval": fit.interval("shape", method="wald"),
        "test": fit.lr_test({"shape": 1}),
        "region": fit.region("scale", "shape"),
        "forecast": fit.forecast(1, method="plug-in"),
        "trend": rj.fit(rj.PowerLaw(), repairs).trend(method="wald"),
        "ranking": rj.rank_models(fans, [rj.Weibull]),
        "bound": rj.weibayes(fans, shape=1),
        "curve": rj.kaplan_meier(fans),
        "shrunk": shrunk,
        "study": rj.shrinkage_efficiency(fit, {"shape": [1, 2]}, trials=100),
        "comparison": rj.compare(fit, shrunk, method="wald"),
        "policy": fit.replacement(planned_cost=1, failure_cost=5, method="wald"),
        "spares": fit.spares(100, method="plug-in"),
        "system": rj.series(fit, fit),
        "proof": rj.plan_demonstration(reliability=0.9),
        "plan": rj.plan_test(rj.Weibull, fit, units=50, duration=5000, trials=0),
        "effect": rj.fit(rj.ImperfectRepair(), repairs).repair_effect(method="profile"),
        "line": rj.rank_regression(rj.Weibull, fans),
        "test|logrank": rj.logrank_test(rj.example("air_conditioners"), by="aircraft"),
        "alarms": rj.fit(rj.Warranty(), CHART).alarms(),
        "ageing": rj.nbu_test([3, 5, 8, 13], method="asymptotic"),
    }
    return [
        Specimen(fans, "data", ["All data", "Life data"]),
        Specimen(repairs, "data", ["All data", "Repair data"]),
        Specimen(cars, "data", ["All data", "Follow-up data"]),
        Specimen(rj.example("alloy_cracks"), "data", ["All data", "Degradation data"]),
        *_fits_and_posteriors(rj, fans, repairs, cars),
        *(Specimen(value, alias, ["Other results"]) for alias, value in others.items()),
    ]
