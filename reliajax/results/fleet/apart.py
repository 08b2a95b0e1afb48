"""A fleet of a model that `fits_apart`: what gets compiled depends on each group's data, so each has its own result."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from reliajax.arrays import Array
from reliajax.cautions import warn
from reliajax.errors import DataError, FitError
from reliajax.inference.intervals.profile import roots_at
from reliajax.inference.intervals.request import Request
from reliajax.inference.likelihood.model import Model
from reliajax.inference.solver.groups import RowRuns
from reliajax.results.display import group_name
from reliajax.results.draws import DRAW_METHODS, Plausible
from reliajax.results.fit import Fit, fit_model
from reliajax.results.posterior.posterior import Posterior, sample_model
from reliajax.results.result import Result, question
from reliajax.results.saving.document import Content
from reliajax.tables.rows import Rows
from .in_turn import in_turn, index_with, one_frame
from .progress import Progress
from .screen import Screened
from .separate import Grouped, Recipe, SeparateFleet
from .together import ask_together

T = TypeVar("T")
# From a group's place and data, its posterior as it was saved.
Restore = Callable[[int, Rows], Posterior | None]


def _row(result: Fit | Posterior) -> dict[str, Any]:
    if isinstance(result, Posterior):
        status, reason = "doubtful" if result.doubts else "nuts", " ".join(map(str, result.doubts))
        return result.params | {"ess": result.effective.min().round(), "status": status, "reason": reason}
    errors = {f"se_{name}": se for name, se in result.se.items()}
    return result.params | errors | {"loglik": result.loglik, "status": result.status, "reason": ""}


def each_apart(
    model: Model, grouped: Grouped, recipe: Recipe, progress: bool | None = None, restore: Restore | None = None
) -> tuple[pd.DataFrame, list[Rows], dict[int, Fit | Posterior]]:
    """The table, each group's data, and by place the results of those that have one."""
    if grouped.coded is None:
        raise DataError("Say which column names the data sets, with by=.")
    data, (codes, names), unfitted = grouped.data, grouped.coded, set[int]()
    runs, places = RowRuns.by_code(data, codes), np.arange(len(data))
    bad = data.faults.by_group(codes.__getitem__) if data.faults else {}
    parts = [data.part(places[runs.rows(at)]) for at in range(len(names))]

    def result(at: int) -> Fit | Posterior:
        advance(1)
        if at in bad:
            raise DataError(bad[at])
        try:
            if recipe.sampling is None:
                return fit_model(model, model.read(parts[at]), recipe.fixed, start=recipe.start)
            own = model.read(parts[at])
            return (restore and restore(at, own)) or sample_model(model, own, recipe.fixed, recipe.sampling)
        except FitError:
            unfitted.add(at)
            raise

    with Progress(len(names), progress) as advance:
        results, reasons = in_turn(names, result)
    rows = {
        at: {"status": "no_maximum" if at in unfitted else "bad_data", "reason": why} for at, why in reasons.items()
    }
    table = pd.DataFrame([rows.get(at) or _row(results[at]) for at in range(len(names))], names)
    last = ["ess" if recipe.sampling else "loglik", "status", "reason"]
    columns = sorted((name for name in table if name not in last), key=lambda name: name.startswith("se_"))
    return table.reindex(columns=columns + last), parts, results


def _error(row: pd.Series, lead: str = "") -> Exception:
    return (FitError if row["status"] == "no_maximum" else DataError)(lead + row["reason"])


