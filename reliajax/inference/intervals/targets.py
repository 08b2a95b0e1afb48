"""A quantity to put bounds on, written as a constraint on the coordinates.

Each has a working scale psi, on which it may take any real value, and a gap that is 0 where the
quantity equals psi and rises with the quantity. A gap serves where a formula does not: the B-life
of a population that may never get that far still has one.
"""

import functools
import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array, PyTree
from reliajax.inference.compiled import Fingerprinted, compiled, snapshot
from reliajax.inference.likelihood.coordinates import Site
from reliajax.inference.likelihood.differences import differenced
from reliajax.inference.likelihood.problem import Inputs, Problem, derivatives_of, joined
from reliajax.inference.likelihood.surface import in_blocks, unpack
from reliajax.inference.solver.maxima import Maxima
from reliajax.inference.solver.maximum import Maximum

_MOST_FORWARD = 32
# Points in one call, if they are few and if they are many. A costly quantity cannot afford much padding.
_BLOCKS = {False: (8, 1024), True: (2, 64)}


class Gap(NamedTuple):
    value: Array
    gradient: Array
    hessian: Array
    drift: Array  # its derivative in psi


class Traceable(NamedTuple):
    """A target as a kernel takes it."""

    gap_at: Callable[[Problem, Inputs, Array], Array]  # of the coordinates, the arguments and psi
    arguments: Array  # a column for each element
    inputs: Inputs | None  # None for each data set's own


class Target:
    """Several values of one kind of quantity. `element` says which of them each point is about."""

    centre: Array  # the estimates, as psi
    owner: Array  # the data set of each, among the maxima
    scale_name: str
    floor = -math.inf  # walls of psi that the parameter can reach
    ceiling = math.inf
    pivotal = True  # whether its likelihood root has nearly one law, whatever its true value
    costly = False  # whether it is too slow to take through thousands of simulated data sets unasked
    name: Hashable = None  # if it has one, targets of one problem that share it are the same quantity
    unresolved: Array = False  # the elements that do change, but have no usable slope at the estimate

    def gap(self, z: Array, psi: Array, element: Array) -> Gap:
        raise NotImplementedError

    def psi(self, z: Array, element: Array) -> Array:
        raise NotImplementedError

    def natural(self, psi: Array) -> Array:
        raise NotImplementedError

    def traceable(self) -> Traceable:
        raise NotImplementedError

    def among(self, tops: Maxima) -> "Target":
        """If it has a `name`: the same for each of these maxima."""
        raise NotImplementedError

    def shifted(self, distance: Array) -> Array:
        """The centre moved as Wald's method moves it."""
        return self.centre + distance


@dataclass(frozen=True)
class _OfCoordinate:
    index: int

    def __call__(self, problem: Problem, inputs: Inputs, point: Array) -> Array:
        size = problem.size
        return joined((point[self.index] - point[-1], np.eye(size)[self.index], np.zeros(size * size), -1.0))


class Coordinate(Target):
    """A parameter that is a function of one coordinate."""

    def __init__(self, maximum: Maximum | Maxima, site: Site, index: int) -> None:
        self.site, self.index, self.name = site, index, (index,)
        self.centre = maximum.columns.z[index]
        self.owner = np.arange(len(self.centre))
        self.floor, self.ceiling = maximum.problem.box.lower[index], maximum.problem.box.upper[index]
        self.scale_name = {"real": "linear", "interval": "logit"}.get(site.kind, "log")

    def gap(self, z: Array, psi: Array, element: Array) -> Gap:
        gradient = np.zeros_like(z)
        gradient[self.index] = 1
        return Gap(z[self.index] - psi, gradient, np.zeros((len(z), *z.shape)), -np.ones_like(psi))

    def psi(self, z: Array, element: Array) -> Array:
        return z[self.index]

    def traceable(self) -> Traceable:
        return Traceable(_OfCoordinate(self.index), self.centre[None], None)

    def among(self, tops: Maxima) -> Target:
        return Coordinate(tops, self.site, self.index)

    def natural(self, psi: Array) -> Array:
        return self.site.value(np.where(psi <= self.floor, -np.inf, np.minimum(psi, self.ceiling)), xp=np)

    def shifted(self, distance: Array) -> Array:
        if self.site.kind != "interval":
            return self.centre + distance
        rest = -np.expm1(self.centre)
        odds = np.where(np.isinf(distance), distance, self.centre - np.log(rest) + distance / rest)
        return -np.logaddexp(0, -odds)


