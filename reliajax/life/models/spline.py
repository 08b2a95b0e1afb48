"""`rj.Spline`: a life with no family, for data that follow none."""

from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist

from reliajax.arrays import Array
from reliajax.checks import check_whole
from reliajax.distributions import Weibull
from reliajax.distributions.family import SHAPE_SPREAD, TIME_SPREAD
from reliajax.distributions.spline import SplineLife
from reliajax.errors import FitError
from reliajax.formulas import binding
from reliajax.formulas.formula import parse
from reliajax.formulas.linear import Predictor
from reliajax.formulas.terms import Terms, values_of
from reliajax.inference.likelihood.coordinates import Site
from reliajax.inference.likelihood.model import Model, Params
from reliajax.life.data.life_data import LifeData
from reliajax.life.fits.life import LifeFit
from reliajax.life.likelihood.conditions import LIFE_MATRIX
from reliajax.life.likelihood.observed import observe
from reliajax.life.likelihood.one_family import Extended
from reliajax.life.likelihood.rough_line import rough_line
from reliajax.life.regression import separation
from reliajax.life.regression.questions import CovariateQuestions
from reliajax.results.display import rounded
from reliajax.tables.faults import Faults
from reliajax.tables.options import DEFAULTS, ReadOptions
from .life import Life

_MOST_KNOTS = 10


def _quantiles(values: Array, count: Array, shares: Array) -> Array:
    """As if each of the sorted values came `count` times."""
    last = np.cumsum(count) - 1
    return np.interp(shares * last[-1], np.c_[last - count + 1, last].ravel(), np.repeat(values, 2))


def _knots(data: LifeData, inner: int) -> Array:
    """At the first failure, the last, and even quantiles between, in logs."""
    failed = data.take(data.failed & (data.count > 0))
    ages = np.where(failed.time > 0, (failed.time + failed.upper) / 2, failed.upper)
    logs, which = np.unique(np.log(ages), return_inverse=True)
    if len(logs) < inner + 2:
        cure = f"Give knots={len(logs) - 2}" if len(logs) > 2 else "Use a family such as rj.Weibull"
        raise FitError(
            f"A spline with {inner} knots needs failures at {inner + 2} different ages, and these are at {len(logs)}. "
            f"{cure}."
        )
    shares = np.linspace(0, 1, inner + 2)
    knots = _quantiles(logs, np.bincount(which, failed.count), shares)
    return knots if (np.diff(knots) > 0).all() else np.quantile(logs, shares)


@dataclass(frozen=True, repr=False)
class Spline(Model):
    """Royston and Parmar's flexible life: on Weibull paper, a smooth curve in place of a straight line.

    Args:
        knots: how many times it may bend, from 0, which is the Weibull, to 10. They lie at even quantiles of the
            failures. Before the first failure and after the last the curve is straight.
        formula: covariates with proportional hazards. A coefficient is the log of a hazard ratio, so unlike those of
            `rj.Life`, a positive one shortens the life.

    Example:
        >>> fit = rj.fit(rj.Spline(1), rj.example("generator_fans"))

    Notes:
        The log of the cumulative hazard is a natural cubic spline in log age, with `knots` at even quantiles of the
        failures. It is straight before the first failure and after the last, so it knows no more of those ages than a
        Weibull does. Where such a spline would fall between two failures, it is kept all but level. With `formula=`,
        the hazards are proportional: a coefficient is the log of a hazard ratio, and a positive one shortens life. A
        fleet fits its groups one at a time.
    """

    knots: int = 2
    formula: str | None = None
    fits_apart = True
    is_by_row = False

    def __post_init__(self) -> None:
        check_whole("knots", self.knots, 0, _MOST_KNOTS)
        object.__setattr__(self, "knots", int(self.knots))
        if self._as_life.grouping:
            raise ValueError("A spline takes no random effects. Give the groups as C(column), or use rj.Life.")

    def __repr__(self) -> str:
        return f"Spline(knots={self.knots}{'' if self.formula is None else f', formula={self.formula!r}'})"

    @property
    def _as_life(self) -> Life:
        return Life(Weibull, formula=self.formula)

    @property
    def formulas(self) -> dict[str, str]:
        return self._as_life.formulas

    @property
    def covariates(self) -> tuple[str, ...]:
        return parse(self.formula).columns if self.formula else ()

    @property
    def equation(self) -> str:
        return "ln(-ln R(t)) is a natural cubic spline in ln(t)" + (", plus the formula" if self.formula else "")

    def read(self, data: Any, options: ReadOptions = DEFAULTS) -> LifeData:
        return self._as_life.read_as(self.name, data, options)

    def bind(self, data: LifeData) -> tuple["BoundSpline", LifeData]:
        knots = tuple(_knots(data, self.knots).tolist())
        if self.formula is None:
            return BoundSpline(self, knots, None), data.bare()
        columns, faults = binding.needed(self.covariates, data), Faults()
        values = values_of(self.formula, columns, faults)
        faults.raise_first()
        bound = BoundSpline(self, knots, Terms.of(self.formula, values, data.count))
        if clash := {*bound.shapes, "life"} & set(bound.predictors[0].names):
            raise ValueError(f"The model already has something named {min(clash)!r}. Write I({min(clash)}).")
        return bound, binding.assembled(bound.predictors, data, columns, [values])


