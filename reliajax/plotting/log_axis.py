"""Logarithmic axes whose ticks read as plain numbers."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from reliajax.arrays import Array


def tick_text(value: float, position: Any = None) -> str:
    return f"{value:,.10g}" if 1e-4 <= abs(value) < 1e7 else f"{value:.7g}".replace("e+0", "e").replace("e-0", "e-")


class _LogTicks(LogLocator):
    """Powers of ten; round multiples within a few of them; and even steps within a narrow range."""

    def tick_values(self, vmin: float, vmax: float) -> Array:
        low, high = sorted((vmin, vmax))
        decades = np.log10(high / low) if low > 0 else np.inf
        if decades < 0.5:
            return [tick for tick in MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high) if tick > 0]
        if decades < 2.7:
            digits = [1, 1.5, 2, 3, 5, 7] if decades < 1 else [1, 2, 5]
            return np.outer(10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high)), digits).ravel()
        return super().tick_values(vmin, vmax)


def log_axis(ax: Axes, which: str) -> None:
    """Make the "x" or the "y" axis logarithmic."""
    ax.set(**{f"{which}scale": "log"})
    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_major_locator(_LogTicks())
    axis.set_major_formatter(FuncFormatter(tick_text))
    axis.set_minor_formatter(NullFormatter())


def log_axis_if_wide(ax: Axes, which: str, values: Any) -> None:
    """The same, if the values to be shown are positive and far apart."""
    values = values[np.isfinite(values)]
    if len(values) and values.min() > 0 and values.max() > 8 * values.min():
        log_axis(ax, which)
