"""A result's checks: `check()` lists them, and a question hands its answer to `vetted`."""

import functools
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import jax
import numpy as np

from reliajax.arrays import Array, float64
from reliajax.cautions import Caution, counted, gathering, is_asked, unasked, warn
from reliajax.errors import DataError, FitError
from reliajax.inference.intervals.simulation import sets_of
from reliajax.inference.likelihood.model import Model
from reliajax.results.display import group_name, rounded
from reliajax.results.fit import Fit, fit_model
from reliajax.results.fleet.fleet import Fleet
from reliajax.results.fleet.separate import BatchedFleet
from reliajax.results.fleet.slab import Slab
from reliajax.results.pooling.groups import Known
from reliajax.results.pooling.pooled import Pooled
from reliajax.results.posterior.posterior import Posterior
from reliajax.results.posterior.prior import Prior
from reliajax.results.result import Check, OfOneDataSet, Result
from reliajax.tables.rows import Rows
from .examination import AGES, Examination, Examine, Finding
from .reach import Place, Reach, is_vouched_for, untested

if TYPE_CHECKING:
    from pandas import DataFrame

Frame = TypeVar("Frame", bound="DataFrame")

_AS_WELL, _MOST_ROWS_FOR_RIVAL = 2.0, 100_000  # a rival fits as well if its log-likelihood is no further below
_LEAST_GAP = 1.25  # the factor by which a rival must differ, if our bounds are narrower than that
_ELSEWHERE = "The model misses the data elsewhere, as check() shows, but agrees with them here."


def resting_on(frame: Frame, sources: Iterable[Any], *, has_groups: bool = False) -> Frame:
    """An answer that lies at no one age of its sources, with a warning if any of their models misses its data."""
    from reliajax.results.frames import with_cautions

    found = (each.examination for each in sources if isinstance(each, Checked))
    failed = [own[0].caution for each in found if each for own in each.findings.values()][:1]
    if is_asked():
        warn(*failed)
    return with_cautions(frame, failed, [], np.full(len(frame), "misfit" if failed else "") if has_groups else None)


def _of_slab(examine: Examine, centres: Callable[[Slab], Array], slab: Slab) -> tuple[Array, Examination | None]:
    z = centres(slab)
    which = np.flatnonzero(~np.isnan(z).any(axis=1))
    return which, examine(slab.problem, slab.sets.only(which), z[which], 1.0) if len(which) else None


