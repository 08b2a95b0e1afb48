"""`rj.average`: several fits of the same data as one result, whose bounds allow for the choice among them.

Each fit counts by its Akaike weight. A bound is where the weighted mean of the fits' tail areas reaches its own
(Fletcher and Turek 2011), and a forecast pools their futures.
"""

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, Self

import numpy as np
from scipy.special import logit, ndtr, ndtri, softmax

from reliajax import plotting
from reliajax.arrays import Array, float64
from reliajax.cautions import Caution, gathering, warn
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Quantity
from reliajax.numerics import bisect_on_host
from reliajax.plotting import Axes
from reliajax.refusals import Refusal
from reliajax.results.checks.examination import Examination
from reliajax.results.draws import DRAW_METHODS
from reliajax.results.fit import Fit
from reliajax.results.likelihood_ratio import same_rows
from reliajax.results.posterior.predictive import draw_curve
from reliajax.results.ranking import Ranking, check_comparable
from reliajax.results.result import Check, OfOneDataSet, Result
from reliajax.results.saving.document import Content
from reliajax.tables.rows import Rows
from .fits.life import LifeFit
from .questions import LifeQuestions

if TYPE_CHECKING:
    from pandas import DataFrame, Series

_METHODS = ("auto", "wald", "profile", "r*")
_FEW_FAILURES = 10  # below which the plain root is too far from normal
_LEAST_WEIGHT = 1e-4
_ROOTS = np.array([0.35, 0.7, 1.0, 1.35, 1.8])  # at which each fit is asked, as factors on the root of the level
_ONTO: dict[str, Callable[[Array], Array]] = {
    "log": np.log,
    "log-log": lambda chance: -np.log(-np.log(chance)),
    "logit": logit,
    "linear": np.asarray,
}


