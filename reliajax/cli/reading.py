"""The flags that override each guess of the readers, and reading with them."""

import argparse
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from reliajax.errors import DataError
from reliajax.tables.options import ReadOptions

if TYPE_CHECKING:
    from reliajax.inference.likelihood.model import Model
    from reliajax.tables.rows import Rows

_LIFE_COLUMNS = {
    "time": "the age at failure, or the age reached",
    "failed": "1 for a failure, 0 for a unit still running",
    "censored": "1 for a unit still running, 0 for a failure",
    "count": "how many units a row stands for",
    "inspected": "how many units were inspected; --failed then counts those found failed",
    "lower": "the last inspection passed",
    "upper": "the inspection that found the failure",
    "entry": "the age at which watching began",
    "limit": "the age by which a unit had to fail to be recorded",
    "start": "the date or reading when new, or one date for all",
    "end": "the date or reading at failure, or when last seen",
    "system": "each row's system or unit",
}
_OTHER_COLUMNS = {
    "event": "repairs: 1 for a repair, 0 for the end of observation",
    "usage": "follow-ups: the mileage, empty where the owner did not reply",
}
_VALUES = {
    "failure_values": "failed; repeat it for more",
    "survivor_values": "still running",
    "left_values": "failed by that age",
    "interval_values": "failed between two ages",
}
FILE_OPTIONS = ("as_of", "unit", "sheet", "header_row", "encoding", "separator", "decimal", "dayfirst")
TABLE_OPTIONS = (*_LIFE_COLUMNS, *_OTHER_COLUMNS, "gaps", "run_out", "value", *_VALUES, "kind")


def _sheet(name: str) -> str | int:
    return int(name) if name.isdecimal() and len(name) < 4 else name


def add_file(parser: argparse.ArgumentParser, meaning: str, example: str) -> None:
    parser.usage, parser.epilog = "%(prog)s FILE [options]", f"For example: {example}"
    parser.add_argument("file", metavar="FILE", help=meaning)


def add_flags(parser: argparse.ArgumentParser, *, every_kind: bool = False) -> None:
    about = "Each is found by its header, unless it is named here. The name none says that there is no such column."
    add = parser.add_argument_group("columns", about).add_argument
    for role, meaning in (_LIFE_COLUMNS | _OTHER_COLUMNS if every_kind else _LIFE_COLUMNS).items():
        add(f"--{role}", metavar="COLUMN", help=meaning)
    add = parser.add_argument_group(
        "reading", "Each is worked out from the file, unless it is given here."
    ).add_argument
    kinds = ("life", "repairs", "follow-up", "degradation", "exposure") if every_kind else ("life",)
    add("--kind", choices=kinds, type=lambda text: text.replace("_", "-"), help="what the table holds")
    if every_kind:
        add("--gaps", action=argparse.BooleanOptionalAction, help="whether the times are those between repairs")
    add("--all-failed", action="store_true", help="every unit failed, whatever looks like a status")
    for name, meaning in _VALUES.items():
        add(f"--{name.replace('_', '-')}", action="append", metavar="VALUE", help=f"a status that means {meaning}")
    add("--run-out", type=float, metavar="AGE", help="units that reached this age are still running")
    add("--as-of", metavar="DATE", help="the last day that the data cover; for repairs by age, the last age")
    add("--unit", help="of ages from dates, such as hours, days or months")
    add("--sheet", type=_sheet, help="its name, or its number from 1")
    add("--header-row", type=int, metavar="ROW", help="from 1; 0 if there is no header")
    add("--encoding", help="such as cp1250")
    add("--separator", metavar="MARK", help="one character, or tab")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="whether 01/02/2024 is the first of February")


def given(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name, None)) not in (None, "")}


def options_of(arguments: argparse.Namespace, **own: Any) -> ReadOptions:
    """The flags as options of `rj.read`, with any of the library's `own`."""
    options = given(arguments, (*TABLE_OPTIONS, *FILE_OPTIONS))
    options |= {role: False for role in (*_LIFE_COLUMNS, *_OTHER_COLUMNS) if options.get(role) == "none"}
    if len(options.get("value", ())) == 1:
        [options["value"]] = options["value"]
    if "kind" in options:
        options["kind"] = options["kind"].replace("-", "_")
    if arguments.all_failed:
        if "failed" in options:
            raise ValueError("--all-failed says that there is no status column. Leave out --failed.")
        options["failed"] = True
    return ReadOptions(**options, **own)


def read(
    arguments: argparse.Namespace,
    *,
    keep: Iterable[str] = (),
    fleet: bool = False,
    model: "Model | None" = None,
    of_lives: bool = True,
) -> "Rows":
    """The file's data. A `model` reads its own kind: with covariates or failure modes, usually that `of_lives`."""
    from reliajax.reading import read_data

    options = options_of(arguments, keep=tuple(keep), fleet=fleet)
    if (
        model is not None
        and of_lives
        and (
            options.kind not in (None, "life")
            or options.given("gaps", *_OTHER_COLUMNS)
            or (options.system and not options.kind)
        )
    ):
        raise ValueError("--formula and --modes are for life data. For repairs, give --formula with --model powerlaw.")
    try:
        return (read_data if model is None else model.read)(arguments.file, options)
    except DataError:
        if options.kind is None and is_chart(arguments.file, options):
            raise _chart_error(arguments.file) from None
        raise


def _chart_error(file: str) -> DataError:
    return DataError(
        f"{file!r} looks like a Nevada chart of shipments and returns. Give it to `reliajax forecast`, which fits it "
        "and forecasts the returns. If it is a table of units, give --kind life."
    )


def is_chart(file: str, options: ReadOptions) -> bool:
    """Whether a file that is no other kind of data has shipments, and periods where a table has names."""
    from reliajax.tables.files.charts import SHIPPED, is_chart_header
    from reliajax.tables.files.opening import open_grid
    from reliajax.tables.names import matches
    from reliajax.tables.vocabulary.headers import header as senses_of
    from reliajax.tables.vocabulary.headers import roles_of

    try:
        grid = open_grid(file, SHIPPED, **options.given("sheet", "encoding", "separator"))
    except DataError:
        return False
    rows = grid.cells[:20].tolist()
    for row, below in zip(rows, rows[1:], strict=False):
        words = [cell for cell in row if isinstance(cell, str)]
        if any(matches(SHIPPED, word) for word in words):
            # "Returns" may span the periods, whose names are then in a row of their own.
            header = row + below if below[0] == "" and "" in row else row
            is_table = any(roles_of(senses_of(word)).keys() & {"lower", "upper", "status"} for word in words)
            return is_chart_header(header) and not (is_table and header is row)
    return False