@dataclass(frozen=True)
class Quantity:
    """What a question is about: a function of the parameters. It is hashable, so that its kernels are compiled once."""

    scale_name = "log"
    pivotal = False
    costly = False
    paired = False  # whether each argument is two numbers, along a last axis
    forward = False  # whether to differentiate it in forward mode
    draws_at_once = 1024

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        raise NotImplementedError

    def rows(self, problem: Problem, data: PyTree) -> PyTree:
        """As much of the data as it reads. The less that is, the more data sets share its compiled code."""
        return data

    def suited(self, problem: Problem, inputs: Inputs) -> "Quantity":
        """The same quantity, on the scale that suits this model."""
        return self

    def jumps(self, problem: Problem, inputs: Inputs) -> bool:
        """Whether it leaps to infinity in this model, where no profile can follow. Only a subject's fit bounds it."""
        return False

    def gap(self, problem: Problem, z: Array, inputs: Inputs, argument: Array, psi: Array) -> Array:
        return self.psi(problem, z, inputs, argument) - psi

    def natural(self, psi: Array) -> Array:
        return np.exp(psi)


def _parted(quantity: Quantity, point: Array) -> tuple[Array, Array]:
    """The coordinates and the argument. Psi follows them."""
    return (point[:-3], point[-3:-1]) if quantity.paired else (point[:-2], point[-2])


def _psi_at(quantity: Quantity, problem: Problem, inputs: Inputs, point: Array) -> Array:
    z, argument = _parted(quantity, point)
    return quantity.psi(problem, z, inputs, argument)[None]


def _gap_at(quantity: Quantity, problem: Problem, inputs: Inputs, point: Array) -> Array:
    z, argument = _parted(quantity, point)

    def gradient(z: Array) -> tuple[Array, Any]:
        given = (problem, z, inputs, argument, point[-1])
        if quantity.forward and problem.size <= _MOST_FORWARD:
            value, slopes = quantity.gap(*given), jax.jacfwd(quantity.gap, (1, 4))(*given)
        else:
            value, slopes = jax.value_and_grad(quantity.gap, (1, 4))(*given)
        return slopes[0], (value, *slopes)

    def of_both(both: Array) -> Array:
        return quantity.gap(problem, both[:-1], inputs, argument, both[-1])

    try:
        hessian, (value, slope, drift) = jax.jacfwd(gradient, has_aux=True)(z)
    except (NotImplementedError, TypeError, ValueError):  # the model or the function lacks a derivative
        value, slope, bend = derivatives_of(functools.partial(differenced, of_both))(jnp.append(z, point[-1]))
        return joined((value, slope[:-1], -bend[:-1, :-1], slope[-1]))
    return joined((value, slope, hessian, drift))


def _at_points(function: Any, quantity: Quantity, problem: Problem, inputs: Inputs, points: Array) -> Array:
    return jax.vmap(lambda point: function(quantity, problem, inputs, point))(points)


@dataclass(frozen=True)
class _OfQuantity:
    function: Any
    quantity: Quantity

    def __call__(self, problem: Problem, inputs: Inputs, point: Array) -> Array:
        return self.function(self.quantity, problem, inputs, point)


