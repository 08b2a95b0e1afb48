"""Which groups have failed more since an earlier extract than its fit foretold?

A later extract holds the same units at greater ages. So the hazard that a group has run since is the difference of two
totals, and no unit need be named. If nothing has changed, each of its failures fell in the new stretch with a chance
that is that stretch's share of the total. That binomial law allows for the doubt about the level of the hazard, and the
information of the later fit for the doubt about its shape.
"""

import functools
from typing import TYPE_CHECKING, Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import betainc, ndtr, ndtri

from reliajax.arrays import Array
from reliajax.cautions import Caution, gathering, warn
from reliajax.checks import check_level
from reliajax.errors import DataError, FitError
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.prepare import padded_size, prepare
from reliajax.inference.likelihood.problem import Inputs, Problem, derivatives_of, joined
from reliajax.inference.likelihood.surface import in_blocks
from reliajax.inference.likelihood.tracing import run
from reliajax.refusals import Refusal
from reliajax.tables.faults import Faults
from reliajax.tables.rows import Rows
from .display import group_name
from .fit import Fit, fit_model
from .fleet.keys import read_groups
from .fleet.separate import BatchedFleet, Grouped, Recipe
from .result import Result

if TYPE_CHECKING:
    from pandas import DataFrame, Index

    from .frames import Changes

_MOST_ROWS, _MOST_NAMED = 65_536, 10
# The far tail of a score is trusted to be narrower than the binomial's only as the earlier failures mount.
_FAILURES_TO_TRUST = 10.0
COMPARED, NEW, VANISHED, LOST, BAD = "compared", "new", "vanished", "records missing", "bad data"
_LOST = (
    "The later extract has fewer units, fewer failures or younger units than the earlier one in {groups:group|groups}, "
    "such as {name}, which could not be compared. It must hold all the earlier records, brought up to date."
)


def _of_rows(problem: Problem, with_slopes: bool, rows: Rows, values: Array) -> Array:
    """For each row, at parameters of its own: the hazard that it has run, and then its slope and the information."""

    def one(row: Rows, values: Array) -> Array:
        def site(values: Array) -> Any:
            params, start = {}, 0
            for each in problem.parameters:
                params[each.name], start = (
                    values[start : start + len(each.labels)].reshape(each.shape),
                    start + len(each.labels),
                )
            sites = run(problem.model, Inputs(jax.tree.map(lambda leaf: leaf[None], row), params), lambda _: None)
            return [each for each in sites.values() if each["is_observed"]]

        def accrued(values: Array) -> Array:
            return sum(jnp.sum(each["fn"].data.count * each["fn"].accrued()) for each in site(values))

        if not with_slopes:
            return accrued(values)[None]
        height = derivatives_of(lambda values: sum(each["fn"].log_prob(each["value"]).sum() for each in site(values)))
        return joined([accrued(values), jax.jacfwd(accrued)(values), height(values)[2]])

    return jax.vmap(one)(rows, values)


class Extract(NamedTuple):
    """The rows of a table, each with its group's place among all the groups of both."""

    data: Rows
    group: Array

    def total(self, by_row: Array, groups: int) -> Array:
        return np.bincount(self.group, np.nan_to_num(by_row), groups)


class Fitted(NamedTuple):
    model: Any  # bound
    values: Array  # by group and label; NaN where there is no fit
    is_free: Array

    def sums(self, extract: Extract, with_slopes: bool = False) -> Array:
        """By figure and group."""
        groups, labels = self.values.shape
        rows = np.flatnonzero(np.isfinite(self.values[extract.group]).all(axis=1) & (extract.data.count > 0))
        sums = np.zeros((1 + (labels + labels**2) * with_slopes, groups))
        if len(rows):
            some, owner = extract.data.take(rows), extract.group[rows]
            some = self.model.coded(some, Faults()) if self.model.predictors else self.model.bind(some)[1]
            some = jax.tree.map(np.asarray, some.with_fields(count=some.count))
            kernel = compiled(_of_rows, prepare(self.model, some.take(slice(1)), None)[0], with_slopes)
            found = in_blocks(
                lambda at: kernel(some.take(at), self.values[owner[at]]),
                len(rows),
                min(padded_size(len(rows)), _MOST_ROWS),
            )
            sums = np.array([np.bincount(owner, each, groups) for each in found])
        return np.where(np.isfinite(self.values).all(axis=1), sums, np.nan)


