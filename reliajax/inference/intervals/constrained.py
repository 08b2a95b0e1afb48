"""The highest log-likelihood at which a target has a given value, for a batch of points.

Newton's method on the surface where the gap is 0: one coordinate, the pivot, is solved from the
others after every step. For a few points it runs in NumPy around compiled derivatives, so a new target compiles
only itself and never the likelihood again. The batch is the last axis of every array.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reliajax.arrays import Array, namespace
from reliajax.inference.likelihood.coordinates import Box
from reliajax.inference.solver.columns import chosen, taken, until_done
from reliajax.inference.solver.newton import FIRST_REACH, direction, shortened
from .targets import Gap, Target

Evaluate = Callable[[Array, Array], tuple[Array, Array, Array]]

_MAX_STEPS = 150
_MAX_PIVOT_STEPS = 40
_MOST_REFUSED = 30


class Ridge(NamedTuple):
    """Points of a profile likelihood."""

    z: Array
    loglik: Array  # -inf where no point with that value was found
    slope: Array  # of the profile, in psi
    tangent: Array  # how z moves with psi
    settled: Array  # whether the climb ended; if not, the true profile may be higher
    normal: Array  # to the surface, over the root of the information's determinant within it; NaN at a wall

    def take(self, columns: Array) -> "Ridge":
        return taken(self, columns)


def _pick(values: Array, is_pivot: Array) -> Array:
    return namespace(is_pivot).where(is_pivot, values, 0.0).sum(axis=0)


def _diagonal(matrices: Array) -> Array:
    return matrices[(np.arange(len(matrices)),) * 2]


def _choose_pivot(z: Array, gap: Gap, spread: Array, box: Box, held: Array) -> Array:
    """Mark the coordinate with the most pull on the gap, over the distance for which that pull stays steady."""
    xp = namespace(z)
    room = xp.minimum(spread, xp.minimum(box.upper - z, z - box.lower) + 1e-9 * spread)
    steady = 0.03 * xp.abs(gap.gradient / _diagonal(gap.hessian))
    pull = xp.abs(gap.gradient) * xp.fmin(room, steady)
    return np.arange(len(z))[:, None] == xp.argmax(xp.where(held | xp.isnan(pull), -1.0, pull), axis=0)


class _Closing(NamedTuple):
    z: Array
    gap: Gap
    psi: Array
    element: Array
    is_pivot: Array
    enough: Array  # a move of the pivot that is too small to matter
    move: Array
    reach: Array
    hopeless: Array


def _close_gap(
    target: Target, z: Array, psi: Array, element: Array, is_pivot: Array, spread: Array, box: Box, tolerance: float
) -> tuple[Array, Gap, Array]:
    """Move the pivots of z until the gap is 0. Gives that point, the gap there, and where it worked."""
    xp = namespace(z)

    def newton_move(gap: Gap, is_pivot: Array) -> Array:
        return xp.where(gap.value == 0, 0.0, -gap.value / _pick(gap.gradient, is_pivot))

    def advance(now: _Closing) -> _Closing:
        moved = xp.clip(now.z + xp.clip(now.move, -now.reach, now.reach), box.lower, box.upper)
        trial, length = xp.where(now.is_pivot, moved, now.z), xp.abs(_pick(moved - now.z, now.is_pivot))
        new = target.gap(trial, now.psi, now.element)
        nearer = xp.abs(new.value) < xp.abs(now.gap.value)
        z, gap = chosen(nearer, (trial, new), (now.z, now.gap))
        overflows = (now.is_pivot & box.logarithmic & (xp.abs(trial) > 700)).any(axis=0)
        return now._replace(
            z=z,
            gap=gap,
            move=newton_move(gap, now.is_pivot),
            reach=xp.where(nearer, 2 * now.reach, length / 4),
            hopeless=~(length > now.enough / 4) | overflows,
        )

    gap = target.gap(z, psi, element)
    reach = _pick(np.where(box.logarithmic, FIRST_REACH, np.inf), is_pivot)
    enough = tolerance * xp.minimum(_pick(spread, is_pivot), reach) + 1e-14 * xp.abs(_pick(z, is_pivot))
    first = _Closing(z, gap, psi, element, is_pivot, enough, newton_move(gap, is_pivot), reach, ~xp.isfinite(gap.value))
    last = until_done(advance, first, lambda now: ~(xp.abs(now.move) <= now.enough) & ~now.hopeless, _MAX_PIVOT_STEPS)
    return last.z, last.gap, xp.abs(last.move) <= last.enough


class _Climb(NamedTuple):
    ridge: Ridge  # the best point so far
    psi: Array
    element: Array
    which: Array
    held: Array
    spread: Array
    is_pivot: Array
    step: Array
    reach: Array
    ahead: Array  # the gain that Newton predicts
    refused: Array  # trials in a row that were worse
    goes_on: Array


def _tried(evaluate: Evaluate, box: Box, target: Target, tolerance: float, now: _Climb) -> _Climb:
    """The climbs after one more trial."""
    best, xp = now.ridge, namespace(now.psi)
    # In a kernel, a climb that has ended must not keep the others waiting while it closes a gap.
    trial, psi = xp.clip(best.z + now.step, box.lower, box.upper), xp.where(now.goes_on, now.psi, np.nan)
    trial, gap, closed = _close_gap(target, trial, psi, now.element, now.is_pivot, now.spread, box, tolerance**0.5 / 10)
    value, gradient, information = evaluate(trial, now.which)

    spread = 1 / xp.sqrt(xp.abs(_diagonal(information)))
    spread = xp.where(box.logarithmic, xp.minimum(spread, 10), spread)
    spread = xp.where(xp.isfinite(spread), spread, now.spread)
    is_pivot = _choose_pivot(trial, gap, spread, box, now.held)
    pull = _pick(gap.gradient, is_pivot)
    multiplier, lean = _pick(gradient, is_pivot) / pull, gap.gradient / pull
    # What is left of the gap is allowed for, but far from the ridge a straight line would promise too much.
    value = value + xp.minimum(-multiplier * gap.value, 1.0)

    # The gradient and information along the surface, with the pivot following the others.
    bent = information + multiplier * gap.hessian
    across = (bent * is_pivot[None]).sum(axis=1)
    across_surface = across - lean * _pick(across, is_pivot)
    reduced = bent - across[:, None] * lean[None] - lean[:, None] * across_surface[None]
    new = direction(trial, gradient - multiplier * gap.gradient, reduced, box, now.held | is_pivot, xp)
    move = new.step - is_pivot * (lean * new.step).sum(axis=0)
    follow = (new.covariance * across_surface[None]).sum(axis=1)
    drift = (is_pivot * (1 + (lean * follow).sum(axis=0)) - follow) * -gap.drift / pull
    normal = xp.where(new.held.sum(axis=0) == 1, lean * xp.exp(-new.log_determinant / 2), np.nan)

    floor = best.loglik - 1e-11 * (1 + xp.abs(best.loglik))
    floor -= box.slack[0] * ((new.decrement < now.ahead) & (now.ahead < 0.5))
    better = closed & xp.isfinite(value + new.decrement) & (value >= floor)
    reach = xp.where(now.refused == 0, 1.5 * now.reach, now.reach)
    done = new.decrement < tolerance + 1e-13 * xp.abs(value)
    kept = now._replace(
        ridge=Ridge(trial, value, -multiplier * gap.drift, drift, done, normal),
        spread=spread,
        is_pivot=is_pivot,
        step=move * shortened(trial, move, reach, box, xp),
        reach=reach,
        ahead=new.decrement / 2,
        refused=0 * now.refused,
        goes_on=~done,
    )
    # Rounding can hide the last of the gain.
    is_hidden = (now.refused >= 3) & (now.ahead < 1e-6) & xp.isfinite(best.loglik)
    lost = now._replace(
        ridge=best._replace(settled=is_hidden),
        step=0.3 * now.step,
        reach=xp.maximum(now.reach / 2, 0.5),
        refused=now.refused + 1,
        goes_on=~is_hidden & xp.isfinite(best.loglik) & (now.refused + 1 < _MOST_REFUSED),
    )
    return chosen(better, kept, lost)


def constrained(
    evaluate: Evaluate,
    box: Box,
    target: Target,
    start: Array,
    psi: Array,
    element: Array,
    spread: Array,
    *,
    held: Array = False,
    which: Array = None,
    tolerance: float = 1e-10,
) -> Ridge:
    """Climb from each column of `start`, among the points whose target is psi.

    `spread` is a rough standard error of each coordinate, `held` marks coordinates that must not
    move, and `which` is passed on to `evaluate` to say whose likelihood each column climbs.
    """
    xp, total, box = namespace(start), start.shape[1], Box(*(side[:, None] for side in box))
    z, zeros = xp.clip(start, box.lower, box.upper), xp.zeros(total)
    held, spread = xp.broadcast_to(held, z.shape), xp.broadcast_to(spread, z.shape)
    nowhere = Ridge(z, zeros - np.inf, zeros, xp.zeros_like(z), zeros > 0, xp.full_like(z, np.nan))
    with np.errstate(all="ignore"):
        is_pivot = _choose_pivot(z, target.gap(z, psi, element), spread, box, held)
        first = _Climb(
            nowhere, psi, element, np.arange(total) if which is None else which, held, spread, is_pivot,
            step=xp.zeros_like(z), reach=zeros + FIRST_REACH, ahead=zeros, refused=zeros, goes_on=~xp.isnan(psi),
        )  # fmt: skip
        last = until_done(
            lambda now: _tried(evaluate, box, target, tolerance, now), first, lambda now: now.goes_on, _MAX_STEPS
        )
    ridge = last.ridge
    return ridge._replace(
        z=xp.array(ridge.z),
        loglik=ridge.loglik + xp.where(ridge.settled, last.ahead, 0.0),
        tangent=xp.where(xp.isfinite(ridge.tangent), ridge.tangent, 0.0),
    )
