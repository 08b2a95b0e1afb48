"""One fit, in each form of output."""

import functools
import math
from typing import TYPE_CHECKING, Any

from reliajax.report.fits import fit_report, key_figures
from reliajax.report.groups import is_an_age
from reliajax.results import display
from reliajax.results.content import Report
from reliajax.results.display import number, unit_of_age, with_bounds
from .output import Outcome, how_read, wrapped
from .questions import NOTHING, Asked
from .wording import with_flags

if TYPE_CHECKING:
    from pandas import DataFrame


def record(fit: Any, *, level: float, method: str) -> dict[str, Any]:
    """The keys that the JSON of every fit has."""
    data = fit.data
    return {
        "model": fit.model.name,
        "parameterisation": fit.model.equation,
        "status": fit.status,
        "loglik": fit.loglik,
        "aic": fit.aic,
        "bic": fit.bic,
        **data.sizes(),
        "source": with_flags(str(data.source)),
        "level": level,
        "parameters": fit.summary(level=level, method=method).to_dict(orient="index"),
        "checks": fit.check().to_dict(orient="index"),
    }


def outcome(fit: Any, *, level: float, method: str, asked: Asked = NOTHING, ranking: Any = None) -> Outcome:
    import pandas as pd

    at, wanted = asked.at, asked.figures(fit, level, method)
    options: dict[str, Any] = {"level": level, "method": method}
    # Other figures cost time, so they are printed only where they are the point.
    asks_figures = bool(at) or fit.prints_key_figures

    @functools.cache
    def figures() -> "DataFrame":
        usual = key_figures(fit, at=at, **options)
        both = pd.concat([usual, wanted.drop(index=usual.index, errors="ignore")]) if len(wanted) else usual
        both.attrs = usual.attrs
        return both

    def printed() -> "DataFrame":
        return figures() if asks_figures else wanted

    @functools.cache
    def verdict() -> list[str]:
        asks = "b_life(10, at={...})"
        sentences = [
            each.replace(asks, with_flags(asks)) for each in fit.verdict(level, method) if not (at and asks in each)
        ]
        if asks_figures:
            lives = figures().filter(regex="^B10 life .", axis=0)
            for name, *values, _ in lives.itertuples():
                sentences.append(f"The {name} is {with_bounds(values, level, unit_of_age(fit.data))}.")
        return sentences + asked.sentences(fit.data, wanted, level)

    def text() -> str:
        parts = [how_read(fit.data), *([] if ranking is None else [repr(ranking)]), fit.text(**options)]
        if asks_figures or len(wanted):
            parts.append(display.printed(printed()))
            parts += [wrapped(far)] if (far := printed().attrs.get("far")) else []
        for section in fit.test_sections(**options):
            parts.append("\n".join([*section.above, display.printed(section.table)]))
        return "\n\n".join([*parts, wrapped(verdict())])

    def json() -> dict[str, Any]:
        result = record(fit, **options) | fit.record(**options)
        if asks_figures or len(wanted):
            result["figures"] = printed().to_dict(orient="index")
        if ranking is not None:
            result["criterion"] = ranking.criterion
            result["ranking"] = ranking.table.reset_index().to_dict(orient="records")
        return result

    def table() -> "DataFrame":
        parts = [part for part in (fit.summary(**options), figures()) if len(part)]
        return pd.concat(parts).rename_axis("quantity").reset_index().assign(model=fit.model.name)

    def report() -> Report:
        return fit_report(fit, verdict(), figures(), at=at, ranking=ranking, **options)

    return Outcome(text, json, table, report, fit)


def without_failures(bound: Any, data: Any, asked: Asked) -> Outcome:
    """The same for data that have no fit, but what `Model.bound_without_failures` gave."""
    figures, lines = bound.figures(), []
    for name, ask in asked.calls(bound).items():
        _, lower, upper = (frame := ask()).iloc[0]
        figures.loc[name] = [math.nan, math.nan, lower, upper, frame.columns.name]
        unit = unit_of_age(data)
        said = (
            f"{name} is at least {number(lower)}{unit}"
            if is_an_age(name)
            else f"{name}{unit} is at least {number(lower)}"
        )
        lines.append(f"The {said}.")
    is_life = figures.index.str.contains(" ")
    about = {"model": bound.name, "parameterisation": bound.equation, "status": "no_maximum", "loglik": None}
    about |= data.sizes() | {"source": with_flags(str(data.source)), "level": bound.level}
    about["parameters"] = figures[~is_life].to_dict(orient="index")
    about["figures"] = figures[is_life].drop(columns="se").to_dict(orient="index")
    return Outcome(
        lambda: "\n\n".join([how_read(data), repr(bound), wrapped(bound.verdict() + lines)]),
        lambda: about,
        lambda: figures.rename_axis("quantity").reset_index().assign(model=bound.name),
        lambda: bound.report(data),
    )
