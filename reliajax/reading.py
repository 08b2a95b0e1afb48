"""`rj.read`: open a table, and give it to the reader with a way to make each kind of data."""

from typing import Any, TypeAlias

from reliajax.degradation.data import DegradationData
from reliajax.degradation.reading import make_readings
from reliajax.errors import DataError
from reliajax.life.data.life_data import LifeData
from reliajax.life.data.reading import make_lives
from reliajax.rates.data import ExposureData
from reliajax.rates.reading import make_exposures
from reliajax.repairable.data.reading import make_repairs
from reliajax.repairable.data.recurrent_data import RecurrentData
from reliajax.tables.files.opening import open_table
from reliajax.tables.options import FILE_OPTIONS, ReadOptions
from reliajax.tables.readings.choice import Builder, read_table
from reliajax.warranty.follow_up.data import FollowUpData
from reliajax.warranty.follow_up.reading import make_follow_ups

Data: TypeAlias = LifeData | RecurrentData | FollowUpData | DegradationData | ExposureData
_BUILDERS: dict[str, Builder[Data]] = {
    "life": make_lives,
    "repairs": make_repairs,
    "follow_up": make_follow_ups,
    "degradation": make_readings,
    "exposure": make_exposures,
}


def read(
    source: Any,
    *,
    kind: str | None = None,
    time: Any = None,
    failed: Any = None,
    censored: Any = None,
    count: Any = None,
    inspected: Any = None,
    entry: Any = None,
    limit: Any = None,
    lower: Any = None,
    upper: Any = None,
    start: Any = None,
    end: Any = None,
    as_of: Any = None,
    run_out: float | None = None,
    system: Any = None,
    event: Any = None,
    gaps: bool | None = None,
    usage: Any = None,
    value: Any = None,
    unit: str | None = None,
    failure_values: Any = None,
    survivor_values: Any = None,
    left_values: Any = None,
    interval_values: Any = None,
    sheet: str | int | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
) -> Data:
    """Read a CSV, TSV, xlsx or Parquet file, or a pandas or Polars frame.

    Each plausible reading is weighed by the headers and the values. The best is taken if it is clearly ahead, and
    otherwise you are shown the rivals. Print the result to see what each column was taken for; the rest are kept in
    `data.columns`.
    Each column option takes a column's name, or False for none.

    Args:
        source: a local path, an open file, a frame, or a dict of columns.
        kind: "life", "repairs", "follow_up", "degradation" or "exposure", for a table that does not show which it is.
        time: the age at failure, or the age reached so far. For exposures, the total time in service.
        failed: the status, where 1 or yes is a failure. True says that every unit failed. For degradation, it
            marks the readings that are exact; for exposures, it counts the failures.
        censored: the status, where 1 or yes is a unit still running.
        count: how many units each row stands for.
        inspected: how many units were inspected at that age. `failed` then counts those found failed.
        entry, limit: the ages of left and right truncation.
        lower, upper: the ages between which a unit failed. With lower=False, each failure came by `upper`.
        start, end: dates, or readings, whose difference is the age. `start` may be one date for all the rows.
        as_of: the date, or a column of dates, on which units with no end were still running. For repairs by age,
            the age at which systems with no end row were last seen.
        run_out: the age at which units were taken off test. Those that reached it are still running.
        system: the name of each row's system or unit. With kind="life", a unit may have several rows of start and stop.
        event: for repairs, the column in which 1 is a repair and 0 the end of observation.
        gaps: for repairs, whether the times are those between repairs, and not ages since new.
        usage: for follow-ups, the mileage, which is empty where the owner did not reply.
        value: for degradation, the readings: one column, or a list with one for each unit or each time.
        unit: the unit of the ages. Dates and durations are converted to it; the default is "days".
        failure_values, survivor_values: the status value, or list of values, with that meaning.
        left_values, interval_values: the same, for a failure by that age and for one between two ages.
        sheet: a sheet's name, or its number from 1.
        header_row: the header's line or row, from 1; 0 if there is no header.
        encoding, separator: those of a text file, such as "cp1250" and ";".
        decimal: the decimal mark, "." or ",".
        dayfirst: whether 01/02/2024 is the first of February.

    Raises:
        DataError: a row is bad, or the table can be read in two ways. The message gives the cure.

    Example:
        >>> data = rj.read({"hours": [310, 470, 500], "status": ["failed", "failed", "running"]})
    """
    options = dict(locals())
    return read_data(options.pop("source"), ReadOptions(**options))


read.builders = _BUILDERS  # type: ignore[attr-defined]  # for a subject that takes the data of others


def read_data(source: Any, options: ReadOptions) -> Data:
    """`read` for the library's own use."""
    if isinstance(source, Data):
        if options.given() or options.given("kind", *FILE_OPTIONS):
            raise DataError("These data have been read already. Give the options with the file or the frame.")
        return source
    return read_table(open_table(source, None, options), options, _BUILDERS)
