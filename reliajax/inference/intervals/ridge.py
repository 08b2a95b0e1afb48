"""Points of a profile likelihood, and the standard errors that say where to look for them."""

import numpy as np

from reliajax.arrays import Array
from reliajax.inference.solver.maxima import Maxima
from reliajax.inference.solver.maximum import Maximum
from .constrained import Ridge, constrained
from .in_kernel import in_kernel, suits_kernel
from .targets import Target


def spread_of(maximum: Maximum) -> Array:
    """A rough standard error of each coordinate, as a column."""
    return maximum.columns.spread


def standard_errors(maximum: Maximum | Maxima, target: Target) -> Array:
    """Each element's standard error in psi, by the delta method; infinite where it has none."""
    tops, owner = maximum.columns, target.owner
    with np.errstate(all="ignore"):
        gap = target.gap(tops.z[:, owner], target.centre, np.arange(len(owner)))
        variance = (gap.gradient * (tops.top.covariance[..., owner] * gap.gradient).sum(axis=1)).sum(axis=0)
        se = np.sqrt(variance) / np.abs(gap.drift)
    on_edge = (se == 0) & (gap.gradient != 0).any(axis=0)
    return np.where(np.isnan(se) | on_edge, np.inf, se)


def climbed(tops: Maxima, target: Target, start: Array, psi: Array, element: Array, held: Array = False) -> Ridge:
    which = target.owner[element]
    return constrained(
        tops.surface, tops.problem.box, target, start, psi, element, tops.spread[:, which], held=held, which=which
    )


def _climbed_in_kernel(tops: Maxima, target: Target, given: tuple[Array, Array], element: Array) -> Ridge:
    return climbed(tops, target, *given, element)


def _each_alone(tops: Maxima, target: Target, psi: Array, element: Array) -> list[Array]:
    """Where each of several likelihoods reaches psi by itself. Any one of them may give way most cheaply."""
    if (total := len(tops.members)) == 1:
        return []
    held = np.ones((len(tops.z), total, len(psi)), dtype=bool)
    for at, (_, span) in enumerate(tops.members):
        held[span, at] = False
    element, psi = np.tile(element, total), np.tile(psi, total)
    return [climbed(tops, target, tops.lifted[:, target.owner[element]], psi, element, held.reshape(len(held), -1)).z]


def highest(maximum: Maximum | Maxima, target: Target, psi: Array, element: Array, start: Array) -> Ridge:
    """The profile at psi, from `start` and from each of the model's own starts. `start` may hold several for each."""
    tops, which = maximum.columns, target.owner[element]
    own = (each[:, which] for each in tops.starts if np.isfinite(each).all(axis=0).any())
    own = (np.where(np.isfinite(each), each, tops.z[:, which]) for each in own)
    origins = np.hstack([start, *own, *_each_alone(tops, target, psi, element)])
    tries = origins.shape[1] // len(psi)
    goals, elements = np.tile(psi, tries), np.tile(element, tries)
    if suits_kernel(tops, target):
        like = Ridge(origins, goals, goals, origins, goals > 0, origins)
        ridge = in_kernel(_climbed_in_kernel, tops, target, (origins, goals), elements, like)
    else:
        ridge = climbed(tops, target, origins, goals, elements)
    heights = ridge.loglik.reshape(tries, -1)
    if tops.problem.model.has_spikes:
        # Another start may climb a spike, which says nothing of the bound.
        spike = ~ridge.settled.reshape(tries, -1) | (heights > tops.loglik[which] + 1e-6)
        heights[1:][spike[1:]] = -np.inf
    for column in np.flatnonzero((heights.max(axis=0) > heights[0] + 1e-6) & tops.may_have_mirrors).tolist():
        # Another start may find the same components, each in the other's place.
        while (at := heights[:, column].argmax()) and heights[at, column] > heights[0, column] + 1e-6:
            if not tops.is_mirror(ridge.z[:, at * len(psi) + column], which[column]):
                break
            heights[np.abs(heights[:, column] - heights[at, column]) < 1e-7, column] = -np.inf
    return ridge.take(heights.argmax(axis=0) * len(psi) + np.arange(len(psi)))