class Derived(Target):
    """A quantity at each of `arguments`, such as the reliability at several ages.

    With many maxima, `arguments` may have a row for each, and `inputs` are None if the quantity reads each set's own.
    """

    limits = (-math.inf, math.inf)  # of a quantity whose working scale does not keep it in its range

    def __init__(self, maximum: Maximum | Maxima, quantity: Quantity, arguments: Array, inputs: Inputs | None) -> None:
        self.tops, self.problem, self.inputs = maximum.columns, maximum.problem, jax.device_put(inputs)
        self.quantity = quantity = quantity if inputs is None else quantity.suited(self.problem, inputs)
        self.scale_name, self.pivotal, self.costly = quantity.scale_name, quantity.pivotal, quantity.costly
        pair = (2,) * quantity.paired
        sets, each = len(self.tops.loglik), np.shape(arguments)[-1 - len(pair)]
        self.arguments = np.broadcast_to(np.asarray(arguments, dtype=float), (sets, each, *pair)).reshape(-1, *pair)
        self.owner = np.repeat(np.arange(sets), each)
        self.centre = self.psi(self.tops.z[:, self.owner], np.arange(sets * each))

    def _run(self, function: Callable[..., Array], z: Array, psi: Array, element: Array, most_few: int) -> Array:
        points = np.vstack([z, self.arguments[element].T, psi]).T
        if self.inputs is None:
            return self.tops.apply(_OfQuantity(function, self.quantity), points, self.owner[element])
        call, (few, many) = compiled(_at_points, function, self.quantity, self.problem), _BLOCKS[self.costly]
        block = few if len(psi) <= most_few else many * (16 if len(psi) > 4 * many and not self.costly else 1)
        return in_blocks(lambda index: call(self.inputs, points[index]), len(points), block)

    def gap(self, z: Array, psi: Array, element: Array) -> Gap:
        packed = self._run(_gap_at, z, psi, element, 64)
        return Gap(*unpack(packed, len(z)), packed[-1])

    def psi(self, z: Array, element: Array) -> Array:
        return self._run(_psi_at, z, np.zeros(len(element)), element, 2048 if self.tops.sets is None else 64)[0]

    def traceable(self) -> Traceable:
        return Traceable(_OfQuantity(_gap_at, self.quantity), np.atleast_2d(self.arguments.T), self.inputs)

    def among(self, tops: Maxima) -> Target:
        return Derived(tops, self.quantity, self.arguments, self.inputs)

    def natural(self, psi: Array) -> Array:
        return np.clip(self.quantity.natural(psi), *self.limits)


class Named(dict[str, Array]):
    """Parameters by name. Deterministic sites can be looked up too, but are not among the keys."""

    def __init__(self, params: dict[str, Array], deterministics: dict[str, Array]) -> None:
        super().__init__(params)
        self._deterministics = deterministics

    def __missing__(self, name: str) -> Array:
        return self._deterministics[name]


def traced_function(function: Callable[[dict[str, Array]], Array], problem: Problem) -> Fingerprinted:
    """A user's function of the parameters, as one of those and of the deterministic sites."""
    shapes = {site.name: site.shape for site in problem.parameters}, dict(problem.deterministics)
    example = [{name: jax.ShapeDtypeStruct(shape, np.float64) for name, shape in each.items()} for each in shapes]
    frozen = snapshot(function)
    return Fingerprinted(lambda params, others: frozen(Named(params, others) if others else params), *example)


@dataclass(frozen=True)
class OnItsScale(Quantity):
    """One element of some values, on a scale that keeps bounds within their range."""

    scale_name: str = field(default="linear", kw_only=True)
    # In reverse mode, one element with no derivative, such as a power of age 0, would spoil those of all.
    forward = True

    def value(self, problem: Problem, z: Array, inputs: Inputs) -> Array:
        raise NotImplementedError

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        value = jnp.ravel(jnp.asarray(self.value(problem, z, inputs), dtype=float))[argument.astype(int)]
        if self.scale_name == "linear":
            return value
        return jnp.log(value) - (jnp.log1p(-value) if self.scale_name == "logit" else 0.0)

    def natural(self, psi: Array) -> Array:
        if self.scale_name == "linear":
            return psi
        return np.exp(-np.logaddexp(0, -psi) if self.scale_name == "logit" else psi)


