"""Profile-likelihood bounds: where each walk begins, and whether to believe where it ends.

A bound that took a leap, or lies far off, is checked again from other starts.
"""

from typing import NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.inference.solver.columns import chosen, put, taken
from reliajax.inference.solver.maxima import Maxima
from reliajax.inference.solver.maximum import Maximum
from .adjustment import adjustment
from .constrained import Ridge
from .in_kernel import in_kernel, suits_kernel
from .ridge import highest, standard_errors
from .targets import Target
from .walk import ADJUSTED_PRECISION, FAR, LEAP, Walks, absorbed, out_of_range, walked

_MAX_STEPS = 120
# In a kernel a block waits for its slowest walk, so those that need more steps than these go on apart.
_STAGES = (4, 8, _MAX_STEPS - 12)
_ON_THE_WAY = np.array([0.0, 0.25, 0.5, 1, 2, 4, 8])
_ASIDE = np.array([-8.0, -3, 3, 8])
_MOST_ASIDE = 4  # parameters
_MOST_CHECKS = 8
_LOST = Caution(
    "lost profile", "The profile likelihood could not be followed to a bound, so that bound is wider than it need be."
)


class Bounds(NamedTuple):
    psi: Array
    z: Array  # the ridge's last point inside, or on, each bound


def _begun(tops: Maxima, target: Target, element: Array, root: Array, held: Array, adjusted: Array) -> Walks:
    which, box, zeros = target.owner[element], tops.problem.box, np.zeros(len(root))
    sign, wall = np.where(root < 0, -1.0, 1.0), np.where(root < 0, -target.floor, target.ceiling)
    own_se, z = standard_errors(tops, target)[element], tops.lifted[:, which]
    se = np.where(np.isfinite(own_se), own_se, 0.1)
    if (unsized := tops.top.held.any(axis=0)[which] & ~np.isfinite(own_se)).any():
        # With no standard error, a step off the edge shows the size of the quantity.
        change = np.abs(target.psi(np.minimum(z, box.upper[:, None] - 0.1), element) - target.centre[element])
        se = np.where(unsized & (change > 0) & (change < np.inf), change, se)
    unit, origin = se if target.scale_name == "linear" else zeros + 1, sign * target.centre[element]
    spread = np.fmax(np.sqrt(np.diagonal(tops.top.covariance).T), tops.spread)
    stride = np.minimum(np.abs(root) * se, 3 * unit)
    answer = np.where((stride == 0) | (origin >= wall), origin, np.nan)
    walks = Walks(
        element, sign, origin, wall, se, unit, np.where(box.logarithmic[:, None], 1.0, 4 * spread)[:, which],
        held=np.broadcast_to(held, z.shape), asked=np.abs(root), adjusted=np.broadcast_to(adjusted, len(root)),
        goal=np.abs(root), aims=zeros, z=np.where(np.isnan(answer), z, tops.z[:, which]),
        inner=origin, inner_root=zeros, outer=zeros + np.inf, outer_root=zeros + np.inf,
        anchor=origin, anchor_z=z, tangent=np.zeros_like(z), stride=stride, next=origin + stride,
        answer=answer, leapt=zeros > 0, lost=zeros > 0,
    )  # fmt: skip
    walks = Walks(*map(np.array, walks))
    if len(endless := np.flatnonzero(origin == -np.inf)):
        put(walks, endless, _from_infinity(tops, target, taken(walks, endless)))
    return walks


