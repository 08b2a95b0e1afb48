"""The integral over a cluster's scores, where each term of the likelihood has a group at each of several levels.

Given the outer levels' scores, the inner groups are independent, and each has a quadrature. The outer scores have
nodes too or, if they are many, fixed draws. All are placed by the normal law that fits at the joint peak, and move
with it under differentiation. So the result is smooth in the parameters, and exact for normal data by any rule.
"""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.linalg import solve_triangular
from jax.scipy.special import logsumexp
from scipy.special import ndtri

from reliajax.arrays import Array
from . import quadrature
from .layout import Layout
from .quadrature import Peaks

# From each level's scores, by group and effect: every term of the log-likelihood.
Terms = Callable[[Sequence[Array]], Array]

_MOST_STEPS = 120
_TOLERANCE = 1e-9
_LOG_ROOT_2PI = np.log(2 * np.pi) / 2


def _times(matrix: Array, vector: Array) -> Array:
    return (matrix * vector[:, None]).sum(axis=2)


def _through(matrix: Array, vector: Array) -> Array:
    """The same with each matrix transposed."""
    return (matrix * vector[:, :, None]).sum(axis=1)


def _log_normal(scores: Array) -> Array:
    return -(scores**2 / 2 + _LOG_ROOT_2PI).sum(axis=-1)


def _root(curvature: Array) -> Array:
    """As `quadrature.root_of`, for any size. Off the peak a curvature may have none, and a short step must do."""
    if (size := curvature.shape[1]) in quadrature.RULES:
        return quadrature.root_of(curvature)
    identity = jnp.broadcast_to(np.eye(size), curvature.shape)
    root = solve_triangular(jnp.linalg.cholesky(curvature), identity, lower=True).mT
    cautious = identity / jax.lax.stop_gradient(jnp.sqrt(1 + jnp.abs(curvature).sum(axis=2, keepdims=True)))
    return jnp.where(jnp.isfinite(root).all(axis=(1, 2), keepdims=True), root, cautious)


class Scores(NamedTuple):
    inner: Array  # by inner group and effect
    outer: Array  # by cluster and slot


class Shape(NamedTuple):
    """A normal law's covariance, as roots."""

    inner: Array  # given the outer scores
    pull: Array  # of the outer scores on the whitened inner ones, by inner group, effect and slot
    outer: Array


class _Climb(NamedTuple):
    at: Scores
    step: Scores
    shape: Shape
    value: Array
    gain: Array  # twice what the step should bring
    reach: Array


