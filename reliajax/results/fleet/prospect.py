"""The forecasts of a slab's groups in one kernel: from each one's draws to its bounds, and its share of the total."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array, PyTree
from reliajax.inference.intervals.request import Request
from reliajax.inference.likelihood.problem import Inputs, Problem, joined
from reliajax.inference.sampling.importance import resampled
from reliajax.inference.solver.chunks import OverSets
from reliajax.results.display import group_name
from reliajax.results.draws import InKernel
from reliajax.results.prediction import chance_of
from .quantiles import mixture_quantiles
from .separate import SlabDraws
from .slab import Slab

_LEAST_CELLS = 1024
_NUMBERS_AT_ONCE = 4_000_000  # in the draws that are made on the host


class Prospect(NamedTuple):
    """What a subject knows of the events to come, for a batch."""

    # From a table and each row's group: columns about what is at risk. In a kernel, they are 0 where rows are padded.
    at_risk: Callable[[Any, Array], PyTree]
    # (problem, inputs, z, those columns, *common): by count and row of z, the events expected; and how many there can
    # be. The first row of z is the estimate, and the others may be approximate.
    expected: Callable[..., tuple[Array, Array]]
    common: tuple[Array, ...]
    takes_median: bool = False  # of a posterior's draws, in place of the mean


class Share(NamedTuple):
    """What some groups bring to a fleet's forecast."""

    figures: Array  # by group, then estimate, lower and upper, then count; NaN for a group with no estimate
    # By future and count, for the groups with an estimate and then the rest: the sum of their means, and by how much
    # the variance of their sum falls short of that. Counts that were drawn already have no variance.
    futures: Array
    biases: Array  # by side and count: how far the futures may be too high and too low; and the sum of its squares


def biases_of(estimate: Array, mean: Array, harmonic: Array, xp: Any = np) -> Array:
    """Chance averages out over many groups, but the bias of their small samples adds up.

    The draws stand to an estimate about as that does to the truth. So their harmonic mean is at most unbiased, and
    where their mean falls short of the estimate, the truth may lie as far beyond it.
    """
    sides = xp.nan_to_num(xp.stack([mean - harmonic, 2 * xp.maximum(estimate - mean, 0)]), posinf=0.0)
    return xp.stack([sides, sides**2])


def _given(problem: Problem, inputs: Inputs, row: Array) -> tuple[Array, Array, Array]:
    """Draws that were made on the host, in the form that `InKernel` gives."""
    z = row[1:].reshape(-1, problem.size) if problem.size else jnp.zeros((1, 0))
    return z, jnp.full(len(z), 1 / len(z)), row[0] > 0


@dataclass(frozen=True)
class _OfGroup:
    draw: Callable[..., tuple[Array, Array, Array]]
    expected: Callable[..., tuple[Array, Array]]
    average: str | None  # that gives the estimate, if it is not the one at the maximum
    futures: int  # a power of 2

    def __call__(
        self, problem: Problem, inputs: Inputs, row: Array, of_draws: Any, common: Any, tails: Array
    ) -> tuple[Array, ...]:
        (data, (columns, keep)), (shuffle, best, row) = inputs.data, jnp.split(row, [2, 2 + problem.size])
        at_risk = tuple(jnp.where(keep, column, 0.0) for column in columns)
        z, weight, has_draws = self.draw(problem, inputs := inputs._replace(data=data), row, *of_draws)
        is_known = has_draws & ~jnp.isnan(best).any()
        centre = jnp.where(is_known, best, z[jnp.argmax(weight)])
        expected, units = self.expected(problem, inputs, jnp.vstack([centre, z]), at_risk, *common)
        estimate, means = expected[:, 0], jnp.clip(jnp.nan_to_num(expected[:, 1:]), 0.0, 1e15)
        mean, harmonic = (means * weight).sum(axis=1), 1 / (weight / jnp.maximum(means, 1e-300)).sum(axis=1)
        if self.average:
            estimate = mean if self.average == "mean" else jnp.median(means, axis=1)
        bounds = mixture_quantiles(means, weight, units, tails, is_known)
        # Groups must not share their chance, so each takes its draws in an order of its own.
        order = ((2 * shuffle[0].astype(int) + 1) * np.arange(self.futures) + shuffle[1].astype(int)) % self.futures
        future = jnp.where(has_draws, means.T[resampled(weight, self.futures)[order]].ravel(), 0.0)
        biases = jnp.where(is_known & (self.average is None), biases_of(estimate, mean, harmonic, jnp).ravel(), 0.0)
        figures = jnp.where(is_known, jnp.vstack([jnp.nan_to_num(estimate), bounds]), jnp.nan)
        kinds = 1.0 * jnp.stack([is_known, ~is_known])
        return joined((has_draws, figures)), kinds, future, future * future / jnp.maximum(units, 1.0), biases


def of_slab(
    prospect: Prospect, draw: SlabDraws, in_kernel: InKernel | None, futures: int, size: int, request: Request,
    slab: Slab,
) -> Share:  # fmt: skip
    """Groups that are not drawn `in_kernel`, or that it fails for, get their draws from `draw`."""
    sets, rng = slab.with_columns(prospect.at_risk), chance_of(group_name(slab.split.names[slab.groups[0]]), request)
    average = None if request.method != "posterior" else "median" if prospect.takes_median else "mean"
    shuffle, left = rng.integers(futures, size=(sets.total, 2)), np.arange(sets.total)
    found = np.full((sets.total, 1 + len(request.tails), size), np.nan)
    sums = np.zeros((2, (2 * futures + 4) * size))  # of the groups with an estimate, and of the rest

    def run(source: Any, draws: int, of_draws: Any, which: Array, rows: Array) -> Array:
        cells = sets._replace(width=max(sets.width, _LEAST_CELLS, max(draws, futures) * size // 16))
        function = _OfGroup(source, prospect.expected, average, futures)
        call = OverSets(function, slab.problem, cells, common=(of_draws, prospect.common, request.tails))
        own, summed = call.with_sum(which, np.hstack([shuffle[which], rows]))
        found[which], sums[:] = own[:, 1:].reshape(len(which), -1, size), sums + summed.reshape(2, -1)
        return which[own[:, 0] == 0]

    for source, of_draws in in_kernel.tries(slab.problem, slab.sets) if in_kernel else ():
        if len(left):
            left = run(source, source.draws, of_draws, left, np.c_[slab.z[left], rng.integers(2**30, size=len(left))])
    # With no maximum, only the likelihood could have given any.
    left = left[slab.found[left]] if in_kernel else left
    at_once = max(_NUMBERS_AT_ONCE // (1024 * max(slab.problem.size, 1)), 1)
    for which in (left[first : first + at_once] for first in range(0, len(left), at_once)):
        z, best = draw(slab if len(which) == sets.total else slab.only(which))
        run(_given, z.shape[1], (), which, np.c_[best, ~np.isnan(z).any(axis=(1, 2)), z.reshape(len(z), -1)])
    lower, upper = request.ends(found[:, 1:].swapaxes(0, 1), 0.0)
    figures = np.where(np.isnan(found[:, :1]), np.nan, np.stack([found[:, 0], lower, upper], axis=1))
    return Share(figures, sums[:, : -4 * size].reshape(2, 2, futures, size), sums[0, -4 * size :].reshape(2, 2, size))
