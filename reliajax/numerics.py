"""Root finders and quadrature rules. JAX and SciPy are imported only by those that need them."""

import functools
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from reliajax.arrays import Array

Test = Callable[[Array], Array]
Point = tuple[Array, Array]  # a place, and what was found there


class Bracket(NamedTuple):
    """A test holds at `short` and fails at `past`, whichever is the greater."""

    short: Array
    past: Array

    @property
    def middle(self) -> Array:
        return (self.short + self.past) / 2


def bisect_points(probe: Callable[[Array], Point], short: Point, past: Point, halvings: int) -> tuple[Point, Point]:
    """`bisect` with a `probe` that also gives a figure. Each end keeps its own, so that none is traced twice."""
    import jax
    import jax.numpy as jnp

    def halve(_: Array, ends: tuple[Point, Point]) -> tuple[Point, Point]:
        middle = (ends[0][0] + ends[1][0]) / 2
        is_short, found = probe(middle)
        point = middle, found
        return jax.tree.map(functools.partial(jnp.where, is_short), (point, ends[1]), (ends[0], point))

    return jax.lax.fori_loop(0, halvings, halve, (short, past))


def bisect(is_short: Test, short: Array, past: Array, halvings: int) -> Bracket:
    """In a trace, close in on where each element of a test changes. The ends have its shape, and no derivatives."""
    ends = bisect_points(lambda place: (is_short(place), None), (short, None), (past, None), halvings)
    return Bracket(ends[0][0], ends[1][0])


def bisect_on_host(is_short: Test, short: Array, past: Array, halvings: int) -> Bracket:
    ends = Bracket(short, past)
    for _ in range(halvings):
        holds = is_short(middle := ends.middle)
        ends = Bracket(np.where(holds, middle, ends.short), np.where(holds, ends.past, middle))
    return ends


def least_whole(is_enough: Test, few: Array, enough: Array) -> Array:
    """On the host, the least whole number above `few` that passes a test, or else `enough`, as a float."""
    while True:
        middle = np.ceil((few + enough) / 2)
        is_open = (few < middle) & (middle < enough)
        if not is_open.any():
            return enough
        holds = np.asarray(is_enough(middle))
        few, enough = np.where(is_open & ~holds, middle, few), np.where(is_open & holds, middle, enough)


@functools.cache
def gauss_legendre(size: int) -> tuple[Array, Array]:
    """Nodes and weights on the range from 0 to 1."""
    nodes, weights = legendre.leggauss(size)
    return (nodes + 1) / 2, weights / 2


def gauss_between(low: Array, high: Array, size: int) -> tuple[Array, Array]:
    """The same on each of some ranges, along a new first axis. The ends may be traced."""
    width = high - low
    nodes, weights = (part.reshape(-1, *[1] * np.ndim(width)) for part in gauss_legendre(size))
    return low + width * nodes, width * weights


def gauss_lobatto(size: int) -> tuple[Array, Array]:
    """Nodes and weights on the range from 0 to 1, with a node at each end."""
    last = legendre.Legendre.basis(size - 1)
    nodes = np.r_[-1, np.sort(last.deriv().roots().real), 1]
    return (nodes + 1) / 2, 1 / (size * (size - 1) * last(nodes) ** 2)


@functools.cache
def gauss_hermite(size: int, width: int) -> tuple[Array, Array]:
    """Points, one a row, and the logs of their weights for an integral over the whole space."""
    from scipy.special import roots_hermitenorm

    line, weight = roots_hermitenorm(size)
    index = np.array(list(itertools.product(range(size), repeat=width)))
    points, log_weight = line[index], np.log(weight)[index].sum(axis=1)
    kept = (log_weight > -30) | (width == 1)
    return points[kept], (log_weight + (points**2).sum(axis=1) / 2)[kept]