def _from_infinity(tops: Maxima, target: Target, walks: Walks) -> Walks:
    """An infinite estimate is no place to start, so begin far out from the best point with a finite value."""
    box, which, each = tops.problem.box, target.owner[walks.element], np.arange(len(walks.element))

    def psi_at(points: Array) -> Array:
        elements = np.repeat(walks.element, points.shape[2])
        return target.psi(points.reshape(len(points), -1), elements).reshape(points.shape[1:])

    # Arrays here go by coordinate, walk and trial.
    sizes = np.array([sign * size for size in (0.1, 0.3, 1, 3, 10, 30) for sign in (1, -1)])
    top, unit = tops.z[:, which, None], np.where(box.logarithmic[:, None], 1.0, tops.spread[:, which])
    moves = unit[..., None] * np.kron(np.eye(len(top)), sizes)[:, None]
    points = np.clip(top + moves, box.lower[:, None, None], box.upper[:, None, None])
    heights = tops.surface(points.reshape(len(top), -1), np.repeat(which, points.shape[2]))[0]
    heights = np.nan_to_num(heights, nan=-1e300, neginf=-1e300).reshape(points.shape[1:])
    best = np.argmax(np.where(np.isfinite(psi_at(points)), heights, -np.inf), axis=1)
    # The last finite point on the way back to the estimate lies close to where the walk must begin.
    way = top + (points[:, each, best, None] - top) * np.linspace(0, 1, 65)[1:]
    first = np.argmax(np.isfinite(psi := psi_at(way)), axis=1)
    return walks._replace(
        anchor_z=way[:, each, first],
        next=walks.sign * psi[each, first] - FAR,
        answer=np.where(np.isfinite(psi[each, first]), np.nan, -np.inf),
        stride=np.ones(len(each)),
    )


def _walked_in_kernel(tops: Maxima, target: Target, walks: Walks, element: Array, steps: Array) -> Walks:
    return walked(tops, target, walks._replace(element=element), steps)._replace(element=walks.element)


def _finished(tops: Maxima, target: Target, walks: Walks) -> Walks:
    if suits_kernel(tops, target):
        # A walk's cost goes with its side, its goal and its length.
        order = np.lexsort([walks.se, walks.sign, walks.adjusted])
        for steps in _STAGES:
            if len(order := order[np.isnan(walks.answer[order])]):
                some = taken(walks, order)
                put(walks, order, in_kernel(_walked_in_kernel, tops, target, some, some.element, some, np.array(steps)))
    else:
        walks = walked(tops, target, walks, _MAX_STEPS)
    walks = chosen(np.isnan(walks.answer), walks.given_up(), walks)
    if walks.lost.any():
        _warn_if_it_matters(target, taken(walks, walks.lost))
    return Walks(*map(np.array, walks._replace(lost=np.zeros_like(walks.lost))))


def _warn_if_it_matters(target: Target, lost: Walks) -> None:
    inner, answer = (target.natural(lost.sign * each) for each in (lost.inner, lost.answer))
    is_same = (np.abs(answer - inner) < 1e-9) & (target.scale_name in ("log-log", "logit"))
    if (~is_same & ((lost.outer < np.inf) | ~((lost.inner - lost.origin) / lost.unit > FAR))).any():
        warn(_LOST)


def _bounds(tops: Maxima, target: Target, walks: Walks) -> Bounds:
    return Bounds(np.where(out_of_range(tops, target, walks), walks.wall, walks.answer) * walks.sign, walks.z)


def _resume_missed(tops: Maxima, target: Target, walks: Walks, checked: Array) -> bool:
    """Resume each walk whose bound is inside after all when seen from another start. Those `checked` were not."""
    which, moved = target.owner[walks.element], walks.answer != walks.origin
    far = walks.leapt | (tops.has_plateau & moved)
    if not tops.has_one_ridge:
        far |= walks.length(walks.z - tops.lifted[:, which]) > LEAP / 2
    doubted = (far | (tops.has_other_ridges & moved)) & np.isfinite(walks.answer) & (walks.answer < walks.wall)
    now = np.flatnonzero(doubted & (walks.answer != checked))
    checked[:] = walks.answer
    # Walks of one data set are checked alike. In a fleet, the model's own start must do for a single ridge.
    far &= len(tops.loglik) == 1 or not tops.has_one_ridge
    widely = np.isin(which[now], which[now[far[now]]])
    return any([_check(tops, target, walks, now[widely == wide], wide) for wide in np.unique(widely)])  # noqa: C419


def _peaks_beyond(tops: Maxima, target: Target, walks: Walks, now: Array) -> tuple[Array, Array]:
    """Where other peaks lie past these walks' answers, across a valley that stopped them; and whose each is."""
    if not tops.problem.model.starts_are_peaks:
        return np.zeros(0), now[:0]
    starts = np.hstack([start[:, target.owner[walks.element[now]]] for start in tops.starts])
    now = np.tile(now, len(tops.starts))
    at = np.minimum(walks.sign[now] * target.psi(starts, walks.element[now]), walks.wall[now])
    beyond = np.isfinite(at) & (at > walks.answer[now])
    return at[beyond], now[beyond]


