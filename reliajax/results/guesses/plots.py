"""Plots of the efficiency study and of a comparison."""

from typing import Any

import numpy as np

from reliajax.checks import check_choice
from reliajax.plotting import DATA, FIT, OTHER, Axes, axes, draw_band, literal
from reliajax.plotting.log_axis import log_axis_if_wide

_MOST_LABELS = 30


def plot_efficiency(study: Any, name: str, ax: Axes | None) -> Axes:
    check_choice("parameter", name, tuple(study.table.index.names))
    if len(study.table.index.names) > 2:
        raise ValueError("Only a study of one or two guessed parameters can be drawn. Use its table.")
    ax = axes(ax)
    (_curve if len(study.table.index.names) == 1 else _map)(study, name, ax)
    ax.set_xlabel(f"Guess of {literal(study.table.index.names[0])}")
    ax.set_title(f"Efficiency of the shrunk {literal(name)}, in simulated data")
    return ax


def _curve(study: Any, name: str, ax: Axes) -> None:
    guess, table = study.table.index.to_numpy(), study.table
    gain, margin = table[f"efficiency_{name}"].to_numpy(), 1.96 * table[f"se_{name}"].to_numpy()
    if ends := study.helpful[name]:
        ax.axvspan(*ends, color="0.5", alpha=0.12, lw=0, label=f"helps: {ends[0]:.3g} to {ends[1]:.3g}")
    draw_band(ax, guess, gain - margin, gain + margin, "95% simulation error")
    ax.plot(guess, gain, ".-", color=FIT)
    ax.axhline(1, color=DATA, lw=0.8)
    ax.axvline(study.truth[name], color=OTHER, ls="--", lw=1, label=f"truth: {study.truth[name]:.3g}")
    ax.set_ylabel("Mean squared error: MLE / shrunk")
    log_axis_if_wide(ax, "x", guess)
    ax.legend(fontsize="small")


def _map(study: Any, name: str, ax: Axes) -> None:
    grid = study.table[f"efficiency_{name}"].unstack().T
    logs = np.log(grid.to_numpy())
    reach = 1.4 * max(np.abs(logs).max(), 0.1)
    ax.imshow(logs, origin="lower", cmap="RdBu", vmin=-reach, vmax=reach, aspect="auto")
    for (row, column), value in np.ndenumerate(grid.to_numpy()):
        colour = "white" if abs(logs[row, column]) > 0.6 * reach else DATA
        ax.text(column, row, f"{value:.2f}", ha="center", va="center", fontsize="small", color=colour)
    ax.set_xticks(range(grid.shape[1]), [f"{guess:.3g}" for guess in grid.columns])
    ax.set_yticks(range(grid.shape[0]), [f"{guess:.3g}" for guess in grid.index])
    ax.set_ylabel(f"Guess of {literal(study.table.index.names[1])}")
    truth = ", ".join(f"{literal(each)} = {study.truth[each]:.3g}" for each in study.table.index.names)
    note = f"Mean squared error, MLE / shrunk: blue helps, red hurts. Truth: {truth}"
    ax.annotate(note, (0.5, 0), xycoords=ax.xaxis.label, xytext=(0, -4), textcoords="offset points",
                ha="center", va="top", fontsize="small")  # fmt: skip
    ax.tick_params(labelsize="small")
    ax.grid(False)


def _panels(ax: Any, sizes: list[int]) -> list[Axes]:
    heights = [size + 0.5 for size in sizes]
    if ax is None:
        import matplotlib.pyplot as plt

        figure = plt.figure(figsize=(7, 0.7 + 0.28 * sum(heights) + 0.5 * len(sizes)), layout="constrained")
        return list(figure.subplots(len(sizes), squeeze=False, height_ratios=heights)[:, 0])
    given = list(np.ravel(ax))
    if len(given) == len(sizes):
        return given
    if len(given) > 1 or given[0].get_subplotspec() is None:
        raise ValueError(f"There are {len(sizes)} parameters to draw. Give as many axes, or a single subplot.")
    figure, grid = given[0].figure, given[0].get_subplotspec().subgridspec(len(sizes), 1, height_ratios=heights)
    given[0].remove()
    return [figure.add_subplot(place) for place in grid]


