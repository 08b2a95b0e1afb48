"""Nelson's cumulative exposure model, for a stress that changes in steps or ramps."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from reliajax.formulas.formula import parse
from reliajax.inference.likelihood.model import Model
from reliajax.life.data.life_data import LifeData
from reliajax.life.data.reading import life_from_table, open_life_table, read_life
from reliajax.life.exposure import binding
from reliajax.life.exposure.profiles import read_profiles
from reliajax.tables.faults import Faults
from reliajax.tables.options import DEFAULTS, ReadOptions
from .life import Life


@dataclass(frozen=True, repr=False, kw_only=True)
class CumulativeExposure(Life):
    """`rj.Life` with a `formula` whose stresses change with age. A unit keeps the exposure that it has had so far.

    The parameters are those at a constant stress, and so are the questions, which take it as `at=`.

    Args:
        family: of the lives, such as `rj.Weibull`.
        formula: the stresses that act on the log of the scale, such as "log(volts)".
        shape_formula: the covariates of the log of the shape, or of sigma.
        profile: a frame, a dict of columns or a path, with a row for each step: its `start`, `end` or `duration`,
            and each stress that changes. A ramp has the stress's last value too, in a column such as `volts_end`.
            The formula's other columns are read from the data.
        by: the column of both the profile and the data that says which units had which steps.

    Example:
        >>> steps = {"start": [0, 100], "end": [100, 200], "volts": [5, 8]}
        >>> model = rj.CumulativeExposure(rj.Weibull, formula="log(volts)", profile=steps)
    """

    formula: str = field()
    profile: Any
    by: str | None = None

    def __post_init__(self) -> None:
        if self.formula is None:
            raise TypeError("CumulativeExposure needs a formula, such as 'log(volts)'.")
        super().__post_init__()
        if any(each.slopes for each in parse(self.formula).varying):
            raise ValueError("As the stress changes, only the intercept can vary by group. Write (1 | column).")
        object.__setattr__(self, "profile", read_profiles(self.profile, self.formula, self.by))
        if self.shape_formula and (both := set(parse(self.shape_formula).columns) & set(self.profile.columns)):
            raise TypeError(
                f"Exposure adds up only if the shape stays the same. Leave {min(both)} out of shape_formula."
            )

    def __repr__(self) -> str:
        return f"CumulativeExposure({self.arguments}{'' if self.by is None else f', by={self.by!r}'})"

    @property
    def unit_columns(self) -> tuple[str, ...]:
        """Those that it reads from the data."""
        names = dict.fromkeys([*filter(None, [self.by]), *self.covariates, *self.explains])
        return tuple(name for name in names if name not in self.profile.columns)

    def columns_beside(self, data: LifeData) -> dict[str, Any]:
        """The data's columns, with the stresses as each step of the profile starts."""
        return data.columns | self.profile.at(np.arange(len(self.profile.start)), self.profile.starts)

    def read(self, data: Any, options: ReadOptions = DEFAULTS) -> LifeData:
        if isinstance(data, LifeData):
            faults = data.faults or Faults()
        else:
            others = [name for name in options.keep if options.fleet or name not in self.profile.columns]
            table = open_life_table(data, replace(options, keep=(*others, *self.unit_columns)), self.name)
            data, faults = life_from_table(table, options), table.faults
        return read_life(binding.checked(self, data, faults, fleet=options.fleet), options, reader=self.name)

    def bind(self, data: LifeData) -> tuple[Model, LifeData]:
        return binding.bind(self, data)
