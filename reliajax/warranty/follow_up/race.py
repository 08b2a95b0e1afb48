"""Which comes first, the failure at X or the end of the warranty at Z?

P(X <= Z) is the integral of f·G, and P(X > Z) that of g·S. The smaller is integrated on the log
scale and the other follows from it, so both keep their digits. Panels in log mileage start from the
quantiles of both laws, and the roughest is halved a set number of times. That search carries no
derivative: only the final sum does, so it can be differentiated to any order.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpy.polynomial import legendre

from reliajax.arrays import Array
from reliajax.distributions import Lifetime
from reliajax.distributions.logspace import log1mexp
from reliajax.numerics import gauss_lobatto

_ORDER = 13
_SPLITS = 16
# Quantiles, as the log of the cumulative hazard. The second is the median, and the last leaves out exp(-30).
_LADDER = np.array([-12.0, np.log(np.log(2)), np.log(30)])
_DEPTH = 30.0
_REACH = 700.0
# The nodes include the ends, so that no cliff can hide between a panel's last node and its edge.
_NODES, _WEIGHTS = gauss_lobatto(_ORDER)
# The rows that give the two highest Legendre coefficients.
_ROUGHNESS = np.linalg.inv(legendre.legvander(2 * _NODES - 1, _ORDER - 1))[-2:]


class Mesh(NamedTuple):
    """Panels in log mileage, in no order."""

    left: Array
    width: Array
    height: Array  # the log density at each panel's nodes

    @property
    def nodes(self) -> Array:
        return self.left[:, None] + self.width[:, None] * _NODES

    @property
    def weights(self) -> Array:
        return self.width[:, None] * _WEIGHTS

    def rule(self) -> tuple[Array, Array]:
        """Nodes and weights. A node that adds nothing moves to the peak, where derivatives are tame."""
        nodes, height = self.nodes.ravel(), self.height.ravel()
        matters = height > height.max() - 2 * _DEPTH
        return jnp.where(matters, nodes, nodes[height.argmax()]), jnp.where(matters, self.weights.ravel(), 0.0)


def log_joint(life: Lifetime, usage: Lifetime, miles: Array, claim: Array) -> Array:
    """log f·G for a claim at this mileage, and log g·S for a warranty that ends there without one."""
    return life.log_event(miles, claim) + usage.log_event(miles, ~claim)


def log_density(life: Lifetime, usage: Lifetime, log_miles: Array, claim: Array) -> Array:
    """The same, per unit of log mileage."""
    return log_joint(life, usage, jnp.exp(log_miles), claim) + log_miles


def _log_quantiles(law: Lifetime, log_hazard: Array) -> Array:
    return jnp.log(law.time_at_hazard(log_hazard))


def _first_edges(ladders: Array, life: Lifetime, usage: Lifetime, claim: Array) -> Array:
    """Edges that span all but exp(-30) of the integral, however small that is."""
    median = ladders[:, 1].min()
    # The integral is at least half of the density's own mass below the earlier median.
    starts = [
        _log_quantiles(law, jnp.minimum(law.log_cumulative_hazard_at(jnp.exp(median)), 0.0) - _DEPTH)
        for law in (life, usage)
    ]
    start = jnp.where(claim, starts[0], starts[1])
    # A quantile so deep that it underflows lies above the other median's mirror image, or on a wide law's power tail.
    deepest = jnp.minimum(2 * median - ladders[:, 1].max(), (3 * ladders[:, 0] - 2 * ladders[:, 1]).min())
    start = jnp.where(jnp.isfinite(start), start, deepest)
    end = jnp.where(claim, ladders[0, -1], ladders[1, -1])
    return jnp.clip(jnp.sort(jnp.clip(jnp.append(ladders, start), start, end)), -_REACH, _REACH)


def _ladders(life: Lifetime, usage: Lifetime) -> Array:
    return jnp.clip(jnp.stack([_log_quantiles(law, _LADDER) for law in (life, usage)]), -_REACH, _REACH)


def mesh(life: Lifetime, usage: Lifetime, claim: Array, ladders: Array = None) -> Mesh:
    """Panels for the integral of the claims' density, or of the others'."""
    life, usage = jax.lax.stop_gradient((life, usage))
    edges = _first_edges(_ladders(life, usage) if ladders is None else ladders, life, usage, claim)

    def panels(left: Array, width: Array) -> Mesh:
        height = log_density(life, usage, left[:, None] + width[:, None] * _NODES, claim)
        return Mesh(left, width, jnp.where(height < jnp.inf, height, -jnp.inf))

    def roughness(some: Mesh) -> Array:
        top = jnp.maximum(some.height.max(axis=1), -1e300)
        wiggle = (jnp.exp(some.height - top[:, None])[:, None, :] * _ROUGHNESS).sum(axis=2)
        return top + jnp.log(some.width * jnp.abs(wiggle).sum(axis=1))

    def split(free: Array, state: tuple[Mesh, Array]) -> tuple[Mesh, Array]:
        whole, errors = state
        worst = errors.argmax()
        half = whole.width[worst] / 2
        halves = panels(whole.left[worst] + half * np.arange(2), jnp.full(2, half))
        return jax.tree.map(
            lambda old, new: old.at[worst].set(new[0]).at[free].set(new[1]), state, (halves, roughness(halves))
        )

    first = panels(edges[:-1], jnp.diff(edges))
    state = jax.tree.map(
        lambda part: jnp.concatenate([part, jnp.full((_SPLITS, *part.shape[1:]), -jnp.inf)]), (first, roughness(first))
    )
    return jax.lax.fori_loop(len(first.left), len(first.left) + _SPLITS, split, state)[0]


def log_chances(life: Lifetime, usage: Lifetime) -> tuple[Array, Array]:
    """log P(X <= Z) and log P(X > Z)."""
    ladders = _ladders(*jax.lax.stop_gradient((life, usage)))
    # The law with the later median comes first at most three times in four.
    claim = ladders[0, 1] > ladders[1, 1]
    nodes, weights = mesh(life, usage, claim, ladders).rule()
    height = log_density(life, usage, nodes, claim)
    top = jax.lax.stop_gradient(height.max())
    rarer = top + jnp.log((weights * jnp.exp(height - top)).sum())
    rarer = jnp.where(top == -jnp.inf, -jnp.inf, rarer)
    other = log1mexp(rarer)
    return jnp.where(claim, rarer, other), jnp.where(claim, other, rarer)
