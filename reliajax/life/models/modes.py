"""Several independent ways to fail, of which each unit meets the first."""

import copy
import dataclasses
import functools
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np
import numpyro

from reliajax.arrays import Array, float64
from reliajax.distributions import Family
from reliajax.distributions.combined import Series
from reliajax.distributions.threshold import check_plain_family
from reliajax.errors import DataError
from reliajax.formulas.covariates import label
from reliajax.inference.intervals.simulation import Simulator
from reliajax.inference.likelihood.model import Model
from reliajax.life.data.life_data import LifeData
from reliajax.life.data.reading import read_life
from reliajax.life.fits.life import LifeFit
from reliajax.life.likelihood import existence
from reliajax.life.likelihood.observed import Observed
from reliajax.life.likelihood.rough_line import rough_line, typical_age
from reliajax.life.likelihood.simulation import LifeSimulator, rate_kernel, through_rows
from reliajax.life.questions import LifeQuestions
from reliajax.results.fit import FEW_FAILURES, fit_model
from reliajax.tables.cells import distinct, is_missing
from reliajax.tables.faults import Faults
from reliajax.tables.options import DEFAULTS, ReadOptions
from .life import Life

# The column of bound data that numbers each failure's mode.
_CODE = "mode code"


class ObservedModes(Observed):
    """Lives of which each failure also says which mode ended it."""

    def unit_log_prob(self, time: Array) -> Array:
        counted = self.data.failed & (self.data.count > 0)
        age = jnp.where(counted, time, self.lifetime.safe_time())
        rates = jnp.stack([mode.log_hazard_inside(age) for mode in self.lifetime.modes])
        own = jnp.where(np.arange(len(rates))[:, None] == self.data[_CODE], rates, 0.0).sum(axis=0)
        return super().unit_log_prob(time) + jnp.where(counted, own - self.lifetime.log_hazard_inside(age), 0.0)


class _ModesSimulator(LifeSimulator):
    """Draws the unit's life, then its mode in proportion to the modes' hazards at that age."""

    def completed(self, data: LifeData, z: Array, rng: np.random.Generator) -> LifeData:
        failed = data.failed & (data.count > 0)
        rates = np.stack([through_rows(rate_kernel, mode, 0, data.time[failed]) for mode in self.life_at(z).modes])
        code = np.full(data.row_shape, -1)
        code[failed] = np.argmax(rates + rng.gumbel(size=rates.shape), axis=0)
        return data.from_fields(data.fields, {_CODE: code})

    def one(self, z: Array, rng: np.random.Generator) -> LifeData:
        data = super().one(z, rng)
        model: Any = self.problem.model
        data.columns = {model.column: np.array([*model._families, ""]).astype("O")[data[_CODE]]}
        return data


class ModesQuestions(LifeQuestions):
    def make_simulator(self, design: Any) -> Simulator:
        return _ModesSimulator(self.problem, self.inputs, self.centre, self.bound_data, design)


class ModesFit(ModesQuestions, LifeFit):
    """A fit of several failure modes. Its questions are about the whole unit."""

    prints_key_figures = True

    @functools.cached_property
    @float64
    def modes(self) -> dict[str, Any]:
        """A fit for each mode, as if it were the only one: what would be left with the others removed."""
        model: Any = self.problem.model
        fits = {}
        for mode, family, own, held in model._each(self.bound_data, self.fixed):
            own.source = self.data.source
            fits[mode] = fit_model(Life(family), own, held)
        return fits

    def has_few_failures(self) -> bool:
        failed = self.bound_data.failed & (self.bound_data.count > 0)
        return np.bincount(self.bound_data[_CODE][failed], self.bound_data.count[failed]).min() < FEW_FAILURES

    def key_figures(self, level: float, method: str, at: Any) -> list[tuple[Any, list[str]]]:
        lives = {mode: alone.b_life(10, level=level, method=method) for mode, alone in self.modes.items()}
        alone = [(life, [f"B10 life if {mode} were the only mode"]) for mode, life in lives.items()]
        return super().key_figures(level, method, at) + alone


