"""A model's likelihood with its random effects integrated out, group by group.

The effects are no parameters, and have no coordinates. To run the model for particular groups, put their scores
after the coordinates: one row for each group, or one row for them all. With none, every score is 0.
"""

import dataclasses
import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import ndtri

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
_SPREAD_POINTS = 4096  # and as many opposite ones, for more effects
# A correlation's coordinate at 0, and the curvature that keeps it there while a spread of 0 leaves it no meaning.
NO_CORRELATION, _IDLE = np.log(0.5), 1e-30

Supply = Callable[[Message], Array]


def group_count(effects: list[Site]) -> int:
    """The length of the axis that these sites share; or 0 if there is none, or it leaves too many to a group."""
    groups = max((size for size in effects[0].shape if all(size in site.shape for site in effects)), default=0)
    return groups if groups and sum(site.size for site in effects) // groups in quadrature.RULES else 0


def by_effect(effects: Sequence[Effect], scores: Array) -> list[tuple[Effect, Array]]:
    """Each effect with its columns of the scores."""
    ends = np.cumsum([effect.width for effect in effects])
    return [(effect, scores[:, end - effect.width : end]) for effect, end in zip(effects, ends, strict=True)]


def with_effects(parameter: Supply, parts: list[tuple[Effect, Array]], densities: list[Array]) -> Supply:
    """What supplies these effects too, and keeps the log density of each one's scores, by group."""
    own = {effect.name: (effect, scores) for effect, scores in parts}

    def supply(msg: Message) -> Array:
        if msg["name"] not in own:
            return parameter(msg)
        effect, scores = own[msg["name"]]
        value, density = effect.value(msg, scores)
        densities.append(density)
        return value

    return supply


def owners_of(function: Callable[[Array], Array], groups: int, width: int) -> tuple[Array, Array, Array]:
    """The group on whose scores each value depends, whether all depend on one at most, and which depend on any.

    Moving every group's scores in proportion to its number moves a value in the same proportion.
    """
    rng = np.random.default_rng(0)
    steps = rng.uniform(1, 2, (groups, width))
    steps = np.stack([steps, steps * np.arange(groups)[:, None]])
    # A term may be flat to rounding at one place.
    places = rng.uniform(0.05, 0.3, steps.shape[1:]) + np.array([0.0, -3.0, 3.0])[:, None, None]
    slopes = jax.vmap(lambda at: jax.vmap(lambda step: jax.jvp(function, (at,), (step,))[1])(steps), 0, 1)(places)
    ratios = slopes[1] / slopes[0]
    known = jnp.isfinite(ratios) & (jnp.abs(slopes[0]) > 1e-280) & (jnp.abs(slopes[0]) < 1e280)
    owners = jnp.round(jnp.where(known, ratios, 0.0).max(axis=0))
    return owners.astype(int), (~known | (jnp.abs(ratios - owners) < 1e-4)).all(), known.any(axis=0)


def _new_scores(width: int) -> tuple[Array, bool]:
    """Rows of scores that stand for all new groups, and whether each is to be weighed by its density.

    Even steps suit a chance that falls from 1 to 0 within a narrow range of groups, as Gauss's nodes do not.
    """
    if width in _GRIDS:
        reach, steps = _GRIDS[width]
        grid = np.array(list(itertools.product(np.linspace(-reach, reach, steps), repeat=width)))
        return grid[np.linalg.norm(grid, axis=1) <= reach], True
    primes = [number for number in range(2, 10 * width) if all(number % each for each in range(2, number))]
    points = ndtri((np.arange(_SPREAD_POINTS)[:, None] + 0.5) * np.sqrt(primes[:width]) % 1)
    return np.vstack([points, -points]), False


def _line_of(figures: Callable[[Array], Any], width: int) -> Array | None:
    """The one direction of the scores that moves these figures, if they are of a single row."""
    leaves = jax.tree.leaves(jax.jacfwd(figures)(jnp.zeros(width)))
    if any(each.size > width for each in leaves):
        return None
    slopes = jnp.stack([each.ravel() for each in leaves])
    line = slopes[jnp.argmax(jnp.nan_to_num(jnp.abs(slopes)).max(axis=1))]
    size = jax.lax.stop_gradient(jnp.abs(line).max())
    line = jnp.where(size > 0, line / jnp.where(size > 0, size, 1.0), 1.0)
    return line / jnp.linalg.norm(line)


