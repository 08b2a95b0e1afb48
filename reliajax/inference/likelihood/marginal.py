"""A model's likelihood with its random effects integrated out, group by group.

The effects are no parameters, and have no coordinates. To run the model for particular groups, put their scores
after the coordinates: one row for each group, or one row for them all. With none, every score is 0.
"""

import dataclasses
import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.errors import FitError
from reliajax.tables.names import listed
from . import quadrature
from .coordinates import Box, Site
from .problem import Problem, joined
from .scores import Effect
from .tracing import Inputs, Message, parted_terms, run

# From so many rows, the first rule to be tried is the roughest.
_MANY_ROWS = 20_000
_SLACK = 0.5
_IN_A_SEARCH = {2: 9, 3: 3}  # nodes, by the number of effects
# Where the integrand is normal, this rule is exact for the likelihood and two derivatives.
_EXACT = 3
# For an average over new groups, by the number of effects: the reach and the number of even steps along each.
_GRIDS = {1: (8.0, 161), 2: (6.5, 53), 3: (5.5, 23)}


def group_count(effects: list[Site]) -> int:
    """The length of the axis that these sites share; or 0 if there is none, or it leaves too many to a group."""
    groups = max((size for size in effects[0].shape if all(size in site.shape for site in effects)), default=0)
    return groups if groups and sum(site.size for site in effects) // groups in quadrature.RULES else 0


