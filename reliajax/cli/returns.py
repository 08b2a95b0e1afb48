"""What `reliajax forecast` reads: a Nevada chart, a list of dates, or life data."""

import argparse
from typing import TYPE_CHECKING

from reliajax.cautions import gathering, warn
from reliajax.errors import DataError
from . import claims, reading

if TYPE_CHECKING:
    from reliajax.life.data.life_data import LifeData

_COLUMNS = ("lot", "shipped", "returned", "shipped_on", "returned_on", "sold_on", "reported_on")
_CHART_OPTIONS = ("returns", "returns_sheet", "by", "first_period", "failures", *_COLUMNS)


def _read_life(arguments: argparse.Namespace) -> "LifeData":
    from reliajax.life.data.life_data import LifeData
    from reliajax.tables.names import unit_of

    data = reading.read(arguments)
    if not isinstance(data, LifeData):
        raise DataError(f"It holds {data.kind}, which `reliajax fit` takes. If not, give --kind life.")
    if "start" in data.roles and data.time_unit == "days" and not arguments.unit and not unit_of(data.roles["start"]):
        raise DataError(
            "Read as life data, these dates give ages in days, where a list of returns has months. Say which the "
            "periods and the warranty are in: --unit months or --unit days."
        )
    return data


def _plain_life(arguments: argparse.Namespace) -> "LifeData | ValueError | None":
    """A table of ages as `reliajax fit` reads it, or why it does not. None if it may as well be a chart or a list."""
    from reliajax.tables.files.charts import names_a_period

    try:
        with gathering() as doubts:
            data = _read_life(arguments)
    except ValueError as error:
        return error
    if "end" in data.roles or sum(map(names_a_period, (*data.columns, *data.roles.values()))) > 1 and data.failed.all():
        return None
    warn(*doubts)
    return data


def read_returns(arguments: argparse.Namespace) -> "LifeData":
    from reliajax.tables.columns.periods import unit_in
    from reliajax.warranty.nevada.reading import NotAChart, read_nevada

    chart, file = (reading.given(arguments, names) for names in (_CHART_OPTIONS, reading.FILE_OPTIONS))
    if table := [*reading.given(arguments, reading.TABLE_OPTIONS), *["all_failed"] * arguments.all_failed]:
        if chart:
            flags = [f"--{name.replace('_', '-')}" for name in (table[0], *chart)]
            raise ValueError(f"{flags[0]} is for life data, and {flags[1]} for a chart or a list. Leave one out.")
        if table != ["count"]:
            return _read_life(arguments)
    # No chart or list has periods of hours or miles. If this is a chart all the same, its reader says so.
    measured = arguments.unit and not unit_in(arguments.unit) and not chart
    if measured and not reading.is_chart(arguments.file, reading.options_of(arguments)):
        return _read_life(arguments)
    # Only a list needs the day on which it ends.
    plain = None if chart or arguments.as_of else _plain_life(arguments)
    if plain is not None and not isinstance(plain, ValueError):
        return plain
    # A list's rows have a count too, so that flag alone does not make them life data.
    options = chart or {"shipped": arguments.count or None}
    options |= {name: False for name in ("lot", "shipped", "returned") if options.get(name) == "none"}
    try:
        # With a lag or a delay, a claim may come after a lot is as old as the warranty.
        return read_nevada(
            arguments.file, warranty=None if claims.effects(arguments) else arguments.warranty, **options, **file
        )
    except NotAChart as not_a_chart:
        if chart:
            raise
        try:
            return _read_life(arguments)
        except ValueError as error:
            raise NotAChart(f"{not_a_chart} Nor is it life data. {error}") from None
    except DataError as error:
        if plain is None or reading.is_chart(arguments.file, reading.options_of(arguments)):
            raise
        raise DataError(f"{error} Nor is it life data. {plain}") from None
