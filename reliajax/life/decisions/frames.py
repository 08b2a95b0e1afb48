"""The advice on spares and on replacement."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np
import pandas as pd

from reliajax import plotting
from reliajax.plotting import Axes
from reliajax.results.frames import Advice

_PLOTTED = 32


class Stock(Advice):
    """The repairs to expect, with prediction bounds.

    Attributes:
        stock: for each row, the fewest spares that are enough with the chance `level`.
    """

    _metadata = [*Advice._metadata, "stock"]
    stock: pd.Series
    by_row: ClassVar[tuple[str, ...]] = ("stock",)


class Spares(Stock):
    """The replacements to expect, with prediction bounds.

    Attributes:
        stock: for each row, the fewest spares that are enough with the chance `level`.
        sd: the standard deviation of the number needed.
    """

    _metadata = [*Stock._metadata, "sd"]
    sd: pd.Series
    by_row = "stock", "sd"


class Replacement(Advice):
    """The rows "age" and "cost rate". The age is infinite if planned replacement does not pay.

    Attributes:
        saving: the share of the cost of running to failure that it saves, as a frame with bounds.
    """

    _metadata = [*Advice._metadata, "saving", "curve"]
    saving: pd.DataFrame
    curve: Callable[[int], tuple[pd.DataFrame, float, str]] | None = None
    by_row = ("saving",)
    unlisted = "curve"

    def plot(self, ax: Axes | None = None) -> Axes:
        """The cost of each planned age, with its band, against that of running to failure."""
        if self.curve is None:
            raise ValueError(
                "The plot is of one life. Ask for one set of conditions, and of one group as in fleet[name]."
            )
        costs, unplanned, label = self.curve(_PLOTTED)
        ax, (age, cost) = plotting.axes(ax), self["estimate"]
        ax.plot(costs.index, costs["estimate"], color=plotting.FIT, label="Planned replacement")
        plotting.draw_band(ax, costs.index, costs["lower"], costs["upper"], f"{costs.columns.name} (pointwise)")
        ax.axhline(unplanned, color=plotting.OTHER, linestyle="--", label="Running to failure")
        if np.isfinite(age):
            ax.plot(
                age,
                cost,
                "o",
                color=plotting.DATA,
                label=f"The best age, {age:,.4g}" if age < 1e3 else f"The best age, {age:,.0f}",
            )
        ax.set(xlim=(0, costs.index[-1]), ylim=(0, 2 * max(unplanned, costs["estimate"].min())))
        ax.set(xlabel=f"Planned age ({label[:1].lower()}{label[1:]})", ylabel="Cost per unit of time")
        plotting.add_legend(ax)
        return ax
