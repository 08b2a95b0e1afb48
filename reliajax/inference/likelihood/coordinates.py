"""The coordinates in which the solver works, one set for each kind of support.

A one-sided support gets the log of the distance to its edge, which makes steps free of the unit.
An interval gets the same from its lower edge and a wall at the upper one, so that a maximum on
that edge is reached exactly, not approached for ever.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpyro.distributions import biject_to, constraints

from reliajax.arrays import Array

Kind = Literal["real", "above", "below", "interval", "other"]

# A closed lower edge is a wall this far down the log scale.
FLOOR = -200.0
SINGULAR = 1e-12


class Box(NamedTuple):
    """The walls of each coordinate, and which coordinates are logarithms."""

    lower: Array
    upper: Array
    logarithmic: Array
    # The height that a step may lose if it flattens the slope, where height and slope do not quite agree.
    slack: Array = np.zeros(1)
    # A pivot of the information's correlation form below this is no curvature at all.
    singular: Array = np.array([SINGULAR])


def elementwise(support: constraints.Constraint) -> constraints.Constraint:
    while isinstance(support, constraints.independent):
        support = support.base_constraint
    return support


def _kind(support: Any) -> Kind:
    if support is constraints.real or isinstance(support, type(constraints.real)):
        return "real"
    if isinstance(support, constraints.interval):
        # Truncated distributions state a one-sided support as an interval that ends at infinity.
        low, high = _constant(support.lower_bound), _constant(support.upper_bound)
        if high == math.inf:
            return "real" if low == -math.inf else "above"
        return "below" if low == -math.inf else "interval"
    if isinstance(support, constraints.greater_than):
        return "above"
    return "below" if isinstance(support, constraints.less_than) else "other"


def _constant(bound: Array) -> float | None:
    """The bound, if it is one number that depends on neither the data nor another parameter."""
    if isinstance(bound, jax.core.Tracer) or np.ptp(np.asarray(bound, dtype=float)[None]) > 0:
        return None
    return float(np.ravel(bound)[0])


def labels_of(name: str, shape: tuple[int, ...]) -> list[str]:
    """A name for each element, such as `beta[2]`."""
    return [f"{name}[{','.join(map(str, index))}]" for index in np.ndindex(shape)] if shape else [name]


@dataclass(frozen=True)
class Site:
    """One parameter of a model: a number or an array."""

    name: str
    shape: tuple[int, ...]
    free_shape: tuple[int, ...]  # of its coordinates; a simplex has one fewer
    kind: Kind
    low: float | None  # None where the edge is not one constant
    high: float | None
    closed_below: bool
    closed_above: bool
    rule: Any = field(default=None, compare=False)  # a support such as the simplex, which edges cannot state
    is_spread: bool = False  # of random effects
    is_sheared: bool = False  # whether other coordinates move it too, as a far covariate's slope moves the intercept

    @classmethod
    def of(cls, name: str, support: Any, shape: tuple[int, ...]) -> "Site":
        base = elementwise(support)
        with np.errstate(invalid="ignore"):
            kind = _kind(base)
            low = _constant(getattr(base, "lower_bound", -math.inf))
            high = _constant(getattr(base, "upper_bound", math.inf))
        free_shape = tuple(biject_to(support).inverse_shape(shape)) if kind == "other" else shape
        closed = kind == "interval" and not isinstance(base, constraints.open_interval)
        closed_below = closed or isinstance(base, constraints.greater_than_eq)
        rule = support if kind == "other" and not jax.tree.leaves(support) else None
        return cls(name, shape, free_shape, kind, low, high, closed_below, closed, rule)

    def as_spread(self) -> "Site":
        """One that may be 0. Its coordinate is the log of its square, in which the likelihood there is linear."""
        return replace(self, closed_below=True, is_spread=True)

    @property
    def size(self) -> int:
        return math.prod(self.free_shape)

    @property
    def has_fixed_range(self) -> bool:
        """Whether its values follow from the coordinates without running the model."""
        return self.kind != "other" and self.low is not None and self.high is not None

    @property
    def is_plain(self) -> bool:
        """Whether each value follows from its own coordinate alone."""
        return self.has_fixed_range and not self.is_sheared

    @property
    def labels(self) -> list[str]:
        return labels_of(self.name, self.shape)

    @property
    def neutral(self) -> float:
        return math.log(0.5) if self.kind == "interval" else 0.0

    def _edges(self, support: Any) -> tuple[Array, Array]:
        base = elementwise(support)
        return (
            base.lower_bound if self.low is None else self.low,
            base.upper_bound if self.high is None else self.high,
        )

    def value(self, z: Array, support: Any = None, xp: Any = jnp) -> Array:
        """The parameter at these coordinates. A plain site needs no support."""
        if self.kind == "real":
            return z
        if self.kind == "other":
            return biject_to(support)(z)
        low, high = self._edges(support)
        if self.kind == "below":
            return high - xp.exp(-z)
        z = z / 2 if self.is_spread else z
        distance = xp.exp(z) if self.kind == "above" else (high - low) * xp.exp(z)
        return distance if self.low == 0 else low + distance

    def coordinates(self, value: Array, support: Any = None, xp: Any = jnp) -> Array:
        if self.kind == "real":
            return value
        if self.kind == "other":
            return biject_to(support).inv(value)
        low, high = self._edges(support)
        if self.kind == "below":
            return -xp.log(high - value)
        z = xp.log(value - low if self.kind == "above" else (value - low) / (high - low))
        return 2 * z if self.is_spread else z

    def admits(self, value: Array) -> bool:
        """Whether a value lies in the support, as far as that is known without the data."""
        if self.rule is not None:
            return bool(np.all(self.rule(value)))
        low = -math.inf if self.low is None else self.low
        high = math.inf if self.high is None else self.high
        above = value >= low if self.closed_below else value > low
        return bool(np.all(above & (value <= high if self.closed_above else value < high)))
