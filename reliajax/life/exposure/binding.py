"""From life data and their profiles to the model that is compiled."""

import copy
from dataclasses import fields
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.formulas import binding
from reliajax.life.data.life_data import LifeData
from reliajax.life.likelihood.conditions import LIFE_MATRIX
from reliajax.life.regression import model as regression
from reliajax.tables.arrays import shown
from reliajax.tables.cells import distinct, quoted
from reliajax.tables.faults import Faults
from reliajax.tables.names import listed
from reliajax.tables.source import Source
from .histories import HISTORY, last_ages, profile_names, segment_spans, stresses_at
from .model import Exposure
from .schedule import Pieces, schedule_of

_ALONG_A_RAMP = (np.arange(11) + 0.5) / 11


def checked(stated: Any, data: LifeData, faults: Faults, *, fleet: bool) -> LifeData:
    """The data, if each row's profile lasts as long as it did. A bad row is raised or, for a fleet, recorded."""
    profile, found = stated.profile, Faults(faults.name_row)
    binding.needed(stated.unit_columns, data)
    if profile.unit and isinstance(data.source, Source) and (unit := data.source.unit) and unit != profile.unit:
        raise DataError(f"The profile is in {profile.unit}, and the ages are in {unit}. Give both in one unit.")
    first, stop = profile.spans(profile_names(stated, data, found))
    found.check(
        first == stop,
        lambda row: (
            f"{stated.by} is {quoted(data[stated.by][row])}, which has no profile. Add its steps, or correct it to "
            f"one of {listed(dict.fromkeys(profile.name))}."
        ),
    )
    ages, end = last_ages(data), profile.ends[stop - 1]
    found.check(
        (first < stop) & (ages > end * (1 + 1e-9)) & (data.count > 0),
        lambda row: (
            f"the age is {shown(ages[row])}, and its profile ends at {shown(end[row])}. Add the stress after that; "
            "the last step's end may be left empty."
        ),
    )
    if not fleet:
        found.raise_first()
    found.found[:0] = faults.found
    rows = binding.checked(stated, stresses_at(stated, data, ages / 2), found, fleet=fleet)
    if fleet and (kept := found if rows.faults is data.faults else rows.faults):
        data = copy.copy(data)
        data.faults = kept
    return data


def _histories(stated: Any, data: LifeData, first_segment: Array) -> tuple[Array, Array]:
    """A row that has each different history, and each row's history."""
    keys = [distinct(np.asarray(data[name]))[1] for name in stated.covariates if name in stated.unit_columns]
    return np.unique(np.column_stack([first_segment, *keys]), axis=0, return_index=True, return_inverse=True)[1:]


def bind(stated: Any, data: LifeData) -> tuple[Exposure, LifeData]:
    profile, own = stated.profile, binding.needed(stated.unit_columns, data)
    first, stop = segment_spans(stated, data)
    leader, history = _histories(stated, data, first)
    history, lengths = history.ravel(), (stop - first)[leader]
    owner = np.repeat(np.arange(len(leader)), lengths)
    segment = first[leader][owner] + np.arange(len(owner)) - np.searchsorted(owner, owner)
    segments = Pieces(owner, segment, profile.starts[segment], (profile.ends - profile.starts)[segment])

    def conditions(pieces: Pieces, shares: Array, rows: Array) -> LifeData:
        """A row for each piece and share, with the other columns of these rows of the data."""
        ages = (pieces.start[:, None] + np.nan_to_num(pieces.width, posinf=0.0)[:, None] * shares).ravel()
        columns = {name: column[np.repeat(rows, len(shares))] for name, column in own.items()}
        columns |= profile.at(np.repeat(pieces.segment, len(shares)), ages)
        result = LifeData.from_fields({"time": np.ones(len(ages)), "failed": np.ones(len(ages), dtype=bool)}, columns)
        result.faults = data.faults
        return result

    # The formula learns its levels and bases from all the segments. The rows come too, for their own columns.
    count, shares = np.nan_to_num(data.count), _ALONG_A_RAMP if profile.is_ramp.any() else _ALONG_A_RAMP[:1]
    of_rows = conditions(segments.take(np.searchsorted(owner, history)), shares[:1], np.arange(len(data)))
    of_segments = conditions(segments, shares, leader[owner])
    weight = np.r_[1e-30 * count, np.repeat(np.bincount(history, count)[owner], len(shares))]
    both = {name: np.concatenate([column, of_segments[name]]) for name, column in of_rows.columns.items()}
    seen = LifeData.from_fields({"time": np.ones(len(weight)), "failed": weight > 0, "count": weight}, both)
    seen.faults = data.faults
    plain, coded = regression.bind(stated, seen)

    def matrix_at(pieces: Pieces, shares: Array) -> Array:
        rows = conditions(pieces, shares, leader[pieces.history])
        matrix = plain.coded(rows, Faults(lambda row: "In the profile"))[LIFE_MATRIX]
        return np.nan_to_num(matrix, posinf=0.0, neginf=0.0).reshape(len(pieces.start), len(shares), -1)

    reached = np.zeros(len(leader))
    np.maximum.at(reached, history, last_ages(data))
    schedule = schedule_of(segments, profile.is_ramp[segment], matrix_at, reached)
    columns = {name: column[: len(data)] for name, column in coded.columns.items() if name not in profile.columns}
    bound = Exposure(**{each.name: getattr(plain, each.name) for each in fields(plain)}, schedule=schedule)
    return bound, data.from_fields(data.fields, own | columns | {HISTORY: history})
