"""Small records that print well in a terminal and in Jupyter."""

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


def number(value: float) -> str:
    return f"{value:.6g}"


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
        body = [] if table is None else ["", table.to_string(float_format=number, na_rep="-"), ""]
        return "\n".join(filled(above) + body + filled(below)).rstrip()

    def _repr_html_(self) -> str:
        above, table, below = self.parts()
        return as_html(above, "" if table is None else table.to_html(float_format=number, na_rep="-", border=0), below)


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