class Clusters:
    """`owners` has each term's group at each level, or -1."""

    def __init__(self, layout: Layout, owners: Sequence[Array]) -> None:
        self.layout, self.total, self.size = layout, layout.clusters, layout.outer_size
        inner = layout.levels[layout.inner]
        self.width, self.count = inner.width, len(owners[0])
        self.of_term = jnp.zeros(self.count, dtype=int) if layout.top is None else jnp.maximum(owners[layout.top], 0)

        def cluster_of(at: int) -> Array:
            """By group; past the last for one that has no term."""
            cluster = jnp.where(owners[at] < 0, self.total, self.of_term)
            return jnp.full(layout.levels[at].groups, self.total).at[owners[at]].min(cluster)

        # Each cluster has a spare inner group, for terms that have none.
        self.owners = jnp.where(owners[layout.inner] < 0, inner.groups + self.of_term, owners[layout.inner])
        self.of_group = jnp.concatenate([cluster_of(layout.inner) % self.total, np.arange(self.total)])
        self.cells, slots, start = {}, [], 0
        for at in layout.outer:
            level, cluster = layout.levels[at], cluster_of(at)
            order = jnp.argsort(cluster, stable=True)
            rank = jnp.zeros_like(order).at[order].set(np.arange(level.groups))
            rank = jnp.minimum(rank - jnp.searchsorted(cluster[order], cluster), level.slots - 1)
            slot = start + rank[:, None] * level.width + np.arange(level.width)
            self.cells[at] = cluster[:, None] * self.size + slot
            slots.append(slot[owners[at]])
            start += level.slots * level.width
        self.slots = jnp.hstack(slots)  # by term and outer effect

    def by_level(self, scores: Scores) -> list[Array]:
        inner, outer = scores.inner[: -self.total], scores.outer.ravel()
        return [
            outer.at[self.cells[at]].get(mode="fill", fill_value=0.0) if at in self.cells else inner
            for at in range(len(self.layout.levels))
        ]

    def _by_group(self, values: Array) -> Array:
        return jax.ops.segment_sum(values, self.owners, len(self.of_group), mode="promise_in_bounds")

    def by_cluster(self, values: Array) -> Array:
        return values.sum(axis=0)[None] if self.total == 1 else jax.ops.segment_sum(values, self.of_group, self.total)

    def inner_heights(self, terms: Terms, outer: Array, inner: Array) -> Array:
        return self._by_group(terms(self.by_level(Scores(inner, outer)))) + _log_normal(inner)

    def _height(self, terms: Terms, at: Scores) -> Array:
        return self.by_cluster(self.inner_heights(terms, at.outer, at.inner)) + _log_normal(at.outer)

    def _slope(self, terms: Terms, at: Scores) -> tuple[Scores, Array]:
        return jax.grad(lambda at: ((height := self._height(terms, at)).sum(), height), has_aux=True)(at)

    def _shape(self, terms: Terms, at: Scores) -> Shape:
        """A term has one group at each level, so one direction moves the same effect of them all."""
        layout, width, size = self.layout, self.width, self.size
        order = [layout.inner, *layout.outer]
        ends = np.cumsum([layout.levels[level].width for level in order])

        def moved(step: Array) -> Array:
            steps = dict(zip(order, jnp.split(step, ends[:-1]), strict=True))
            return terms([scores + steps[level] for level, scores in enumerate(self.by_level(at))])

        bend = -jax.jacfwd(jax.jacfwd(moved))(jnp.zeros(ends[-1]))
        inner = quadrature.root_of(np.eye(width) + self._by_group(bend[:, :width, :width]))
        cross = jnp.zeros((len(self.of_group), size, width))
        cross = cross.at[self.owners[:, None], self.slots].add(bend[:, width:, :width])
        pull = (inner[..., None] * cross.mT[:, :, None]).sum(axis=1)
        own = jnp.zeros((self.total, size, size))
        own = own.at[self.of_term[:, None, None], self.slots[..., None], self.slots[:, None]].add(
            bend[:, width:, width:]
        )
        if self.total == 1:
            shared = jnp.einsum("gei,gej->ij", pull, pull)[None]
        else:
            shared = self.by_cluster((pull[..., None] * pull[:, :, None]).sum(axis=1))
        return Shape(inner, pull, _root(np.eye(size) + own - shared))

    def moves(self, shape: Shape, inner: Array, outer: Array) -> Scores:
        """From whitened ones."""
        outer = _times(shape.outer, outer)
        return Scores(_times(shape.inner, inner - _times(shape.pull, outer[self.of_group])), outer)

    def _step(self, shape: Shape, slope: Scores) -> tuple[Scores, Array]:
        """Newton's, and twice what it should bring in each cluster."""
        inner = _through(shape.inner, slope.inner)
        outer = _through(shape.outer, slope.outer - self.by_cluster(_through(shape.pull, inner)))
        return self.moves(shape, inner, outer), self.by_cluster((inner**2).sum(axis=1)) + (outer**2).sum(axis=1)

    def _scaled(self, step: Scores, share: Array) -> Scores:
        return Scores(step.inner * share[self.of_group, None], step.outer * share[:, None])

    def _climbed(self, terms: Terms) -> _Climb:
        """Newton's method in every cluster at once. A step that loses height is shortened."""

        def advance(state: tuple[_Climb, Array]) -> tuple[_Climb, Array]:
            old, steps = state
            trial = jax.tree.map(jnp.add, old.at, old.step)
            (slope, value), shape = self._slope(terms, trial), self._shape(terms, trial)
            step, gain = self._step(shape, slope)
            longest = jnp.abs(step.outer).max(axis=1).at[self.of_group].max(jnp.abs(step.inner).max(axis=1))
            share = jnp.minimum(1.0, old.reach / longest)
            new = _Climb(trial, self._scaled(step, share), shape, value, gain, old.reach * jnp.where(share < 1, 2, 1))
            shorter = old._replace(
                step=Scores(*(0.3 * part for part in old.step)),
                gain=0.3 * old.gain,
                reach=jnp.maximum(old.reach / 2, 1.0),
            )
            better = jnp.isfinite(value + gain) & (value >= old.value - 1e-12 * (1 + jnp.abs(old.value)))

            def choose(first: Array, second: Array) -> Array:
                own = better if len(first) == self.total else better[self.of_group]
                return jnp.where(own.reshape(-1, *[1] * (first.ndim - 1)), first, second)

            return jax.tree.map(choose, new, shorter), steps + 1

        groups, ones = len(self.of_group), jnp.ones(self.total)
        zeros = Scores(jnp.zeros((groups, self.width)), jnp.zeros((self.total, self.size)))
        shape = Shape(
            *map(
                jnp.zeros,
                [(groups, self.width, self.width), (groups, self.width, self.size), (self.total, self.size, self.size)],
            )
        )
        first = _Climb(zeros, zeros, shape, -np.inf * ones, ones, 3 * ones)
        return jax.lax.while_loop(
            lambda state: (state[0].gain > _TOLERANCE).any() & (state[1] < _MOST_STEPS), advance, (first, 0)
        )[0]

    def frame(self, terms: Terms, still: Terms, nodes: int) -> "Frame":
        """`still` gives the same terms with no derivatives. `nodes` are those along each inner effect."""
        top = self._climbed(still)
        is_there = 1.0 * (top.gain < 1e-3)

        def closer(at: Scores, _: None) -> tuple[Scores, None]:
            step = self._step(top.shape, self._slope(terms, at)[0])[0]
            return jax.tree.map(jnp.add, at, self._scaled(step, is_there)), None

        # Each further step from the peak gives its place one more derivative.
        peak = jax.lax.scan(closer, top.at, length=2)[0]
        frame = Frame(self, terms, peak, self._shape(terms, peak), nodes, jnp.zeros((self.total, self.size)))
        if nodes == 1:
            return frame
        # Many skewed inner groups take the outer scores' law well away from the joint peak.
        return frame._replace(shift=jax.grad(lambda point: frame.heights(point).sum())(frame.shift))


