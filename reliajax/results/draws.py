"""The doubt about a fit's parameters, as draws. Every question that simulates gets them here, for a fleet too."""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import softmax

from reliajax.arrays import Array, PyTree
from reliajax.inference.intervals.bootstrap import REPLICATES, Replicates
from reliajax.inference.intervals.request import Request, Tally
from reliajax.inference.intervals.simulation import CannotSimulate, Simulator, sets_of
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.sampling.density import Density, Given, Unfanned
from reliajax.inference.sampling.importance import each_set, even_noises, sample_sets, weighted_draws
from reliajax.inference.sampling.priors import prepare_density
from reliajax.inference.solver.chunks import Sets
from reliajax.inference.solver.maximum import Maximum

DRAW_METHODS = ("auto", "bootstrap", "wald", "plug-in")
DRAWS = 4096
# Only enough of the priors is kept to make the likelihood a distribution.
_PRIOR_POWER = 0.1
_MOST_FLAT = 20  # parameters
_NOISES = 8192  # draws in all
_LEAST_EFFECTIVE = 0.03  # as a share of the draws

# From a problem, one data set and rows of z: the log of a weight for each row.
Weigh = Callable[[Problem, Inputs, Array], Array]


class Draws(NamedTuple):
    """The doubt about the parameters, for a question that simulates."""

    z: Array  # a row a draw
    best: Array | None  # where to take an estimate; None if it should sum up the draws instead
    method: str
    detail: str


class Plausible(NamedTuple):
    """One data set with its draws, whether it stands alone or is a group of a fleet."""

    problem: Problem
    inputs: Inputs
    data: PyTree
    bound_data: PyTree
    draws: Draws
    name: str = ""  # of the group
    has_estimate: bool = True  # a group with no maximum still has a likelihood to draw from

    @property
    def typical(self) -> Array:
        return np.median(self.draws.z, axis=0) if self.draws.best is None else self.draws.best


class Refittable(Protocol):
    """What draws need of a fit."""

    maximum: Maximum

    @property
    def simulator(self) -> Simulator: ...

    def replicates(self, z: Array, total: int, seed: int) -> Replicates: ...


