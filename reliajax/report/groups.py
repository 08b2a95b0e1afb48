"""The report of one model fitted to each group."""

import functools
import itertools
import re
from functools import partial
from typing import Any

import numpy as np

from reliajax import plotting
from reliajax.results.content import Plot, Report, Section
from reliajax.results.display import group_name, rounded, unit_of_age
from .findings import Standing, attention, coming_back, doubts, usual_horizon
from .text import visible

_MOST_NAMED, _MOST_PLOTS, _MOST_REASONS, _MOST_FLAGS = 40, 6, 4, 10
# With more groups than this, some bounds fail to overlap even when all the groups are alike.
_MOST_COMPARED = 5
_MOST_OVERLAID = 8
_SIDES = {"estimate": "", "lower": "lower_", "upper": "upper_"}


def is_an_age(name: str) -> bool:
    """Whether a parameter or a figure of this name is in the unit of the ages."""
    return bool(re.fullmatch(r"(?:life_|usage_)?(?:scale|threshold)|B\S+ life.*|\w+ MTBF|MTBF at .*", name))


def _wear_out(fleet: Any) -> list[str]:
    try:
        screen = fleet.screen()
    except ValueError:
        return []  # no free parameter of this model says whether it wears out
    flagged = screen[screen["flagged"]].sort_values("pvalue").index[:_MOST_FLAGS]
    clearest = [f"The clearest: {', '.join(map(group_name, flagged))}."] if len(flagged) else []
    return [screen.attrs["description"], *clearest]


def _ranges(fleet: Any, fitted: Any, names: list[str]) -> list[str]:
    """Of a few groups."""
    unit, sentences = unit_of_age(fleet.data), []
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
        sentences.append(f"The estimates of {said} run from {low} to {high}. {overlap}")
    return sentences


class FleetReport:
    """`table` has each of the `names` with its lower_ and upper_. `figures` are the answers that were asked for."""

    def __init__(
        self, fleet: Any, table: Any, names: list[str], figures: dict[str, Any], level: float, method: str, changes: Any
    ) -> None:
        self.fleet, self.names, self.level, self.changes = fleet, names, level, changes
        self.standing = standing = Standing.of(
            fleet, figures, level, method if method in ("wald", "profile") else "auto"
        )
        if standing and standing.name not in names:
            sides = {f"{prefix}{standing.name}": standing.answer[part].to_numpy() for part, prefix in _SIDES.items()}
            table = table.assign(**sides)
        self.table, self._coming = table, functools.cache(partial(coming_back, fleet, level=level))
        self._doubts, self._kinds = doubts(fleet, table, standing)

    def sentences(self, horizon: float | None) -> list[str]:
        fleet, fitted, standing = self.fleet, self.table[self.table["loglik"].notna()], self.standing
        unit = unit_of_age(fleet.data) if standing and is_an_age(standing.name) else ""
        said = [f"{len(fitted):,} of the {len(self.table):,} groups could be fitted.", *attention(standing, unit)]
        is_few = len(fitted) <= _MOST_COMPARED
        said += (
            _ranges(fleet, fitted, self.names)
            if is_few
            else ["Among so many groups, chance alone sets some far apart."]
        )
        said += _wear_out(fleet) if len(fitted) else []
        said += self._coming(horizon)[0] if horizon else []
        if self.changes is not None:
            said.append(f"Since the earlier extract, {' '.join(self.changes.notes[:-1])}")
        return said + self._doubts

    def worst_first(self, horizon: float | None) -> Any:
        table, standing = self.table, self.standing
        names = dict.fromkeys([*([standing.name] if standing else []), *self.names])
        shown = table[[name for name in ("units", "failures") if name in table]].copy()
        for name, prefix in itertools.product(names, _SIDES.values()):
            shown[prefix.replace("_", " ") + name] = table[prefix + name]
            if name == next(iter(names)) and prefix == "upper_":
                shown = shown.assign(**self._in_service(horizon))
        shown["status"] = table["status"]
        if self._kinds.any():
            shown["doubt"] = self._kinds
        if standing:
            return shown.iloc[standing.order]
        return shown.sort_values("failures", ascending=False, kind="stable") if "failures" in shown else shown

    def _in_service(self, horizon: float | None) -> dict[str, Any]:
        columns = {}
        if horizon and (each := self._coming(horizon)[1]) is not None:
            columns["to come"] = each.to_numpy()
        if self.changes is not None:
            since = self.changes.reindex(self.table.index)
            columns["new failures"] = since["observed"].to_numpy()
            columns["change"] = np.where(
                since["flagged"].eq(True), "worse", np.where(since["status"] == "new", "new", "")
            )
        return columns

    def page(self, title: str, horizon: float | None) -> Report:
        horizon = horizon or usual_horizon(self.fleet)
        worst = self.worst_first(horizon)
        return _report(title, self.fleet, self.table, worst, self.names, self.sentences(horizon), self.level)


def _report(
    title: str, fleet: Any, table: Any, shown: Any, names: list[str], verdict: list[str], level: float
) -> Report:
    reasons, fitted = table["reason"][table["reason"] != ""], table[table["loglik"].notna()]
    bounds = (fitted if len(fitted) else table)["method"].iloc[0]
    cautions = [f"{group_name(label)}: {reason}" for label, reason in reasons.head(_MOST_REASONS).items()]
    sections = [Section("The groups, from the worst", [title], shown, [f"The bounds are {bounds}."], sorts=True)]
    if len(reasons) > _MOST_REASONS:
        cautions = [
            f"{len(reasons):,} groups have no fit, and the verdict and plots leave them out. The reasons are below."
        ]
        sections.append(Section("Groups with no fit", [], reasons.to_frame(), sorts=True))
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
    if 1 < len(fitted) <= _MOST_OVERLAID and not fleet.stated_model.covariates and fleet[fitted.index[0]].shares_axes:
        plots.insert(0, Plot("Each group's failures and its fit.", partial(_draw_together, fleet, fitted.index)))
    how = [
        f"Maximum likelihood for {title}, in each group apart.",
        f"Bounds, {bounds}. r* is the likelihood ratio with a correction for few failures. Bounds hold for each "
        "group alone: among many, some differ by chance. The count of groups that wear out allows for that.",
    ]
    heading = f"Fits by {', '.join(map(str, table.index.names))}"
    return Report(heading, fleet.data, verdict, sections, plots, how, cautions, "Findings")


def _draw_together(fleet: Any, names: Any, ax: Any) -> None:
    for name in names:
        fleet[name].plot(ax, level=None, label=visible(group_name(name)))
    ax.set_title("")


def _draw_lowest(fleet: Any, answer: Any, name: str, ax: Any) -> None:
    fleet.plot(ax, answer=answer, worst=_MOST_NAMED).set(xlabel=plotting.literal(visible(name)), title="")


def _draw_spread(table: Any, name: str, ax: Any) -> None:
    ax, values = plotting.axes(ax), table[name].dropna().to_numpy()
    wide = values.min() > 0 and values.max() > 30 * values.min()
    ax.hist(values, np.geomspace(values.min(), values.max(), 31) if wide else 30, color=plotting.FIT)
    ax.set(xscale="log" if wide else "linear", xlabel=plotting.literal(name), ylabel="Groups")
