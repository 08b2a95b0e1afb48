"""`reliajax fit --by`: a fleet, in each form of output."""

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

import reliajax as rj
from reliajax.report.cells import in_words
from reliajax.report.groups import FleetReport
from reliajax.results.display import group_name, printed
from .output import Outcome, how_read, wrapped
from .questions import Asked
from .wording import with_flags

if TYPE_CHECKING:
    from pandas import DataFrame

_PARTS = {"estimate": "", "se": "se_", "lower": "lower_", "upper": "upper_"}
_MOST_PRINTED, _MOST_REASONS = 30, 10


def _table(fleet: Any, figures: dict[str, Any], level: float, method: str) -> "DataFrame":
    """A row for each group: its size, each parameter and figure with its bounds, and how it fared."""
    fits, columns, title = fleet.table, dict[str, Any](), "fixed"
    for name in fleet.data.row_totals():
        columns[name] = fleet.of_own_data(lambda data, name=name: data.row_totals()[name].sum())[:, 0]
    for name in fleet.labels:
        ends = [fits[name]] * 2
        if name in fleet.problem.labels:
            bounds = fleet.interval(name, level=level, method=method)
            ends, title = [bounds["lower"], bounds["upper"]], bounds.columns.name
        columns |= zip(
            (prefix + name for prefix in _PARTS.values()), [fits[name], fits[f"se_{name}"], *ends], strict=True
        )
    for name, frame in figures.items():
        columns |= {prefix + name: frame[part] for part, prefix in _PARTS.items() if part != "se"}
    reasons = fits["reason"].astype(object).map(lambda text: text and with_flags(text))
    columns = {name: np.asarray(column) for name, column in columns.items()}
    table = fits[[]].assign(**columns, loglik=fits["loglik"], status=fits["status"], method=title, reason=reasons)
    for name in fleet.problem.labels[:1]:
        unfailed = table[name].isna() & table[f"lower_{name}"].notna()
        if not unfailed.any():
            break
        is_weibayes = fleet.stated_model.bound_without_failures(fleet.slabs.own(unfailed.argmax()), fleet.fixed, level)
        table.loc[unfailed, "method"] = f"{100 * level:g}% " + ("lower Weibayes" if is_weibayes else "one-sided exact")
        table.loc[unfailed, "reason"] = f"Nothing has failed, so {name} has no estimate. Its bound is one-sided" + (
            ", by Weibayes." if is_weibayes else "."
        )
    return table


def outcome(
    model: Any,
    data: Any,
    by: list[str],
    fixed: dict[str, float],
    *,
    level: float,
    method: str,
    asked: Asked,
    horizon: float | None = None,
    changes: Any = None,
) -> Outcome:
    fleet = rj.fit(model, data, by=by, fixed=fixed)
    figures = asked.answers(fleet, level, method)
    table, names = _table(fleet, figures, level, method), fleet.labels
    title = f"{model.name}: {model.equation}" + "".join(f"; {name} held at {value:g}" for name, value in fixed.items())
    shown = [*(name for name in names if name not in fixed), *figures]
    report = functools.cache(lambda: FleetReport(fleet, table, shown, figures, level, method, changes))

    def text() -> str:
        head = report().worst_first(horizon).head(_MOST_PRINTED)
        notes = [f"The bounds are {', or '.join(dict.fromkeys(table['method']))}."]
        if len(head) < len(table):
            notes.append(f"These are the worst {len(head)} of {len(table):,} groups; --csv has them all.")
        reasons = table["reason"][table["reason"] != ""]
        notes += [f"{group_name(label)}: {reason}" for label, reason in reasons.head(_MOST_REASONS).items()]
        body = printed(in_words(head))
        return "\n\n".join([how_read(data), title, body, wrapped(notes, "  "), wrapped(report().sentences(horizon))])

    def record(group: dict[str, Any], row: dict[str, Any]) -> dict[str, Any]:
        def parts(name: str) -> dict[str, Any]:
            own = {key: row[prefix + name] for key, prefix in _PARTS.items() if prefix + name in row}
            return own | {"method": "fixed" if name in fixed else row["method"]}

        result: dict[str, Any] = {"group": group, "model": model.name}
        result |= {key: row[key] for key in ("status", "reason", "loglik")}
        result |= {key: None if np.isnan(row[key]) else int(row[key]) for key in ("units", "failures") if key in row}
        result |= {"level": level, "parameters": {name: parts(name) for name in names}}
        return result | ({"figures": {name: parts(name) for name in figures}} if figures else {})

    def json() -> list[dict[str, Any]]:
        groups = table.index.to_frame(index=False).to_dict(orient="records")
        return list(map(record, groups, table.to_dict(orient="records")))

    def rows() -> "DataFrame":
        frame = table.reset_index(allow_duplicates=True)
        # A column of whole numbers is read as floats, and a lot 7 should not come back as 7.0.
        for at, kind in enumerate(frame.dtypes.iloc[: len(by) + 1 + ("units" in table)]):
            if kind.kind == "f":
                frame.isetitem(at, frame.iloc[:, at].map(lambda value: f"{value:.15g}", na_action="ignore"))
        return frame

    return Outcome(text, json, rows, lambda: report().page(title, horizon), fleet)
