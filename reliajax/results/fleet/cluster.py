"""A fleet in a Dask frame: bring each group's rows together, and fit each partition where it lies.

A column's meaning is decided once, on an excerpt of the table. Each partition is read with that excerpt, and must
come out as the excerpt does alone. One that does not sends back the rows that show why, and they join the excerpt.
Every step is an ordinary task, so the scheduler redoes whatever a lost worker held.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import dask
import numpy as np
import pandas as pd

from reliajax.arrays import Array, float64
from reliajax.cautions import Caution, gathering, of_whole_table, warn
from reliajax.errors import DataError
from reliajax.inference.likelihood.model import Model
from . import totals
from .excerpt import PLACE, excerpt_of, in_order, with_excerpt
from .keys import group_codes, key_columns, places_among, read_groups
from .local import OUTCOMES, fit_groups
from .progress import Progress
from .reading import Reading, as_in_the_table, evidence, read
from .slab import Slab
from .split import Split

if TYPE_CHECKING:
    from distributed import Client

_GROUP = "_reliajax_group"
_MOST_ROUNDS = 8
_EXCERPTS_A_TASK = 8


@dataclass(frozen=True)
class _Job:
    """What every partition is told."""

    model: Model
    keys: tuple[str, ...]
    work: Callable[[Split], Any]
    excerpt: Any
    reading: Reading
    bound: Model | None = None  # where its formula has a basis or a centre


class _Answer(NamedTuple):
    reading: Reading
    evidence: Any = None  # only if the reading is not the excerpt's
    result: Any = None
    cautions: tuple[Caution, ...] = ()  # of the work on the data, once they were read
    error: ValueError | None = None


def _answer(part: Any, job: _Job, work: Callable[[Any, Any, Any, Array], Any]) -> _Answer | None:
    """`work(rows, data, their groups, which groups are the partition's own)`, if the rows are read as expected."""
    if not len(part):
        return None
    rows = with_excerpt(part, job.excerpt, job.keys)
    reading, data, coded = read(job.model, rows, job.keys)
    if not reading.agrees(job.reading):
        return _Answer(reading, evidence(job.model, job.excerpt, part, job.keys, reading))
    if coded is None:
        return _Answer(reading)
    own = places_among(coded[1].to_frame(index=False), key_columns(part, job.keys).drop_duplicates()) >= 0
    with gathering() as said, as_in_the_table(rows):
        try:
            return _Answer(reading, None, work(rows, data, coded, own) if own.any() else None, tuple(said))
        except ValueError as error:
            # It stands only if the excerpt does: a fixed coefficient may be of a level that is yet to be found.
            return _Answer(reading, error=error)


@float64
def _sum_partition(part: Any, job: _Job) -> _Answer | None:
    return _answer(part, job, lambda rows, data, coded, own: totals.stand_in(job.bound, data.take(own[coded[0]])))


@float64
def _fit_partition(part: Any, job: _Job) -> _Answer | None:
    def fit(rows: Any, data: Any, coded: Any, own: Array) -> object:
        bound = None if job.bound is None else job.bound.bind(totals.unchecked(data))
        return job.work(Split(job.model, data, coded, only=own, bound=bound))

    return _answer(part, job, fit)


def _numbered(part: Any, types: Any, starts: Array, keys: tuple[str, ...], partition_info: Any = None) -> pd.DataFrame:
    """A partition in the types of the whole, with each row's place in the table and a number for its group."""
    for name, wanted in types.items() if len(part) else ():
        if wanted.name == "category":  # astype takes the same categories in another order for the same type
            part = part.copy(deep=False)
            part[name] = part[name].astype("category").cat.set_categories(wanted.categories)
    part = part.astype(dict(types.items()))
    places = starts[partition_info["number"] if partition_info else 0] + np.arange(len(part))
    group = pd.util.hash_pandas_object(key_columns(part, keys), index=False).to_numpy() >> np.uint64(12)
    return part.assign(**{PLACE: places, _GROUP: group.astype(np.int64)})


def _glance(part: Any) -> tuple[int, Any]:
    return len(part), part.iloc[:1].copy()


