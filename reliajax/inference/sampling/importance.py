"""The posteriors of many small data sets at once, by adaptive importance sampling.

Every set takes the same steps, which suits a batch as NUTS does not. The proposal is an even mixture of Student t
laws. It begins about the peaks, and after each stage every component moves to the share of the weighted draws that
it accounts for (Cappé and others 2008), so that together they follow a curved ridge.
"""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import stdtrit

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.coordinates import Box
from reliajax.inference.likelihood.problem import Inputs, Problem, derivatives_of, joined
from reliajax.inference.likelihood.surface import rows_of
from reliajax.inference.solver import kernel
from reliajax.inference.solver.chunks import OverSets, Sets
from reliajax.inference.solver.newton import direction, newton
from .density import Density, Given

_COMPONENTS, _DF = 8, 5
_TUNING, _KEPT = 3, 4  # stages
_FLATTENING = 0.6  # the proposal follows this power of the density, so that it reaches well into the tails
_CELLS = 4096  # draws times rows, in one pass
_FEW_SETS, _FEW_COORDINATES, _MAX_STEPS = 8, 4, 100
# Where the first components lie along the longest axis of the main peak, in standard deviations, and their widths.
_PLACES, _WIDTHS = np.array([0.0, -1.5, 1.5, -3.5, 3.5, 0, 0, 0]), np.array([1.0, 1, 1, 1.5, 1.5, 1, 2, 5])
_OTHER_PEAK = 5
_INERTIA = 4.0  # effective draws that a component's last shape is worth


class Sampled(NamedTuple):
    """A row for each set."""

    z: Array  # by set, draw and coordinate; the draws count alike
    effective: Array  # the effective number of draws
    heaviest: Array  # the share of the weight that one draw had

    @property
    def is_sound(self) -> Array:
        """A proposal that misses part of the posterior shows as a few heavy draws."""
        draws = self.z.shape[1]
        return (self.effective >= 0.25 * draws) & (self.heaviest <= 25 / draws)


def _first_proposal(density: Density, given: Given) -> tuple[Array, Array]:
    problem = density.problem
    box = Box(np.full(problem.size, -np.inf), np.full(problem.size, np.inf), problem.box.logarithmic)

    def climb(z: Array) -> tuple[Array, Array, Array]:
        top = newton(derivatives_of(lambda u: density(u, given)), density.locate(z, given), box, _MAX_STEPS)
        covariance = direction(top.z, top.gradient, top.information, box).covariance
        return top.value, top.z, jnp.where(jnp.isfinite(covariance).all(), covariance, jnp.eye(problem.size))

    origins = kernel.starts(problem, given.inputs)
    # The priors may add a peak of their own, unless they are all but flat.
    if density.prior_power == 1 or not problem.model.has_one_ridge(given.inputs.data):
        origins = jnp.vstack([origins, jnp.full(problem.size, jnp.nan)])
    heights, peaks, covariances = jax.lax.map(climb, origins)
    best = jnp.argmax(heights)
    peak, covariance = peaks[best], covariances[best]
    variance = (covariance * np.eye(problem.size)).sum(axis=1)
    is_apart = (jnp.square(peaks - peak) / variance).max(axis=1) > 0.1
    other = jnp.where(is_apart.any(), jnp.argmax(jnp.where(is_apart, heights, -jnp.inf)), best)
    axis = covariance[jnp.argmax(variance)] / jnp.sqrt(variance.max())
    means, scales = peak + _PLACES[:, None] * axis, _WIDTHS[:, None, None] ** 2 * covariance
    is_other = (np.arange(_COMPONENTS) == _OTHER_PEAK)[:, None]
    return jnp.where(is_other, peaks[other], means), jnp.where(is_other[..., None], covariances[other], scales)


