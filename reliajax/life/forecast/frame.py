"""A forecast of failures by period, which says how it was made and plots itself."""

from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from reliajax import plotting
from reliajax.arrays import Array
from reliajax.inference.intervals.request import Answer, Request
from reliajax.life.data.calendar import LOT_AGE, LOT_WARRANTY
from reliajax.life.data.life_data import LifeData
from reliajax.plotting import Axes
from reliajax.results.fleet.fleet import Fleet
from reliajax.results.frames import Forecast, with_whole_bounds
from .counts import AtRisk

_NAMES = ["estimate", "lower", "upper", "cumulative", "cumulative_lower", "cumulative_upper"]
_FREQUENCIES = {"days": "D", "weeks": "W", "months": "M", "quarters": "Q", "years": "Y"}


class Context(NamedTuple):
    """What a forecast's plot needs besides its figures."""

    band: str
    history: Array  # the failures of the periods before the first, if they are known
    failures: float  # how many there have been in all
    period: float
    unit: str | None
    last_day: str | None  # a day in the last period of the data
    held_out: int = 0

    def names(self, periods: Array) -> list[str] | None:
        """The calendar's names for periods, of which 1 is the first that is forecast."""
        if self.last_day is None or self.period != 1 or self.unit not in _FREQUENCIES:
            return None
        steps = [int(period) - self.held_out for period in periods]
        if self.unit == "weeks":
            return [f"{pd.Timestamp(self.last_day) + pd.Timedelta(weeks=step):%Y-%m-%d}" for step in steps]
        return [str(pd.Period(self.last_day, _FREQUENCIES[self.unit]) + step) for step in steps]


class PeriodForecast(Forecast):
    """A row for each period, or for each group and period."""

    _metadata = [*Forecast._metadata, "context"]
    context: Context
    unlisted = "context"

    def plot(self, ax: Axes | None = None, *, cumulative: bool = False) -> Axes:
        """The failures of past periods, where they are known, and the forecast with its prediction band.

        With `cumulative=True` it shows the running total, counted from the first shipment.
        """
        from matplotlib.ticker import FuncFormatter, MaxNLocator

        ax, whole, context = plotting.axes(ax), self.whole, self.whole.context
        past, ahead = np.arange(1 - len(context.history), 1), np.arange(1, len(whole) + 1)
        (_draw_totals if cumulative else _draw_periods)(ax, whole, past, ahead)
        ax.set(ylim=(0, None), ylabel="Failures in all" if cumulative else "Failures per period")
        ax.set_title(plotting.literal(whole.heading), fontsize="medium")
        ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 3, 4, 6, 10]))
        ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        if context.names(ahead[:1]):
            ax.xaxis.set_major_formatter(FuncFormatter(lambda at, _: (context.names([round(at)]) or [""])[0]))
        else:
            length = f"{context.period:g} {context.unit or ''}".strip()
            unit = context.unit.capitalize() if context.unit and context.period == 1 else "Periods"
            unit += f" of {length}" if context.period != 1 else ""
            ax.set_xlabel(plotting.literal(f"{unit} from the {'cut' if context.held_out else 'end of the data'}"))
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=4, frameon=False, fontsize="small")
        return ax


def period_columns(figures: Array, cost: float | None) -> pd.DataFrame:
    """From the estimate, lower and upper, whose last axis has each period and then each running total."""
    parts = [figure.ravel() for half in np.split(np.asarray(figures, dtype=float), 2, axis=-1) for figure in half]
    frame = with_whole_bounds(pd.DataFrame(dict(zip(_NAMES, parts, strict=True))))
    costs = [f"{kind}cost{end}" for kind in ("", "cumulative_") for end in ("", "_lower", "_upper")]
    return frame if cost is None else frame.join((cost * frame).set_axis(costs, axis=1))


def with_actual(columns: pd.DataFrame, actual: Array) -> pd.DataFrame:
    """For a back-test. Periods lie along the last axis of the failures that were held out."""
    each, so_far = actual.ravel().astype(np.int64), actual.cumsum(axis=-1).ravel().astype(np.int64)
    inside = (columns["lower"] <= each) & (each <= columns["upper"])
    inside = inside.where(columns["lower"].notna()) if columns["lower"].hasnans else inside
    return columns.assign(actual=each, cumulative_actual=so_far, inside=inside)