def _by_row(column: Array, frame: "DataFrame", fleet: Any) -> Array:
    """Where the groups have several rows for each entry, and perhaps not as many each."""
    if len(frame) == len(column) or len(column) > len(fleet):
        return np.repeat(column, len(frame) // len(column))
    inner = list(range(fleet.group_index.nlevels, frame.index.nlevels))
    return column[fleet.group_index.get_indexer(frame.index.droplevel(inner))] if inner else np.full(len(frame), "")


def _misfits_at(place: Place, found: Examination, owner: Array, last_ages: Array) -> dict[int, Finding]:
    """For each row of an answer, the first finding that bears on it. `owner` gives each row's set of data."""
    misfits: dict[int, Finding] = {}
    for at in np.flatnonzero(np.isin(owner, list(found.findings)) & place.is_asked).tolist():
        is_later = np.isnan(place.hazard[at]) and place.age[at] > last_ages[at] / 2
        for finding in found.findings[owner[at]]:
            if not (is_vouched_for(place.hazard[at], finding.curve) or (is_later and finding.is_only_early)):
                misfits.setdefault(at, finding)
    return misfits


class Checked(Result):
    """A subject sets `examine` or writes `examined`, and may write the other hooks. With neither it has no checks."""

    examine: ClassVar[Examine | None] = None
    events_word = "failures"
    far_factor: ClassVar[float] = 2.0  # an age so many times the last that was seen is far beyond the data
    beyond_cure = "Compare other models there."
    unlisted = (
        "examine events_word far_factor beyond_cure examination examined vetted last_ages rival_model against_data "
        "passed_checks of_all_ages"
    )

    def last_ages(self, found: Examination, row: Rows | None) -> Array:
        """For each set, the age at which the data end for a unit under these conditions."""
        return found.last_age

    def rival_model(self) -> Model | None:
        """One that may fit as well, and has another tail."""
        return None

    def against_data(self, place: Place, at: int, seen: float) -> str:
        """The model's figure at a row of an answer beside the data's, whose cumulative hazard there is `seen`."""
        return ""

    def examined(self) -> Examination | None:
        """Of one data set."""
        if (examine := type(self).examine) is None:
            return None
        sets = sets_of(jax.tree.map(lambda leaf: leaf[None], self.inputs.data), self.inputs)
        dependence = 1.0
        if isinstance(self, Pooled) and self.problem.model.random:
            # At worst, all the failures of a group say the same.
            for level in range(self.level_count):
                each = np.bincount(
                    self.at_level(level).row_groups[: len(self.data)], self.data.row_totals()["failures"]
                )
                dependence = max(float(each @ each / max(each.sum(), 1.0)), dependence)
        # At their medians, effects that were drawn leave residuals with too short tails. At any one draw they do not.
        z = self.z[-1] if isinstance(self, Posterior) and self.run.effects else self.centre
        return examine(self.problem, sets, z[None], dependence)

    @functools.cached_property
    @float64
    def examination(self) -> Examination | None:
        """None if there is nothing to hold an answer against."""
        if isinstance(self, Known):
            return self.pooled.examination
        if isinstance(self, Fleet) and self.asks_apart(False):
            # Their coordinates need not be as many.
            each = ((at, result.examination) for at, result in self.kept_results().items())
            own = [(np.array([at]), one._replace(z=one.z[:, :0])) for at, one in each if one]
            return Examination.joined(len(self), own) if own else None
        if not isinstance(self, BatchedFleet) or (examine := type(self).examine) is None:
            found = None if isinstance(self, Prior | Fleet) else self.examined()
            return found and found.sifted()
        slabs = self.slabs.each(functools.partial(_of_slab, examine, self.slab_centres()))
        parts = [(groups[which], found) for groups, (which, found) in slabs if found]
        return Examination.joined(len(self), parts).sifted() if parts else None

    def passed_checks(self) -> dict[str, str]:
        """The checks that apply, each with what to say if it is passed."""
        return {AGES: f"The {self.events_word} come at the ages where the model expects them, as far as chance shows."}

    def model_checks(self, at: int = 0) -> list[Check]:
        if isinstance(self, Fleet) and self.asks_apart(False):
            return self.own(at).model_checks() if at in self.kept_results() else []
        if (found := self.examination) is None or np.isnan(found.failures[at]):
            return []
        failed = {each.check: str(each.caution) for each in found.findings.get(at, ())}
        few = f" With so few {self.events_word}, only a gross misfit would." if found.failures[at] < 20 else ""
        passed = self.passed_checks()
        return [
            Check(name, name not in failed, failed.get(name) or passed[name] + (few if name == AGES else ""))
            for name in passed | failed
        ]

    def misfit_groups(self) -> list[int]:
        return list(self.examination.findings) if self.examination else []

    @functools.cached_property
    def _rival(self) -> Fit | None:
        if not isinstance(self, Fit) or self.fixed or self.problem.model.random:
            return None
        if len(self.data) > _MOST_ROWS_FOR_RIVAL or (model := self.rival_model()) is None:
            return None
        try:
            with gathering():
                rival = fit_model(model, model.read(self.data), None)
        except (FitError, DataError):
            return None
        return rival if rival.loglik > self.loglik - _AS_WELL else None

    def _rivalled(self, frame: "DataFrame", place: Place, rows: Array, is_early: Array) -> Caution | None:
        """Whether a model that fits as well answers outside our bounds. Before the data, only a worse answer counts."""
        if place.again is None or not is_asked() or (rival := self._rival) is None:
            return None
        with unasked(), gathering():
            theirs = place.again(rival)["estimate"].to_numpy()
        ours, lower, upper = frame[["estimate", "lower", "upper"]].to_numpy().T
        with np.errstate(all="ignore"):
            gap = np.log(-np.log(theirs)) - np.log(-np.log(ours)) if place.is_chance else np.log(theirs / ours)
        is_outside = (theirs < lower) | ((theirs > upper) & ~is_early)
        is_outside &= (np.abs(gap) > np.log(_LEAST_GAP)) & (np.abs(theirs - ours) > 1e-4 * place.is_chance)
        if not len(apart := np.flatnonzero(rows & is_outside)):
            return None
        words = (
            "This lies beyond the data, where {model} fits them as well and answers {theirs} against {ours}, which is "
            "outside these bounds. {cure}"
        )
        shown = "{:.4g}".format if place.is_chance else rounded
        figures = {"theirs": shown(theirs[apart[0]]), "ours": shown(ours[apart[0]])}
        return Caution("far", words, figures | {"model": rival.stated_model.name, "cure": self.beyond_cure})

    def _misfit(self, finding: Finding, place: Place, at: int) -> Caution:
        curve = finding.curve
        seen = np.nan if curve is None else np.interp(place.hazard[at], curve[0], curve[1], left=0, right=np.nan)
        both = self.against_data(place, at, seen) if np.isfinite(seen) else ""
        return Caution("misfit", "{both}{finding}", {"both": both and f"{both} ", "finding": finding.caution})

    def vetted(self, frame: Frame, place: Place, more: tuple[Caution, ...] = ()) -> Frame:
        """The answer, with a line under it or a warning if it should not be believed. `more` are warnings too."""
        from reliajax.results.frames import with_cautions

        if (found := self.examination) is None:
            return frame
        place, conditions, is_fleet = place.spread(), place.rows or [None], isinstance(self, Fleet)
        total, groups = len(place.age), len(self) if isinstance(self, Fleet) else 1
        group, within = np.divmod(np.arange(total), total // groups)
        owner, condition = group * (len(found.z) > 1), within * len(conditions) // (total // groups)
        last_ages = np.array([self.last_ages(found, row) for row in conditions])[condition, owner]
        reach = Reach(place, found, owner, last_ages, self.far_factor)
        misfits = _misfits_at(place, found, owner, last_ages)
        column = np.where(np.isin(np.arange(total), list(misfits)), "misfit", np.where(reach.is_far, "far", ""))
        warned = [self._misfit(misfits[at], place, at) for at in list(misfits)[:1]]
        warned += [reach.caution(at, self.beyond_cure) for at in np.flatnonzero(reach.is_far)[:1]]

        lines: list[str] = []
        if is_fleet:
            warned = [self._of_groups(each, group[column == each.kind]) for each in warned if each.kind in column]
        elif not reach.is_far.any() and (beyond := reach.is_late | reach.is_early).any():
            if not misfits and (rival := self._rivalled(frame, place, beyond, reach.is_early)):
                warned.append(rival)
            else:
                lines.append(reach.line(int(np.argmax(beyond))))
        if found.findings and not (misfits or is_fleet):
            lines.append(_ELSEWHERE)
        if isinstance(self, OfOneDataSet):
            outside = list(untested(place.asked, self.data.columns))
            warned += [caution for caution, is_far in outside if is_far]
            lines += [str(caution) for caution, is_far in outside if not is_far]

        if is_asked():
            warn(*warned, *more)
        return with_cautions(frame, [*warned, *more], lines, _by_row(column, frame, self) if is_fleet else None)

    def of_all_ages(self, frame: Frame) -> Frame:
        """The same for an answer that rests on the whole model, and lies at no age."""
        return self.vetted(frame, Place(np.where(frame["estimate"].isna(), np.nan, np.inf)))

    def _of_groups(self: Any, first: Caution, groups: Array) -> Caution:
        """A fleet's one summary of the groups that have a caution like the first's."""
        what = "the model misses the data" if first.kind == "misfit" else "the answer lies too far outside the data"
        words = "In {doubted:,} of {groups}, {what}; the answer's .cautions marks them. In the group {name}: {first}"
        figures = {"doubted": len(np.unique(groups)), "groups": counted(len(self), "group"), "what": what}
        return Caution(first.kind, words, figures | {"name": group_name(self.group_index[groups[0]]), "first": first})
