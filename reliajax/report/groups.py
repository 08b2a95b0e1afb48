"""The report of one model fitted to each group."""

import re
from functools import partial
from typing import Any

import numpy as np

from reliajax import plotting
from reliajax.results.content import Plot, Report, Section
from reliajax.results.display import group_name, rounded, unit_of_age
from .text import visible

_MOST_NAMED, _MOST_PLOTS, _MOST_REASONS, _MOST_FLAGS = 40, 6, 4, 10
# With more groups than this, some bounds fail to overlap even when all the groups are alike.
_MOST_COMPARED = 5


def is_an_age(name: str) -> bool:
    """Whether a parameter or a figure of this name is in the unit of the ages."""
    return bool(re.fullmatch(r"(?:life_|usage_)?(?:scale|threshold)|B\S+ life.*|\w+ MTBF", name))


def _wear_out(fleet: Any) -> list[str]:
    try:
        screen = fleet.screen()
    except ValueError:
        return []  # no free parameter of this model says whether it wears out
    flagged = screen[screen["flagged"]].sort_values("pvalue").index[:_MOST_FLAGS]
    clearest = [f"The clearest: {', '.join(map(group_name, flagged))}."] if len(flagged) else []
    return [screen.attrs["description"], *clearest]


def verdict_of(fleet: Any, table: Any, names: list[str]) -> list[str]:
    """`table` has each of the `names` with its lower_ and upper_."""
    fitted = table[table["loglik"].notna()]
    are_few, unit = len(fitted) <= _MOST_COMPARED, unit_of_age(fleet.data)
    sentences = [f"{len(fitted):,} of the {len(table):,} groups could be fitted."]
    for name in names[-_MOST_PLOTS:]:
        if len(values := fitted[name].dropna()) < 2:
            continue
        low, high = (
            f"{rounded(values.iloc[at])}{unit if is_an_age(name) else ''} in group {group_name(values.index[at])}"
            for at in (values.argmin(), values.argmax())
        )
        apart = fitted[f"lower_{name}"].max() > fitted[f"upper_{name}"].min()
        overlap = "The bounds of some groups do not overlap." if apart else "The bounds of all the groups overlap."
        said = name + unit if name.startswith("reliability at ") else name
        sentences.append(f"The estimates of {said} run from {low} to {high}." + (f" {overlap}" if are_few else ""))
    if not are_few:
        sentences.append("Among so many groups, chance alone sets some far apart.")
    return sentences + (_wear_out(fleet) if len(fitted) else [])


def groups_report(title: str, fleet: Any, table: Any, names: list[str], verdict: list[str], level: float) -> Report:
    columns = [name for name in ("units", "failures") if name in table]
    columns += [prefix + name for name in names for prefix in ("", "lower_", "upper_")]
    shown = table[[*columns, "status"]].rename(
        columns=lambda name: name.replace("lower_", "lower ").replace("upper_", "upper ")
    )
    reasons, fitted = table["reason"][table["reason"] != ""], table[table["loglik"].notna()]
    bounds = (fitted if len(fitted) else table)["method"].iloc[0]
    cautions = [f"{group_name(label)}: {reason}" for label, reason in reasons.head(_MOST_REASONS).items()]
    sections = [Section("Estimates", [title], shown, [f"The bounds are {bounds}."])]
    if len(reasons) > _MOST_REASONS:
        cautions = [
            f"{len(reasons):,} groups have no fit, and the verdict and plots leave them out. The reasons are below."
        ]
        sections.append(Section("Groups with no fit", [], reasons.to_frame()))
    least = 3 if bounds.endswith(("r*", "calibrated")) else 10
    if few := int((fitted["failures"] < least).sum()) if "failures" in fitted else 0:
        cautions.append(
            f"Groups with fewer than {least} failures: {few:,}. Their bounds may miss more often than they say."
        )
    plots, height = [], max(2.6, 1.3 + 0.22 * min(len(fitted), _MOST_NAMED))
    for name in names[-_MOST_PLOTS:] if len(fitted) else ():
        if len(fitted) <= _MOST_NAMED or name not in fleet.labels:
            answer = table[[name, f"lower_{name}", f"upper_{name}"]].set_axis(["estimate", "lower", "upper"], axis=1)
            draw = partial(_draw_lowest, fleet, answer.rename_axis(columns=bounds), name)
            plots.append(Plot(f"The {name} of each group, from the lowest upper bound.", draw, height))
        else:
            plots.append(Plot(f"How {name} varies among the groups.", partial(_draw_spread, fitted, name), 3.6))
    if len(fitted) and set(names) <= set(fleet.labels) and not fleet.stated_model.covariates:
        plots.insert(
            0, Plot("The groups to worry about first.", partial(fleet.plot, level=level, worst=_MOST_NAMED), height)
        )
    how = [
        f"Maximum likelihood for {title}, in each group apart.",
        f"Bounds, {bounds}. r* is the likelihood ratio with a correction for few failures. Bounds hold for each "
        "group alone: among many, some differ by chance. The count of groups that wear out allows for that.",
    ]
    heading = f"Fits by {', '.join(map(str, table.index.names))}"
    return Report(heading, fleet.data, verdict, sections, plots, how, cautions)


def _draw_lowest(fleet: Any, answer: Any, name: str, ax: Any) -> None:
    fleet.plot(ax, answer=answer, worst=_MOST_NAMED).set(xlabel=plotting.literal(visible(name)), title="")


def _draw_spread(table: Any, name: str, ax: Any) -> None:
    ax, values = plotting.axes(ax), table[name].dropna().to_numpy()
    wide = values.min() > 0 and values.max() > 30 * values.min()
    ax.hist(values, np.geomspace(values.min(), values.max(), 31) if wide else 30, color=plotting.FIT)
    ax.set(xscale="log" if wide else "linear", xlabel=plotting.literal(name), ylabel="Groups")
