"""Fits, shrunk estimates, posteriors and plain estimates, side by side."""

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.arrays import float64
from reliajax.cautions import unasked
from reliajax.inference.intervals.request import Request
from reliajax.inference.likelihood.coordinates import labels_of
from reliajax.plotting import Axes
from reliajax.results.answers import frame_of
from reliajax.results.display import Display
from reliajax.results.fit import Fit
from reliajax.results.fleet.fleet import Fleet
from reliajax.results.likelihood_ratio import same_rows
from reliajax.results.pooling.pooled import Pooled
from reliajax.results.posterior.posterior import Posterior, quantiles
from reliajax.results.result import Result
from .shrinkage import Shrunk

if TYPE_CHECKING:
    from pandas import DataFrame

    from reliajax.results.fleet.comparison import FleetComparison

_COLUMNS = ["parameter", "result", "estimate", "lower", "upper", "guess", "trust", "conflict"]
_MOST_DERIVED = 24  # values


class PointEstimate(Display):
    """Estimates of a life by some other method, with no bounds, which can stand beside the rest."""

    inference: str
    model_name: str
    title: str
    data: Any
    unlisted = "inference model_name title compared"

    def b_life(self, percent: Any) -> "DataFrame":
        raise NotImplementedError

    def compared(self, level: float, method: str) -> tuple[Any, list[str], list[str]]:
        raise NotImplementedError


def _source(result: Any) -> Any:
    return result.fit if isinstance(result, Shrunk) else result


def _default_names(results: tuple[Any, ...]) -> list[str]:
    names = [result.inference for result in results]
    models = [
        result.model_name if isinstance(result, PointEstimate) else _source(result).stated_model.name
        for result in results
    ]
    if len(set(models)) > 1:
        names = [f"{model}, {name}" for model, name in zip(models, names, strict=True)]
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name} {seen[name]}" if names.count(name) > 1 else name)
    return numbered


def _of_groups(result: Pooled, request: Request) -> dict[str, Any]:
    """Draws of each site that has a value for every group."""
    levels = (result.at_level(at).groups.named(request)[1] for at in range(result.level_count))
    return {name: drawn for own in levels for name, drawn in own.items()}


def _derived_sites(result: Any) -> dict[str, tuple[int, ...]]:
    """The shapes of what a result can bound besides its parameters. A pooled one's groups have theirs."""
    if not isinstance(result, Fit | Posterior):
        return {}
    shapes = dict(result.problem.deterministics)
    if isinstance(result, Pooled) and not result.problem.model.row_wise:
        own = _of_groups(result, result.checked(Request(), None))
        shapes |= {name: value.shape[1:] for name, value in own.items()}
    return shapes


def _matched(results: tuple[Any, ...]) -> list[list[str]]:
    """For each result, those of its derived sites that another has too. One with a value for every row is no figure."""
    derived = [_derived_sites(each) for each in results]
    free = {site.name: site.shape for each in results if isinstance(each, Result) for site in each.problem.parameters}
    shared = Counter(each for own in derived for each in own.items() if np.prod(each[1]) <= _MOST_DERIVED)
    is_mixed = len({_source(each).stated_model.name for each in results if isinstance(each, Result)}) > 1
    is_mixed |= any(isinstance(each, Pooled) for each in results)
    return [
        [name for name, shape in own.items() if free.get(name) == shape or (is_mixed and shared[name, shape] > 1)]
        for own in derived
    ]


def _derived_rows(result: Any, name: str, level: float, method: str) -> "DataFrame":
    if name in dict(result.problem.deterministics):
        return result.estimate(name, level=level, **({"method": method} if isinstance(result, Fit) else {}))
    request = result.checked(Request(level), None)
    drawn = _of_groups(result, request)[name]
    return frame_of(quantiles(drawn.reshape(len(drawn), -1).T, request), labels_of(name, drawn.shape[1:]))


def _b_lives(result: Any, percent: Any, at: Any, level: float, method: str) -> "DataFrame":
    if not hasattr(_source(result), "b_life"):
        raise ValueError(f"{_source(result).stated_model.name} has no B-life. Leave out b_life=.")
    if isinstance(result, Shrunk):
        held: Any = result.fit.refit(result.params)
        with unasked():
            rows = held.b_life(percent, **at)[["estimate"]]
    elif isinstance(result, PointEstimate):
        if at:
            raise ValueError(
                f"A {result.inference} has no formula, so it has no B-life at= other conditions. Leave it out."
            )
        rows = result.b_life(percent)
    else:
        rows = result.b_life(percent, level=level, **at, **({"method": method} if isinstance(result, Fit) else {}))
    if rows.index.nlevels > 1:
        raise ValueError("Give at= one value for each covariate, and compare once for each set of conditions.")
    return rows.rename(index=lambda each: f"B{each:g} life")