def _fitted(result: Any, places: Array, groups: int) -> Fitted:
    labels = [label for site in result.problem.parameters for label in site.labels]
    values, is_free = np.full((groups, len(labels)), np.nan), np.zeros((groups, len(labels)), dtype=bool)
    if isinstance(result, BatchedFleet):
        values[places] = result.table[labels].to_numpy(dtype=float)
        is_free[places] = result.table.reindex(columns=[f"se_{label}" for label in labels]).to_numpy(dtype=float) > 0
    else:
        values[places] = np.concatenate([np.ravel(result.params[site.name]) for site in result.problem.parameters])
        is_free[places] = (
            np.concatenate([np.ravel(each) for each in result.se.values()]) > 0 if isinstance(result, Fit) else False
        )
    return Fitted(result.problem.model, values, is_free)


def _narrowing(now: Fitted, before: Array, after: Array, failures: Array) -> Array:
    """How many times the binomial's variance is that of the new failures, given the later fit."""
    size = now.values.shape[1]
    with np.errstate(all="ignore"):
        share, slope = 1 - before[0] / after[0], ((after - before)[1 : 1 + size].T * now.is_free)
        information = after[1 + size :].T.reshape(-1, size, size) * now.is_free[:, None] * now.is_free[..., None]
        width = np.sqrt(np.abs(np.diagonal(information, axis1=1, axis2=2))) + ~now.is_free
        matrix, slope = (
            np.nan_to_num(each, posinf=0, neginf=0)
            for each in (information / width[:, None] / width[..., None], slope / width)
        )
        explained = np.einsum("gi,gij,gj->g", slope, np.linalg.pinv(matrix, 1e-10, hermitian=True), slope)
        ratio = after[0] * share * (1 - share) / np.maximum(after[0] * share - explained, 1e-300)
    return np.clip(np.nan_to_num(ratio, nan=1.0), 1.0, 1 + failures / _FAILURES_TO_TRUST)


def _pvalues(
    was: Fitted, now: Fitted, earlier: Extract, later: Extract, failures: Array, new: Array
) -> tuple[Array, Array]:
    """And the failures that the earlier fit expected."""
    before, after = (now.sums(each, with_slopes=True) for each in (earlier, later))
    [by_then], [by_now] = was.sums(earlier), was.sums(later)
    with np.errstate(all="ignore"):
        share = np.where(np.isnan(after[0]), 1 - by_then / by_now, 1 - before[0] / after[0])
        # The mid-p: counts are so few that the whole chance of the one seen would leave the test little power.
        least, share = np.maximum(new, 1), np.clip(share, 0, 1)
        beyond = np.where(failures > 0, betainc(least + 1, np.maximum(failures, 1), share), 0.0)
        tail = (betainc(least, failures + 1, share) + beyond) / 2
        narrowed = ndtr(ndtri(tail) * np.sqrt(_narrowing(now, before, after, failures)))
    return np.where(new > 0, np.minimum(narrowed, tail), 1.0), by_now - by_then


def _refitted(result: Any, source: Any) -> tuple[Grouped, Any]:
    """The later extract, and its fit if it has one."""
    model, fixed = result.stated_model, result.fixed
    if not isinstance(result, BatchedFleet):
        data = model.read(source)
        try:
            with gathering():
                return Grouped(data, None), fit_model(model, data, fixed)
        except FitError:
            return Grouped(data, None), None
    source = source.compute() if hasattr(source, "__dask_graph__") else source
    grouped = Grouped(*read_groups(model, source, tuple(result.group_index.names)))
    return grouped, result.make(model, grouped, Recipe(fixed))


def _names(names: "Index") -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(map(group_name, names[:_MOST_NAMED])) + more


def _notes(frame: "DataFrame", level: float) -> list[str]:
    flagged, compared = frame[frame["flagged"]].sort_values("pvalue"), frame[frame["status"] == COMPARED]
    rate = f"{100 * (1 - level):.6g}%"
    said = f"{len(flagged):,} of {len(compared):,} failed more than forecast, at a false discovery rate of {rate}"
    notes = [said + (f": {_names(flagged.index)}." if len(flagged) and len(frame) > 1 else ".")]
    for status, words in ((NEW, "New"), (VANISHED, "Vanished"), (LOST, "With records missing"), (BAD, "With bad data")):
        notes += [f"{words}: {_names(names)}."] if len(names := frame.index[frame["status"] == status]) else []
    if unfitted := int(compared["expected"].isna().sum()):
        notes.append(f"{unfitted:,} had no earlier fit, and so no expected count. They are tested all the same.")
    if untested := int(compared["pvalue"].isna().sum()):
        notes.append(f"{untested:,} have no fit to either extract, and could not be tested.")
    return [*notes, "The p-values are one-sided, and allow for the doubt in the earlier fit."]


