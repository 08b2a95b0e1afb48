"""Tests of whether new is better than used (NBU): S(x + t) ≤ S(x)·S(t)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from reliajax.arrays import float64
from reliajax.checks import check_level
from reliajax.results.display import unit_of_age
from .procedure import Procedure
from .result import AgeingResult
from .samples import lives_of, names_of


@float64
def more_nbu_test(
    x: Any,
    y: Any,
    *,
    age: float | None = None,
    method: str = "permutation",
    alternative: str = "greater",
    statistic: str = "moment",
    level: float = 0.95,
    resamples: int = 9999,
    names: Sequence[str] | None = None,
    seed: int = 0,
) -> AgeingResult:
    """Is x more "new better than used" than y? After Pandit and Gudaganavar (2009).

    The null hypothesis is that the two measures of ageing are equal; the mean lives may differ. Over all ages
    it holds for lives of one shape. At an `age` it does not: that age comes later in the shorter life.

    Args:
        x, y: complete lives, as arrays, lists, Series or `LifeData`.
        age: compare new units with used units of this age only. By default all ages count.
        method: "permutation" is for about ten units or more, and "asymptotic" for thousands.
            "published" is the test as printed, which depends on the time unit, and warns.
        alternative: "greater" (x is more NBU), "less" or "two-sided".
        statistic: "moment" is the paper's. "hollander-proschan" is the classical one, for all ages.
        level: of each sample's interval. The verdict tests at 1 - level.
        resamples: how many permutations to draw. If there are no more than this, all are used.
        names: what to call the two samples in the verdict and the plots.
        seed: of the random numbers.

    Example:
        >>> test = rj.more_nbu_test([8, 9, 10, 11, 13], [1, 3, 9, 20, 44])

    Notes:
        The measures' intervals are bootstrap-t or Wald. Neither can allow for lives longer than any that was seen, on
        which U depends. So up to 1,000 units, U's interval is widened to hold its posterior interval in the
        generalised gamma family, which includes the Weibull, gamma and lognormal.

        The permutations split a pool in which each sample is divided by its own scale. That scale is a power mean,
        whose power suits the tail that the samples share. At an age, each part of a split is measured at its own
        sample's age in those units, and the difference is centred on the pool's.

        The Hollander-Proschan statistic takes no age, and its cost is quadratic in the units.

        The two-sample tests are from Pandit and Gudaganavar (2009), *On Tests for Detecting More NBU-ness Property of
        Life Distributions*. As printed, V divides by the sample variance, and both standard errors hold only for
        exponential lives of mean 1. `method="published"` gives those tests, with σ where the rejection rule misprints
        σ², and warns. The other methods use delta-method variances.
    """
    procedure = Procedure(True, age, statistic, method, alternative, resamples)
    check_level(level)
    samples = {
        name: lives_of(sample, name, procedure) for name, sample in zip(names_of(x, y, names), (x, y), strict=True)
    }
    first, second = samples.values()
    procedure.check_work(len(first) + len(second))
    procedure.warn_if_published()
    outcome = procedure.compare(first, second, np.random.default_rng(seed))
    unit = unit_of_age(x) if unit_of_age(x) == unit_of_age(y) else ""
    return AgeingResult(procedure, outcome, samples, level, seed, unit)


@float64
def nbu_test(
    x: Any,
    *,
    age: float | None = None,
    method: str = "simulated",
    alternative: str = "greater",
    statistic: str = "moment",
    level: float = 0.95,
    resamples: int = 9999,
    seed: int = 0,
) -> AgeingResult:
    """Is a new unit better than a used one? The null hypothesis is the exponential, which does not age.

    Args:
        x: complete lives, as an array, a list, a Series or `LifeData`.
        method: "simulated" holds its level at any size. "asymptotic" is for thousands of units.
        alternative: "greater" (new is better), "less" (new is worse) or "two-sided".
        resamples: how many exponential samples to simulate.
        age, statistic, level, seed: as for `rj.more_nbu_test`.

    Example:
        >>> test = rj.nbu_test([8, 9, 10, 11, 13, 15])
    """
    procedure = Procedure(False, age, statistic, method, alternative, resamples)
    check_level(level)
    name = x.name if isinstance(getattr(x, "name", None), str) and x.name else "x"
    lives = lives_of(x, name, procedure)
    procedure.check_work(len(lives))
    outcome = procedure.against_exponential(lives, np.random.default_rng(seed))
    return AgeingResult(procedure, outcome, {name: lives}, level, seed, unit_of_age(x))
