"""A model's likelihood with several levels of random effects integrated out: nested, crossed, or both.

After the coordinates may come the scores of every group, level by level; or one row of scores for all the levels; or
one row for the `known` levels alone, which leaves a question to average over the others.
"""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.numerics import gauss_hermite
from .clusters import Clusters, Frame, fixed_draws
from .layout import Layout, Level
from .marginal import Marginal, Supply, by_effect, owners_of, with_effects
from .problem import Problem, joined
from .scores import Effect
from .tracing import Inputs, parted_terms, run

# From the roughest rule, which is Laplace's, to the finest. By its name: the nodes along each of one, two and three
# effects, and the number of draws that stand in for the nodes of more.
_RULES = {
    1: (1, 1, 1, 1),
    5: (5, 3, 3, 4),
    9: (9, 5, 5, 16),
    15: (15, 9, 7, 64),
    25: (25, 15, 9, 256),
    51: (51, 25, 15, 1024),
}
_TRIED = 16  # points, of which one is drawn
_MOST_BY_NODES = 2  # of a cluster's outer scores
# Terms times nodes: the most in the first rule that is tried, and in any rule by which a fit climbs.
_FIRST_CELLS, _MOST_CELLS = 200_000, 20_000_000


@dataclass(frozen=True, kw_only=True)
class Multilevel(Marginal):
    """`nodes` names the rule. `groups` are those of the level `focus`."""

    layout: Layout
    rows: int
    focus: int = 0
    known: tuple[int, ...] = ()

    __hash__ = Problem.__hash__

    @classmethod
    def of(cls, joint: Problem, rows: int) -> "Multilevel":
        layout, shapes = joint.model.layout, {site.name: site.shape for site in joint.parameters}
        assert layout is not None
        effects = tuple(
            Effect(name, shapes[name], axis)
            for level in layout.levels
            for name, axis in zip(level.sites, level.axes, strict=True)
        )
        rules = [
            cls(*cls.shared_of(joint), effects=effects, nodes=name, layout=layout, rows=rows) for name in (9, 5, 1)
        ]
        return next(each for each in rules if each.cells <= _FIRST_CELLS or each.nodes == 1).focused(0)

    def focused(self, level: int, known: tuple[int, ...] | None = None) -> "Multilevel":
        """For questions about the known groups of a level, which lie in known groups of any that it is nested in."""
        known = known or tuple(sorted({level, *self.levels[level].within}))
        return dataclasses.replace(self, focus=level, known=known)

    @property
    def levels(self) -> tuple[Level, ...]:
        return self.layout.levels

    @property
    def groups(self) -> int:
        return self.levels[self.focus].groups

    @property
    def score_count(self) -> int:
        return sum(level.groups * level.width for level in self.levels)

    def _effects_at(self, level: int) -> tuple[Effect, ...]:
        return tuple(each for each in self.effects if each.name in self.levels[level].sites)

    @property
    def own_effects(self) -> tuple[Effect, ...]:
        return self._effects_at(self.focus)

    @property
    def own_sites(self) -> tuple[str, ...]:
        return self.levels[self.focus].follows

    @property
    def _inner_nodes(self) -> int:
        return _RULES[self.nodes][self.levels[self.layout.inner].width - 1]

    @functools.cached_property
    def _outer_rule(self) -> tuple[Array, Array]:
        size, rule = self.layout.outer_size, _RULES[self.nodes]
        if size > _MOST_BY_NODES and self.nodes > 1:
            return fixed_draws(self.layout, rule[-1])
        if self.nodes == 1:
            return np.zeros((1, 1, size)), np.full((1, 1), size * np.log(2 * np.pi) / 2)
        return tuple(part[:, None] for part in gauss_hermite(rule[size - 1], size))  # type: ignore[return-value]

    @property
    def cells(self) -> int:
        return self.rows * self._inner_nodes ** self.levels[self.layout.inner].width * len(self._outer_rule[0])

    @property
    def is_affordable(self) -> bool:
        """Whether a fit may climb by this rule. The finest only checks the others."""
        return self.nodes <= 5 or (self.cells <= _MOST_CELLS and self.nodes < max(_RULES))

    @property
    def rule(self) -> str:
        if self.nodes == 1:
            return "Laplace's approximation"
        kind = "fixed draws" if self.layout.outer_size > _MOST_BY_NODES else "nodes"
        return f"{self._inner_nodes} nodes within each of {len(self._outer_rule[0])} {kind}"

    def finer(self) -> "Multilevel | None":
        more = [name for name in _RULES if name > self.nodes]
        return dataclasses.replace(self, nodes=more[0]) if more else None

    def for_search(self) -> "Multilevel":
        return dataclasses.replace(self, nodes=1)

    def split_scores(self, scores: Array) -> list[Array]:
        """Every group's, along the last axis, as each level's by group and effect."""
        ends = np.cumsum([level.groups * level.width for level in self.levels])
        return [
            scores[..., end - level.groups * level.width : end].reshape(*scores.shape[:-1], -1, level.width)
            for level, end in zip(self.levels, ends, strict=True)
        ]

    def _given_in(self, length: int) -> tuple[int, ...]:
        """The levels whose scores follow the coordinates in a z of this length."""
        if length == self.size:
            return ()
        return self.known if length < self.size + self.width else tuple(range(len(self.levels)))

    def _supplying(self, parameter: Supply, scores: Sequence[Array], densities: list[Array]) -> Supply:
        parts = [part for at, own in enumerate(scores) for part in by_effect(self._effects_at(at), own)]
        return with_effects(parameter, parts, densities)

    def completed(self, parameter: Supply) -> Supply:
        return self._supplying(parameter, [jnp.zeros((1, level.width)) for level in self.levels], [])

    def supplier(self, z: Array) -> Supply:
        if len(z) > self.size + self.width:
            scores = self.split_scores(z[self.size :])
        else:
            scores, start = [jnp.zeros((1, level.width)) for level in self.levels], self.size
            for at in self._given_in(len(z)):
                scores[at], start = z[None, start : start + self.levels[at].width], start + self.levels[at].width
        return self._supplying(Problem.supplier(self, z), scores, [])

    def terms(self, z: Array, inputs: Inputs, scores: Sequence[Array]) -> tuple[Array, Array]:
        densities: list[Array] = []
        sites = run(self.model, inputs, self._supplying(Problem.supplier(self, z), scores, densities))
        return joined(parted_terms(sites, inputs.keep)), joined(densities)

    def owners(self, z: Array, inputs: Inputs) -> list[Array]:
        """Each term's group at each level, or -1."""
        if (owners := self.model.level_owners(inputs.data)) is not None:
            return owners
        # A spread of 0 would hide them.
        z, inputs = jax.lax.stop_gradient((jnp.where(self.is_spread, jnp.maximum(z, -30.0), z), inputs))
        zeros = [jnp.zeros((1, level.width)) for level in self.levels]

        def at(level: int) -> Array:
            def terms(scores: Array) -> Array:
                return self.terms(z, inputs, [*zeros[:level], scores, *zeros[level + 1 :]])[0]

            found, _, is_owned = owners_of(terms, self.levels[level].groups, self.levels[level].width)
            return jnp.where(is_owned, found, -1)

        return [at(level) for level in range(len(self.levels))]

    def frame(self, z: Array, inputs: Inputs) -> Frame:
        # The model is traced once, however often it is run and differentiated.
        terms = jax.jit(lambda z, inputs, scores: self.terms(z, inputs, scores)[0])
        still = functools.partial(terms, *jax.lax.stop_gradient((z, inputs)))
        clusters = Clusters(self.layout, self.owners(z, inputs))
        return clusters.frame(functools.partial(terms, z, inputs), still, self._inner_nodes)

    def by_cluster(self, z: Array, inputs: Inputs) -> Array:
        return self.frame(z, inputs).log_integrals(*self._outer_rule)

    def integrated(self, z: Array, inputs: Inputs) -> Array:
        return self.by_cluster(z, inputs).sum()

    def pointwise(self, z: Array, inputs: Inputs, key: Array) -> Array:
        """Each cluster's log-likelihood; or, with just one, each inner group's given a draw of the crossed effects."""
        if self.layout.top is not None:
            return self.by_cluster(z, inputs)
        frame = self.frame(z, inputs)
        groups = frame.inner_integrals(frame.drawn_points(key, 1, _TRIED)[0])[0]
        # The last holds the terms that are of no inner group.
        return jnp.where(jnp.abs(groups) < 1e-12, 0.0, groups)

    def with_new_groups(self, z: Array, inputs: Inputs, key: Array) -> Array:
        return joined([z[: self.size], jax.random.normal(key, (self.score_count,))])

    def with_new_scores(self, z: Array, rng: np.random.Generator) -> Array:
        given = self._given_in(z.shape[1])
        is_known = np.repeat([at in given for at in range(len(self.levels))], [level.width for level in self.levels])
        scores = rng.normal(size=(len(z), self.width))
        scores[:, is_known] = z[:, self.size :]
        return np.hstack([z[:, : self.size], scores])

    def is_of_new_group(self, z: Array) -> bool:
        return len(z) < self.size + self.width

    def new_effects(self, z: Array) -> tuple[Effect, ...]:
        given = {name for at in self._given_in(len(z)) for name in self.levels[at].sites}
        return tuple(each for each in self.effects if each.name not in given)
