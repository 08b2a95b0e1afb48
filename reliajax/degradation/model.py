"""What all models of degradation share: a threshold, the side from which it is reached, and a clock.

A formula sets how fast a unit's clock runs. So it multiplies every life alike, and its coefficients mean what they
do for life data.
"""

import dataclasses
import math
import numbers
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist

from reliajax.arrays import Array
from reliajax.distributions import Lifetime
from reliajax.errors import DataError
from reliajax.formulas import binding
from reliajax.formulas.formula import parse
from reliajax.formulas.linear import Predictor
from reliajax.formulas.terms import Terms, values_of
from reliajax.inference.likelihood.model import Model, Params
from reliajax.life.data.life_data import LifeData
from reliajax.life.likelihood.conditions import LIFE_MATRIX
from reliajax.life.likelihood.observed import Observed
from reliajax.life.regression.separation import collinear
from reliajax.tables.cells import quoted
from reliajax.tables.faults import Faults
from reliajax.tables.options import DEFAULTS, ReadOptions
from .data import DegradationData
from .fit import DegradationFit
from .implied_life import ImpliedLife
from .questions import DegradationQuestions
from .reading import read_degradation
from .units import KnownUnits

_SLOPE_SPREAD = 4.0
ANOTHER_KIND = "it is another kind of model"


def checked_number(name: str, value: Any) -> float | None:
    if value is not None and (
        isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value)
    ):
        raise TypeError(f"{name} must be a number in the unit of the readings, not {value!r}.")
    return None if value is None else float(value)


@dataclass(frozen=True, repr=False)
class Degrading(Model):
    """A model of degradation, as the user stated it."""

    _: KW_ONLY
    threshold: float | None = None
    formula: str | None = None
    rises: bool | None = None
    grouping = ()  # the units are in the data, and need no column
    fits_apart = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "threshold", checked_number("threshold", self.threshold))
        if self.rises not in (None, True, False):
            raise TypeError(f"rises must be True, False or None, not {self.rises!r}.")
        if self.formula is not None:
            if not isinstance(self.formula, str):
                raise TypeError(f"formula must be text such as 'arrhenius(celsius)', not {self.formula!r}.")
            parse(self.formula)

    def __repr__(self) -> str:
        given = [(each, getattr(self, each.name)) for each in dataclasses.fields(self) if each.init]
        words = [
            (f"{each.name}=" if each.kw_only else "")
            + (f"{value:g}" if type(value) is float else getattr(value, "__name__", repr(value)))
            for each, value in sorted(given, key=lambda pair: bool(pair[0].kw_only))
            if not each.kw_only or value != each.default
        ]
        return f"{type(self).__name__}({', '.join(words)})"

    @property
    def covariates(self) -> tuple[str, ...]:
        return parse(self.formula).columns if self.formula else ()

    @property
    def formulas(self) -> dict[str, str]:
        return {"formula": self.formula} if self.formula and self.covariates else {}

    def why_not_nested(self, smaller: Model) -> str | None:
        return None if type(smaller) is type(self) else ANOTHER_KIND

    def read(self, data: Any, options: ReadOptions = DEFAULTS) -> DegradationData:
        data = read_degradation(data, options, self.covariates, reader=self.name)
        if options.fleet:
            binding.needed(self.covariates, data)
            return data  # each group is read again, by itself
        faults = Faults(data.name_row)
        binding.checked(self, data, faults, fleet=False)
        for name in self.covariates:
            _check_constant(data, name, faults)
        faults.raise_first()
        if not data.time.max() > 0 or np.ptp(data.value) == 0:
            what = "the same" if data.time.max() > 0 else "at time 0"
            raise DataError(f"Every reading is {what}, so they show no wear. Add later readings.")
        return data

    def settings(self, data: DegradationData, start: float) -> dict[str, Any]:
        """The fields of `Bound`, for units that read about `start` when new."""
        if self.rises is None and self.threshold == start:
            raise DataError(f"The threshold is {start:g}, where the units start. Give the reading at which they fail.")
        rises = trend(data) >= 0 if self.threshold is None else self.threshold > start
        terms = None
        if self.formula and self.covariates:
            first = data.take(data.order.first)
            values = values_of(self.formula, binding.needed(self.covariates, first), Faults())
            terms = Terms.of(self.formula, values, first.count).centred(values, first.count)
        return {
            "stated": self,
            "sign": 1.0 if (rises if self.rises is None else self.rises) else -1.0,
            "span": 1e3 ** round(math.log(data.time.max(), 1e3)),
            "terms": terms,
        }


def _check_constant(data: DegradationData, name: str, faults: Faults) -> None:
    column, before = data[name], data.order.before
    faults.check(
        column != column[before],
        lambda row: (
            f"unit {quoted(data.unit[row])} has {name} = {quoted(column[row])} here, and "
            f"{quoted(column[before[row]])} at time {data.time[before[row]]:g}. A formula needs one value "
            "for a unit's whole life. If these are two units, give each its own name."
        ),
    )