def _check(tops: Maxima, target: Target, walks: Walks, now: Array, widely: bool) -> bool:
    walled = now[np.isfinite(walks.wall[now]) & (walks.sign[now] > 0)]
    peaks, peaked = _peaks_beyond(tops, target, walks, now)
    at, now = np.r_[walks.answer[now], peaks, walks.wall[walled]], np.r_[now, peaked, walled]
    some = taken(walks, now)
    which = target.owner[some.element]
    starts, top = [some.z], tops.lifted[:, which]
    if widely:
        way = some.z - top
        starts += [top + way * np.fmin(length / some.length(way), 1) for length in _ON_THE_WAY]
        # Off to the side, a mixture would find itself again with its labels swapped.
        if len(top) <= _MOST_ASIDE and not tops.problem.model.has_spikes:
            axes = np.eye(len(top))[:, :, None] * some.yardstick
            starts += [top + step * axis for axis in axes for step in _ASIDE]
    ridge = highest(tops, target, at * some.sign, some.element, np.hstack(starts))
    slack = np.where(some.adjusted, 5 * ADJUSTED_PRECISION, 1e-5)
    missed = np.flatnonzero(ridge.loglik > tops.loglik[which] - some.goal**2 / 2 + slack)
    # Where both the bound and the wall were missed, the wall counts.
    missed = missed[::-1][np.unique(now[missed][::-1], return_index=True)[1]]
    if len(missed):
        some = taken(some, missed)
        some.outer[:], some.stride[:], some.answer[:] = np.inf, np.minimum(some.se, some.unit), np.nan
        no_leap = np.zeros(len(missed), dtype=bool)
        put(walks, now[missed], absorbed(tops, target, some, at[missed], ridge.take(missed), no_leap))
    return bool(len(missed))


def profile_bounds(
    maximum: Maximum | Maxima,
    target: Target,
    element: Array,
    root: Array,
    *,
    adjusted: Array = False,
    checked: bool = True,
) -> Bounds:
    """Where each element's signed root, or `adjusted` its r*, reaches `root`: above the estimate if it is positive.

    Unless they are `checked`, no other ridge is looked for.
    """
    tops, confirmed = maximum.columns, np.full(len(root), np.nan)
    with np.errstate(all="ignore"):
        walks = _finished(tops, target, _begun(tops, target, element, root, False, adjusted))
        for _ in range(_MOST_CHECKS * checked):
            if not _resume_missed(tops, target, walks, confirmed):
                break
            walks = _finished(tops, target, walks)
        return _bounds(tops, target, walks)


def roots_at(tops: Maxima, target: Target, psi: Array) -> Array:
    """Each element's r* for the value psi, positive where its estimate lies below that; NaN if it was not reached."""
    element = np.arange(len(target.centre))
    with np.errstate(all="ignore"):
        ridge = highest(tops, target, psi, element, tops.lifted[:, target.owner])
        root = np.sqrt(2 * np.maximum(tops.loglik[target.owner] - ridge.loglik, 0.0))
        root += np.nan_to_num(adjustment(tops, target.owner, ridge, root))
    return np.where(ridge.settled, np.where(target.centre < psi, root, -root), np.nan)


def slice_bounds(maximum: Maximum, target: Target, root: Array, start: Ridge, held: Array) -> Array:
    """Bounds on the target within slices, each through a point of `start` with `held` kept where it is."""
    tops, element = maximum.columns, np.zeros(len(root), dtype=int)
    with np.errstate(all="ignore"):
        walks = _begun(tops, target, element, root, held[:, None], False)
        origin, stride = walks.sign * target.psi(start.z, element), walks.stride / 10
        walks = walks._replace(
            origin=origin, inner=origin, anchor=origin, z=start.z, anchor_z=start.z, stride=stride,
            next=origin + stride, answer=np.where(origin >= walks.wall, origin, np.nan),
        )  # fmt: skip
        return _bounds(tops, target, _finished(tops, target, walks)).psi