def _shuffled(model: Model, frame: Any, keys: tuple[str, ...]) -> list[Any]:
    """Partitions of whole groups."""
    lengths, tops = zip(*dask.compute(*map(dask.delayed(_glance), frame.to_delayed())), strict=True)
    if not any(lengths):
        read_groups(model, tops[0], keys)  # for its message
        raise DataError("The data have no rows. Give at least one unit.")
    tops = tuple(top for top in tops if len(top))
    top = pd.concat(tops)
    for name in tops[0].select_dtypes("category"):
        top[name] = pd.api.types.union_categoricals([each[name].astype("category") for each in tops])
    if key_columns(top, keys).empty:
        read_groups(model, top, keys)  # for its message
        raise DataError(f"by= must name columns exactly. The columns are: {', '.join(map(str, top.columns))}.")
    arguments = {"types": top.dtypes.to_dict(), "starts": np.cumsum((0, *lengths)), "keys": keys}
    meta = _numbered(top, **arguments).iloc[:0]
    frame = frame.map_partitions(_numbered, **arguments, meta=meta, enforce_metadata=False)
    frame = frame.shuffle(on=_GROUP, shuffle_method="tasks").drop(columns=_GROUP)
    # A cluster keeps the partitions between passes. One process alone must not.
    return list((frame.persist() if _client() else frame).to_delayed())


def _excerpt(parts: list[Any], keys: tuple[str, ...]) -> pd.DataFrame:
    task = dask.delayed(excerpt_of)
    excerpts = [task(keys, part) for part in parts]
    while len(excerpts) > 1:
        excerpts = [
            task(keys, *excerpts[at : at + _EXCERPTS_A_TASK]) for at in range(0, len(excerpts), _EXCERPTS_A_TASK)
        ]
    return excerpts[0].compute()


def _client() -> "Client | None":
    try:
        from distributed import get_client

        return get_client()
    except (ImportError, ValueError):
        return None


def _ask(task: Callable[[Any, _Job], Any], parts: list[Any], job: _Job, progress: bool | None) -> list[_Answer]:
    told = dask.delayed(job, traverse=False)
    tasks = [dask.delayed(task)(part, told) for part in parts]
    with Progress(len(tasks), progress, unit="partition") as advance:
        if client := _client():
            from distributed import as_completed

            futures = client.compute(tasks)
            for _ in as_completed(futures):
                advance(1)
            answers = client.gather(futures)
        else:
            from dask.callbacks import Callback

            with Callback(posttask=lambda key, *_: advance(task.__name__ in str(key))):
                answers = dask.compute(*tasks)
    return [answer for answer in answers if answer is not None]


def _round(job: _Job, data: Any, parts: list[Any], progress: bool | None) -> tuple[_Job, list[_Answer]]:
    """The job with all that it needs to know; and each partition's result, or else its evidence."""
    if data is not None and job.model.row_wise and totals.needs_totals(bound := job.model.bind(data)[0]):
        answers = _ask(_sum_partition, parts, replace(job, bound=bound), progress)
        if any(answer.evidence is not None or answer.error for answer in answers):
            return job, answers
        stand_ins = [answer.result for answer in answers if answer.result is not None]
        job = replace(job, bound=totals.bound_to_all(job.model, data, stand_ins))
    return job, _ask(_fit_partition, parts, job, progress)


def _once_each(answers: list[_Answer]) -> list[Caution]:
    return list({str(caution): caution for answer in answers for caution in answer.cautions}.values())


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    fits = pd.concat(frames)
    labels = [name for name in fits if f"se_{name}" in fits]
    others = [name for name in (*fits, *OUTCOMES) if name in fits and name.removeprefix("se_") not in labels]
    codes, names = group_codes(dict(fits.index.to_frame(index=False).items()))
    columns = [*labels, *(f"se_{label}" for label in labels), *list(dict.fromkeys(others[::-1]))[::-1]]
    return fits[columns].iloc[np.argsort(codes)].set_axis(names)


