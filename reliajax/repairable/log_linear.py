"""The log-linear process of Cox and Lewis (1966)."""

import jax.numpy as jnp
import numpyro.distributions as dist

from reliajax.arrays import Array
from reliajax.distributions.logspace import log_exprel
from .data.recurrent_data import RecurrentData
from .process import Process, mean_rate


class LogLinear(Process):
    """Repairs come as a Poisson process at the rate exp(g0 + g1·t), which is finite and positive when new.

    A negative g1 is a system that improves, and a positive one a system that wears out.

    Args:
        formula: the covariates of the log of the rate, and any effect, such as "(1 | system)".

    Example:
        >>> fit = rj.fit(rj.LogLinear(), rj.example("valve_seats"))

    Notes:
        It has every question, `trend`, `test_trend`, `test_common_scale`, `plot`, posteriors, `fit_many` and saving,
        and on the command line it is `--model loglinear`. Exact bounds, `crow_amsaa`, `unbiased_shape`,
        `goodness_of_fit`, `test_common_shape`, `projection` and `plot_duane` are the power law's alone.
    """

    equation = "repairs come at the rate m(t) = exp(g0 + g1 t)"
    steady = ("g1", 0.0)
    level = ("g0", False)
    takes_zero = trend_is_a_rate = True

    def log_intensity(self, time: Array, g0: Array, g1: Array) -> Array:
        return g0 + g1 * time

    def log_expected(self, entry: Array, end: Array, g0: Array, g1: Array) -> Array:
        return g0 + g1 * entry + jnp.log(end - entry) + log_exprel(g1 * (end - entry))

    def priors(self, data: RecurrentData) -> dict[str, dist.Distribution]:
        oldest = jnp.max(jnp.where(data.count > 0, data.time, 0.0))
        return {"g0": dist.Normal(jnp.log(mean_rate(data)), 10.0), "g1": dist.Normal(0.0, 10.0 / oldest)}

    def start(self, data: RecurrentData, fixed: dict[str, Array]) -> dict[str, Array]:
        g1, middle = fixed.get("g1", 0.0), data.repairs @ data.time / data.repairs.sum()
        return {"g0": jnp.log(mean_rate(data)) - g1 * middle, "g1": g1}
