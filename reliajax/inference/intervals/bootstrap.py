"""Bounds from a parametric bootstrap: percentiles of the estimate, or of the signed likelihood root.

The signed root is close to standard normal and, more to the point, close to the same law whatever
the true parameters are. Taking its quantiles from simulation removes most of what error is left.
For a test stopped at a failure, in a location-scale family, it removes all of it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from reliajax.arrays import Array
from reliajax.inference.compiled import Readiness
from reliajax.inference.solver.batch import Fits, Sets, Surfaces, fit_sets, prepare_fits, prepare_surfaces
from reliajax.inference.solver.maximum import Maximum
from reliajax.waiting import doing
from .constrained import constrained
from .profile import Bounds, profile_bounds
from .request import MANY_LOST, Tally
from .ridge import spread_of, standard_errors
from .simulation import Simulator
from .targets import Target

REPLICATES = 2048
# A share of replicates with no maximum that is too small to move a quantile.
_SELDOM = 0.002
# With fewer simulated roots than this beyond a quantile, the normal one is kept.
_LEAST_BEYOND = 5
# A new quantile moves its bound, so one that changed by more than this is simulated again at the new bound.
_STILL = 0.25
_PASSES = 2
_USUAL_SIMULATIONS = 6  # in one analysis
_ROUGH = "With so little data the bounds are rough: consider a posterior, or rj.weibayes if the shape is known."


class Replicates(NamedTuple):
    """Data sets drawn at `z`, and their fits."""

    z: Array
    sets: Sets
    fits: Fits


def replicates_for(tails: Array, batch: int = REPLICATES) -> int:
    """Enough whole batches of replicates to put about 10 beyond the most extreme quantile."""
    needed = 10 / np.minimum(tails, 1 - tails).min()
    return batch * int(np.clip(np.ceil(needed / batch), 1, 64 * REPLICATES // batch))


def replicate(maximum: Maximum, simulator: Simulator, z: Array, total: int, seed: int) -> Replicates:
    with doing("simulating data sets and fitting them"):
        sets = simulator.sets(z, total, np.random.default_rng(seed))
        if prepare_fits(maximum.problem, sets, _USUAL_SIMULATIONS) is Readiness.COMPILING:
            prepare_surfaces(maximum.problem, sets)  # which most simulations need next
        return Replicates(z, sets, fit_sets(maximum.problem, sets))


def _checked(tally: Tally) -> Tally:
    return tally.checked("use. Use method='profile', or state the design.", _ROUGH)


def _quantiles(values: Array, shares: Array) -> Array:
    """Order statistics at (n + 1)·share, rounded outwards, which holds even among infinite values."""
    ranks = shares * (len(values) + 1)
    ranks = np.where(shares < 0.5, np.floor(ranks), np.ceil(ranks)).astype(int)
    return np.sort(values)[np.clip(ranks - 1, 0, len(values) - 1)]


def percentile_bounds(target: Target, replicates: Replicates, tails: Array) -> tuple[Array, Tally]:
    """Bias-corrected percentiles: a row for each tail probability, a column for each element."""
    tally, z = _checked(Tally.of(replicates.fits.found)), replicates.fits.z[replicates.fits.found].T
    columns = []
    for element, centre in enumerate(target.centre):
        psi = target.psi(z, np.full(z.shape[1], element))
        below = ((psi < centre).sum() + (psi == centre).sum() / 2 + 0.5) / (len(psi) + 1)
        columns.append(_quantiles(psi, ndtr(2 * ndtri(below) + ndtri(tails))))
    return np.stack(columns, axis=1), tally


def _near_ridge(maximum: Maximum, target: Target, z: Array, own: Array, element: int, psi: float) -> Array:
    """Where each replicate's climb starts: at the truth z or, if that is safe, where a parabola puts its ridge."""
    truth, covariance = z[:, None], maximum.top.covariance
    if not maximum.columns.has_one_ridge or maximum.columns.has_other_ridges:
        return np.repeat(truth, own.shape[1], axis=1)
    normal = target.gap(truth, np.array([psi]), np.array([element])).gradient
    move = own - truth - covariance @ normal * (normal.T @ (own - truth)) / (normal.T @ covariance @ normal)
    is_near = (np.abs(move) < np.where(maximum.problem.box.logarithmic, 0.5, np.inf)[:, None]).all(axis=0)
    is_near &= (np.square(move) <= 9 * np.diag(covariance)[:, None]).all(axis=0)
    return truth + np.where(is_near, move, 0.0)


