"""A report as HTML. Plots and any script are embedded, so the page asks for nothing."""

import base64
import hashlib
import io
import json
import math
import numbers
import warnings
from collections.abc import Callable, Sequence
from importlib import resources
from typing import Any

import jinja2
import pandas as pd

from reliajax import names
from reliajax.errors import FitError
from reliajax.results.content import Plot, Report, Section
from reliajax.results.display import number, shortened
from .cells import NO_LOWER, NO_UPPER, empty_bounds
from .text import visible

_MOST_RESULTS, _MOST_DATA, _MOST_UNSCROLLED, _MOST_COLUMNS, _LONGEST_CELL = 500, 200, 24, 24, 400
_FIRST_SORTED = 100
# Matplotlib's own font has no Chinese, Japanese or Korean.
_MORE_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Arial Unicode MS")


def image(plot: Plot, kind: str = "png") -> bytes:
    """A plot as the content of a file, whatever the user's Matplotlib settings."""
    from matplotlib import font_manager, style
    from matplotlib.figure import Figure

    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _MORE_FONTS if name in installed)]
    with style.context(["default", {"font.family": fonts}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        figure, file = Figure(figsize=(7, plot.height), layout="constrained"), io.BytesIO()
        plot.draw(figure.subplots())
        figure.savefig(file, format=kind, dpi=150, metadata={"Software": None} if kind == "png" else None)
    return file.getvalue()


def _cell(value: Any, digits: int) -> str:
    if value is None or value is pd.NA or value != value:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, numbers.Real):
        return shortened(str(value), _LONGEST_CELL)
    if math.isinf(value):
        return "∞" if float(value) > 0 else "−∞"
    return f"{value:.0f}" if 10**digits <= abs(float(value)) < 1e15 else number(float(value), digits)


def _table(frame: Any, most: int, digits: int) -> dict[str, Any]:
    """The cells as text. Of a long table, the first rows and the last."""
    total, width = frame.shape
    gap = most * 3 // 4 if total > most else None
    frame = frame.iloc[[*range(gap), *range(total - most + gap, total)] if gap else slice(None), :_MOST_COLUMNS]
    labels = frame.index.to_frame(index=False).astype(object).to_numpy().tolist()
    cells = frame.astype(object).to_numpy().tolist()
    cut = [f"{most} of the {total:,} rows are shown."] if gap else []
    if _MOST_UNSCROLLED < total <= most:
        cut.append(f"The table has {total:,} rows.")
    if width > _MOST_COLUMNS:
        cut.append(f"The first {_MOST_COLUMNS} of the {width:,} columns are shown.")
    return {
        "corner": ["" if name is None else name for name in frame.index.names],
        "names": list(frame.columns),
        "numeric": [kind.kind in "fiu" for kind in frame.dtypes],
        "rows": [
            ([_cell(each, 15) for each in label], [_cell(each, digits) for each in row])
            for label, row in zip(labels, cells, strict=True)
        ],
        "gap": gap,
        "scrolls": total > _MOST_UNSCROLLED,
        "cut": cut,
    }


def _sortable(frame: Any) -> dict[str, Any]:
    """Every row as data for the page's script, and the first as cells for a reader who has none."""
    labels = frame.index.to_frame(index=False).astype(object).to_numpy().tolist()
    empty, columns = empty_bounds(frame), []
    for name, column in frame.items():
        cells: list[Any] = [visible(_cell(each, 4)) for each in column.astype(object).tolist()]
        for at in empty[name][0].nonzero()[0] if name in empty else ():
            cells[at] = empty[name][1]
        columns.append(cells)
    rows = [
        [*(visible(_cell(each, 15)) for each in label), *row]
        for label, row in zip(labels, zip(*columns, strict=True), strict=True)
    ]
    sorted_as = {NO_UPPER: 1e308, "∞": 1e308, NO_LOWER: -1e308, "−∞": -1e308}
    data = json.dumps(
        [[[cell, sorted_as[cell]] if cell in sorted_as else cell for cell in row] for row in rows],
        ensure_ascii=False,
        separators=(",", ":"),
    )
    return {
        "corner": ["" if name is None else name for name in frame.index.names],
        "names": list(frame.columns),
        "numeric": [kind.kind in "fiu" for kind in frame.dtypes],
        "rows": [(row[: frame.index.nlevels], row[frame.index.nlevels :]) for row in rows[:_FIRST_SORTED]],
        "total": len(rows),
        "data": data.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026"),
    }


def _laid_out(section: Section) -> dict[str, Any] | None:
    if section.table is None:
        return None
    return _sortable(section.table) if section.sorts else _table(section.table, _MOST_RESULTS, 5)


def render(report: Report, *, warned: Sequence[str] = (), reword: Callable[[str], str] = str) -> str:
    """The page.

    Args:
        warned: the warnings so far. It is read after the plots are drawn, so it may grow meanwhile.
        reword: puts the advice in warnings and in the readers' notes in the caller's terms.
    """
    plots, missing = [], []
    for plot in report.plots:
        try:
            plots.append((plot.caption, base64.b64encode(image(plot)).decode()))
        except (ValueError, FitError) as error:
            missing.append(f"A plot could not be drawn: {error}")
    rows = report.data.to_frame()
    rows.index = pd.RangeIndex(1, len(rows) + 1)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string(resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8"))
    source, sorts = report.data.source, any(each.sorts for each in report.sections)
    script = resources.files(__package__).joinpath("sortable.js").read_text(encoding="utf-8") if sorts else ""
    page = template.render(
        title=report.title,
        origin=source.origin,
        unit=source.unit,
        described=report.data.describe(),
        verdict=report.verdict,
        verdict_heading=report.verdict_heading,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        warnings=list(dict.fromkeys([*report.warnings, *map(reword, [*warned, *missing])])),
        sections=[(each, _laid_out(each)) for each in report.sections],
        plots=plots,
        reading=reword(str(source)).split("\n"),
        data=_table(rows, _MOST_DATA, 12),
        method=list(dict.fromkeys(report.method)),
        version=names.VERSION,
    )
    return visible(page)
