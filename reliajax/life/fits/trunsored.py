"""A trunsored fit: how many are defective, and are any durable at all?"""

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Self

import numpy as np
from scipy.special import ndtr, ndtri

from reliajax.arrays import Array, float64
from reliajax.errors import DataError, FitError
from reliajax.inference.intervals.profile import profile_bounds
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.ridge import highest
from reliajax.inference.intervals.targets import Derived, Function, Quantity, Target
from reliajax.inference.likelihood.prepare import prepare_padded
from reliajax.inference.solver.batch import fit_sets
from reliajax.inference.solver.maximum import Maximum
from reliajax.life.data.life_data import LifeData
from reliajax.life.likelihood.quantities import DefectiveShare
from reliajax.results.display import TestResult
from reliajax.results.fit import Fit, fit_model
from reliajax.tables.rows import Rows
from . import verdict
from .life import LifeFit

_PATTERN_LEVEL = 0.05
_BARTLETT_REPLICATES = 8192
# In pattern B, the profile interval holds its level from about this many failures.
_ENOUGH_FAILURES = 20
_PATTERNS = {
    "A": "p is estimated at 1, so the data show no durable units, and bounds on life are the censored model's",
    "B": "p = 1 is rejected at the 5% level, so some units are durable",
    "C": "p is estimated below 1, but p = 1 cannot be rejected, so the bounds come from a bootstrap",
}