@dataclass(frozen=True)
class Function(OnItsScale):
    """Of the parameters."""

    function: Fingerprinted

    def value(self, problem: Problem, z: Array, inputs: Inputs) -> Array:
        return self.function(problem.params(z, inputs), problem.deterministic_values(z, inputs))


def function_target(maximum: Maximum, function: Callable[[dict[str, Array]], Array], params: dict[str, Any]) -> Derived:
    """A target for a user's function, whose range is learnt by trying it far and wide."""
    problem = maximum.problem
    inputs = Inputs(
        None if problem.is_plain and not problem.deterministics else maximum.inputs.data, maximum.inputs.fixed
    )
    try:
        traced = traced_function(function, problem)
    except jax.errors.JAXTypeError as error:
        raise TypeError(
            "The function must be written with jax.numpy (jnp.exp, jnp.where), so that it can be differentiated."
        ) from error
    size = traced.size
    linear = Derived(maximum, Function(traced), np.arange(size), inputs)
    if np.isnan(linear.centre).any():
        raise ValueError(f"The function gives NaN at the estimate, {params}.")

    box = problem.box
    spread = np.sqrt(np.diag(maximum.top.covariance))
    spread = np.where(box.logarithmic, 1.0, np.maximum(spread, np.abs(maximum.z) / 10))
    moves = np.random.default_rng(0).normal(size=(64, problem.size)) * np.geomspace(0.3, 60, 64)[:, None]
    points = np.clip(maximum.lifted + spread * np.vstack([moves, -moves]), box.lower, box.upper).T
    elements = np.unique(np.linspace(0, size - 1, 8).astype(int))
    seen = linear.psi(np.tile(points, len(elements)), np.repeat(elements, points.shape[1]))
    target = _on_its_own_scale(maximum, linear, traced, seen)
    nearby = np.clip(maximum.lifted + 0.01 * spread * np.vstack([moves[:4], -moves[:4]]), box.lower, box.upper).T
    every = np.arange(size)
    slopes = target.gap(np.repeat(maximum.lifted[:, None], size, axis=1), target.centre, every).gradient
    target.unresolved = _is_level(linear, nearby, every) | (np.isnan(slopes).any(axis=0) & np.isfinite(target.centre))
    if len(doubtful := np.flatnonzero(target.unresolved)):
        target.unresolved[doubtful] = ~_is_level(linear, points, doubtful)
    return target


def _is_level(linear: Derived, points: Array, elements: Array) -> Array:
    """Whether each element is the same at all the points, to rounding."""
    values = linear.psi(np.tile(points, len(elements)), np.repeat(elements, points.shape[1])).reshape(len(elements), -1)
    centre = linear.centre[elements, None]
    with np.errstate(invalid="ignore"):
        return np.isfinite(centre[:, 0]) & ~(np.abs(values - centre) > 1e-15 * np.abs(centre)).any(axis=1)


def _on_its_own_scale(maximum: Maximum, linear: Derived, traced: Fingerprinted, seen: Array) -> Derived:
    """The log scale for a function seen to be positive, and the logit for a share."""
    box, size = maximum.problem.box, len(linear.centre)
    if (seen < 0).any() or (linear.centre < 0).any():
        return linear
    if (maximum.z <= box.lower).any():
        edge = np.where(maximum.z <= box.lower, -np.inf, maximum.z)
        linear.centre = linear.psi(np.repeat(edge[:, None], size, axis=1), np.arange(size))
    limits = (0.0, math.inf if (seen > 1).any() or (linear.centre > 1).any() else 1.0)
    if (linear.centre == 0).any():
        linear.limits = limits
        return linear
    is_share = not (seen > 1).any() and (linear.centre < 1 - 1e-12).all()
    target = Derived(
        maximum, Function(traced, scale_name="logit" if is_share else "log"), np.arange(size), linear.inputs
    )
    target.limits = limits
    return target
