"""How to read a table, as one value that travels from the caller to the reader."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

FILE_OPTIONS = ("sheet", "header_row", "encoding", "separator", "decimal", "dayfirst")
COLUMN_OPTIONS = (
    *("system", "time", "usage", "lower", "upper", "start", "end", "as_of", "value"),
    *("count", "inspected", "entry", "limit", "failed", "censored"),
)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options of `rj.read`, where None leaves the choice to the reader, and two of the library's own."""

    kind: str | None = None
    time: Any = None
    failed: Any = None
    censored: Any = None
    count: Any = None
    inspected: Any = None
    entry: Any = None
    limit: Any = None
    lower: Any = None
    upper: Any = None
    start: Any = None
    end: Any = None
    as_of: Any = None
    run_out: float | None = None
    system: Any = None
    event: Any = None
    gaps: bool | None = None
    usage: Any = None
    value: Any = None
    unit: str | None = None
    failure_values: Any = None
    survivor_values: Any = None
    left_values: Any = None
    interval_values: Any = None
    sheet: str | int | None = None
    header_row: int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    dayfirst: bool | None = None
    keep: tuple[Any, ...] = ()  # columns that get no role
    fleet: bool = False  # whether bad rows are recorded on the data instead of raised

    def given(self, *names: str) -> dict[str, Any]:
        """Those of these options that were given. By default, of all that say what the columns mean."""
        names = names or tuple(name for name in vars(self) if name not in ("kind", "keep", "fleet", *FILE_OPTIONS))
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    def settled(self, options: Mapping[str, object]) -> Self:
        return type(self)(**{**vars(self), **options})

    def keeping(self, *columns: Any) -> Self:
        return replace(self, keep=(*self.keep, *columns))


DEFAULTS = ReadOptions()
