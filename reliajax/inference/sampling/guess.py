"""A prior made from a guess, which the data can overrule.

It is a mixture: a narrow normal core if the guess is right, and a wide Student t if it is not. The
posterior's weight on the core says how far the guess is still trusted.
"""

import copy
import math
from typing import Self

import jax
import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
from numpyro.distributions import constraints

from reliajax.arrays import Array

_NORMAL_975 = 1.959963984540054
_TAIL_DF = 4.0
# The wide part's scale, in units of the core's. On a log scale it is also at least 1.
_WIDER = 5.0
_SUPPORTS = {"log": constraints.positive, "linear": constraints.real, "logit": constraints.unit_interval}


def _checked(name: str, value: Array, low: float, high: float, cure: str) -> Array:
    if isinstance(value, jax.core.Tracer):
        return value
    numbers = np.asarray(value, dtype=float)
    if not ((numbers > low) & (numbers < high)).all():
        raise ValueError(f"The guess's {name} is {value}. {cure}")
    return numbers


class Guess(dist.Distribution):
    """A prior for "about `value`, within a factor of `factor`", or "give or take `margin`".

    With chance `trust` the guess is right, and the truth is then within that range 19 times in 20.
    Otherwise the truth may be far off. Given to a fraction such as p, the factor applies to its odds.
    Use `margin` for a parameter that may be negative, such as mu or a regression coefficient.

    Args:
        value: the likeliest value.
        factor, margin: how far from it the truth may be. Give one.
        trust: the chance that the guess is right.

    Example:
        >>> priors = {"shape": rj.Guess(2, factor=1.5)}

    Notes:
        With chance `trust=0.9` the guess is right, and the log of the truth is normal with 95% inside that range.
        Otherwise it is a Student t with 4 degrees of freedom, five times as wide and of scale at least 1, so the data
        can overrule the guess. `post.trust` is the chance, after the data, that it is right. For a fraction such as p,
        the factor applies to the odds. For a parameter that may be negative, write `rj.Guess(0.7, margin=0.1)`.
    """

    arg_constraints = {"value": constraints.real, "width": constraints.positive, "trust": constraints.unit_interval}
    pytree_aux_fields = ("axis",)

    def __init__(self, value: Array, *, factor: Array = None, margin: Array = None, trust: Array = 0.9) -> None:
        if (factor is None) == (margin is None):
            raise TypeError("Say how good the guess is with one of factor= and margin=, as in Guess(2, factor=1.5).")
        if margin is None:
            self.axis = "log"
            self.value = _checked("value", value, 0, math.inf, "A factor needs a positive value; or use margin=.")
            self.width = _checked("factor", factor, 1, math.inf, "Give a number above 1, such as 1.5.")
        else:
            self.axis = "linear"
            self.value = _checked("value", value, -math.inf, math.inf, "Give a finite number.")
            self.width = _checked("margin", margin, 0, math.inf, "Give a positive number.")
        self.trust = _checked("trust", trust, 0, 1, "Give a chance between 0 and 1, such as 0.9.")
        shape = jnp.broadcast_shapes(*map(jnp.shape, (self.value, self.width, self.trust)))
        super().__init__(shape, validate_args=False)

    @property
    def support(self) -> constraints.Constraint:
        return _SUPPORTS[self.axis]

    @property
    def guessed(self) -> Array:
        return self.value

    def of_a_fraction(self) -> Self:
        if self.axis != "log":
            return self
        _checked("value", self.value, 0, 1, "A guess of a fraction must lie between 0 and 1.")
        guess = copy.copy(self)
        guess.axis = "logit"
        return guess

    def _normals(self) -> tuple[dist.Distribution, dist.Distribution]:
        """The core and the wide part, on the working scale."""
        centre = dist.biject_to(self.support).inv(self.value)
        if self.axis == "linear":
            spread = self.width / _NORMAL_975
            wide = _WIDER * spread
        else:
            spread = jnp.log(self.width) / _NORMAL_975
            wide = jnp.maximum(_WIDER * spread, 1.0)
        return dist.Normal(centre, spread), dist.StudentT(_TAIL_DF, centre, wide)

    def _log_parts(self, value: Array) -> tuple[Array, Array]:
        transform = dist.biject_to(self.support)
        working, (core, wide) = transform.inv(value), self._normals()
        stretch = transform.log_abs_det_jacobian(working, value)
        return (
            jnp.log(self.trust) + core.log_prob(working) - stretch,
            jnp.log1p(-self.trust) + wide.log_prob(working) - stretch,
        )

    def trust_given(self, value: Array) -> Array:
        right, wrong = self._log_parts(value)
        return jax.nn.sigmoid(right - wrong)

    def log_prob(self, value: Array, intermediates: object = None) -> Array:
        return jnp.where(self.support(value), jnp.logaddexp(*self._log_parts(value)), -jnp.inf)

    def sample(self, key: Array, sample_shape: tuple[int, ...] = ()) -> Array:
        *keys, toss = jax.random.split(key, 3)
        shape = sample_shape + self.batch_shape
        core, wide = (part.expand(shape).sample(own) for part, own in zip(self._normals(), keys, strict=True))
        return dist.biject_to(self.support)(jnp.where(jax.random.bernoulli(toss, self.trust, shape), core, wide))
