"""The mean cumulative function of each group or each kind of repair, and the difference of two."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.results.frames import Answered
from reliajax.tables.cells import is_missing
from reliajax.tables.names import listed
from .histories import Histories
from .mcf import column_of, frame_of_steps, mcf_frame, spread_of, steps


def _at(frame: pd.DataFrame, column: str, ages: Array) -> Array:
    return np.r_[0.0, frame[column]][np.searchsorted(frame.index, ages, side="right")]


class Functions(Answered):
    """A mean cumulative function for each group, under an index of the group and the age."""

    _metadata = [*Answered._metadata, "each", "asked"]
    each: dict[Any, tuple[Histories, Array]]  # each group's data and amounts
    asked: tuple[float, str, bool]  # the level, the variance, and whether the groups share their systems
    unlisted = "each asked"

    def difference(self, first: Any = None, second: Any = None) -> pd.DataFrame:
        """The first group's function less the second's, with bounds, while both are watched.

        With just two groups, they need not be named.
        """
        names, (level, variance, are_modes) = list(self.each), self.asked
        pair = names if first is None and second is None else [first, second]
        if len(pair) != 2 or pair[0] == pair[1] or not all(name in self.each for name in pair):
            raise ValueError(f"Name two of the groups, which are {listed(map(str, names))}.")
        (one, these), (other, those) = (self.each[name] for name in pair)
        frames = [mcf_frame(*self.each[name], level, variance) for name in pair]
        ages = np.union1d(*(frame.index for frame in frames))
        ages = ages[ages <= min(one.time.max(), other.time.max())]
        estimate = _at(frames[0], "estimate", ages) - _at(frames[1], "estimate", ages)
        se = np.hypot(*(_at(frame, "se", ages) for frame in frames))
        if are_modes:
            # A system that has many of one kind may have many of the other.
            found = steps(one, these - those)
            se = np.sqrt(_at(pd.DataFrame({"v": spread_of(one, found, variance)[0]}, found.time), "v", ages))
        bar = ndtri((1 + level) / 2) * se
        columns = {"estimate": estimate, "se": se, "lower": estimate - bar, "upper": estimate + bar}
        how = f"{pair[0]} less {pair[1]}, by the normal approximation"
        return frame_of_steps(columns, ages, level, frames[0].attrs["method"] == "robust", how)


def mcf_by(data: Histories, amounts: Array, by: Any, level: float, variance: str) -> Functions:
    column, systems = column_of(data, by, "by"), data.fields["system"]
    codes, names = pd.factorize(pd.Series(column).map(lambda cell: None if is_missing(cell) else cell), sort=True)
    real, is_repair = data.count > 0, data.repairs > 0
    of_system = np.zeros(systems.max() + 1, dtype=int)
    of_system[systems[real]] = codes[real]
    are_modes = bool((of_system[systems] != codes)[real].any())
    for row in np.flatnonzero((codes < 0) & real & (is_repair | (not are_modes)))[:1]:
        raise DataError(f"Row {row + 1} (index {row}): {by} is empty. Give it a value, such as 'unknown'.")
    each = {}
    for code, name in enumerate(names.tolist()):
        own = codes == code
        if not are_modes:
            each[name] = data.take(own), amounts[own]
        elif (own & is_repair).any():
            each[name] = data, amounts * own
    frames = {name: mcf_frame(*parts, level, variance) for name, parts in each.items()}
    if any("cost" in frame for frame in frames.values()):
        frames = {name: frame.rename(columns={"repairs": "cost"}) for name, frame in frames.items()}
    whole, first = Functions(pd.concat(frames, names=[by])), next(iter(frames.values()))
    whole.attrs, whole.each, whole.asked = dict(first.attrs), each, (level, variance, are_modes)
    whole.notes = [
        f"{by} differs within a system, so each function is of one kind of repair in all the systems."
    ] * are_modes
    return whole
