"""Searches that go side by side, each in a column: along the last axis of every array of a state.

They are written once. With NumPy arrays, a step works on the columns that still need it. Within a kernel, it works
on all of them, and those that are done keep their state.
"""

import math
from collections.abc import Callable
from typing import TypeVar

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array, PyTree, namespace

State = TypeVar("State")


def taken(state: State, columns: Array) -> State:
    index = np.flatnonzero(columns) if columns.dtype == bool else columns
    return jax.tree.map(lambda part: part.take(index, axis=-1), state)


def put(state: State, columns: Array, some: State) -> None:
    for whole, part in zip(jax.tree.leaves(state), jax.tree.leaves(some), strict=True):
        whole[..., columns] = part


def chosen(where: Array, new: State, old: State) -> State:
    xp = namespace(where)
    if xp is np and where.all():
        return new
    return jax.tree.map(lambda one, other: one if one is other else xp.where(where, one, other), new, old)


def until_done(
    advance: Callable[[State], State], state: State, goes_on: Callable[[State], Array], most: int | Array
) -> State:
    """The state after each column has taken the steps that it needs, but no more than `most`."""
    if namespace(going := goes_on(state)) is jnp:
        return jax.lax.while_loop(
            lambda both: goes_on(both[0]).any() & (both[1] < most),
            lambda both: (chosen(goes_on(both[0]), advance(both[0]), both[0]), both[1] + 1),
            (state, 0),
        )[0]
    whole, now = None, np.arange(len(going))
    for _ in range(most):
        if not going.any():
            break
        if not going.all():
            if whole is None:
                whole = jax.tree.map(np.array, state)
            else:
                put(whole, now[~going], taken(state, ~going))
            now, state = now[going], taken(state, going)
        going = goes_on(state := advance(state))
    if whole is None:
        return state
    put(whole, now, state)
    return whole


def where_needed(needed: Array, costly: Callable[..., Array], *columns: PyTree) -> Array:
    """`costly(*columns)`, which gives a number a column. Where it is not needed, that may be NaN."""
    if namespace(needed) is jnp:
        return jax.lax.cond(needed.any(), lambda: costly(*columns), lambda: jnp.full(len(needed), jnp.nan))
    result = np.full(len(needed), np.nan)
    if needed.any():
        result[needed] = costly(*taken(columns, needed))
    return result


def packed(state: PyTree) -> Array:
    """One array, in which a row is a column of the state. Each further array in or out of a kernel has its cost."""
    leaves = jax.tree.leaves(state)
    xp = jnp if any(namespace(leaf) is jnp for leaf in leaves) else np
    return xp.concatenate([leaf.reshape(-1, leaves[0].shape[-1]) for leaf in leaves], dtype=float).T


def unpacked(rows: Array, like: State) -> State:
    """Undo `packed`. `like` is a state with any number of columns."""
    (leaves, structure), columns, parts, first = jax.tree.flatten(like), rows.T, [], 0
    for leaf in leaves:
        last = first + math.prod(leaf.shape[:-1])
        parts.append(columns[first:last].reshape(*leaf.shape[:-1], len(rows)).astype(leaf.dtype))
        first = last
    return jax.tree.unflatten(structure, parts)
