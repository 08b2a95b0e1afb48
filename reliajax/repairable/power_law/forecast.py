"""The doubt about a fitted power law, for its forecasts.

At a known shape the count is negative binomial, whatever the scale. The forecast mixes those laws
over the shape's likelihood. For one system watched until a failure, its bounds are exact.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.repairable.data import windows
from reliajax.repairable.data.recurrent_data import RecurrentData
from reliajax.repairable.data.windows import Windows
from reliajax.repairable.forecast import InService, LogMeans, Predictive

_NODES = 161
_NEGLIGIBLE = 20.0  # a fall in the log-likelihood


def _log_means(shape: Array, log_rate: Array) -> LogMeans:
    """For M = λ·t^shape, at each shape with its log λ."""

    def log_means(systems: InService, horizon: float) -> Array:
        now = systems.now
        with np.errstate(divide="ignore"):
            return (
                Windows(np.log(now + horizon)[:, None], np.log1p(horizon / now)[:, None], 1).log_each(shape) + log_rate
            )

    return log_means


def predictive(data: RecurrentData, params: dict[str, float], fixed: Mapping[str, Any]) -> Predictive:
    watched, total = Windows.of(*windows.watched(data)), data.failures()
    counted = Windows.of(*windows.merged(data.entry, data.time, data.repairs)) if data.grouped else None
    log_ages = data.repairs @ np.log(np.where(data.repairs > 0, data.time, 1.0))
    by_failure = bool(data.systems.at_failure[data.systems.count > 0].all())
    # Weights in log shape that match its exact bounds. With no stretch from new the likelihood stays
    # level as the shape falls to 0, so there the weights must not.
    tilt = 1.0 if np.isfinite(watched.span).all() else -float(by_failure and "scale" not in fixed)

    def at(log_shape: float) -> tuple[float, float]:
        shape = np.exp(log_shape)
        exposure = watched.log_total(shape)
        log_rate = -shape * np.log(params["scale"]) if "scale" in fixed else np.log(total) - exposure
        seen = counted.count @ counted.log_each(shape) if counted else total * log_shape + shape * log_ages
        return seen + total * log_rate - np.exp(min(log_rate + exposure, 600)) + tilt * log_shape, log_rate

    centre = np.log(params["shape"])
    nodes = np.array([centre])
    if "shape" not in fixed:
        floor, ends = at(centre)[0] - _NEGLIGIBLE, []
        for step in np.array([-5, 5]) * min(total**-0.5, 0.2):
            while abs(step) < 12 and at(centre + step)[0] > floor:
                step *= 1.3
            ends.append(centre + step)
        nodes = np.linspace(ends[0], ends[1], _NODES)
    heights, log_rate = np.array([at(node) for node in nodes]).T
    weight = np.exp(heights - heights.max())
    # Jeffreys' half a repair, where the number of repairs was left to chance.
    size = np.inf if "scale" in fixed else total + 0.5 * (not by_failure)
    mixed = _log_means(np.exp(nodes), log_rate + (np.log(size / total) if size < np.inf else 0.0))
    best = _log_means(np.array([params["shape"]]), -params["shape"] * np.log([params["scale"]]))
    return Predictive(weight / weight.sum(), size, mixed, best, "the likelihood of the parameters")
