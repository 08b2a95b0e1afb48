"""The repairs that a system expects from new, and their rate, with bounds from draws of the parameters."""

import numpy as np

from reliajax.arrays import Array
from reliajax.inference.intervals.request import Answer, Request
from reliajax.results.draws import Draws
from reliajax.results.result import Result
from .paths import Paths, Systems

_PRIMES = np.array([3, 7, 13, 31, 61, 127, 251, 509, 1021, 2039, 4093])
_MOST_REPAIRS = 20_000  # of one system
_GAPS = 4_000_000  # to simulate for one answer
_MOST_DRAWS, _LATTICES = 1024, 8


def paths_for(cases: int, repairs: float, most: int = 4093) -> int:
    """As many systems for each case as can be afforded, if each has about so many repairs."""
    return int(_PRIMES[(max(min(_GAPS / cases / (repairs + 2), most), 3) >= _PRIMES)][-1])


def most_repairs(paths: Paths, cases: Systems, ages: Array, rng: np.random.Generator) -> float:
    """About how many repairs the busiest case expects."""
    repairs = paths.means(cases, ages.max(axis=1, keepdims=True), 3, _MOST_REPAIRS, rng)[0].max()
    if repairs == np.inf:
        raise ValueError(
            f"A system would have over {_MOST_REPAIRS:,} repairs by the age of {ages.max():g}, which is too many to "
            "simulate. Ask about a shorter time."
        )
    return float(repairs)


def limit_for(repairs: float) -> int:
    """The repairs after which a system counts as having infinitely many, where about so many are usual."""
    return int(300 + 30 * repairs)


def thinned(z: Array, most: int) -> Array:
    return z[np.linspace(0, len(z) - 1, min(len(z), most)).round().astype(int)]


def _without_noise(pairs: Array) -> Array:
    """The mean of two simulations of each draw, less the spread that simulation has added to the draws' own."""
    with np.errstate(all="ignore"):
        logs, halves = np.log(pairs.mean(axis=0)), np.log(pairs)
        real = np.isfinite(halves).all(axis=0)
        size = np.maximum(real.sum(axis=0), 1)
        middle = np.where(real, logs, 0.0).sum(axis=0) / size
        noise = (np.where(real, halves[0] - halves[1], 0.0) ** 2).sum(axis=0) / 4
        total = (np.where(real, logs - middle, 0.0) ** 2).sum(axis=0)
        kept = np.sqrt(np.clip(np.nan_to_num(1 - noise / total), 0, 1))
        return np.exp(np.where(real, middle + kept * (logs - middle), logs))


def from_new(result: Result, draws: Draws, ages: Array, request: Request) -> tuple[Answer, Answer]:
    """M(t) and m(t)."""
    rng = np.random.default_rng([request.seed, 3])

    def cases(draw: Array) -> tuple[Systems, Array]:
        return Systems(draw, *np.zeros((2, len(draw)))), np.tile(ages, (len(draw), 1))

    at_best = Paths(result.problem, result.inputs, (result.typical if draws.best is None else draws.best)[None])
    repairs = most_repairs(at_best, *cases(np.zeros(1, int)), rng)
    if draws.best is not None:
        paths = paths_for(_LATTICES, repairs)
        estimate = at_best.means(*cases(np.zeros(_LATTICES, int)), paths, limit_for(repairs), rng).mean(axis=1)
    if len(z := thinned(draws.z, _MOST_DRAWS)) == 1:
        values = estimate[:, None]
    else:
        twice, paths = np.tile(np.arange(len(z)), 2), paths_for(2 * len(z), repairs, 61)
        both = Paths(result.problem, result.inputs, z).means(*cases(twice), paths, limit_for(repairs), rng)
        values = np.array([_without_noise(each.reshape(2, len(z), -1)) for each in both])
    # Order statistics, as infinite draws cannot be interpolated.
    median, *bounds = np.quantile(values, [0.5, *request.tails], axis=1, method="inverted_cdf")
    estimate, used = median if draws.best is None else estimate, request._replace(method=draws.method)
    detail = f"percentiles, with systems simulated from {draws.detail}"
    mean, rate = (Answer(estimate[at], *request.ends([end[at] for end in bounds], 0.0), used, detail) for at in (0, 1))
    return mean, rate
