"""Safeguarded Newton ascent, as a pure JAX function whose status is a value.

Each pass of the loop evaluates one trial point. A better point is kept and gives the next Newton
step; a worse one shortens the step. A small gradient alone proves nothing, since a likelihood that
only levels off has one too. So a maximum must also show that a full step left the curvature
unchanged, which no asymptote does.

`direction` and `shortened` take NumPy arrays too, with a batch along the last axis.
"""

import enum
import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.inference.likelihood.coordinates import SINGULAR, Box

# Twice the gain that Newton predicts, below which the point is within 3e-7 standard errors of the top.
_TOLERANCE = 1e-13
# The same where rounding stops the gain from falling further.
_ROUNDED_TOLERANCE = 1e-8
_LARGEST_LOG = 690.0
FIRST_REACH = 2.0


class Status(enum.IntEnum):
    CONVERGED = 0  # an interior maximum
    BOUNDARY = 1  # a maximum on the edge of a parameter's range
    NO_MAXIMUM = 2  # the likelihood is flat, or rises for ever, in some direction
    UNFINISHED = 3  # still climbing when the steps ran out
    STALLED = 4  # no step gains, though the gradient is not 0
    INVALID = 5  # no finite likelihood at the start: bad data, or no failures


class Direction(NamedTuple):
    step: Array
    decrement: Array  # twice the predicted gain
    covariance: Array  # the inverse information of the coordinates that are not held
    log_determinant: Array
    flattest: Array  # the least pivot of the information's correlation form
    held: Array