class Frame(NamedTuple):
    """The integrand about its peak. A `point` has whitened outer scores, by cluster and slot."""

    clusters: Clusters
    terms: Terms
    peak: Scores
    shape: Shape
    nodes: int
    shift: Array

    def given(self, point: Array) -> tuple[quadrature.Height, Peaks, Array]:
        """The inner groups' integrands and about their peaks, and the outer scores."""
        moves = self.clusters.moves(self.shape, 0.0, point + self.shift)
        inner, outer = jax.tree.map(jnp.add, self.peak, moves)
        height = functools.partial(self.clusters.inner_heights, self.terms, outer)
        return height, Peaks(inner, self.shape.inner), outer

    def inner_integrals(self, point: Array) -> tuple[Array, Array]:
        height, peaks, outer = self.given(point)
        return quadrature.log_integrals(height, peaks, self.nodes, self.clusters.count), outer

    def heights(self, point: Array) -> Array:
        """By cluster, with the inner scores integrated out."""
        inner, outer = self.inner_integrals(point)
        return self.clusters.by_cluster(inner) + _log_normal(outer)

    def heights_at(self, points: Array) -> Array:
        """By point and cluster."""
        cells = self.clusters.count * self.nodes**self.clusters.width
        return quadrature.in_turns(self.heights, points, cells)

    def log_integrals(self, points: Array, log_weight: Array) -> Array:
        volume = jnp.log(jnp.diagonal(self.shape.outer, axis1=1, axis2=2)).sum(axis=1)
        return logsumexp(self.heights_at(points) + log_weight, axis=0) + volume

    def drawn_points(self, key: Array, total: int, tried: int) -> Array:
        """Points from the outer scores' law given the data. Those of a wider normal law are resampled."""
        size, (first, second) = self.clusters.size, jax.random.split(key)
        points = jax.random.normal(first, (tried, self.clusters.total, size))
        if self.nodes == 1:
            return points[:total]
        wide = (1 + 0.3 / np.sqrt(size)) * points
        weight = jax.nn.softmax(jnp.nan_to_num(self.heights_at(wide) - _log_normal(points), nan=-1e300), axis=0)
        marks = (np.arange(total)[:, None] + jax.random.uniform(second, (self.clusters.total,))) / total
        chosen = jax.vmap(jnp.searchsorted, 1, 1)(jnp.cumsum(weight, axis=0), marks)
        return jnp.take_along_axis(wide, jnp.minimum(chosen, tried - 1)[..., None], axis=0)

    def drawn_scores(self, point: Array, key: Array, tries: Array, log_weight: Array) -> list[Array]:
        """By level. Each inner group takes one of the standard `tries`, by its weight."""
        height, peaks, outer = self.given(point)
        heights = quadrature.heights_at(height, peaks, tries, self.clusters.count) + log_weight[:, None]
        chosen = tries[jax.random.categorical(key, jnp.nan_to_num(heights, nan=-1e300), axis=0)]
        return self.clusters.by_level(Scores(peaks.centre + _times(peaks.root, chosen), outer))


def fixed_draws(layout: Layout, total: int) -> tuple[Array, Array]:
    """At least so many points, by cluster and slot, and the logs of their weights. They are the same in every run.

    Each comes with every choice of signs for its levels, since the likelihood must not tell a spread from minus itself.
    """
    sizes = [layout.levels[at].slots * layout.levels[at].width for at in layout.outer]
    signs = np.repeat(list(itertools.product([1.0, -1.0], repeat=len(sizes))), sizes, axis=1)
    each = max(total // len(signs), 1)
    # NumPy keeps this generator's stream for good, so a saved result opens with the same figures.
    rng, shape = np.random.RandomState(0), (layout.clusters, each, layout.outer_size)
    strata = ndtri(0.5 + (np.arange(each) + 0.5) / (2 * each))
    points = (strata / np.sqrt(np.mean(strata**2)))[rng.rand(*shape).argsort(axis=1)] * np.sign(rng.rand(*shape) - 0.5)
    points = (points[:, None] * signs[:, None]).reshape(shape[0], -1, shape[2])
    if each >= 2 * max(sizes):
        root = np.linalg.cholesky(points.swapaxes(1, 2) @ points / points.shape[1])
        points = np.linalg.solve(root, points.swapaxes(1, 2)).swapaxes(1, 2)
    points = points.swapaxes(0, 1)
    return points, -_log_normal(points) - np.log(len(points))