class ApartFleet(SeparateFleet):
    """Each group has a fit or a posterior of its own, which answers for it, with its own default bounds."""

    inference = "posterior"

    def __init__(
        self, one: Result, grouped: Grouped, recipe: Recipe, table: pd.DataFrame, parts: list[Rows], results: Any
    ) -> None:
        super().__init__(one.stated_model, grouped.data, one.bound_data, one.problem, one.inputs)
        self.table, self.group_index, self.centre, self.recipe = table, table.index, one.centre, recipe
        self.grouped, self._parts, self._results = grouped.kept, parts, results

    @property
    def title(self) -> str:
        # An equation holds what was learnt from one group's data.
        return self.stated_model.name

    def saved(self) -> Content:
        # Chains part ways after the least change of rounding, so their draws are kept.
        drawn = {str(at): each.saved().parts for at, each in self._results.items() if self.recipe.sampling}
        kept = {at: {key: parts[key] for key in ("draws", "nodes") if key in parts} for at, parts in drawn.items()}
        return super().saved().with_parts(3, drawn=kept)

    def own(self, at: int) -> Any:
        if at not in self._results:
            raise _error(self.table.iloc[at])
        return self._results[at]

    def of_own_data(self, figure: Callable[[Any], float]) -> Array:
        return np.array([[figure(part)] for part in self._parts])

    def kept_results(self) -> dict[int, Any]:
        return self._results

    def asks_apart(self, is_apart: bool) -> bool:
        return True

    def group_by_group(self, ask: Callable[[Result], pd.DataFrame]) -> pd.DataFrame:
        known = {} if self.recipe.sampling else ask_together(self._results, ask)

        def answer(at: int) -> pd.DataFrame:
            frame, cautions = known[at] if at in known else (ask(self.own(at)), [])
            warn(*cautions)
            return frame

        return one_frame(self.group_index, answer, is_tidy=True)

    def over_groups(self, request: Request, work: Callable[[Plausible], T]) -> tuple[dict[int, T], dict[int, str]]:
        def of_group(at: int) -> T:
            own = self.own(at)
            draws = own.plausible(own.checked(request, DRAW_METHODS))
            return work(draws._replace(name=group_name(self.group_index[at])))

        return in_turn(self.group_index, of_group, self._results)

    def checked(self, request: Request, methods: tuple[str, ...] | None) -> Request:
        return request

    @question(apart=False)
    def interval(self, request: Request, name: str) -> pd.DataFrame:
        """A parameter, with its bounds in each group, as a frame."""

        def ask(each: Result) -> pd.DataFrame:
            if name in self.labels and name not in each.params:
                raise FitError(f"The model of this group has no {name}.")
            return each.estimate(name, **request.options)

        return self.group_by_group(ask)

    @question(apart=False)
    def summary(self, request: Request) -> pd.DataFrame:
        """A frame with a row for each group and free parameter: estimate, lower and upper."""

        def ask(each: Result) -> pd.DataFrame:
            rows = [each.estimate(name, **request.options) for name in each.problem.labels]
            return pd.concat(rows).rename_axis("parameter")

        frame, labels = self.group_by_group(ask), pd.Index(self.problem.labels, name="parameter")
        return frame if labels[1:].size else frame.set_axis(index_with(frame.index, labels.repeat(len(frame))))


class ApartFits(ApartFleet, Screened):
    """A fit for each group, which answers for it."""

    inference = Screened.inference

    def tested(self, goal: dict[str, Any]) -> tuple[Array, Array]:
        def test(at: int) -> tuple[float, float]:
            wanted = (fit := self.own(at)).goal_of(**goal)
            what, arguments = wanted.what, np.array([wanted.argument])
            target = fit.target(what) if isinstance(what, str) else fit.derived(what, arguments, wanted.at)
            [root] = roots_at(fit.maximum.columns, target, np.array([wanted.psi]))
            return wanted.shown(target.natural(target.centre))[0], fit.chance_below(
                -root if wanted.low_is_bad else root
            )

        found = in_turn(self.group_index, test)[0]
        estimate, pvalue = np.array([found.get(at, (np.nan, np.nan)) for at in range(len(self))]).T
        return estimate, pvalue


def apart_fleet(model: Model, grouped: Grouped, recipe: Recipe, restore: Restore | None = None) -> ApartFleet:
    table, parts, results = each_apart(model, grouped, recipe, None, restore)
    if not results:
        raise _error(table.iloc[0], "No group could be fitted. Of the first: ")
    one = max(results.values(), key=lambda each: len(each.params))
    kind = (ApartFleet if recipe.sampling else ApartFits).for_model(one.problem, one.bound_data)
    return kind(one, grouped.kept(), recipe, table, parts, results)