class TrunsoredFit(LifeFit):
    """A fit in which only a fraction p of the units can fail."""

    stated_model: Any

    def _need_free_p(self) -> None:
        if "p" in self.problem.fixed:
            raise ValueError(f"p was fixed at {self.params['p']}. Fit it freely to ask this.")

    @functools.cached_property
    def _at_one(self) -> tuple[float, Array]:
        """The highest log-likelihood with p = 1, and where it is."""
        top = self.maximum
        if self.params["p"] == 1:
            return top.loglik, top.z
        ridge = highest(top, self.target("p"), np.zeros(1), np.zeros(1, dtype=int), top.z[:, None])
        return float(ridge.loglik[0]), ridge.z[:, 0]

    @property
    def _drop_to_one(self) -> float:
        return max(2 * (self.loglik - self._at_one[0]), 0.0)

    @property
    @float64
    def pattern(self) -> str:
        """Hirose's case: "A" if p is estimated at 1, "B" if p = 1 is rejected at 5%, and "C" between."""
        self._need_free_p()
        if self.params["p"] >= 1:
            return "A"
        return "B" if ndtr(-math.sqrt(self._drop_to_one)) < _PATTERN_LEVEL else "C"

    @float64
    def test_defective(self, *, bartlett: bool = False, seed: int = 0) -> TestResult:
        """Test p = 1 (every unit can fail) against p < 1 (some never will).

        The statistic is the likelihood ratio with p unbounded, and the p-value is one-sided. With
        `bartlett=True` the statistic is divided by its mean in data simulated with p = 1.
        """
        self._need_free_p()
        statistic, below_one = self._drop_to_one, self.params["p"] < 1
        if self._is_pattern_a:
            statistic = self._unbounded_statistic()
        method = "signed root of the likelihood ratio with p unbounded, one-sided"
        if bartlett:
            factor, lost = self._bartlett_factor(seed)
            statistic /= factor
            method += (
                f"; Bartlett factor {factor:.4g} from {_BARTLETT_REPLICATES:,} data sets simulated with p = 1 "
                f"({lost:,} had no maximum; seed {seed}), assuming {self.simulator}"
            )
        pvalue = float(ndtr(math.sqrt(statistic) * (-1 if below_one else 1)))
        verdict = (
            "At the 5% level, only some of the units are defective; the rest are not expected to fail."
            if pvalue < _PATTERN_LEVEL
            else "At the 5% level, the data are consistent with every unit failing in the end."
        )
        return TestResult(statistic, pvalue, "Test of p = 1 against p < 1", method, verdict, df=1)

    def _prepared(self, model: Any) -> Any:
        return prepare_padded(model, self.bound_data, self.fixed)

    def _unbounded_statistic(self) -> float:
        """The climb may never end, but the height that it levels off at is the supremum."""
        climb = Maximum(*self._prepared(self.problem.model.without_bound()))  # type: ignore[attr-defined]
        if not climb.found and climb.gradient[climb.problem.spans["p"]][0] > 1e-3:
            return math.inf
        return max(2 * (climb.loglik - self.loglik), 0.0)

    def _bartlett_factor(self, seed: int) -> tuple[float, int]:
        """Twice the mean of the bounded statistic, which is 0 wherever p is estimated above 1.

        That is the mean of the unbounded one where both are regular. Under heavy censoring the side above 1
        is stunted, and its small values would make the test reject too often.
        """
        sets = self.simulator.sets(self._at_one[1], _BARTLETT_REPLICATES, np.random.default_rng(seed))
        free = fit_sets(self.problem, sets)
        null = fit_sets(self._prepared(self.problem.model.without_durables())[0], sets)  # type: ignore[attr-defined]
        found = free.found & null.found
        statistics = np.maximum(2 * (free.loglik[found] - null.loglik[found]), 0)
        if np.count_nonzero(statistics > 1e-6) < 100:
            raise FitError("Too few simulated data sets suggest durable units to correct the test. Use bartlett=False.")
        return float(2 * statistics.mean()), int((~found).sum())

    @float64
    def truncated(self, *, limit: Any = None) -> Fit:
        """The fit to the failures alone, each conditional on failing by the age its lot has reached.

        Args:
            limit: that age, for all rows or for each. It is needed only when lots differ in age.
        """
        data = self.data
        if limit is None:
            ages = np.unique(data.time[~data.failed & (data.count > 0) & (data.time > 0)])
            if len(ages) != 1 or data.upper[data.failed & (data.count > 0)].max() > ages[0]:
                raise DataError(
                    "The survivors do not share one final age, so the age of each failure's lot is unknown. "
                    "Give it as limit=, with one value for each row of the data."
                )
            limit = ages[0]
        limit = np.where(data.failed & (data.count > 0), np.minimum(limit, data.limit), np.inf)
        failures = LifeData.from_intervals(data.lower, data.upper, data.count * data.failed, data.entry, limit)
        failures.columns = data.columns
        fixed = {name: value for name, value in self.fixed.items() if name != "p"}
        return fit_model(self.stated_model.without_durables(), failures.take(data.failed), fixed)

    @functools.cached_property
    def _censored(self) -> Self:
        return self.refit({"p": 1.0})

    @property
    def _is_pattern_a(self) -> bool:
        return self.status == "boundary" and self.params["p"] == 1 and "p" not in self.problem.fixed

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Rows | None = None) -> Answer:
        if quantity.jumps(self.problem, self.inputs_for(quantity, at)):
            return self._mean_of_all(quantity, arguments, request, at)
        is_p = isinstance(quantity, DefectiveShare) and not self.bound_data.fields.keys() & {"entry", "limit"}
        if is_p and "p" in self.problem.fixed:
            return Answer.known(np.array([self.params["p"]]), request, "p is fixed")
        return super().bounds(quantity, arguments, request, at)

    def target_bounds(self, target_of: Callable[[Self], Target], request: Request) -> Answer:
        """In pattern A, "auto" gives the censored model's bounds on whatever is not about p."""
        if request.method == "auto" and self._is_pattern_a and not self._is_about_p(target_of(self)):
            answer = self._censored.target_bounds(target_of, request)
            return answer._replace(detail=f"{answer.detail}; p is held at 1 (pattern A)")
        return super().target_bounds(target_of, request)

    def _is_about_p(self, target: Target) -> bool:
        """Whether it is p, or a user's function that moves with p. A life's quantity is not, though it moves too."""
        if isinstance(target, Derived) and not isinstance(target.quantity, Function):
            return isinstance(target.quantity, DefectiveShare)
        slope = target.gap(self.centre[:, None], np.zeros(1), np.zeros(1, dtype=int)).gradient
        return bool(slope[self.problem.spans["p"]].any())

    def has_few_failures(self) -> bool:
        if "p" in self.problem.fixed:
            return super().has_few_failures()
        return self.stated_model.bounded and (self.pattern != "B" or self.data.failures() < _ENOUGH_FAILURES)

    def _mean_of_all(self, quantity: Any, arguments: Array, request: Request, row: Rows | None) -> Answer:
        """For the mean life, and whatever else a single durable unit makes infinite."""
        p_is_free, fragile = "p" not in self.problem.fixed, replace(quantity, fragile=True)
        if self.params["p"] == 1 and (not p_is_free or request.method in ("auto", "wald")):
            return self.bounds(fragile, arguments, request, row)
        # Any p below 1 makes the mean infinite, so only the fits with p = 1 can bound it from below.
        estimate = lower = infinite = np.full(len(arguments), np.inf)
        request = request._replace(method="profile")
        with np.errstate(all="ignore"):
            if p_is_free and self._drop_to_one < (spare := ndtri(request.tails[0]) ** 2):
                target = self._censored.derived(fragile, arguments, row)
                estimate = target.centre if self.params["p"] == 1 else infinite
                if request.side != "upper":
                    root = np.full(len(arguments), -np.sqrt(spare - self._drop_to_one))
                    lower = profile_bounds(self._censored.maximum, target, np.arange(len(root)), root).psi
            figures = estimate, request.ends([lower])[0], infinite
            detail = "likelihood ratio; durable units make the mean infinite, and defective_only=True leaves them out"
            return Answer.of(map(quantity.natural, figures), request, detail)

    def remarks(self) -> list[str]:
        if "p" in self.problem.fixed or not self.stated_model.bounded:
            return []
        return [f"Pattern {self.pattern}: {_PATTERNS[self.pattern]}."]

    def ranking_note(self) -> str:
        return "p is estimated at 1: no durable units." if self.params["p"] == 1 else ""

    def conclusions(self, level: float, method: str) -> list[str]:
        return (verdict.of_life if "p" in self.fixed else verdict.of_defectives)(self, level, method)

    def record(self, level: float, method: str) -> dict[str, Any]:
        if "p" in self.fixed:
            return {}
        test = self.test_defective()
        return {
            "defectives": self.defectives(level=level, method=method).iloc[0].to_dict(),
            "test_defective": {"statistic": test.statistic, "pvalue": test.pvalue, "pattern": self.pattern},
        }
