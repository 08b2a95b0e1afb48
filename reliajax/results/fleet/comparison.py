"""Fleets of the same groups, side by side."""

from typing import Any

import numpy as np
import pandas as pd

from reliajax.plotting import Axes
from reliajax.results.display import Display
from .fleet import Fleet
from .screen import Screened

_SHOWN = 12


class FleetComparison(Display):
    """The outcome of `rj.compare` for fleets.

    Attributes:
        table: a row for each group, parameter and result. conflict flags an estimate that lies outside the
            bounds of the first result.
        conflicts: a sentence on each result that has any.
    """

    def __init__(self, table: Any, conflicts: list[str], titles: list[str], notes: list[str]) -> None:
        self.table, self.conflicts, self._titles, self._notes = table, conflicts, titles, notes

    def plot(self, ax: Any = None) -> list[Axes]:
        """For each parameter, the estimates of the later results against those of the first. Gives a list of axes."""
        from .plots import plot_against

        return plot_against(self.table, ax)

    def parts(self) -> tuple[list[str], Any, list[str]]:
        more = [f"These are the first {_SHOWN} of {len(self.table):,} rows."] if len(self.table) > _SHOWN else []
        return self._titles, self.table.head(_SHOWN), [*more, *self.conflicts, *self._notes]


def compare_fleets(fleets: Any, names: list[str], b_life: Any, at: Any, level: float, method: str) -> FleetComparison:
    if not all(isinstance(fleet, Fleet) and fleet.group_index.equals(fleets[0].group_index) for fleet in fleets):
        raise ValueError("A fleet compares only with fleets of the same groups. For one group, compare fleet[name].")
    figures, notes = dict[tuple[str, str], Any](), []
    for name, fleet in zip(names, fleets, strict=True):
        options = {"level": level} | ({"method": method} if isinstance(fleet, Screened) else {})
        own = {label: fleet.interval(label, **options) for label in fleet.problem.labels}
        for percent in () if b_life is None else np.atleast_1d(b_life):
            own[f"B{percent:g} life"] = fleet.b_life(percent, at=at, **options)
        if any(len(frame) != len(fleet) for frame in own.values()):
            raise ValueError("Give at= one value for each covariate, and compare once for each set of conditions.")
        figures |= {(label, name): frame.to_numpy() for label, frame in own.items()}
        notes += [f"{name}: {frame.attrs['description']}." for frame in list(own.values())[:1]]
    labels = list(dict.fromkeys(label for label, _ in figures))
    keys = sorted(figures, key=lambda key: labels.index(key[0]))
    values = np.stack([figures[key] for key in keys], axis=1)
    first = np.stack([figures.get((label, names[0]), figures[label, name]) for label, name in keys], axis=1)
    conflict = (values[..., 0] < first[..., 1]) | (values[..., 0] > first[..., 2])
    columns = dict(zip(("estimate", "lower", "upper"), values.reshape(-1, 3).T, strict=True))
    inner = pd.MultiIndex.from_tuples(keys, names=["parameter", "result"])
    counts = {name: conflict[:, inner.get_level_values(1) == name].any(axis=1).sum() for name in names}
    conflicts = [
        f"{name}: outside the bounds of {names[0]} in {count:,} groups." for name, count in counts.items() if count
    ]
    table = fleets[0].by_group(columns | {"conflict": conflict.ravel()}, inner)
    return FleetComparison(table, conflicts, list(dict.fromkeys(fleet.title for fleet in fleets)), notes)
