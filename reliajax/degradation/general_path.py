"""`rj.Degradation`: each unit follows a smooth path of its own, and is read with noise."""

import copy
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from reliajax.cautions import Caution, warn
from reliajax.errors import DataError
from reliajax.formulas.formula import parse
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.prepare import padded_size
from reliajax.life.likelihood.conditions import LIFE_MATRIX
from reliajax.tables.arrays import shown
from reliajax.tables.faults import Faults
from reliajax.tables.names import listed
from . import paths, rough_path
from .bound_path import CENTRE, REACH, BoundPath
from .data import DegradationData
from .model import ANOTHER_KIND, Degrading, level_when_new, trend

_MOST_VARYING = 3


@dataclass(frozen=True, repr=False)
class Degradation(Degrading):
    """A reading is the unit's path plus normal noise. The path's coefficients are jointly normal between units.

    With one reading a unit, as in a destructive test, nothing varies but the level, and its scatter is real.

    Args:
        path: "linear", "power", "exponential", or your own function of the time and each coefficient, written with
            `jax.numpy`. Defaults of its coefficients are taken as starts.
        threshold: the reading at which a unit fails.
        formula: the covariates that act on the log of the life, such as "arrhenius(celsius)".
        rises: whether a unit fails by rising to the threshold. By default, if it starts below.
        varying: the coefficients that differ between units, up to three. By default all, except that a power
            path's intercept does only if the readings at time 0 do.
        log: whether the path and the noise are those of the log of the reading.
        keep_start: whether to fit the readings at time 0 even if they are all the same, as by definition.

    Example:
        >>> fit = rj.fit(rj.Degradation("exponential", threshold=1.6), rj.example("alloy_cracks"))

    Notes:
        - Readings at time 0 that are all the same are so by definition. They carry no noise and would shrink `sigma`,
          so a path leaves them out and says so. `keep_start=True` keeps them.
        - Times far from 0, such as dates, would lose digits on the way back to an intercept. Where that changes no
          model, a linear or exponential path counts from the first reading, and has `level_at_45000`, say, in place of
          `intercept`.
        - A process starts at the readings at time 0, or else at `initial=`, which is 0 by default.
    """

    path: str | Callable[..., Any] = "linear"
    _: KW_ONLY
    varying: tuple[str, ...] | None = None
    log: bool = False
    keep_start: bool = False
    from_zero: bool = field(default=False, init=False)  # whether it must have an intercept, however far off that is

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.path) and not (isinstance(self.path, str) and self.path in paths.BUILT_IN):
            raise ValueError(f"path is {self.path!r}. Give one of {listed(paths.BUILT_IN)}, or your own function.")
        names = tuple(paths.coefficients_of(self.path)) if callable(self.path) else paths.BUILT_IN[self.path]().names
        if self.varying is not None:
            given = [self.varying] if isinstance(self.varying, str) else list(self.varying)
            given = ["intercept" if str(name).startswith("level_at_") and name not in names else name for name in given]
            if unknown := [name for name in given if name not in names]:
                raise ValueError(f"varying names {unknown[0]!r}, and the path's coefficients are {listed(names)}.")
            object.__setattr__(self, "varying", tuple(name for name in names if name in given))
        if len(names if self.varying is None else self.varying) > _MOST_VARYING:
            raise ValueError(f"Up to three coefficients can vary. Name them, as in varying={list(names[:2])}.")
        if self.formula and (varying := parse(self.formula).varying):
            raise ValueError(
                f"A path's coefficients already vary by unit, and by nothing else. Leave out (1 | {varying[0].group})."
            )
        if self.log and self.threshold is not None and self.threshold <= 0:
            raise ValueError(f"threshold is {self.threshold:g}, which has no log. Give it as a reading, not as a log.")

    def naming(self, names: Iterable[str]) -> Model:
        if self.from_zero or not any("intercept" in str(name) for name in names):
            return self
        object.__setattr__(model := copy.copy(self), "from_zero", True)
        return model

    def why_not_nested(self, smaller: Model) -> str | None:
        if not isinstance(smaller, Degradation) or smaller.log != self.log:
            return ANOTHER_KIND
        are_built_in = isinstance(self.path, str) and isinstance(smaller.path, str)
        return "it has another path" if are_built_in and smaller.path != self.path else None

    def _path(self, data: DegradationData) -> paths.Path:
        if callable(self.path):
            return paths.Own.of(self.path)
        return paths.Power(trend(data) >= 0) if self.path == "power" else paths.BUILT_IN[self.path]()

    def _varying(self, path: paths.Path, data: DegradationData, is_destructive: bool) -> tuple[str, ...]:
        if self.varying is not None or is_destructive:
            return self.varying or ()
        starts_differ = len(np.unique(data.value[data.time == 0])) > 1
        return path.names[1:] if self.path == "power" and not starts_differ else path.names

    def bind(self, data: DegradationData) -> tuple[BoundPath, DegradationData]:
        exact = None if self.keep_start else data.common_start()
        used = (data.time > 0) | (exact is None)
        faults = Faults(data.name_row)
        faults.check(
            used & (data.value <= 0) & self.log,
            lambda row: (
                f"the reading is {shown(data.value[row])}, which has no log. Correct it, or leave out log=True."
            ),
        )
        faults.raise_first()
        readings, path = np.bincount(data.fields["unit"][used]), self._path(data)
        varying = self._varying(path, data, bool(readings.max() == 1))
        if varying and np.count_nonzero(readings) < 2:
            raise DataError("One unit shows no spread between units. Add more, or give varying=() for its own path.")
        if used.all() and not self.covariates:  # a clock that runs at each unit's own pace must start at 0
            moved = path.moved_to(data.time, np.log(data.value) if self.log else data.value, varying)
            if moved != path and self.from_zero:
                words = (
                    "The readings lie so far from time 0 that a fit of the intercept may fall short of the maximum. "
                    "Name {name} in its place."
                )
                warn(Caution("far from 0", words, {"name": moved.names[0]}))
            else:
                path, varying = moved, tuple(moved.names[path.names.index(name)] for name in varying)
        bound = BoundPath(
            **self.settings(data, level_when_new(data)),
            path=path,
            varying=varying,
            groups=padded_size(len(data.order.first), smallest=16) if varying else 0,
            skips_start=exact is not None,
            is_destructive=bool(readings.max() == 1),
            has_censored="side" in data.fields,
        )
        bound.check_names((*path.names, "sigma"))
        rows = bound.rows(data)
        matrix = rows.columns.get(LIFE_MATRIX, np.zeros((len(rows), 0)))
        found = rough_path.pooled(path, rows.time, matrix, bound.level(rows.value, np))
        for name, values in zip((CENTRE, REACH), found, strict=True):
            rows.columns[name] = np.broadcast_to(values, (len(rows), len(values)))
        return bound, rows
