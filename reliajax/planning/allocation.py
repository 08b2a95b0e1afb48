"""Where to test, and how many units there: the choice that makes the figure's large-sample variance least."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize, minimize_scalar

from reliajax.arrays import Array
from .information import Unit, variance
from .truth import Columns, Truth

# A level that is needed only to fit the model at all gets this share.
_LEAST_SHARE = 0.05
_NEGLIGIBLE = 2e-3
_SCANNED = 20
_NEEDED = "The figure alone would be best served by fewer levels, but the model cannot be fitted without them all."


class Allocation(NamedTuple):
    conditions: Columns
    shares: Array
    units: list[Unit]  # one at each set of conditions
    notes: tuple[str, ...] = ()
    scan: tuple[Array, Array] | None = None  # low stresses that were tried, and the least variance with each

    def variance(self, gradient: Array) -> float:
        """Of the figure, in a test of one unit."""
        return variance(np.tensordot(self.shares, [unit.information for unit in self.units], 1), gradient)

    def counts(self, total: int) -> Array:
        """Whole units, with at least one at each level."""
        counts = np.maximum(np.floor(self.shares * total), 1).astype(int)
        while counts.sum() != total:
            short = self.shares * total - counts
            if counts.sum() < total:
                counts[np.argmax(short)] += 1
            else:
                counts[np.argmin(np.where(counts > 1, short, np.inf))] -= 1
        return counts

    def only(self, kept: Array) -> "Allocation":
        conditions = {name: column[kept] for name, column in self.conditions.items()}
        units = [unit for unit, is_kept in zip(self.units, kept, strict=True) if is_kept]
        return Allocation(conditions, self.shares[kept] / self.shares[kept].sum(), units)


def with_best_shares(even: Allocation, gradient: Array) -> Allocation:
    """The variance is convex in the shares. Conditions that add nothing are left out."""
    sets, usual = len(even.shares), even.variance(gradient)
    if not np.isfinite(usual):
        return even

    def best_above(least: Array) -> Allocation:
        found = minimize(
            lambda shares: min(np.log(even._replace(shares=shares).variance(gradient) / usual), 50.0),
            even.shares,
            method="SLSQP",
            bounds=[(each, 1.0) for each in least],
            constraints={"type": "eq", "fun": lambda shares: shares.sum() - 1},
            options={"ftol": 1e-12, "maxiter": 500},
        )
        return even._replace(shares=found.x / found.x.sum())

    best = best_above(np.full(sets, 1e-4 / sets))
    kept = best.shares > _NEGLIGIBLE
    notes: tuple[str, ...] = ()
    least = np.full(sets, 1e-4 / sets)
    for at in np.argsort([-unit.failing for unit in even.units], kind="stable"):
        if np.isfinite(best.only(kept).variance(gradient)):
            break
        if not kept[at]:
            kept[at], least[at], notes = True, min(_LEAST_SHARE, 0.5 / sets), (_NEEDED,)
    return (best_above(least) if notes else best).only(kept)._replace(notes=notes)


def _midway(truth: Truth, conditions_at: Callable[[float], Columns], low: float, high: float) -> float:
    """The stress halfway between two others on the scale of the formula's first term that it moves."""

    def terms(stress: float) -> Array:
        return np.hstack([np.ravel(column) for column in truth.row(conditions_at(stress)).columns.values()])

    first, last = terms(low), terms(high)
    term = np.argmax(first != last)
    return brentq(lambda stress: terms(stress)[term] - (first + last)[term] / 2, low, high, xtol=1e-9 * abs(high - low))


def best_stresses(
    truth: Truth, use: Columns, highest: Columns, middle: float, unit_at: Callable[[Columns], Unit], gradient: Array
) -> Allocation:
    """Two levels, of which one is the highest allowed; and a third midway, if `middle` gives it a share."""
    [name] = (name for name in use if use[name][0] != highest[name][0])
    usual, high = float(use[name][0]), float(highest[name][0])

    def conditions_at(stress: Array) -> Columns:
        stress = np.atleast_1d(stress).astype(float)
        return {each: np.repeat(column, len(stress)) for each, column in use.items()} | {name: stress}

    unit_of = functools.cache(lambda stress: unit_at(conditions_at(stress)))

    if unit_of(high).failing < unit_of(usual).failing:
        raise ValueError(
            f"With these planning values, {name} = {high:g} is no harsher than {usual:g}. Check highest=, and the sign "
            "of the stress's coefficient in truth."
        )

    def plan_with(position: float) -> Allocation:
        low = usual + position * (high - usual)
        stresses = [low, _midway(truth, conditions_at, low, high), high] if middle else [low, high]
        levels = Allocation(conditions_at(stresses), None, [unit_of(stress) for stress in stresses])

        def shared(share: float) -> Allocation:
            return levels._replace(shares=np.array([share, *[middle] * bool(middle), 1 - middle - share]))

        ends = np.array([_LEAST_SHARE, 1 - _LEAST_SHARE]) * (1 - middle)
        share = _least(lambda share: shared(share).variance(gradient), *ends)
        return shared(share)._replace(notes=(_NEEDED,) * (share in ends))

    positions = np.arange(_SCANNED) / _SCANNED
    scanned = np.array([plan_with(position).variance(gradient) for position in positions])
    best = positions[np.argmin(scanned)]
    if np.isfinite(scanned).any():
        ends = max(best - 1 / _SCANNED, 0.0), min(best + 1 / _SCANNED, 0.999)
        best = _least(lambda position: plan_with(position).variance(gradient), *ends)
    return plan_with(best)._replace(scan=(usual + positions * (high - usual), scanned))


def _least(variance_at: Callable[[float], float], low: float, high: float) -> float:
    """Where a variance is least, the ends included."""

    def height(at: float) -> float:
        return min(np.log(variance_at(at)), 1e3)

    inside = minimize_scalar(height, bounds=(low, high), method="bounded", options={"xatol": 1e-8}).x
    return min((inside, low, high), key=height)
