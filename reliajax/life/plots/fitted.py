"""Plots of life data with a fit: on probability paper, as reliability or hazard, and as residuals."""

from typing import Any, NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.checks import check_choice
from reliajax.distributions import Defective, Family, Lifetime
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.request import Request
from reliajax.life.likelihood.simulation import age_kernel
from reliajax.life.nonparametric.plots import draw_steps
from reliajax.life.nonparametric.positions import curves, positions, residuals
from reliajax.life.nonparametric.steps import Spans
from reliajax.plotting import DATA, Axes, axes, colour, draw_band, literal
from reliajax.plotting.log_axis import log_axis, tick_text
from .drawing import draw_points, finish, show_percents, widen
from .levels import Level, band, levels_of, lives_of, quick_method
from .paper import PAPERS, paper_named, paper_of, paper_on

_KINDS = ("probability", "reliability", "hazard", "residual")
_MARKERS = "os^Dv<>p"
_CURVE_AGES, _BAND_AGES = 400, 24


class Style(NamedTuple):
    """The options that the plots of a fit share."""

    request: Request | None  # of the band
    bounded: Any  # the fit that gives the band
    ages: tuple[float, float] | None
    label: Any
    color: Any


def _age_at(life: Any, percent: float) -> float:
    """The age by which this percent have failed, or most of those that ever will."""
    share = min(percent / 100, 0.9 * float(np.min(life.p))) if isinstance(life, Defective) else percent / 100
    return float(np.ravel(compiled(age_kernel)(life, -np.log1p(-share)))[0])


def _extent(fit: Any, levels: list[Level]) -> tuple[float, float]:
    """The ages to show: from the first failure to the oldest unit, and the early life at untested conditions."""
    spans = Spans.of(fit.bound_data)
    spans = spans.take(spans.count > 0)
    ends = spans.upper[spans.upper < np.inf]
    high = max(spans.lower.max(), ends.max(initial=0.0))
    low = ends.min() if len(ends) else high / 10
    if all(level.row is not None and level.data is None for level in levels):
        low = min(high / 2, max(_age_at(levels[0].life, 1), high * 1e-9))
    for level in levels:
        if level.row is not None and level.banded and (level.data is None or not len(level.data.end)):
            early, middle = _age_at(level.life, 1), _age_at(level.life, 50)
            low, high = min(low, early if early > 0 else low), max(high, middle if middle < np.inf else high)
    return low, high


