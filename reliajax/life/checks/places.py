"""What the checks need to know of any model that has a life."""

import dataclasses
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.distributions import Exponential, LogLogistic, LogNormal, Weibull
from reliajax.distributions.threshold import Threshold
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.surface import in_blocks
from reliajax.life.likelihood.one_family import OneFamily
from reliajax.life.likelihood.quantities import lifetime_of
from reliajax.results.checks.checked import Checked
from reliajax.results.checks.examination import FORMULA, Examination
from reliajax.results.checks.reach import Place, percent_failed
from reliajax.results.display import rounded
from reliajax.results.result import OfOneDataSet
from reliajax.tables.rows import Rows
from .spells import examine_lives


def _ages_at(problem: Problem, inputs: Inputs, z: Array, hazard: Array) -> Array:
    def age(z: Array, hazard: Array) -> Array:
        return jnp.reshape(lifetime_of(problem, z, inputs).time_at_hazard(jnp.log(hazard)), 1)

    return jax.vmap(age)(z, hazard)


class CheckedLives(Checked):
    """For a model that observes one set of life data."""

    examine = examine_lives
    beyond_cure = "See how much the family matters with rj.average(rj.rank_models(data))."

    def last_ages(self, found: Examination, row: Rows | None) -> Array:
        if row is None or (self.problem.model.row_wise and not self.problem.model.covariates):
            return found.last_age
        kernel, inputs = compiled(_ages_at, self.problem), Inputs(row, self.inputs.fixed)
        z, hazard = np.nan_to_num(found.z), np.nan_to_num(found.last_hazard, nan=1.0)
        return in_blocks(lambda at: kernel(inputs, z[at], hazard[at]), len(z), 1 if len(z) == 1 else 1024)[0]

    def passed_checks(self) -> dict[str, str]:
        model, said = self.problem.model, "No bend, interaction or change of shape is missing from the formula."
        return super().passed_checks() | ({FORMULA: said} if model.has_steady_terms and not model.random else {})

    def rival_model(self) -> Model | None:
        stated = self.stated_model
        if not isinstance(stated, OneFamily) or issubclass(stated.family, Threshold):
            return None
        is_long_tailed = stated.family in (LogNormal, LogLogistic, Exponential)
        return dataclasses.replace(stated, family=Weibull if is_long_tailed else LogNormal)

    def against_data(self, place: Place, at: int, seen: float) -> str:
        model: Any = self.problem.model
        age, share = place.age[at], -100 * np.expm1(-place.hazard[at])
        said = f"By the age of {rounded(age)} the model has {percent_failed(place.hazard[at])} failed, and the data "
        curve = self.data_curve(self.data) if isinstance(self, OfOneDataSet) and not model.covariates else None
        if curve is None:
            return f"{said}{percent_failed(seen)}."
        name = "Turnbull" if "upper" in self.data.fields else "Kaplan-Meier"
        said += f"{rounded(np.r_[0.0, curve.height][np.searchsorted(curve.at, age, 'right')])}%"
        if place.is_chance or not len(reached := curve.at[curve.height >= share * (1 - 1e-9)]):
            return f"{said}, by {name}."
        return f"{said}: by {name}, B{share:.3g} is {rounded(reached[0])}."
