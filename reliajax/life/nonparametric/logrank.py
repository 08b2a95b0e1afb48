"""The log-rank test: do groups differ in life? It assumes no family."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import chdtrc

from reliajax.arrays import Array
from reliajax.cautions import counted
from reliajax.errors import DataError
from reliajax.life.data.life_data import LifeData
from reliajax.life.data.reading import read_life
from reliajax.results.display import TestResult, group_name, number
from reliajax.tables.faults import Faults
from reliajax.tables.names import listed
from reliajax.tables.options import ReadOptions
from .steps import Spans

_READER = "The log-rank test"
_MOST_GROUPS = 1000
_MOST_CELLS = 4_000_000  # of groups by ages, at one time
_FEW_EXPECTED = 5


@dataclass(frozen=True, repr=False, eq=False)
class LogRank(TestResult):
    """The outcome of `rj.logrank_test`. `table` has each group's units, and its observed and expected failures."""

    table: Any = field(default=None, kw_only=True)

    def parts(self) -> tuple[list[str], Any, list[str]]:
        figures = f"statistic {number(self.statistic)}, df {self.df}, pvalue {number(self.pvalue)}"
        rough = [f"A group expects under {_FEW_EXPECTED} failures, so the p-value is rough."]
        notes = [self.verdict, *rough * bool(self.table["expected"].min() < _FEW_EXPECTED), f"Method: {self.method}."]
        return [self.name, figures], self.table, notes


def _timed(data: LifeData, whose: str = "") -> Spans:
    if len(data.row_shape) != 1:
        raise DataError(f"{_READER} takes one table, not 2-D arrays. Give a dict of rj.LifeData, one for each group.")
    faults = Faults(lambda row: whose + Faults().name_row(row))
    cure = "For such data, fit a model with the group in its formula, and use lr_test."
    faults.check(
        data.failed & (data.upper > data.lower) & (data.count > 0),
        lambda row: (
            f"the failure lies between {data.lower[row]:g} and {data.upper[row]:g}, and the log-rank test needs exact "
            f"times. {cure}"
        ),
    )
    faults.check(
        (data.limit < np.inf) & (data.count > 0),
        lambda row: f"limit is {data.limit[row]:g}, and the log-rank test takes no right truncation. {cure}",
    )
    faults.raise_first()
    return Spans.of(data)


def _groups_in(data: Any, by: Any) -> tuple[list[Spans], Any]:
    """Each group's rows, and the groups' names."""
    import pandas as pd

    from reliajax.results.fleet.keys import group_codes

    if isinstance(data, Mapping) and data and all(isinstance(each, LifeData) for each in data.values()):
        if by is not None:
            raise ValueError("These data are in groups already. Leave out by=.")
        return [_timed(each, f"In {name}: ") for name, each in data.items()], pd.Index(list(data), name="group")
    keys = tuple(by) if isinstance(by, list | tuple) else (by,)
    if by is None or not keys or any(np.ndim(key) for key in keys):
        raise ValueError("Give by=, the column that names each row's group; or a dict of rj.LifeData, by group.")
    data = read_life(data, ReadOptions(keep=keys), reader=_READER, takes_zero=True)
    spans, faults = _timed(data), Faults()
    for key in keys:
        if key not in data.columns:
            others = (
                f"The other columns are {listed(data.columns)}" if data.columns else "The data have no other columns"
            )
            raise DataError(f"There is no column {key!r} to group by. {others}.")
        column = pd.Series(data[key], dtype=object)
        faults.check(
            (column.isna() | (column == "")).to_numpy() & (data.count > 0),
            lambda row, key=key: f"{key} is empty. Name the row's group, or remove the row.",  # type: ignore[misc]
        )
    faults.raise_first()
    real = np.flatnonzero(data.count > 0)
    if not len(real):
        raise DataError("Every count is 0, so there are no units to compare. Check the count column.")
    codes, names = group_codes({key: np.asarray(data[key])[real] for key in keys})
    rows = np.split(real[np.argsort(codes, kind="stable")], np.cumsum(np.bincount(codes))[:-1])
    return [spans.take(each) for each in rows], names


def _sums(groups: list[Spans], ages: Array) -> tuple[Array, Array]:
    """Over these ages of failure: each group's expected failures, and the covariance of the observed ones."""
    failing, at_risk = np.stack([group.failing_and_at_risk(ages) for group in groups], axis=1)
    failures, total = failing.sum(axis=0), at_risk.sum(axis=0)
    shares = at_risk / total
    # Tied failures are drawn from those at risk without replacement.
    weighted = shares * failures * (total - failures) / np.maximum(total - 1, 1)
    between = weighted @ shares.T * (1 - np.eye(len(groups)))
    return shares @ failures, np.diag(between.sum(axis=1)) - between


def logrank_test(data: Any, *, by: Any = None) -> LogRank:
    """Test whether two or more groups have the same life, from exact failure times, survivors and late entries.

    Args:
        data: life data, a frame or a path; or a dict of `rj.LifeData`, one for each group.
        by: the column, or list of columns, that names each row's group.

    Example:
        >>> test = rj.logrank_test(rj.example("air_conditioners"), by="aircraft")
    """
    import pandas as pd
    from scipy.sparse.csgraph import connected_components

    groups, names = _groups_in(data, by)
    if not 2 <= len(groups) <= _MOST_GROUPS:
        raise DataError(
            f"There {'is 1 group' if len(groups) == 1 else f'are {len(groups):,} groups'}: "
            f"{listed(map(group_name, names))}. Give from 2 to {_MOST_GROUPS:,} to compare."
        )
    units, groups = [group.count.sum() for group in groups], [group.informative() for group in groups]
    observed = np.array([group.count[group.upper < np.inf].sum() for group in groups])
    ages = np.unique(np.concatenate([group.upper[group.upper < np.inf] for group in groups]))
    if not len(ages):
        raise DataError("No unit has failed, so the groups cannot be compared. rj.weibayes bounds the life of each.")
    blocks = np.array_split(ages, -(-len(ages) * len(groups) // _MOST_CELLS))
    expected, covariance = map(sum, zip(*(_sums(groups, block) for block in blocks), strict=True))
    # Groups that were never at risk together cannot be compared. Of each linked set, one is implied by the rest.
    free = np.ones(len(groups), dtype=bool)
    free[np.unique(connected_components(covariance != 0)[1], return_index=True)[1]] = False
    if not (df := int(free.sum())):
        raise DataError(
            "At no failure were two groups at risk with any unit surviving it, so they cannot be compared without a "
            "model. Fit one with the group in its formula."
        )
    excess = observed - expected
    statistic = float(excess[free] @ np.linalg.solve(covariance[free][:, free], excess[free]))  # type: ignore[index]
    pvalue = float(chdtrc(df, statistic))
    verdict = "At the 5% level, the data do not show that the groups differ in life."
    if pvalue < 0.05:
        worst = group_name(names[np.argmax(observed / np.maximum(expected, 1e-300))])
        verdict = f"At the 5% level, the groups differ in life. Group {worst} fails most, relative to expectation."
    method = f"chi-square with {counted(df, 'degree')} of freedom"
    if df < len(groups) - 1:
        method += ", as some groups were never at risk with the others"
    counts = {"units": np.array(units, dtype=np.int64), "observed": observed.astype(np.int64), "expected": expected}
    return LogRank(statistic, pvalue, "Log-rank test", method, verdict, df, table=pd.DataFrame(counts, index=names))
