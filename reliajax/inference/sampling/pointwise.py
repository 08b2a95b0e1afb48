"""A posterior's density at its draws, part by part: what the evidence, a prior's sway and ArviZ need."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.problem import joined
from reliajax.inference.likelihood.surface import in_blocks
from .density import Density, Given

_BLOCK = 256


class Parts(NamedTuple):
    """Logs, with the points along the last axis."""

    loglik: Array
    earlier: Array  # the likelihood of the data behind an earlier posterior
    prior: Array  # by free parameter
    stretch: Array  # from u to each

    @property
    def height(self) -> Array:
        with np.errstate(invalid="ignore"):
            total = self.loglik + self.earlier + (self.prior + self.stretch).sum(axis=0)
        return np.where(np.isfinite(total), total, -np.inf)


def _parts(density: Density, given: Given, u: Array) -> Array:
    def at(point: Array) -> Array:
        terms, loglik, earlier = density.parts(point, given)
        return joined((loglik, earlier, jnp.array([(each.log_prior, each.log_stretch) for each in terms.values()]).T))

    return jax.lax.map(at, u) if density.problem.is_marginal else jax.vmap(at)(u)


def parts_at(density: Density, given: Given, u: Array) -> Parts:
    found = in_blocks(lambda at: compiled(_parts, density)(given, u[at]), len(u), _BLOCK)
    return Parts(found[0], found[1], *np.split(found[2:], 2))


def _placed(density: Density, given: Given, z: Array) -> Array:
    return jax.vmap(lambda point: density.locate(point, given, is_exact=True))(z)


def places_of(density: Density, given: Given, z: Array) -> Array:
    """The u of each row of z."""
    return in_blocks(lambda at: compiled(_placed, density)(given, z[at]), len(z), _BLOCK).T