def by_shares(shares: Sequence[float], parts: Sequence[Array]) -> Array:
    """One sample from several, in which each has its share of the rows."""
    if len(parts) == 1:
        return parts[0]
    total = max(1024, *map(len, parts))
    sizes = np.diff(np.round(np.cumsum([0, *shares]) * total).astype(int))
    return np.concatenate([part[np.arange(n) * len(part) // max(n, 1)] for part, n in zip(parts, sizes, strict=True)])


def normal_moves(covariance: Array, total: int, rng: np.random.Generator) -> Array:
    """Pairs of opposite moves. The root is the symmetric one, as the signs of eigenvectors change with rounding."""
    errors = np.sqrt(np.maximum(np.diag(covariance), 0))
    scale = np.where(errors > 0, errors, 1.0)
    values, vectors = np.linalg.eigh(covariance / scale / scale[:, None])
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    moves = rng.normal(size=(total // 2, len(values))) @ root * errors
    return np.stack([moves, -moves], axis=1).reshape(total, len(values))


def _log_weights(weigh: Weigh, problem: Problem, inputs: Inputs, z: Array) -> Array:
    return weigh(problem, inputs, z.reshape(-1, problem.size))


def _is_unfanned(problem: Problem) -> bool:
    return problem.size == 2 and bool(problem.model.fans_out)


def _flattened(problem: Problem, sets: Sets) -> tuple[Density, Any]:
    density, given = prepare_density(problem, sets.one(0), None)
    kind = Unfanned if _is_unfanned(problem) else Density
    return kind(problem, density.kinds, density.key, _PRIOR_POWER), given.stated


@functools.lru_cache(16)
def _noises(size: int, total: int, seed: int, attempt: int) -> Array:
    """Several, so that the groups do not all err alike."""
    return even_noises(size, total, [seed, attempt], max(_NOISES // total, 1))


@dataclass(frozen=True)
class _Weighted:
    density: Density
    weigh: Weigh | None
    draws: int

    def __call__(
        self, problem: Problem, inputs: Inputs, own: Array, stated: Any, noises: Array, least: Array, skipped: Array
    ) -> tuple[Array, Array, Array]:
        noise = jnp.asarray(noises)[own[0].astype(int) % len(noises)]
        u, logs = weighted_draws(self.density, given := Given(inputs, stated), noise, skipped)
        is_sound = 1 / jnp.square(jax.nn.softmax(logs)).sum() > least * len(u)
        z = jax.vmap(lambda point: self.density.report(point, given)[0])(u)
        if self.weigh is not None:
            logs += jnp.where(jnp.isfinite(more := self.weigh(problem, inputs, z)), more, -1e4)
        return z, jax.nn.softmax(logs), is_sound


class InKernel(NamedTuple):
    """The draws of `from_likelihoods`, for a kernel that uses them where they are made. They keep their weights."""

    weigh: Weigh | None
    total: int
    skipped: int  # stages of tuning, at the first try
    seed: int

    @classmethod
    def of(cls, problem: Problem, weigh: Weigh | None, is_large: bool, seed: int) -> "InKernel":
        """With no counts to simulate, few draws will do. A plain hill needs fewer still, and little tuning."""
        total, skipped = (128, 2) if _is_unfanned(problem) else (512, 0)
        return cls(weigh, total if is_large else 4 * total, skipped, seed)

    @property
    def how(self) -> Draws:
        return Draws(None, None, "likelihood", f"{self.total:,} weighted draws from each group's likelihood")

    def tries(self, problem: Problem, sets: Sets) -> Iterator[tuple[_Weighted, tuple[Any, ...]]]:
        """Pairs of a function and its last values.

        From a problem, one set and a row with a random whole number, it gives draws, their weights, and whether they
        are sound.
        """
        density, stated = _flattened(problem, sets)
        for attempt, least in enumerate(_LEAST_EFFECTIVE * np.array([6, 6, 4, 2, 1])):
            noise = _noises(problem.size, self.total, self.seed, attempt)
            yield (
                _Weighted(density, self.weigh, self.total),
                (stated, noise, np.array(least), np.array(0 if attempt else self.skipped)),
            )


def from_likelihoods(problem: Problem, sets: Sets, weigh: Weigh | None, total: int, seed: int) -> Array:
    """By set, draw and coordinate; NaN for a set whose likelihood could not be followed.

    After a test stopped at a failure, predictions from these hold their level exactly. `weigh` suits them to others.
    """
    density, stated = _flattened(problem, sets)
    z, effective, _ = sample_sets(density, stated, sets, total, seed)
    if len(again := np.flatnonzero(~(effective > 3 * _LEAST_EFFECTIVE * total))):
        z[again], effective[again], _ = sample_sets(density, stated, sets.only(again), total, [seed, 1])
    if weigh is not None:
        logs = each_set(_log_weights, problem, sets, z.reshape(len(z), -1), weigh)
        reached = np.cumsum(softmax(np.where(np.isfinite(logs), logs, -1e300), axis=1), axis=1)
        copies = np.diff(np.round(total * reached / reached[:, -1:]).astype(int), axis=1, prepend=0)
        z = np.repeat(z.reshape(-1, problem.size), copies.ravel(), axis=0).reshape(z.shape)
    return np.where((effective > _LEAST_EFFECTIVE * total)[:, None, None], z, np.nan)


def from_likelihood(top: Maximum, weigh: Weigh | None, seed: int) -> Draws | None:
    sets = sets_of(jax.tree.map(lambda leaf: leaf[None], top.inputs.data), top.inputs)
    [z] = from_likelihoods(top.problem, sets, weigh, DRAWS, seed)
    return None if np.isnan(z).any() else Draws(z, top.z, "likelihood", f"{DRAWS:,} draws from the likelihood")


def with_flat_priors(top: Maximum, seed: int) -> Draws | None:
    """For a user's model, whose priors a fit must not feel. Predictions from these are exact in a normal regression."""
    if top.problem.size > _MOST_FLAT or top.problem.by_differences:
        return None
    density, given = prepare_density(top.problem, top.inputs, None)
    inputs = top.inputs._replace(start=top.problem.split(top.values))
    sets = sets_of(jax.tree.map(lambda leaf: leaf[None], inputs.data), inputs)
    [z], [effective], _ = sample_sets(replace(density, prior_power=0.0), given.stated, sets, 4 * DRAWS, seed)
    # A likelihood that levels off is no distribution, and its draws drift away.
    is_near = (np.abs(np.median(z, axis=0) - top.z) < 3 * np.sqrt(np.diag(top.top.covariance))).all()
    if not (is_near and effective > 3 * _LEAST_EFFECTIVE * len(z)):
        return None
    return Draws(z, top.z, "likelihood", f"{len(z):,} draws from the likelihood")


def about_estimate(fit: Refittable, request: Request) -> Draws:
    """The estimate alone, a parametric bootstrap, or the normal approximation, which "auto" takes for large data."""
    top, method = fit.maximum, request.method
    if method == "plug-in" or top.problem.size == 0:
        return Draws(top.z[None], top.z, "plug-in", "the parameters taken as known")
    try:
        if method == "bootstrap" or (method == "auto" and fit.simulator.suits_forecasts):
            return _bootstrap(fit, request.seed)
    except CannotSimulate:
        if method == "bootstrap":
            raise
    moves = normal_moves(top.top.covariance, DRAWS, np.random.default_rng([request.seed, 1]))
    held = ", with any on the edge of its range held there" if top.top.held.any() else ""
    detail = f"{DRAWS:,} draws of the parameters from their normal approximation{held}"
    return Draws(np.clip(top.z + moves, top.problem.box.lower, top.problem.box.upper), top.z, "wald", detail)


def _bootstrap(fit: Refittable, seed: int) -> Draws:
    fits = fit.replicates(fit.maximum.z, REPLICATES, seed).fits
    cure = "hold the shape or forecast from a posterior."
    lost = Tally.of(fits.found).checked(f"use. {cure.capitalize()}", f"With so little data, {cure}").failed
    detail = (
        f"a parametric bootstrap of {REPLICATES:,} data sets ({lost:,} had no maximum; seed {seed}), "
        f"assuming {fit.simulator}"
    )
    return Draws(fits.z[fits.found], fit.maximum.z, "bootstrap", detail)