@dataclass
class ClusterSlabs:
    """A fleet's groups, left where they lie. Each question reads and fits its partition again, which is quick."""

    job: _Job
    parts: list[Any]
    names: Any
    slabs_of: Any = None

    def with_slabs(self, slabs_of: Callable[[Split], tuple[Any, list[Slab]]]) -> "ClusterSlabs":
        return replace(self, slabs_of=slabs_of)

    def _results(self, work: Callable[[Split], list[Any]]) -> list[Any]:
        answers = _ask(_fit_partition, self.parts, replace(self.job, work=work), None)
        if error := next((answer.error for answer in answers if answer.error), None):
            raise error
        warn(*_once_each(answers))
        return [each for answer in answers for each in answer.result or ()]

    def each(self, work: Callable[[Slab], Any]) -> list[tuple[Array, Any]]:
        slabs_of, known = self.slabs_of, self.names.to_frame(index=False)
        results = self._results(lambda split: [(split.names[slab.groups], work(slab)) for slab in slabs_of(split)[1]])
        return [(places_among(names.to_frame(index=False), known), result) for names, result in results]

    def whole(self) -> Split:
        """The whole table, brought to this machine."""
        rows, model = in_order(dask.compute(*self.parts)), self.job.model
        with gathering():
            return Split(model, *read_groups(model, rows.drop(columns=PLACE), self.job.keys))

    def own(self, group: int) -> Any:
        name = self.names[[group]].to_frame(index=False)

        def own(split: Split) -> list[Any]:
            [at] = places_among(name, split.names.to_frame(index=False))
            return [split.own(at)] if at >= 0 and split.counted[at] else []

        return self._results(own)[0]


@float64
def fit_on_cluster(
    model: Model, frame: Any, keys: tuple[str, ...], fixed: Mapping[str, Any] | None, progress: bool | None
) -> pd.DataFrame:
    return on_cluster(model, frame, keys, lambda split: fit_groups(split, fixed, False), progress)[0]


def on_cluster(
    model: Model, frame: Any, keys: tuple[str, ...], table_of: Callable[[Split], tuple[Any, Any]], progress: bool | None
) -> tuple[Any, ClusterSlabs, Split]:
    """The joined tables of the partitions; a way back to them; and the excerpt, split as they were."""
    if not keys or not hasattr(frame, "map_partitions"):
        raise DataError("Give a Dask DataFrame, and say which column names the data sets, with by=.")
    parts = _shuffled(model, frame.to_frame() if frame.ndim == 1 else frame, keys)
    excerpt = _excerpt(parts, keys)
    for _ in range(_MOST_ROUNDS):
        reading, data, coded = read(model, excerpt, keys)
        job, answers = _round(
            _Job(model, keys, lambda split: table_of(split)[0], excerpt, reading), data, parts, progress
        )
        dissent = {a.reading.meaning: a for a in answers if a.evidence is not None}
        known, excerpt = len(excerpt), in_order([excerpt, *(answer.evidence for answer in dissent.values())])
        if len(excerpt) == known:
            break
    if reading.error and all(answer.reading.error for answer in answers):
        raise reading.error
    if answer := next(iter(dissent.values()), None):
        raise DataError(
            f"Parts of the table are read in different ways. One has: {answer.reading.apart_from(reading)}\n"
            f"Another has: {reading.apart_from(answer.reading)}\n"
            "Keep only the columns that the fit needs, as numbers where they are numbers, or pass a pandas frame."
        )
    if error := next((answer.error for answer in answers if answer.error), None):
        raise error
    warn(*of_whole_table(reading.cautions, [answer.reading.cautions for answer in answers]), *_once_each(answers))
    fits = _joined([answer.result for answer in answers if answer.result is not None])
    with gathering(), as_in_the_table(excerpt):
        split = Split(model, data, coded, bound=None if job.bound is None else job.bound.bind(totals.unchecked(data)))
        if len(fits.columns) == len(OUTCOMES):  # no group has a fit, from which to know the parameters
            fits = fits.reindex(columns=table_of(split)[0].columns)
    return fits, ClusterSlabs(job, parts, fits.index), split
