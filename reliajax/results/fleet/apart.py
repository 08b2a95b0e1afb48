"""A fleet of a model that `fits_apart`: what gets compiled depends on each group's data, so there are no batches."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from reliajax.arrays import Array, float64
from reliajax.errors import DataError, FitError
from reliajax.inference.intervals.profile import roots_at
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.prepare import prepare_padded
from reliajax.inference.sampling.run import Sampling
from reliajax.inference.solver.groups import Groups
from reliajax.results.fit import Fit, fit_model
from reliajax.results.posterior.posterior import posterior_of
from reliajax.results.result import Result
from reliajax.tables.rows import Rows
from .fleet import Fleet
from .keys import read_groups
from .progress import Progress
from .screen import check_fdr, screened

_ENDS = ["estimate", "lower", "upper"]


def _result(model: Model, data: Rows, fixed: Any, start: Any, sampling: Sampling | None) -> Any:
    try:
        data = model.read(data)
        if sampling is None:
            return fit_model(model, data, fixed, start=start)
        bound, arrays = model.bind(data)
        return posterior_of(model, data, arrays, *prepare_padded(bound, arrays, fixed), sampling)
    except (DataError, FitError) as error:
        return error


def _row(result: Any) -> dict[str, Any]:
    if isinstance(result, Exception):
        return {"status": "no_maximum" if isinstance(result, FitError) else "bad_data", "reason": str(result)}
    if result.kind == "posterior":
        status, reason = "doubtful" if result.doubts else "nuts", " ".join(map(str, result.doubts))
        return result.params | {"ess": result.effective.min().round(), "status": status, "reason": reason}
    errors = {f"se_{name}": se for name, se in result.se.items()}
    return result.params | errors | {"loglik": result.loglik, "status": result.status, "reason": ""}


def each_apart(
    model: Model,
    source: Any,
    keys: tuple[str, ...],
    fixed: Mapping[str, Any] | None,
    start: Mapping[str, Any] | None = None,
    sampling: Sampling | None = None,
    *,
    progress: bool | None = None,
) -> tuple[Any, Rows, list[Rows], list[Any]]:
    """The table, the whole data, and for each group its data and its result or error."""
    if hasattr(source, "__dask_graph__"):
        raise ValueError(f"{model.name} fits one group at a time, and not on a cluster. Give it frame.compute().")
    data, coded = read_groups(model, source, keys)
    if coded is None:
        raise DataError("Say which column names the data sets, with by=.")
    (codes, names), results = coded, list[Any]()
    groups, places = Groups.by_code(data, codes), np.arange(len(data))
    bad = data.faults.by_group(codes.__getitem__) if data.faults else {}
    parts = [data.part(places[groups.rows(at)]) for at in range(len(names))]
    with Progress(len(names), progress) as advance:
        for at, part in enumerate(parts):
            results.append(DataError(bad[at]) if at in bad else _result(model, part, fixed, start, sampling))
            advance(1)
    table, last = pd.DataFrame(map(_row, results), names), ["ess" if sampling else "loglik", "status", "reason"]
    columns = sorted((name for name in table if name not in last), key=lambda name: name.startswith("se_"))
    return table.reindex(columns=columns + last), data, parts, results


class ApartFleet(Fleet):
    """Each group has a fit or a posterior of its own, which answers for it, with its own default bounds."""

    asks_apart = True

    @classmethod
    def of(cls, model: Model, table: Any, data: Rows, parts: list[Rows], results: list[Any]) -> Any:
        found = [each for each in results if isinstance(each, Result)]
        if not found:
            raise type(results[0])(f"No group could be fitted. Of the first: {results[0]}")
        one = max(found, key=lambda each: len(each.params))
        fleet: Any = cls.for_model(one.problem, one.bound_data)(
            model,
            data,
            one.bound_data,
            one.problem,
            one.inputs,
            table,
            None,  # type: ignore[arg-type]
        )
        fleet.centre, fleet.inference, fleet._parts, fleet._results = one.centre, one.kind, parts, results
        return fleet

    _parts: list[Rows]
    _results: list[Any]
    unlisted = "of"

    @property
    def title(self) -> str:
        # An equation holds what was learnt from one group's data.
        return self.stated_model.name

    def __getitem__(self, name: Any) -> Any:
        """One group's own result."""
        if isinstance(result := self._results[self.place_of(name)], Exception):
            raise type(result)(str(result))
        return result

    def of_own_data(self, figure: Callable[[Any], float]) -> Array:
        return np.array([[figure(part)] for part in self._parts])

    def group_by_group(self, ask: Callable[[Any], Any], *, by_value: bool = False) -> Any:
        """As any fleet lays out an answer: with one value a group, only the groups are in the index."""
        frames, reasons = self.each_answer(ask)
        first = max(frames.values(), key=len)
        own = [frames.get(at, first[:0]).reindex(first.index.unique()) for at in range(len(self))]
        whole = self.by_group({end: np.concatenate([each[end] for each in own]) for end in _ENDS}, own[0].index)
        whole = whole if by_value or len(own[0]) > 1 else whole.set_axis(self.group_index)
        whole.columns.name = " or ".join(dict.fromkeys(each.columns.name or "" for each in frames.values()))
        whole.attrs = first.attrs | {"reasons": reasons}
        return whole

    def interval(
        self, name: str, *, level: float = 0.95, side: str = "both", method: str = "auto", seed: int = 0
    ) -> Any:
        """A parameter, with its bounds in each group, as a frame."""

        def ask(each: Any) -> Any:
            if name in self.labels and name not in each.params:
                raise FitError(f"The model of this group has no {name}.")
            return each.estimate(name, level=level, side=side, method=method, seed=seed)

        return self.group_by_group(ask)

    def summary(self, *, level: float = 0.95, side: str = "both", method: str = "auto", seed: int = 0) -> Any:
        """A frame with a row for each group and free parameter: estimate, lower and upper."""

        def ask(each: Any) -> Any:
            rows = [
                each.estimate(name, level=level, side=side, method=method, seed=seed) for name in each.problem.labels
            ]
            return pd.concat(rows).rename_axis("parameter")

        return self.group_by_group(ask, by_value=True)

    @float64
    def screen(self, *, fdr: float = 0.05, **goal: Any) -> Any:
        """Flag the groups that are worse than a goal, as any fleet of fits does."""
        check_fdr(fdr)
        if self.inference != Fit.kind:
            raise ValueError("A screen tests fits. Use rj.fit, or compare each group's bounds with the goal.")
        figures, words = np.full((len(self), 2), np.nan), self.goal_of(**goal).words
        for at, fit in enumerate(self._results):
            if isinstance(fit, Fit):
                wanted = fit.goal_of(**goal)
                what, arguments = wanted.what, np.array([wanted.argument])
                target = fit.target(what) if isinstance(what, str) else fit.derived(what, arguments, wanted.at)
                [root] = roots_at(fit.maximum.columns, target, np.array([wanted.psi]))
                chance = getattr(fit, "chance_below", ndtr)(-root if wanted.low_is_bad else root)
                figures[at] = wanted.shown(target.natural(target.centre))[0], chance
        return screened(self.group_index, figures[:, 0], figures[:, 1], fdr, words)