def _roots(scale: Array) -> tuple[Array, Array]:
    """Cholesky's factor and its inverse. With no call to LAPACK, a few sets can be sampled in NumPy."""
    index = np.arange(len(scale))

    def eliminate(k: Array, state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        rest, root, inverse = state
        column = jnp.where(index >= k, rest[k], 0.0) / (pivot := jnp.sqrt(rest[k, k]))
        row, own = inverse[k] / pivot, index == k
        inverse = jnp.where(own[:, None], row, inverse - column[:, None] * row)
        return rest - column[:, None] * column, jnp.where(own, column[:, None], root), inverse

    return jax.lax.fori_loop(0, len(scale), eliminate, (scale, jnp.zeros_like(scale), jnp.eye(len(scale))))[1:]


def resampled(weight: Array, draws: int) -> Array:
    """Systematically: each of some evenly spaced points takes the draw at which the running weight passes it."""
    running, points = jax.lax.associative_scan(jnp.add, weight), (np.arange(draws) + 0.5) / draws
    chosen = jnp.zeros(draws, int)
    for step in 2 ** np.arange((len(weight) - 1).bit_length())[::-1]:
        further = jnp.minimum(chosen + step, len(weight) - 1)
        chosen = jnp.where(running[further - 1] < points, further, chosen)
    return chosen


def _moved(means: Array, scales: Array, u: Array, log_weight: Array, shares: Array) -> tuple[Array, Array]:
    """The next proposal. Its last component is a wide one over all the draws, to guard the tails."""
    weight = jnp.minimum(jax.nn.softmax(log_weight), len(u) ** -0.5)
    weight = jnp.vstack([shares[:-1], jnp.ones(len(u))]) * weight * weight.sum() / jnp.square(weight).sum()
    total = weight.sum(axis=1) + _INERTIA
    centres = ((weight[:, None] * u.T).sum(axis=2) + _INERTIA * means) / total[:, None]
    away = u.T - centres[..., None]
    scatter = (weight[:, None, None] * away[:, :, None] * away[:, None]).sum(axis=3)
    scatter *= np.r_[[0.7] * (_COMPONENTS - 1), 1.5][:, None, None]
    new = centres, (scatter + _INERTIA * scales) / total[:, None, None]
    return jax.tree.map(lambda new, old: jnp.where(jnp.isfinite(scatter).all(), new, old), new, (means, scales))


def _squared_lengths(matrices: Array, vectors: Array) -> Array:
    """By component and draw, for lower triangles. Written out for a few coordinates, the draws vectorise."""
    size = matrices.shape[1]
    if size > _FEW_COORDINATES:
        return jnp.square(matrices @ vectors).sum(axis=1)
    return sum(sum(matrices[:, i, j, None] * vectors[:, j] for j in range(i + 1)) ** 2 for i in range(size))


def weighted_draws(density: Density, given: Given, noise: Array, skipped: Array = None) -> tuple[Array, Array]:
    """Within a kernel: draws of u, and the logs of their weights. Some stages of tuning may be `skipped`."""
    problem, at_once = density.problem, 1 << min(max(_CELLS // rows_of(given.inputs), 1).bit_length() - 1, 7)

    def stage(proposal: tuple[Array, Array], own: tuple[Array, Array]) -> tuple[Any, tuple[Array, Array]]:
        (steps, at), means, (roots, inverses) = own, proposal[0], jax.vmap(_roots)(proposal[1])
        u = (means[:, None] + (roots[:, None] * steps[:, :, None]).sum(axis=3)).reshape(-1, problem.size)
        distance = _squared_lengths(inverses, u.T - means[..., None])
        log_volume = jnp.log((roots * np.eye(problem.size)).sum(axis=2)).sum(axis=1, keepdims=True)
        # A whole power of a root, as logs would cost more than all the rest.
        of_each = jnp.exp(log_volume.min() - log_volume) * jax.lax.rsqrt(1 + distance / _DF) ** (_DF + problem.size)
        of_all = jnp.log(total := of_each.sum(axis=0)) - log_volume.min()
        heights = jax.lax.map(jax.vmap(lambda point: density(point, given)), u.reshape(-1, at_once, problem.size))
        log_weight, flatter = (jnp.fmax(power * heights.ravel() - of_all, -jnp.inf) for power in (1.0, _FLATTENING))
        moved = jax.lax.cond(
            at < len(noise) - 1, lambda: _moved(*proposal, u, flatter, of_each / total), lambda: proposal
        )
        return moved, (u, log_weight)

    def unless_skipped(proposal: tuple[Array, Array], own: Any) -> Any:
        nothing = jnp.zeros((noise[0, ..., 0].size, problem.size)), jnp.zeros(noise[0, ..., 0].size)
        return jax.lax.cond(own[1] < skipped, lambda: (proposal, nothing), lambda: stage(proposal, own))

    step: Any = stage if skipped is None else unless_skipped
    found: Any = jax.lax.scan(step, _first_proposal(density, given), (noise, np.arange(len(noise))))[1]
    u, log_weight = (part[_TUNING:] for part in found)
    return u.reshape(-1, problem.size), log_weight.ravel()


def _sample(
    density: Density, draws: int, problem: Problem, inputs: Inputs, _: Array, stated: Any, noise: Array
) -> Array:
    u, log_weight = weighted_draws(density, given := Given(inputs, stated), noise)
    weight = jax.nn.softmax(log_weight)
    z = jax.vmap(lambda point: density.report(point, given)[0])(u[resampled(weight, draws)])
    return joined((1 / jnp.square(weight).sum(), weight.max(), z))


def each_set(
    function: Callable[..., Array], problem: Problem, sets: Sets, rows: Array, *static: Hashable, common: Any = ()
) -> Array:
    """As `OverSets`, for work on thousands of draws a set. A few sets are done one by one, which needs no compiling."""
    if sets.total <= _FEW_SETS:
        call = compiled(function, *static, problem)
        return np.array([call(sets.one(at), rows[at], *common) for at in range(sets.total)])
    over_sets = OverSets(function, problem, sets._replace(width=max(sets.width, _CELLS)), *static, common=common)
    return over_sets(np.arange(sets.total), rows)


def _noise_shape(draws: int) -> tuple[int, int, int]:
    """By stage, component and draw: enough for so many draws to be kept."""
    each = 16 * -(-draws // (16 * _KEPT * _COMPONENTS))
    return _TUNING + min(-(-draws // (each * _COMPONENTS)), _KEPT), _COMPONENTS, each


def _noise(size: int, draws: int, seed: Any) -> Array:
    rng, (*outer, each) = np.random.default_rng(seed), _noise_shape(max(draws, 512))
    noise = rng.normal(size=(*outer, each // 2, size)) / np.sqrt(rng.chisquare(_DF, (*outer, each // 2, 1)) / _DF)
    return np.concatenate([noise, -noise], axis=2)


def even_noises(size: int, draws: int, seed: Any, total: int) -> Array:
    """So many of what `weighted_draws` takes. Each component's draws are a shifted lattice, and so fewer will do."""
    (*outer, each), rng = _noise_shape(draws), np.random.default_rng(seed)
    steps = np.r_[1 / each, (1 + 5**0.5) / 2, np.sqrt([2, 3, 7, 11, 13, 17]), rng.random(size)][:size]
    shares = (rng.random((total, *outer, 1, size)) + np.arange(each)[:, None] * steps) % 1
    noise = np.zeros_like(shares)
    for at in range(size):  # a coordinate of Student's law, given those before it, is Student's too
        stretch = np.sqrt((_DF + np.square(noise).sum(axis=-1)) / (_DF + at))
        noise[..., at] = stretch * stdtrit(_DF + at, shares[..., at].clip(1e-9, 1 - 1e-9))
    return noise


def sample_sets(density: Density, stated: Any, sets: Sets, draws: int, seed: Any) -> Sampled:
    size = density.problem.size
    common = stated, _noise(size, draws, seed)
    packed = each_set(_sample, density.problem, sets, np.zeros(sets.total), density, draws, common=common)
    return Sampled(packed[:, 2:].reshape(sets.total, draws, size), packed[:, 0], packed[:, 1])
