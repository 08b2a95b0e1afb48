"""Profile-likelihood bounds: walk out along the ridge until the signed root reaches a given value.

The walk keeps the last point inside the bound and, once it has one, the first outside, and takes
Newton steps between them. A ridge that levels off first has no bound, and the answer is the end of
the target's range.

A point found inside is proof, but one found outside is not: the climb may have leapt over the ridge
onto a plateau. So a walk does not go on from such a leap, and a bound that took one, or lies far off, is
checked again from other starts.
"""

from typing import NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.inference.solver.maxima import Maxima
from reliajax.inference.solver.maximum import Maximum
from .adjustment import adjustment
from .constrained import Ridge
from .ridge import climbed, highest, standard_errors
from .targets import Target

_MAX_STEPS = 120
_PRECISION = 1e-5  # in the signed root; the last Newton step squares it
_ADJUSTED_PRECISION, _MOST_AIMS = 1e-3, 8
_LEAST_GOAL = 0.02  # of the one asked for: at a low level, r* could carry a bound past the estimate
_LARGEST_LOG = 700.0
_FAR = 12.0  # on a log scale, a factor beyond which a value is as good as infinite
# Moves of the parameters are measured in their logs or, for those that may be negative, in four standard errors.
_LEAP = 2.0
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


class _Walk:
    """The state of a batch of searches. Distances are psi times the direction, so each walk goes up.

    Where it is `adjusted`, the goal is for r*, so that the goal of the plain root moves a little with each step.
    """

    def __init__(
        self, tops: Maxima, target: Target, element: Array, root: Array, held: Array, adjusted: Array = False
    ) -> None:
        self.tops, self.target, self.element, self.held = tops, target, element, held
        self.adjusted = np.broadcast_to(adjusted, len(root))
        self.which = which = target.owner[element]
        self.sign, self.asked, self.goal = np.where(root < 0, -1.0, 1.0), np.abs(root), np.abs(root)
        self.wall, box = np.where(root < 0, -target.floor, target.ceiling), tops.problem.box
        se = standard_errors(tops, target)[element]
        self.se, self.z = np.where(np.isfinite(se), se, 0.1), tops.lifted[:, which]
        if (unsized := tops.top.held.any(axis=0)[which] & ~np.isfinite(se)).any():
            # With no standard error, a step off the edge shows the size of the quantity.
            change = np.abs(target.psi(np.minimum(self.z, box.upper[:, None] - 0.1), element) - target.centre[element])
            self.se = np.where(unsized & (change > 0) & (change < np.inf), change, self.se)
        self.unit = self.se if target.scale_name == "linear" else np.ones(len(root))
        self.origin = self.sign * target.centre[element]
        self.tangent, self.leapt = np.zeros_like(self.z), np.zeros(len(root), dtype=bool)
        spread = np.fmax(np.sqrt(np.diagonal(tops.top.covariance).T), tops.spread)
        self.yardstick = np.where(box.logarithmic[:, None], 1.0, 4 * spread)[:, which]
        self.inner, self.inner_root = self.origin.copy(), np.zeros(len(root))
        self.outer, self.outer_root = np.full((2, len(root)), np.inf)
        self.aims = np.zeros(len(root))
        self.stride = np.minimum(self.goal * self.se, 3 * self.unit)
        self.next = self.origin + self.stride
        self.answer = np.where((self.stride == 0) | (self.origin >= self.wall), self.origin, np.nan)
        self.anchor, self.anchor_z = self.origin.copy(), self.z.copy()
        self.checked = np.full(len(root), np.nan)  # the answers that other starts have confirmed
        self.z = np.where(np.isnan(self.answer), self.z, tops.z[:, which])
        if len(walks := np.flatnonzero(self.origin == -np.inf)):
            self._come_in_from_infinity(walks)

    def _come_in_from_infinity(self, walks: Array) -> None:
        """An infinite estimate is no place to start, so begin far out from the best point with a finite value."""
        tops, box, which, each = self.tops, self.tops.problem.box, self.which[walks], np.arange(len(walks))

        def psi_at(points: Array) -> Array:
            elements = np.repeat(self.element[walks], points.shape[2])
            return self.target.psi(points.reshape(len(points), -1), elements).reshape(points.shape[1:])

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
        self.anchor_z[:, walks], self.next[walks] = way[:, each, first], self.sign[walks] * psi[each, first] - _FAR
        self.answer[walks], self.stride[walks] = np.where(np.isfinite(psi[each, first]), np.nan, -np.inf), 1.0

    def run(self) -> None:
        tops = self.tops
        for _ in range(_MAX_STEPS):
            now = np.flatnonzero(np.isnan(self.answer))
            if not len(now):
                return
            at = np.minimum(self.next[now], self.wall[now])
            travel = np.nan_to_num((at - self.anchor[now]) * self.sign[now], posinf=0.0, neginf=0.0)
            move = self.tangent[:, now] * travel
            longest = np.abs(move * tops.problem.box.logarithmic[:, None]).max(axis=0)
            start = self.anchor_z[:, now] + move * np.minimum(1, (2 + 2 * np.abs(travel / self.unit[now])) / longest)
            ridge = climbed(tops, self.target, start, at * self.sign[now], self.element[now], self.held[:, None])
            leapt = ~(self._length(ridge.z - start, now) < _LEAP)
            self.leapt[now] |= leapt
            for column in np.flatnonzero(leapt & tops.may_have_mirrors & np.isfinite(ridge.loglik)).tolist():
                if tops.is_mirror(ridge.z[:, column], self.which[now[column]]):
                    ridge.loglik[column], ridge.settled[column] = -1e300, False
            self.absorb(now, at, ridge, leapt)
        for walk in np.flatnonzero(np.isnan(self.answer)):
            self._give_up(walk)

    def _overflowing(self, walks: Array) -> Array:
        """Whether they have taken a parameter to the end of floating point."""
        logs = self.z[:, walks][self.tops.problem.box.logarithmic]
        return np.abs(logs).max(axis=0, initial=0) > 0.99 * _LARGEST_LOG

    def _out_of_range(self, walks: Array) -> Array:
        """Whether only floating point stopped them. A chance has all but reached its limit there, but a log has not."""
        return self._overflowing(walks) & (self.target.scale_name == "log")

    def bounds(self) -> Bounds:
        return Bounds(np.where(self._out_of_range(slice(None)), self.wall, self.answer) * self.sign, self.z)

    def _length(self, move: Array, walks: Array) -> Array:
        return np.abs(move / self.yardstick[:, walks]).max(axis=0)

    def absorb(self, walks: Array, at: Array, points: Ridge, leapt: Array) -> None:
        """Take in a point of the profile for each of these walks, and choose the next."""
        root = np.sqrt(2 * np.maximum(self.tops.loglik[self.which[walks]] - points.loglik, 0.0))
        self._aim(walks, points, root)
        usable = (root < self.goal[walks]) | points.settled
        for walk, where, height in zip(walks[~usable], at[~usable], points.loglik[~usable], strict=True):
            self._retreat(walk, where, unreachable=height == -np.inf)
        walks, at, root, leapt, points = walks[usable], at[usable], root[usable], leapt[usable], points.take(usable)
        goal, inner, wall = self.goal[walks], self.inner[walks], self.wall[walks]
        inside, rise = root < goal, -points.slope * self.sign[walks] / np.maximum(root, 1e-300)
        newton = np.where((rise > 0) & (root > 1e-4), at + (goal - root) / rise, np.inf)

        trusted = inside | ~leapt
        on, back = walks[trusted], walks[~trusted & (self.anchor[walks] > inner) & (inner > -np.inf)]
        self.anchor[on], self.anchor_z[:, on] = at[trusted], points.z[:, trusted]
        self.anchor[back], self.anchor_z[:, back] = self.inner[back], self.z[:, back]
        self.tangent[:, on], self.tangent[:, back] = points.tangent[:, trusted], 0

        arrived = np.abs(root - goal) < np.where(self.adjusted[walks], _ADJUSTED_PRECISION, _PRECISION)
        arrived &= np.isfinite(newton)
        levelled = (np.abs(root - self.inner_root[walks]) < 1e-8) & (root > 1e-3)
        self.z[:, walks[inside | arrived]] = points.z[:, inside | arrived]
        self.inner_root[walks[inside & ~arrived]] = root[inside & ~arrived]
        self.inner[walks] = inner = np.where(inside & ~arrived, at, inner)
        self.outer[walks] = outer = np.where(inside | arrived, self.outer[walks], at)
        self.outer_root[walks[~inside]] = root[~inside]
        is_open = outer == np.inf
        endless = inside & ((at >= wall) | (is_open & self._is_endless(walks, at, levelled)))
        # If even the farthest value is rejected, the bound is as infinite as the estimate.
        closed = ~inside & (inner == -np.inf) | (outer - inner < 1e-10 * self.se[walks] + 1e-14 * np.abs(at))
        self.answer[walks] = np.select([arrived, endless, closed], [np.minimum(newton, wall), wall, inner], np.nan)
        self.stride[walks] *= np.where(is_open, 2.5, 1.0)
        # Far up an exponential wall, Newton creeps back more slowly than halving.
        between = np.where((inner < newton) & (newton < outer) & (root < 10 * goal + 1), newton, (inner + outer) / 2)
        self.next[walks] = np.where(is_open, np.minimum(newton, at + self.stride[walks]), between)

    def _aim(self, walks: Array, points: Ridge, root: Array) -> None:
        """Take r* - r from these points. A point far from the goal says little of what it will be there."""
        near = self.adjusted[walks] & points.settled & (np.abs(root - self.goal[walks]) < 2)
        near &= self.aims[walks] < _MOST_AIMS
        if not len(walks := walks[near]):
            return
        shift = adjustment(self.tops, self.which[walks], points.take(near), root[near])
        goal = np.maximum(self.asked[walks] - shift, _LEAST_GOAL * self.asked[walks])
        self.goal[walks], self.aims[walks] = np.where(np.isnan(goal), self.goal[walks], goal), self.aims[walks] + 1
        # The goal may have moved past an end of the bracket.
        back, out = (walks[passed] for passed in (self.inner_root[walks] > goal, self.outer_root[walks] < goal))
        self.inner[back], self.inner_root[back], self.outer[out] = self.origin[back], 0.0, np.inf

    def _is_endless(self, walks: Array, at: Array, levelled: Array) -> Array:
        distance = (at - self.origin[walks]) / self.unit[walks]
        if self.target.scale_name == "linear":
            return (distance > 1e9) | (levelled & (distance > 50))
        return (at > _LARGEST_LOG) | (levelled & (distance > 5) & (distance < np.inf))

    def _retreat(self, walk: Array, at: float, unreachable: bool) -> None:
        """Come back to the last good point, and take a shorter step from it."""
        inner = self.inner[walk]
        if inner == -np.inf:
            self._give_up(walk)
            return
        if self.anchor[walk] != inner:
            self.anchor[walk], self.anchor_z[:, walk] = inner, self.z[:, walk]
        self.tangent[:, walk] = 0
        self.stride[walk] = (at - inner) / 4
        self.next[walk] = inner + self.stride[walk]
        if self.stride[walk] > 1e-10 * self.unit[walk] + 1e-14 * abs(inner):
            return
        # Far out, a value that cannot be reached is one that floating point cannot hold.
        if self.target.scale_name != "linear" and inner - self.origin[walk] > _FAR:
            self.answer[walk] = self.wall[walk]
        elif self._out_of_range(walk) or (unreachable and not self._overflowing(walk)):
            self.answer[walk] = inner
        else:
            self._give_up(walk)

    def _give_up(self, walk: Array) -> None:
        """With no bound found, the nearest value known to be outside it is the safe answer."""
        self.answer[walk] = min(self.outer[walk], self.wall[walk])
        inner, answer = self.target.natural(self.sign[walk] * np.array([self.inner[walk], self.answer[walk]]))
        if self.target.scale_name in ("log-log", "logit") and abs(answer - inner) < 1e-9:
            return
        if self.outer[walk] < np.inf or not (self.inner[walk] - self.origin[walk]) / self.unit[walk] > _FAR:
            warn(_LOST)

    def check_other_ridges(self) -> bool:
        """Resume each walk whose bound is inside after all when seen from another start."""
        tops, moved = self.tops, self.answer != self.origin
        far = self.leapt | (tops.has_plateau & moved)
        if not tops.has_one_ridge:
            far |= self._length(self.z - tops.lifted[:, self.which], slice(None)) > _LEAP / 2
        doubted = (far | (tops.has_other_ridges & moved)) & np.isfinite(self.answer) & (self.answer < self.wall)
        now = np.flatnonzero(doubted & (self.answer != self.checked))
        self.checked = self.answer.copy()
        # Walks of one data set are checked alike. In a fleet, the model's own start must do for a single ridge.
        far &= len(tops.loglik) == 1 or not tops.has_one_ridge
        widely = np.isin(self.which[now], self.which[now[far[now]]])
        return any([self._check(now[widely == wide], wide) for wide in np.unique(widely)])  # noqa: C419

    def _peaks_beyond(self, walks: Array) -> tuple[Array, Array]:
        """Where other peaks lie past these walks' answers, across a valley that stopped them; and whose each is."""
        if not self.tops.problem.model.starts_are_peaks:
            return np.zeros(0), walks[:0]
        starts = np.hstack([start[:, self.which[walks]] for start in self.tops.starts])
        walks = np.tile(walks, len(self.tops.starts))
        at = np.minimum(self.sign[walks] * self.target.psi(starts, self.element[walks]), self.wall[walks])
        beyond = np.isfinite(at) & (at > self.answer[walks])
        return at[beyond], walks[beyond]

    def _check(self, now: Array, widely: bool) -> bool:
        walled, (peaks, peaked) = now[np.isfinite(self.wall[now]) & (self.sign[now] > 0)], self._peaks_beyond(now)
        at, now = np.r_[self.answer[now], peaks, self.wall[walled]], np.r_[now, peaked, walled]
        starts, top = [self.z[:, now]], self.tops.lifted[:, self.which[now]]
        if widely:
            way = starts[0] - top
            starts += [top + way * np.fmin(length / self._length(way, now), 1) for length in _ON_THE_WAY]
            # Off to the side, a mixture would find itself again with its labels swapped.
            if len(top) <= _MOST_ASIDE and not self.tops.problem.model.has_spikes:
                axes = np.eye(len(top))[:, :, None] * self.yardstick[:, now]
                starts += [top + step * axis for axis in axes for step in _ASIDE]
        ridge = highest(self.tops, self.target, at * self.sign[now], self.element[now], np.hstack(starts))
        slack = np.where(self.adjusted[now], 5 * _ADJUSTED_PRECISION, 1e-5)
        missed = np.flatnonzero(ridge.loglik > self.tops.loglik[self.which[now]] - self.goal[now] ** 2 / 2 + slack)
        # Where both the bound and the wall were missed, the wall counts.
        missed = missed[::-1][np.unique(now[missed][::-1], return_index=True)[1]]
        if len(walks := now[missed]):
            self.outer[walks], self.stride[walks] = np.inf, np.minimum(self.se[walks], self.unit[walks])
            self.answer[walks] = np.nan
            self.absorb(walks, at[missed], ridge.take(missed), np.zeros(len(walks), dtype=bool))
        return bool(len(walks))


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
    with np.errstate(all="ignore"):
        walk = _Walk(maximum.columns, target, element, root, np.zeros(len(maximum.z), dtype=bool), adjusted)
        walk.run()
        for _ in range(_MOST_CHECKS * checked):
            if not walk.check_other_ridges():
                break
            walk.run()
    return walk.bounds()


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
    with np.errstate(all="ignore"):
        element = np.zeros(len(root), dtype=int)
        walk = _Walk(maximum.columns, target, element, root, held)
        walk.origin = walk.sign * target.psi(start.z, element)
        walk.inner, walk.anchor = walk.origin.copy(), walk.origin.copy()
        walk.z, walk.anchor_z = start.z.copy(), start.z.copy()
        walk.stride /= 10
        walk.next = walk.origin + walk.stride
        walk.answer = np.where(walk.origin >= walk.wall, walk.origin, np.nan)
        walk.run()
    return walk.bounds().psi
