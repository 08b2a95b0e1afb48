"""A goodness-of-fit test for censored and truncated data, by parametric bootstrap.

Put each age on the scale u = F(age) of its row's fitted life. Under the model, a unit's u is uniform over
the window in which it could be recorded; the data narrow that to a point or an interval. Let D(u) be the
number of failures by u given the data, less the number given only the windows. It has mean 0 at every u
however the data were censored. The statistic is the integral of D² / (u (1 - u)), over the number of
failures. With no censoring that is the Anderson-Darling statistic.
"""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.checks import check_whole
from reliajax.errors import FitError
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.simulation import CannotSimulate
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.solver.batch import fit_sets
from reliajax.life.likelihood.quantities import lifetime_of
from reliajax.results.display import TestResult

_LEVEL = 0.05
_FEWEST_REPLICATES = 19
_ROWS_AT_ONCE = 4_000_000
_ROWS_A_CALL = 16_384
# An interval narrower than this share of the range of u counts as a point, which keeps sums of slopes exact.
_NARROW = 1e-9


def _shares(problem: Problem, inputs: Inputs, z: Array) -> Array:
    """Each row's lower, upper, entry and limit as u, then its count and its failures."""
    data: Any = inputs.data
    life = lifetime_of(problem, z, inputs)

    def share(age: Array) -> Array:
        inside = jnp.clip(life.cdf(age), 1e-300, 1 - 1e-12)
        return jnp.where(age == 0, 0.0, jnp.where(age == jnp.inf, 1.0, inside))

    lower, fields = share(data.time), data.fields
    entry = share(data.entry) if "entry" in fields else jnp.zeros_like(lower)
    limit = share(data.limit) if "limit" in fields else jnp.ones_like(lower)
    upper = jnp.where(data.failed, share(data.upper) if "upper" in fields else lower, limit)
    return jnp.stack([lower, upper, entry, limit, data.count, data.count * data.failed])


def _shares_of_sets(problem: Problem, inputs: Inputs, z: Array) -> Array:
    return jax.vmap(lambda data, z: _shares(problem, inputs._replace(data=data), z))(inputs.data, z)


def _over_u(start: Array, width: Array, first: Array, rise: Array) -> Array:
    """The integral of D² / u over [start, start + width], in which D goes from `first` up by `rise`."""
    ratio = width / np.maximum(start, 1e-300)
    small = ratio < 1e-4
    level = np.log1p(ratio)
    linear = np.where(small, ratio / 2 - ratio**2 / 3, 1 - level / ratio)
    square = np.where(small, ratio / 3 - ratio**2 / 4, 0.5 - linear / ratio)
    return np.where(start > 0, first**2 * level + 2 * first * rise * linear, 0.0) + rise**2 * square


def discrepancy(shares: Array) -> Array:
    """The statistic of each data set, from `_shares` with the sets along the first axis."""
    lower, upper, entry, limit, count, failures = shares.swapaxes(0, 1)
    if not entry.any() and (limit == 1).all():
        entry, limit, windows = entry[:, :1], limit[:, :1], count.sum(axis=1, keepdims=True)
    else:
        windows = count
    start, stop, weight = np.hstack([lower, entry]), np.hstack([upper, limit]), np.hstack([count, -windows])
    ends = np.hstack([start, stop])
    reach = np.where(ends < 1, ends, 0.0).max(axis=1, keepdims=True)
    with np.errstate(all="ignore"):
        wide = stop - start > _NARROW * reach
        slope = np.where(wide, weight / (stop - start), 0.0)
        order = np.argsort(ends, axis=1)
        u, bends, jumps = (
            np.take_along_axis(part, order, axis=1)
            for part in (ends, np.hstack([slope, -slope]), np.hstack([np.where(wide, 0.0, weight), 0 * weight]))
        )
        # Segment i runs from u[i] to the next end, and D is back at 0 when u is 1.
        width = np.diff(u, axis=1, append=1.0)
        rise = np.cumsum(bends, axis=1) * width
        first = np.cumsum(jumps + rise, axis=1) - rise
        rise = np.where(u + width >= 1, -first, rise)
        rest = np.where(u + width >= 1, 0.0, 1 - u - width)
        parts = _over_u(u, width, first, rise) + _over_u(rest, width, first + rise, -rise)
        return np.where(width > 0, parts, 0.0).sum(axis=1) / np.maximum(failures.sum(axis=1), 1)


