"""What the checks find in each data set of a result, before any question is asked."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.problem import Problem
from reliajax.inference.solver.chunks import OverSets, Sets
from reliajax.results.display import rounded
from .counts import Counts, Spells, Stretch
from .terms import Lack, lacking

AGES, FORMULA = "fit to the ages", "formula"
# The share of sound data sets that may fail each check or, in a fleet, the share of its failures that may be false.
_FALSE_ALARMS = {AGES: 0.04}
_USUAL_FALSE_ALARMS, _WORTH_KEEPING = 0.01, 0.05
_ENOUGH, _LAST_FEW, _CLOSE = 100, 5, 1.15  # failures, those of them that are too noisy to judge, and a factor
_FEW_SETS = 8  # which need no compiling


class Finding(NamedTuple):
    check: str
    pvalue: float  # 0 for one that is no matter of chance
    caution: Caution
    curve: Array | None = None  # as `Counts.curve` gives it, if that can show that an answer stands all the same
    is_only_early: bool = False  # whether the model is right from the first tenth of the failures on


class Examination(NamedTuple):
    """Arrays go by data set. A hazard is the model's cumulative one, or NaN where the subject has none."""

    z: Array
    failures: Array
    last_age: Array  # where the data end
    last_hazard: Array
    first_hazard: Array  # by which one failure is expected
    running_age: Array  # the usual age of the units from which more failures will come
    pvalue: Array  # of the fit to the ages
    findings: dict[int, list[Finding]]

    @classmethod
    def joined(cls, total: int, parts: list[tuple[Array, Self]]) -> Self:
        """From the places of some sets, each with their examination. Any other set has NaN."""
        arrays = [np.full((total, *each.shape[1:]), np.nan) for each in parts[0][1][:-1]]
        for places, part in parts:
            for whole, own in zip(arrays, part[:-1], strict=True):
                whole[places] = own
        return cls._make([*arrays, {int(at[own]): each for at, part in parts for own, each in part.findings.items()}])

    def sifted(self) -> Self:
        """With only the findings that chance does not explain, by Benjamini and Hochberg's rule for each check."""
        pvalues, total = dict[str, list[float]](), max(int((~np.isnan(self.failures)).sum()), 1)
        for finding in (each for own in self.findings.values() for each in own):
            pvalues.setdefault(finding.check, []).append(finding.pvalue)
        cuts = {}
        for check, own in pvalues.items():
            limits = _FALSE_ALARMS.get(check, _USUAL_FALSE_ALARMS) * np.arange(1, len(own) + 1) / total
            cuts[check] = limits[np.sort(own) <= limits].max(initial=0.0)
        kept = {at: [each for each in own if each.pvalue <= cuts[each.check]] for at, own in self.findings.items()}
        return self._replace(findings={at: own for at, own in sorted(kept.items()) if own})


# From a problem, its data sets, each one's coordinates, and how many failures come as one.
Examine = Callable[[Problem, Sets, Array, float], Examination]


def by_row(function: Callable[..., Array], problem: Problem, sets: Sets, z: Array) -> tuple[Any, Array]:
    """The sets' data, and what `function` gives for each: some figures, each by set and row."""
    data = sets.take(which := np.arange(sets.total)).data
    if sets.total <= _FEW_SETS:
        packed = np.array([compiled(function, problem)(sets.one(at), z[at]) for at in range(len(z))])
    else:
        packed = OverSets(function, problem, sets)(which, z)
    return data, packed.reshape(len(z), -1, data.row_shape[1]).swapaxes(0, 1)


def count_in_words(count: float) -> str:
    return f"{count:,.0f}" if count >= 10 or count == round(count) else f"{count:.2g}"


def of_stretch(stretch: Stretch, events: str, has_ages: bool, cure: str) -> Caution:
    where = "late in life" if stretch.is_late else "early in life"
    if has_ages:
        where = f"{'from' if stretch.is_late else 'up to'} an age of about {rounded(stretch.age)}"
    words = "The model misses the data: {where} it expects {expected} {events}, and there were {seen}. {cure}"
    counts = {"expected": count_in_words(stretch.expected), "seen": f"{stretch.seen:,.0f}"}
    return Caution("misfit", words, counts | {"where": where, "events": events, "cure": cure})


def of_counts(
    spells: Spells,
    z: Array,
    dependence: float,
    word: Callable[[Stretch], Caution],
    *,
    has_curve: bool = True,
    recur: bool = False,
) -> Examination:
    """Events `recur` if a unit stays at risk after one."""
    counts = Counts(spells)
    pvalue = counts.test(dependence, z.shape[1] > 1)

    def finding(at: int) -> Finding:
        stretch, curve = counts.stretch(at), counts.curve(at, recur)
        later = curve[:, curve.shape[1] // 10 : -_LAST_FEW]
        agrees = later.shape[1] > _ENOUGH and np.abs(np.log(later[1] / later[0])).max() < np.log(_CLOSE)
        return Finding(AGES, pvalue[at], word(stretch), curve if has_curve else None, agrees and not stretch.is_late)

    findings = {at: [finding(at)] for at in np.flatnonzero(pvalue < _WORTH_KEEPING).tolist()}
    (last_hazard, last_age), one = counts.reach(), np.minimum(1 / np.maximum(counts.expected, 1e-300), 1.0)
    running = np.where(spells.events > 0, 0.0, spells.count * spells.stop)
    running_age = np.where(running > 0, running * spells.age, 0.0).sum(axis=1) / np.maximum(running.sum(axis=1), 1e-300)
    first_hazard = counts.level_at(one[:, None])[:, 0]
    return Examination(z, counts.seen, last_age, last_hazard, first_hazard, running_age, pvalue, findings)


def add_lacking_terms(found: Examination, spells: Spells, matrix: Array, word: Callable[[Lack], Caution]) -> None:
    for at, lack in enumerate(lacking(spells, matrix)):
        if lack:
            found.findings.setdefault(at, []).append(Finding(FORMULA, lack.pvalue, word(lack)))


def of_lack(lack: Lack, names: list[str], events: str, for_shape: str) -> Caution:
    """`for_shape` is the cure for a shape that changes, with a place for the column."""
    first, where = names[lack.first], "where it understates the risk"
    if lack.second is None:
        what, cure, where = (
            f"the shape changes with {first}",
            for_shape.format(first),
            "early in life, at one end of it",
        )
    elif lack.second == lack.first:
        what, cure = f"the effect of {first} bends", f"Add I({first}**2) to it, or transform that column."
    else:
        what, cure = f"the effect of {first} depends on {names[lack.second]}", "Add their interaction, as in a * b."
    words = "The formula misses the data, as {what}: {where}, it expects {expected} {events}, and there were {seen}. "
    counts = {"expected": count_in_words(lack.expected), "seen": f"{lack.seen:,.0f}"}
    return Caution("misfit", words + "{cure}", counts | {"what": what, "where": where, "events": events, "cure": cure})
