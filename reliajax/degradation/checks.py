"""Signs that a fit's model does not suit its readings, or that its life is not to be trusted."""

from typing import Any

import numpy as np
from scipy.special import chdtrc, stdtr

from reliajax.arrays import Array
from reliajax.cautions import Caution
from reliajax.formulas.groups import GROUP_CODE
from reliajax.life.likelihood.quantities import BLife
from reliajax.results.checks.counts import TOLERATED_BEND
from reliajax.results.checks.examination import Examination, Finding

_PATHS, _TIMES = 2048, 32
_LEAST_BEND = 0.005  # as a share of the range of the readings
_PERCENTS = np.array([10.0, 50.0])


PASSED = {
    "bend": "The readings show no bend that the model lacks.",
    "units differ": "The units differ no more than the model allows.",
    "paths turn back": "A path that passes the threshold stays past it.",
}


def examined(result: Any) -> Examination:
    """Of a fit or a posterior. Its ages are on the clock, which keeps true time under the usual conditions."""
    model, rows = result.problem.model, result.bound_data
    clock, residuals = rows.time * model.pace_at(result.params, rows), model.residuals(result)
    findings = [_bend(result, clock, residuals), _units_differ(result, residuals)]
    if caution := _paths_turn_back(result):
        findings.append(Finding("paths turn back", 0.0, caution))
    last, unknown = np.full(1, clock.max()), np.full(1, np.nan)
    found = {0: [each for each in findings if each]}
    return Examination(result.centre[None], np.full(1, np.inf), last, unknown, unknown, last, unknown, found)


def _bend(result: Any, clock: Array, residuals: Array) -> Finding | None:
    """Whether the residuals follow a curve in time, beyond what each unit's own coefficients could take up."""
    model, units = result.problem.model, result.bound_data[GROUP_CODE]
    owners = 0 * units if model.is_destructive else units
    size, time = np.maximum(np.bincount(owners), 1), (clock - clock.mean()) / max(np.ptp(clock), 1e-300)

    def net_of(shape: Array, other: Array) -> Array:
        lengths = np.bincount(owners, other**2)
        return shape - other * (np.bincount(owners, shape * other) / np.where(lengths > 1e-20, lengths, 1.0))[owners]

    shape = line = net_of(time, np.ones_like(time))
    if model.has_level_residuals:
        shape = net_of(net_of(time**2, np.ones_like(time)), line)
    if not shape @ shape > 1e-12 * size.sum():
        return None
    # A unit's readings may wander together, so the units' own scatter counts if it is the greater.
    each, count = np.bincount(units, shape * residuals), np.count_nonzero(np.bincount(units))
    scatter = count * each[np.bincount(units) > 0].var(ddof=1) if count > 3 else 0.0
    score = abs(each.sum()) / np.sqrt(max(shape @ shape, scatter)) - TOLERATED_BEND * np.sqrt(len(shape))
    high, low = (residuals[side].mean() for side in (shape > 0, shape < 0))
    if model.has_level_residuals and abs(high - low) * result.params["sigma"] < _LEAST_BEND * np.ptp(
        model.level(result.bound_data.value, np)
    ):
        return None
    words = (
        "The model misses the readings, which bend away from it: they lie {high:+.2g} standard deviations from it "
        "{ends}, and {low:+.2g} {middle}. {cure}"
    )
    places = ("early and late", "midway") if model.has_level_residuals else ("late in the test", "early")
    figures = {"high": high, "low": low, "ends": places[0], "middle": places[1], "cure": model.richer}
    return Finding("bend", float(2 * stdtr(max(count - 1, 8), -score)), Caution("misfit", words, figures))


def _units_differ(fit: Any, residuals: Array) -> Finding | None:
    """If units are alike, as the model says, each one's residuals add up to no more than chance makes them."""
    model, codes = fit.problem.model, fit.bound_data[GROUP_CODE]
    if model.spreads or model.is_destructive:
        return None
    readings = np.bincount(codes)
    squares = np.bincount(codes, residuals)[readings > 0] ** 2 / readings[readings > 0]
    freedom = len(squares) - model.shared_by_groups(fit.bound_data)
    if freedom < 1 or not (pvalue := chdtrc(freedom, squares.sum())) < 0.01:
        return None
    words = (
        "The units wear at different rates (p-value {pvalue:.2g}), which this model does not allow, so its early "
        "lives are too long and its bounds too narrow. {cure}"
    )
    return Finding(
        "units differ", pvalue, Caution("misfit", words, {"pvalue": pvalue, "cure": model.to_let_units_differ})
    )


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
            return Caution("misfit", words, {"found": found, "percent": percent})
    return None
