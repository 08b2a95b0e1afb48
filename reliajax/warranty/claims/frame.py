"""A forecast of claims, with its reserve."""

import numpy as np
import pandas as pd

from reliajax.arrays import Array
from reliajax.life.forecast.frame import PeriodForecast, period_columns
from reliajax.results.frames import Answered, with_whole_bounds

KINDS = pd.Index(["not yet reported", "to come", "all"], name="claims")


class ClaimForecast(PeriodForecast):
    """Its column `unreported` has those of each period's claims whose failures have happened already.

    Attributes:
        reserve: the claims not yet reported, those to come and both, with their bounds, and with their costs.
    """

    _metadata = [*PeriodForecast._metadata, "reserve"]
    reserve: pd.DataFrame


def columns_of(figures: Array, cost: float | None) -> pd.DataFrame:
    figures = np.asarray(figures)
    periods = (figures.shape[-1] - 2) // 3
    return period_columns(figures[..., : 2 * periods], cost).assign(
        unreported=figures[0][..., 2 * periods : -2].ravel()
    )


def with_reserve(frame: PeriodForecast, whole: Array, cost: float | None) -> ClaimForecast:
    """`whole` has the figures of all the groups together."""
    whole = np.asarray(whole)
    rows = whole[:, [-2, -1, 2 * (whole.shape[1] - 2) // 3 - 1]].T
    reserve = with_whole_bounds(pd.DataFrame(rows, KINDS, ["estimate", "lower", "upper"]))
    if cost is not None:
        reserve[["cost", "cost_lower", "cost_upper"]] = cost * rows
    reserve = Answered(reserve)
    notes, (waiting, low, high) = list(frame.notes), rows[0]
    if waiting > 0:
        money = "" if cost is None else f", costing {cost * waiting:,.0f}"
        notes.insert(
            1, f"Of those, {waiting:,.1f} ({low:,.0f} to {high:,.0f}) have failed and are not yet reported{money}."
        )
    kept = {name: getattr(frame, name) for name in ("total", "of_all", "context") if hasattr(frame, name)}
    return ClaimForecast.of(frame, frame.heading, notes, reserve=reserve, **kept)
