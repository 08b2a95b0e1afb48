"""The figure that a test is to estimate, and the scale on which its precision is judged."""

import operator
from dataclasses import replace
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import ndtri

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.profile import profile_bounds
from reliajax.inference.intervals.targets import Derived, Function, Quantity, traced_function
from reliajax.inference.likelihood.problem import Inputs, Problem, joined
from reliajax.inference.likelihood.surface import in_blocks
from reliajax.inference.solver.maxima import Maxima
from reliajax.life.likelihood.quantities import BLife, MeanLife, Reliability
from reliajax.tables.names import listed
from .figures import check_above, check_percent, figure
from .truth import Columns, Truth


def _figure_of(quantity: Quantity, psi: Array, xp: Any) -> Array:
    """For a reliability this is the chance of failing, which keeps its digits."""
    if isinstance(quantity, Reliability):
        return -xp.expm1(-xp.exp(-psi))
    return xp.exp(psi) if quantity.scale_name == "log" else psi


def _figure_at(quantity: Quantity, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
    return _figure_of(quantity, quantity.psi(problem, z, inputs, argument), jnp)


def _with_gradient(quantity: Quantity, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
    given = quantity, problem, z, inputs, argument
    return joined((_figure_at(*given), jax.jacfwd(_figure_at, 2)(*given)))


def _of_values(quantity: Quantity, problem: Problem, values: Array, inputs: Inputs, argument: Array) -> Array:
    def of_one(own: Array) -> Array:
        return _figure_at(quantity, problem, problem.coordinates(problem.split(own), inputs), inputs, argument)

    return jax.vmap(of_one)(values)[:, None]


def _of_parameters(problem: Problem, estimate: Any) -> tuple[Quantity, int, str, bool]:
    """A parameter or a function of them: its quantity, element and name, and whether it must be positive."""
    if callable(estimate):
        if (traced := traced_function(estimate, problem)).size != 1:
            raise ValueError(f"The function gives {traced.size} values. Plan for one at a time.")
        return Function(traced), 0, "the function's value", False
    for site in problem.sites:
        if estimate in site.labels:
            function = Function(traced_function(operator.itemgetter(site.name), problem))
            return function, site.labels.index(estimate), estimate, site.low is not None and site.low >= 0
    raise ValueError(
        f"estimate is {estimate!r}. Give 'mean_life', a function of the parameters, or a free one: "
        f"{listed(problem.labels)}."
    )


class Aim:
    """A figure with its true value, and its gradient on the scale of the precision: the log for a factor."""

    def __init__(
        self, truth: Truth, asked: dict[str, Any], use: Columns | None, fragile: bool, by_factor: bool | None
    ) -> None:
        problem, self._truth = truth.problem, truth
        option, given = next(iter(asked.items()))
        self._inputs = truth.inputs._replace(data=truth.row(use)) if use else truth.inputs
        self.is_reliability, is_positive, quantity = option == "time", False, Quantity()
        if option == "percent":
            check_percent(given)
            quantity, argument, self.name = BLife(fragile), np.log(-np.log1p(-given / 100)), f"the B{given:g} life"
        elif option == "time":
            check_above("time", given)
            quantity, argument, self.name = Reliability(fragile), given, f"the reliability at {figure(given)}"
        elif given == "mean_life":
            quantity, argument, self.name = MeanLife(fragile), 0.0, "the mean life"
        else:
            quantity, argument, self.name, is_positive = _of_parameters(problem, given)
        if not isinstance(quantity, Function):
            self.name += " of the defectives" if fragile else ""
        self._is_positive = is_positive
        self._quantity, self._argument = quantity.suited(problem, self._inputs), np.float64(argument)
        packed = np.asarray(compiled(_with_gradient, self._quantity, problem)(truth.z, self._inputs, self._argument))
        self.value, self.gradient = float(packed[0]), packed[1:]
        if not np.isfinite(packed).all():
            raise ValueError(
                f"With these planning values {self.name} is not finite. If too few units ever fail, ask about an "
                "earlier life, or give defective_only=True."
            )
        if not self.gradient.any():
            raise ValueError(f"With these planning values {self.name} depends on no free parameter. Ask for another.")
        self.by_factor = is_positive or self._quantity.scale_name == "log" if by_factor is None else by_factor
        if self.by_factor:
            if self.value <= 0:
                raise ValueError(
                    f"With these planning values {self.name} is {self.value:g}. Give margin=, not factor=."
                )
            self.gradient = self.gradient / self.value
        if self.is_reliability and self.by_factor:
            self.name, self.is_reliability = self.name.replace("reliability at", "chance of failing by"), False

    def shown(self, figures: Array) -> Array:
        return np.clip(1 - figures, 0, 1) if self.is_reliability else figures

    def errors(self, figures: Array) -> Array:
        """How far each figure lies from the truth, on the scale of the precision."""
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(figures, 0) / self.value) if self.by_factor else figures - self.value

    def moved(self, errors: Array) -> Array:
        """Undo `errors`, and give the figures as the user asked for them."""
        with np.errstate(over="ignore"):
            return self.shown(self.value * np.exp(errors) if self.by_factor else self.value + errors)

    def of_fits(self, values: Array) -> Array:
        """The figure at each row of parameters."""
        kernel = compiled(_of_values, self._quantity, self._truth.problem)
        return in_blocks(lambda index: kernel(values[index], self._inputs, self._argument), len(values), 1024).ravel()

    def half_widths(self, tops: Maxima, level: float) -> Array:
        """Of each data set's profile bounds on the figure, on the scale of the precision."""
        quantity = replace(self._quantity, scale_name="log") if self._is_positive else self._quantity  # type: ignore[call-arg]
        inputs, sets = self._inputs if self._truth.problem.is_plain else None, len(tops.loglik)
        with np.errstate(all="ignore"):
            target = Derived(tops, quantity, np.array([self._argument]), inputs)
            roots = np.repeat(ndtri([0.5 - level / 2, 0.5 + level / 2]), sets)
            psi = profile_bounds(tops, target, np.tile(np.arange(sets), 2), roots).psi.reshape(2, sets)
            lower, upper = self.errors(_figure_of(quantity, psi, np))
            return np.nan_to_num(np.abs(upper - lower) / 2, nan=np.inf, posinf=np.inf)
