"""Failures and exposures from a table, or from the lives or the repairs that it holds."""

from dataclasses import replace
from typing import Any

from reliajax.errors import DataError
from reliajax.names import public
from reliajax.tables.columns.ages import read_ages
from reliajax.tables.columns.table import Table
from reliajax.tables.files.opening import is_table, open_table
from reliajax.tables.options import ReadOptions
from reliajax.tables.readings.choice import read_table
from reliajax.tables.rows import Rows
from .data import ExposureData, checked_fields


def make_exposures(table: Table, options: ReadOptions) -> ExposureData:
    """The data of a table whose columns have their roles."""
    roles = table.roles
    (exposure,), unit = read_ages(table, [roles["time"]], options.unit)
    [failures] = table.numbers(roles["failed"], whole=True)
    table.note(f"Each row has {roles['failed']!r} failures in a total time in service of {roles['time']!r}.")
    fields = checked_fields(failures, exposure, table.faults)
    return table.finish(ExposureData, fields, fleet=options.fleet, time_name=roles["time"], unit=unit)


def read_any(source: Any, options: ReadOptions, reader: str) -> Rows:
    """Any data that have failures and times in service. A table that could be exposures or lives is the first."""
    if isinstance(source, Rows):
        return source
    if not is_table(source):
        raise DataError(
            f"{reader} takes failures and exposures, lives or repairs, not {type(source).__name__}. "
            "Use rj.ExposureData(failures, exposure), a frame or the path of a file."
        )
    builders, table = public("read").builders, open_table(source, None, options)
    try:
        return read_table(table.trial(), options, builders)
    except DataError as error:
        if options.kind is not None or "kind='exposure'" not in str(error):
            raise
    return read_table(table, replace(options, kind="exposure"), builders)
