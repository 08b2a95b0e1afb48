"""Answers that are pandas frames, and also say in words what to do."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
import pandas as pd

from reliajax import plotting
from reliajax.names import Listed
from reliajax.results.display import as_html, filled, number

_PLOTTED = 32


class Advice(Listed, pd.DataFrame):
    """Whatever pandas derives from it is a plain frame."""

    _metadata = ["heading", "verdict"]
    heading: str
    verdict: str
    unlisted = "heading of"

    @classmethod
    def of(cls, frame: Any, **attributes: Any) -> Self:
        advice = cls(frame)
        advice.attrs = dict(frame.attrs)
        for name, value in attributes.items():
            setattr(advice, name, value)
        return advice

    @property
    def _constructor(self) -> type:
        return pd.DataFrame

    def __repr__(self) -> str:
        table = self.to_string(float_format=number, max_rows=60)
        return "\n".join([*filled([self.heading]), "", table, "", *filled([self.verdict])])

    def _repr_html_(self) -> str:
        return as_html([self.heading], self.to_html(float_format=number, border=0, max_rows=60), [self.verdict])


class Spares(Advice):
    """The replacements to expect, with prediction bounds.

    Attributes:
        stock: for each row, the fewest spares that are enough with the chance `level`.
        sd: the standard deviation of the number needed.
    """

    _metadata = [*Advice._metadata, "stock", "sd"]
    stock: Any
    sd: Any


class Replacement(Advice):
    """The rows "age" and "cost rate". The age is infinite if planned replacement does not pay.

    Attributes:
        saving: the share of the cost of running to failure that it saves, as a frame with bounds.
    """

    _metadata = [*Advice._metadata, "saving", "curve"]
    saving: Any
    curve: Callable[[int], Any]
    unlisted = "curve"

    def plot(self, ax: Any = None) -> Any:  # type: ignore[override]
        """The cost of each planned age, with its band, against that of running to failure."""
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
