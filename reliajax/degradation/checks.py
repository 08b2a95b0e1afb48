"""Signs that a fit's model does not suit its readings, or that its life is not to be trusted."""

from typing import Any

import numpy as np
from scipy.special import chdtrc

from reliajax.cautions import Caution
from reliajax.formulas.groups import GROUP_CODE
from reliajax.life.likelihood.quantities import BLife

_PATHS, _TIMES = 2048, 32
_PERCENTS = np.array([10.0, 50.0])


def doubts(fit: Any) -> list[Caution]:
    return [each for each in (_units_differ(fit), _paths_turn_back(fit)) if each]


def _units_differ(fit: Any) -> Caution | None:
    """If units are alike, as the model says, each one's residuals add up to no more than chance makes them."""
    model, codes = fit.problem.model, fit.bound_data[GROUP_CODE]
    if model.spreads or model.is_destructive:
        return None
    readings = np.bincount(codes)
    squares = np.bincount(codes, model.residuals(fit))[readings > 0] ** 2 / readings[readings > 0]
    freedom = len(squares) - model.shared_by_groups(fit.bound_data)
    if freedom < 1 or not (pvalue := chdtrc(freedom, squares.sum())) < 0.01:
        return None
    words = (
        "The units wear at different rates (p-value {pvalue:.2g}), which this model does not allow, so its early "
        "lives are too long and its bounds too narrow. {cure}"
    )
    return Caution("units differ", words, {"pvalue": pvalue, "cure": model.to_let_units_differ})


def _paths_turn_back(fit: Any) -> Caution | None:
    """The life counts the paths that are past the threshold. Simulated paths show whether more have been."""
    model, threshold = fit.problem.model, fit.stated_model.threshold
    if not model.random or threshold is None:
        return None
    lives = fit.estimates(BLife(), np.log(-np.log1p(-_PERCENTS / 100)))
    # Where so many are never past it at once, some may still have been within the times of the data.
    longest = np.max(fit.bound_data.time * model.pace_at(fit.params, fit.bound_data))
    for percent, life in zip(_PERCENTS, lives, strict=True):
        if life == 0:
            continue
        time = np.linspace(0, life if life < np.inf else longest, _TIMES)
        paths = model.new_paths(fit.params, time, _PATHS, np.random.default_rng(0))
        found = 100 * (~(model.sign * (paths - threshold) < 0)).any(axis=1).mean()
        miss = found - percent if life == np.inf else abs(found - percent)
        if miss > 4 * np.sqrt(percent * (100 - percent) / _PATHS):
            words = (
                "{found:.0f}% of simulated paths have reached the threshold by the B{percent:g} life, so the lives "
                "are not to be trusted. They need a path that stays past the threshold, and that moves one way as "
                "each coefficient grows."
            )
            return Caution("paths turn back", words, {"found": found, "percent": percent})
    return None
