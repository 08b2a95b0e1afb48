"""Derivatives for a function that lacks some, such as one that calls `odeint` or the incomplete gamma function.

Its slope comes from whichever mode of differentiation it has, or else from differences of its values. Its
curvature comes from differences of its slope.
"""

import functools
from collections.abc import Callable

import jax
import jax.numpy as jnp
from jax.custom_derivatives import SymbolicZero

from reliajax.arrays import Array, PyTree
from reliajax.inference.compiled import primitives_in

Function = Callable[[Array], Array]

# A step bends a log-likelihood by this much, and so is a thousandth of a standard error.
_BEND = 1e-6
_LONGEST = 1e-2


def _can_trace(function: Callable[[Array], PyTree], z: Array) -> bool:
    try:
        # This primitive stands for a forward derivative that is lacking, and raises only when it is run.
        return "custom_lin" not in primitives_in(jax.make_jaxpr(function)(z))
    except (NotImplementedError, TypeError, ValueError):
        return False


def has_curvature(function: Function, z: Array) -> bool:
    """Whether JAX can differentiate it twice, as the solver does."""
    return _can_trace(jax.jacfwd(jax.grad(function)), z)


def _around(function: Function, z: Array, steps: Array) -> tuple[Array, Array, Array]:
    """Its value at z; and a step up and down each coordinate, along a last axis."""
    values = jax.vmap(function, out_axes=-1)(z + jnp.vstack([0 * z, jnp.diag(steps), -jnp.diag(steps)]))
    return values[..., :1], values[..., 1 : 1 + len(z)], values[..., 1 + len(z) :]


def _steps(function: Function, z: Array) -> Array:
    """Sized by the function itself, as nothing is known of the coordinates' units."""

    def adjusted(_: Array, steps: Array) -> Array:
        centre, up, down = _around(function, z, steps)
        bend = jnp.abs(up - 2 * centre + down).reshape(-1, len(z)).max(axis=0)
        factor = jnp.clip(jnp.sqrt((_BEND + 1e-10 * jnp.abs(centre).max()) / bend), 1e-4, 100)
        return jnp.minimum(steps * jnp.where(jnp.isnan(factor), 0.1, factor), _LONGEST * (1 + jnp.abs(z)))

    return jax.lax.fori_loop(0, 3, adjusted, 1e-5 * (1 + jnp.abs(z)))


def _differences(function: Function, z: Array, steps: Array) -> Array:
    """Central, or from the one side that has values, as at the edge of a range."""
    centre, up, down = _around(function, z, steps)
    one_sided = jnp.where(jnp.isfinite(up), up - centre, centre - down)
    return jnp.where(jnp.isfinite(up - down), (up - down) / 2, one_sided) / steps


def _with_slope(function: Function, z: Array, steps: Array = None) -> tuple[Array, Array]:
    for mode in (jax.jacrev, jax.jacfwd):
        if _can_trace(derive := mode(lambda z: (function(z),) * 2, has_aux=True), z):
            return derive(z)[::-1]
    return function(z), _differences(function, z, _steps(function, z) if steps is None else steps)


def differenced(function: Function, z: Array) -> Array:
    """`function(z)` of a vector z, in a form that has two derivatives in z, in both modes."""
    if not len(z):
        return function(z)
    # What it closes over becomes an argument, as a rule for a derivative may be traced long after.
    traced = jax.make_jaxpr(function)(z)
    jaxpr = traced.jaxpr

    def given(held: list[Array]) -> Function:
        return lambda z: jax.core.eval_jaxpr(jaxpr, held, z)[0]

    def move_of(tangents: tuple[Array, list[Array]]) -> Array:
        if not all(isinstance(each, SymbolicZero) for each in tangents[1]):
            raise TypeError("This model lacks second derivatives, so its fit has no derivative in the data.")
        return tangents[0]

    value = jax.custom_jvp(lambda z, held: given(held)(z))
    with_slope = jax.custom_jvp(lambda z, held: _with_slope(given(held), z))

    @functools.partial(value.defjvp, symbolic_zeros=True)
    def first(primals: tuple[Array, list[Array]], tangents: tuple[Array, list[Array]]) -> tuple[Array, Array]:
        height, slope = with_slope(*primals)
        return height, slope @ move_of(tangents)

    @functools.partial(with_slope.defjvp, symbolic_zeros=True)
    def second(primals: tuple[Array, list[Array]], tangents: tuple[Array, list[Array]]) -> tuple[PyTree, PyTree]:
        z, at, move = primals[0], given(primals[1]), move_of(tangents)
        (height, slope), steps = with_slope(*primals), _steps(at, z)
        bend = _differences(lambda z: _with_slope(at, z, steps)[1], z, steps)
        return (height, slope), (slope @ move, (bend + jnp.swapaxes(bend, -1, -2)) / 2 @ move)

    return value(z, list(traced.consts))