def risk_frame(data: LifeData, units: AtRisk, estimate: Array, bounds: Array, request: Request) -> pd.DataFrame:
    """A row for each row of survivors, with its other columns and its chance of failing."""
    figures = {
        "age": units.age,
        "count": units.count.astype(np.int64),
        "estimate": estimate,
        **dict(zip(("lower", "upper"), request.ends(bounds, 0.0, 1.0), strict=True)),
        "expected": units.count * estimate,
    }
    hidden = {LOT_AGE, LOT_WARRANTY, *figures}
    others = {name: column[units.row] for name, column in data.columns.items() if name not in hidden}
    return pd.DataFrame(others | figures, index=pd.Index(units.row, name="row"))


def by_period(frame: pd.DataFrame, answer: Answer, method: str, heading: str, context: Context) -> PeriodForecast:
    """Its notes give the total, and then how it was made."""
    frame, title = frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="period")), answer.request.title
    frame.attrs.update(method=method, level=answer.request.level, description=f"{title} bounds: {answer.detail}")
    last = frame.iloc[-1].filter(regex="^cumulative")
    total = last.rename(lambda name: name.removeprefix("cumulative")[1:] or "estimate").rename("total").astype(float)
    text = f"In all: {total['estimate']:,.1f} failures ({title} bounds: {total['lower']:,.0f} to {total['upper']:,.0f})"
    if "cost" in total:
        text += f", costing {total['cost']:,.0f} ({total['cost_lower']:,.0f} to {total['cost_upper']:,.0f})"
    if (actual := total.get("actual")) is not None:
        side = "below" if actual < total["lower"] else "above" if actual > total["upper"] else "within"
        text += f". There were {actual:,.0f}, which is {side} the bounds"
    return PeriodForecast.of(
        frame, heading, [f"{text}.", f"{frame.attrs['description']}."], total=total, context=context
    )


def by_group(columns: pd.DataFrame, fleet: Fleet, whole: PeriodForecast) -> PeriodForecast:
    frame = columns.set_axis(fleet.by_group({}, whole.index).index)
    frame.attrs = whole.attrs
    return PeriodForecast.of(frame, whole.heading, whole.notes, total=whole.total, of_all=whole)


def _draw_band(ax: Any, at: Array, lower: Array, upper: Array, label: str, step: Literal["post"] | None = None) -> None:
    # A lower bound alone has no top, so the band runs to the edge of the plot.
    upper = np.where(np.isinf(upper), ax.get_ylim()[1], upper)
    plotting.draw_band(ax, at, lower, upper, label, step=step)


def _draw_periods(ax: Any, frame: PeriodForecast, past: Array, ahead: Array) -> None:
    if len(past):
        ax.bar(past, frame.context.history, color="0.6", label="Observed")
    if "actual" in frame:
        ax.plot(ahead, frame["actual"], "D", markersize=5, color=plotting.OTHER, label="Held out", zorder=3)
    ax.plot(ahead, frame["estimate"], "o-" if len(ahead) <= 40 else "-", ms=4, color=plotting.FIT, label="Forecast")
    lower, upper = (np.r_[frame[end], frame[end].iloc[-1]] for end in ("lower", "upper"))
    _draw_band(ax, np.r_[ahead, ahead[-1] + 1] - 0.5, lower, upper, frame.context.band, step="post")


def _draw_totals(ax: Any, frame: PeriodForecast, past: Array, ahead: Array) -> None:
    context, at = frame.context, np.r_[0, ahead]

    def running(column: str) -> Array:
        return context.failures + np.r_[0, frame[column]]

    if len(past):
        ax.plot(np.r_[past[0] - 1, past], np.r_[0, np.cumsum(context.history)], color=plotting.DATA, label="Observed")
    if "actual" in frame:
        ax.plot(ahead, running("cumulative_actual")[1:], "D", ms=5, color=plotting.OTHER, label="Held out", zorder=3)
    ax.plot(at, running("cumulative"), color=plotting.FIT, label="Forecast")
    _draw_band(ax, at, running("cumulative_lower"), running("cumulative_upper"), context.band)
