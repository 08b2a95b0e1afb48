"""Data simulated from a posterior's draws, beside those observed."""

import contextlib
import copy
from typing import Any

import jax
import numpy as np

from reliajax import plotting
from reliajax.arrays import Array
from reliajax.checks import check_choice, check_whole
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.simulation import CannotSimulate, Simulator
from reliajax.inference.intervals.site_simulation import SiteSimulator
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.tracing import CountedRows
from reliajax.plotting import Axes
from reliajax.results.content import Curve
from reliajax.tables.rows import Rows

_MOST_STEPS = 600
_MOST_TIMES = 200  # as many events as were observed


def _site_values(problem: Problem, inputs: Inputs, z: Array) -> dict[str, Array]:
    sites = problem.trace(z, inputs)
    # A factor has no values.
    return {each.name: value for each in problem.observations if np.size(value := sites[each.name]["value"])}


def observes_rows(problem: Problem, data: Any) -> bool:
    return isinstance(data, Rows) and [issubclass(each.distribution, CountedRows) for each in problem.observations] == [
        True
    ]


def observed(posterior: Any) -> dict[str, Array]:
    """By site, the observed values. Life data give each unit's recorded age, in order."""
    problem = posterior.problem
    if observes_rows(problem, posterior.data):
        return {problem.observations[0].name: posterior.data.unit_values()}
    return jax.device_get(compiled(_site_values, problem)(posterior.inputs, posterior.centre))


def _modest(posterior: Any) -> Simulator:
    """Its simulator, for many sets. A wide prior's wildest draws would each take minutes."""
    simulator = copy.copy(posterior.simulator)
    simulator.most_rows = min(simulator.most_rows, int(_MOST_TIMES * max(posterior.sample_size.events, 100)))
    return simulator


def predicted(posterior: Any, z: Array, rng: np.random.Generator) -> dict[str, Array]:
    """The same, simulated at each row of z."""
    simulator = _modest(posterior)
    if isinstance(simulator, SiteSimulator):
        return simulator.values(z, len(z), rng)
    return {posterior.problem.observations[0].name: np.array([simulator.one(each, rng).unit_values() for each in z])}


def _empirical(values: Array) -> Curve:
    values = np.sort(np.ravel(values).astype(float))
    return Curve(values, 100 * np.arange(1, len(values) + 1) / len(values), values[-1], "Percent at or below")


def draw_curve(ax: Any, curve: Curve, start: float | None, **style: Any) -> None:
    kept = np.unique(np.linspace(0, len(curve.at) - 1, min(len(curve.at), _MOST_STEPS)).round().astype(int))
    height = np.r_[0, curve.height[kept]]
    at = np.r_[curve.at[0] if start is None else start, curve.at[kept], curve.end]
    ax.step(at, np.r_[height, height[-1]], where="post", **style)


def plot_predictive(posterior: Any, ax: Any, site: str | None, sets: int, seed: int) -> Axes:
    check_whole("sets", sets, 1, 10_000)
    names, rng = tuple(each.name for each in posterior.problem.observations), np.random.default_rng(seed)
    check_choice("site", site := site or names[0], names)
    z, simulator = posterior.z[rng.integers(len(posterior.z), size=sets)], _modest(posterior)
    if own := posterior.data_curve(posterior.data):
        curves, start, label = [], 0.0, plotting.time_label(posterior.data)
        for each in z:
            with contextlib.suppress(CannotSimulate):  # a wide prior's wildest draws have too many repairs to list
                curves.append(posterior.data_curve(simulator.one(each, rng)))
        if not curves:
            raise CannotSimulate("Every draw gives too many events to simulate. Use narrower priors.")
    else:
        own, start, label = _empirical(observed(posterior)[site]), None, plotting.literal(site)
        curves = list(map(_empirical, predicted(posterior, z, rng)[site]))
    ax = plotting.axes(ax)
    for at, curve in enumerate(curves):
        name = None if at else f"Simulated from the {posterior.inference} ({len(curves)} sets)"
        draw_curve(ax, curve, start, color=plotting.FIT, alpha=0.3, linewidth=0.8, label=name)
    draw_curve(ax, own, start, color=plotting.DATA, linewidth=1.8, label="Observed")
    # A wide prior's wildest sets must not squeeze the data.
    ends = np.array([(np.min(curve.at, initial=curve.end), curve.end) for curve in curves])
    low, high = np.min(own.at, initial=own.end) if start is None else start, own.end
    reach = (high - low) or 1.0
    left = np.clip(ends[:, 0].min(), low - reach, low) - 0.03 * reach if start is None else start
    ax.set(
        xlim=(left, np.clip(ends[:, 1].max(), high, high + reach) + 0.03 * reach),
        ylim=(0, None),
        xlabel=label,
        ylabel=own.label,
    )
    ax.set_title(plotting.literal(posterior.stated_model.name), fontsize="medium", wrap=True)
    ax.legend(fontsize="small")
    return ax
