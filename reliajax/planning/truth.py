"""A life model with planning values in place of estimates, and the rows of data that it could give."""

import numbers
from collections.abc import Mapping
from typing import Any

import jax
import numpy as np

from reliajax.api import as_model, fit
from reliajax.arrays import Array
from reliajax.cautions import unasked
from reliajax.distributions import Family, Lifetime
from reliajax.errors import DataError, FitError
from reliajax.formulas import binding
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.simulation import Simulator
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.prepare import prepare
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.life.data.design import Design
from reliajax.life.data.life_data import LifeData
from reliajax.life.likelihood.quantities import lifetime_of
from reliajax.life.models.modes import FailureModes
from reliajax.life.questions import LifeQuestions, family_of
from reliajax.results.fleet.fleet import Fleet
from reliajax.results.result import Result
from reliajax.tables.faults import Faults
from reliajax.tables.names import listed

Columns = dict[str, Array]
# A threshold's range ends at the first failure, so the row that stands for a set of conditions fails late.
_LATE = 1e30


class _PlanningValues(Result):
    """A result of no data, from which to get the model's own simulator."""


def _faults() -> Faults:
    return Faults(lambda row: "In the plan's conditions")


def _order(model: Model, params: dict[str, Array]) -> Array:
    return model.component_order(params)


def _coordinates(problem: Problem, inputs: Inputs, params: dict[str, Array]) -> Array:
    return problem.coordinates(params, inputs)


@unasked()
def _through_points(model: Model, points: dict[float, float], known: dict[str, Any]) -> dict[str, Any]:
    """The parameters at which these shares have failed by these ages: the fit of data that show just that."""
    ages, shares = np.array(sorted(points.items()), dtype=float).T
    if not ((np.diff(np.r_[0, ages, np.inf]) > 0).all() and (np.diff(np.r_[0, shares, 1]) > 0).all()):
        raise ValueError(
            f"truth has {points}. Give ages above 0, each with a share failed below 1 that rises with age."
        )
    if model.covariates or isinstance(model, FailureModes):
        raise ValueError(f"Shares failed do not settle {model.name}. Give each of its parameters in truth.")
    data = LifeData.from_intervals(np.r_[0, ages], np.r_[ages, np.inf])
    try:
        found: Any = fit(model, data.with_fields(count=1e6 * np.diff(np.r_[0, shares, 1])), fixed=known)
    except FitError:
        found = None
    if found is None or found.problem.size != len(ages):
        raise ValueError(
            f"{points} cannot settle {model.name}. In truth, give one share failed for each parameter with no value."
        )
    if not np.allclose(1 - found.reliability(ages, method="wald")["estimate"], shares, rtol=1e-5):
        raise ValueError(f"No {model.name} has the shares failed {points}. Give others, or another model.")
    return found.params


def _values_of(model: Model, truth: Any, fixed: dict[str, Any]) -> dict[str, Any]:
    if isinstance(truth, Family) or (isinstance(truth, Result) and not isinstance(truth, Fleet)):
        own = type(truth) if isinstance(truth, Family) else family_of(truth.stated_model)
        if own and family_of(model) not in (None, own):
            raise ValueError(f"truth is of the family {own.__name__}, and the model is {model.name}. Use one family.")
        return dict(truth.params)
    if not isinstance(truth, Mapping):
        raise TypeError(
            "truth must be a dict of the parameters that you expect, such as {'scale': 5000, 'shape': 2}, a "
            f"distribution, a fit or a posterior, not {type(truth).__name__}."
        )
    points: dict[Any, float] = {age: share for age, share in truth.items() if isinstance(age, numbers.Real)}
    named = {name: value for name, value in truth.items() if name not in points}
    return named | _through_points(model, points, fixed | named) if points else named


