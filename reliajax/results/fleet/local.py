"""A fleet on this machine: split the data, run the batches, and account for every group."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from reliajax.arrays import Array
from reliajax.errors import DataError, FitError
from reliajax.inference.compiled import Readiness, next_analysis
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.prepare import prepare_padded
from reliajax.inference.likelihood.problem import Problem
from reliajax.inference.solver.batch import Fits, fit_sets, prepare_fits, search_together
from reliajax.inference.solver.groups import Batch
from reliajax.inference.solver.maximum import Maximum, maximise, search
from reliajax.tables.rows import Rows
from .keys import read_groups
from .progress import Progress
from .split import Split

OUTCOMES = ("loglik", "status", "reason")
_STATUSES = pd.Index(["converged", "boundary", "no_maximum", "bad_data"])
_NO_MAXIMUM, _BAD_DATA = 2, 3
_MOST_AT_ONCE = 8  # batches that compile side by side
_MOST_SEARCHES = 4096  # that go in step


class _Table:
    """The result, filled in as groups finish."""

    def __init__(self, total: int) -> None:
        self.estimates: dict[str, Array] = {}
        self.errors: dict[str, Array] = {}
        self.loglik, self.status = np.full(total, np.nan), np.full(total, _NO_MAXIMUM)
        self.reasons: dict[int, str] = {}

    def add_columns(self, problem: Problem) -> None:
        for label in (label for site in problem.parameters for label in site.labels if label not in self.estimates):
            self.estimates[label], self.errors[label] = np.full((2, len(self.loglik)), np.nan)

    def record(self, groups: Array, problem: Problem, fixed: dict[str, Array], fits: Any) -> None:
        """Enter fits that found a maximum."""
        self.add_columns(problem)
        free = {label: at for at, label in enumerate(problem.labels)}
        for site in problem.parameters:
            for offset, label in enumerate(site.labels):
                if site.name in fixed:
                    self.estimates[label][groups], self.errors[label][groups] = fixed[site.name].flat[offset], 0.0
                else:
                    self.estimates[label][groups] = fits.values[..., free[label]]
                    self.errors[label][groups] = fits.se[..., free[label]]
        self.loglik[groups], self.status[groups] = fits.loglik, fits.status

    def refuse(self, group: int, status: int, reason: str) -> None:
        self.status[group], self.reasons[group] = status, reason

    def frame(self, index: pd.Index) -> pd.DataFrame:
        if clash := set(self.estimates) & set(OUTCOMES):
            raise ValueError(f"The parameter {clash.pop()!r} has the name of a column of the result. Rename it.")
        reason = np.zeros(len(self.loglik), dtype=int)
        reason[list(self.reasons)] = 1 + np.arange(len(self.reasons))
        columns = self.estimates | {f"se_{label}": se for label, se in self.errors.items()}
        columns["loglik"], columns["status"] = self.loglik, _STATUSES.array.take(self.status)
        columns["reason"] = pd.Index(["", *self.reasons.values()]).array.take(reason)
        return pd.DataFrame(columns, index=index, copy=False)


def fit_local(
    model: Model, source: Any, keys: tuple[str, ...], fixed: Mapping[str, Any] | None, progress: bool | None
) -> pd.DataFrame:
    return fit_groups(Split(model, *read_groups(model, source, keys)), fixed, progress)[0]


def fit_groups(
    split: Split, fixed: Mapping[str, Any] | None, progress: bool | None, start: Mapping[str, Any] | None = None
) -> tuple[pd.DataFrame, list[tuple[Batch, Array]]]:
    """The frame of fits; and each batch with the coordinates of its maxima, which are NaN where it has none."""
    next_analysis()
    table, work = _Table(len(split.names)), list(split.batches(fixed, start))
    if 1 < len(work) <= _MOST_AT_ONCE and not work[0].problem.is_own:
        # Those that are worth compiling come last, so that the others run meanwhile.
        work.sort(key=lambda batch: prepare_fits(batch.problem, batch.sets) is Readiness.COMPILING)
    unfailed = np.zeros(len(split.names), dtype=bool) if fixed else _refuse_unfailed(split, table)
    with Progress(int((split.wanted & ~unfailed).sum()), progress) as advance:
        fitted = [(batch, _run_some(split, batch, ~unfailed[batch.groups], table, advance)) for batch in work]
    for group, reason in split.bad.items():
        table.refuse(group, _BAD_DATA, reason)
    if not table.estimates and split.counted.all():
        _name_columns(split.model, split.first, fixed, table)
    frame = table.frame(split.names)
    return frame if split.counted.all() else frame[split.counted], fitted


def _refuse_unfailed(split: Split, table: _Table) -> Array:
    """Which groups have no failure and so no maximum. Their endless climbs would hold up those beside them."""
    unfailed, groups = np.zeros(len(split.names), dtype=bool), split.groups
    if groups.tabular or not split.model.needs_failures or split.model != split.stated:
        return unfailed
    which = np.flatnonzero((split.failures == 0) & split.wanted)
    units = groups.sums(groups.data.row_totals()["units"])
    _, examples, like = np.unique(units[which], return_index=True, return_inverse=True)
    reasons = [str(split.model.why_no_maximum(groups.one(group), {})) for group in which[examples]]
    table.reasons.update(zip(which.tolist(), map(reasons.__getitem__, like.tolist()), strict=True))
    unfailed[which] = True
    return unfailed


def _run_some(split: Split, batch: Batch, wanted: Array, table: _Table, advance: Progress) -> Array:
    if wanted.all():
        return _run(split, batch, table, advance)
    z, which = np.full((len(wanted), batch.problem.size), np.nan), np.flatnonzero(wanted)
    table.add_columns(batch.problem)
    if len(which):
        z[which] = _run(split, Batch(batch.groups[which], batch.problem, batch.sets.only(which)), table, advance)
    return z


def _run(split: Split, batch: Batch, table: _Table, advance: Progress) -> Array:
    """Fit a batch. A group that is left over gets all that `fit` would give it: its reason, or further starts."""
    problem, sets, fixed = batch.problem, batch.sets, batch.sets.one(0).fixed
    if problem.is_own:
        # Only a search can tell that a peak is the highest.
        z, left = np.full((sets.total, problem.size), np.nan), np.arange(sets.total)
        table.add_columns(problem)
    else:
        fits = fit_sets(problem, sets, advance)
        found = fits.found
        table.record(
            batch.groups[found], problem, fixed, fits if found.all() else Fits(*(part[found] for part in fits))
        )
        z, left = np.where(found[:, None], fits.z, np.nan), np.flatnonzero(~found)
    for first in range(0, len(left), _MOST_SEARCHES):
        outcomes = _searched(split, batch, left[first : first + _MOST_SEARCHES].tolist())
        for at, outcome in outcomes.items():
            group = int(batch.groups[at])
            if isinstance(outcome, Maximum):
                table.record(np.array([group]), problem, fixed, outcome)
                table.reasons |= {group: str(outcome.doubt)} if outcome.doubt else {}
                z[at] = outcome.z
                continue
            table.refuse(group, _NO_MAXIMUM if isinstance(outcome, FitError) else _BAD_DATA, str(outcome))
            if isinstance(outcome, FitError) and split.model != split.stated:
                _fit_on_its_own_levels(split.stated, split.data.take(split.groups.rows(group)), fixed, group, table)
        advance(len(outcomes) if problem.is_own else 0)
    return z


def _searched(split: Split, batch: Batch, places: list[int]) -> dict[int, Maximum | Exception]:
    problem, fixed = batch.problem, batch.sets.one(0).fixed
    searches, refusals = {}, dict[int, Maximum | Exception]()
    for at in places:
        data = split.groups.one(batch.groups[at])
        if not problem.is_own and (reason := problem.model.why_no_maximum(data, fixed)):
            refusals[at] = FitError(reason)
        else:
            searches[at] = search(problem, batch.sets.one(at), data)
    return refusals | search_together(problem, batch.sets, searches)


def _fit_on_its_own_levels(
    model: Model, data: Rows, fixed: Mapping[str, Any] | None, group: int, table: _Table
) -> None:
    """A group that lacks one of the table's categories or failure modes has a smaller model, as it has in `fit`."""
    try:
        model, data = model.bind(data)
        problem, inputs = prepare_padded(model, data, fixed)
        own = {label for site in problem.parameters for label in site.labels}
        if not own < set(table.estimates):
            return
        table.record(np.array([group]), problem, inputs.fixed, maximise(problem, inputs, data))
    except (FitError, DataError) as error:
        table.refuse(group, _NO_MAXIMUM, str(error))
        return
    except ValueError:
        return  # a fixed coefficient is one that the group lacks
    absent = ", ".join(label for label in table.estimates if label not in own)
    table.reasons[group] = (
        f"This group lacks a level, so it was fitted on its own levels and has no {absent}. "
        "If it lacks the reference level, its first level takes that place."
    )


def _name_columns(model: Model, data: Any, fixed: Mapping[str, Any] | None, table: _Table) -> None:
    if not model.row_wise:
        model, data = model.bind(data)
    table.add_columns(prepare_padded(model, data, fixed)[0])
