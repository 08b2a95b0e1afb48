"""The options of `rj.Warranty`, checked, and as plain values that can be saved."""

import numbers
from typing import Any

import numpy as np
from numpyro.distributions import Distribution
from scipy.special import ndtr, ndtri

from reliajax.arrays import Array
from reliajax.distributions import Lifetime
from reliajax.life.forecast.retirement import chances_by_period
from reliajax.life.likelihood.simulation import age_kernel, through_rows
from reliajax.results.result import Result
from reliajax.warranty.follow_up.model import FollowUp

ESTIMATE = "estimate"
SHARES = (np.arange(256) + 0.5) / 256  # at whose quantiles a law of usage is kept


def as_lag(name: str, given: Any) -> Any:
    if given is None or (isinstance(given, str) and given == ESTIMATE):
        return given
    return chances_by_period(name, given)


def as_season(given: Any) -> Any:
    """None, True for a year, the length of a cycle, or a factor for each of its periods."""
    if given is None or isinstance(given, bool):
        return given or None
    if isinstance(given, numbers.Integral) and 3 <= int(given) <= 366:
        return int(given)
    try:
        factors = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        factors = np.zeros(())
    if factors.ndim != 1 or len(factors) < 2 or not ((factors > 0) & (factors < np.inf)).all():
        raise ValueError(
            f"season is {given!r}. Give True, to estimate a yearly wave; the number of periods in its cycle; or a "
            "positive factor for each of them."
        )
    return tuple(factors.tolist())


def positive_or_none(name: str, given: Any) -> float | None:
    if given is not None and (isinstance(given, bool) or not isinstance(given, numbers.Real) or not float(given) > 0):
        raise ValueError(f"{name} is {given!r}. Give a positive number.")
    return None if given is None or given == np.inf else float(given)


def share_below(rates: Array, rate: Array) -> Array:
    """From the quantiles, with lognormal tails."""
    logs, scores = np.log(rates), ndtri(SHARES)
    low, high = logs[[0, -1]] + 6 * (logs[[0, -1]] - logs[[1, -2]]) / (scores[1] - scores[0])
    return ndtr(np.interp(np.log(rate), np.r_[low, logs, high], np.r_[scores[0] - 6, scores, scores[-1] + 6]))


def as_rates(given: Any, warranty: float | None) -> tuple[float, ...] | None:
    """Quantiles of the usage in a period."""
    if given is None or (isinstance(given, tuple) and len(given) == len(SHARES)):
        return given
    periods = 1.0
    if isinstance(given, Result) and isinstance(model := given.stated_model, FollowUp):
        if warranty is None:
            raise ValueError("A follow-up fit has the usage at the end of the warranty. Give its length as warranty=.")
        periods, given = warranty, model.usage(*(given.params[f"usage_{name}"] for name in model.usage.parameters))
    if isinstance(given, Lifetime):
        rates = through_rows(age_kernel, given, 0, -np.log1p(-SHARES))
    elif isinstance(given, Distribution):
        rates = np.asarray(given.icdf(SHARES), dtype=float)
    else:
        raise ValueError(
            f"usage is {given!r:.60}. Give the distribution of the usage in a period, as in rj.LogNormal(7, 0.5), or a "
            "fit of rj.FollowUp."
        )
    if not (rates > 0).all():
        raise ValueError("usage allows rates of 0 or less. Give a positive distribution, such as rj.LogNormal.")
    return tuple((rates / periods).tolist())
