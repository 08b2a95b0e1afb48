"""Small records that print well in a terminal and in Jupyter."""

import functools
import html
import math
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliajax.names import Listed
from reliajax.tables.names import standard_unit
from reliajax.tables.rows import Rows

_DIGITS, _MOST_DIGITS = 4, 12
# What is read by its differences, or is a label.
_TO_HUNDREDTHS = ("loglik", "aic", "aicc", "bic", "AIC", "AICc", "BIC")


def number(value: float, digits: int = _DIGITS) -> str:
    """About four significant digits; of a chance near 1, three of what it lacks."""
    if 0.99 < value < 1:
        digits = min(max(digits, 2 + math.ceil(-math.log10(1 - value))), 16)
    return f"{value:.0f}" if 10**digits - 0.5 <= abs(value) < 1e9 else f"{value:.{digits}g}"


def _digits_to_part(table: Any) -> int:
    """Enough that the bounds of a row differ in two."""
    if not table.columns.is_unique or not {"lower", "upper"} <= set(table.columns) or table["upper"].dtype.kind != "f":
        return _DIGITS
    with np.errstate(all="ignore"):
        lower, upper = (table[name].to_numpy(dtype=float) for name in ("lower", "upper"))
        ratios = (np.abs(upper) / (upper - lower))[(upper > lower) & ~((lower > 0.99) & (upper <= 1))]
    ratio = np.nan_to_num(ratios, posinf=0).max(initial=1.0)
    return int(np.clip(np.ceil(np.log10(ratio)) + 1, _DIGITS, _MOST_DIGITS))


def printed(table: Any, *, in_html: bool = False, most: int | None = None) -> str:
    """A frame as text, with no method in its corner."""
    import pandas as pd

    table = (
        pd.DataFrame(table).rename_axis(columns=[None] * table.columns.nlevels) if "method" in table.attrs else table
    )
    fine = [name for name in _TO_HUNDREDTHS if name in table and pd.api.types.is_float_dtype(table[name])]
    exact = dict.fromkeys(fine, lambda value: "-" if value != value else f"{value:.2f}")
    style = {"float_format": functools.partial(number, digits=_digits_to_part(table)), "formatters": exact}
    style |= {"na_rep": "-", "max_rows": most}
    return table.to_html(border=0, **style) if in_html else table.to_string(**style)


def without_method(table: Any) -> Any:
    """A summary's column of methods says nothing more than the line under it, if it has just one."""
    return (
        table.drop(columns="method")
        if "descriptions" in table.attrs and "method" in table and table["method"].nunique() == 1
        else table
    )


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]}…"


def filled(lines: Iterable[str]) -> list[str]:
    return [textwrap.fill(line, 100, subsequent_indent="  ") for line in lines]


def as_html(above: list[str], table: str, below: list[str]) -> str:
    lines = [html.escape(each) if at else f"<b>{html.escape(each)}</b>" for at, each in enumerate(above)]
    top, notes = "<br>".join(lines), "<br>".join(map(html.escape, below))
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{top}</p>{table}<p><small>{notes}</small></p></div>'


class Display(Listed):
    """A result that shows as a heading, a table and notes. All text is escaped in HTML."""

    unlisted = "parts text"

    def parts(self) -> tuple[list[str], Any, list[str]]:
        """The lines above the table, the table (a frame or None), and the lines below."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return self.text()

    def text(self, **options: Any) -> str:
        above, table, below = self.parts(**options)
        body = [] if table is None else ["", printed(without_method(table)), ""]
        return "\n".join(filled(above) + body + filled(below)).rstrip()

    def _repr_html_(self) -> str:
        above, table, below = self.parts()
        return as_html(above, "" if table is None else printed(without_method(table), in_html=True), below)


@dataclass(frozen=True, repr=False)
class TestResult(Display):
    """The outcome of a test. Like SciPy's, it unpacks as `statistic, pvalue`."""

    __test__ = False

    statistic: float
    pvalue: float
    name: str
    method: str
    verdict: str = ""
    df: int | None = None

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue))

    def parts(self) -> tuple[list[str], Any, list[str]]:
        import pandas as pd

        row = {"statistic": self.statistic} | ({} if self.df is None else {"df": self.df}) | {"pvalue": self.pvalue}
        return (
            [self.name],
            pd.DataFrame(row, index=[""]),
            [line for line in (self.verdict, f"Method: {self.method}.") if line],
        )


def rounded(value: float) -> str:
    """Three figures, for a sentence."""
    if math.isinf(value):
        return "infinity" if value > 0 else "minus infinity"
    return f"{float(f'{value:.3g}'):,.0f}" if 100 <= value < 1e12 else f"{value:.3g}"


def with_bounds(values: Any, level: float, unit: str = "") -> str:
    """An estimate and its bounds for a sentence, from three numbers or a frame of one row."""
    estimate, lower, upper = (
        with_unit(rounded(each), unit if math.isfinite(each) else "") for each in np.ravel(values)
    )
    return f"{estimate} ({100 * level:g}% bounds: {lower} to {upper})"


def unit_of_age(data: Any) -> str:
    """What follows an age in a sentence, such as " hours". It is empty if the data gave no unit."""
    unit = data.time_unit if isinstance(data, Rows) else None
    return "" if not unit else f" {unit}" if standard_unit(unit) or unit == "quarters" else f" [{unit}]"


def with_unit(figure: str, unit: str) -> str:
    """One hour, and two hours."""
    return figure + (unit.removesuffix("s") if figure == "1" else unit)


def group_name(label: Any) -> str:
    import pandas as pd

    parts = label if isinstance(label, tuple) else (label,)
    return " / ".join(
        "(empty)" if pd.isna(part) or part == "" else f"{part:.15g}" if isinstance(part, float) else str(part)
        for part in parts
    )