def signed_roots(maximum: Maximum, target: Target, replicates: Replicates, element: int, psi: float) -> Array:
    """Each replicate's signed root for the true value psi, positive where psi lies above its estimate."""
    which = np.flatnonzero(replicates.fits.found)
    own = replicates.fits.z[which].T
    origins = [_near_ridge(maximum, target, replicates.z, own, element, psi)]
    if maximum.columns.has_other_ridges:
        origins.append(np.where(own <= maximum.problem.box.lower[:, None], maximum.starts[0][:, None], own))
    tries, size = len(origins), len(origins) * len(which)
    ridge = constrained(
        Surfaces(maximum.problem, replicates.sets), maximum.problem.box, target, np.hstack(origins),
        np.full(size, psi), np.full(size, element), spread_of(maximum), which=np.tile(which, tries), tolerance=1e-3,
    )  # fmt: skip
    drop = replicates.fits.loglik[which] - ridge.loglik.reshape(tries, -1).max(axis=0)
    side = np.sign(target.gap(own, np.full(len(which), psi), np.full(len(which), element)).value)
    with np.errstate(invalid="ignore"):
        roots = -side * np.sqrt(2 * np.maximum(drop, 0))
    return roots[np.isfinite(roots)]


class _Calibration:
    """The quantiles of the signed root that bound each element: a row for each tail. They begin as normal ones."""

    def __init__(self, maximum: Maximum, target: Target, draw: Callable[[Array], Replicates], tails: Array) -> None:
        self.maximum, self.target, self.draw, self.tails = maximum, target, draw, tails
        self.roots = np.repeat(ndtri(tails)[:, None], len(target.centre), axis=1)
        self.element = np.tile(np.arange(len(target.centre)), len(tails))
        self.tallies: list[Tally] = []

    def _simulated(self, z: Array, element: Array, psi: float) -> Array:
        replicates, roots = self.draw(z), np.zeros(0)
        if replicates.fits.found.any():
            roots = signed_roots(self.maximum, self.target, replicates, element, psi)
        self.tallies.append(Tally(replicates.sets.total, replicates.sets.total - len(roots)))
        return roots

    def _bounds(self) -> Bounds:
        # At a low level, the correction for bias could carry a bound past the estimate.
        crossed = self.roots * (self.tails[:, None] - 0.5) < 0
        return profile_bounds(self.maximum, self.target, self.element, np.where(crossed, 0.0, self.roots).ravel())

    def at_estimate(self, elements: Array) -> None:
        for element in np.flatnonzero(elements):
            roots = self._simulated(self.maximum.z, element, self.target.centre[element])
            _checked(self.tallies[-1])
            self.roots[:, element] = _quantiles(roots, self.tails)

    def at_bounds(self, elements: Array) -> Bounds:
        """Simulate at each bound of these elements, and again if that moves it far. Gives the bounds of all."""
        bounds, moving, centre = self._bounds(), elements[self.element], self.target.centre[self.element]
        for _ in range(_PASSES):
            moving &= (self.target.floor < bounds.psi) & (bounds.psi < np.inf) & (bounds.psi != centre)
            if not moving.any():
                break
            before = self.roots.copy()
            for at in np.flatnonzero(moving):
                roots = self._simulated(bounds.z[:, at], self.element[at], bounds.psi[at])
                # Among the few data sets that have a maximum, a rare extra failure would decide the quantile.
                share, thinning = self.tails[at // len(elements)], self.tallies[-1].drawn / (2 * len(roots) + 1)
                tail = min(min(share, 1 - share) * max(1, thinning), 0.5)
                if len(roots) * tail >= _LEAST_BEYOND:
                    self.roots.flat[at] = _quantiles(roots, np.array([tail if share < 0.5 else 1 - tail]))[0]
            bounds, moving = self._bounds(), (abs(self.roots - before) > _STILL).ravel()
        return bounds


def calibrated_bounds(
    maximum: Maximum, target: Target, draw: Callable[[Array], Replicates], tails: Array
) -> tuple[Bounds, Tally]:
    """Profile bounds at simulated quantiles of the signed root: every element's for one tail, and then for the next.

    One simulation at the estimate serves both bounds, unless the root's law changes on the way to them. It does
    near a wall, for a quantity that is not pivotal, and where failures are so few that some data sets have no maximum.
    """
    # An infinite estimate is no true value to simulate from, and a constant has no root: both keep the normal quantile.
    se = standard_errors(maximum, target)
    wanted = np.isfinite(target.centre) & (se > 0)
    walled = np.isfinite([target.floor, target.ceiling]).any() | (np.isinf(se) & maximum.top.held.any())
    steady = wanted & ~walled & target.pivotal
    lost = Tally.of(draw(maximum.z).fits.found) if steady.any() else Tally()
    steady &= lost.failed <= _SELDOM * lost.drawn
    calibration = _Calibration(maximum, target, draw, tails)
    calibration.at_estimate(steady)
    bounds = calibration.at_bounds(wanted & ~steady)
    worst = max(calibration.tallies, key=lambda tally: (tally.failed, tally.drawn), default=Tally())
    # Data sets drawn at a far bound may well lack failures, so those at the estimate are counted if they could serve.
    if (wanted & ~walled).any() and (lost.failed > _SELDOM * lost.drawn or worst.failed > MANY_LOST * worst.drawn):
        return bounds, _checked(Tally.of(draw(maximum.z).fits.found))
    worst.warn_if_many(_ROUGH)
    return bounds, worst
