"""A fit to life data: its plots, its test, and what a report says of it."""

import functools
from typing import Any

from reliajax.arrays import float64
from reliajax.cautions import Caution
from reliajax.distributions import Chen
from reliajax.life.likelihood.sharp_ends import has_free_q
from reliajax.life.plots.levels import lumped
from reliajax.life.questions import LifeQuestions, family_of
from reliajax.plotting import Axes
from reliajax.results.content import Plot
from reliajax.results.display import TestResult
from reliajax.results.fit import Fit
from . import goodness, verdict
from .nesting import why_not_nested


class LifeFit(LifeQuestions, Fit):
    """A fit of any model that observes one set of life data."""

    heading = "Life data analysis"

    shares_axes = True

    def why_not_nested(self, smaller: Fit) -> str | None:
        return why_not_nested(smaller, self)

    @property
    def _has_free_q(self) -> bool:
        return has_free_q(family_of(self.stated_model), self.fixed)

    def has_few_failures(self) -> bool:
        # Simulated data often give q no maximum, which leaves nothing sound to calibrate on.
        return not self._has_free_q and super().has_few_failures()

    def cautions(self) -> list[Caution]:
        notes = super().cautions()
        if self._has_free_q and super().has_few_failures():
            notes.append(Caution("rough", "So few failures hardly tell q, and the bounds are only rough."))
        return notes

    @functools.cached_property
    @float64
    def quick_twin(self) -> Fit:
        return lumped(self)

    @float64
    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: str = "probability",
        at: Any = None,
        level: float | None = 0.95,
        method: str | None = None,
        seed: int = 0,
        ages: Any = None,
        paper: str | None = None,
        label: Any = None,
        color: Any = None,
    ) -> Axes:
        """Draw the fit with its band and the data, and return the axes.

        Args:
            kind: "probability", "reliability", "hazard" or "residual". Where the life depends on covariates,
                each tested set of conditions has a curve; if they are many, the probability plot is of residuals.
            at: further conditions to draw, with a band, as in `reliability`.
            level: of the pointwise band. None leaves it out.
            method: of the band, as in `interval`. By default "profile", or "wald" where that would be slow.
            ages: the first and the last age to show.
            paper: a family's name, such as "lognormal". By default the axes' paper, or else the family's own.
            label, color: for drawing several fits on the same axes.
        """
        from reliajax.life.plots.fitted import plot_fit

        return plot_fit(self, ax, kind, at, level, method, seed, paper, ages=ages, label=label, color=color)

    @float64
    def goodness_of_fit(self, *, replicates: int = 999, seed: int = 0) -> TestResult:
        """Test whether the data could have come from this model, under any censoring and truncation.

        The statistic is Anderson and Darling's, extended to such data. Its p-value comes from refitting data
        sets that are simulated from the fit and recorded as these were (see `design`).
        """
        return goodness.goodness_of_fit(self, replicates, seed)

    def ranking_caveat(self) -> str:
        return (
            "Chen's fit, and so its rank, depends on the unit of time." if family_of(self.stated_model) is Chen else ""
        )

    def conclusions(self, level: float, method: str) -> list[str]:
        return verdict.of_life(self, level, method)

    def key_figures(self, level: float, method: str, at: Any) -> list[tuple[Any, list[str]]]:
        """With a formula, the lives are those `at` the conditions."""
        defective, figures = self.stated_model.has_durables, []
        if defective and "p" not in self.fixed:
            figures.append((self.defectives(level=level, method=method), ["defective units"]))
        for percent in (1, 10, 50) if at or not self.stated_model.covariates else ():
            name, labels = (
                f"B{percent} life of the defectives" if defective else f"B{percent} life",
                self.conditions(at).labels,
            )
            lives = self.b_life(percent, at=at, defective_only=defective, level=level, method=method)
            figures.append((lives, [f"{name} at {label}" if label else name for label in labels]))
        return figures

    def report_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        draw = functools.partial(self.plot, at=at, **band)
        return [
            Plot("Probability plot. If the model suits the data, the points follow the fit.", draw),
            Plot("The chance that a new unit survives to each age.", functools.partial(draw, kind="reliability")),
        ]
