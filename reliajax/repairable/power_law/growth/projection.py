"""The rate of failures now, after the delayed fixes, and at best, each as the failures in a test as long as this one.

Crow (2004) takes from the rate now the share that each fix prevents of its mode's failures, which leaves the
potential. He then adds back what the modes not yet seen will keep, with their rate from a power law through the
first failure of each mode. That is a formula of estimates, and not a likelihood. So its bounds come from draws in
which each count is a gamma variable and each shape a chi-square one, and a failure has one weight wherever it counts.
"""

from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.repairable.power_law import exact
from .fixes import Delayed

_DRAWS, _FEWEST_OTHERS = 8192, 10


class Total(NamedTuple):
    """Draws for the failures of all modes together."""

    expected: Array  # in the whole test
    shape: Array
    slack: Array  # added to `expected` for an upper bound, as a count that might have been one more


def total_of_fit(fit: Any, rng: np.random.Generator) -> Total:
    number, lead = exact.lead_sum(fit.data)
    shape = np.full(_DRAWS, fit.fixed["shape"]) if fit.fixed else rng.gamma(number, size=_DRAWS) / lead
    slack = rng.exponential(size=_DRAWS) * (not fit.data.systems.at_failure.any())
    return Total(rng.gamma(fit.data.failures(), size=_DRAWS), shape, slack)


def total_of_posterior(posterior: Any, end: float, systems: float) -> Total:
    values = posterior.fixed | {name: np.ravel(draws) for name, draws in posterior.samples.items()}
    expected = systems * (end / values["scale"]) ** values["shape"]
    return Total(expected, np.broadcast_to(values["shape"], np.shape(expected)), np.zeros(np.shape(expected)))


def _leads(modes: Delayed, end: float, at_failure: bool) -> tuple[int, float]:
    """As `exact.lead_sum`, for the first failure of each mode."""
    if not (lead := float(np.log(end / modes.first).sum())) > 0:
        raise DataError("No mode with a delayed fix failed before the end of the test, so there is no projection.")
    return len(modes.first) - int(at_failure and (modes.first == end).any()), lead


def estimates(fit: Any, modes: Delayed, end: float) -> Array:
    """Crow's, with unbiased shapes."""
    number, lead = _leads(modes, end, fit.data.systems.at_failure.any())
    now = fit.data.failures() * (fit.fixed["shape"] if fit.fixed else fit.unbiased_shape)
    potential = now - modes.effectiveness @ modes.failures
    return np.array([now, potential + modes.effectiveness.sum() * (number - 1) / lead, potential])


def draws(data: Any, total: Total, modes: Delayed, end: float, rng: np.random.Generator) -> Array:
    """By route, figure and draw. The first route is Crow's, and the bounds take in them all.

    His rate of unseen modes runs high once most are found. Good and Turing's, the rate of the modes seen once, needs no
    law but is rougher. And steady modes with improving ones make no one power law, so a rate that is fitted to them all
    runs low: a further route fits it to the other modes alone.
    """
    size, failures = len(total.expected), data.failures()
    first = rng.exponential(size=(size, len(modes.first)))
    own = first + rng.gamma(modes.failures - 1, size=first.shape)
    rest = rng.gamma(failures - modes.failures.sum(), size=size)
    weight = total.expected / (own.sum(axis=1) + rest)
    rates, prevented = [total.shape * total.expected], weight * (own @ modes.effectiveness)
    # The first failures are among all the failures, so the two shapes rise and fall together.
    number, lead = _leads(modes, end, data.systems.at_failure.any())
    whole = np.sort(rng.gamma(failures, size=size))[np.argsort(np.argsort(total.shape, kind="stable"))]
    shape = whole * (rng.beta(number, failures - number, size) if failures > number else 1.0) / lead
    ages, counts = modes.others[:, modes.others[0] < end]
    if np.ptp(total.shape) > 0 and counts.sum() >= _FEWEST_OTHERS:
        their_shape = rng.gamma(counts.sum(), size=size) / (counts @ np.log(end / ages))
        rates.append(weight * (own.sum(axis=1) + their_shape * rest))
    unseen = shape * first.sum(axis=1), first[:, modes.failures == 1].sum(axis=1)
    kept = [modes.effectiveness.mean() * weight * each for each in unseen]
    return np.array([[now, now - prevented + each, now - prevented] for now in rates for each in kept])
