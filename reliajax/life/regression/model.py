"""A life model with covariates, as it is compiled: a formula's coefficients are parameters, and its matrix is data.

`Life` and `Trunsored` with a formula become this once they have seen the data.
"""

from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist

from reliajax.arrays import Array
from reliajax.distributions import Defective, Family, Lifetime
from reliajax.distributions.family import SHAPE_SPREAD, TIME_SPREAD
from reliajax.distributions.logspace import exp_keeping_log
from reliajax.formulas import binding
from reliajax.formulas.effects import effect_starts, sample_effects
from reliajax.formulas.groups import WithGroups
from reliajax.formulas.linear import Predictor
from reliajax.formulas.terms import Terms, values_of
from reliajax.inference.likelihood.coordinates import Site
from reliajax.life.data.life_data import LifeData
from reliajax.life.likelihood import existence
from reliajax.life.likelihood.accelerated import Accelerated, scale_parameter
from reliajax.life.likelihood.conditions import LIFE_MATRIX, P_MATRIX, SHAPE_MATRIX
from reliajax.life.likelihood.observed import observe
from reliajax.life.likelihood.one_family import Extended
from reliajax.life.likelihood.rough_line import log_ages, sharpened, typical_age, weights
from reliajax.tables.faults import Faults
from . import separation
from .common_shape import GROUP
from .fits import RegressionFit, ShareRegressionFit
from .pooled import KnownDefectives, LifeGroups, PooledLife, PooledLifeFit
from .questions import RegressionQuestions, ShareQuestions

_LOGIT_SPREAD = 2.5
# The width of the half-normal prior on the spread of each formula's effects.
_USUAL_SD = {LIFE_MATRIX: 1.0, SHAPE_MATRIX: 0.5, P_MATRIX: 2.0}
# From this many rows, a better start saves more time than it takes to compile.
_MANY_ROWS = 16_384


def bind(model: Any, data: LifeData) -> tuple["Regression", LifeData]:
    """Learn each formula's levels and bases from the data, and put its matrix among their columns."""
    columns, faults, count = binding.needed(model.covariates, data), Faults(), np.nan_to_num(data.count)
    values = {option: values_of(text, columns, faults) for option, text in model.formulas.items()}
    if data.faults is None:
        faults.raise_first()
    terms = {option: Terms.of(text, values[option], count) for option, text in model.formulas.items()}
    if "formula" in terms and scale_parameter(model.family) is None:
        terms["formula"] = terms["formula"].centred(values["formula"], count)
    bound = Regression(model, terms.get("formula"), terms.get("p_formula"), terms.get("shape_formula"))
    bound, of_groups = bound.grouped(binding.needed(model.grouping, data), count)
    names = bound.parameter_names
    if clash := next((name for name in names if names.count(name) > 1 or name == "life"), None):
        raise ValueError(f"The model already has something named {clash!r}. Rename that column, or write I({clash}).")
    rows = binding.assembled(bound.predictors, data, columns, list(values.values()))
    rows.columns |= of_groups
    return bound, rows