@dataclass(frozen=True, kw_only=True)
class Marginal(Problem):
    """`nodes` is the size of the quadrature rule along each of a group's effects."""

    effects: tuple[Effect, ...]
    nodes: int
    nodes_move: bool = False  # with the peaks, under differentiation; that is slower

    is_marginal = True
    __hash__ = Problem.__hash__

    @classmethod
    def of(cls, joint: Problem, rows: int) -> "Marginal":
        """From the problem in which the effects are parameters."""
        model = joint.model
        random = [site for site in joint.parameters if site.name in model.random]
        if not (groups := group_count(random)):
            raise FitError(f"A group can have up to three random effects, and {listed(model.random)} are more.")
        width = sum(site.size for site in random) // groups
        shared = tuple(
            site.as_spread() if site.name in model.spreads else site for site in joint.parameters if site not in random
        )
        named = tuple(each for each in joint.deterministics if each[0] not in model.by_group)
        effects = tuple(Effect.of(site, groups) for site in random)
        nodes = quadrature.RULES[width][0 if rows >= _MANY_ROWS else 1 if model.has_full_groups else 2]
        nodes = _EXACT if model.has_normal_scores else nodes
        return cls(model, shared, joint.fixed, joint.observations, named, effects=effects, nodes=nodes)

    @functools.cached_property
    def box(self) -> Box:
        return super().box._replace(slack=np.array([_SLACK]))

    @property
    def groups(self) -> int:
        return self.effects[0].shape[self.effects[0].axis]

    @property
    def width(self) -> int:
        """How many effects a group has."""
        return sum(effect.width for effect in self.effects)

    def finer(self) -> "Marginal | None":
        """The same with the next rule, if there is one."""
        if self.model.has_normal_scores:
            return None
        more = [nodes for nodes in quadrature.RULES[self.width] if nodes > self.nodes]
        return dataclasses.replace(self, nodes=more[0]) if more else None

    def for_search(self) -> "Marginal":
        """The same with a rule that is cheap enough for thousands of trials."""
        return dataclasses.replace(self, nodes=min(_IN_A_SEARCH.get(self.width, self.nodes), self.nodes))

    def _scores_in(self, z: Array) -> Array:
        return z[self.size :].reshape(-1, self.width) if len(z) > self.size else jnp.zeros((1, self.width))

    def _with_effects(
        self, parameter: Callable[[Message], Array], scores: Array, densities: list[Array]
    ) -> Callable[[Message], Array]:
        ends = np.cumsum([effect.width for effect in self.effects])
        places = {effect.name: (effect, end) for effect, end in zip(self.effects, ends, strict=True)}

        def supply(msg: Message) -> Array:
            if msg["name"] not in places:
                return parameter(msg)
            effect, end = places[msg["name"]]
            value, density = effect.value(msg, scores[:, end - effect.width : end])
            densities.append(density)
            return value

        return supply

    def completed(self, parameter: Callable[[Message], Array]) -> Callable[[Message], Array]:
        return self._with_effects(parameter, jnp.zeros((1, self.width)), [])

    def supplier(self, z: Array) -> Callable[[Message], Array]:
        return self._with_effects(super().supplier(z), self._scores_in(z), [])

    def given(self, z: Array, inputs: Inputs, scores: Array) -> tuple[dict[str, Message], Array]:
        """The model's sites at these scores, and the log density of each group's."""
        densities: list[Array] = []
        return run(self.model, inputs, self._with_effects(super().supplier(z), scores, densities)), sum(densities)

    def terms(self, z: Array, inputs: Inputs, scores: Array) -> tuple[Array, Array]:
        """Every term of the log-likelihood at these scores, and the log density of each group's scores."""
        sites, density = self.given(z, inputs, scores)
        # The terms of one event may belong to several groups.
        return joined(parted_terms(sites, inputs.keep)), density

    def traced_owners(self, function: Callable[[Array], Array]) -> tuple[Array, Array, Array]:
        """The group on whose scores each value depends, whether all depend on one at most, and which depend on any.

        Moving every group's scores in proportion to its number moves a value in the same proportion.
        """
        rng = np.random.default_rng(0)
        steps = rng.uniform(1, 2, (self.groups, self.width))
        steps = np.stack([steps, steps * np.arange(self.groups)[:, None]])
        # A term may be flat to rounding at one place.
        places = rng.uniform(0.05, 0.3, steps.shape[1:]) + np.array([0.0, -3.0, 3.0])[:, None, None]
        slopes = jax.vmap(lambda at: jax.vmap(lambda step: jax.jvp(function, (at,), (step,))[1])(steps), 0, 1)(places)
        ratios = slopes[1] / slopes[0]
        known = jnp.isfinite(ratios) & (jnp.abs(slopes[0]) > 1e-280) & (jnp.abs(slopes[0]) < 1e280)
        owners = jnp.round(jnp.where(known, ratios, 0.0).max(axis=0))
        return owners.astype(int), (~known | (jnp.abs(ratios - owners) < 1e-4)).all(), known.any(axis=0)

    def _integrand(self, z: Array, inputs: Inputs) -> tuple[quadrature.Height, quadrature.Peaks, int, Array]:
        """Each group's log joint density, its peak, the number of terms, and whether the groups are independent."""
        still = jax.lax.stop_gradient((z, inputs))
        owners, independent = self.model.owners(inputs.data), True
        if owners is None:
            owners, independent, _ = self.traced_owners(lambda scores: self.terms(*still, scores)[0])

        def height(z: Array, inputs: Inputs, scores: Array) -> Array:
            terms, density = self.terms(z, inputs, scores)
            return density + jax.ops.segment_sum(terms, owners, self.groups, mode="promise_in_bounds")

        peaks = quadrature.find_peaks(functools.partial(height, *still), self.groups, self.width)
        return functools.partial(height, z, inputs), peaks, len(owners), independent

    def loglik(self, z: Array, inputs: Inputs) -> Array:
        # At a spread of 0 the slope is 0, and rounding must not give it a sign.
        z = jnp.where(self.is_spread & (z <= self.box.lower), jax.lax.stop_gradient(z), z)
        height, peaks, terms, independent = self._integrand(z, inputs)
        peaks = quadrature.following(height, peaks) if self.nodes_move else peaks
        return jnp.where(independent, quadrature.log_integrals(height, peaks, self.nodes, terms).sum(), jnp.nan)

    def pointwise(self, z: Array, inputs: Inputs) -> Array:
        """Each group's log-likelihood. In a user's model, then each term that is of no group, with 0 for the others."""
        height, peaks, total, _ = self._integrand(z, inputs)
        groups = quadrature.log_integrals(height, peaks, self.nodes, total)
        if self.model.owners(inputs.data) is not None:
            return groups
        # A spread of 0 would hide them.
        owned = self.traced_owners(lambda scores: self.terms(jnp.maximum(z, self.box.lower + 1), inputs, scores)[0])[2]
        loose = jnp.where(owned, 0.0, self.terms(z, inputs, peaks.centre)[0])
        return jnp.append(groups.at[0].add(-loose.sum()), loose)

    def narrowest(self, z: Array, inputs: Inputs) -> Array:
        """The least width of any group's scores, given its data."""
        return jnp.diagonal(self._integrand(z, inputs)[1].root, axis1=1, axis2=2).min()

    def weighed(self, z: Array, inputs: Inputs, points: Array) -> tuple[quadrature.Peaks, Array]:
        """Each group's peak given its data, and the log density there at each standard point, up to a constant."""
        height, peaks, terms, _ = self._integrand(z, inputs)
        return peaks, quadrature.heights_at(height, peaks, points, terms)

    def with_new_groups(self, z: Array, inputs: Inputs, key: Array) -> Array:
        keys = dict(zip(self.model.random, jax.random.split(key, len(self.effects)), strict=True))
        effects, scores, parameter = {effect.name: effect for effect in self.effects}, {}, super().supplier(z)

        def supply(msg: Message) -> Array:
            if (name := msg["name"]) not in effects:
                return parameter(msg)
            scores[name] = effects[name].drawn(msg, keys[name])
            return effects[name].value(msg, scores[name])[0]

        run(self.model, inputs, supply)
        return joined([z[: self.size], jnp.hstack([scores[name] for name in effects])])

    def is_of_new_group(self, z: Array) -> bool:
        return len(z) == self.size and not self.model.averages_new_groups

    def over_new_groups(self, read: Callable[[dict[str, Message]], Any], z: Array, inputs: Inputs) -> tuple[Any, Array]:
        """What `read` takes from the sites, for a grid of groups along a new first axis, and their log shares.

        Even steps suit a chance that falls from 1 to 0 within a narrow range of groups, as Gauss's nodes do not.
        """
        reach, steps = _GRIDS[self.width]
        grid = np.array(list(itertools.product(np.linspace(-reach, reach, steps), repeat=self.width)))

        def at(scores: Array) -> tuple[Any, Array]:
            sites, density = self.given(z, inputs, scores[None])
            return read(sites), density[0]

        values, density = jax.vmap(at)(grid[np.linalg.norm(grid, axis=1) <= reach])
        return values, jax.nn.log_softmax(density)