def _panel(ax: Axes, rows: Any) -> None:
    values = rows[["estimate", "lower", "upper", "guess"]].to_numpy().ravel()
    # A bound of 0 is as open as one of infinity, so it must not decide the scale.
    log_axis_if_wide(ax, "x", values[values != 0])
    colours = np.where(rows["conflict"], OTHER, FIT)
    shown = values[np.isfinite(values) & ((values > 0) | (ax.get_xscale() == "linear"))]
    ax.plot(shown, np.zeros(len(shown)), alpha=0)
    left, right = ax.get_xlim()
    for place, (row, colour) in enumerate(zip(rows.itertuples(), colours, strict=True)):
        lower, estimate, upper = np.clip([row.lower, row.estimate, row.upper], left, right)
        ax.plot([lower, upper], [place, place], color=colour, lw=1.8, solid_capstyle="butt")
        ax.plot(estimate, place, "o" if estimate == row.estimate else ">", color=colour, clip_on=False)
        for end, bound, mark in ((lower, row.lower, "<"), (upper, row.upper, ">")):
            if end != bound:
                ax.plot(end, place, mark, color=colour, clip_on=False)
    if rows["guess"].notna().any():
        ax.plot(rows["guess"], range(len(rows)), "x", color=DATA, label="guess")
    labels = [literal(f"{name} (conflict)" if flag else name) for name, flag in rows["conflict"].items()]
    ax.set_yticks(range(len(rows)), labels)
    ax.set(xlim=(left, right), ylim=(len(rows) - 0.4, -0.6))


def _vector_panel(ax: Axes, rows: Any) -> None:
    """A line for each element, on which each result has its place."""
    labels, results = (list(rows.index.unique(level)) for level in ("parameter", "result"))
    estimate, lower, upper = (
        rows[part].unstack().reindex(index=labels, columns=results).to_numpy()
        for part in ("estimate", "lower", "upper")
    )
    places = np.arange(len(labels))[:, None] + np.linspace(-0.2, 0.2, len(results))
    ends = np.r_[lower.ravel(), upper.ravel(), estimate.ravel()]
    ax.plot(ends[np.isfinite(ends)], np.zeros(np.isfinite(ends).sum()), alpha=0)
    left, right = ax.get_xlim()
    for at, name in enumerate(results):
        colour, height = [DATA, FIT, OTHER][at] if at < 3 else f"C{at}", places[:, at]
        ax.hlines(height, lower[:, at].clip(left), upper[:, at].clip(None, right), color=colour, lw=1.2, alpha=0.6)
        ax.plot(estimate[:, at], height, "o", color=colour, ms=4, label=literal(name))
        if at:
            ax.plot([estimate[:, 0], estimate[:, at]], [places[:, 0], height], color=colour, lw=0.8, ls=":")
    if left < 0 < right:
        ax.axvline(0, color="0.5", lw=0.6, zorder=0)
    shown = slice(None, None, -(-len(labels) // _MOST_LABELS))
    ax.set_yticks(np.arange(len(labels))[shown], [literal(each) for each in labels[shown]], fontsize="small")
    ax.set(xlim=(left, right), ylim=(len(labels) - 0.4, -0.6))
    ax.legend(fontsize="small")


def _by_site(table: Any) -> list[tuple[str, Any]]:
    """Each vector that several results share as one, and each single number; or, with no such vector, every number."""
    labels = table.index.get_level_values("parameter")
    sites = list(table.groupby(labels.str.replace(r"\[[\d,]+\]$", "", regex=True), sort=False))
    is_vector = [len(rows.index.unique("parameter")) > 1 for _, rows in sites]
    is_shared = [len(rows.index.unique("result")) > 1 for _, rows in sites]
    if not np.any(np.logical_and(is_vector, is_shared)):
        return list(table.groupby(level="parameter", sort=False))
    return [each for each, vector, shared in zip(sites, is_vector, is_shared, strict=True) if shared or not vector]


def plot_comparison(table: Any, level: float, ax: Any) -> list[Axes]:
    groups = list(table.groupby(level="parameter", sort=False))
    groups = groups if ax is not None and np.size(ax) == len(groups) else _by_site(table)
    panels = _panels(ax, [min(len(rows), _MOST_LABELS) for _, rows in groups])
    for panel, (name, rows) in zip(panels, groups, strict=True):
        if len(rows.index.unique("parameter")) > 1:
            _vector_panel(axes(panel), rows)
        else:
            _panel(axes(panel), rows.droplevel("parameter"))
        panel.set_xlabel(literal(name))
    guesses = "; × marks a guess" if table["guess"].notna().any() else ""
    panels[0].set_title(f"Estimates with {100 * level:.6g}% bounds{guesses}")
    return panels
