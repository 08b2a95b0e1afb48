"""What a user's model is seen to do, when it is run on its data at a few points near the centre of its priors."""

import functools
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from .coordinates import Site
from .marginal import Marginal
from .multilevel import Multilevel
from .problem import Inputs, Problem, joined
from .shear import Lean, leans_of
from .tracing import log_density, parted_terms, prior_centre, site_shape


def middle(problem: Problem, inputs: Inputs) -> Array:
    """The centre of the priors."""
    z = problem.locate(lambda msg: jnp.broadcast_to(prior_centre(msg["fn"]), site_shape(msg)), inputs)
    return jnp.where(jnp.isfinite(z), z, problem.per_coordinate(lambda site: site.neutral))


def _terms(problem: Problem, inputs: Inputs, z: Array) -> tuple[Array, dict[str, Array]]:
    sites = problem.trace(z, inputs)
    return joined(parted_terms(sites)), {site.name: log_density(sites[site.name]) for site in problem.sites}


def _slopes(problem: Problem, inputs: Inputs, z: Array) -> Array:
    return jax.jacfwd(lambda z: problem.smooth(lambda z: _terms(problem, inputs, z)[0], z))(z)


class Probe:
    """Of the problem in which every site is a parameter."""

    def __init__(self, problem: Problem, inputs: Inputs) -> None:
        self.problem, self.inputs, self.rng = problem, inputs, np.random.default_rng(0)

    @functools.cached_property
    def centre(self) -> Array:
        return np.asarray(compiled(middle, self.problem)(self.inputs))

    @functools.cached_property
    def near(self) -> Array:
        """A point off the centre, where nothing is 0 by chance."""
        return np.minimum(self.centre + self.rng.uniform(0.01, 0.05, self.problem.size), self.problem.box.upper - 0.1)

    def _at(self, z: Array) -> tuple[Array, dict[str, Array]]:
        """Each term of the likelihood, and of each prior."""
        return jax.device_get(compiled(_terms, self.problem)(self.inputs, z))

    def _changed_by(self, site: Site, which: Array) -> tuple[Array, bool]:
        """The terms of the likelihood that follow these elements of a site, and whether any prior does."""
        z = self.near.copy()
        z[self.problem.spans[site.name]] -= (which * self.rng.uniform(0.1, 0.3, site.shape)).ravel()
        differs = jax.tree.map(
            lambda a, b: ~np.isclose(a, b, 1e-13, 0, equal_nan=True), self._at(self.near), self._at(z)
        )
        return differs[0], any(each.any() for each in differs[1].values())

    def terms_to_each(self, site: Site) -> float | None:
        """If the elements of a vector belong to separate sets of terms, how many each has. Coefficients share them."""
        for place in np.indices(site.shape):
            even, odd = (self._changed_by(site, place % 2 == half)[0] for half in (0, 1))
            if even.any() and odd.any() and not (even & odd).any():
                return (even | odd).sum() / site.size
        return None

    def is_padded(self, site: Site) -> bool:
        """Whether a mask hides some of its elements, and nothing depends on those."""
        terms = self._at(self.near)[1][site.name]
        hidden = np.broadcast_to((terms == 0).reshape(terms.shape + (1,) * (len(site.shape) - terms.ndim)), site.shape)
        changed, moves_a_prior = self._changed_by(site, hidden)
        return bool(hidden.any() and not changed.any() and not moves_a_prior)

    def is_normal_in(self, names: tuple[str, ...]) -> bool:
        """Whether the joint log density is a parabola along any line in these sites' coordinates, near or far."""

        def height(z: Array) -> float:
            terms, priors = self._at(z)
            return terms.sum() + sum(priors[name].sum() for name in names)

        among = self.problem.per_coordinate(lambda site: site.name in names, bool)
        for reach in (0.3, 3.0, 30.0):
            step = reach * among * self.rng.normal(size=len(among))
            heights = np.array([height(self.near + times * step) for times in (-2, -1, 0, 1, 2)])
            with np.errstate(invalid="ignore"):
                allowed = 1e-9 * np.abs(np.diff(heights, 2)).min() + 1e-12 * np.abs(heights).max()
                if not (np.isfinite(heights).all() and np.abs(np.diff(heights, 3)).max() < allowed):
                    return False
        return True

    def leans(self, skipped: tuple[str, ...]) -> tuple[Lean, ...]:
        """Among the parameters that may have any sign, from the slope of each term in each."""
        real = self.problem.per_coordinate(lambda site: site.kind == "real" and site.name not in skipped, bool)
        if real.sum() < 2:
            return ()
        names = [name for name, is_real in zip(self.problem.coordinate_names, real, strict=True) if is_real]
        # A slope away from 0 would make a far covariate overflow.
        points = (np.where(real & (self.centre == 0), 0.0, self.near), np.where(real, 0.0, self.near))
        each = (np.asarray(compiled(_slopes, self.problem)(self.inputs, z))[:, real] for z in points)
        return next(filter(None, (leans_of(slopes, names) for slopes in each)), ())


