"""One fit on the host: call the kernel, try harder if it fails, and otherwise say why."""

import functools
from collections.abc import Callable
from typing import Any, cast

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.errors import DataError, FitError
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.marginal import Marginal
from reliajax.inference.likelihood.problem import Inputs, Problem, joined
from reliajax.inference.likelihood.surface import Surface, derivatives_at, unpack
from . import kernel
from .blocks import suits_blocks, surface_of
from .further_starts import Search, further_starts, parted, stayed_alike
from .maxima import Maxima
from .newton import Direction, Solution, Status, direction, newton, on_host
from .node_check import refined

_PARTINGS = 3


def _fit_one(problem: Problem, inputs: Inputs, start: Array) -> Array:
    own = kernel.starts(problem, inputs)
    solution, _ = kernel.solve(problem, inputs, jnp.where(jnp.isnan(start), own, start), kernel.MAX_STEPS)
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


def _component_order(problem: Problem, inputs: Inputs, z: Array) -> Array:
    return problem.model.component_order(problem.params(z, inputs))


class Maximum:
    """Where a climb ended, in the solver's coordinates and in the model's parameters."""

    beside_spike = False  # whether another climb rose higher, and without limit
    doubt: Caution | None = None  # about the quadrature of random effects

    def __init__(self, problem: Problem, inputs: Inputs, start: Array = None, packed: Array = None) -> None:
        """It climbs, unless a search has already done so and gives `packed`."""
        self.problem, self.inputs = problem, inputs
        size, labels = problem.size, len(problem.labels)
        start = np.full(size, np.nan) if start is None else start
        if packed is None and suits_blocks(problem, inputs):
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
        """Whether the climb was still steep as some spread fell towards 0."""
        return not self.found and bool((self.gradient * self.problem.box.logarithmic < -0.5).any())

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


def maximise(problem: Problem, inputs: Inputs, data: Any) -> Maximum:
    """The maximum, or a FitError. `data` are the inputs' data without padding."""
    if not isinstance(problem, Marginal):
        return _searched(problem, inputs, data)
    best = refined(Maximum(problem, inputs))
    if not best.found:
        top = _searched(cast(Marginal, best.problem).for_search(), inputs, data)
        best = refined(top if top.problem == best.problem else Maximum(best.problem, top.inputs, top.lifted))
    if not best.found:
        raise FitError("The maximum was lost when the random effects were integrated more exactly. Use rj.posterior.")
    if best.doubt:
        warn(best.doubt)
    return best.as_start() if best.inputs.start else best


def _searched(problem: Problem, inputs: Inputs, data: Any) -> Maximum:
    steps, reply = search(problem, inputs, data), None
    try:
        while True:
            function, rows = steps.send(reply)
            if function is derivatives_at:
                reply = surface_of(problem, inputs).apply(function, rows).T
            else:
                reply = [np.asarray(compiled(function, problem)(inputs, row)) for row in rows]
    except StopIteration as end:
        return end.value


def _climbs(problem: Problem, inputs: Inputs, starts: Array) -> Search[list[Maximum]]:
    return [Maximum(problem, inputs, packed=row) for row in (yield _fit_one, starts)]


def search(problem: Problem, inputs: Inputs, data: Any) -> Search[Maximum]:
    model = problem.model
    [best] = yield from _climbs(problem, inputs, np.full((1, problem.size), np.nan))
    if best.found and not model.row_wise and not inputs.start and stayed_alike(best):
        top = yield from _highest_proper([best], best.starts[0])
        return top.as_start() if top and top.loglik > best.loglik + kernel.SAME_HEIGHT else best
    if best.found:
        return best.as_start() if inputs.start else best
    if reason := model.why_no_maximum(data, inputs.fixed):
        raise FitError(reason)
    origin, attempts = best.starts[0], [best]
    for start in (yield from further_starts(best)):
        [attempt] = yield from _climbs(problem, inputs, start[None])
        attempts.append(attempt)
        if model.row_wise and attempt.found and attempt.loglik >= best.loglik - kernel.preference(problem):
            return attempt
        if attempt.loglik > best.loglik + kernel.SAME_HEIGHT:
            best = attempt
    if not model.row_wise and problem.size and (top := (yield from _highest_proper(attempts, origin))):
        return top.as_start()
    if best.status == Status.INVALID:
        check_finite(data)
    advice, diagnosis = model.advice(data, inputs.fixed), (yield from _diagnosis(best, origin))
    # Where spikes are known, the model's own words are the cause.
    raise FitError(f"{advice} {diagnosis}" if model.has_spikes else f"{diagnosis} {advice}")


