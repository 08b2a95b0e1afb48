"""`rj.Wiener`: a steady drift with Brownian noise, which may go back as well as on."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist

from reliajax.arrays import Array
from reliajax.distributions import normal_tails as normal
from reliajax.distributions.logspace import OFF_ROUND, log1mexp, log_add
from reliajax.inference.likelihood.model import Params
from .passage import from_smaller
from .process import Process
from .steps import Steps


class Drift(NamedTuple):
    mean: Array
    variance: Array  # of the drift
    noise: Array  # the variance that a unit of time adds

    def spread(self, time: Array) -> Array:
        return jnp.sqrt((self.noise + self.variance * time) * time)


class WienerSteps(Steps):
    spread, equation = "sd(drift)", "by N(drift t, sigma² t) in a time t"

    @staticmethod
    def priors(speed: Array, noise: Array, span: Array) -> dict[str, Any]:
        size = jnp.sqrt(speed**2 + noise / span)
        return {
            "drift": dist.Normal(0.0, 10 * size),
            "sigma": dist.LogNormal(jnp.log(noise) / 2, 3.0),
            "sd(drift)": dist.HalfNormal(size),
        }

    @staticmethod
    def start(speed: Array, noise: Array, apart: Array) -> Params:
        return {"drift": speed, "sigma": noise**0.5, "sd(drift)": apart}

    @staticmethod
    def given(params: Params, elapsed: Array, risen: Array) -> Drift:
        noise, variance = params["sigma"] ** 2, params["sd(drift)"] ** 2
        weight = variance / (noise + variance * elapsed)
        return Drift(params["drift"] + weight * (risen - params["drift"] * elapsed), weight * noise, noise)

    @staticmethod
    def log_density(state: Drift, time: Array, rise: Array) -> Array:
        return dist.Normal(state.mean * time, state.spread(time), validate_args=False).log_prob(rise)

    @staticmethod
    def step_tails(state: Drift, time: Array, rise: Array) -> tuple[Array, Array]:
        z = (rise - state.mean * time) / state.spread(time)
        return normal.log_upper_tail(z), normal.log_upper_tail(-z)

    @staticmethod
    def passage_tails(state: Drift, time: Array, distance: Array) -> tuple[Array, Array]:
        # A unit has failed if it is past the threshold, or has been and is back. The second chance is a huge
        # exponential times a tiny tail, whose product is a density times Mills' ratio.
        drift, distance, spread = state.mean * jnp.sign(distance), jnp.abs(distance), state.spread(time)
        pull = 2 * state.variance * distance / state.noise
        past, back = (drift * time - distance) / spread, ((drift + pull) * time + distance) / spread
        far = back > OFF_ROUND
        returned = jnp.where(
            far,
            normal.log_density(past) - normal.log_hazard(jnp.where(far, back, 1.0)),
            distance * (2 * drift + pull) / state.noise + normal.log_upper_tail(jnp.where(far, 0.0, back)),
        )
        failed = log_add(normal.log_upper_tail(-past), returned)
        short = normal.log_upper_tail(past)
        both_far = far & (past > OFF_ROUND)
        ratio = normal.log_hazard(jnp.where(both_far, past, 1.0)) - normal.log_hazard(jnp.where(both_far, back, 1.0))
        lasting = short + log1mexp(jnp.minimum(jnp.where(both_far, ratio, returned - short), -1e-100))
        return from_smaller(failed, lasting)

    @staticmethod
    def rates(state: Drift, rng: np.random.Generator | None, shape: tuple[int, ...]) -> Array:
        return state.mean + np.sqrt(state.variance) * (rng.normal(size=shape) if rng else np.zeros(shape))

    @staticmethod
    def drawn(params: Params, rate: Array, time: Array, rng: np.random.Generator) -> Array:
        return rng.normal(rate * time, params["sigma"] * np.sqrt(time))


@dataclass(frozen=True, repr=False)
class Wiener(Process):
    """In a time t, the reading changes by an independent N(drift·t, sigma²·t). It fails at its first passage.

    Args:
        threshold: the reading at which a unit fails.
        formula: the covariates that act on the log of the life. "(1 | unit)" makes the drift normal between units.
        rises: whether a unit fails by rising to the threshold. By default, if it starts below.
        initial: what a new unit reads, if none was read at time 0 and it is not 0.

    Example:
        >>> fit = rj.fit(rj.Wiener(threshold=1.6), rj.example("alloy_cracks"))
    """

    steps = WienerSteps
