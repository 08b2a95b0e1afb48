"""A test that is planned to estimate a figure: what to run, and the precision to expect."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from reliajax.arrays import Array
from reliajax.cautions import counted
from reliajax.checks import check_choice
from reliajax.formulas.covariates import label
from reliajax.life.data.design import Design
from reliajax.plotting import Axes
from reliajax.results.display import Display, number
from .aim import Aim
from .allocation import Allocation
from .figures import chance, figure
from .trials import Trials
from .truth import Columns, Truth

_KINDS = ("estimates", "units", "stress")
# Simulation alone moves the precision by a few percent.
_WORSE = 1.1
_FEW_FAILURES = 5


def _quantile(values: Array, share: Any) -> Array:
    """An order statistic, as infinite values cannot be interpolated."""
    return np.quantile(values, share, method="inverted_cdf")


class EstimationPlan(Display):
    """The outcome of `rj.plan_test`.

    Attributes:
        units: how many to test. `exact_units` is the same before it was rounded up.
        table: for each set of conditions, its share of the units, their number, how long they run, and the
            failures expected.
        se: the large-sample standard error of the figure or, where the precision is a factor, of its log.
        precision: by large-sample theory and by simulation: that se, the factor or the margin within which `level` of
            the estimates lie around the truth, the range of the middle `level` of them, and as `bounds` the median
            factor or margin that a test's own profile bounds span each way.
        no_fit: the share of the simulated tests that had no maximum, as with too few failures.
        estimates: the figure from each of the others.
        truth: the planning values, by name.
    """

    unlisted = "aim allocation level trials unit_se"

    def __init__(
        self,
        truth: Truth,
        aim: Aim,
        use: Columns | None,
        allocation: Allocation,
        design: Design,
        level: float,
        units: int,
        exact_units: float,
        trials: Trials,
    ) -> None:
        import pandas as pd

        self.aim, self.allocation, self.level, self.trials = aim, allocation, level, trials
        self.units, self.exact_units, self._design, self._assumed = units, exact_units, design, str(truth)
        self._use = ", ".join(f"{name} = {label(column[0])}" for name, column in (use or {}).items())
        self.truth = {name: value.tolist() for name, value in (truth.params | truth.inputs.fixed).items()}
        self.unit_se = allocation.variance(aim.gradient) ** 0.5
        self.se = self.unit_se / units**0.5
        counts, failing = allocation.counts(units), np.array([unit.failing for unit in allocation.units])
        self._failures, self._ends = counts * failing, [unit.end for unit in allocation.units]
        columns = {"share": allocation.shares, "units": counts, "duration": self._ends, "failures": self._failures}
        self.table = pd.concat([pd.DataFrame(allocation.conditions), pd.DataFrame(columns)], axis=1)
        self.no_fit = 1 - len(trials.figures) / trials.total if trials.total else np.nan
        self.estimates = aim.shown(trials.figures)
        reach = ndtri(0.5 + level / 2) * self.se
        self._reaches = {"large-sample": (reach, reach)}
        rows = {"large-sample": self._row(self.se, [-reach, reach], (reach, reach))}
        if len(errors := aim.errors(trials.figures)) > 1:
            self._reaches["simulated"] = _quantile(np.abs(errors), level), _quantile(trials.half_widths, 0.5)
            with np.errstate(over="ignore"):
                se = errors.std(ddof=1) if np.isfinite(errors).all() else np.inf
            ends = _quantile(errors, [0.5 - level / 2, 0.5 + level / 2])
            rows["simulated"] = self._row(se, ends, self._reaches["simulated"])
        names = ["se", "factor" if aim.by_factor else "margin", "lower", "upper", "bounds"]
        self.precision = pd.DataFrame.from_dict(rows, orient="index", columns=names)

    def _row(self, se: float, ends: Array, reaches: tuple[float, float]) -> list[float]:
        with np.errstate(over="ignore"):
            of_estimates, of_bounds = np.exp(reaches) if self.aim.by_factor else reaches
        return [se, of_estimates, *np.sort(self.aim.moved(np.asarray(ends))), of_bounds]

    def plot(self, ax: Axes | None = None, *, kind: str = "estimates") -> Axes:
        """The simulated "estimates"; or the large-sample precision against the "units", or against the low "stress"."""
        from . import plots

        check_choice("kind", kind, _KINDS)
        draw = {"estimates": plots.plot_estimates, "units": plots.plot_units, "stress": plots.plot_stress}[kind]
        return draw(self, ax)

    def _size(self, source: str, column: int = 1) -> str:
        size = self.precision.loc[source].iloc[column]
        if not self.aim.by_factor:
            return f"±{figure(size, 3)}"
        return f"a factor of {figure(size, 3) if size > 1.1 else figure(1 + float(f'{size - 1:.2g}'), 12)}"

    def _instruction(self) -> str:
        design, ends = self._design, np.unique(self._design.end)
        ending = "until all have failed" if np.isinf(ends).all() else f"for {' or '.join(map(figure, ends))}"
        if design.failures is not None:
            ending = f"until {design.failures:,} have failed" + (f", or {ending}" if np.isfinite(ends).any() else "")
        if design.inspections is not None:
            ending += f", with {counted(len(np.unique(design.inspections)), 'inspection')}"
        outlook = f"Expect {figure(self._failures.sum(), 3)} to fail."
        if design.failures is not None and max(self._ends) < np.inf:
            outlook = f"That will take about {figure(max(self._ends), 3)}."
        return f"Test {counted(self.units, 'unit')} {ending}. {outlook}"

    def _verdict(self) -> list[str]:
        share, total = f"{100 * self.level:g}%", self.trials.total
        said = [f"By large-sample theory, {share} of such tests estimate it within {self._size('large-sample')}."]
        if not total:
            return [*said, "It was not simulated: trials is 0, or so many fail that the theory needs no check."]
        lost = total - len(self.estimates)
        if "simulated" in self._reaches:
            those = "of those that could be fitted " if lost else ""
            said.append(f"In {total:,} simulated tests, {share} {those}came within {self._size('simulated')}.")
            if np.isfinite(self._reaches["simulated"][1]):
                said.append(f"A typical test's {share} profile bounds spanned {self._size('simulated', -1)} each way.")
            else:
                said.append(f"Most of their {share} profile bounds were open on one side.")
        if lost:
            part = chance(self.no_fit) if lost < total else "all"
            said.append(f"{lost:,} of the {total:,} ({part}) had too few failures to fit, or no maximum.")
        else:
            said.append("Every simulated test could be fitted.")
        if max(self._reaches.get("simulated", [0.0])) > _WORSE * self._reaches["large-sample"][0] or self.no_fit > 0.01:
            said.append("So the theory promises too much here. Test more units, or for longer.")
        return said

    def parts(self) -> tuple[list[str], Any, list[str]]:
        aim = self.aim
        where = f" at {self._use}" if self._use else ""
        above = [
            f"To estimate {aim.name}{where}, expected to be {number(aim.shown(aim.value))}:",
            self._instruction(),
        ]
        notes = [*self._verdict(), *self.allocation.notes]
        if len(self.table) > 1 and self._failures.min() < _FEW_FAILURES:
            notes.append(f"A level expects under {_FEW_FAILURES} failures, and may show none.")
        notes.append(f"This assumes {self._assumed}.")
        if not self.allocation.conditions:
            return above, self.precision, notes
        return above, self.table.set_axis([""] * len(self.table)), notes
