"""A process of repairs with covariates or random effects, as it is compiled."""

from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist

from reliajax.distributions.logspace import exp_keeping_log
from reliajax.errors import DataError
from reliajax.formulas import binding
from reliajax.formulas.effects import effect_starts, sample_effects
from reliajax.formulas.groups import WithGroups
from reliajax.formulas.linear import Predictor
from reliajax.formulas.terms import Terms, values_of
from reliajax.inference.likelihood.coordinates import Site
from reliajax.inference.likelihood.model import Model, Params
from reliajax.life.data.life_data import LifeData
from reliajax.life.regression.separation import collinear
from reliajax.refusals import Refusal
from reliajax.tables.cells import quoted
from reliajax.tables.faults import Faults
from .data.recurrent_data import RecurrentData
from .observed import ObservedRepairs
from .regression_results import PooledRepairs, PooledRepairsFit, RegressionFit, RegressionQuestions, RepairGroups

_MATRIX = "~rate"
_SLOPE_SPREAD = 4.0
_MOST_SYSTEMS = 5_000_000


def _each_apart(data: RecurrentData) -> RecurrentData:
    """With a row for each of the systems that one row stood for, since each may have an effect of its own."""
    copies = np.where(data.event | data.grouped, 1, data.count).astype(int)
    if copies.max() <= 1:
        return data
    if copies.sum() > _MOST_SYSTEMS:
        raise DataError(f"A formula takes up to {_MOST_SYSTEMS:,} systems, and the counts make {copies.sum():,}.")
    extra = np.repeat(np.arange(len(data)), np.maximum(copies - 1, 0))
    rows, codes = data.take(np.r_[np.arange(len(data)), extra]), data.fields["system"]
    count = np.r_[np.where(copies > 1, 1.0, data.count), np.ones(len(extra))]
    apart = rows.with_fields(count=count, system=np.r_[codes, len(data.labels) + np.arange(len(extra))])
    places = np.arange(len(extra)) - np.searchsorted(extra, extra) + 2
    names = [f"{name} #{place}" for name, place in zip(data.labels[codes[extra]], places, strict=True)]
    apart.labels, apart.source = np.array([*data.labels.tolist(), *names], dtype=object), data.source
    return apart


def _with_systems(grouping: tuple[str, ...], data: RecurrentData) -> RecurrentData:
    """With the systems as a column, if they are groups."""
    names = [name for name in grouping if name not in data.columns and name in ("system", data.roles.get("system"))]
    if not names:
        return data
    rows = data.with_fields()
    rows.columns.update(dict.fromkeys(names, data.system))
    return rows


def checked(model: Any, data: RecurrentData, *, fleet: bool) -> RecurrentData:
    if fleet:
        raise ValueError(Refusal.POOLED_OR_APART if model.grouping else Refusal.FLEET_OF_FORMULAS)
    data = _each_apart(data)
    rows = binding.checked(model, _with_systems(model.grouping, data), Faults(), fleet=False)
    # A frame's system is split wherever a covariate changes, and its name then comes twice.
    names = data.labels.astype(str)
    first = np.unique(names, return_index=True, return_inverse=True)
    leader = np.unique(first[2][data.fields["system"]], return_index=True)[1][first[2][data.fields["system"]]]
    for name, column in binding.needed([*model.covariates, *model.explains], rows).items():
        for row in np.flatnonzero(column != column[leader])[:1]:
            raise DataError(
                f"Row {row + 1} (index {row}): system {data.system[row]} has {name} = {quoted(column[row])} here, and "
                f"{quoted(column[leader[row]])} in row {leader[row] + 1}. Give it one value for its whole history or, "
                "if these are two systems, give each its own name."
            )
    return data


def bind(model: Any, data: RecurrentData) -> tuple["ProcessRegression", RecurrentData]:
    data = _with_systems(model.grouping, data)
    columns, faults = binding.needed(model.covariates, data), Faults()
    values = values_of(model.formula, columns, faults)
    faults.raise_first()
    bound = ProcessRegression(model, Terms.of(model.formula, values, data.count * ~data.event))
    bound, of_groups = bound.grouped(binding.needed(model.grouping, data), data.count)
    if model.steady[0] in bound.terms.names or "repairs" in bound.terms.names:
        raise ValueError("A column of the formula is named as a part of the model is. Rename it, or write I(name).")
    rows = binding.assembled(bound.predictors, data.bare(), columns, [values])
    rows.columns |= of_groups
    return bound, rows


@dataclass(frozen=True, repr=False)
class ProcessRegression(WithGroups, Model):
    """The stated process's `level`, or its log, is linear in `terms`."""

    stated: Any
    terms: Terms

    @property
    def predictors(self) -> list[Predictor]:
        return [Predictor(self.terms, "", _MATRIX)]

    @property
    def name(self) -> str:
        return self.stated.name

    @property
    def steady(self) -> tuple[str, float]:
        return self.stated.steady

    @property
    def covariates(self) -> tuple[str, ...]:
        return self.stated.covariates

    @property
    def equation(self) -> str:
        name, is_logged = self.stated.level
        return f"{self.stated.equation}; {f'ln({name})' if is_logged else name} is linear in the terms of the formula"

    def __call__(self, data: RecurrentData) -> None:
        (name, is_logged), [predictor] = self.stated.level, self.predictors
        # A row of conditions has no history, and no prior bears on a question about it.
        priors = self.stated.priors(data if isinstance(data, RecurrentData) else _one_system(data))
        prior = priors.pop(name)
        level = predictor.sample(data[_MATRIX], data.count, dist.Normal, prior.loc, prior.scale, _SLOPE_SPREAD)
        params = {name: numpyro.sample(name, prior) for name, prior in priors.items()}
        level += sample_effects(predictor, data, self, 1.0)
        params[name] = exp_keeping_log(level) if is_logged else level
        numpyro.sample("repairs", ObservedRepairs(self.stated, params, data), obs=data.time)

    def ordered(self, sites: list[Site]) -> list[Site]:
        names = self.terms.names
        return sorted(sites, key=lambda site: names.index(site.name) if site.name in names else len(names))

    def coded(self, data: Any, faults: Faults) -> Any:
        return binding.coded(self, data, faults)

    def starts(self, data: RecurrentData, fixed: Params) -> list[Params]:
        (name, is_logged), [predictor], [start] = self.stated.level, self.predictors, self.stated.starts(data, fixed)
        level = jnp.full(len(data), jnp.log(start[name]) if is_logged else start[name])
        line = predictor.least_squares(data[_MATRIX], data.count, level, fixed)
        return [
            start | dict(zip(predictor.names, line.coefficients, strict=True)) | effect_starts(predictor, data, 0.3)
        ]

    def why_no_maximum(self, data: RecurrentData, fixed: Params) -> str | None:
        rows = data.take(data.count > 0)
        as_lives = LifeData.from_fields({"time": rows.time, "failed": rows.repairs > 0}, rows.columns)
        return self.stated.why_no_maximum(data, fixed) or collinear(self.predictors[0], as_lives, fixed)

    def advice(self, data: RecurrentData, fixed: Params) -> str:
        return "A level with no repairs has no finite coefficient. Merge it with another, or use rj.posterior."

    def result_classes(self, observed: tuple[type, ...], data: Any) -> tuple[type, ...]:
        pooled = (PooledRepairsFit, RepairGroups, PooledRepairs) * bool(self.groups)
        return *pooled, RegressionFit, RegressionQuestions


def _one_system(row: Any) -> RecurrentData:
    return RecurrentData.from_fields({"time": row.time, "event": np.zeros(len(row), dtype=bool)})