class Truth:
    """The model, bound to the planned conditions, at the values that the engineer expects."""

    def __init__(self, model: Any, truth: Any, fixed: Any, tested: Columns, use: Columns | None) -> None:
        self.stated, self.fixed = as_model(model), dict(fixed or {})
        if self.stated.grouping:
            raise ValueError("A plan takes the units to be independent. Leave (1 | ...) out of the formula.")
        values = _values_of(self.stated, truth, self.fixed)
        if isinstance(self.stated, FailureModes) and not isinstance(self.stated.family, tuple):
            modes = [name.rpartition(".")[0] for name in self.fixed | values]
            self.stated = FailureModes(dict.fromkeys(modes, self.stated.family), column=self.stated.column)
        self.model = self._bound(truth, tested, use)
        row = self.row({name: column[:1] for name, column in tested.items()})
        self.problem, self.inputs = prepare(self.model, row, self.fixed)
        self._results = _PlanningValues.for_model(self.problem, row)
        if not issubclass(self._results, LifeQuestions) or self.model.random:
            raise TypeError(
                f"A test can be planned for a model of independent lives, and {self.stated.name} is not one."
            )
        self.params = self._checked(values, row)
        if self.model.relabel and not self.fixed and compiled(_order, self.model)(self.params):
            raise ValueError("A fit puts the component with the shorter median life first. Do the same in truth.")
        self.z = self.coordinates(self.inputs)
        if (on_edge := ~((self.z > self.problem.box.lower) & (self.z < self.problem.box.upper))).any():
            raise ValueError(
                f"In truth, {self.problem.labels[np.argmax(on_edge)]} is at the edge of its range, where large-sample "
                "theory fails. Move it inside, or hold it with fixed=."
            )

    def _bound(self, truth: Any, tested: Columns, use: Columns | None) -> Model:
        if isinstance(truth, Result) and self.stated.covariates and truth.stated_model == self.stated:
            return truth.problem.model
        sets = len(next(iter(tested.values()), [0]))
        count = np.ones(sets)
        if use and use.keys() == tested.keys():
            # A family with no scale describes the units' mean conditions, which this makes those of use.
            tested = {name: np.concatenate([use[name], column]) for name, column in tested.items()}
            count = np.r_[1.0, 1e-30 * count]
        rows = self._late_rows(tested)
        if self.stated.covariates:
            binding.checked(self.stated, rows, _faults(), fleet=False)
        try:
            model = self.stated.bind(self.stated.read(rows.with_fields(count=count)))[0]
        except (DataError, AttributeError) as error:
            if self.stated.covariates or not self.stated.row_wise:
                raise
            raise TypeError(
                f"A test can be planned for a model of lives, and {self.stated.name} is not one."
            ) from error
        if any(coding.recurrence for each in model.predictors for coding in each.terms.codings):
            raise ValueError(
                "The coefficients of poly() depend on the data. Add raw=True to it, or give a fit as truth."
            )
        return model

    def _checked(self, values: dict[str, Any], row: LifeData) -> dict[str, Array]:
        names, free = [site.name for site in self.problem.parameters], [site.name for site in self.problem.sites]
        if not free:
            raise ValueError("Every parameter is fixed, so a test has nothing to estimate. Leave one out of fixed=.")
        if wrong := [name for name in free if name not in values] or [name for name in values if name not in names]:
            fault = "has no" if wrong[0] in free else "has the unknown"
            raise ValueError(f"truth {fault} {wrong[0]!r}. The parameters of {self.stated.name} are {listed(names)}.")
        for name in values.keys() & self.fixed.keys():
            # The fixed value would otherwise replace the other, and change the life that is planned for.
            if not np.allclose(values[name], self.fixed[name], rtol=0.01, atol=0):
                raise ValueError(
                    f"In truth, {name} is {np.round(values[name], 6)}, but fixed= holds it at {self.fixed[name]}. A "
                    "plan takes a fixed value to be right, so give a truth that has the same."
                )
        try:
            return prepare(self.model, row, self.fixed, {name: values[name] for name in free})[1].start  # type: ignore[return-value]
        except ValueError as error:
            raise ValueError(str(error).replace("The start of", "In truth,")) from None

    @property
    def modes(self) -> list[str]:
        return list(dict(self.stated.family)) if isinstance(self.stated, FailureModes) else []

    def _late_rows(self, columns: Columns) -> LifeData:
        sets = len(next(iter(columns.values()), [0]))
        if self.modes:
            columns = {self.stated.explains[0]: np.full(sets, self.modes[0], dtype=object)}
        return LifeData.from_fields({"time": np.full(sets, _LATE), "failed": np.ones(sets, dtype=bool)}, columns)

    def coded(self, data: LifeData) -> LifeData:
        """Rows with plain columns, as the compiled model reads them."""
        if self.model.predictors:
            data = self.model.coded(data, _faults())  # type: ignore[attr-defined]
            return data.from_fields(data.fields, {each.key: data[each.key] for each in self.model.predictors})
        return self.model.bind(data)[1] if self.modes else data

    def row(self, columns: Columns) -> LifeData:
        """A coded row for each set of conditions."""
        return self.coded(self._late_rows(columns))

    def coordinates(self, inputs: Inputs) -> Array:
        return np.asarray(compiled(_coordinates, self.problem)(inputs, self.params))

    def life(self, row: LifeData) -> Lifetime:
        return jax.device_get(compiled(lifetime_of, self.problem)(self.z, self.inputs._replace(data=row)))

    def simulator(self, columns: Columns, units: Array, design: Design) -> Simulator:
        data = self.row(columns).with_fields(count=units.astype(float))
        result = self._results(self.stated, data, data, self.problem, self.inputs._replace(data=data))
        result.centre = self.z
        return result.make_simulator(design)

    def __str__(self) -> str:
        values = self.params | self.inputs.fixed
        each = (
            f"{label} = {value:.6g}" + (" (known)" if site.name in self.fixed else "")
            for site in self.problem.parameters
            for label, value in zip(site.labels, np.ravel(values[site.name]), strict=True)
        )
        return f"{self.stated.name} with {', '.join(each)}"
