"""Nelson's mean cumulative function, with the robust variance of Lawless and Nadeau (1995)."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from reliajax.arrays import Array
from reliajax.checks import check_choice, check_level
from reliajax.errors import DataError
from reliajax.tables import arrays
from reliajax.tables.faults import Faults
from reliajax.tables.names import listed
from .histories import Histories

if TYPE_CHECKING:
    import pandas as pd


_MOST_STEPS = 1000
_FEW_SYSTEMS = 5


class Steps(NamedTuple):
    time: Array
    at_risk: Array
    repairs: Array  # or their cost
    robust: Array  # the variance of the function at each step
    squares: Array  # of each repair's amount

    @property
    def mean(self) -> Array:
        return np.cumsum(self.repairs / self.at_risk)


def steps(data: Histories, amounts: Array | None = None) -> Steps:
    """`amounts` has what each row adds, if that is not its number of repairs."""
    amounts = data.repairs if amounts is None else amounts
    squares = amounts**2 / np.maximum(data.repairs, 1)
    return (_at_edges if data.grouped else _at_repairs)(data, amounts, squares)


def _at_repairs(data: Histories, amounts: Array, squares: Array) -> Steps:
    """The variance is the sum of each system's squared residual. It is updated step by step, in one sort."""
    systems, rows = data.systems, amounts != 0
    time, step = np.unique(data.time[rows], return_inverse=True)
    size, squares = len(time), np.bincount(step, squares[rows], len(time))
    entry = np.where(systems.entry > 0, systems.entry, -1.0)  # a system watched from new is at risk at age 0
    first, past = np.searchsorted(time, np.array([entry, systems.end]), side="right")
    at_risk = np.cumsum(np.bincount(first, systems.count, size + 1) - np.bincount(past, systems.count, size + 1))[:-1]
    pairs, pair = np.unique(data.fields["system"][rows] * size + step, return_inverse=True)
    (codes, step), own = np.divmod(pairs, max(size, 1)), np.bincount(pair, amounts[rows])
    repairs, gain = np.bincount(step, own, size), own / at_risk[step]
    drift = repairs / at_risk**2
    drifted = np.r_[0, np.cumsum(drift)]
    gained = np.bincount(codes, gain, len(first))
    residual = np.cumsum(gain) - gain - (np.cumsum(gained) - gained)[codes] - drifted[step] + drifted[first[codes]]
    # All the residuals add up to 0, so those still watched balance those that have left.
    left = np.cumsum(np.bincount(past, systems.count * (gained - drifted[past] + drifted[first]), size + 1))[:-1]
    change = np.bincount(step, gain * (2 * residual + gain), size) + drift * (2 * left - repairs / at_risk)
    return Steps(time, at_risk, repairs, np.maximum(np.cumsum(change), 0), squares)


def _at_edges(data: Histories, amounts: Array, squares: Array) -> Steps:
    """Where intervals do not line up, each one's repairs are spread evenly over it."""
    edges = np.unique(np.r_[data.entry, data.time])
    edges = edges[np.unique(np.linspace(0, len(edges) - 1, _MOST_STEPS + 1).round().astype(int))]
    codes, rate = data.fields["system"], amounts / (data.time - data.entry)
    residual, rows = np.zeros(codes.max() + 1), []
    for lower, upper in zip(edges[:-1], edges[1:], strict=True):
        inside = np.flatnonzero((data.entry < upper) & (data.time > lower))
        if len(inside):
            overlap = np.minimum(data.time[inside], upper) - np.maximum(data.entry[inside], lower)
            present, made = overlap / (upper - lower), overlap * rate[inside]
            np.add.at(residual, codes[inside], (made - present * made.sum() / present.sum()) / present.sum())
            squared = overlap @ (squares / (data.time - data.entry))[inside]
            rows.append((upper, present.sum(), made.sum(), residual @ residual, squared))
    return Steps(*np.array(rows).T)


def column_of(data: Histories, name: Any, option: str) -> Array:
    if not isinstance(name, str) or name not in data.columns:
        raise DataError(
            f"{option} is {name!r}, which is not among the other columns: {listed(data.columns) or 'none'}."
        )
    return np.asarray(data[name])


def amounts_of(data: Histories, cost: str | None) -> Array:
    """What each row adds: its repairs, or their cost."""
    if cost is None:
        return data.repairs
    faults, is_repair = Faults(), data.repairs > 0
    costs = arrays.numbers(cost, np.where(is_repair, column_of(data, cost, "cost"), 0), faults)
    faults.check(
        ~((costs >= 0) & (costs < np.inf)),
        lambda row: f"{cost} is {arrays.shown(costs[row])}. Give the cost of that row's repairs, or 0.",
    )
    faults.raise_first()
    return costs


def spread_of(data: Histories, found: Steps, variance: str) -> tuple[Array, bool]:
    """The variance at each step, and whether it is the robust one."""
    check_choice("variance", variance, ("auto", "robust", "poisson"))
    alone = data.systems.count.sum() < 2
    if variance == "robust" and alone:
        raise ValueError("The robust variance compares systems, and there is only one. Use variance='poisson'.")
    robust, each = variance != "poisson" and not alone, found.squares / found.at_risk**2
    spread = found.robust if robust else np.cumsum(each)
    if robust and variance == "auto":
        # A few systems can agree by chance, and one alone always does.
        few = found.at_risk < _FEW_SYSTEMS
        spread = np.maximum(
            spread, np.where(few | (spread < 1e-9 * each.cumsum()), each.cumsum(), (each * few).cumsum())
        )
    return spread, robust


def frame_of_steps(columns: dict[str, Array], ages: Array, level: float, robust: bool, how: str) -> "pd.DataFrame":
    import pandas as pd

    from reliajax.results.frames import Answered

    frame, name = Answered(columns, index=pd.Index(ages, name="time")), "robust" if robust else "Poisson"
    frame.columns.name = f"{100 * level:.6g}% {name}"
    frame.attrs.update(method=name.lower(), level=level, description=f"{frame.columns.name}: {how}, at each age apart")
    return frame


def mcf_frame(data: Histories, amounts: Array, level: float, variance: str) -> "pd.DataFrame":
    check_level(level)
    spread, robust = spread_of(data, found := steps(data, amounts), variance)
    mean, se = found.mean, np.sqrt(spread)
    factor = np.exp(ndtri((1 + level) / 2) * se / np.where(mean > 0, mean, 1.0))
    is_count = np.array_equal(amounts, data.repairs * (amounts != 0))
    columns = {"at_risk": found.at_risk, "repairs" if is_count else "cost": found.repairs, "estimate": mean}
    # Costs may be far steadier than Poisson's counts, so only their bounds allow for few systems.
    columns["se"] = np.sqrt(found.robust) if robust and not is_count else se
    columns |= {"lower": mean / factor, "upper": np.where(mean > 0, mean * factor, np.inf)}
    return frame_of_steps(columns, found.time, level, robust, "normal approximation on the log scale")
