"""A fit of imperfect repair: its plot, its cautions, and what a report says of it."""

import contextlib
import functools
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import chdtri

from reliajax.arrays import float64
from reliajax.cautions import Caution
from reliajax.checks import check_choice
from reliajax.distributions import Exponential, Gamma, Weibull
from reliajax.errors import FitError
from reliajax.inference.intervals.request import Request
from reliajax.inference.solver.maximum import Maximum
from reliajax.plotting import Axes
from reliajax.repairable import plots, verdict
from reliajax.results.content import Plot, Section
from reliajax.results.display import rounded
from reliajax.results.draws import Draws
from reliajax.results.fit import Fit
from .effect import NEW, OLD, RepairEffect, effect_of
from .gaps import GAP, SHARE
from .paths import Paths
from .plots import plot_q
from .questions import ImperfectRepairQuestions

if TYPE_CHECKING:
    from pandas import DataFrame

# Peaks that are closer in q than this factor, or both this near to 0, are one.
_SAME_Q, _NEAR_ZERO = 1.01, 1e-3
_MANY_REPAIRS, _SHARP_Q = 600, 0.25
# Wald's bounds and percentiles say little of whether q is at an edge of its range.
_OF_EDGES = ("auto", "profile", "r*", "calibrated")


def _by_draws(method: str) -> str:
    """For a figure that is simulated, the method that comes nearest to that of the parameters' bounds."""
    return method if method in ("wald", "bootstrap") else "auto"


