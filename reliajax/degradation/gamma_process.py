"""`rj.GammaProcess`: wear that only ever gathers, by gamma steps.

With a rate that is gamma between units, a step is a ratio of two gammas. Everything here is written in the square of
the rate's coefficient of variation, and holds as that falls to 0, where the units are alike.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
from jax.scipy.special import logsumexp

from reliajax.arrays import Array
from reliajax.distributions.logspace import OFF_ROUND, log1mexp
from reliajax.inference.likelihood.model import Params
from .process import Process
from .steps import Steps

# A double-exponential rule for an integral from 0 to infinity.
_PLACES = np.arange(-3.9, 2.6, 0.1)
_NODES = np.exp(np.pi / 2 * np.sinh(_PLACES))
_LOG_WEIGHTS = np.log(0.1 * np.pi / 2 * np.cosh(_PLACES) * _NODES)
_STIRLING = (1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)
_SHIFT = 8
_LOG_SERIES = (-1.0) ** np.arange(8, -1, -1) / np.arange(9, 0, -1)


class Rate(NamedTuple):
    shape: Array  # of the steps, per unit of time
    mean: Array
    doubt: Array  # its variance over the square of its mean


def _log1p_over(x: Array) -> Array:
    """log(1 + x) / x, with its derivatives near 0."""
    small = jnp.abs(x) < 0.01 + OFF_ROUND
    near, far = jnp.where(small, x, 0.0), jnp.where(small, 1.0, x)
    return jnp.where(small, jnp.polyval(_LOG_SERIES, near), jnp.log1p(far) / far)


def _stirling_rest(inverse: Array) -> Array:
    """What Stirling's formula leaves out of log Γ(1 / inverse). A small argument is stepped up first."""
    small = inverse > 1 / _SHIFT + OFF_ROUND
    x = 1 / jnp.where(small, inverse, 1.0)
    stepped = jnp.where(small, 1 / (x + _SHIFT), inverse)
    product = jnp.prod(jnp.stack([(x + step) * stepped for step in range(_SHIFT)]), axis=0)
    correction = (x - 0.5) * jnp.log1p(_SHIFT / x) - _SHIFT - jnp.log(jnp.where(small, product, 1.0))
    return stepped * jnp.polyval(np.array(_STIRLING), stepped**2) + jnp.where(small, correction, 0.0)


def _log_constant(shape: Array, doubt: Array) -> Array:
    """The log density of y = log(step × mean rate / shape), at y = 0."""
    rests = _stirling_rest(doubt / (1 + doubt * shape)) - _stirling_rest(doubt) - _stirling_rest(1 / shape)
    return rests + (jnp.log(shape / (2 * np.pi)) - jnp.log1p(doubt * shape)) / 2


def _log_kernel(shape: Array, doubt: Array, y: Array) -> Array:
    """How far the log density of y lies below that."""
    # It is the same in -y with the two gammas swapped. Taking the smaller shape first keeps every digit.
    swapped = doubt * shape > 1 + OFF_ROUND
    other = jnp.where(swapped, doubt, 1.0)
    ratio = jnp.where(swapped, 1 / (other * shape), doubt * shape)
    shape, y = jnp.where(swapped, 1 / other, shape), jnp.minimum(jnp.where(swapped, -y, y), 200.0)
    change = jnp.expm1(y)
    return shape * (y - change * _log1p_over(change * ratio / (1 + ratio)))


def _tails(state: Rate, time: Array, rise: Array) -> tuple[Array, Array]:
    """The tail that leads away from the peak is integrated, as the density of y is log-concave."""
    shape, doubt = jnp.broadcast_arrays(state.shape * time, state.doubt, rise)[:2]
    y = jnp.log(state.mean * rise / shape)
    upper = y > OFF_ROUND * 1e-6
    a, c, at = jax.lax.stop_gradient((shape, doubt, y))
    size = a * jnp.exp(at)
    slope, bend = (a - size) / (1 + c * size), size * (1 + c * a) / (1 + c * size) ** 2
    stride = 1 / (jnp.abs(slope) + jnp.sqrt(bend))
    # With a tiny shape, the density is flat until the step itself counts.
    stride = jnp.where(upper, jnp.minimum(stride, 1 + jnp.abs(jnp.log(size))), stride)
    places = y[..., None] + jnp.where(upper, stride, -stride)[..., None] * _NODES
    heights = _log_kernel(shape[..., None], doubt[..., None], places) + _LOG_WEIGHTS
    tail = jnp.minimum(_log_constant(shape, doubt) + jnp.log(stride) + logsumexp(heights, axis=-1), -1e-100)
    return jnp.where(upper, tail, log1mexp(tail)), jnp.where(upper, log1mexp(tail), tail)


class GammaSteps(Steps):
    spread, equation, is_monotone = "sd(rate)", "by Gamma(shape t, rate) in a time t", True
    step_tails = passage_tails = staticmethod(_tails)  # type: ignore[assignment]

    @staticmethod
    def priors(speed: Array, noise: Array, span: Array) -> dict[str, Any]:
        return {
            "shape": dist.LogNormal(jnp.log(speed**2 / noise), 4.0),
            "rate": dist.LogNormal(jnp.log(speed / noise), 4.0),
            "sd(rate)": dist.HalfNormal(3 * speed / noise),
        }

    @staticmethod
    def start(speed: Array, noise: Array, apart: Array) -> Params:
        return {"shape": speed**2 / noise, "rate": speed / noise, "sd(rate)": apart / noise}

    @staticmethod
    def given(params: Params, elapsed: Array, risen: Array) -> Rate:
        shape, rate, doubt = params["shape"], params["rate"], (params["sd(rate)"] / params["rate"]) ** 2
        learnt = 1 + doubt * shape * elapsed
        return Rate(shape, rate * learnt / (1 + doubt * rate * risen), doubt / learnt)

    @staticmethod
    def log_density(state: Rate, time: Array, rise: Array) -> Array:
        shape = state.shape * time
        y = jnp.log(state.mean * rise / shape)
        return _log_constant(shape, state.doubt) + _log_kernel(shape, state.doubt, y) - jnp.log(rise)

    @staticmethod
    def rates(state: Rate, rng: np.random.Generator | None, shape: tuple[int, ...]) -> Array:
        doubt = np.maximum(state.doubt, 1e-30)
        return rng.gamma(1 / doubt, state.mean * doubt, shape) if rng else np.broadcast_to(state.mean, shape)

    @staticmethod
    def drawn(params: Params, rate: Array, time: Array, rng: np.random.Generator) -> Array:
        return rng.gamma(params["shape"] * time, 1 / rate)


@dataclass(frozen=True, repr=False)
class GammaProcess(Process):
    """In a time t, the reading moves towards the threshold by an independent gamma step of shape `shape`·t.

    The mean speed is shape / rate.

    Args:
        threshold: the reading at which a unit fails.
        formula: the covariates that act on the log of the life. "(1 | unit)" makes the rate gamma between units.
        rises: whether a unit fails by rising to the threshold. By default, if it starts below.
        initial: what a new unit reads, if none was read at time 0 and it is not 0.

    Example:
        >>> fit = rj.fit(rj.GammaProcess(threshold=1.6), rj.example("alloy_cracks"))
    """

    steps = GammaSteps
