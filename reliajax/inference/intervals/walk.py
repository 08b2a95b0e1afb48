"""The walk along a ridge until the signed root reaches a given value.

It keeps the last point inside the bound and, once it has one, the first outside, and takes Newton steps between them.
A ridge that levels off first has no bound, and the answer is the end of the target's range.

A point found inside is proof, but one found outside is not: the climb may have leapt over the ridge onto a plateau.
So a walk does not go on from such a leap.
"""

import functools
from typing import NamedTuple

import numpy as np

from reliajax.arrays import Array, namespace
from reliajax.inference.solver.columns import chosen, until_done, where_needed
from reliajax.inference.solver.maxima import Maxima
from .adjustment import adjustment
from .constrained import Ridge
from .ridge import climbed
from .targets import Target

_PRECISION = 1e-5  # in the signed root; the last Newton step squares it
ADJUSTED_PRECISION, _MOST_AIMS = 1e-3, 8
_LEAST_GOAL = 0.02  # of the one asked for: at a low level, r* could carry a bound past the estimate
_LARGEST_LOG = 700.0
FAR = 12.0  # on a log scale, a factor beyond which a value is as good as infinite
# Moves of the parameters are measured in their logs or, for those that may be negative, in four standard errors.
LEAP = 2.0


class Walks(NamedTuple):
    """A column for each. Distances are psi times the sign, so that every walk goes up."""

    element: Array
    sign: Array
    origin: Array
    wall: Array
    se: Array
    unit: Array
    yardstick: Array  # by coordinate
    held: Array
    asked: Array
    adjusted: Array  # whether that is asked of r*, so that the goal of the plain root moves a little with each step
    goal: Array
    aims: Array  # how often it has moved
    z: Array  # the last point inside, or on, the bound
    inner: Array
    inner_root: Array
    outer: Array
    outer_root: Array
    anchor: Array  # the point from which the next climb starts
    anchor_z: Array
    tangent: Array
    stride: Array
    next: Array
    answer: Array  # NaN until there is one
    leapt: Array
    lost: Array  # whether it gave up

    def length(self, move: Array) -> Array:
        return abs(move / self.yardstick).max(axis=0)

    def given_up(self) -> "Walks":
        """With no bound found, the nearest value known to be outside it is the safe answer."""
        return self._replace(answer=namespace(self.outer).minimum(self.outer, self.wall), lost=self.lost | True)


def _overflowing(tops: Maxima, walks: Walks) -> Array:
    """Whether they have taken a parameter to the end of floating point."""
    return (tops.problem.box.logarithmic[:, None] & (abs(walks.z) > 0.99 * _LARGEST_LOG)).any(axis=0)


def out_of_range(tops: Maxima, target: Target, walks: Walks) -> Array:
    """Whether only floating point stopped them. A chance has all but reached its limit there, but a log has not."""
    return _overflowing(tops, walks) & (target.scale_name == "log")


def _aimed(tops: Maxima, which: Array, walks: Walks, points: Ridge, root: Array) -> Walks:
    """Take r* - r from these points. A point far from the goal says little of what it will be there."""
    xp = namespace(root)
    near = walks.adjusted & points.settled & (xp.abs(root - walks.goal) < 2) & (walks.aims < _MOST_AIMS)
    shift = xp.where(near, where_needed(near, functools.partial(adjustment, tops), which, points, root), np.nan)
    goal = xp.maximum(walks.asked - shift, _LEAST_GOAL * walks.asked)
    # The goal may have moved past an end of the bracket.
    back = walks.inner_root > goal
    return walks._replace(
        goal=xp.where(xp.isnan(goal), walks.goal, goal),
        aims=walks.aims + near,
        inner=xp.where(back, walks.origin, walks.inner),
        inner_root=xp.where(back, 0.0, walks.inner_root),
        outer=xp.where(walks.outer_root < goal, np.inf, walks.outer),
    )


def _is_endless(target: Target, walks: Walks, at: Array, root: Array) -> Array:
    distance, levelled = (at - walks.origin) / walks.unit, (abs(root - walks.inner_root) < 1e-8) & (root > 1e-3)
    if target.scale_name == "linear":
        return (distance > 1e9) | (levelled & (distance > 50))
    return (at > _LARGEST_LOG) | (levelled & (distance > 5) & (distance < np.inf))


