"""The life of a unit from a group that is drawn at random: a mixture of many lives of one form."""

from collections.abc import Callable
from typing import Any, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp

from reliajax.arrays import Array
from reliajax.numerics import bisect
from .combined import Series
from .defective import Defective
from .lifetime import Lifetime
from .logspace import NEAR_LOG_HALF, log1mexp
from .weibull import Weibull

# Where a tail must be cut: at so many median lives, by a further mode of failure with this Weibull shape.
CUT_MEDIANS, CUT_SHAPE = 20, 8.0
_MEDIAN, _LAST = np.log(np.log(2)), 3.0  # logs of the cumulative hazard. Two units in a billion outlast the second.


class Averaged(Lifetime):
    """`lives` has each group's parameters along a new first axis, and `log_share` the log of each one's chance."""

    pytree_data_fields = ("lives", "log_share")

    def __init__(self, lives: Lifetime, log_share: Array) -> None:
        self.lives, self.log_share = lives, log_share
        super().__init__(jnp.broadcast_shapes(lives.batch_shape, log_share.shape[1:]), validate_args=False)

    @property
    def earliest_age(self) -> float:  # type: ignore[override]
        return self.lives.earliest_age

    def _mix(self, log_of: Callable[[Lifetime], Array]) -> Array:
        return logsumexp(jax.vmap(lambda life, share: share + log_of(life))(self.lives, self.log_share), axis=0)

    def log_cdf_inside(self, time: Array) -> Array:
        return self._mix(lambda life: life.log_cdf_inside(time))

    def log_sf_inside(self, time: Array) -> Array:
        log_cdf = self.log_cdf_inside(time)
        early = log_cdf < NEAR_LOG_HALF
        late = self._mix(lambda life: life.log_sf_inside(time))
        return jnp.where(early, log1mexp(jnp.where(early, log_cdf, -1.0)), late)

    def log_pdf_inside(self, time: Array) -> Array:
        return self._mix(lambda life: life.log_pdf_inside(time))

    def log_hazard_inside(self, time: Array) -> Array:
        return self.log_pdf_inside(time) - self.log_sf_inside(time)

    def time_at_hazard(self, log_hazard: Array) -> Array:
        if self.earliest_age >= 0:
            return super().time_at_hazard(log_hazard)
        # The age may be negative, but it lies among those of the groups.
        frozen, target = jax.lax.stop_gradient((self, log_hazard))
        each = jax.vmap(lambda life: life.time_at_hazard(target))(frozen.lives)

        def is_early(time: Array) -> Array:
            return frozen.log_cumulative_hazard_at(time) < target

        time = bisect(is_early, each.min(axis=0), each.max(axis=0), 80).short
        for _ in range(2):
            reached, slope = jax.jvp(self.log_cumulative_hazard_at, (time,), (jnp.ones_like(time),))
            time = time - (reached - log_hazard) / slope
        return time

    @property
    def _middling(self) -> Lifetime:
        return jax.tree.map(lambda leaf: leaf[len(leaf) // 2], self.lives)

    def safe_time(self) -> Array:
        return self._middling.safe_time()

    def shapes_differ(self) -> Array:
        """Whether the groups' lives differ by more than a factor."""

        def width(life: Lifetime) -> Array:
            return jnp.log(life.time_at_hazard(0.0) / life.time_at_hazard(_MEDIAN))

        gaps = jnp.abs(jax.vmap(width)(self.lives) - width(self._middling))
        return ((gaps > 1e-6) & (gaps < jnp.inf)).any()

    def cut(self, later: Array = 1.0) -> "Averaged":
        """The same, but any unit still working fails at a late age, which is later in a group that lasts longer.

        If the log of a shape is normal, the mean is otherwise infinite, through groups that nobody will meet.
        """
        median = self._middling.time_at_hazard(_MEDIAN)
        age = later * jnp.maximum(CUT_MEDIANS * median, self._middling.time_at_hazard(_LAST))

        def ended(life: Lifetime) -> Lifetime:
            return Series((life, Weibull(age * jnp.maximum(life.time_at_hazard(_MEDIAN) / median, 1.0), CUT_SHAPE)))

        return Averaged(jax.vmap(ended)(self.lives), self.log_share)

    @property
    def mean(self) -> Array:
        return jax.vmap(lambda life, share: jnp.exp(share) * life.mean)(self.lives, self.log_share).sum(axis=0)

    def take(self, rows: Array) -> Self:
        shares = self.log_share[:, rows] if self.log_share.ndim > 1 else self.log_share
        return type(self)(jax.vmap(lambda life: life.take(rows))(self.lives), shares)


def averaged(lives: Any, log_share: Array) -> Lifetime:
    """Groups with a defective fraction make a life that has one too, among whose defectives the bad groups abound."""
    if not isinstance(lives, Defective):
        return Averaged(lives, log_share)
    log_bad = jax.vmap(lambda life, share: share + life.log_ever_fails())(lives, log_share)
    log_p = logsumexp(log_bad, axis=0)
    # Rounding must not take a p of 1 off its edge.
    p = jnp.where((lives.p == lives.p[0]).all(axis=0), lives.p[0], jnp.exp(log_p))
    return Defective(Averaged(lives.fragile, log_bad - log_p), p)
