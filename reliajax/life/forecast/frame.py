"""A forecast as a pandas frame that says how it was made, and plots itself."""

from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from reliajax import plotting
from reliajax.arrays import Array
from reliajax.names import Listed
from reliajax.results.display import as_html, filled, number

_FREQUENCIES = {"days": "D", "weeks": "W", "months": "M", "quarters": "Q", "years": "Y"}


class Context(NamedTuple):
    """What a forecast's text and plot need besides its figures."""

    heading: str
    notes: list[str]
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


class Forecast(Listed, pd.DataFrame):
    """A row for each period. Whatever pandas derives from it is a plain frame."""

    _metadata = ["context"]
    context: Context
    unlisted = "context"

    @property
    def _constructor(self) -> type:
        return pd.DataFrame

    @property
    def total(self) -> Any:
        """The figures for all the periods together. Bounds do not add up, so this is not the columns' sum."""
        last = self.iloc[-1].filter(regex="^cumulative")
        return last.rename(lambda name: name.removeprefix("cumulative")[1:] or "estimate").rename("total").astype(float)

    def __repr__(self) -> str:
        table = self.to_string(float_format=number, max_rows=60)
        return "\n".join([self.context.heading, "", table, "", *filled(self.context.notes)])

    def _repr_html_(self) -> str:
        return as_html(
            [self.context.heading], self.to_html(float_format=number, border=0, max_rows=60), self.context.notes
        )

    def plot(self, ax: Any = None, *, cumulative: bool = False) -> Any:
        """The failures of past periods, where they are known, and the forecast with its prediction band.

        With `cumulative=True` it shows the running total, counted from the first shipment.
        """
        from matplotlib.ticker import FuncFormatter, MaxNLocator

        ax, context = plotting.axes(ax), self.context
        past, ahead = np.arange(1 - len(context.history), 1), np.arange(1, len(self) + 1)
        (_draw_totals if cumulative else _draw_periods)(ax, self, past, ahead)
        ax.set(ylim=(0, None), ylabel="Failures in all" if cumulative else "Failures per period")
        ax.set_title(plotting.literal(context.heading), fontsize="medium")
        ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 3, 4, 6, 10]))
        ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        if context.names(ahead[:1]):
            ax.xaxis.set_major_formatter(FuncFormatter(lambda at, _: (context.names([round(at)]) or [""])[0]))
        else:
            length = f"{context.period:g} {context.unit or ''}".strip()
            unit = context.unit.capitalize() if context.unit and context.period == 1 else "Periods"
            unit += f" of {length}" * (context.period != 1)
            ax.set_xlabel(plotting.literal(f"{unit} from the {'cut' if context.held_out else 'end of the data'}"))
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=4, frameon=False, fontsize="small")
        return ax


def _draw_band(ax: Any, at: Array, lower: Array, upper: Array, label: str, step: Literal["post"] | None = None) -> None:
    # A lower bound alone has no top, so the band runs to the edge of the plot.
    upper = np.where(np.isinf(upper), ax.get_ylim()[1], upper)
    plotting.draw_band(ax, at, lower, upper, label, step=step)


def _draw_periods(ax: Any, frame: Forecast, past: Array, ahead: Array) -> None:
    if len(past):
        ax.bar(past, frame.context.history, color="0.6", label="Observed")
    if "actual" in frame:
        ax.plot(ahead, frame["actual"], "D", markersize=5, color=plotting.OTHER, label="Held out", zorder=3)
    ax.plot(ahead, frame["estimate"], "o-" if len(ahead) <= 40 else "-", ms=4, color=plotting.FIT, label="Forecast")
    lower, upper = (np.r_[frame[end], frame[end].iloc[-1]] for end in ("lower", "upper"))
    _draw_band(ax, np.r_[ahead, ahead[-1] + 1] - 0.5, lower, upper, frame.context.band, step="post")


def _draw_totals(ax: Any, frame: Forecast, past: Array, ahead: Array) -> None:
    context, at = frame.context, np.r_[0, ahead]

    def running(column: str) -> Array:
        return context.failures + np.r_[0, frame[column]]

    if len(past):
        ax.plot(np.r_[past[0] - 1, past], np.r_[0, np.cumsum(context.history)], color=plotting.DATA, label="Observed")
    if "actual" in frame:
        ax.plot(ahead, running("cumulative_actual")[1:], "D", ms=5, color=plotting.OTHER, label="Held out", zorder=3)
    ax.plot(at, running("cumulative"), color=plotting.FIT, label="Forecast")
    _draw_band(ax, at, running("cumulative_lower"), running("cumulative_upper"), context.band)