class ImperfectRepairFit(ImperfectRepairQuestions, Fit):
    """A fit of `rj.ImperfectRepair`. BIC takes the number of repairs as the sample size."""

    stated_model: Any
    heading = "Repairable systems"
    unasked_batch = 512

    def plot(self, ax: Axes | None = None, *, level: float = 0.95, method: str = "auto") -> Axes:
        """The mean cumulative function of the data, with the fit and its band."""
        return plots.mean_repairs(self, ax, level, method)

    def plot_profile(self, name: str, ax: Axes | None = None, *, level: float = 0.95) -> Axes:
        """The profile likelihood of a parameter, with the cut that gives its bounds. That of q is shown whole."""
        return plot_q(self, ax, level) if name == "q" else super().plot_profile(name, ax, level=level)

    def repair_effect(self, *, level: float = 0.95, method: str = "auto", seed: int = 0) -> RepairEffect:
        """As good as new, as bad as old, or between: a verdict from the bounds on q."""
        check_choice("method", method, _OF_EDGES)
        if "q" in self.fixed:
            raise ValueError("q was fixed, so this fit assumes the effect of a repair. Fit again without fixing it.")
        return effect_of(self.params["q"], self.interval("q", level=level, method=method, seed=seed))

    def why_not_nested(self, smaller: Fit) -> str | None:
        inner: Any = smaller.stated_model
        outer, held = self.stated_model, smaller.fixed
        if inner.name == "PowerLaw":
            family, held = Weibull, held | {"q": 1.0}
        elif isinstance(smaller, ImperfectRepairFit) and (inner.kind == outer.kind or held.get("q") in (0, 1)):
            family = inner.family
        else:
            return "no value of q gives it"
        if family is Exponential and outer.family in (Weibull, Gamma):
            family, held = outer.family, held | {"shape": 1.0, "q": self.fixed.get("q")}
        if family is not outer.family:
            return "its family is another"
        if any(held.get(name) != value for name, value in self.fixed.items()):
            return "it frees a parameter that this fit holds"
        return None

    def parameter_draws(self, request: Request) -> Draws:
        # Large data get a bootstrap, whose every replicate scans q. At one sharp peak, normal draws do as well.
        is_sharp = self.data.failures() >= _MANY_REPAIRS and self.se["q"] <= _SHARP_Q * self.params["q"]
        if request.method == "auto" and is_sharp and not self._rivals:
            request = request._replace(method="wald")
        return super().parameter_draws(request)

    @float64
    def _hazard_falls(self) -> bool:
        """Whether the hazard is lower at the longest gaps between repairs than at the shortest."""
        gaps = self.bound_data[GAP][self.bound_data.repairs > 0]
        early, late = Paths(self.problem, self.inputs, self.centre[None]).over(
            np.zeros(2, int), np.zeros(2), np.quantile(gaps, [0.1, 0.9])
        )[1]
        return bool(late < early)

    @functools.cached_property
    @float64
    def _rivals(self) -> list[tuple[float, float]]:
        """The q of each other peak that the 95% bounds would not rule out, and how far below the top it lies."""
        rivals: list[tuple[float, float]] = []
        for start in self.maximum.starts if "q" not in self.fixed else ():
            peak = Maximum(self.problem, self.inputs, start)
            q, drop = float(peak.values[-1]), self.loglik - peak.loglik
            pairs = [sorted((q, known)) for known in (self.params["q"], *(each[0] for each in rivals))]
            is_new = all(high > max(_SAME_Q * low, _NEAR_ZERO) for low, high in pairs)
            if peak.found and is_new and drop < chdtri(1, 0.05) / 2:
                rivals.append((q, max(drop, 0.0)))
        return rivals

    def remarks(self) -> list[str]:
        if "q" in self.fixed or not self._hazard_falls():
            return []
        return ["The fitted hazard falls with age, so a system that is made younger fails sooner."]

    def cautions(self) -> list[Caution]:
        cautions, data = super().cautions(), self.bound_data
        for q, drop in self._rivals:
            words = (
                "The likelihood has another peak at q = {q}, only {drop:.2g} lower in its log. Profile bounds take in "
                "both, and Wald bounds do not."
            )
            cautions.append(Caution("other peak", words, {"q": rounded(q), "drop": drop}))
        if tied := data.count[data.event & (data[SHARE] < 1)].sum():
            words = (
                "{tied:,.0f} repairs share their age with another of the same system. Each counts as a failure, and "
                "together they make the system younger once."
            )
            cautions.append(Caution("ties", words, {"tied": tied}))
        return cautions

    def ranking_note(self) -> str:
        is_power_law = self.params["q"] == 1 and self.stated_model.family is Weibull
        return "q = 1, so this is the power law." if is_power_law else ""

    def conclusions(self, level: float, method: str) -> list[str]:
        sentences = []
        if "q" not in self.fixed:
            effect = self.repair_effect(level=level, method=method if method in _OF_EDGES else "auto")
            sentences = [effect.sentence, *self.remarks()]
        return [*sentences, verdict.of_mtbf(self, level, _by_draws(method))]

    def key_figures(self, level: float, method: str, at: Any) -> list[tuple[Any, list[str]]]:
        return verdict.figures_at_end(self, level, _by_draws(method))

    def test_sections(self, level: float, method: str) -> list[Section]:
        return [] if "q" in self.fixed else [Section("Tests of q", ["Likelihood-ratio tests of q"], self._tests)]

    @functools.cached_property
    def _tests(self) -> "DataFrame":
        import pandas as pd

        rows = {}
        for name, q in ((f"{NEW} (q = 0)", 0.0), (f"{OLD} (q = 1)", 1.0)):
            with contextlib.suppress(FitError):
                rows[name] = tuple(self.lr_test({"q": q}))
        return pd.DataFrame.from_dict(rows, orient="index", columns=["statistic", "pvalue"])

    def report_plots(self, band: dict[str, Any], at: Any) -> list[Plot]:
        draw = functools.partial(self.plot, level=band["level"], method=_by_draws(band.get("method", "auto")))
        shown = [Plot("The mean number of repairs per system. A curve that bends upwards shows wear-out.", draw)]
        if "q" not in self.fixed:
            caption = "How well each q fits: 0 is as good as new, and 1 as bad as old."
            shown.append(Plot(caption, functools.partial(self.plot_profile, "q", level=band["level"])))
        return shown

    def record(self, level: float, method: str) -> dict[str, Any]:
        if "q" in self.fixed:
            return {}
        effect = self.repair_effect(level=level, method=method if method in _OF_EDGES else "auto")
        return {"repair_effect": {"verdict": effect.verdict, "tests": self._tests.to_dict(orient="index")}}