def invert(matrix: Array, xp: Any) -> tuple[Array, Array, Array]:
    """Gauss-Jordan with every pivot made positive, so that the result always points uphill.

    Gives the inverse, the log determinant and the smallest true pivot. It is plain arithmetic,
    which for a few parameters is far quicker under vmap than a call to LAPACK.
    """
    size, batch = matrix.shape[0], matrix.shape[2:]
    index = xp.arange(size).reshape((size,) + (1,) * len(batch))

    def sweep(k: Array, state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        swept, log_determinant, smallest = state
        pivot, own = swept[k, k], index == k
        positive = xp.maximum(xp.abs(pivot), SINGULAR / 100)
        column = xp.where(own, -1.0, swept[k])
        rest = xp.where(own[:, None] | own[None], 0.0, swept)
        return (
            rest - column[:, None] * (column / positive)[None],
            log_determinant + xp.log(positive),
            xp.minimum(smallest, pivot),
        )

    state = (matrix, xp.zeros(batch), xp.ones(batch))
    if xp is jnp and size > 4:
        state = jax.lax.fori_loop(0, size, sweep, state)
    else:
        for k in range(size):
            state = sweep(k, state)
    return -state[0], state[1], state[2]


def direction(z: Array, gradient: Array, information: Array, box: Box, held: Array = False, xp: Any = jnp) -> Direction:
    """The Newton step, holding each coordinate that presses against its wall."""
    at_upper, at_lower = z >= box.upper, z <= box.lower
    held = held | (at_upper & (gradient >= 0)) | (at_lower & (gradient <= 0))
    size = z.shape[0]
    identity = xp.eye(size).reshape((size, size) + (1,) * (z.ndim - 1))
    either = held[:, None] | held[None]
    information = xp.where(either, identity, information)
    diagonal = xp.abs((identity * information).sum(axis=0))
    spread = 1 / xp.sqrt(xp.where(diagonal > 1e-280, diagonal, 1.0))
    scaling = spread[:, None] * spread[None]
    inverse, log_determinant, smallest = invert(information * scaling, xp)
    covariance = xp.where(either, 0.0, inverse * scaling)
    gradient = xp.where(held, 0.0, gradient)
    step = (covariance * gradient[None]).sum(axis=1)
    decrement = (step * gradient).sum(axis=0)
    step = xp.where((at_upper & (step > 0)) | (at_lower & (step < 0)), 0.0, step)
    return Direction(
        step,
        decrement,
        covariance,
        log_determinant - 2 * xp.log(spread).sum(axis=0),
        smallest,
        held,
    )


def shortened(z: Array, step: Array, reach: Array, box: Box, xp: Any = jnp) -> Array:
    """The share of the step that stays within reach, and that stops just past the first wall."""
    room = xp.where(step > 0, box.upper - z, z - box.lower) * (1 + 1e-9)
    room = xp.where(box.logarithmic, xp.minimum(room, reach), room)
    length = xp.abs(step)
    too_long = length > room
    return xp.where(too_long, room / xp.where(too_long, length, 1.0), 1.0).min(axis=0, initial=1.0)


class Solution(NamedTuple):
    z: Array
    value: Array
    gradient: Array
    information: Array
    status: Array


class _State(NamedTuple):
    best: Solution
    step: Array
    full: Array  # whether the step is Newton's own, unshortened
    reach: Array
    decrement: Array
    log_determinant: Array
    idle: Array  # steps in a row that gained nothing to speak of
    refused: Array  # trials in a row that were worse
    steps: Array


@functools.partial(jax.jit, static_argnames="has_floor")
def _judged(state: _State, z: Array, derivatives: tuple[Array, Array, Array], box: Box, has_floor: bool) -> _State:
    """The state after a trial at z. It knows no model, so that all of one size share its trace."""
    best, (value, gradient, information) = state.best, derivatives
    finite = jnp.isfinite(value + gradient.sum() + information.sum())
    better = finite & (value >= best.value - 1e-11 * (1 + jnp.abs(best.value)))

    new = direction(z, gradient, information, box)
    better |= (
        finite & (value > best.value - box.slack[0]) & (new.decrement < state.decrement / 2) & (state.decrement < 1)
    )
    # Just off a curved ridge to infinity, the slope back to it fakes a curvature of about the root of the
    # decrement. A curvature that is not far above that must repeat to many digits.
    slack = jnp.where(new.decrement < 1e-3 * new.flattest**2, 0.02, 1e-14 / new.flattest + 1e-7)
    repeated = jnp.abs(new.log_determinant - state.log_determinant) < slack
    short = (box.logarithmic * jnp.abs(new.step) < 1e-3).all()
    steady = state.full & (new.flattest > box.singular[0]) & repeated & short
    rounded = (new.decrement < _ROUNDED_TOLERANCE) & (new.decrement > state.decrement / 4)
    arrived = (steady & ((new.decrement < _TOLERANCE) | rounded)) | new.held.all()
    idle = jnp.where((new.decrement < 1e-11) & (new.decrement < 1.5 * state.decrement + 1e-20), state.idle + 1, 0)
    escaped = (idle > 4) | (box.logarithmic & (jnp.abs(z) > _LARGEST_LOG)).any()
    status = jnp.where(
        arrived,
        jnp.where(new.held.any(), Status.BOUNDARY.value, Status.CONVERGED.value),
        jnp.where(escaped, Status.NO_MAXIMUM.value, Status.UNFINISHED.value),
    )
    reach = jnp.where(state.full | (state.refused > 0) | (state.steps == 0), state.reach, 2 * state.reach)
    share = shortened(z, new.step, reach, box)
    step = share * new.step
    if has_floor:
        # Where only a dying linear term is left, the log would take for ever to reach a closed edge.
        sinking = jnp.isfinite(box.lower) & (new.step < -0.8) & (gradient < 0) & (gradient > -1e-5)
        step = jnp.where(sinking, box.lower - z - 1, step)
    kept = _State(
        Solution(z, value, gradient, information, status),
        step, share == 1, reach, new.decrement, new.log_determinant, idle, 0, state.steps + 1,
    )  # fmt: skip

    status = jnp.where(
        state.steps == 0,
        Status.INVALID.value,
        jnp.where(state.refused > 40, Status.STALLED.value, Status.UNFINISHED.value),
    )
    refused = state._replace(
        best=best._replace(status=status),
        step=0.3 * state.step,
        full=False,
        reach=jnp.maximum(state.reach / 2, 0.5),
        refused=state.refused + 1,
        steps=state.steps + 1,
    )
    return jax.tree.map(lambda a, b: jnp.where(better, a, b), kept, refused)


def _exactly_typed(value: Array) -> Array:
    return jnp.asarray(value, dtype=jnp.result_type(value))


def on_host(goes_on: Callable[[_State], Array], advance: Callable[[_State], _State], state: _State) -> _State:
    """The `loop` for derivatives that cannot be traced."""
    while goes_on(state):
        state = advance(state)
    return state


def newton(
    derivatives: Callable[[Array], tuple[Array, Array, Array]],
    start: Array,
    box: Box,
    max_steps: Array,
    loop: Callable[..., Any] = jax.lax.while_loop,
) -> Solution:
    """Climb from `start`. `derivatives(z)` gives the value, the gradient and the negative Hessian."""

    def advance(state: _State) -> _State:
        z = jnp.clip(state.best.z + state.step, box.lower, box.upper)
        return _judged(state, z, derivatives(z), box, has_floor=bool(np.isfinite(box.lower).any()))

    zeros = jnp.zeros_like(start)
    first = Solution(start, -jnp.inf, zeros, jnp.zeros(2 * start.shape), Status.UNFINISHED.value)
    state = _State(first, zeros, False, FIRST_REACH, jnp.inf, jnp.inf, 0, 0, 0)
    # JAX traces a loop again until its state's types and batching settle. These are settled from the first.
    of_this_set = jnp.isnan(start).any()
    state = jax.tree.map(lambda part: jnp.where(of_this_set, *[_exactly_typed(part)] * 2), state)
    state = loop(lambda s: (s.best.status == Status.UNFINISHED.value) & (s.steps < max_steps), advance, state)
    # The step from a maximum costs nothing more, and doubles its digits.
    last = jnp.where(state.best.status <= Status.BOUNDARY.value, state.step, 0.0)
    return state.best._replace(z=jnp.clip(state.best.z + last, box.lower, box.upper))