def trend(data: DegradationData) -> float:
    """The least-squares slope within units or, with one reading of each, between them."""
    codes = data.fields["unit"] * (len(data.order.first) < len(data))
    ages = data.time / data.time.max()
    ages = ages - (np.bincount(codes, ages) / np.maximum(np.bincount(codes), 1))[codes]
    return float(ages @ data.value / (ages @ ages) / data.time.max()) if ages.any() else 0.0


def level_when_new(data: DegradationData) -> float:
    """About what a new unit reads."""
    earliest = data.value[data.time == data.time.min()]
    return float(np.median(earliest) - trend(data) * data.time.min())


class Readings(Observed):
    """Readings with these log densities, from a model that implies this life."""

    pytree_data_fields = ("terms",)

    def __init__(self, terms: Array, lifetime: Lifetime, data: Any) -> None:
        self.terms = terms
        super().__init__(lifetime, data)

    def unit_log_prob(self, time: Array) -> Array:
        return self.terms

    def stops_at_event(self) -> None:
        return None


@dataclass(frozen=True, repr=False)
class Bound(Model):
    """A stated model once it has seen the data. This is what gets compiled.

    A subclass writes `__call__`, `starts`, `law`, `rows`, `simulated`, `new_paths`, `residuals`, `states` and
    `own_values`.
    """

    stated: Any
    sign: float  # 1 if a unit fails by rising to the threshold, and -1 if by falling
    span: float  # the order of size of the times
    terms: Terms | None
    results = DegradationFit, DegradationQuestions, ImpliedLife, KnownUnits
    is_destructive = False
    has_level_residuals = False  # whether they are of the readings themselves, and not of the steps between them
    richer = "Try a path that bends, as in rj.Degradation('power')."
    shape_terms = None  # no covariate changes the form of the life
    to_let_units_differ: ClassVar[str]

    @property
    def name(self) -> str:
        return self.stated.name

    @property
    def covariates(self) -> tuple[str, ...]:
        return self.stated.covariates

    @property
    def predictors(self) -> list[Predictor]:
        return [Predictor(self.terms, "", LIFE_MATRIX)] if self.terms else []

    @property
    def law(self) -> str:
        """How a reading comes about."""
        raise NotImplementedError

    @property
    def equation(self) -> str:
        parts = [self.law]
        if self.terms:
            usual = ", ".join(
                f"{name} = {at:.6g}" for name, at in zip(self.terms.names, self.terms.origin, strict=True)
            )
            parts.append(f"t is the age over exp(the formula), whose terms count from their means, {usual}")
        if (threshold := self.stated.threshold) is not None:
            parts.append(f"a unit fails when it {'rises' if self.sign > 0 else 'falls'} to {threshold:g}")
        return "; ".join(parts)

    @property
    def origin(self) -> float:
        """The time of the first reading if the model counts from there, and else 0."""
        return 0.0

    @property
    def correlations(self) -> list[str]:
        return []

    def remarks(self, data: DegradationData, left_out: int) -> list[str]:
        """How the readings were taken, of which so many are not among its rows."""
        raise NotImplementedError

    def check_names(self, own: Any) -> None:
        if shared := set(own) & {name for each in self.predictors for name in each.names}:
            raise ValueError(
                f"{min(shared)} names both a column and a parameter. In the formula write I({min(shared)})."
            )

    def coded(self, data: Any, faults: Faults) -> DegradationData:
        """Rows of conditions, or readings, with the formula's matrix."""
        rows = binding.coded(self, data, faults)
        fields = {"value": data.fields.get("value", data.time), "time": data.time}
        return DegradationData.from_fields(fields, rows.columns)

    def pace(self, data: Any) -> Array:
        """Declare the formula's coefficients, and give the speed of each row's clock."""
        if not self.terms:
            return jnp.ones(())
        return jnp.exp(-self.predictors[0].sample(data[LIFE_MATRIX], data.count, dist.Normal, 0, 1, _SLOPE_SPREAD))

    def pace_at(self, params: Params, data: Any) -> Array:
        """The same on the host."""
        if not self.terms:
            return np.ones(len(data))
        return np.exp(-data[LIFE_MATRIX] @ np.array([params[name] for name in self.terms.names]))

    def observe(self, terms: Array, life: Lifetime, data: Any) -> None:
        numpyro.sample("readings", Readings(terms, life, data), obs=data.value)

    def shared_by_groups(self, data: Any) -> int:
        return 1 + (len(self.terms.names) if self.terms else 0)

    def has_one_ridge(self, data: Any) -> bool:
        # Its readings all but settle each unit's own path or rate, so the likelihood is close to a plain sample's.
        return True

    def why_no_maximum(self, data: Any, fixed: Params) -> str | None:
        rows = data.take((data.time > 0) & (data.count > 0))
        lives = LifeData.from_fields({"time": rows.time, "failed": rows.time > 0}, rows.columns)
        return collinear(self.predictors[0], lives, fixed) if self.terms else None