class Comparison(Display):
    """The outcome of `rj.compare`.

    Attributes:
        table: a row for each parameter and result. trust is 1 - k for a shrunk estimate and, for a
            posterior, the chance that the guess is right. conflict flags where prior and data disagree.
        conflicts: a sentence on each conflict.
    """

    def __init__(self, table: Any, conflicts: list[str], level: float, titles: list[str], notes: list[str]) -> None:
        self.table, self.conflicts, self._level, self._titles, self._notes = table, conflicts, level, titles, notes

    def plot(self, ax: Any = None) -> list[Axes]:
        """A panel of estimates and bounds for each parameter, which gives a list of axes.

        A vector that several results have gets one panel, in which a line shows how far each element moved from the
        first result's estimate. Vectors that only one result has are then left out.

        Args:
            ax: one axes for each parameter, or a single one whose place they share.
        """
        from .plots import plot_comparison

        return plot_comparison(self.table, self._level, ax)

    def parts(self) -> tuple[list[str], Any, list[str]]:
        table = self.table.assign(trust=self.table["trust"].round(3), conflict=np.where(self.table.conflict, "yes", ""))
        unused = [name for name in ("guess", "trust") if table[name].isna().all()]
        unused += [] if self.conflicts else ["conflict"]
        return (
            self._titles,
            table.drop(columns=unused),
            [f"Conflict in {text}" for text in self.conflicts] + self._notes,
        )


@float64
def compare(
    *results: Any, names: Any = None, b_life: Any = None, at: Any = None, level: float = 0.95, method: str = "auto"
) -> "Comparison | FleetComparison":
    """Put any mix of fits, shrunk estimates and posteriors side by side, and flag where prior and data conflict.

    A site that one model samples is matched by name with the same site of another, even if that one derives it.
    A rank regression can join them. Fleets of the same groups can be compared with each other.

    Args:
        results: those to compare, of the same data.
        level: of the bounds.
        names: one for each result.
        b_life: percents failed, whose B-lives are compared too; with a formula, under the conditions `at`.
        method: the interval method of the fits.

    Example:
        >>> fit = rj.fit(rj.Weibull, rj.example("generator_fans"))
        >>> comparison = rj.compare(fit, rj.shrink(fit, {"shape": 1.5}), method="wald")

    Notes:
        A conflict is flagged as follows.

        - Shrunk: λ is above U.
        - Posterior with a guess: The data have cut the odds that the guess is right to less than a third.
        - An earlier posterior: The new median is farther out in the earlier draws than their narrowing explains.
        - Any other prior: The posterior median's squared normal score in the prior, plus its likelihood-ratio
          statistic, passes the 97.5% point of chi-square(1). A built-in default is judged by the first term alone.
    """
    import pandas as pd

    Request(level, "both", method).checked()
    results = tuple(results[0]) if len(results) == 1 and isinstance(results[0], list | tuple) else results
    strangers = [type(result).__name__ for result in results if not isinstance(result, Result | Shrunk | PointEstimate)]
    if strangers or not results:
        raise TypeError(f"compare takes fits, shrunk estimates and posteriors, not {(strangers or ['nothing'])[0]}.")
    if at is not None and b_life is None:
        raise ValueError("at= gives the conditions of a B-life. Add b_life=10, or leave it out.")
    names = _default_names(results) if names is None else [str(name) for name in names]
    if not len(names) == len(set(names)) == len(results):
        raise ValueError(f"names is {names}. Give {len(results)} different names, one for each result.")
    if any(isinstance(result, Fleet) for result in results):
        from reliajax.results.fleet.comparison import compare_fleets

        return compare_fleets(results, names, b_life, at, level, method)
    frames, found, notes = [], [], []
    for name, result, derived in zip(names, results, _matched(results), strict=True):
        rows, own_conflicts, own_notes = result.compared(level, method)
        rows = pd.concat([rows, *(_derived_rows(result, each, level, method) for each in derived)])
        if b_life is not None:
            rows = pd.concat([rows, _b_lives(result, b_life, {} if at is None else {"at": at}, level, method)])
        frames.append(rows.assign(result=name, parameter=rows.index).reindex(columns=_COLUMNS))
        found += [f"{name}: {text}" for text in own_conflicts]
        notes += [f"{name}: {text}" for text in own_notes]
    table = pd.concat(frames, ignore_index=True)
    table["conflict"] = table["conflict"].eq(True)
    table = table.iloc[np.argsort(pd.factorize(table["parameter"])[0], kind="stable")]
    sources = [_source(result) for result in results]
    if not all(same_rows(source.data, sources[0].data) for source in sources):
        notes.insert(0, "These results are not all of the same data.")
    titles = list(dict.fromkeys(source.title for source in sources))
    return Comparison(table.set_index(_COLUMNS[:2]), found, level, titles, notes)