def _advanced(target: Target, walks: Walks, at: Array, points: Ridge, root: Array, leapt: Array) -> Walks:
    xp, goal, wall = namespace(root), walks.goal, walks.wall
    inside, rise = root < goal, -points.slope * walks.sign / xp.maximum(root, 1e-300)
    newton = xp.where((rise > 0) & (root > 1e-4), at + (goal - root) / rise, np.inf)

    is_past = (walks.anchor > walks.inner) & (walks.inner > -np.inf)
    back = (walks.inner, walks.z, xp.zeros_like(walks.z))
    before = chosen(is_past, back, (walks.anchor, walks.anchor_z, walks.tangent))
    anchor, anchor_z, tangent = chosen(inside | ~leapt, (at, points.z, points.tangent), before)

    arrived = (xp.abs(root - goal) < xp.where(walks.adjusted, ADJUSTED_PRECISION, _PRECISION)) & xp.isfinite(newton)
    inner, outer = xp.where(inside & ~arrived, at, walks.inner), xp.where(inside | arrived, walks.outer, at)
    is_open = outer == np.inf
    endless = inside & ((at >= wall) | (is_open & _is_endless(target, walks, at, root)))
    # If even the farthest value is rejected, the bound is as infinite as the estimate.
    closed = ~inside & (inner == -np.inf) | (outer - inner < 1e-10 * walks.se + 1e-14 * xp.abs(at))
    stride = walks.stride * xp.where(is_open, 2.5, 1.0)
    # Far up an exponential wall, Newton creeps back more slowly than halving.
    between = xp.where((inner < newton) & (newton < outer) & (root < 10 * goal + 1), newton, (inner + outer) / 2)
    return walks._replace(
        z=xp.where(inside | arrived, points.z, walks.z),
        inner=inner,
        inner_root=xp.where(inside & ~arrived, root, walks.inner_root),
        outer=outer,
        outer_root=xp.where(inside, walks.outer_root, root),
        anchor=anchor,
        anchor_z=anchor_z,
        tangent=tangent,
        stride=stride,
        next=xp.where(is_open, xp.minimum(newton, at + stride), between),
        answer=xp.where(arrived, xp.minimum(newton, wall), xp.where(endless, wall, xp.where(closed, inner, np.nan))),
    )


def _retreated(tops: Maxima, target: Target, walks: Walks, at: Array, unreachable: Array) -> Walks:
    """Come back to the last good point, and take a shorter step from it."""
    xp, inner = namespace(at), walks.inner
    stride = (at - inner) / 4
    back = walks._replace(
        anchor=inner,
        anchor_z=xp.where(walks.anchor != inner, walks.z, walks.anchor_z),
        tangent=xp.zeros_like(walks.z),
        stride=stride,
        next=inner + stride,
    )
    # Far out, a value that cannot be reached is one that floating point cannot hold.
    is_far = (inner - walks.origin > FAR) & (target.scale_name != "linear")
    is_end = out_of_range(tops, target, walks) | (unreachable & ~_overflowing(tops, walks))
    ended = chosen(is_far | is_end, back._replace(answer=xp.where(is_far, walks.wall, inner)), back.given_up())
    has_room = stride > 1e-10 * walks.unit + 1e-14 * xp.abs(inner)
    return chosen(inner == -np.inf, walks.given_up(), chosen(has_room, back, ended))


def absorbed(tops: Maxima, target: Target, walks: Walks, at: Array, points: Ridge, leapt: Array) -> Walks:
    """Take in a point of the profile for each walk, and choose the next."""
    xp, which = namespace(at), target.owner[walks.element]
    root = xp.sqrt(2 * xp.maximum(tops.loglik[which] - points.loglik, 0.0))
    walks = _aimed(tops, which, walks, points, root)
    usable, advanced = (root < walks.goal) | points.settled, _advanced(target, walks, at, points, root, leapt)
    if xp is np and usable.all():
        return advanced
    return chosen(usable, advanced, _retreated(tops, target, walks, at, points.loglik == -np.inf))


def _step(tops: Maxima, target: Target, walks: Walks) -> Walks:
    xp = namespace(walks.next)
    # In a kernel, NaN ends the climb of a walk that has its answer.
    at = xp.where(xp.isnan(walks.answer), xp.minimum(walks.next, walks.wall), np.nan)
    travel = xp.nan_to_num((at - walks.anchor) * walks.sign, posinf=0.0, neginf=0.0)
    move = walks.tangent * travel
    longest = xp.abs(move * tops.problem.box.logarithmic[:, None]).max(axis=0)
    start = walks.anchor_z + move * xp.minimum(1, (2 + 2 * xp.abs(travel / walks.unit)) / longest)
    ridge = climbed(tops, target, start, at * walks.sign, walks.element, walks.held)
    leapt = ~(walks.length(ridge.z - start) < LEAP)
    for column in np.flatnonzero(leapt & np.isfinite(ridge.loglik)).tolist() if tops.may_have_mirrors else ():
        if tops.is_mirror(ridge.z[:, column], target.owner[walks.element[column]]):
            ridge.loglik[column], ridge.settled[column] = -1e300, False
    return absorbed(tops, target, walks._replace(leapt=walks.leapt | leapt), at, ridge, leapt)


def walked(tops: Maxima, target: Target, walks: Walks, steps: int | Array) -> Walks:
    """After at most so many more steps."""
    return until_done(functools.partial(_step, tops, target), walks, lambda now: now.answer != now.answer, steps)