@dataclass(frozen=True, repr=False)
class Regression(WithGroups, Extended):
    """The log of the factor that multiplies every life is linear in `terms`. So are logit(p) and the log shape."""

    terms: Terms | None
    p_terms: Terms | None = None
    shape_terms: Terms | None = None

    @property
    def family(self) -> type[Family]:
        return self.stated.family

    @property
    def predictors(self) -> list[Predictor]:
        each = (self.terms, "", LIFE_MATRIX), (self.shape_terms, "shape_", SHAPE_MATRIX), (self.p_terms, "p_", P_MATRIX)
        return [Predictor(terms, prefix, key) for terms, prefix, key in each if terms]

    @property
    def has_steady_terms(self) -> bool:  # type: ignore[override]
        return bool(self.terms and self.covariates)

    @property
    def replaced(self) -> str | None:
        """The family's parameter whose place the formula takes."""
        return scale_parameter(self.family) if self.terms else None

    @property
    def own_names(self) -> list[str]:
        """The family's parameters that no formula replaces."""
        replaced = self.replaced, self.shape_terms and self.stated.shape_name
        return [name for name in self.family.parameters if name not in replaced]

    @property
    def parameter_names(self) -> list[str]:
        own = self.own_names + (self._predictor(SHAPE_MATRIX).names if self.shape_terms else [])
        share = self.predictors[-1].names if self.p_terms else ["p"] * self.stated.has_durables
        return (self.terms.names if self.terms else []) + own + share + self.effect_names

    def __call__(self, data: LifeData) -> None:
        life = self._accelerated(data) if self.terms else self.family(**self.family_values(data))
        if self.p_terms:
            # A standard logistic logit is a uniform p.
            logit = self._linear(P_MATRIX, data, dist.Logistic, 0.0, 1.0, _LOGIT_SPREAD)
            life = Defective(life, jnp.exp(-jnp.logaddexp(0.0, -logit)))
        elif self.stated.has_durables:
            life = Defective(life, self.stated.sample_p())
        observe("life", life, data)

    def with_shape_by_group(self, terms: Terms, shape: str, groups: int) -> "ShapeByGroup":
        return ShapeByGroup(self.stated, terms, shape=shape, levels=groups)

    def ordered(self, sites: list[Site]) -> list[Site]:
        return sorted(sites, key=lambda site: self.parameter_names.index(site.name))

    def bind(self, data: LifeData) -> tuple["Regression", LifeData]:
        return bind(self.stated, data) if self.groups else (self, self.coded(data, Faults()))

    def coded(self, data: LifeData, faults: Faults) -> LifeData:
        """Any rows, coded as the fitted ones were."""
        return binding.coded(self, data, faults)

    def family_values(self, data: LifeData) -> dict[str, Array]:
        priors = self.family.priors(typical_age(data))
        values = {name: numpyro.sample(name, priors[name]) for name in self.own_names}
        if self.shape_terms:
            log_shape = self._linear(SHAPE_MATRIX, data, dist.Normal, 0.0, SHAPE_SPREAD, SHAPE_SPREAD)
            values[self.stated.shape_name] = jnp.exp(log_shape)
        return values

    def _predictor(self, key: str) -> Predictor:
        return next(each for each in self.predictors if each.key == key)

    def _linear(self, key: str, data: LifeData, *prior: Any) -> Array:
        predictor = self._predictor(key)
        fixed_part = predictor.sample(data[key], data.count, *prior)
        return (
            fixed_part + sample_effects(predictor, data, self, _USUAL_SD[key]) if predictor.has_effects else fixed_part
        )

    def _accelerated(self, data: LifeData) -> Lifetime:
        log_factor = self._linear(LIFE_MATRIX, data, dist.Normal, jnp.log(typical_age(data)), TIME_SPREAD, TIME_SPREAD)
        values = self.family_values(data)
        if self.replaced is None:
            return Accelerated(self.family(**values), log_factor)
        values[self.replaced] = exp_keeping_log(log_factor) if self.replaced == "scale" else log_factor
        return self.family(**values)

    @property
    def equation(self) -> str:
        plain, share = self.stated.equation, "; logit(p) is linear in the terms of p_formula" if self.p_terms else ""
        if self.shape_terms:
            share = f"; ln({self.stated.shape_name}) is linear in the terms of shape_formula{share}"
        if self.terms is None:
            return plain + share
        what = {"scale": "ln(scale)", "mu": "mu"}.get(
            self.replaced or "", "the log of the life, relative to that at the units' mean covariates,"
        )
        return f"{plain}{'; ' * bool(plain)}{what} is linear in the terms of the formula{share}"

    def starts(self, data: LifeData, fixed: dict[str, Array]) -> list[dict[str, Array]]:
        failures, units = weights(data)
        starts = self._starts_along(data, fixed, units)
        if self.terms and self.stated.has_durables:
            # Durable units say nothing of the defectives' lives, but they keep the line defined.
            starts[1:] = self._starts_along(data, fixed, failures / failures.sum() + 1e-3 * units / units.sum())[1:]
        for start in starts:
            for each in self.predictors:
                start.update(effect_starts(each, data, _USUAL_SD[each.key] / 2))
            if self.shape_terms:
                predictor = self._predictor(SHAPE_MATRIX)
                log_shape = jnp.full_like(units, jnp.log(start[self.stated.shape_name]))
                line = predictor.least_squares(data[SHAPE_MATRIX], units, log_shape, fixed)
                start.update(zip(predictor.names, line.coefficients, strict=True))
        if self.p_terms is None:
            return starts
        predictor = self.predictors[-1]
        line = predictor.least_squares(data[P_MATRIX], units, jnp.zeros_like(units), fixed)
        for start in starts:
            p = jnp.minimum(start["p"], 0.9)
            start.update(zip(predictor.names, line.coefficients + jnp.log(p / (1 - p)) * line.lift, strict=True))
        return starts

    def _starts_along(self, data: LifeData, fixed: dict[str, Array], weight: Array) -> list[dict[str, Array]]:
        """Take a least-squares line out of the log ages, and start as the plain model would from what is left."""
        if self.terms is None:
            return self.stated.starts(data, fixed)
        predictor, matrix = self.predictors[0], data[LIFE_MATRIX]
        line = predictor.least_squares(matrix, weight, log_ages(data), fixed)
        if len(data) >= _MANY_ROWS and not self.stated.has_durables:
            line = sharpened(line, matrix, data)
        shrink = jnp.exp(-(matrix @ line.coefficients))
        ages = {name: data.fields[name] * shrink for name in ("time", "upper", "entry") if name in data.fields}
        starts = []
        for start in self.stated.starts(data.with_fields(**ages), fixed):
            rest = {"scale": jnp.log(start.get("scale", 1.0)), "mu": start.get("mu")}.get(self.replaced or "", 0.0)
            starts.append(start | dict(zip(predictor.names, line.coefficients + rest * line.lift, strict=True)))
        return starts

    def why_no_maximum(self, data: LifeData, fixed: dict[str, Array]) -> str | None:
        if data.failures() == 0:
            return existence.why_no_maximum(self.family, data, fixed)
        data = data.take(data.count > 0)
        for predictor in self.predictors:
            if reason := separation.collinear(predictor, data, fixed):
                return reason
            if predictor.key != SHAPE_MATRIX and (reason := separation.one_sided(predictor, data, fixed)):
                return reason
        if self.shape_terms and not self._predictor(SHAPE_MATRIX).free(fixed).all():
            return None
        if self.terms is None:
            return self.stated.why_no_maximum(data, fixed)
        predictor = self.predictors[0]
        # The plain model's proofs hold if the slopes can all be 0.
        if predictor.free(fixed).all() and (reason := self.stated.why_no_maximum(data, fixed)):
            return reason
        failures = data.take(data.failed) if self.stated.has_durables else data
        return separation.exact(predictor, self.family, failures, fixed)

    def advice(self, data: LifeData, fixed: dict[str, Array]) -> str:
        if self.groups:
            return (
                "Each group may have too few failures to tell its effect from the scatter within it. Hold a parameter "
                "with fixed={...}, use fewer terms, or use rj.posterior."
            )
        if self.p_terms:
            return (
                "A coefficient of p runs off when, under some conditions, the failures do not level off and every unit "
                "may be defective. Use fewer terms in p_formula, or leave it out."
            )
        return f"Use fewer terms. {self.stated.advice(data, fixed)}"

    def result_classes(self, observed: tuple[type, ...], data: Any) -> tuple[type, ...]:
        pooled = (PooledLifeFit, LifeGroups, PooledLife, KnownDefectives) * bool(self.groups)
        if self.p_terms:
            return *pooled, ShareRegressionFit, ShareQuestions
        return *pooled, RegressionFit, RegressionQuestions, *self.stated.result_classes(observed, data)


@dataclass(frozen=True, repr=False, kw_only=True)
class ShapeByGroup(Regression):
    """A regression in which each group after the first multiplies the shape by a factor of its own."""

    shape: str
    levels: int

    @property
    def ratios(self) -> list[str]:
        return [f"log {self.shape} ratio of group {group + 1}" for group in range(1, self.levels)]

    @property
    def parameter_names(self) -> list[str]:
        return super().parameter_names + self.ratios

    def family_values(self, data: LifeData) -> dict[str, Array]:
        values = super().family_values(data)
        ratios = jnp.array([0.0, *(numpyro.sample(name, dist.Normal()) for name in self.ratios)])
        return values | {self.shape: values[self.shape] * jnp.exp(ratios[data[GROUP]])}

    def starts(self, data: LifeData, fixed: dict[str, Array]) -> list[dict[str, Array]]:
        return [start | dict.fromkeys(self.ratios, 0.0) for start in super().starts(data, fixed)]

    def why_no_maximum(self, data: LifeData, fixed: dict[str, Array]) -> str | None:
        return None

    def advice(self, data: LifeData, fixed: dict[str, Array]) -> str:
        return (
            f"Some group has too few failures to have a {self.shape} of its own. Merge groups, and name them with by=."
        )