def _highest_proper(attempts: list[Maximum], origin: Array) -> Search[Maximum | None]:
    """Of a user's model nothing is known, so every start counts. A climb that levels off higher still overrules.

    One that is still steep has found a spike, where a mixture's component shrinks onto one value, and does not.
    """
    rng = np.random.default_rng(1)
    for _ in range(_PARTINGS):
        level = [each for each in attempts if np.isfinite(each.loglik) and not each.is_on_spike]
        if not level:
            break
        base = max(level, key=lambda each: each.loglik)
        attempts = attempts + (yield from _climbs(base.problem, base.inputs, parted(base, origin, rng)))
    top = max((each for each in attempts if each.found), key=lambda each: each.loglik, default=None)
    if top is None:
        return None
    higher = [each for each in attempts if each.loglik > top.loglik + kernel.SAME_HEIGHT]
    top.beside_spike = bool(higher)
    return top if all(each.is_on_spike for each in higher) else None


def check_finite(data: Any) -> None:
    for path, values in jax.tree.leaves_with_path(data):
        if values.dtype.kind == "f" and np.isnan(values).any():
            row = int(np.argwhere(np.isnan(np.atleast_1d(values)))[0][0])
            raise DataError(
                f"Row {row + 1} (index {row}) of data{jax.tree_util.keystr(path)} is NaN, and the likelihood "
                "is not finite. Fill in the value, or remove the row."
            )


def _diagnosis(failed: Maximum, origin: Array) -> Search[str]:
    problem = failed.problem
    if failed.status == Status.INVALID:
        return (
            "The likelihood is 0 or undefined at every start tried. "
            "Check that the model can produce these data, with any fixed values."
        )
    names = problem.per_coordinate(lambda site: site.name, object)
    if len(problem.labels) == problem.size:
        names = np.array(problem.labels)
    moved = np.where(np.isfinite(origin), failed.z - origin, 0.0)
    # A parameter is on its way out if it has gone far, or if its curvature has died on the way.
    curvature = np.abs(np.diag(unpack((yield derivatives_at, origin[None]).T, problem.size)[2][..., 0]))
    running = np.abs(moved) > np.where(problem.box.logarithmic, 2.5, max(2.5, 0.02 * np.abs(moved).max()))
    running |= (np.abs(np.diag(failed.information)) < 1e-8 * curvature) & (moved != 0)
    if running.any():
        edges = problem.per_coordinate(
            lambda site: f"{site.low:g}" if site.low is not None else "its lower limit", object
        )
        courses = [
            f"{name} grows" if change > 0 else f"{name} falls towards {edge}"
            for name, change, edge in zip(names[running], moved[running], edges[running], strict=True)
        ]
        return f"No maximum was found: the likelihood keeps rising as {' and '.join(courses)}."
    if failed.status == Status.STALLED or (np.abs(failed.gradient[~failed.top.held]) > 0.1).any():
        return (
            "No maximum was found: no step gains, yet the slope is not 0, so the likelihood may have a kink or a "
            "jump, as it has where the range of the data depends on a parameter."
        )
    spread = np.sqrt(np.abs(np.diag(failed.information)))
    spread = np.where(spread > 1e-8, spread, 1.0)
    flattest = np.linalg.eigh(failed.information / spread / spread[:, None])[1][:, 0]
    unsettled = " and ".join(dict.fromkeys(names[np.abs(flattest) > 0.1]))
    return f"There is no single maximum: the data do not settle {unsettled}, as many values fit equally well."
