"""Where the posterior peaks, and how wide each peak is. The chains start there, and are scaled by it."""

from typing import NamedTuple

import jax
import numpy as np

from reliajax.arrays import Array
from reliajax.errors import FitError
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.problem import derivatives_of, joined
from reliajax.inference.solver.maximum import Maximum
from reliajax.inference.solver.newton import Status, newton
from .density import Density, Given

_MOST_PEAKS = 4
_MAX_STEPS = 400
_RESTARTS = 24
_SCATTERINGS = 6
# Peaks that mirror each other are as high but for rounding, which must not settle their order, and so the draws.
_DIGITS, _LEVEL = 5, 1e-6
_NOWHERE = (
    "The posterior density is 0 or undefined at every start tried. Check that the model can produce "
    "these data, with values that the priors allow."
)


class Peaks(NamedTuple):
    """Normal approximations, the heaviest first. Spare places have weight 0, so that the shapes never change."""

    centre: Array
    root: Array  # of the covariance
    inverse_root: Array
    weight: Array


def _climb(density: Density, given: Given, z: Array, shift: Array, max_steps: Array) -> Array:
    start, endless = density.locate(z, given) + shift, np.full(len(z), np.inf)
    evaluate = derivatives_of(lambda u: density(u, given))
    top = newton(evaluate, start, density.problem.box._replace(lower=-endless, upper=endless), max_steps)
    return joined((top.status, top.value, start, top.z, top.information))


def _near(density: Density, given: Given, z: Array, shifts: Array) -> tuple[Array, Array, Array]:
    centre = density.locate(z, given)
    return centre + shifts, jax.vmap(density, (0, None))(centre + shifts, given), density.report(centre, given)[0]


def scattered(density: Density, given: Given, z: Array) -> tuple[Array, Array]:
    """With no climb: points near z for the chains to start at, the likeliest first, and z with no NaN left.

    A chain that starts where the density is all but 0 never moves, so each round scatters about the best so far.
    """
    rng, best = np.random.default_rng(0), np.zeros(len(z))
    for _ in range(_SCATTERINGS):
        shifts = best + rng.uniform(-1, 1, (_RESTARTS, len(z))) * np.geomspace(0.1, 3, _RESTARTS)[:, None]
        points, heights, centre = jax.device_get(compiled(_near, density)(given, z, shifts))
        order = np.argsort(-heights, kind="stable")
        if np.isfinite(top := heights[order[0]]):
            best = shifts[order[0]]
    if not np.isfinite(top):
        raise FitError(_NOWHERE)
    return points[order[heights[order] >= top - max(abs(top), 100.0)]], centre


def origins(maximum: Maximum, given: Given) -> Array:
    """Rows of solver coordinates to climb from. NaN stands for the centre of the prior."""
    problem = maximum.problem
    rows = [np.full(problem.size, np.nan), *maximum.starts]
    if maximum.found:
        top = np.where(maximum.z <= problem.box.lower, np.nan, maximum.z)
        # A prior that disagrees with the data may keep a peak of its own.
        stated = [problem.per_coordinate(lambda site: site.name, object) == name for name in given.stated]
        rows = [top, *(np.where(mask, np.nan, top) for mask in stated), *rows]
        # The priors may favour another peak of the likelihood, or another of its mirror images.
        others = {np.round(z, 2).tobytes(): z for z in maximum.others if np.abs(z - maximum.z).max() > 1e-3}
        rows += [np.where(z <= problem.box.lower, np.nan, z) for z in others.values()]
    return np.array(list({row.tobytes(): row for row in rows}.values()))


def find_peaks(density: Density, given: Given, origins: Array) -> Peaks:
    """Without a peak, the best origin stands in for one, with unit width."""
    size, kernel = density.problem.size, compiled(_climb, density)

    def tops(shifts: Array, max_steps: int) -> Array:
        found = np.array([kernel(given, z, shift, max_steps) for shift in shifts for z in origins])
        found = found[np.isfinite(found).all(axis=1)]
        return found[np.argsort(-found[:, 1].round(_DIGITS), kind="stable")]

    found = tops(np.zeros((1, size)), _MAX_STEPS)
    if not len(found):
        jitter = np.random.default_rng(0).normal(size=(_RESTARTS, size))
        found = tops(jitter * np.geomspace(0.3, 10, _RESTARTS)[:, None], _MAX_STEPS)
    if not len(found):
        raise FitError(_NOWHERE)
    peaks: list[tuple[Array, Array, float]] = []
    for row in found[found[:, 0] == Status.CONVERGED]:
        centre, information = row[2 + size : 2 + 2 * size], row[2 + 2 * size :].reshape(size, size)
        try:
            inverse_root = np.linalg.cholesky(information).T
        except np.linalg.LinAlgError:
            continue
        mass = row[1] - np.log(np.diag(inverse_root)).sum()
        # A user's mixture keeps to one order of its components, as its fit does.
        is_mirror = density.problem.is_own and any(abs(mass - other) < 10.0**-_DIGITS for _, _, other in peaks)
        if not is_mirror and all(np.linalg.norm(known @ (centre - other)) > 0.1 for other, known, _ in peaks):
            peaks.append((centre, inverse_root, mass))
    peaks = sorted(peaks, key=lambda peak: -round(peak[2], _DIGITS))[:_MOST_PEAKS] or [
        (found[0, 2 : 2 + size], np.eye(size), 0.0)
    ]
    peaks += [(*peaks[0][:2], -np.inf)] * (_MOST_PEAKS - len(peaks))
    centres, inverse_roots, log_mass = map(np.array, zip(*peaks, strict=True))
    # The masses are rough, and a peak that is never proposed is hard to leave, so they are evened out.
    weight = np.exp((log_mass - log_mass[0]) / 2)
    return Peaks(centres, np.linalg.inv(inverse_roots), inverse_roots, weight / weight.sum())


def _values(density: Density, given: Given, u: Array) -> Array:
    return joined((density.report(u, given)[1], jax.grad(density)(u, given)))


def highest_point(density: Density, given: Given, starts: Array) -> Array | None:
    """The free parameters where their own density peaks, perhaps on an edge; None if it has a spike or a kink there."""
    size, given = density.problem.size, given._replace(stretch=0.0)
    tops = np.array([compiled(_climb, density)(given, z, np.zeros(size), _MAX_STEPS) for z in starts])
    top = tops[np.argmax(np.nan_to_num(tops[:, 1], nan=-np.inf).round(_DIGITS))]
    values, slope = np.split(np.asarray(compiled(_values, density)(given, top[2 + size : 2 + 2 * size])), [-size])
    # An edge lies at an endless u, where the slope dies away.
    return values if top[0] == Status.CONVERGED or np.abs(slope).max() < _LEVEL else None
