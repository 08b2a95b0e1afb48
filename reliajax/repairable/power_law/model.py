"""The power-law process."""

import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
from jax.scipy.special import logsumexp

from reliajax.arrays import Array
from reliajax.distributions.family import SHAPE_SPREAD
from reliajax.distributions.logspace import log_positive
from reliajax.inference.likelihood.model import Params
from reliajax.repairable.data import windows
from reliajax.repairable.data.recurrent_data import RecurrentData
from reliajax.repairable.process import Process, mean_rate
from .fit import PowerLawFit
from .growth.questions import GrowthQuestions

# Wider than a life's: under fast growth the scale lies many decades below the mean time between repairs.
_SCALE_SPREAD = 10.0


class PowerLaw(Process):
    """Repairs come as a Poisson process, with M(t) = (t / scale)^shape expected by age t.

    This is the Crow-AMSAA model. A shape below 1 is a system that improves, and above 1 one that wears out.
    A `formula` makes ln(scale) linear in covariates, and "(1 | system)" in it gives each system an effect.

    Args:
        formula: the covariates, and any effect.

    Example:
        >>> fit = rj.fit(rj.PowerLaw(), rj.example("valve_seats"))

    Notes:
        `method="exact"` gives Crow's bounds, for repairs at known ages on systems watched from new:

        - On the shape it is a chi-square interval. `"auto"` uses it for one system, or for several watched to one set
          age.
        - On the intensity and the instantaneous MTBF it needs such a test, and holds at its end only. `"auto"` uses it
          there below 50 repairs. It is conservative if the test ended at a set age.

        A forecast's `method` is `"bootstrap"`, `"wald"` or `"plug-in"`. `"auto"` is the power law's exact mixture, or
        else draws from the likelihood. From a posterior the estimate is the median of the repairs expected, as a few
        draws of a trend can carry their mean anywhere.

        The log-likelihood of counts per interval includes the Poisson factorials. BIC takes the repairs as the sample
        size.
    """

    equation = "M(t) = (t/scale)^shape repairs are expected by age t"
    steady, trend_name = ("shape", 1.0), "the shape"
    level = ("scale", True)
    results = PowerLawFit, GrowthQuestions

    def log_intensity(self, time: Array, scale: Array, shape: Array) -> Array:
        return self.log_expected(0.0, time, scale, shape) + jnp.log(shape) - jnp.log(time)

    def log_expected(self, entry: Array, end: Array, scale: Array, shape: Array) -> Array:
        log_mean = shape * (jnp.log(end) - log_positive(scale))
        if (late := entry > 0) is False:
            return log_mean
        span = jnp.log1p(jnp.where(late, end - entry, 1.0) / jnp.where(late, entry, 1.0))
        return log_mean + jnp.where(late, jnp.log(-jnp.expm1(-shape * span)), 0.0)

    def age_after(self, entry: Array, log_repairs: Array, scale: Array, shape: Array) -> Array:
        return jnp.exp(jnp.log(scale) + jnp.logaddexp(self.log_expected(0.0, entry, scale, shape), log_repairs) / shape)

    def condensed(self, time: Array, count: Array) -> tuple[Array, Array]:
        # The likelihood sees only the number of repairs and the sum of their log ages.
        total = count.sum(axis=1, keepdims=True)
        return np.exp((count * np.log(time)).sum(axis=1, keepdims=True) / np.maximum(total, 1)), total

    def priors(self, data: RecurrentData) -> dict[str, dist.Distribution]:
        scale = dist.LogNormal(-jnp.log(mean_rate(data)), _SCALE_SPREAD)
        return {"scale": scale, "shape": dist.LogNormal(0.0, SHAPE_SPREAD)}

    def start(self, data: RecurrentData, fixed: Params) -> Params:
        """The exact answer if all are watched from new to one age, with a scale that matches the total."""
        total = jnp.sum(data.repairs)
        log_last = jnp.log(jnp.max(jnp.where(data.count > 0, data.time, 0.0)))
        shape = fixed.get("shape", 1.0)
        if not fixed and "entry" not in data.fields:
            lead = jnp.sum(data.repairs * (log_last - jnp.log(jnp.where(data.repairs > 0, data.time, 1.0))))
            shape = total / lead
        watched = ~data.event & (data.count != 0) & (data.time != data.entry)
        log_mean = self.log_expected(data.fields.get("entry", 0.0), data.time, jnp.exp(log_last), shape)
        log_exposure = logsumexp(jnp.where(watched, log_mean, -jnp.inf), b=data.count)
        return {"scale": jnp.exp(log_last + (log_exposure - jnp.log(total)) / shape), "shape": shape}

    def why_no_maximum(self, data: RecurrentData, fixed: Params) -> str | None:
        if (reason := super().why_no_maximum(data, fixed)) or fixed:
            return reason
        (entry, end, count), repaired = windows.watched(data), data.repairs > 0
        if entry.min() > 0:
            # As the shape falls to 0, repairs become even in log age.
            middle = np.average(np.log(entry) + np.log(end), weights=count * np.log(end / entry)) / 2
            lower = (data.entry if data.grouped else data.time)[repaired]
            if np.average(np.log(lower) + np.log(data.time[repaired]), weights=data.repairs[repaired]) / 2 <= middle:
                return (
                    "No system was watched from new, and the repairs thin out faster than any power law allows, "
                    f"so the likelihood keeps rising as the shape falls to 0. {self.advice(data, fixed)}"
                )
        return None
