"""The models that the contract is run over, each with simulated data for three parts. A public model must be here."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
import pandas as pd

import reliajax as rj

UNITS, END = 96, 100.0


@dataclass(frozen=True)
class Case:
    model: object
    make: Callable  # one part's table, from a generator
    read: dict | None = field(default_factory=dict)  # how to read it; None if the model takes the table as it is
    at: dict | None = None
    flags: str | None = None  # what asks `reliajax fit` for this model
    refuses: str = ""  # the names of the refusals that it may give, besides those that every such result gives
    scales: bool = True  # whether the model means the same in another unit of time
    kinds: str = ""  # for a variant of another case, the only kinds of result that it can change
    priors: dict | None = None  # for rj.prior, where the model's own would give millions of repairs

    @functools.cached_property
    def table(self):
        parts = [self.make(np.random.default_rng([5, at])).assign(part=name) for at, name in enumerate("abc")]
        return pd.concat(parts, ignore_index=True)


def recorded(life, **columns):
    """Stopped at END, and rounded so that some rows are alike."""
    life = np.ceil(life)
    return pd.DataFrame({"time": np.minimum(life, END), "failed": (life < END) * 1, **columns})


def plain(rng):
    return recorded(80 * rng.weibull(2.5, UNITS))


def sparse(rng):
    return recorded(420 * rng.weibull(2, UNITS))


def late(rng):
    return recorded(40 + 45 * rng.weibull(2.5, UNITS))


def stressed(rng, share=1.0):
    volts = np.tile([1.0, 2.0], UNITS // 2)
    life = np.where(rng.random(UNITS) < share, (90 if share == 1 else 50) / volts * rng.weibull(2.5, UNITS), np.inf)
    return recorded(life, volts=volts)


def defective(rng):
    return stressed(rng, 0.7)


def in_lots(rng, share=1.0):
    lot, volts = np.repeat(np.arange(8), 8), np.tile([1.0, 2.0], 32)
    life = (95 if share == 1 else 45) * np.exp(0.3 * np.linspace(-1.5, 1.5, 8))[lot] * rng.weibull(2.5, 64) / volts
    life[::8] += END  # so that each lot has a unit to forecast
    return recorded(np.where(rng.random(64) < share, life, np.inf), lot=np.array(list("pqrstuvw"))[lot], volts=volts)


def in_ovens(rng):
    frame = in_lots(rng).assign(oven=np.arange(64) // 2 % 4)
    life = frame["time"] * np.exp(np.linspace(-0.5, 0, 4))[frame["oven"]]
    return frame.assign(time=np.ceil(life).where(frame["failed"] == 1, END))


def two_modes(rng):
    lives = np.array([[150], [95]]) * rng.weibull([[1.2], [4]], (2, UNITS))
    frame = recorded(lives.min(axis=0), mode=np.array(["leak", "wear"])[lives.argmin(axis=0)])
    return frame.assign(mode=frame["mode"].where(frame["failed"] == 1, ""))


def two_populations(rng):
    return recorded(np.where(np.arange(UNITS) < 32, 20 * rng.weibull(4, UNITS), 90 * rng.weibull(6, UNITS)))


def stepped(rng):
    used = 120 * rng.weibull(2, UNITS)
    return recorded(np.where(used < 50, used, 50 + (used - 50) / 2))


def repairs(rng, spread=0.0):
    rows = []
    for system, effect in enumerate(np.exp(spread * np.linspace(-1.5, 1.5, 6))):
        ages = np.sort(END * rng.random(rng.poisson(11 * effect * (1 + system % 2 / 2))) ** (1 / 1.6))
        rows += [(system, age, 1, 1.0 + system % 2, f"m{rng.integers(12)}") for age in ages.round(2) - 0.005]
        rows.append((system, END, 0, 1.0 + system % 2, ""))
    return pd.DataFrame(rows, columns=["system", "time", "event", "volts", "mode"])


def renewed(rng):
    rows = []
    for system in range(12):
        age, virtual = 0.0, 0.0
        while (age := age + (gap := 22 * ((virtual / 22) ** 3 + rng.exponential()) ** (1 / 3) - virtual)) < END:
            rows.append((system, age, 1))
            virtual += 0.3 * gap
        rows.append((system, END, 0))
    return pd.DataFrame(rows, columns=["system", "time", "event"])


def owners(rng):
    life, usage = 90 * rng.weibull(2, 2 * UNITS), rng.exponential(60, 2 * UNITS)
    claims = life < usage
    miles = np.ceil(np.where(claims, life, np.where(rng.random(2 * UNITS) < 0.4, usage, np.nan)))
    return pd.DataFrame({"usage": miles, "failed": claims * 1}).value_counts(dropna=False).reset_index()


def claims(rng):
    """A chart of 12 lots, each 8 periods older than the next, as rows of lives."""
    age = np.repeat(np.arange(12.0, 104, 8), 40)
    period = np.ceil(90 * rng.weibull(2, len(age))) + rng.integers(2, size=len(age))
    rows = {"lower": np.minimum(period - 1, age), "upper": np.where(period <= age, period, np.nan), "lot_age": age}
    return pd.DataFrame(rows).value_counts(dropna=False).reset_index()


def wear(rng, process=False):
    unit, time = np.repeat(range(12), 5), np.tile(np.linspace(0, 60, 5), 12)
    volts = 1.0 + unit % 2
    slope = 0.07 * np.sqrt(volts) * np.exp(0.15 * rng.normal(size=12))[unit]
    steps = (rng.gamma(12, slope * 15 / 12) * (time > 0)).reshape(12, 5).cumsum(axis=1).ravel()
    value = steps if process else 1 + slope * time + 0.1 * rng.normal(size=60)
    return pd.DataFrame({"unit": unit, "time": time, "value": value, "volts": volts})


def broken_open(rng):
    time, volts = np.tile([10.0, 30, 60], 20), np.repeat([1.0, 2.0], 30)
    return pd.DataFrame({"time": time, "value": 1 + 0.07 * volts * time + 0.4 * rng.normal(size=60), "volts": volts})


def counts(rng):
    km = rng.uniform(1, 5, 48)
    return pd.DataFrame({"km": km, "leaks": rng.poisson(2 * km**0.8)})


def sites(rng, spread=0.0):
    """Few enough that each gets all the draws that it would alone."""
    hours, volts = rng.uniform(300, 1200, 8).round(), np.tile([1.0, 2.0], 4)
    failures = rng.poisson(hours * volts / 120 * np.exp(spread * np.linspace(-1.5, 1.5, 8)))
    return pd.DataFrame({"site": list("abcdefgh"), "time": hours, "failures": failures, "volts": volts})


def in_batches(rng):
    batch = np.repeat(range(8), 6)
    return pd.DataFrame({"batch": batch, "y": 3 + np.linspace(-1.5, 1.5, 8)[batch] + 0.5 * rng.normal(size=48)})


class Rayleigh(rj.Family):
    parameters = ("scale",)

    def cumulative_hazard(self, time, scale):
        return (time / scale) ** 2


def own_life(data):
    scale, shape = numpyro.sample("scale", dist.LogNormal(4, 3)), numpyro.sample("shape", dist.LogNormal(0, 1))
    rj.observe("life", rj.Weibull(scale, shape), data)


def own_stress(data):
    scale, power = numpyro.sample("scale", dist.LogNormal(4, 3)), numpyro.sample("power", dist.Normal(0, 3))
    rj.observe("life", rj.Weibull(scale * data["volts"] ** power, 2.5), data)


def own_counts(km, leaks=None):
    rate, power = numpyro.sample("rate", dist.LogNormal(0, 2)), numpyro.sample("power", dist.Normal(1, 2))
    numpyro.deterministic("at_ten", rate * 10**power)
    numpyro.sample("leaks", dist.Poisson(rate * km**power), obs=leaks)


def own_batches(batch, y=None):
    mean, spread = numpyro.sample("mean", dist.Normal(0, 10)), numpyro.sample("spread", dist.HalfNormal(3))
    with numpyro.plate("batches", 8):
        effect = numpyro.sample("effect", dist.Normal(0, spread))
    numpyro.sample("y", dist.Normal(mean + jnp.take(effect, batch), 0.5), obs=y)


AT, STRESS = {"volts": 1.5}, '--formula "log(volts)" --at volts=1.5 --b-life 10'
RATE = {"g0": dist.Normal(-3, 1), "g1": dist.Normal(0, 0.02)}
STEPS = {"start": [0, 50], "end": [50, 1000], "volts": [1, 2]}
LIFE, REPAIRS, WEAR = {"kind": "life"}, {"kind": "repairs"}, {"kind": "degradation", "value": "value"}
COUNTS = {"kind": "exposure"}
OF_LIFE, OF_LOTS = "ALL_CAN_FAIL", "NO_CHANGES UNITS_DEPEND SHAPE_IS_MODELLED POOLED_OR_APART"

CASES = {
    "weibull": Case(rj.Weibull, plain, LIFE, flags="--b-life 10", refuses=OF_LIFE),
    "few failures": Case(rj.Weibull, sparse, LIFE, flags="--reliability 50", refuses=OF_LIFE, kinds="fit fleet lone"),
    "threshold": Case(rj.Weibull3, late, LIFE, flags="--model weibull3", refuses=OF_LIFE),
    "formula": Case(rj.Life(rj.Weibull, formula="log(volts)"), stressed, LIFE, AT, STRESS, OF_LIFE),
    "shape formula": Case(
        rj.Life(rj.LogLogistic, formula="log(volts)", shape_formula="volts"), stressed, LIFE, AT,
        f"--model loglogistic --shape-formula volts {STRESS}", f"{OF_LIFE} SHAPE_VARIES SHAPE_IS_MODELLED", kinds="fit",
    ),
    "lots": Case(
        rj.Life(rj.Weibull, formula="(1 | lot)"), in_lots, LIFE, None, '--formula "(1 | lot)"',
        f"{OF_LIFE} {OF_LOTS} NO_COVARIATE",
    ),
    "levels": Case(
        rj.Life(rj.Weibull, formula="log(volts) + (1 | lot) + (1 | oven)"), in_ovens, LIFE, AT,
        '--formula "log(volts) + (1 | lot) + (1 | oven)" --at volts=1.5 --b-life 10', f"{OF_LIFE} {OF_LOTS}",
        kinds="fit",
    ),
    "slopes": Case(
        rj.Life(rj.Weibull, formula="log(volts) + (1 + log(volts) | lot)"), in_lots, LIFE, AT,
        refuses=f"{OF_LIFE} {OF_LOTS}", kinds="fit groups",
    ),
    "trunsored": Case(rj.Trunsored(rj.Weibull), defective, LIFE, flags="--defective"),
    "p formula": Case(
        rj.Trunsored(rj.Weibull, formula="log(volts)", p_formula="volts"), defective, LIFE, AT,
        f"--defective --p-formula volts {STRESS}", "P_VARIES NOT_ONE_SHAPE",
    ),
    "trunsored lots": Case(
        rj.Trunsored(rj.Weibull, formula="log(volts) + (1 | lot)"), functools.partial(in_lots, share=0.7), LIFE, AT,
        refuses=OF_LOTS, kinds="fit groups group",
    ),
    "modes": Case(rj.FailureModes(rj.Weibull), two_modes, LIFE, flags="--modes mode", refuses=OF_LIFE),
    "mixture": Case(rj.Mixture(rj.Weibull), two_populations, LIFE, refuses=OF_LIFE),
    "step stress": Case(
        rj.CumulativeExposure(rj.Weibull, formula="log(volts)", profile=STEPS), stepped, LIFE, AT,
        refuses=f"{OF_LIFE} STRESS_CHANGES NO_CHANGES", scales=False,
    ),
    "spline": Case(
        rj.Spline(1, formula="log(volts)"), stressed, LIFE, AT, refuses=f"{OF_LIFE} NOT_ON_A_CLUSTER NO_CHANGES",
        kinds="fit posterior prior lone",
    ),
    "power law": Case(rj.PowerLaw(), repairs, REPAIRS, flags="--kind repairs"),
    "log-linear": Case(rj.LogLinear(), repairs, REPAIRS, flags="--model loglinear", priors=RATE),
    "repair formula": Case(
        rj.PowerLaw(formula="log(volts)"), repairs, REPAIRS, AT, '--kind repairs --formula "log(volts)"',
        "FLEET_OF_FORMULAS",
    ),
    "repair effects": Case(
        rj.LogLinear(formula="(1 | system)"), functools.partial(repairs, spread=0.5), REPAIRS,
        flags='--model loglinear --formula "(1 | system)"', refuses="POOLED_OR_APART NO_CHANGES",
        priors={"Intercept": RATE["g0"], "g1": RATE["g1"]},
    ),
    "imperfect": Case(rj.ImperfectRepair(), renewed, REPAIRS, flags="--model imperfectrepair"),
    "follow-ups": Case(
        rj.FollowUp(rj.Weibull, rj.Exponential), owners, {"kind": "follow_up", "usage": "usage"},
        flags="--kind follow-up --usage usage --usage-model exponential",
    ),
    "warranty": Case(rj.Warranty(rj.Weibull, reporting_delay=[0.5, 0.5]), claims, None, scales=False),
    "path": Case(
        rj.Degradation("linear", threshold=7, varying="slope"), wear, WEAR,
        flags="--value value --threshold 7 --varying slope", refuses="NO_COVARIATE NOT_ON_A_CLUSTER",
    ),
    "destructive": Case(
        rj.Degradation("linear", threshold=7, formula="log(volts)"), broken_open, WEAR, AT,
        f"--value value --threshold 7 {STRESS}", "READ_ONCE NOT_ON_A_CLUSTER",
    ),
    "wiener": Case(
        rj.Wiener(threshold=7, formula="log(volts) + (1 | unit)"), functools.partial(wear, process=True), WEAR, AT,
        '--value value --model wiener --threshold 7 --formula "log(volts) + (1 | unit)" --at volts=1.5 --b-life 10',
        "NOT_ON_A_CLUSTER",
    ),
    "gamma process": Case(
        rj.GammaProcess(threshold=7), functools.partial(wear, process=True), WEAR,
        refuses="NO_COVARIATE UNITS_ALIKE NOT_ON_A_CLUSTER",
    ),
    "constant rate": Case(rj.ConstantRate(), sites, COUNTS, flags="--kind exposure"),
    "rate formula": Case(rj.ConstantRate("log(volts)"), sites, COUNTS, AT, kinds="fit fleet"),
    "rate effects": Case(
        rj.ConstantRate("log(volts) + (1 | site)"), functools.partial(sites, spread=0.6), COUNTS, AT,
        refuses="NO_CHANGES", kinds="fit groups group",
    ),
    "own family": Case(Rayleigh, plain, LIFE, refuses=OF_LIFE, kinds="fit fleet"),
    "own life": Case(own_life, plain, LIFE, refuses=f"{OF_LIFE} NO_CHANGES"),
    "own stress": Case(own_stress, stressed, LIFE, AT, refuses=f"{OF_LIFE} NO_CHANGES", kinds="fit prior"),
    "own counts": Case(own_counts, counts, None, scales=False),
    "own effects": Case(own_batches, in_batches, None, refuses="FLEET_OF_EFFECTS", scales=False),
}  # fmt: skip

# The other families differ from the Weibull only in their formulas, so each answers as one fit and no more.
FAMILIES = {
    family.__name__: Case(family, late if family is rj.LogNormal3 else plain, LIFE, refuses=OF_LIFE, kinds="fit")
    for family in (getattr(rj, name) for name in rj.__all__)
    if isinstance(family, type) and issubclass(family, rj.Family) and family not in (rj.Family, rj.Weibull, rj.Weibull3)
}
