"""A vector of random effects as a function of scores, which are 0 for a middling group and have about unit spread.

A normal effect is its mean plus its spread times a standard normal score, which still holds at a spread of 0.
Any other is mapped from the whole line, and its density is weighed.
"""

import math
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro.distributions as dist
from numpyro.distributions import biject_to

from reliajax.arrays import Array
from .coordinates import Site, elementwise
from .tracing import Message, site_shape, unwrapped

_NORMAL = (dist.Normal, dist.LogNormal, dist.MultivariateNormal)


def _moment(prior: Any, name: str) -> Array:
    try:
        return getattr(prior, name)
    except NotImplementedError:
        return jnp.nan


def frame_of(prior: Any) -> tuple[Any, Array, Array]:
    """The map from the whole line to the prior's range, and about where and how wide the prior is on that line."""
    transform = biject_to(elementwise(prior.support))
    centre = transform.inv(jnp.asarray(_moment(prior, "mean"), dtype=float))
    centre = jnp.where(jnp.isfinite(centre), centre, getattr(prior, "loc", 0.0))
    width = jnp.sqrt(_moment(prior, "variance")) / jnp.exp(transform.log_abs_det_jacobian(centre, transform(centre)))
    width = jnp.where(jnp.isfinite(width), width, getattr(prior, "scale", 1.0))
    return transform, *jax.lax.stop_gradient((centre, width))


@dataclass(frozen=True)
class Effect:
    """One site of random effects. Its scores have a row for each group."""

    name: str
    shape: tuple[int, ...]
    axis: int | None  # along which the groups lie; None if every element is a group

    @classmethod
    def of(cls, site: Site, groups: int) -> "Effect":
        return cls(site.name, site.shape, site.shape.index(groups))

    @property
    def groups(self) -> int:
        return math.prod(self.shape) if self.axis is None else self.shape[self.axis]

    @property
    def width(self) -> int:
        """How many of them a group has."""
        return math.prod(self.shape) // self.groups

    def resized(self, groups: int) -> "Effect":
        shape = (groups if at == self.axis else size for at, size in enumerate(self.shape))
        return Effect(self.name, tuple(shape), self.axis)

    def groups_first(self, values: Array) -> Array:
        return jnp.ravel(values) if self.axis is None else jnp.moveaxis(values, self.axis, 0)

    def by_group(self, values: Array) -> Array:
        values = self.groups_first(values)
        return values.reshape(len(values), -1)

    def _as_site(self, scores: Array, shape: tuple[int, ...]) -> Array:
        if self.axis is None:
            return jnp.broadcast_to(scores[:, 0], (math.prod(shape),)).reshape(shape)
        others = shape[: self.axis] + shape[self.axis + 1 :]
        return jnp.broadcast_to(jnp.moveaxis(scores.reshape(-1, *others), 0, self.axis), shape)

    def value(self, msg: Message, scores: Array) -> tuple[Array, Array]:
        """The effects, and the log density of each group's scores. One row of scores serves every group."""
        prior, scores = unwrapped(msg["fn"]), self._as_site(scores, site_shape(msg))
        weight = 1.0 if msg["scale"] is None else jnp.asarray(msg["scale"])[(..., *[None] * msg["fn"].event_dim)]
        if type(prior) not in _NORMAL:
            transform, centre, width = frame_of(prior)
            value = transform(free := centre + width * scores)
            density = weight * prior.log_prob(value) + transform.log_abs_det_jacobian(free, value) + jnp.log(width)
            return value, self.by_group(density).sum(axis=1)
        is_joint, is_log = isinstance(prior, dist.MultivariateNormal), isinstance(prior, dist.LogNormal)
        value = prior.loc + (
            (prior.scale_tril * scores[..., None, :]).sum(axis=-1) if is_joint else prior.scale * scores
        )
        density = -(scores**2 + np.log(2 * np.pi)) / 2
        if msg["scale"] is not None:
            # A weight is a power of the density of the effects, and not of the stretch from scores to them.
            stretch = jnp.log(jnp.diagonal(prior.scale_tril, axis1=-2, axis2=-1) if is_joint else prior.scale)
            density = weight * density + (1 - weight) * (stretch + value if is_log else stretch)
        return jnp.exp(value) if is_log else value, self.by_group(density).sum(axis=1)

    def drawn(self, msg: Message, key: Array) -> Array:
        """The scores of new groups."""
        prior, shape = unwrapped(msg["fn"]), site_shape(msg)
        if type(prior) in _NORMAL:
            return self.by_group(jax.random.normal(key, shape))
        return self.by_group(standardised(prior, prior.expand(shape).sample(key)))


def standardised(prior: dist.Distribution, value: Array) -> Array:
    """How far out each value lies in its prior, in about the prior's width."""
    transform, centre, width = frame_of(unwrapped(prior))
    return (transform.inv(value) - centre) / width


def can_be_scored(prior: Any) -> bool:
    prior = unwrapped(prior)
    return type(prior) in _NORMAL or not prior.event_shape
