"""What a model makes of some rows of a table, and which further rows would change its mind.

Nothing here knows how a reader guesses. A reading is judged by the record that it leaves on the data.
"""

import bisect
import contextlib
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from reliajax.cautions import Caution, gathering
from reliajax.inference.likelihood.model import Model
from reliajax.tables.faults import rows_placed_at
from reliajax.tables.rows import Rows
from reliajax.tables.source import Source
from .excerpt import PLACE, groups_of, in_order
from .keys import Coded, read_groups

# Evidence is sought by groups, but row by row in a group larger than this.
_SMALL_GROUP = 200
_MOST_PIECES = 12


class Reading(NamedTuple):
    meaning: tuple[str, ...]
    cautions: list[Caution]  # these are only doubts, and change no meaning
    error: ValueError | None

    def agrees(self, other: "Reading") -> bool:
        return set(self.meaning) == set(other.meaning)

    def apart_from(self, other: "Reading") -> str:
        """What this reading has and the other lacks, in words."""
        return "; ".join(part for part in self.meaning if part not in other.meaning) or "no such guess"


def as_in_the_table(rows: pd.DataFrame) -> contextlib.AbstractContextManager[None]:
    """Within this, a message about these rows names them as the whole table does."""
    return rows_placed_at(rows[PLACE].to_numpy(), rows.index)


def _meaning(model: Model, data: object) -> tuple[str, ...]:
    if not isinstance(data, Rows):
        return ("plain columns",)
    bound = model.bind(data)[0] if model.row_wise else model
    return (
        data.kind,
        *(f"{role} from {name!r}" for role, name in sorted(data.roles.items())),
        *(f"{name!r} as {'text' if v.dtype.kind == 'O' else 'values'}" for name, v in data.columns.items()),
        f"the unit {data.time_unit}",
        *(data.source.guesses if isinstance(data.source, Source) else ()),
        bound.name,
        *(name for predictor in bound.predictors for name in predictor.names),
    )


def read(model: Model, rows: pd.DataFrame, keys: tuple[str, ...]) -> tuple[Reading, Any, Coded | None]:
    """The reading of these rows, with their data and groups unless it is an error."""
    with gathering() as cautions, as_in_the_table(rows):
        try:
            data, coded = read_groups(model, rows.drop(columns=PLACE), keys)
            return Reading(_meaning(model, data), cautions, None), data, coded
        except ValueError as error:
            return Reading((str(error),), [], error), None, None


def evidence(
    model: Model, excerpt: pd.DataFrame, part: pd.DataFrame, keys: tuple[str, ...], wanted: Reading
) -> pd.DataFrame:
    """A few rows of a partition with which the excerpt is read as it is with all of them."""
    part = in_order([part])
    groups = groups_of(part, keys)
    _, firsts, sizes = np.unique(groups, return_index=True, return_counts=True)
    starts, piece = np.unique(
        np.where(sizes[groups] <= _SMALL_GROUP, firsts[groups], np.arange(len(part))), return_inverse=True
    )
    found, end = np.zeros(len(part), dtype=bool), len(starts)

    def is_enough(pieces: int) -> bool:
        return read(model, in_order([excerpt, part[found | (piece < pieces)]]), keys)[0].agrees(wanted)

    for _ in range(_MOST_PIECES):
        if end == 0 or is_enough(0):
            break
        # The shortest run of pieces that is enough ends in one that is needed.
        end = bisect.bisect_left(range(end), True, lo=1, key=is_enough) - 1
        found |= piece == end
    return part[found]
