"""From the rows that a user gives to clean ones, in which every system has exactly one end."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.errors import DataError
from reliajax.tables import arrays
from reliajax.tables.arrays import shown
from reliajax.tables.faults import Faults
from reliajax.tables.readings.shapes import highest as highest


class Records(NamedTuple):
    fields: dict[str, Array]
    labels: Array  # the name of each system, by its code
    copied: Array  # for each end row that was added, the row that it was made from
    doubt: str = ""  # what the user should be warned of


def system_codes(system: Any, size: int, faults: Faults) -> tuple[Array, Array]:
    """Each row's system as a number from 0, and the systems' names."""
    if system is None or np.isscalar(system):
        return np.zeros(size, dtype=np.intp), np.array([1 if system is None else system])
    return arrays.named("system", system, size, faults)


def ages(name: str, values: Any, faults: Faults, shape: tuple[int, ...] | None = None) -> Array:
    column = arrays.numbers(name, values, faults, shape)
    if column.ndim != 1:
        raise DataError(f"{name} has {column.ndim} dimensions. Give a list of ages; for many fits, a frame and by=.")
    if not len(column):
        raise DataError("The data have no rows. Give at least one system.")
    if not (column.min() >= 0 and column.max() < np.inf):
        bad, given = ~((column >= 0) & (column < np.inf)), column
        faults.check(bad, lambda row: f"{name} is {shown(given[row])}. Give the system's age, a number from 0 up.")
        column = np.where(bad, np.nan, column)
    return column


def from_events(
    codes: Array, labels: Array, time: Array, event: Array, count: Any, entry: Any, faults: Faults, hint: str = ""
) -> Records:
    """Check repairs and ends of observation. `hint` is a further cure for a table that may be of another kind."""
    size = len(labels)

    def named(row: int) -> str:
        return f"system {shown(labels[codes[row]])}" if size > 1 or labels[0] != 1 else "the only system, 1,"

    count = None if count is None else _counts(codes, size, event, count, faults)
    repair, closing = (event, ~event) if count is None else (event & (count > 0), ~event & (count > 0))
    ends: Array = np.flatnonzero(closing)
    end_row = np.full(size, -1)
    end_row[codes[ends[::-1]]] = ends[::-1]
    closed = end_row >= 0
    if len(ends) > closed.sum():
        faults.check(
            closing & (end_row[codes] != np.arange(len(codes))),
            lambda row: (
                f"{named(row)} has two ends of observation, at {shown(time[end_row[codes[row]]])} and "
                f"{shown(time[row])}. Keep one, or give each system its own name.{hint}"
            ),
        )
    repair_times = np.where(repair, time, np.nan)
    last = highest(codes, repair_times, size)
    end: Array = np.where(closed, highest(codes[ends], time[ends], size), last)
    if (last > end).any():
        faults.check(
            repair_times > end[codes],
            lambda row: (
                f"{named(row)} has a repair at {shown(time[row])}, after its observation ended at "
                f"{shown(end[codes[row]])}. Correct one: both are ages since new, not times between repairs.{hint}"
            ),
        )
    fields = {"time": time, "event": event, "system": codes}
    if count is not None:
        faults.check(
            closing & (count > 1) & (np.bincount(codes, repair, size) > 0)[codes],
            lambda row: (
                f"{named(row)} has {count[row]:.0f} ends of observation, by its count. Give 1: a count on an end "
                f"row stands for that many systems only if they had no repairs.{hint}"
            ),
        )
        fields["count"] = count
    if entry is not None and (start := _entries(codes, size, entry, faults, named)).any():
        first = fields["entry"] = start[codes]
        faults.check(
            (repair & (time <= first) & (first > 0)) | (closing & (time < first)),
            lambda row: (
                f"{named(row)} has {'a repair' if event[row] else 'its end'} at {shown(time[row])}, but was watched "
                f"only after {shown(first[row])}. Correct one, or remove a repair that was made before then."
            ),
        )
        end = np.maximum(end, start)
    if closed.all():
        return Records(fields, labels, ends[:0])
    return _closed(fields, labels, np.flatnonzero(~closed), end)


def _closed(fields: dict[str, Array], labels: Array, unclosed: Array, end: Array) -> Records:
    """Add an end at the last repair of each system that has none."""
    codes = fields["system"]
    any_row = np.empty(len(labels), dtype=np.intp)
    any_row[codes] = np.arange(len(codes))
    copied: Array = any_row[unclosed]
    added = {name: field[copied] for name, field in fields.items()}
    added |= {"time": end[unclosed], "event": np.zeros(len(copied), dtype=bool), "count": np.ones(len(copied))}
    doubt = ""
    if len(unclosed) < len(labels):
        more = f" (as do {len(unclosed) - 1:,} more)" if len(unclosed) > 1 else ""
        doubt = (
            f"System {shown(labels[unclosed[0]])} lacks an end of observation{more}, so it is taken to end at its "
            "last repair. Add its end row, at that same age if this is right."
        )
    return Records({name: np.concatenate([fields[name], added[name]]) for name in fields}, labels, copied, doubt)


def _counts(codes: Array, size: int, event: Array, count: Any, faults: Faults) -> Array:
    """Some tables count repairs only, and leave 0 or nothing beside an end. That is still one system's end."""
    count = arrays.numbers("count", count, faults, event.shape)
    count = arrays.counts(np.where(~event & np.isnan(count), 1.0, count), faults, event.shape)
    if (unweighted := ~event & (count == 0)).any():
        ended, repaired = (np.bincount(codes[rows & (count > 0)], minlength=size) > 0 for rows in (~event, event))
        count[unweighted & (~ended & (repaired | ~ended.any()))[codes]] = 1.0
    return count


