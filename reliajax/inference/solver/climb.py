"""Where one climb of a likelihood ends."""

import functools
from collections.abc import Callable, Sequence

import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.problem import Inputs, Problem, joined
from reliajax.inference.likelihood.surface import Surface, derivatives_at
from . import kernel
from .blocks import suits_blocks, surface_of
from .further_starts import Search, T
from .maxima import Maxima
from .newton import Direction, Solution, Status, direction, newton, on_host

_SAME_PEAK = 1e-5  # in height


def _fit_one(problem: Problem, inputs: Inputs, start: Array) -> Array:
    own = kernel.starts(problem, inputs)
    # A whole start is climbed once, as NaN gives up at once.
    is_repeat = (np.arange(len(own)) > 0)[:, None] & ~jnp.isnan(start).any()
    origins = jnp.where(is_repeat, jnp.nan, jnp.where(jnp.isnan(start), own, start))
    solution, _ = kernel.solve(problem, inputs, origins, kernel.MAX_STEPS)
    return _packed(problem, inputs, solution, own)


def _packed(problem: Problem, inputs: Inputs, solution: Solution, own: Array) -> Array:
    z, value, gradient, information, status = solution
    return joined((status, value, z, gradient, information, *kernel.estimates(problem, inputs, solution), own))


def _fit_on_host(surface: Surface, start: Array) -> Array:
    problem, inputs = surface.problem, surface.inputs

    def derivatives(z: Array) -> tuple[Array, Array, Array]:
        value, gradient, information = surface(np.asarray(z)[:, None])
        return value[0], gradient[:, 0], information[..., 0]

    own = np.asarray(compiled(kernel.starts, problem)(inputs))
    origins = np.where(np.isnan(start), own, start) if np.isnan(start).any() else [start]
    best, *others = (newton(derivatives, each, problem.box, kernel.MAX_STEPS, on_host) for each in origins)
    for other in others:
        best = other if kernel.beats(problem, inputs, other, best) else best
    return compiled(_packed, problem)(inputs, best, own)


def _climbs_on_host(problem: Problem, inputs: Inputs) -> bool:
    """Several levels take long to compile, so a climb shares one kernel with the bounds."""
    return bool(problem.model.layout and problem.size) or suits_blocks(problem, inputs)


def _component_order(problem: Problem, inputs: Inputs, z: Array) -> Array:
    return problem.model.component_order(problem.params(z, inputs))


class Maximum:
    """Where a climb ended, in the solver's coordinates and in the model's parameters."""

    beside_spike = False  # whether another climb rose higher, and without limit
    doubt: Caution | None = None  # about other peaks, or the quadrature of random effects
    others: Sequence[Array] = ()  # where each climb of a search found a peak

    def __init__(self, problem: Problem, inputs: Inputs, start: Array = None, packed: Array = None) -> None:
        """It climbs, unless a search has already done so and gives `packed`."""
        self.problem, self.inputs = problem, inputs
        size, labels = problem.size, len(problem.labels)
        start = np.full(size, np.nan) if start is None else start
        if packed is None and _climbs_on_host(problem, inputs):
            packed = np.asarray(_fit_on_host(self.surface, start))
        elif packed is None:
            packed = np.asarray(compiled(_fit_one, problem)(inputs, start))
        self.status, self.loglik = Status(int(packed[0])), float(packed[1])
        parts, at = [], 2
        for length in (size, size, size * size, labels, labels, labels * size):
            parts.append(packed[at : at + length])
            at += length
        self.z, self.gradient, information, self.values, self.se, jacobian = parts
        self.information, self.jacobian = information.reshape(size, size), jacobian.reshape(labels, size)
        self.starts = packed[at:].reshape(-1 if size else 1, size)

    @property
    def found(self) -> bool:
        return self.status <= Status.BOUNDARY

    def as_start(self) -> "Maximum":
        """Itself, with its values as the start of every later climb, as the model's own did not lead here."""
        start = self.problem.split(self.values)
        self.inputs, self.starts = (
            self.inputs._replace(start=start),
            np.vstack([self.z, self.starts[bool(self.inputs.start) :]]),
        )
        return self

    @property
    def is_on_spike(self) -> bool:
        """Whether the climb was still steep as some spread fell towards 0, or some shape grew."""
        return not self.found and bool((np.abs(self.gradient) * self.problem.box.logarithmic > 0.5).any())

    def is_above(self, other: "Maximum") -> bool:
        return self.loglik - other.loglik > _SAME_PEAK + 1e-12 * abs(self.loglik)

    def is_mirror(self, z: Array) -> bool:
        """Whether z belongs to this maximum with a mixture's components swapped, and so is no bound of theirs."""
        problem = self.problem
        if problem.model.row_wise:
            order = compiled(_component_order, problem)
            return bool(order(self.inputs, z) != order(self.inputs, self.z))
        other = Maximum(problem, self.inputs, z)
        apart = np.abs(other.z - self.z) > 0.01 * np.sqrt(np.diag(self.top.covariance)) + 1e-6
        return other.found and abs(other.loglik - self.loglik) < 1e-6 and bool(apart.any())

    @functools.cached_property
    def columns(self) -> Maxima:
        """Itself, as the intervals take a maximum or many."""
        return _Single(self)

    @property
    def lifted(self) -> Array:
        return self.columns.lifted[:, 0]

    @functools.cached_property
    def top(self) -> Direction:
        return direction(self.z, self.gradient, self.information, self.problem.box, xp=np)

    @functools.cached_property
    def surface(self) -> Surface:
        return surface_of(self.problem, self.inputs)


class _Single(Maxima):
    def __init__(self, top: Maximum) -> None:
        parts = (top.z, np.array(top.loglik), top.gradient, top.information)
        super().__init__(top.problem, top.inputs.data, *(part[..., None] for part in parts))
        self._top = top

    @functools.cached_property
    def starts(self) -> Array:
        return self._top.starts[..., None]

    def apply(self, function: Callable[..., Array], rows: Array, which: Array) -> Array:
        return self._top.surface.apply(function, rows)

    def is_mirror(self, z: Array, which: int) -> bool:
        return self._top.is_mirror(z)


def climbs(problem: Problem, inputs: Inputs, starts: Array) -> Search[list[Maximum]]:
    return [Maximum(problem, inputs, packed=row) for row in (yield _fit_one, starts)]


def finished(steps: Search[T], problem: Problem, inputs: Inputs) -> T:
    """Make a search's calls at once."""
    reply = None
    try:
        while True:
            function, rows = steps.send(reply)
            if function is derivatives_at:
                reply = surface_of(problem, inputs).apply(function, rows).T
            elif function is _fit_one and problem.model.layout:
                reply = np.array([_fit_on_host(Surface(problem, inputs), row) for row in rows])
            else:
                reply = np.array([compiled(function, problem)(inputs, row) for row in rows])
    except StopIteration as end:
        return end.value
