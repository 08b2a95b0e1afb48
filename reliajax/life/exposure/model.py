"""Cumulative exposure as it is compiled: a regression whose matrix follows a schedule."""

from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
from numpyro import handlers

from reliajax.arrays import Array
from reliajax.distributions.family import TIME_SPREAD
from reliajax.formulas.effects import sample_effects
from reliajax.inference.likelihood.model import Params
from reliajax.life.data.life_data import LifeData
from reliajax.life.likelihood.accelerated import Accelerated
from reliajax.life.likelihood.conditions import LIFE_MATRIX
from reliajax.life.likelihood.observed import observe
from reliajax.life.likelihood.rough_line import log_ages, typical_age, weights
from reliajax.life.regression import separation
from reliajax.life.regression.fits import RegressionFit
from reliajax.life.regression.model import Regression
from reliajax.life.regression.questions import RegressionQuestions
from .histories import HISTORY, steady_ages
from .lifetime import Exposed, matrix_at
from .results import ExposureFit, ExposureQuestions
from .schedule import Schedule

# The shares of each unit's age at which its stress is looked at, for the priors and the starts.
_SHARES = np.array([0.25, 0.5, 0.75, 1.0])
# The spread of the log pace over those ages at each start. A steep pace and a large shape can pass for each other.
_SPREADS = (1.0, 0.0, 3.0)


@dataclass(frozen=True, repr=False, kw_only=True)
class Exposure(Regression):
    """Rows that name a history follow its schedule. Any other row, as that of a question, is at a constant stress."""

    schedule: Schedule
    is_by_row = False

    def _stresses(self, data: LifeData) -> tuple[Array, Array]:
        """The formula's matrix at several ages of each row, and a weight for each."""
        history, ages = jnp.broadcast_arrays(data[HISTORY], _SHARES[:, None] * jnp.exp(log_ages(data)))
        return matrix_at(self.schedule, history.ravel(), ages.ravel()), jnp.tile(data.count, len(_SHARES))

    def __call__(self, data: LifeData) -> None:
        if HISTORY not in data.columns:
            return super().__call__(data)
        predictor = self.predictors[0]
        with handlers.trace() as sites:
            predictor.sample(*self._stresses(data), dist.Normal, jnp.log(typical_age(data)), TIME_SPREAD, TIME_SPREAD)
        effects = sample_effects(predictor, data, self, 1.0)
        unit: dict[str, Array] = {self.replaced: 1.0 if self.replaced == "scale" else 0.0} if self.replaced else {}
        base: Any = self.family(**self.family_values(data), **unit)
        coefficients = tuple(sites[name]["value"] for name in predictor.names)
        history = data[HISTORY][0] if len(data) == 1 else data[HISTORY]
        life = Exposed(
            Accelerated(base, effects) if predictor.has_effects else base, coefficients, history, self.schedule
        )
        return observe("life", life, data)

    def bind(self, data: LifeData) -> tuple[Regression, LifeData]:
        return self.stated.bind(data)

    @property
    def equation(self) -> str:
        return f"{super().equation}; as the stress changes, exposure adds up"

    def starts(self, data: LifeData, fixed: Params) -> list[Params]:
        """Guess that later stresses are harsher, and start as a regression would from the ages that are then alike."""
        predictor, matrix = self.predictors[0], self._stresses(data)[0]
        weight, lateness = jnp.tile(weights(data)[1], len(_SHARES)), jnp.repeat(_SHARES, len(data))
        free = [
            name
            for name, is_intercept in zip(predictor.names, predictor.terms.intercepts, strict=True)
            if not is_intercept
        ]
        free = [name for name in free if name not in fixed]
        slopes = predictor.least_squares(matrix, weight, -lateness, dict.fromkeys(fixed, 0.0)).coefficients
        moves = matrix @ (slopes := jnp.nan_to_num(slopes))
        spread = jnp.sqrt(jnp.average((moves - jnp.average(moves, weights=weight)) ** 2, weights=weight))
        slopes = dict(zip(predictor.names, slopes / jnp.maximum(spread, 0.01), strict=True))
        starts = []
        for size in _SPREADS if free else _SPREADS[:1]:
            held = fixed | {name: size * slopes[name] for name in free}
            starts += super().starts(steady_ages(self.schedule, predictor.vector(held), data, data[LIFE_MATRIX]), held)
        return starts

    def why_no_maximum(self, data: LifeData, fixed: Params) -> str | None:
        if data.failures() == 0:
            return (
                "No unit has failed, so a longer life always fits better and there is no maximum. Use rj.posterior, "
                "with priors on the shape and on each stress's coefficient."
            )
        schedule, reached = self.schedule, np.zeros(self.schedule.shape[0])
        np.maximum.at(reached, data[HISTORY], np.where(data.count > 0, np.where(data.failed, data.upper, data.time), 0))
        polynomials = schedule.polynomials[schedule.starts < reached[:, None]]
        fields = {"time": np.ones(len(polynomials)), "failed": np.ones(len(polynomials), dtype=bool)}
        seen = LifeData.from_fields(fields, {LIFE_MATRIX: polynomials[:, -1]})
        return separation.collinear(self.predictors[0], seen, fixed)

    def advice(self, data: LifeData, fixed: Params) -> str:
        return (
            "Stress can be told from ageing only by failures in several steps, or on ramps of several rates. Hold the "
            "shape or a stress's coefficient with fixed={...}, or use rj.posterior."
        )

    def result_classes(self, observed: tuple[type, ...], data: Any) -> tuple[type, ...]:
        own = {RegressionFit: ExposureFit, RegressionQuestions: ExposureQuestions}
        return tuple(own.get(each, each) for each in super().result_classes(observed, data))
