"""Nelson's mean cumulative function, with the robust variance of Lawless and Nadeau (1995)."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.special import ndtri

from reliajax.arrays import Array
from reliajax.checks import check_choice, check_level
from .histories import Histories

if TYPE_CHECKING:
    import pandas as pd


_MOST_STEPS = 1000
_FEW_SYSTEMS = 5


class Steps(NamedTuple):
    time: Array
    at_risk: Array
    repairs: Array
    robust: Array  # the variance of the function at each step

    @property
    def mean(self) -> Array:
        return np.cumsum(self.repairs / self.at_risk)


def steps(data: Histories) -> Steps:
    return _at_edges(data) if data.grouped else _at_repairs(data)


def _at_repairs(data: Histories) -> Steps:
    """The variance is the sum of each system's squared residual. It is updated step by step, in one sort."""
    systems, rows = data.systems, data.repairs > 0
    time, step = np.unique(data.time[rows], return_inverse=True)
    size = len(time)
    entry = np.where(systems.entry > 0, systems.entry, -1.0)  # a system watched from new is at risk at age 0
    first, past = np.searchsorted(time, np.array([entry, systems.end]), side="right")
    at_risk = np.cumsum(np.bincount(first, systems.count, size + 1) - np.bincount(past, systems.count, size + 1))[:-1]
    pairs, pair = np.unique(data.fields["system"][rows] * size + step, return_inverse=True)
    (codes, step), own = np.divmod(pairs, max(size, 1)), np.bincount(pair, data.repairs[rows])
    repairs, gain = np.bincount(step, own, size), own / at_risk[step]
    drift = repairs / at_risk**2
    drifted = np.r_[0, np.cumsum(drift)]
    gained = np.bincount(codes, gain, len(first))
    residual = np.cumsum(gain) - gain - (np.cumsum(gained) - gained)[codes] - drifted[step] + drifted[first[codes]]
    # All the residuals add up to 0, so those still watched balance those that have left.
    left = np.cumsum(np.bincount(past, systems.count * (gained - drifted[past] + drifted[first]), size + 1))[:-1]
    change = np.bincount(step, gain * (2 * residual + gain), size) + drift * (2 * left - repairs / at_risk)
    return Steps(time, at_risk, repairs, np.maximum(np.cumsum(change), 0))


def _at_edges(data: Histories) -> Steps:
    """Where intervals do not line up, each one's repairs are spread evenly over it."""
    edges = np.unique(np.r_[data.entry, data.time])
    edges = edges[np.unique(np.linspace(0, len(edges) - 1, _MOST_STEPS + 1).round().astype(int))]
    codes, rate = data.fields["system"], data.repairs / (data.time - data.entry)
    residual, rows = np.zeros(codes.max() + 1), []
    for lower, upper in zip(edges[:-1], edges[1:], strict=True):
        inside = np.flatnonzero((data.entry < upper) & (data.time > lower))
        if len(inside):
            overlap = np.minimum(data.time[inside], upper) - np.maximum(data.entry[inside], lower)
            present, made = overlap / (upper - lower), overlap * rate[inside]
            np.add.at(residual, codes[inside], (made - present * made.sum() / present.sum()) / present.sum())
            rows.append((upper, present.sum(), made.sum(), residual @ residual))
    return Steps(*np.array(rows).T)


def mcf_frame(data: Histories, level: float, variance: str) -> "pd.DataFrame":
    import pandas as pd

    check_level(level)
    check_choice("variance", variance, ("auto", "robust", "poisson"))
    alone = data.systems.count.sum() < 2
    if variance == "robust" and alone:
        raise ValueError("The robust variance compares systems, and there is only one. Use variance='poisson'.")
    robust, found = variance != "poisson" and not alone, steps(data)
    each = found.repairs / found.at_risk**2
    spread = found.robust if robust else np.cumsum(each)
    if robust and variance == "auto":
        # A few systems can agree by chance, and one alone always does.
        few = found.at_risk < _FEW_SYSTEMS
        spread = np.maximum(
            spread, np.where(few | (spread < 1e-9 * each.cumsum()), each.cumsum(), (each * few).cumsum())
        )
    mean, se = found.mean, np.sqrt(spread)
    factor = np.exp(ndtri((1 + level) / 2) * se / np.where(mean > 0, mean, 1.0))
    columns = {"at_risk": found.at_risk, "repairs": found.repairs, "estimate": mean, "se": se}
    upper = np.where(mean > 0, mean * factor, np.inf)
    frame = pd.DataFrame(columns | {"lower": mean / factor, "upper": upper}, index=pd.Index(found.time, name="time"))
    name = "robust" if robust else "Poisson"
    frame.columns.name = f"{100 * level:.6g}% {name}"
    description = f"{frame.columns.name}: normal approximation on the log scale, at each age apart"
    frame.attrs.update(method=name.lower(), level=level, description=description)
    return frame
