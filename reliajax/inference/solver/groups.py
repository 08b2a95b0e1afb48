"""Groups of rows that differ in size, sorted into a few widths so that each width is one compiled batch."""

import functools
import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array, PyTree
from reliajax.cautions import gathering
from reliajax.errors import DataError, FitError
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.prepare import padded_size, prepare
from reliajax.inference.likelihood.problem import Inputs, Problem, joined
from reliajax.inference.likelihood.tracing import log_density
from reliajax.tables.rows import Rows
from . import chunks
from .chunks import CPU_ROWS, Sets

# From this many rows, groups of one size are worth a kernel of exactly their width.
_WORTH_A_KERNEL = 100_000
_CHEAP_PADDING = 250_000  # rows


def each_array(change: Callable[[Array], Array], data: PyTree) -> PyTree:
    return data.mapped(change) if isinstance(data, Rows) else jax.tree.map(change, data)


def _check_first_axes(data: Any, length: int, each: str) -> None:
    for path, leaf in jax.tree_util.tree_leaves_with_path(data):
        if leaf.shape[:1] != (length,):
            cure = f"give np.broadcast_to(x, ({length}, *np.shape(x)))" if each == "data set" else "put it in the model"
            raise DataError(
                f"data{jax.tree_util.keystr(path)} has the shape {leaf.shape}, but each array needs an entry for each "
                f"{each}, and there are {length:,}. To share an array x among the data sets, {cure}."
            )


class RowRuns:
    """Data sets as runs of rows: `order[starts[g]:starts[g] + sizes[g]]` are the rows of group g."""

    def __init__(self, data: Any, sizes: Array, order: Array = None, *, tabular: bool = False) -> None:
        self.data, self.sizes, self.order = data, sizes, order
        self.tabular = tabular  # whether the arrays already have one data set a row
        self.starts = None if tabular else np.cumsum(sizes) - sizes
        self._uploaded: dict[Any, Any] = {}  # by device

    @classmethod
    def by_code(cls, data: Any, codes: Array) -> "RowRuns":
        _check_first_axes(data, len(codes), "row")
        in_order = (codes[1:] >= codes[:-1]).all()
        return cls(data, np.bincount(codes), None if in_order else np.argsort(codes, kind="stable"))

    @classmethod
    def by_first_axis(cls, data: Any) -> "RowRuns":
        shapes = [leaf.shape for leaf in jax.tree.leaves(data)]
        if not shapes or max(map(len, shapes)) < 2:
            raise DataError(
                "Say which column names the data sets, with by=, or give 2-D arrays in which each row is a data set."
            )
        sets, width = max((shape[:2] for shape in shapes if len(shape) > 1), key=lambda shape: shape[1])
        _check_first_axes(data, sets, "data set")
        return cls(data, np.full(sets, width), tabular=True)

    def rows(self, group: int) -> int | slice | Array:
        if self.starts is None:
            return group
        run = slice(self.starts[group], self.starts[group] + self.sizes[group])
        return run if self.order is None else self.order[run]

    def sums(self, column: Array) -> Array:
        """Of each group's rows. An empty group's sum means nothing."""
        if self.starts is None:
            return column.sum(axis=1)
        return np.add.reduceat(column if self.order is None else column[self.order], self.starts)

    @property
    def codes(self) -> Array:
        """Each row's group."""
        codes = np.repeat(np.arange(len(self.sizes)), self.sizes)
        if self.order is not None:
            codes[self.order] = codes.copy()
        return codes.reshape(len(self.sizes), -1) if self.tabular else codes

    def one(self, group: int) -> PyTree:
        rows = self.rows(group)
        data = each_array(lambda column: column[rows], self.data)
        return data.lean() if isinstance(data, Rows) else data

    def cut(self, groups: Array, width: int, padded: bool) -> tuple[Any, Array]:
        """These groups as arrays of one width, and which rows are real. Padding repeats the last row."""
        # A run of neighbours is a view, and costs no copy.
        neighbours = (np.diff(groups) == 1).all()
        if self.tabular and not padded:
            index = slice(groups[0], groups[-1] + 1) if neighbours else groups
            return each_array(lambda column: column[index], self.data), None
        place = np.arange(width)
        keep = place < self.sizes[groups, None] if padded else None
        place = np.minimum(place, self.sizes[groups, None] - 1) if padded else place
        if self.starts is None:
            data = each_array(lambda column: column[groups[:, None], place], self.data)
        elif neighbours and not padded and self.order is None:
            run = slice(self.starts[groups[0]], self.starts[groups[-1]] + width)
            data = each_array(lambda column: column[run].reshape(len(groups), width, *column.shape[1:]), self.data)
        else:
            rows = self.starts[groups, None] + place
            rows = rows if self.order is None else self.order.take(rows)
            data = each_array(lambda column: column.take(rows, axis=0), self.data)
        return _counted(data, keep), keep

    def fetch(self, groups: Array, width: int, padded: bool) -> tuple[Any, Array]:
        """As `cut`, on the default device. The table goes there once and stays, unless it would crowd out the work."""
        device = chunks.devices()[0]
        if device not in self._uploaded:
            table = self.data, self.order
            has_room = sum(leaf.nbytes for leaf in jax.tree.leaves(table)) < chunks.memory_of(device) / 2
            self._uploaded[device] = jax.device_put(table) if has_room else None
        if (table := self._uploaded[device]) is None:
            return self.cut(groups, width, padded)
        firsts = groups if self.starts is None else self.starts[groups]
        cut, given = compiled(_cut, width, padded, self.tabular), (*table, np.stack([firsts, self.sizes[groups]]))
        cut.prepare(*given, calls=np.inf)  # in NumPy it would bring the table back
        return cut(*given)

    def of(self, columns: PyTree) -> "RowRuns":
        """The same groups, of other columns."""
        return RowRuns(columns, self.sizes, self.order, tabular=self.tabular)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_uploaded": {}}