def _pulls(problem: Marginal, inputs: Inputs) -> tuple[Array, Array]:
    """Whether the groups are independent, and which coordinates end the pull of some effect as they fall."""
    rng = np.random.default_rng(0)
    z = jnp.minimum(middle(problem, inputs) + rng.uniform(0.01, 0.05, problem.size), problem.box.upper - 0.1)
    scores: Any
    if isinstance(problem, Multilevel):
        independent, scores = jnp.array(True), problem.split_scores(rng.uniform(0.1, 0.5, problem.score_count))
    else:
        owners, independent, owned = problem.traced_owners(lambda scores: joined(problem.terms(z, inputs, scores)))
        independent &= ((owners[-problem.groups :] == np.arange(problem.groups)) | ~owned[-problem.groups :]).all()
        scores = rng.uniform(0.1, 0.5, (problem.groups, problem.width))

    def pulls(z: Array) -> tuple[Array, Array]:
        def of_terms(scores: Array) -> tuple[Array, Array]:
            terms, density = problem.terms(z, inputs, scores)
            return terms.sum(), terms.sum() + density.sum()

        slope, value = jax.grad(of_terms, has_aux=True)(scores)
        return value, joined(jnp.abs(each).sum(axis=0) for each in jax.tree.leaves(slope))

    falls = np.eye(problem.size)
    value, pull = jax.vmap(pulls)(jnp.vstack([z, z - 60 * falls, z - 80 * falls]))
    low, lower = jnp.split(value[1:], 2)
    levels_off = jnp.abs(low - lower) < 1e-8 * (1 + jnp.abs(low))
    return independent, levels_off & (pull[1 : 1 + problem.size] < 1e-8 * pull[0]).any(axis=1)


def spreads_of(problem: Marginal, inputs: Inputs) -> tuple[str, ...] | None:
    """The parameters at whose 0 the groups are alike in some effect. None if a term depends on several groups."""
    independent, ends_pull = jax.device_get(compiled(_pulls, problem)(inputs))
    spreads = (site.name for site in problem.sites if site.low == 0 and ends_pull[problem.spans[site.name]].any())
    return tuple(spreads) if independent else None


def _directions(problem: Marginal, inputs: Inputs) -> tuple[Array, Array]:
    """At a few rows of scores that serve all the groups: each term's slope in them, and whether they are normal."""
    rng = np.random.default_rng(0)
    z = jnp.minimum(middle(problem, inputs) + rng.uniform(0.01, 0.05, problem.size), problem.box.upper - 0.1)

    def terms(scores: Array) -> Array:
        return joined(parted_terms(problem.trace(joined([z, scores]), inputs)))

    points, is_normal = rng.normal(size=(3, problem.width)), jnp.array(True)
    if not isinstance(problem, Multilevel):
        density = problem.given(z, inputs, points[:1])[1]
        is_normal = jnp.allclose(density, -(points[0] ** 2 + np.log(2 * np.pi)).sum() / 2)
    return jax.vmap(jax.jacfwd(terms))(points), is_normal


def add_up(problem: Marginal, inputs: Inputs) -> bool:
    """Whether each term follows one weighted sum of its normal scores, so that its slope keeps its direction."""
    if problem.width == 1:
        return False
    slopes, is_normal = jax.device_get(compiled(_directions, problem)(inputs))
    with np.errstate(all="ignore"):
        slopes = slopes / np.linalg.norm(slopes, axis=2, keepdims=True)
    cosines = np.abs((slopes * np.roll(slopes, 1, axis=0)).sum(axis=2))
    return bool(is_normal and np.isfinite(cosines).any() and not (cosines < 1 - 1e-10).any())
