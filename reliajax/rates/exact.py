"""`rj.failure_rate`: failures over exposure, with no model but Poisson's law."""

import numbers
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import gammaincinv

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.errors import DataError
from reliajax.inference.intervals.request import Answer, Request
from reliajax.results.answers import frame_of
from reliajax.results.display import unit_of_age, with_unit
from reliajax.tables.cells import is_missing
from reliajax.tables.names import listed
from reliajax.tables.options import ReadOptions
from reliajax.tables.rows import Rows
from .data import ExposureData
from .reading import read_any
from .scatter import overdispersion

if TYPE_CHECKING:
    from pandas import DataFrame, Index

EXACT = "chi-square, with 2r and 2r + 2 degrees of freedom for r failures"


def check_per(per: Any) -> None:
    if isinstance(per, bool) or not isinstance(per, numbers.Real) or not 0 < float(per) < np.inf:
        raise ValueError(f"per is {per!r}. Give a length of time: with hours, 8760 for a yearly rate or 1e9 for FITs.")


def exact_bounds(failures: Array, exposure: Array, request: Request) -> tuple[Array, Array]:
    """Garwood's (1936). With no exposure, any rate could be."""
    sizes = {"both": [0, 1], "lower": [0], "upper": [1]}[request.side]
    means = [
        np.where(failures + more > 0, gammaincinv(np.maximum(failures + more, 1e-9), tail), 0.0)
        for more, tail in zip(sizes, request.tails, strict=True)
    ]
    with np.errstate(divide="ignore", invalid="ignore"):
        return request.ends([np.where(mean > 0, mean / exposure, 0.0) for mean in means], 0.0)


def _groups(data: Rows, keys: tuple[str, ...]) -> tuple[Array, "Index"]:
    import pandas as pd

    if not keys:
        return np.zeros(len(data), dtype=int), pd.Index(["all"])
    columns = dict(data.columns)
    if data.unit_groups() is not None:
        columns |= {name: data.unit_names() for name in ("system", data.roles.get("system", "system"))}
    if missing := [key for key in keys if key not in columns]:
        raise DataError(f"by names {missing[0]!r}, which is not among the other columns: {listed(columns) or 'none'}.")
    grouped = pd.DataFrame({key: columns[key] for key in keys}).groupby(list(keys), dropna=False, sort=True)
    return grouped.ngroup().to_numpy(), grouped.size().index


def _names_modes(data: Rows, keys: tuple[str, ...], events: Array) -> bool:
    """Whether the column only says how units failed, so that every unit was exposed to each of its values."""
    if len(keys) != 1 or keys[0] not in data.columns or isinstance(data, ExposureData):
        return False
    column, is_quiet = data[keys[0]], (events == 0) & (data.count > 0)
    return bool(is_quiet.any() and events.any() and all(map(is_missing, set(column[is_quiet].tolist()))))


def _scatter(data: Rows, keys: tuple[str, ...]) -> Caution | None:
    rows = ExposureData.of(data)
    codes, names = _groups(rows, keys)
    failures, exposure = (np.bincount(codes, rows.count * part) for part in rows.exposures())
    expected = (failures / np.maximum(exposure, 1e-300))[codes] * rows.exposure
    return overdispersion(rows.events, expected, rows.count, int((failures > 0).sum()))


def failure_rate(
    data: Any, by: Any = None, per: float = 1.0, *, level: float = 0.95, side: str = "both"
) -> "DataFrame":
    """Failures over time in service, with exact bounds. It takes the rate to be the same at every age.

    Args:
        data: lives, repairs, or failures and exposures; or a frame or a path.
        by: the column, or list of columns, that names each row's group. One that is empty for every survivor names
            failure modes, each of which has all the exposure.
        per: the time to which the rate refers. With ages in hours, 8760 gives a yearly rate, and 1e9 FITs.
        level, side: of the bounds, as for any question.

    Returns:
        A frame with a row for each group: estimate, lower, upper, failures and exposure.

    Example:
        >>> yearly = rj.failure_rate(rj.example("generator_fans"), per=8760)
    """
    from reliajax.results.frames import with_cautions

    check_per(per)
    request = Request(level, side).checked()._replace(method="exact")
    keys = () if by is None else tuple(by) if isinstance(by, list | tuple) else (by,)
    data = read_any(data, ReadOptions(keep=keys), "failure_rate")
    (events, time), (codes, names) = data.exposures(), _groups(data, keys)
    failures, exposure = (np.bincount(codes, data.count * part, len(names)) for part in (events, time))
    span = with_unit(f"{per:,.12g}", unit_of_age(data) or " units").removeprefix("1 ")
    notes = [f"Failures per {span} {'in service' if data.time_unit else 'of exposure'}."]
    if are_modes := _names_modes(data, keys, events):
        exposure, failures, names = (
            np.full((failures > 0).sum(), exposure.sum()),
            failures[failures > 0],
            names[failures > 0],
        )
        notes.append(f"No survivor has a {keys[0]}, so each is taken for a failure mode, to which all were exposed.")
    if "upper" in data.fields:
        notes.append("A unit that failed between two ages is taken to have run until midway.")
    with np.errstate(divide="ignore", invalid="ignore"):
        figures = per * np.array([failures / exposure, *exact_bounds(failures, exposure, request)])
    frame = frame_of(Answer.of(figures, request, EXACT), names)
    frame["failures"], frame["exposure"] = failures.astype(np.int64), exposure
    doubts = [] if are_modes else list(filter(None, [_scatter(data, keys)]))
    warn(*doubts)
    return with_cautions(frame, doubts, notes, None)