def first_entries(codes: Array, entry: Array, time: Array) -> Array:
    """The entries, without those at which a system's row before stopped, as in R's rows of start and stop."""
    if not (entry > 0).any():
        return entry
    order = np.lexsort((entry, time, codes))
    later, before = order[1:], order[:-1]
    same = codes[later] == codes[before]
    if not (entry[later] == time[before])[same].all():
        return entry
    first = entry.astype(float)
    first[later[same]] = np.nan
    return first


def _entries(codes: Array, size: int, entry: Any, faults: Faults, named: Callable[[int], str]) -> Array:
    """Each system's age when watching began, which any of its rows may give."""
    entry = arrays.numbers("entry", entry, faults, codes.shape)
    given = ~np.isnan(entry)
    start = highest(codes, ages("entry", np.where(given, entry, 0.0), faults), size)
    faults.check(
        given & (entry != start[codes]),
        lambda row: (
            f"{named(row)} has two entries, {shown(entry[row])} and {shown(start[codes[row]])}. "
            "Give the one age at which watching began, in all its rows or with the others empty."
        ),
    )
    return start


def from_intervals(codes: Array, labels: Array, lower: Any, upper: Array, count: Any, faults: Faults) -> Records:
    """Check repairs that were counted per interval."""
    lower = ages("lower", lower, faults, upper.shape)
    repairs = arrays.counts(count, faults, upper.shape)
    faults.check(
        upper <= lower,
        lambda row: (
            f"upper is {shown(upper[row])}, and lower is {shown(lower[row])}. An interval must end after it begins."
        ),
    )
    order = np.lexsort((lower, codes))
    before = np.full(len(order), -np.inf)
    before[order[1:]] = np.where(codes[order[1:]] == codes[order[:-1]], upper[order[:-1]], -np.inf)
    faults.check(
        lower < before,
        lambda row: (
            f"system {shown(labels[codes[row]])} has an interval from {shown(lower[row])}, though another runs to "
            f"{shown(before[row])}. One system's intervals cannot overlap: correct them, or name the systems."
        ),
    )
    return Records({"time": upper, "entry": lower, "repairs": repairs, "system": codes}, labels, order[:0])


def traced(system: Any, time: Any, event: Array, count: Any, entry: Any, faults: Faults) -> Records:
    """Traced ages cannot raise, so a bad one becomes NaN, which the fit reports as its status."""
    import jax.numpy as jnp

    codes, labels = system_codes(system, len(event), faults)
    records = from_events(codes, labels, np.ones(len(event)), event, count, None, faults)
    time, size = jnp.asarray(time, dtype=float), len(labels)
    live = records.fields["count"][: len(event)] > 0 if count is not None else np.ones(len(event), dtype=bool)
    last = jnp.zeros(size).at[codes[live]].max(time[live])
    time = jnp.concatenate([time, last[codes[records.copied]]])
    fields, start = dict(records.fields), jnp.zeros(size)
    if entry is not None:
        start = start.at[codes].max(jnp.nan_to_num(jnp.broadcast_to(jnp.asarray(entry, dtype=float), codes.shape)))
        fields["entry"] = start[fields["system"]]
    first = start[fields["system"]]
    good = jnp.where(
        fields["event"],
        (time > first) | ((time == 0) & (first == 0)),
        (time >= first) & (time == last[fields["system"]]),
    )
    return records._replace(fields=fields | {"time": jnp.where(good, time, jnp.nan)})