def observed(fit: Any) -> float:
    top = fit.maximum
    return float(discrepancy(np.asarray(compiled(_shares, top.problem)(top.inputs, top.z))[None])[0])


def _simulated(fit: Any, replicates: int, seed: int) -> Array:
    """The statistics of the simulated data sets that have a maximum."""
    problem, rng, statistics = fit.problem, np.random.default_rng(seed), [np.zeros(0)]
    rows = fit.bound_data.failures() + 256
    batch = int(np.clip(_ROWS_AT_ONCE // rows, 1, replicates))
    for done in range(0, replicates, batch):
        sets = fit.simulator.sets(fit.maximum.z, min(batch, replicates - done), rng)
        fits = fit_sets(problem, sets)
        found, block = np.flatnonzero(fits.found), max(_ROWS_A_CALL // sets.width, 1)
        for first in range(0, len(found), block):
            which = found[np.minimum(np.arange(first, first + block), len(found) - 1)]
            shares = np.asarray(compiled(_shares_of_sets, problem)(sets.take(which), fits.z[which]))
            statistics.append(discrepancy(shares[: len(found) - first]))
    return np.concatenate(statistics)


def _tied_share(data: Any) -> float:
    """The share of the exactly timed failures that repeat an earlier one's time."""
    timed = (data.upper == data.time) & (data.count > 0)
    total = data.count[timed].sum()
    return float(1 - len(np.unique(data.time[timed])) / total) if total else 0.0


def goodness_of_fit(fit: Any, replicates: int, seed: int) -> TestResult:
    check_whole("replicates", replicates, _FEWEST_REPLICATES, 1_000_000)
    try:
        simulated = _simulated(fit, replicates, seed)
    except CannotSimulate as error:
        reason = str(error).split(". ")[0]
        raise CannotSimulate(f"{reason}. The test needs simulation, so judge this fit by its plot.") from None
    if len(simulated) < max(_FEWEST_REPLICATES, replicates / 10):
        raise FitError(
            f"Only {len(simulated):,} of {replicates:,} simulated data sets had a maximum, which is too few for "
            "a test. Ask for more replicates, or test a simpler model."
        )
    statistic = observed(fit)
    # Grouped data repeat, and a saturated model fits them all: rounding must not break those ties.
    pvalue = (1 + np.count_nonzero(simulated >= statistic * (1 - 1e-6) - 1e-10)) / (1 + len(simulated))
    if pvalue > _LEVEL:
        verdict = "At the 5% level, the data are consistent with this model."
        verdict += (
            " With so few failures, they would be with most others too." if fit.bound_data.failures() < 20 else ""
        )
    else:
        verdict = "At the 5% level, the data do not follow this model. Its plot shows where they depart."
        if (tied := _tied_share(fit.bound_data)) > 0.25:
            words = (
                "{tied:.0%} of the failures repeat another's time, and rounding alone can fail this test. If the "
                "times were rounded or found at inspections, give them as intervals."
            )
            warn(Caution("ties", words, {"tied": tied}))
    method = (
        f"Anderson-Darling statistic for censored data, against {replicates:,} simulated and refitted data sets "
        f"({replicates - len(simulated):,} had no maximum; seed {seed}), assuming {fit.simulator}"
    )
    return TestResult(statistic, float(pvalue), f"Goodness of fit of {fit.stated_model.name}", method, verdict)