class SplineFit(CovariateQuestions, LifeFit):
    """A fit of `rj.Spline`."""


@dataclass(frozen=True, repr=False)
class BoundSpline(Extended):
    knots: tuple[float, ...]  # logs of ages, with the two ends
    terms: Terms | None
    results = SplineFit, CovariateQuestions
    formula_acts_on = "the hazard"

    @property
    def origin(self) -> float:
        return float(np.median(self.knots))

    @property
    def shapes(self) -> list[str]:
        return [f"shape_{at}" for at in range(1, len(self.knots))]

    @property
    def predictors(self) -> list[Predictor]:
        return [Predictor(self.terms, "", LIFE_MATRIX)] if self.terms else []

    @property
    def has_steady_terms(self) -> bool:  # type: ignore[override]
        return bool(self.covariates)

    @property
    def richer(self) -> str:  # type: ignore[override]
        more = f"Try knots={min(len(self.knots) + 1, _MOST_KNOTS)}"
        return f"{more}." if self.terms else f"{more}, or rj.Mixture(rj.Weibull) if some of the units are weak."

    @property
    def equation(self) -> str:
        ages = ", ".join(rounded(each) for each in np.exp(self.knots))
        return (
            f"{self.stated.equation}, with knots at {ages}; Intercept is its height at {np.exp(self.origin):.6g}, and "
            "the shapes set its slope from early to late"
        )

    def __call__(self, data: LifeData) -> None:
        if self.terms:
            level = self.predictors[0].sample(
                data[LIFE_MATRIX], data.count, dist.Normal, -1.0, TIME_SPREAD, TIME_SPREAD
            )
        else:
            level = numpyro.sample("Intercept", dist.Normal(-1.0, TIME_SPREAD))
        # The first and the last are the slopes of the tails. One between may lie below 0 though the curve rises.
        of_tail, between = dist.LogNormal(0.0, SHAPE_SPREAD), dist.StudentT(4.0, 1.5, 2.0)
        ends = self.shapes[0], self.shapes[-1]
        slopes = tuple(numpyro.sample(name, of_tail if name in ends else between) for name in self.shapes)
        observe("life", SplineLife(level, slopes, self.knots, self.origin), data)

    def ordered(self, sites: list[Site]) -> list[Site]:
        names = [*(self.terms.names if self.terms else ["Intercept"]), *self.shapes]
        return sorted(sites, key=lambda site: names.index(site.name))

    def bind(self, data: LifeData) -> tuple["BoundSpline", LifeData]:
        return self, self.coded(data, Faults()) if self.terms else data.bare()

    def coded(self, data: LifeData, faults: Faults) -> LifeData:
        return binding.coded(self, data, faults)

    def starts(self, data: LifeData, fixed: Params) -> list[Params]:
        line = rough_line(data, None)
        level = line.log_hazard + line.shape * (self.origin - jnp.log(line.time))
        start = dict.fromkeys(self.shapes, line.shape) | {"Intercept": level}
        for predictor in self.predictors:
            flat = predictor.least_squares(data[LIFE_MATRIX], data.count, jnp.full(len(data), level), fixed)
            start |= dict(zip(predictor.names, flat.coefficients, strict=True))
        return [start]

    def why_no_maximum(self, data: LifeData, fixed: Params) -> str | None:
        return separation.collinear(self.predictors[0], data.take(data.count > 0), fixed) if self.terms else None

    def advice(self, data: LifeData, fixed: Params) -> str:
        fewer = f"Use fewer knots, as in knots={len(self.knots) - 3}" if len(self.knots) > 2 else "Use rj.Weibull"
        return (
            f"{fewer}, or fewer terms: a level with no failures has no finite coefficient."
            if self.terms
            else f"{fewer}."
        )