def _counted(data: Any, keep: Array) -> Any:
    is_padded = keep is not None and isinstance(data, Rows)
    return data.with_fields(count=data.fields.get("count", 1.0) * keep) if is_padded else data


def _cut(width: int, padded: bool, tabular: bool, table: Any, order: Array, runs: Array) -> tuple[Any, Array]:
    firsts, sizes = runs[..., None]
    place, keep = jnp.minimum(np.arange(width), sizes - 1), np.arange(width) < sizes if padded else None
    if tabular:
        rows = (firsts, place) if padded else runs[0]
    else:
        rows = firsts + place if order is None else jnp.asarray(order)[firsts + place]
    return _counted(jax.tree.map(lambda column: jnp.asarray(column)[rows], table), keep), keep


class Batch(NamedTuple):
    groups: Array
    problem: Problem
    sets: Sets


def started(batch: Batch, start: Mapping[str, Any] | None) -> Batch:
    """With a place for every set to climb from."""
    if start is None:
        return batch
    problem, sets, example = batch.problem, batch.sets, batch.sets.one(0)
    checked = prepare(problem.model, example.data, example.fixed, start)[1].start
    return batch._replace(sets=sets.changed(lambda take, index: take(index)._replace(start=checked)))


def batch_of_one(group: int, problem: Problem, inputs: Inputs) -> Batch:
    def take(index: Array) -> Inputs:
        return inputs._replace(data=jax.tree.map(lambda leaf: np.repeat(leaf[None], len(index), 0), inputs.data))

    # As wide as makes a chunk of one.
    return Batch(np.array([group]), problem, Sets(1, 2 * CPU_ROWS, take))


def batches(model: Model, groups: RowRuns, wanted: Array, fixed: Mapping[str, Any] | None) -> Iterator[Batch]:
    """The wanted groups, width by width. A built-in model must be bound already."""
    sizes = groups.sizes[wanted]
    if not len(sizes):
        return
    if sizes.min() == sizes.max() and (sizes.sum() >= _WORTH_A_KERNEL or not model.row_wise):
        yield _batch(model, groups, wanted, int(sizes[0]), False, fixed)
        return
    distinct, label = np.unique(sizes, return_inverse=True)
    widths = np.array([padded_size(size, smallest=16 if size <= 1024 else 2048) for size in distinct.tolist()])[label]
    widths = _fewer(widths) if model.row_wise else widths
    for width in np.unique(widths).tolist():
        members = wanted[widths == width]
        own_sizes = np.unique(groups.sizes[members]).tolist()
        if model.row_wise or (len(own_sizes) > 2 and _ignores_padding(model, groups, members, width, fixed)):
            yield _batch(model, groups, members, width, True, fixed)
        else:
            for size in own_sizes:
                yield _batch(model, groups, members[groups.sizes[members] == size], size, False, fixed)


