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

    Notes:
        A Unit column that holds `h` or `days` gives the unit of the ages.

        Beside two columns of ages, a row that needs only one may have it in either. An age may carry its own status:
        `500+` or `>500` is still running, and `<500` had failed by then. `500*` is still running too, with a warning.
        A second column may say which rows are left or interval censored, in words or as a flag under a header such as
        Left censored.

        A header may explain its own codes, as in `Status (0 = failed)`, `Failed (0 = yes)` or `Status (running?)`. If
        you give only one of `failure_values` and `survivor_values`, all other values take the opposite meaning, except
        an empty cell and the words left and interval. If it matches no row, that is an error, unless the rows plainly
        have the opposite meaning.

        Month names are English. Two-digit years run from 1969 to 2068. Dates with a time zone are compared in UTC.
        Placeholders such as 9999-12-31 and 1900-01-01 are empty cells. Any other date before 1900 or after 2199 is an
        error, and so is a month with no day.

        Without its option, each of these is found:

        - `sheet`: the only visible sheet with such a table. Give a name, or a number from 1.
        - `header_row`: the row with known names, in the first 200. Count from 1; 0 means no header. Two columns of
          ages and statuses need none, unless a comma parts them.
        - `encoding`: the byte-order mark, UTF-8, or a detected code page. A few accents are taken as cp1252.
        - `separator`: a tab, semicolon, bar or comma, or any runs of spaces and tabs.
        - `decimal`: settled by a value such as `12,5`. If all are like `1,234` or `1.234`, you are asked, except for
          `1.234` in a comma-separated file.
        - `dayfirst`: settled by a date such as `31/01/2024`; otherwise you are asked. `24/01/15` may begin with the
          year, so you are asked too, unless the column's first numbers span at least 12 more than its last.

        Blank lines are skipped. Rows of empty cells, titles, a row of units, footnotes, and labelled totals and
        statistics (Average, SD, MTTF) are left out, and the output says so. A row that may be a summary or a unit is
        an error.

        Hidden and filtered rows of a sheet are read, and a merged cell gives its value to each of its rows. A formula
        gives the value last saved, and is an error if there is none. `*`, `-`, `NA` and `n/a` are empty cells; a
        spreadsheet error such as `#N/A` is a bad cell.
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
