"""The chance that a path with jointly normal coefficients is past the threshold at a given time.

In standard scores, the units that have failed lie beyond a surface. It is found along parallel lines that cross it
squarely, and the normal tail beyond each crossing is averaged by quadrature. That is smooth in the parameters and
exact far into the tails, as a count of simulated paths is not. A path with no value has broken, and so has failed.
"""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp

from reliajax.arrays import Array
from reliajax.distributions.normal_tails import log_upper_tail
from reliajax.numerics import bisect, gauss_hermite
from .passage import from_smaller
from .paths import Path

_STOPS = np.array([0.0, 1, 2, 3, 4.5, 6.5, 9, 14, 22, 38])
_HALVINGS = 14
_EARLIER = 0.25 ** np.arange(28)
# Lines along each further score, by the number of scores: for a new unit, and for a known one, which has less doubt.
_LINES = {2: (21, 7), 3: (11, 4)}


class Coefficients(NamedTuple):
    mean: Array
    root: Array  # of their covariance, with a column for each score
    scatter: Array  # of the level itself, where nothing else tells units apart


@dataclass(frozen=True)
class PathTails:
    path: Path
    threshold: float
    sign: float
    is_known: bool = False

    def excess(self, parts: Coefficients, time: Array, scores: Array) -> Array:
        """How far past the threshold the path is."""
        values = parts.mean + (parts.root * scores[..., None, :]).sum(axis=-1)
        return self.sign * (self.path(time, *jnp.moveaxis(values, -1, 0)) - self.threshold)

    def __call__(self, parts: Coefficients, time: Array) -> tuple[Array, Array]:
        width = parts.root.shape[1]
        if self.path.is_linear or not width:
            excess, slopes = jax.value_and_grad(self.excess, 2)(parts, time, jnp.zeros(width))
            z = excess / jnp.sqrt(slopes @ slopes + parts.scatter**2)
            z = jnp.where(jnp.isnan(z), 1e100, jnp.clip(z, -1e100, 1e100))
            return log_upper_tail(-z), log_upper_tail(z)
        origins, way, log_share = self._lines(*jax.lax.stop_gradient((parts, time)))
        crossing = self._crossings(parts, time, origins, way)
        failed, lasting = (logsumexp(log_share + log_upper_tail(side * crossing)) for side in (1, -1))
        return from_smaller(failed, lasting)

    def _lines(self, parts: Coefficients, time: Array) -> tuple[Array, Array, Array]:
        """Where each passes the middle, their direction, and the log of each one's share."""
        width = parts.root.shape[1]
        # The middling path may have broken or levelled off by now, and then its last usable slope serves.
        slopes = jax.vmap(lambda at: jax.grad(self.excess, 2)(parts, at, jnp.zeros(width)))(time * _EARLIER)
        sizes = jnp.abs(slopes).max(axis=1)
        usable = (
            jnp.isfinite(sizes) & (sizes > 0) & (jnp.abs(self.excess(parts, time * _EARLIER, jnp.zeros(width))) < 1e80)
        )
        way = jnp.where(usable.any(), (slopes / sizes[:, None])[jnp.argmax(usable)], 1.0)
        way = way / jnp.linalg.norm(way)
        if width == 1:
            return jnp.zeros((1, 1)), way, jnp.zeros(1)
        points, log_weight = gauss_hermite(_LINES[width][self.is_known], width - 1)
        # Householder's mirror takes the other axes square to the way.
        normal = way + jnp.where(way[0] < 0, -1.0, 1.0) * np.eye(width)[0]
        across = (np.eye(width) - 2 * jnp.outer(normal, normal) / (normal @ normal))[1:]
        return points @ across, way, jax.nn.log_softmax(log_weight - (points**2).sum(axis=1) / 2)

    def _crossings(self, parts: Coefficients, time: Array, origins: Array, way: Array) -> Array:
        """On each line, the crossing nearest the middle."""
        still = jax.lax.stop_gradient((parts, time))

        def excess(given: tuple[Coefficients, Array], along: Array) -> Array:
            return self.excess(*given, origins + along[..., None] * way)

        def has_failed(along: Array) -> Array:
            return ~(excess(still, along) < 0)

        middle = has_failed(jnp.zeros(len(origins)))
        side = jnp.where(middle, -1.0, 1.0)
        changed = has_failed(_STOPS[1:, None] * side) != middle
        stop, found = jnp.argmax(changed, axis=0), changed.any(axis=0)

        stops = jnp.asarray(_STOPS)
        near, far = bisect(lambda at: has_failed(at) == middle, stops[stop] * side, stops[stop + 1] * side, _HALVINGS)
        rough, ones = jnp.where(middle, far, near), jnp.ones(len(origins))
        value, slope = jax.jvp(lambda at: excess(still, at), (rough,), (ones,))
        smooth = found & (jnp.abs(value / slope) < 2 * jnp.abs(far - near)) & (jnp.abs(slope) > 1e-100)

        def polished(origin: Array, along: Array, smooth: Array) -> Array:
            """Newton's steps finish the root and carry its derivatives, which a line with none must not spoil."""
            law, age = jax.tree.map(lambda own, frozen: jnp.where(smooth, own, frozen), (parts, time), still)
            for _ in range(2):
                value, slope = jax.jvp(lambda at: self.excess(law, age, origin + at * way), (along,), (jnp.ones(()),))
                along = along - value / slope
            return along

        exact = jax.vmap(polished)(origins, rough, smooth)
        return jnp.where(smooth, exact, jnp.where(found, rough, _STOPS[-1] * side))