@dataclass(frozen=True, repr=False)
class FailureModes(Model):
    """Competing risks: every mode has its own life distribution, and a unit fails by the first.

    The parameters are named like `wear.shape`. The fit's reliability, B-life and mean life are the
    whole unit's, and `fit.modes` has a fit for each mode alone.

    Args:
        family: one family for all the modes, or a dict of families by mode.
        column: the column that names each failure's mode. Units still running may leave it empty.

    Example:
        >>> data = {"hours": [3, 9, 12, 20, 5, 6, 8, 15], "mode": ["leak"] * 4 + ["wear"] * 4}
        >>> fit = rj.fit(rj.FailureModes(rj.Weibull), data)
    """

    family: Any
    _: KW_ONLY
    column: str = "mode"
    results = ModesFit, ModesQuestions

    def __post_init__(self) -> None:
        if isinstance(self.family, Mapping):
            object.__setattr__(self, "family", tuple((label(mode).strip(), each) for mode, each in self.family.items()))
        for family in dict(self.family).values() if isinstance(self.family, tuple) else [self.family]:
            check_plain_family("FailureModes", family)

    @property
    def _families(self) -> dict[str, type[Family]]:
        if not isinstance(self.family, tuple):
            raise TypeError("The modes are known only from the data. Pass this model to rj.fit, or name each mode.")
        return dict(self.family)

    def __call__(self, data: LifeData) -> None:
        lives = [
            family.sampled(family.priors(typical_age(data)), f"{mode}.") for mode, family in self._families.items()
        ]
        numpyro.sample("life", ObservedModes(Series(tuple(lives)), data), obs=data.time)

    def __repr__(self) -> str:
        if not isinstance(self.family, tuple):
            return f"FailureModes({self.family.__name__})"
        return f"FailureModes({', '.join(f'{mode}: {family.__name__}' for mode, family in self.family)})"

    @property
    def equation(self) -> str:
        families = self._families.values() if isinstance(self.family, tuple) else [self.family]
        laws = " and ".join(dict.fromkeys(family.formula for family in families if family.formula))
        return "R is the product over independent modes" + (f", each with {laws}" if laws else "")

    @property
    def explains(self) -> tuple[str, ...]:
        return (self.column,)

    def read(self, data: Any, options: ReadOptions = DEFAULTS) -> LifeData:
        data = read_life(data, options.keeping(self.column), reader=self.name)
        if self.column not in data.columns:
            raise DataError(
                f"The data have no column {self.column!r} to name the modes. Read them from a table that has one, "
                "and say which it is with column=."
            )
        if "upper" in data.fields or "limit" in data.fields:
            raise DataError(
                "Failure modes need exact failure times, with no right truncation: between inspections, a "
                "mode's chance depends on when the others struck. Give each failure a time."
            )
        labels, codes = self._labels(data)
        known = [bool(mode) and (not isinstance(self.family, tuple) or mode in self._families) for mode in labels]
        faults = copy.deepcopy(data.faults) or Faults()
        faults.check(
            data.failed & (data.count > 0) & ~np.array(known)[codes],
            lambda row: (
                f"{self.column} is {labels[codes[row]] or 'empty'!r} for a failure. Give every failure one of the "
                "model's modes; those of unknown cause can share a mode of their own."
            ),
        )
        if not options.fleet:
            faults.raise_first()
        data = copy.copy(data)
        data.faults = faults or None
        return data

    def _labels(self, data: LifeData) -> tuple[list[str], Array]:
        values, codes = distinct(np.asarray(data[self.column]))
        return ["" if is_missing(value) else label(value).strip() for value in values], codes

    def bind(self, data: LifeData) -> tuple[Model, LifeData]:
        labels, codes = self._labels(data)
        model = self
        if not isinstance(self.family, tuple):
            seen = sorted({labels[code] for code in np.unique(codes[data.failed & (data.count > 0)])} - {""})
            model = dataclasses.replace(self, family=dict.fromkeys(seen or ["any"], self.family))
        place = {mode: at for at, mode in enumerate(model._families)}
        return model, data.from_fields(data.fields, {_CODE: np.array([place.get(mode, -1) for mode in labels])[codes]})

    def _each(
        self, data: LifeData, fixed: Mapping[str, Array]
    ) -> list[tuple[str, type[Family], LifeData, dict[str, Array]]]:
        """Each mode's own problem, in which a failure by another mode is a unit withdrawn."""
        return [
            (
                mode,
                family,
                data.with_fields(failed=data.failed & (data[_CODE] == code)).bare(),
                {name: fixed[f"{mode}.{name}"] for name in family.parameters if f"{mode}.{name}" in fixed},
            )
            for code, (mode, family) in enumerate(self._families.items())
        ]

    def starts(self, data: LifeData, fixed: dict[str, Array]) -> list[dict[str, Array]]:
        start: dict[str, Array] = {}
        for mode, family, own, held in self._each(data, fixed):
            start |= {
                f"{mode}.{name}": value
                for name, value in family.start(rough_line(own, family.known_slope(held))).items()
            }
        return [start]

    def why_no_maximum(self, data: LifeData, fixed: dict[str, Array]) -> str | None:
        for mode, family, own, held in self._each(data, fixed):
            if len(held) < len(family.parameters) and (reason := existence.why_no_maximum(family, own, held)):
                return f"For the mode {mode!r}: " + reason.replace("fixed={'", "fixed={'" + mode + ".")
        return None
