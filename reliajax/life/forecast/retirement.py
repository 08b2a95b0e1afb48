"""Units that leave service unseen. One with no claim may have left already, so claims have the density f·R."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpyro.distributions import Distribution

from reliajax.arrays import Array
from reliajax.distributions import Family
from reliajax.names import public

_LONGEST, _TAIL, _CUTS = 2400, 1e-7, 96


def chances_by_period(name: str, given: Any, *, whole: bool = True) -> tuple[float, ...]:
    """From a list of them, or a distribution of the time. Unless they must be `whole`, they may leave some over."""
    if isinstance(given, Distribution):
        periods = np.arange(_LONGEST + 1.0)
        if given.support.is_discrete:
            chances = np.where(given.support(periods), np.exp(given.log_prob(periods.astype(int))), 0.0)
        else:
            chances = np.diff(np.r_[0.0, np.asarray(given.cdf(periods[1:]), dtype=float)])
        chances = chances[: np.searchsorted(np.cumsum(chances), 1 - _TAIL) + 1]
        if whole and not chances.sum() > 1 - 1e-4:
            raise ValueError(f"{name} is {given!r}, which runs past {_LONGEST:,} periods. Give it in periods.")
        return tuple(map(float, chances / (chances.sum() if whole else 1.0)))
    try:
        chances = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        chances = np.zeros(())
    if chances.ndim != 1 or not len(chances):
        raise ValueError(
            f"{name} is {given!r}. Give a chance for each period, as in [0.5, 0.3, 0.2], or a distribution with its "
            "values, as in rj.Weibull(30, 3)."
        )
    for at in np.flatnonzero(~(chances >= 0))[:1]:
        raise ValueError(f"{name}[{at}] is {chances[at]:g}. Give a chance from 0 to 1.")
    if (total := chances.sum()) > 1 + 1e-6 or (whole and total < 1 - 1e-6):
        raise ValueError(f"The chances of {name} add up to {total:.6g}. Make them add up to 1.")
    return tuple(map(float, chances))


def as_plain(given: Any) -> tuple[Any, ...]:
    """A retirement as values that can be saved: a family's name and values, or the chance of each period."""
    if isinstance(given, tuple) and given and isinstance(given[0], str):
        return given
    if isinstance(given, type | str):
        raise ValueError(
            "Retirement is unseen, so the claims cannot tell it from a hazard that falls with age. Give it from "
            "other records, as in retirement=rj.Weibull(30, 3)."
        )
    if isinstance(given, Family) and public(type(given).__name__) is type(given) and given.earliest_age >= 0:
        return type(given).__name__, *(float(value) for value in given.params.values())
    return chances_by_period("retirement", given, whole=False)


class Retirement(NamedTuple):
    """`period` is the length of those whose chances it has."""

    plain: tuple[Any, ...]
    period: float = 1.0

    def __str__(self) -> str:
        name, *values = self.plain
        return f"{name}({', '.join(f'{each:g}' for each in values)})" if isinstance(name, str) else "given chances"

    def staying(self, ages: Array) -> Array:
        """The share that is still in service."""
        if isinstance(self.plain[0], str):
            from reliajax.life.likelihood.simulation import hazard_kernel, through_rows

            life = public(self.plain[0])(*self.plain[1:])
            return np.exp(-through_rows(hazard_kernel, life, 0, np.ravel(ages))).reshape(np.shape(ages))
        gone = np.r_[0.0, np.cumsum(self.plain)]
        return np.maximum(1 - np.interp(ages, self.period * np.arange(len(gone)), gone), 0.0)

    def log_unclaimed(self, log_sf: Callable[[Array], Array], ages: Array) -> Array:
        """The log of the chance of no claim by these ages, which rise along each row. `log_sf` is the life's."""
        even = np.linspace(0, ages.max(), 16 * _CUTS)
        left = 1 - self.staying(even)
        cuts = np.interp(np.linspace(0, left[-1], _CUTS), left, even)
        grid = np.hstack([np.zeros((len(ages), 1)), ages, np.minimum(cuts, ages[:, -1:])])
        order = np.argsort(grid, axis=1, kind="stable")
        grid = np.take_along_axis(grid, order, 1)
        halves = np.repeat(grid, 2, axis=1)
        halves = (halves[:, 1:] + halves[:, :-1]) / 2
        staying, failing = self.staying(halves), np.diff(-np.expm1(log_sf(halves)), axis=-1)
        start, middle, end = staying[:, :-1:2], staying[:, 1::2], staying[:, 2::2]
        first, second = failing[..., ::2], failing[..., 1::2]
        # Exact for a density that is straight within each step.
        steps = (first + second) * (start + 4 * middle + end) / 6 + (second - first) * (end - start) / 3
        claimed = np.cumsum(np.maximum(steps, 0.0), axis=-1)
        claimed = np.concatenate([0 * claimed[..., :1], claimed], axis=-1)
        places = np.argsort(order, axis=1)[:, 1 : 1 + ages.shape[1]]
        with np.errstate(divide="ignore"):
            return np.log1p(-np.minimum(claimed[..., np.arange(len(ages))[:, None], places], 1.0))