def _spaced(low: float, high: float, total: int, logarithmic: bool) -> Array:
    if logarithmic:
        return np.geomspace(low, high, total)
    # A curve can be steep near age 0, so some of the ages crowd there.
    even = np.linspace(low, high, total)
    return np.r_[np.geomspace(high * 1e-4, even[1], total // 4, endpoint=False), even[1:]] if low == 0 else even


def _name(fit: Any, level: Level, style: Style) -> str:
    if level.label:
        return literal(level.label if style.label is None else f"{style.label}: {level.label}")
    return literal(f"{fit.stated_model.name} fit" if style.label is None else style.label)


def _draw_fit(
    ax: Axes, fit: Any, level: Level, style: Style, view: tuple[float, float], kind: str, color: Any
) -> Array:
    """The curve and its band, in the plot's own units. Gives the curve."""
    from scipy.interpolate import PchipInterpolator

    ages = _spaced(*view, _CURVE_AGES, ax.get_xscale() == "log")
    cumulative, rate = curves(level.life, ages)

    def shown(hazard: Array) -> Array:
        return {"hazard": hazard, "reliability": np.exp(-hazard), "probability": -100 * np.expm1(-hazard)}[kind]

    own = rate if kind == "hazard" else cumulative
    untested = level.row is not None and level.data is None and level.banded and kind != "hazard"
    ax.plot(ages, shown(own), "--" if untested else "-", color=color, gid="fit", label=_name(fit, level, style))
    # Where the curve is 0 or 1 to rounding, it has no bounds to find.
    alive = np.flatnonzero((own > 1e-14 * (kind != "hazard")) & (cumulative > 1e-14) & (cumulative < 30))
    if style.request is None or not level.banded or len(alive) < 2:
        return shown(own)
    # Knots are spread along the curve's length, so that a steep part gets its share.
    path = np.cumsum(1 / len(alive) + np.abs(np.gradient(np.log(own[alive]))) / max(np.ptp(np.log(own[alive])), 1.0))
    knots = alive[np.unique(np.searchsorted(path, np.linspace(path[0], path[-1], _BAND_AGES)))]
    answer = band(style.bounded, level, ages[knots], style.request, hazard=kind == "hazard")
    with np.errstate(divide="ignore"):
        ends = (answer.lower, answer.upper) if kind == "hazard" else (-np.log(answer.upper), -np.log(answer.lower))
    ratios = [np.log(np.clip(end, 1e-100, 1e100 if kind == "hazard" else 700) / own[knots]) for end in ends]
    edges = [own[alive] * np.exp(PchipInterpolator(knots, ratio)(alive)) for ratio in ratios]
    if kind != "hazard":
        # The share failed never falls, so neither need its bounds. Wald's would flare just above a threshold.
        edges = [np.maximum.accumulate(edges[0]), np.minimum.accumulate(edges[1][::-1])[::-1]]
    text = f"{answer.request.title.replace('wald', 'Wald')} band (pointwise)"
    draw_band(ax, ages[alive], shown(edges[0]), shown(edges[1]), text, color)
    return shown(own)


def _threshold(life: Lifetime) -> float:
    return float(np.max(life.params.get("threshold", 0.0))) if isinstance(life, Family) else 0.0


def _draw_landmarks(ax: Axes, level: Level, kind: str, view: tuple[float, float]) -> list[float]:
    """The plateau of a defective fraction, and a threshold. Gives the percentages that must be in sight."""
    life = level.life
    line: dict[str, Any] = {"color": "0.35", "linewidth": 1.0}
    if (threshold := _threshold(life)) > view[0]:
        ax.axvline(threshold, linestyle="-.", label=f"Threshold: {tick_text(float(f'{threshold:.4g}'))}", **line)
    if not isinstance(life, Defective) or np.max(life.p) >= 1:
        return []
    percent = 100 * float(np.max(life.p))
    height = percent if kind == "probability" else 1 - percent / 100
    ax.axhline(height, linestyle=":", label=None if level.label else f"Plateau: {percent:.3g}% can fail", **line)
    return [percent]


def _data_colour(level: Level, style: Style, color: Any) -> tuple[Any, str | None]:
    """Data are dark and named, unless their colour has to say which curve they belong to."""
    if level.label or style.label is not None or level.data is None:
        return color, None
    return DATA, f"Data ({level.data.name})"


def plot_probability(fit: Any, ax: Axes | None, levels: list[Level], style: Style, paper: str | None) -> Axes:
    sheet = None if paper is None else paper_named(paper)
    ax = axes(ax)
    fresh = paper_on(ax) is None
    sheet = sheet or paper_on(ax) or paper_of(levels[0].life)
    before = ax.get_xlim(), ax.get_ylim()
    sheet.rule(ax)
    low, high = _extent(fit, levels)
    if sheet.log_time:
        margin = (high / low) ** 0.08 if high > low else 2.0
        view = low / margin, high * margin
    else:
        margin = 0.08 * ((high - low) or high)
        view = (0.0 if sheet is PAPERS["exponential"] else max(low - margin, 0.0)), high + margin
    threshold = _threshold(levels[0].life)
    if view[0] / 2 < threshold < view[0] * 1.02:
        view = threshold * 0.96, view[1]
    view = style.ages or view
    if sheet.log_time and view[0] == 0:
        view = min(low, view[1]) / 2, view[1]

    percents: list[Array] = []
    for at, level in enumerate(levels):
        color = style.color or colour(ax)
        curve = _draw_fit(ax, fit, level, style, view, "probability", color)
        line: Any = ax.lines[-1]  # it carries its marker to the legend
        own = np.zeros(0)
        if level.data is not None:
            shade, label = _data_colour(level, style, color)
            own = draw_points(ax, sheet, level.data, shade, _MARKERS[at % len(_MARKERS)], label)
            if len(own) and label is None:
                line.with_marker = (line, ax.lines[-1])
        percents += [own, _draw_landmarks(ax, level, "probability", view)]
        if not level.label:
            # The curve at the oldest unit, and at the ends of any ages that were asked for.
            reached = -100 * np.expm1(-curves(level.life, np.array([high]))[0])
            wanted = np.r_[reached, curve[[0, -1]] if style.ages else []]
            percents.append(np.clip(wanted, 1e-6, 99.9))
        elif level.banded and not len(own):
            percents.append(np.minimum([1.0, 50.0], curve[-1]).clip(1e-6))
    shown = np.concatenate(percents)
    ax.set(xlim=before[0] if not fresh else view, ylim=before[1] if not fresh else (1, 50))
    widen(ax, "x", *view, fresh or style.ages is not None)
    show_percents(ax, sheet, shown if len(shown) else np.array([1.0, 50.0]), fresh)
    return finish(ax, fit)


def plot_curve(fit: Any, ax: Axes | None, levels: list[Level], style: Style, kind: str) -> Axes:
    """The reliability, with the data's own estimate, or the hazard."""
    ax = axes(ax)
    fresh = not any(line.get_gid() in ("fit", "data") for line in ax.lines)
    low, high = _extent(fit, levels)
    # Ages that are all close together get the axis to themselves.
    view = style.ages or ((2 * low - high, 1.1 * high - 0.1 * low) if 0.8 * high < low < high else (0.0, 1.04 * high))
    failures = fit.bound_data.upper[fit.bound_data.failed]
    if fresh and style.ages is None and len(failures) and high > 25 * np.median(failures):
        # On a linear axis the failures would be squeezed against age 0.
        log_axis(ax, "x")
    if ax.get_xscale() == "log" and view[0] == 0:
        view = min(low, view[1]) / 2, view[1]
    values: list[Array] = []
    for level in levels:
        color = style.color or colour(ax)
        curve = _draw_fit(ax, fit, level, style, view, kind, color)
        ages = _spaced(*view, _CURVE_AGES, ax.get_xscale() == "log")
        if kind == "hazard":
            # A hazard may be infinite at age 0, so the ages before any failure do not set the scale.
            values.append(curve[ages >= (min(low, sum(view) / 2) if style.ages is None else view[0])])
            continue
        values += [curve, 1 - np.array(_draw_landmarks(ax, level, kind, view)) / 100]
        if level.data is not None:
            draw_steps(ax, level.data, *_data_colour(level, style, color))
            values.append(1 - level.data.after)
    shown = np.concatenate(values)
    widen(ax, "x", *view, fresh or style.ages is not None)
    if kind == "reliability":
        drop = max(1 - shown.min(), 1e-12)
        widen(ax, "y", max(1 - 1.6 * drop, -0.02), 1 + 0.03 * drop, fresh)
        ax.ticklabel_format(axis="y", useOffset=False)
        ax.set_ylabel("Reliability")
        return finish(ax, fit)
    shown = shown[(shown > 0) & (shown < np.inf)] if ((shown > 0) & (shown < np.inf)).any() else np.ones(1)
    if fresh and (ax.get_xscale() == "log" or shown.max() > 30 * np.median(shown)):
        log_axis(ax, "y")
    if ax.get_yscale() == "log":
        widen(ax, "y", max(shown.min(), 1e-7 * shown.max()) / 3, 5 * shown.max(), fresh)
    else:
        widen(ax, "y", 0.0, 2.5 * shown.max(), fresh)
        ax.yaxis.set_major_formatter(tick_text)
    ax.set_ylabel("Hazard (failures per unit of age)")
    return finish(ax, fit)


def plot_residuals(fit: Any, ax: Axes | None, style: Style) -> Axes:
    """If the model is right, each unit's cumulative hazard at failure is a unit exponential."""
    data = positions(residuals(Spans.of(fit.bound_data), lives_of(fit)), lambda hazard: hazard)
    ax, sheet = axes(ax), PAPERS["weibull"]
    fresh, before = paper_on(ax) is None, ax.get_ylim()
    sheet.rule(ax)
    label = f"Residuals ({data.name})" if style.label is None else literal(style.label)
    percents = draw_points(ax, sheet, data, style.color or (DATA if fresh else colour(ax)), "o", label)
    ends = np.clip([data.end.min(), data.end.max()] if len(data.end) else [0.1, 1.0], 1e-30, 1e30) * [0.7, 1.4]
    line = np.geomspace(min(ends[0], 3), min(ends[1], 30), 50)
    ax.plot(line, -100 * np.expm1(-line), color=colour(ax), gid="fit", label="If the model is right")
    ax.set_ylim(*((1, 50) if fresh else before))
    show_percents(ax, sheet, percents if len(percents) else np.array([1.0, 50.0]), fresh)
    finish(ax, fit).set_xlabel("Cox-Snell residual (fitted cumulative hazard)")
    return ax


def _range(ages: Any) -> tuple[float, float] | None:
    if ages is None:
        return None
    ends = np.asarray(ages, dtype=float)
    if ends.shape != (2,) or not 0 <= ends[0] < ends[1] < np.inf:
        raise ValueError(f"ages is {ages}. Give the first and the last age to show, such as (10, 5000).")
    return float(ends[0]), float(ends[1])


def plot_fit(
    fit: Any,
    ax: Axes | None,
    kind: str,
    at: Any,
    level: float | None,
    method: str | None,
    seed: int,
    paper: str | None,
    **look: Any,
) -> Axes:
    """The options are those of `LifeFit.plot`; `look` has its ages, label and color."""
    check_choice("kind", kind, _KINDS)
    if paper is not None and kind != "probability":
        raise ValueError(f"paper= applies to kind='probability', not to kind={kind!r}.")
    bounded = fit.quick_twin if method in (None, "profile") and level is not None else fit
    method = quick_method(bounded) if method is None else method
    request = None if level is None else Request(level, "both", method, seed).checked()
    style = Style(request, bounded, ages := _range(look["ages"]), look["label"], look["color"])
    levels = [] if kind == "residual" else levels_of(fit, at, with_data=kind != "hazard")
    if levels and kind == "probability":
        return plot_probability(fit, ax, levels, style, paper)
    if levels:
        return plot_curve(fit, ax, levels, style, kind)
    if kind not in ("probability", "residual"):
        raise ValueError(
            f"The life differs from row to row, so there is no one {kind} curve. Give the "
            "conditions as at={...}; otherwise use kind='residual'."
        )
    if not (at is None and ages is None and paper is None):
        raise ValueError("A residual plot covers all conditions and ages at once. Leave out at=, ages= and paper=.")
    return plot_residuals(fit, ax, style)