def changes_of(result: Result, source: Any, level: float) -> "Changes":
    import pandas as pd
    from scipy.stats import false_discovery_control

    from .frames import Changes

    check_level(level)
    model = result.problem.model
    is_one = isinstance(result, Fit) or getattr(result, "has_seen_data", False)
    if (
        not (is_one or isinstance(result, BatchedFleet))
        or model.random
        or not model.row_wise
        or not (model.is_by_row and result.stated_model.is_by_row)
    ):
        raise ValueError(Refusal.NO_CHANGES)
    old = result.grouped() if isinstance(result, BatchedFleet) else Grouped(result.data, None)
    if old.coded is None and len(old.data.row_shape) > 1:
        raise ValueError("The groups of this fleet have no names to be matched by. Fit a table, with by=.")
    new, refit = _refitted(result, source)
    if len({each.data.time_unit for each in (old, new)} - {None}) > 1:
        raise DataError(
            f"The fit is in {old.data.time_unit}, and the later extract in {new.data.time_unit}. Give both in one unit."
        )
    if "limit" in old.data.fields or "limit" in new.data.fields:
        raise DataError("Right-truncated data leave out the units that were at risk, so they show no change.")
    own = [each.coded or (np.zeros(len(each.data), dtype=int), pd.Index(["all"])) for each in (old, new)]
    names = own[0][1].append(own[1][1][own[0][1].get_indexer(own[1][1]) < 0])
    places, total = [names.get_indexer(each[1]) for each in own], len(names)
    if total > 1 and not len(np.intersect1d(*places)):
        raise DataError(
            f"The extracts share no group: {own[0][1][0]!r} is in the first, and {own[1][1][0]!r} in the later. "
            "Name them alike."
        )
    earlier, later = both = [
        Extract(each.data, at[codes]) for each, at, (codes, _) in zip((old, new), places, own, strict=True)
    ]

    def gain(name: str) -> Array:
        by_row = (each.data.row_totals().get(name, np.zeros(len(each.data))) for each in both)
        return -functools.reduce(
            np.subtract, (each.total(part, total) for each, part in zip(both, by_row, strict=True))
        )

    was = _fitted(result, places[0], total)
    now = was._replace(values=was.values * np.nan) if refit is None else _fitted(refit, places[1], total)
    status, observed = np.full(total, COMPARED, dtype=object), gain("failures")
    times = [each.total(each.data.count * each.data.exposures()[1], total) for each in both]
    status[
        (observed < 0)
        | (gain("units") < 0)
        | (times[1] < times[0] * (1 - 1e-9))
        | ((times[1] == times[0]) & (observed > 0))
    ] = LOST
    for each in both:
        status[each.group[each.data.faults.rows()] if each.data.faults else []] = BAD
    status[np.setdiff1d(*places)], status[np.setdiff1d(*places[::-1])] = VANISHED, NEW
    is_compared, failures = status == COMPARED, earlier.total(earlier.data.row_totals()["failures"], total)
    earlier, later = (Extract(each.data.take(kept := is_compared[each.group]), each.group[kept]) for each in both)
    pvalue, expected = (
        np.where(is_compared, each, np.nan) for each in _pvalues(was, now, earlier, later, failures, observed)
    )
    qvalue = np.full(total, np.nan)
    qvalue[is_compared] = false_discovery_control(np.nan_to_num(pvalue[is_compared], nan=1.0))
    columns = {
        "observed": np.where(is_compared | (status == NEW), np.abs(observed), np.nan),
        "expected": expected,
        "pvalue": pvalue,
    }
    columns |= {"qvalue": np.where(np.isnan(pvalue), np.nan, qvalue), "flagged": qvalue <= 1 - level, "status": status}
    frame = pd.DataFrame(columns, names)
    if (lost := status == LOST).any():
        warn(Caution("records missing", _LOST, {"groups": int(lost.sum()), "name": group_name(names[lost.argmax()])}))
    notes = _notes(frame, level)
    if misfits := [at for at in result.misfit_groups() if frame["flagged"].iloc[at]]:
        notes.insert(1, f"The model missed the earlier data of {_names(names[misfits])}, which may be why.")
    frame.attrs["description"] = " ".join(notes)
    lists = {"new": names[status == NEW].tolist(), "vanished": names[status == VANISHED].tolist()}
    return Changes.of(frame, f"Failures since the fit of {result.stated_model.name}", notes, **lists)
