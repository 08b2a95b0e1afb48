"""Which lots are worse than the rest, and how early could one have known?

For each lot, a likelihood ratio of some higher rates against the others' is followed from period to period. By Ville's
inequality it ever reaches 1/α with a chance of at most α, however often it is looked at.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from reliajax import plotting
from reliajax.arrays import Array
from reliajax.errors import FitError
from reliajax.plotting import Axes
from reliajax.results.frames import Noted
from .chart import Lots

_RATIOS = np.array([1.25, 1.5, 2.0, 3.0, 5.0, 10.0])[:, None, None]
_MOST_REFITS, _MOST_TICKS = 8, 16


class Alarms(Noted):
    """The lots that are worse than the rest.

    Attributes:
        lots: the same columns for every lot.
    """

    _metadata = [*Noted._metadata, "lots", "chart"]
    lots: pd.DataFrame
    chart: Lots | None
    unlisted = "chart"

    def _table(self, *, in_html: bool) -> str:
        return super()._table(in_html=in_html) if len(self) else "None."

    def _plot_ratios(self, ax: Axes) -> Axes:
        """Of a fleet, whose charts are too many."""
        ax.axhline(1, color="0.6")
        ax.plot(self.lots["expected"], self.lots["ratio"], ".", color=plotting.FIT, label="Lots")
        ax.plot(self["expected"], self["ratio"], ">", color=plotting.OTHER, label="Alarm")
        ax.set(xlabel="Claims expected", ylabel="Claims over those expected")
        plotting.add_legend(ax)
        return ax

    def plot(self, ax: Axes | None = None) -> Axes:  # type: ignore[override]
        """Claims by lot and age, with a mark where each alarm was first due."""
        if (lots := self.chart) is None:
            return self._plot_ratios(plotting.axes(ax))
        ax = plotting.axes(ax)
        rates = np.where(lots.is_watched, 1000 * lots.claims / np.maximum(lots.size, 1)[:, None], np.nan)[
            :, : max(lots.watched.max(), 1)
        ]
        edges = np.arange(rates.shape[1] + 1) + 0.5, np.arange(len(rates) + 1) - 0.5
        ax.figure.colorbar(ax.pcolormesh(*edges, rates, cmap="Blues", vmin=0), ax=ax, label="Claims per 1,000 shipped")
        marked = np.flatnonzero(self.lots["flagged"])
        if len(marked):
            ax.plot(self.lots["alarm_age"].iloc[marked], marked, ">", color=plotting.OTHER, markersize=9, label="Alarm")
            ax.legend(loc="lower right")
        step = -(-len(rates) // _MOST_TICKS)
        usual = [at for at in range(0, len(rates), step) if not len(marked) or np.abs(marked - at).min() >= step]
        ticks = sorted([*usual, *marked[:_MOST_TICKS]])
        ax.set_yticks(ticks, [plotting.literal(str(lots.name[at])) for at in ticks])
        ax.set(xlabel="Periods from shipment", ylabel="Lot", ylim=(len(rates) - 0.5, -0.5))
        return ax


def _evidence(seen: Array, expected: Array, is_usual: Array) -> tuple[Array, Array]:
    """By lot and period, the log of the ratio; and what the usual lots but itself predict of each in all."""
    so_far, due = np.cumsum(seen, axis=1), np.cumsum(expected, axis=1)
    others, their_due = ((is_usual @ each[:, -1] - is_usual * each[:, -1])[:, None] for each in (so_far, due))
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = so_far * np.log(_RATIOS) - (so_far + others) * np.log((_RATIOS * due + their_due) / (due + their_due))
        return logsumexp(np.nan_to_num(logs), axis=0) - np.log(len(_RATIOS)), (due * others / their_due)[:, -1]


def alarms_of(
    lots: Lots, expected: Array, dispersion: float, level: float, without: Callable[[Array], Array | None]
) -> Alarms:
    """`without` gives the claims that are expected by a fit to all but some lots."""
    watched = int((lots.watched > 0).sum())
    cut, is_usual = np.log(max(watched, 1) / (1 - level)), np.ones(len(lots.size), dtype=bool)
    # A bad lot hides the next, until it is left out of the standard.
    for _ in range(_MOST_REFITS):
        evidence, predicted = _evidence(lots.claims / dispersion, expected / dispersion, is_usual)
        flagged = evidence.max(axis=1) >= cut
        if not (flagged & is_usual).any() or 2 * (flagged | ~is_usual).sum() > watched:
            break
        is_usual &= ~flagged
        expected = expected if (again := without(~is_usual)) is None else again
    claims, predicted = lots.claims.sum(axis=1), np.nan_to_num(dispersion * predicted)
    columns = {
        "claims": claims.astype(np.int64),
        "expected": predicted,
        "ratio": claims / np.where(predicted > 0, predicted, np.nan),
    }
    columns |= {"alarm_age": np.where(flagged, (evidence >= cut).argmax(axis=1) + 1, np.nan), "flagged": flagged}
    table = pd.DataFrame(columns, pd.Index(lots.name, name="lot"))
    return _listed(table, watched, level, [], lots)


def among_groups(names: pd.Index, found: dict[int, pd.DataFrame], reasons: dict[int, str], level: float) -> Alarms:
    """From the lots of each group that has a fit."""
    if not found:
        raise FitError(f"No group has an answer. Of the first: {reasons[0]}")
    table = pd.concat(list(found.values()), keys=names[list(found)], names=[*names.names, "lot"])
    said = [f"Groups with no fit, which are not watched: {len(reasons):,}."] if reasons else []
    return _listed(table, len(table), level, said, None)


def _listed(table: pd.DataFrame, watched: int, level: float, said: list[str], chart: Lots | None) -> Alarms:
    notes = [
        f"{table['flagged'].sum():,} of {watched:,} lots. expected is what the others predict, and alarm_age the lot's "
        "period in which the alarm was first due.",
        f"If all lots are alike, the chance of any alarm at any time is at most {100 * (1 - level):.6g}%.",
        *said,
    ]
    return Alarms.of(table[table["flagged"]], "Lots that are worse than the rest", notes, lots=table, chart=chart)