@dataclass(frozen=True, kw_only=True)
class Marginal(Problem):
    """`nodes` is the size of the quadrature rule along each of a group's effects."""

    effects: tuple[Effect, ...]
    nodes: int
    nodes_move: bool = False  # with the peaks, under differentiation; that is slower

    is_marginal = True
    __hash__ = Problem.__hash__

    @staticmethod
    def shared_of(joint: Problem) -> tuple[Any, ...]:
        """The first fields, from the problem in which the effects are parameters."""
        model = joint.model
        shared = tuple(
            site.as_spread() if site.name in model.spreads else site
            for site in joint.parameters
            if site.name not in model.random
        )
        named = tuple(each for each in joint.deterministics if each[0] not in model.by_group)
        return model, shared, joint.fixed, joint.observations, named

    @classmethod
    def of(cls, joint: Problem, rows: int) -> "Marginal":
        model = joint.model
        random = [site for site in joint.parameters if site.name in model.random]
        if not (groups := group_count(random)):
            raise FitError(f"A group can have up to three random effects, and {listed(model.random)} are more.")
        width = sum(site.size for site in random) // groups
        nodes = quadrature.RULES[width][0 if rows >= _MANY_ROWS else 1 if model.has_full_groups else 2]
        nodes = _EXACT if model.has_normal_scores else nodes
        return cls(*cls.shared_of(joint), effects=tuple(Effect.of(site, groups) for site in random), nodes=nodes)

    @functools.cached_property
    def box(self) -> Box:
        return super().box._replace(slack=np.array([_SLACK]))

    @property
    def groups(self) -> int:
        return self.effects[0].groups

    @property
    def width(self) -> int:
        """How many effects a group has."""
        return sum(effect.width for effect in self.effects)

    @property
    def score_count(self) -> int:
        return self.groups * self.width

    @property
    def own_effects(self) -> tuple[Effect, ...]:
        """Those of the `groups`."""
        return self.effects

    @property
    def own_sites(self) -> tuple[str, ...]:
        """The deterministic sites that may have a value for each of the `groups`."""
        return self.model.by_group

    @property
    def rule(self) -> str:
        return f"{self.nodes} nodes"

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

    def completed(self, parameter: Supply) -> Supply:
        return with_effects(parameter, by_effect(self.effects, jnp.zeros((1, self.width))), [])

    def supplier(self, z: Array) -> Supply:
        return with_effects(super().supplier(z), by_effect(self.effects, self._scores_in(z)), [])

    def given(self, z: Array, inputs: Inputs, scores: Array) -> tuple[dict[str, Message], Array]:
        """The model's sites at these scores, and the log density of each group's."""
        densities: list[Array] = []
        supply = with_effects(super().supplier(z), by_effect(self.effects, scores), densities)
        return run(self.model, inputs, supply), sum(densities)

    def terms(self, z: Array, inputs: Inputs, scores: Array) -> tuple[Array, Array]:
        """Every term of the log-likelihood at these scores, and the log density of each group's scores."""
        sites, density = self.given(z, inputs, scores)
        # The terms of one event may belong to several groups.
        return joined(parted_terms(sites, inputs.keep)), density

    def traced_owners(self, function: Callable[[Array], Array]) -> tuple[Array, Array, Array]:
        return owners_of(function, self.groups, self.width)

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

    def _without_slope_at_0(self, z: Array) -> Array:
        """At a spread of 0 the slope is 0, and rounding must not give it a sign."""
        return jnp.where(self.is_spread & (z <= self.box.lower), jax.lax.stop_gradient(z), z)

    def idle_ties(self, z: Array) -> Array:
        """Which coordinates are the correlations of an effect whose spread is 0."""
        follows = np.zeros((self.size, self.size))
        for tie, pair in self.model.ties.items():
            for spread in (each for each in pair if each in self.spans and tie in self.spans):
                follows[self.spans[tie], self.spans[spread]] = 1.0
        return (follows * (z <= self.box.lower)).sum(axis=1) > 0

    def loglik(self, z: Array, inputs: Inputs) -> Array:
        total = self.integrated(self._without_slope_at_0(z), inputs)
        return total - _IDLE * (self.idle_ties(z) * (z - NO_CORRELATION) ** 2).sum() if self.model.ties else total

    def integrated(self, z: Array, inputs: Inputs) -> Array:
        height, peaks, terms, independent = self._integrand(z, inputs)
        peaks = quadrature.following(height, peaks) if self.nodes_move else peaks
        return jnp.where(independent, quadrature.log_integrals(height, peaks, self.nodes, terms).sum(), jnp.nan)

    def pointwise(self, z: Array, inputs: Inputs, key: Array) -> Array:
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

    def with_new_scores(self, z: Array, rng: np.random.Generator) -> Array:
        """Rows of z, each followed by the scores of one new group."""
        return np.hstack([z, rng.normal(size=(len(z), self.width))])

    def is_of_new_group(self, z: Array) -> bool:
        return len(z) == self.size and not self.model.averages_new_groups

    def new_effects(self, z: Array) -> tuple[Effect, ...]:
        """Those whose scores z does not give."""
        return self.effects

    def over_new_groups(self, read: Callable[[dict[str, Message]], Any], z: Array, inputs: Inputs) -> tuple[Any, Array]:
        """What `read` takes from the sites, for a grid of groups along a new first axis, and their log shares."""
        model, effects = self.model, self.new_effects(z)
        if lumped := model.lumping(tuple(each.name for each in effects)):
            model, effects = lumped[0], tuple(Effect(name, (1,), 0) for name in lumped[1])
        width = sum(each.width for each in effects)

        def at(scores: Array) -> tuple[Any, Array]:
            densities: list[Array] = []
            sites = run(model, inputs, with_effects(self.supplier(z), by_effect(effects, scores[None]), densities))
            return read(sites), sum(each[0] for each in densities)

        grid, is_weighed = _new_scores(width)
        if width > 1 and model.effects_add_up and (line := _line_of(lambda scores: at(scores)[0], width)) is not None:
            grid, is_weighed = _new_scores(1)[0] * line, True
        values, density = jax.vmap(at)(grid)
        return values, jax.nn.log_softmax(density * is_weighed)
