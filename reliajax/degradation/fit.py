"""A fit to readings: its bounds, its plots, and what a report says of it."""

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.arrays import Array, float64
from reliajax.cautions import Caution
from reliajax.formulas.groups import GROUP_CODE
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Quantity
from reliajax.life.fits.verdict import of_b10, of_effects
from reliajax.life.likelihood.conditions import LIFE_MATRIX, conditions_of
from reliajax.life.regression.questions import Contrast
from reliajax.plotting import Axes
from reliajax.results.content import Plot
from reliajax.results.display import rounded
from reliajax.results.fit import FEW_FAILURES, Fit
from reliajax.results.pooling.pooled import PooledFit
from .implied_life import FEW, ImpliedLife
from .questions import DegradationQuestions
from .units import KnownUnits

if TYPE_CHECKING:
    import pandas as pd


_WORTH_SAYING = 1e-9  # as a share of units
_MOST_REPORTED = 2000  # units whose remaining life a report predicts


class DegradationFit(DegradationQuestions, ImpliedLife, KnownUnits, PooledFit):
    """The maximum of the likelihood of readings."""

    stated_model: Any
    heading = "Degradation analysis"

    @property
    def prints_key_figures(self) -> bool:  # type: ignore[override]
        return self.stated_model.threshold is not None and not self.stated_model.covariates

    def has_few_failures(self) -> bool:
        return not self.problem.model.spreads and len(self.bound_data) < FEW_FAILURES

    @property
    def is_widened(self) -> bool:
        # Where the units are alike it is the readings that count, and their number is not that of the units.
        return super().is_widened and bool(self.problem.model.spreads or self.problem.model.is_destructive)

    def estimates(self, quantity: Quantity, arguments: Array, at: Any = None) -> Array:
        target = self.derived(quantity, arguments, at)
        with np.errstate(all="ignore"):
            return target.natural(target.centre)

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Any = None) -> Answer:
        if (
            isinstance(quantity, Contrast)
            and not at[LIFE_MATRIX][0, self.problem.model.predictors[0].free(self.fixed)].any()
        ):
            return Answer.known(self.estimates(quantity, arguments, at), request, "no free coefficient bears on it")
        return super().bounds(quantity, arguments, request, at)

    def likelihood_of(self) -> str:
        return f"{len(self.bound_data):,} readings"

    def why_not_nested(self, smaller: Fit) -> str | None:
        if self.likelihood_of() != smaller.likelihood_of():
            return "it is fitted to other readings"
        return self.stated_model.why_not_nested(smaller.stated_model)

    @float64
    def residuals(self) -> "pd.DataFrame":
        """A frame of unit, time and residual, which is standard normal if the model is right.

        For a path it is the reading's distance from the unit's own path. For a process it is the normal score of the
        step, given the unit's earlier ones.
        """
        import pandas as pd

        rows = self.bound_data
        unit = self.group_index[rows[GROUP_CODE]]
        return pd.DataFrame({"unit": unit, "time": rows.time, "residual": self.problem.model.residuals(self)})

    @float64
    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: str = "paths",
        at: Any = None,
        level: float | None = 0.95,
        method: str = "wald",
    ) -> Axes:
        """Draw the fit, and return the axes.

        Args:
            kind: "paths" for the readings with the fit and the threshold, "residual", or "reliability".
            at: conditions of use to draw, as in `reliability`.
            level, method: of the band on the reliability. For the paths, `level` is the share of units in the band.
        """
        from .plots import plot_fit

        return plot_fit(self, ax, kind, at, level, method)

    def edge_caution(self, label: str) -> Caution:
        if label not in self.problem.model.correlations:
            return super().edge_caution(label)
        words = (
            "{name} is estimated at {value:.0f}, the edge of its range: the data show fewer ways in which units differ "
            "than the model allows."
        )
        return Caution("edge", words, {"name": label, "value": self.params[label]})

    def remarks(self) -> list[str]:
        model = self.problem.model
        remarks = model.remarks(self.data, len(self.data) - len(self.bound_data))
        if _WORTH_SAYING < (never := self.end_shares[1]) < FEW:
            remarks.append(f"A share of {never:.2g} of units never reach the threshold.")
        if not model.is_destructive:
            remarks.append("Questions are about a new unit; .groups answers for each one that was read.")
        return remarks

    def _of_ends(self) -> list[Caution]:
        words = "are past the threshold when new", "never reach the threshold"
        return [
            Caution("ends", "By this fit, {percent}% of units {what}.", {"percent": rounded(100 * share), "what": what})
            for share, what in zip(self.end_shares, words, strict=True)
            if share >= FEW
        ]

    def cautions(self) -> list[Caution]:
        return [*super().cautions(), *self._of_ends()]

    def conclusions(self, level: float, method: str) -> list[str]:
        model, sentences = self.stated_model, of_effects(self, level, method)
        if model.threshold is None:
            return [*sentences, "Give a threshold, the reading at which a unit fails, to estimate the life."]
        if model.covariates:
            sentences.append(
                "The life depends on the conditions. Ask for it at those of use, as in b_life(10, at={...})."
            )
        else:
            sentences += of_b10(self, f"reach {model.threshold:g}", level, method)
        past = self.problem.model.sign * (self.data.value - model.threshold) >= 0
        reached = len(np.unique(self.data.fields["unit"][past]))
        sentences.append(
            f"Units that have read past the threshold: {reached:,} of {len(self.group_index):,}."
            if reached
            else "No unit has read past the threshold, so the life rests on the model's shape beyond the readings."
        )
        return [*sentences, *map(str, self._of_ends())]

    def key_figures(self, level: float, method: str, at: Any) -> list[tuple[Any, list[str]]]:
        model, figures = self.problem.model, []
        if self.stated_model.threshold is None or (model.covariates and not at):
            return []
        labels = conditions_of(model, at).labels
        for percent in (1, 10, 50):
            names = [f"B{percent} life at {label}" if label else f"B{percent} life" for label in labels]
            figures.append((self.b_life(percent, at=at, level=level, method=method), names))
        return figures + self.factor_figures(level, method, at)

    def report_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        model = self.problem.model
        plots = [
            Plot(
                "Each unit's readings, with the fit and the threshold.",
                functools.partial(self.plot, level=band["level"]),
            ),
            Plot(
                "Residuals. If the model suits the data, they show no pattern.",
                functools.partial(self.plot, kind="residual"),
            ),
        ]
        if self.stated_model.threshold is None:
            return plots
        draw = functools.partial(self.plot, kind="reliability", at=at, **band)
        if at or not model.covariates:
            plots.append(Plot("The chance that a new unit survives to each age.", draw))
        if not model.is_destructive and len(self.group_index) <= _MOST_REPORTED:
            caption = "The units with least life left, from each one's last reading."
            plots.append(Plot(caption, functools.partial(self.groups.plot, level=band["level"])))
        return plots