def _tail_area(psi: Array, roots: Array) -> Callable[[Array], Array]:
    """One fit's chance that the truth lies below a value, from the values at which its signed root is known."""
    from scipy.interpolate import CubicSpline

    known = np.isfinite(psi) & (np.diff(np.nan_to_num(psi), prepend=-np.inf) > 0)
    at, found = psi[known], roots[known]
    if len(at) < 2:
        return lambda value: np.where(value >= psi[len(psi) // 2], 1.0, 0.0)
    inside = CubicSpline(at, found) if known.all() else functools.partial(np.interp, xp=at, fp=found)
    # Past a bound that is infinite, the root has levelled off.
    slopes = np.diff(found)[[0, -1]] / np.diff(at)[[0, -1]] * known[[0, -1]]

    def area(value: Array) -> Array:
        within, rough = np.clip(value, at[0], at[-1]), np.interp(value, at, found)
        root = np.clip(inside(within), rough - 0.2, rough + 0.2)  # a steep profile would make the spline swing
        return ndtr(root + (value - within) * np.where(value < within, slopes[0], slopes[1]))

    return area


def _averaged(psi: Array, roots: Array, weights: Array, tails: Array) -> Array:
    """The estimate and then a bound for each tail. `psi` goes by fit and root, and the middle root is 0."""
    centres, finite = psi[:, len(roots) // 2], psi[np.isfinite(psi)]
    order = np.argsort(centres)
    median = centres[order][np.searchsorted(np.cumsum(weights[order]), 0.5)]
    estimate = weights @ centres if np.isfinite(centres).all() else median
    if not len(finite) or np.ptp(finite) == 0:
        return np.r_[estimate, np.where(tails < 0.5, psi[:, 0].min(), psi[:, -1].max())]
    areas, ends = [_tail_area(own, roots) for own in psi], finite.mean() + np.ptp(finite) * np.array([-4.0, 4.0])

    def is_short(value: Array) -> Array:
        return weights @ np.array([area(value) for area in areas]) < tails

    bounds = bisect_on_host(is_short, ends[0] + 0 * tails, ends[1] + 0 * tails, 44).middle
    bounds = np.select([~is_short(ends[0] + 0 * tails), is_short(ends[1] + 0 * tails)], [-np.inf, np.inf], bounds)
    return np.r_[estimate, np.where(tails < 0.5, np.minimum(bounds, estimate), np.maximum(bounds, estimate))]


class Average(LifeQuestions, OfOneDataSet, is_kind=True):
    """Several fits, which answer the questions of life and forecast together. `rj.average` makes it.

    An estimate is the weighted mean of the fits' own, in logs for an age; if one is infinite, it is their median.

    Attributes:
        fits: each fit by name, from the best.
    """

    inference = "average"
    beyond_cure = "These families may all be wrong there."
    unlisted = "params design simulate interval estimate defectives"

    def __init__(self, fits: Sequence[Fit]) -> None:
        fits = sorted(fits, key=lambda fit: fit.aic)
        best, names = fits[0], [fit.stated_model.name for fit in fits]
        super().__init__(best.stated_model, best.data, best.bound_data, best.problem, best.inputs, best.stated_design)
        twins = [names[:at].count(name) for at, name in enumerate(names)]
        self.fits = {f"{name} #{n + 1}" if n else name: fit for name, n, fit in zip(names, twins, fits, strict=True)}
        self.centre, self._best, self._weights = best.centre, best, softmax([-fit.aic / 2 for fit in fits])

    @property
    def weights(self) -> "Series":
        """Each fit's Akaike weight."""
        import pandas as pd

        return pd.Series(self._weights, pd.Index(list(self.fits), name="model"), name="weight")

    @property
    def model(self) -> list[Any]:
        """The model of each fit."""
        return [fit.model for fit in self.fits.values()]

    @property
    def name(self) -> str:
        return f"the average of {len(self.fits)} models"

    def blend(self) -> list[tuple[float, Result]]:
        kept = np.where(self._weights < _LEAST_WEIGHT, 0.0, self._weights)
        return [(own, fit) for own, fit in zip(kept / kept.sum(), self.fits.values(), strict=True) if own]

    def checked(self, request: Request, methods: tuple[str, ...] | None) -> Request:
        return request.checked(methods if methods == DRAW_METHODS else _METHODS)

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Rows | None = None) -> Answer:
        (weights, fits), method = zip(*self.blend(), strict=True), request.method
        if method == "auto":
            method = "r*" if self.data.failures() < _FEW_FAILURES else "profile"
        roots = _ROOTS * max(np.abs(ndtri(request.tails)).max(), 1.0)
        values = np.empty((len(fits), 2 * len(roots) + 1, len(arguments)))
        for own, fit in zip(values, fits, strict=True):
            for step, root in enumerate(roots.tolist(), 1):
                with gathering() as raised:
                    asked = Request(min(2 * ndtr(root) - 1, 1 - 1e-12), method=method)
                    own[len(roots) + np.array([0, -step, step])] = fit.bounds(quantity, arguments, asked, at)[:3]
                warn(*raised if _ROOTS[step - 1] == 1 else ())
        scale = "linear" if (values < 0).any() else quantity.scale_name
        with np.errstate(all="ignore"):
            psi, signed = _ONTO[scale](values), np.r_[-roots[::-1], 0.0, roots]
            found = np.array(
                [_averaged(each, signed, np.array(weights), request.tails) for each in psi.T.swapaxes(1, 2)]
            )
            figures = np.array([found[:, 0], *request.ends(found.T[1:])])
            figures = figures if scale == "linear" else quantity.natural(figures)
        detail = f"the {method} tail areas of {len(fits)} models, averaged by their Akaike weights"
        return Answer.of(figures, request._replace(method="averaged"), detail)

    def _one_model_only(self, *args: Any, **options: Any) -> NoReturn:
        raise ValueError(Refusal.ONE_MODEL_ONLY)

    parameter_bounds = function_bounds = parameter_draws = make_simulator = compared = defectives = _one_model_only

    params = property(_one_model_only)

    def examined(self) -> Examination | None:
        return self._best.examined()  # type: ignore[attr-defined]

    @property
    def lately(self) -> tuple[Check, Caution | None] | None:  # type: ignore[override]
        return self._best.lately  # type: ignore[attr-defined]

    def refit_to(self, data: Any) -> Self:
        return type(self)([fit.refit_to(data) for fit in self.fits.values()])

    def saved(self) -> Content:
        return Content({"averaged": [fit.saved().parts for fit in self.fits.values()]}, 3)

    @float64
    def plot(self, ax: Axes | None = None, *, at: Any = None, level: float = 0.95) -> Axes:
        """The share failed by each age: the data, each fit that counts, and their average with its band."""
        ax, curve = plotting.axes(ax), self.data_curve(self.data)
        ages, options = np.linspace(0, curve.end, 25)[1:], {"at": at, "level": level, "method": "wald"}
        whole = self.model_curve(ages, **options)
        if not self.problem.model.covariates:
            draw_curve(ax, curve, 0.0, color=plotting.DATA, label="Observed")
        for (name, fit), weight in zip(self.fits.items(), self._weights, strict=True):
            if weight >= 0.01:
                own, label = fit.model_curve(ages, **options)["estimate"], plotting.literal(f"{name}, {weight:.0%}")
                ax.plot(ages, own, "--", linewidth=1, label=label)
        ax.plot(ages, whole["estimate"], color=plotting.FIT, label="Average")
        plotting.draw_band(ax, ages, whole["lower"], whole["upper"], f"{100 * level:g}% (pointwise)")
        ax.set(xlim=(0, None), xlabel=plotting.time_label(self.data), ylabel=curve.label)
        plotting.add_legend(ax)
        return ax

    def parts(self) -> tuple[list[str], "DataFrame", list[str]]:
        table = self.weights.to_frame().assign(aic=[fit.aic for fit in self.fits.values()]).rename_axis(None)
        failed = [f"Warning, of the best of them: {each.finding}" for each in self.model_checks() if not each.passed]
        return [f"Average of {len(self.fits)} models", self.data.describe(), *failed], table, []


def average(*fits: Any) -> Average:
    """Answer from several fits of the same life data at once, with bounds that allow for the choice among them.

    Args:
        fits: the fits, a list of them, or the outcome of `rj.rank_models`. With covariates, they need one formula.

    Example:
        >>> data = rj.example("generator_fans")
        >>> both = rj.average(rj.fit(rj.Weibull, data), rj.fit(rj.LogNormal, data))

    Notes:
        Each fit counts by its Akaike weight. The estimate is their weighted mean, in logs for an age. A bound is where
        the mean of their tail areas reaches its own (Fletcher and Turek 2011), by `"profile"`, or by `"r*"` with under
        ten failures. A forecast pools their futures. These bounds hold better than the best fit's.

        The fits need the same data and the same formula, and no random effects. From a ranking, a fit with p = 1 is
        left out, as it repeats its plain family.
    """
    given = list(fits[0]) if len(fits) == 1 and isinstance(fits[0], list | tuple) else list(fits)
    if len(given) == 1 and isinstance(given[0], Ranking):
        # One that is only a simpler model over again would count that model twice.
        ranked = list(given[0].fits.values())
        given = [fit for fit in ranked if not fit.ranking_note()] or ranked
    if not given or not all(isinstance(fit, LifeFit) for fit in given):
        raise TypeError("Give fits of life data from rj.fit, or a ranking of them from rj.rank_models.")
    for fit in given:
        if not same_rows(fit.data, given[0].data):
            raise ValueError("These fits are of different data, so they have no weights. Fit each to the same data.")
        if fit.problem.model.random:
            raise ValueError("A fit with random effects cannot be averaged. Compare such fits with rj.rank_models.")
        if fit.problem.model.predictors != given[0].problem.model.predictors:
            raise ValueError("These fits code their covariates differently. Give each the same formula.")
    check_comparable({fit.stated_model.name: fit for fit in given})
    return Average(given)
