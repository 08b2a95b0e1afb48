"""A Poisson process of repairs as a NumPyro model. A subclass gives its intensity, and gets all the rest."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import jax.numpy as jnp
import numpy as np
import numpyro

from reliajax.arrays import Array
from reliajax.formulas.formula import parse
from reliajax.formulas.groups import grouping_of
from reliajax.inference.likelihood.model import Model, Params
from reliajax.numerics import bisect
from reliajax.tables.options import DEFAULTS, ReadOptions
from . import regression
from .data import windows
from .data.reading import read_repairs
from .data.recurrent_data import RecurrentData
from .fit import ProcessFit
from .observed import ObservedRepairs
from .quantities import HALVINGS, LARGEST_LOG
from .questions import RepairQuestions


def _at_one_extreme(data: RecurrentData) -> Array:
    """Whether all the repairs are as late, or as early, as can be. The likelihood then only levels off, if that."""

    def all_at_highest(ages: Array) -> Array:
        highest = jnp.max(jnp.where(data.count > 0, ages, -jnp.inf))
        return jnp.all((data.repairs == 0) | (ages == highest))

    if not data.grouped:
        return all_at_highest(data.time)
    latest, earliest = (all_at_highest(sign * data.time) & all_at_highest(sign * data.entry) for sign in (1, -1))
    return latest | earliest


def mean_rate(data: RecurrentData) -> Array:
    """The repairs per unit of time watched, or what one repair would give if there were none."""
    watched = jnp.sum(jnp.where(data.event, 0.0, data.count * (data.time - data.entry)))
    return jnp.maximum(jnp.sum(data.repairs), 1.0) / jnp.where(watched > 0, watched, 1.0)


@dataclass(frozen=True, repr=False)
class Process(Model):
    """A subclass sets `steady`, and writes `priors`, `start`, `log_intensity` and `log_expected`."""

    formula: str | None = field(default=None, kw_only=True, metadata={"saved_if_given": True})
    # The parameter that a formula replaces, and whether the formula gives its log. Its prior is normal on that scale.
    level: ClassVar[tuple[str, bool] | None] = None
    # The parameter above whose value the rate of repairs rises, and below which it falls.
    steady: ClassVar[tuple[str, float]]
    trend_is_a_rate: ClassVar[bool] = False  # whether that parameter is per unit of time
    takes_zero: ClassVar[bool] = False  # whether the rate is finite and positive when new
    results = ProcessFit, RepairQuestions

    def __post_init__(self) -> None:
        if self.formula is None:
            return
        if self.level is None:
            raise TypeError(f"{type(self).__name__} takes no formula.")
        if not isinstance(self.formula, str):
            raise TypeError(f"formula must be text such as '(1 | system)', not {self.formula!r}.")
        parse(self.formula)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({'' if self.formula is None else f'formula={self.formula!r}'})"

    @property
    def formulas(self) -> dict[str, str]:
        return {} if self.formula is None else {"formula": self.formula}

    @property
    def covariates(self) -> tuple[str, ...]:
        return parse(self.formula).columns if self.formula else ()

    @property
    def grouping(self) -> tuple[str, ...]:
        return grouping_of(self.formulas.values())

    @property
    def explains(self) -> tuple[str, ...]:
        return self.grouping

    def bind(self, data: RecurrentData) -> tuple[Model, RecurrentData]:
        return regression.bind(self, data) if self.formula else super().bind(data)

    def priors(self, data: RecurrentData) -> dict[str, Any]:
        raise NotImplementedError

    def start(self, data: RecurrentData, fixed: Params) -> Params:
        raise NotImplementedError

    def log_intensity(self, time: Array, *args: Any, **params: Any) -> Array:
        """log m(time)."""
        raise NotImplementedError

    def log_expected(self, entry: Array, end: Array, *args: Any, **params: Any) -> Array:
        """log(M(end) - M(entry)), for 0 <= entry < end."""
        raise NotImplementedError

    def age_after(self, entry: Array, log_repairs: Array, *args: Any, **params: Any) -> Array:
        """The age by which so many repairs are expected since `entry`. A closed form makes simulation quicker."""

        def is_short(log_width: Array) -> Array:
            return self.log_expected(entry, entry + jnp.exp(log_width), **params) < log_repairs

        return entry + jnp.exp(bisect(is_short, -LARGEST_LOG, LARGEST_LOG, HALVINGS).short)

    def condensed(self, time: Array, count: Array) -> tuple[Array, Array]:
        """Simulated repairs, a data set a row, in fewer columns if those give the same likelihood."""
        return time, count

    def __call__(self, data: RecurrentData) -> None:
        params = {name: numpyro.sample(name, prior) for name, prior in self.priors(data).items()}
        numpyro.sample("repairs", ObservedRepairs(self, params, data), obs=data.time)

    @property
    def name(self) -> str:
        return repr(self) if self.formula else type(self).__name__

    @property
    def trend_name(self) -> str:
        """The parameter of `steady`, as a sentence names it."""
        return self.steady[0]

    def read(self, data: Any, options: ReadOptions = DEFAULTS) -> RecurrentData:
        data = read_repairs(data, options.keeping(*self.covariates), reader=self.name, takes_zero=self.takes_zero)
        return regression.checked(self, data, fleet=options.fleet) if self.formula else data

    def starts(self, data: RecurrentData, fixed: Params) -> list[Params]:
        hopeless = (jnp.sum(data.repairs) == 0) | (False if fixed else _at_one_extreme(data))
        return [{name: jnp.where(hopeless, jnp.nan, value) for name, value in self.start(data, fixed).items()}]

    def why_no_maximum(self, data: RecurrentData, fixed: Params) -> str | None:
        repaired, trend, hold = data.repairs > 0, self.trend_name, self.advice(data, {})
        if not repaired.any():
            return (
                "The data hold no repairs, so the likelihood has no maximum. At a constant rate, the MTBF is above "
                f"{np.sum(data.count * (data.time - data.entry)) / -np.log(0.05):.6g} with 95% confidence. "
                f"For more, use rj.posterior with a prior on {trend}."
            )
        if fixed:
            return None
        entry, end, _ = windows.watched(data)
        if len(end) == 1 and data.grouped:
            return f"All the repairs were counted in one interval, which says nothing of {trend}. {hold}"
        if data.time[repaired].min() == end.max():
            where = "in the last interval" if data.grouped else "at the highest age watched"
            return f"Every repair is {where}, so the likelihood keeps rising as {trend} grows. {hold}"
        if data.grouped and data.entry[repaired].max() == entry.min():
            return f"Every repair is in the first interval, so the likelihood rises as {trend} falls. {hold}"
        return None

    def advice(self, data: RecurrentData, fixed: Params) -> str:
        hold = f"Hold {self.trend_name} at a known value, as in fixed={dict([self.steady])} for a constant rate."
        return "Check the fixed values." if fixed else hold
