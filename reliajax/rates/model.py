"""Poisson counts of failures, whose rate may depend on covariates and on groups."""

from dataclasses import dataclass, replace
from typing import Any

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist

from reliajax.arrays import Array
from reliajax.formulas import binding
from reliajax.formulas.effects import effect_starts, sample_effects
from reliajax.formulas.formula import parse
from reliajax.formulas.groups import WithGroups, grouping_of
from reliajax.formulas.linear import Predictor
from reliajax.formulas.terms import Terms, values_of
from reliajax.inference.likelihood.coordinates import Site
from reliajax.inference.likelihood.model import Model, Params
from reliajax.life.data.life_data import LifeData
from reliajax.life.regression.separation import collinear
from reliajax.tables.faults import Faults
from reliajax.tables.options import DEFAULTS, ReadOptions
from .data import ExposureData
from .observed import ObservedCounts
from .reading import read_any
from .results import PooledRateFit, PooledRates, RateFit, RateQuestions

_MATRIX = "~rate"
_RATE_SPREAD, _SLOPE_SPREAD = 3.0, 2.5  # of their logs
_NO_FAILURES = (
    "Nothing has failed, so a lower rate always fits better and there is no maximum. rj.failure_rate gives the exact "
    "upper bound, and rj.posterior a posterior."
)


def _usual_rate(data: Any) -> Array:
    if not isinstance(data, ExposureData):  # a row of conditions, on which no prior bears
        return 1.0
    return jnp.maximum(data.count @ data.events, 0.5) / jnp.maximum(data.count @ data.exposure, 1e-300)


def _observe(log_rate: Array, data: Any) -> None:
    if not isinstance(data, ExposureData):
        data = ExposureData.from_fields({"events": np.zeros(len(data)), "time": data.time})
    numpyro.sample("failures", ObservedCounts(log_rate, data), obs=data.events)


@dataclass(frozen=True, repr=False)
class ConstantRate(Model):
    """Failures come at a rate that is the same at every age, so their count is Poisson's.

    It takes failures and exposures, lives or repairs. A `formula` makes ln(rate) linear in covariates, and
    "(1 | site)" in it gives each site an effect.

    Args:
        formula: the covariates, such as "vendor + load".

    Example:
        >>> fit = rj.fit(rj.ConstantRate(), rj.ExposureData([3, 5], [41_000, 62_000]))
        >>> yearly = fit.rate(per=8760)
    """

    formula: str | None = None

    equation = "failures are Poisson, with the mean rate × exposure"
    results = RateFit, RateQuestions

    def __post_init__(self) -> None:
        if not isinstance(self.formula, str | None):
            raise TypeError(f"formula must be text such as 'log(volts) + (1 | site)', not {self.formula!r}.")
        for text in self.formulas.values():
            parse(text)

    def __repr__(self) -> str:
        return f"ConstantRate({'' if self.formula is None else f'formula={self.formula!r}'})"

    @property
    def formulas(self) -> dict[str, str]:
        return {} if self.formula is None else {"formula": self.formula}

    @property
    def covariates(self) -> tuple[str, ...]:
        return parse(self.formula).columns if self.formula else ()

    @property
    def grouping(self) -> tuple[str, ...]:
        return grouping_of(self.formulas.values())

    def __call__(self, data: ExposureData) -> None:
        _observe(jnp.log(numpyro.sample("rate", dist.LogNormal(jnp.log(_usual_rate(data)), _RATE_SPREAD))), data)

    def read(self, data: Any, options: ReadOptions = DEFAULTS) -> ExposureData:
        kept = [name for name in (*self.covariates, *self.grouping) if name != "system"]
        rows = ExposureData.of(read_any(data, options.keeping(*dict.fromkeys(kept)), self.name))
        return binding.checked(self, rows, rows.faults or Faults(), fleet=options.fleet) if self.formula else rows

    def bind(self, data: ExposureData) -> tuple[Model, ExposureData]:
        if self.formula is None:
            return super().bind(data)
        columns, faults = binding.needed(self.covariates, data), Faults()
        values = values_of(self.formula, columns, faults)
        if data.faults is None:
            faults.raise_first()
        bound = RateRegression(self, Terms.of(self.formula, values, data.count))
        bound, of_groups = bound.grouped(binding.needed(self.grouping, data), data.count)
        rows = binding.assembled(bound.predictors, data, columns, [values])
        rows.columns |= of_groups
        return bound, rows

    def has_one_ridge(self, data: ExposureData) -> bool:
        return True

    def starts(self, data: ExposureData, fixed: Params) -> list[Params]:
        return [{"rate": jnp.where(data.count @ data.events > 0, _usual_rate(data), np.nan)}]

    def why_no_maximum(self, data: ExposureData, fixed: Params) -> str | None:
        return _NO_FAILURES if data.failures() == 0 else None


@dataclass(frozen=True, repr=False)
class RateRegression(WithGroups, Model):
    stated: ConstantRate
    terms: Terms

    equation = f"{ConstantRate.equation}; ln(rate) is linear in the terms of the formula"
    formula_acts_on = "the rate"

    @property
    def name(self) -> str:
        return self.stated.name

    @property
    def covariates(self) -> tuple[str, ...]:
        return self.stated.covariates

    @property
    def predictors(self) -> list[Predictor]:
        return [Predictor(self.terms, "", _MATRIX)]

    def __call__(self, data: Any) -> None:
        [predictor], centre = self.predictors, jnp.log(_usual_rate(data))
        log_rate = predictor.sample(data[_MATRIX], data.count, dist.Normal, centre, _RATE_SPREAD, _SLOPE_SPREAD)
        _observe(log_rate + sample_effects(predictor, data, self, 1.0), data)

    def bind(self, data: ExposureData) -> tuple[Model, ExposureData]:
        return self.stated.bind(data) if self.groups else (self, self.coded(data, Faults()))

    def coded(self, data: Any, faults: Faults) -> Any:
        return binding.coded(self, data, faults)

    def ordered(self, sites: list[Site]) -> list[Site]:
        names = [*self.terms.names, *self.effect_names]
        return sorted(sites, key=lambda site: names.index(site.name))

    def has_one_ridge(self, data: ExposureData) -> bool:
        return not self.groups

    def starts(self, data: ExposureData, fixed: Params) -> list[Params]:
        [predictor], [start] = self.predictors, replace(self.stated, formula=None).starts(data, fixed)
        line = predictor.least_squares(data[_MATRIX], data.count, jnp.full(len(data), jnp.log(start["rate"])), fixed)
        return [dict(zip(predictor.names, line.coefficients, strict=True)) | effect_starts(predictor, data, 0.5)]

    def why_no_maximum(self, data: ExposureData, fixed: Params) -> str | None:
        rows = data.take(data.count > 0)
        as_lives = LifeData.from_fields({"time": rows.exposure, "failed": rows.events > 0}, rows.columns)
        return self.stated.why_no_maximum(data, fixed) or collinear(self.predictors[0], as_lives, fixed)

    def advice(self, data: ExposureData, fixed: Params) -> str:
        return "A level with no failures has no finite coefficient. Merge it with another, or use rj.posterior."

    def result_classes(self, observed: tuple[type, ...], data: Any) -> tuple[type, ...]:
        return (PooledRateFit, PooledRates, RateFit, RateQuestions) if self.groups else (RateFit, RateQuestions)
