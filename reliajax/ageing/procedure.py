"""A test's options, checked once, and the arithmetic that the public tests and the power study share."""

import math
import numbers
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.checks import check_choice, check_whole
from . import measures, resampling, tails

TWO_SAMPLE_METHODS = ("permutation", "asymptotic", "published")
ONE_SAMPLE_METHODS = ("simulated", "asymptotic")
_BOOTSTRAP_RESAMPLES = 1999
MOST_DRAWN = 10**6  # resamples, trials, or units in a simulated sample
_MOST_STEPS = 10**11
# Past this many standard errors, a resample had no spread at all.
_DEGENERATE = 1e6


class Outcome(NamedTuple):
    statistic: float
    z: float
    pvalue: float
    method: str  # in words


@dataclass(frozen=True)
class Procedure:
    """One test with all its options. Its methods take sorted, checked lives, in double precision."""

    two_samples: bool
    age: float | None
    statistic: str
    method: str
    alternative: str
    resamples: int

    def __post_init__(self) -> None:
        check_choice("method", self.method, TWO_SAMPLE_METHODS if self.two_samples else ONE_SAMPLE_METHODS)
        check_choice("statistic", self.statistic, ("moment", "hollander-proschan"))
        check_choice("alternative", self.alternative, ("greater", "less", "two-sided"))
        check_whole("resamples", self.resamples, 1, MOST_DRAWN)
        if self.age is not None and not (isinstance(self.age, numbers.Real) and 0 < self.age < math.inf):
            raise ValueError(f"age is {self.age!r}. Give one positive age in the unit of the lives, or None for all.")
        if self.counts_triples and (self.age is not None or self.method == "published"):
            raise ValueError("The Hollander-Proschan statistic takes neither an age nor method='published'.")

    @property
    def counts_triples(self) -> bool:
        return self.statistic == "hollander-proschan"

    @property
    def follows_the_tail(self) -> bool:
        """Whether the measure is U, which rests on the mean square of the lives."""
        return self.age is None and not self.counts_triples

    def widens(self, lives: Array) -> bool:
        return self.follows_the_tail and len(lives) <= tails.MOST_UNITS

    @property
    def resampled(self) -> bool:
        return self.method in ("permutation", "simulated")

    @property
    def measure(self) -> measures.Measure:
        if self.counts_triples:
            return measures.hollander_proschan
        return measures.overall if self.age is None else measures.at_age

    @property
    def _age(self) -> float:
        return float(self.age or 0.0)

    def check_work(self, units: int, trials: int = 1) -> None:
        """Each option may be within its limit, and all together still take days."""
        factors = {"units squared": units**2} if self.counts_triples else {"units": units}
        factors |= {"resamples": self.resamples if self.resampled else 1, "trials": trials}
        if (steps := math.prod(map(float, factors.values()))) > _MOST_STEPS:
            named = " times ".join(name for name, size in factors.items() if size > 1)
            raise ValueError(
                f"The work, {named}, is {steps:.3g} steps, above the limit of {_MOST_STEPS:.0e}. Give fewer of those. "
                "For thousands of units, method='asymptotic' needs no resamples."
            )

    def warn_if_published(self) -> None:
        if self.method == "published":
            words = (
                "The published test holds its level only for exponential lives with mean 1, and its p-value changes "
                "with the time unit. Use it to reproduce the paper, and the default method to decide anything."
            )
            warn(Caution("published test", words))

    def outlived_by(self, lives: Array) -> bool:
        """Whether any unit passed the age, without which nothing is known of used units."""
        return bool(lives[-1] > self._age * (1 + measures.TIE))

    def compare(self, x: Array, y: Array, rng: np.random.Generator) -> Outcome:
        measure = self.measure
        if self.method == "published":
            measure = measures.printed_overall if self.age is None else measures.printed_at_age
        (first, first_variance), (second, second_variance) = (
            resampling.estimate(measure, lives, self._age) for lives in (x, y)
        )
        difference, variance = first - second, first_variance + second_variance
        if self.method == "published":
            z = difference / math.sqrt(variance) if variance else math.copysign(math.inf, difference)
            z = z if difference else 0.0
            return Outcome(difference, z, self._normal(z), "as published, valid only for exponential lives of mean 1")
        z = 0.0 if abs(difference) < measures.TIE else difference / max(math.sqrt(variance), measures.TIE)
        if self.method == "asymptotic":
            return Outcome(difference, z, self._normal(z), "normal approximation, with delta-method variances")
        null, complete = resampling.permuted(measure, x, y, self._age, self.resamples, rng)
        number = f"all {len(null):,}" if complete else f"{len(null):,}"
        words = f"{number} permutations of the studentised difference, each sample rescaled"
        # At an age the splits are centred, so the observed value is none of them.
        return Outcome(difference, z, self._ranked(z, null, complete and self.age is None), words)

    def against_exponential(self, lives: Array, rng: np.random.Generator) -> Outcome:
        value, _ = resampling.estimate(self.measure, lives, self._age)
        if self.age is None:
            null_variance = 5 / 432 if self.counts_triples else 1.0
        else:
            hazard = self._age / lives.mean()
            null_variance = max(-math.exp(-hazard) * math.expm1(-hazard), 1e-300)
        z = value * math.sqrt(len(lives) / null_variance)
        if self.method == "asymptotic":
            return Outcome(value, z, self._normal(z), "normal approximation, with the exponential's variance")
        null = resampling.under_exponential(self.measure, lives, self._age, self.resamples, rng)
        return Outcome(value, z, self._ranked(value, null), f"{len(null):,} simulated exponential samples")

    def _sided(self, greater: float, less: float) -> float:
        sides = {"greater": greater, "less": less, "two-sided": min(1.0, 2 * min(greater, less))}
        return float(sides[self.alternative])

    def _normal(self, z: float) -> float:
        return self._sided(ndtr(-z), ndtr(z))

    def _ranked(self, observed: float, null: Array, complete: bool = False) -> float:
        """The observed value counts among random draws, which makes the level exact."""
        slack, own = 1e-9 * abs(observed) + measures.TIE, int(not complete)
        as_far = ((null >= observed - slack).sum(), (null <= observed + slack).sum())
        return self._sided(*((count + own) / (len(null) + own) for count in as_far))

    def bounds(self, lives: Array, level: float, rng: np.random.Generator) -> tuple[float, float, float, float]:
        """One sample's measure, its standard error and its two bounds."""
        value, variance = resampling.estimate(self.measure, lives, self._age)
        se, tail = math.sqrt(variance), (1 - level) / 2
        pivots = np.array([-ndtri(tail), ndtri(tail)])
        if self.resampled:
            total = int(np.clip(round(10 / tail) - 1, _BOOTSTRAP_RESAMPLES, 199_999))
            drawn = np.sort(resampling.bootstrapped(self.measure, lives, self._age, total, rng))
            rank = max(int(tail * (total + 1) + 1e-9), 1)
            pivots = np.array([max(drawn[-rank], 0.0), min(drawn[rank - 1], 0.0)])
        lowest, highest = (-1 / 12, 0.25) if self.counts_triples else (-1.0, 1.0) if self.age else (-math.inf, 0.5)
        # A sample whose measure has no spread says nothing of how far off it may be.
        unknown = (np.abs(pivots) > _DEGENERATE) | (se < measures.TIE)
        lower, upper = np.where(unknown, [lowest, highest], np.clip(value - se * pivots, lowest, highest))
        if self.widens(lives):
            least, most = tails.bounds_on_u(lives, tail)
            lower, upper = np.fmin(lower, least), np.fmax(upper, min(most, highest))
        return value, se, min(float(lower), value), max(float(upper), value)
