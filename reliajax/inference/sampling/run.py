"""From a likelihood and priors to chains, with more effort where the first try needs it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import jax
import numpy as np

from reliajax.arrays import Array
from reliajax.checks import check_whole
from reliajax.errors import FitError
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.effects import scaled_effects
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.solver.maximum import Maximum, check_finite
from reliajax.inference.solver.survey import surveyed
from . import convergence, nuts
from .density import EARLIER, Density, Given
from .peaks import find_peaks, origins, scattered
from .priors import Described, describe, prepare_density

_RETRIES = 3
# Beyond this many parameters, dense Hessians and further tries would cost more than the sampling.
_LARGE = 200
# No retry may need more gradients than this for each draw.
_MOST_GRADIENTS = 800
_MOST_DRAWS, _MOST_WARMUP, _MOST_CHAINS = 1_000_000, 100_000, 256
# In all the chains: steps, and the numbers that are kept, which take 2 GB and are held three times over.
_MOST_STEPS, _MOST_NUMBERS = 5_000_000, 250_000_000


class Sampling(NamedTuple):
    """The options of `rj.posterior`."""

    priors: Mapping[str, Any] | None
    draws: int
    chains: int
    warmup: int
    target_accept: float | None
    seed: int


class Run(NamedTuple):
    """What was sampled, and what came of it."""

    density: Any  # a `Density`, or None for draws that were loaded
    given: Any
    priors: Described
    chains: nuts.Chains
    effort: nuts.Effort
    options: Sampling
    maximum: Maximum | None = None  # the climb of the likelihood alone, if there was one; it may have found no top
    effects: frozenset[str] = frozenset()  # the vectors of a hierarchy


def _greater(effort: nuts.Effort, chains: nuts.Chains) -> nuts.Effort:
    """More effort, if the chains need it and it is affordable. Few failures make funnels and cliffs that often do."""
    diverging = chains.statistics["diverging"]
    if 4 * effort.thin * chains.statistics["n_steps"].mean() > _MOST_GRADIENTS:
        return effort
    if diverging.any():
        return effort._replace(finer=4 * effort.finer)
    r_hat, effective = convergence.diagnose(chains.values)
    unsettled = (r_hat > convergence.MOST_R_HAT).any() or (effective < convergence.LEAST_EFFECTIVE).any()
    # Thinning cannot make up for a run that is simply too short.
    is_long = diverging.size >= 2 * convergence.LEAST_EFFECTIVE
    return effort._replace(thin=4 * effort.thin) if unsettled and is_long else effort


def _effects(problem: Problem, inputs: Inputs, described: Described, z: Array) -> frozenset[str]:
    vectors = {site.name: site.size for site in problem.sites if site.size > 1 and site.kind != "other"}
    centred = {name for name in vectors if name in described.nested}
    if problem.size > _LARGE:
        return frozenset(centred | {name for name, size in vectors.items() if size > _LARGE / 10})
    return scaled_effects(problem, inputs, z) | centred


def check_options(options: Sampling) -> dict[str, int]:
    """Gives those that are whole numbers."""
    check_whole("draws", options.draws, 10, _MOST_DRAWS)
    check_whole("chains", options.chains, 1, _MOST_CHAINS)
    check_whole("warmup", options.warmup, 20, _MOST_WARMUP)
    check_whole("seed", options.seed, 0)
    if (steps := int(options.chains) * (int(options.draws) + int(options.warmup))) > _MOST_STEPS:
        raise ValueError(
            f"chains times (draws + warmup) is {steps:,}, above the limit of {_MOST_STEPS:,}. Give fewer chains or "
            "fewer draws."
        )
    if (accept := options.target_accept) is not None and not 0 < accept < 1:
        raise ValueError(f"target_accept is {accept}. Give a share between 0 and 1, such as 0.95.")
    return {"draws": options.draws, "chains": options.chains, "warmup": options.warmup, "seed": options.seed}


def _check_room(problem: Problem, options: Sampling) -> None:
    if (total := int(options.chains) * int(options.draws)) * problem.size > _MOST_NUMBERS:
        raise ValueError(
            f"chains times draws is {total:,}, above the limit of {_MOST_NUMBERS // problem.size:,} for a model of "
            f"{problem.size:,} parameters. Give fewer draws."
        )


def run_chains(problem: Problem, inputs: Inputs, data: Any, options: Sampling, maximum: Maximum | None = None) -> Run:
    """`data` have no padding. `maximum` is a fit's, if there is one already."""
    sizes, accept = check_options(options), options.target_accept
    _check_room(problem, options)
    density, given = prepare_density(problem, inputs, options.priors)
    described, is_large, effects = describe(density, given), problem.size > _LARGE, frozenset[str]()
    origin: Any = None
    try:
        has_vectors = not problem.model.row_wise and any(site.size > 1 for site in problem.sites)
        if is_large or (has_vectors and not problem.is_marginal):
            origin, z = scattered(density, given, np.full(problem.size, np.nan) if maximum is None else maximum.lifted)
            effects = _effects(problem, inputs, described, z)
        # A hierarchy peaks where its groups collapse into one, which is no place to start.
        if not (is_large or effects):
            maximum = maximum or surveyed(problem, inputs)
            starts = origins(maximum, given)
            if earlier := (options.priors or {}).get(EARLIER):
                starts = np.vstack([np.median(earlier.z, axis=0), starts])
            origin = find_peaks(density, given, starts)
    except FitError:
        check_finite(data)
        raise
    effort = nuts.Effort(float(accept or (0.8 if is_large else 0.9)))
    chains = nuts.sample(density, given, origin, effort, **sizes)
    for _ in range(_RETRIES if accept is None and not is_large else 0):
        if (greater := _greater(effort, chains)) == effort:
            break
        effort, chains = greater, nuts.sample(density, given, origin, greater, **sizes)
    options = options._replace(priors=dict(options.priors or {}))
    return Run(density, given, described, chains, effort, options, maximum, effects)


def _from_priors(density: Density, given: Given, seeds: Array) -> tuple[Array, ...]:
    return jax.vmap(lambda seed: (u := density.draw(jax.random.key(seed), given), *density.report(u, given)))(seeds)


def run_priors(problem: Problem, inputs: Inputs, options: Sampling) -> Run:
    """Independent draws from the priors alone, as one chain."""
    check_whole("draws", options.draws, 10, _MOST_DRAWS)
    check_whole("seed", options.seed, 0)
    _check_room(problem, options)
    if EARLIER in (options.priors or ()):
        raise ValueError("The draws of an earlier posterior are those of this prior. Ask that posterior itself.")
    density, given = prepare_density(problem, inputs, options.priors)
    described, seeds = describe(density, given), np.random.default_rng(options.seed).integers(2**62, size=options.draws)
    try:
        drawn = jax.device_get(compiled(_from_priors, density)(given, seeds))
    except NotImplementedError:
        raise ValueError(
            "An improper prior has no draws. Give it a proper one with priors=, or hold it with fixed=."
        ) from None
    u, z, values, trust = jax.tree.map(lambda part: part[None], drawn)
    chains = nuts.Chains(u, z, values, trust, {"diverging": np.zeros((1, options.draws), dtype=bool)})
    return Run(density, given, described, chains, nuts.Effort(), options._replace(priors=dict(options.priors or {})))