def _fewer(widths: Array) -> Array:
    """Move the groups of a width up to the next, where the padding costs far less than another kernel would."""
    kinds = np.unique(widths).tolist()
    for width, wider in itertools.pairwise(kinds):
        if wider <= 4 * width and (widths == width).sum() * (wider - width) < _CHEAP_PADDING:
            widths = np.where(widths == width, wider, widths)
    return widths


def _prepared(
    model: Model, groups: RowRuns, group: Array, width: int, padded: bool, fixed: Mapping[str, Any] | None
) -> tuple[Problem, Inputs]:
    data, keep = jax.tree.map(lambda leaf: leaf[0], groups.cut(group, width, padded))
    if not model.row_wise:
        model, data = model.bind(data)
    problem, inputs = prepare(model, data, fixed)
    return problem, inputs._replace(keep=keep)


def _batch(
    model: Model, groups: RowRuns, members: Array, width: int, padded: bool, fixed: Mapping[str, Any] | None
) -> Batch:
    problem, example = _prepared(model, groups, members[:1], width, padded, fixed)

    def take(cut: Callable[..., tuple[Any, Array]], index: Array) -> Inputs:
        data, keep = cut(members[index], width, padded)
        return Inputs(data, example.fixed, None if model.row_wise else keep)

    ways = (functools.partial(take, cut) for cut in (groups.cut, groups.fetch))
    return Batch(members, problem, Sets(len(members), width, *ways))


def _all_of(problem: Problem, inputs: Inputs, z: Array) -> Array:
    """All that a question may read: the likelihood, each parameter and its prior, and the deterministic sites."""
    sites = problem.trace(z, inputs)
    priors = [log_density(sites[site.name]) for site in problem.sites]
    values = problem.values(z, inputs), *problem.deterministic_values(z, inputs).values()
    return joined((problem.loglik(z, inputs), *priors, *values))


def _fillings(padded: Inputs, table: PyTree) -> Iterator[PyTree]:
    """The data with padding of many kinds, one of which any summary of them would notice."""

    def filled(choose: Callable[[Array, Array], Array]) -> PyTree:
        def fill(own: Array, whole: Array) -> Array:
            keep = padded.keep.reshape((-1,) + (1,) * (own.ndim - 1))
            return np.where(keep, own, np.asarray(choose(own, whole)).astype(own.dtype))

        return jax.tree.map(fill, padded.data, table)

    yield filled(lambda own, _: np.nan if own.dtype.kind == "f" else ~own)
    for far in (997, 0, -997):
        yield filled(lambda own, _: far * (1 + 1e6 * np.abs(own)) if own.dtype.kind == "f" else far)  # noqa: B023
    for rows in np.random.default_rng(0).integers(len(jax.tree.leaves(table)[0]), size=(3, len(padded.keep))):
        yield filled(lambda _, whole: whole[rows])  # noqa: B023


def _ignores_padding(model: Model, groups: RowRuns, members: Array, width: int, fixed: Any) -> bool:
    """Whether masked rows change nothing in a user's model. They do if it takes a mean, or counts its rows."""
    group = members[np.argmin(groups.sizes[members])][None]
    try:
        with gathering():
            problem, inputs = _prepared(model, groups, group, int(groups.sizes[group[0]]), False, fixed)
            longer, padded = _prepared(model, groups, group, width, True, fixed)
    except (TypeError, ValueError, FitError):
        return False
    if (longer.parameters, longer.deterministics) != (problem.parameters, problem.deterministics):
        return False
    z = np.minimum(np.random.default_rng(0).normal(size=problem.size) / 3, problem.box.upper - 0.1)
    true, table = compiled(_all_of, problem)(inputs, z), groups.data
    if is_counted := isinstance(table, Rows):
        table = table.with_fields(count=table.count)
    for data in itertools.chain([padded.data], _fillings(padded, table)):
        spoilt = padded._replace(data=data.with_fields(count=padded.data.count) if is_counted else data)
        if not (np.isfinite(true[0]) and np.allclose(compiled(_all_of, longer)(spoilt, z), true, 1e-13, 0, True)):
            return False
    return True
