"""A table split into its groups, and those sorted into batches."""

import functools
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.arrays import Array, PyTree
from reliajax.errors import DataError
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.prepare import prepare
from reliajax.inference.likelihood.user_data import is_frame, traceable
from reliajax.inference.likelihood.user_model import UserModel
from reliajax.inference.solver.groups import Batch, RowRuns, batch_of_one, batches, each_array, started
from reliajax.tables.rows import Rows
from .shared import check_not_shared

if TYPE_CHECKING:
    from .keys import Coded


class Split:
    """Data that were read, with each row's group; or with None, if each row of their arrays is a data set.

    For a part of a table, `only` marks the groups that count, and `bound` is what `bind` gives for the part once
    it knows the whole.
    """

    def __init__(
        self,
        model: Model,
        data: Any,
        coded: "Coded | None",
        *,
        only: Array | None = None,
        bound: tuple[Model, Any] | None = None,
    ) -> None:
        self.stated, self.data = model, data
        if model.row_wise:
            self.model, arrays = bound or model.bind(data)
        else:
            keys = coded[1].names if coded else ()
            self.model = model
            arrays = traceable({k: v for k, v in data.items() if k not in keys} if isinstance(data, dict) else data)
        faults = data.faults if isinstance(data, Rows) else None
        if coded is None:
            self.groups = RowRuns.by_first_axis(arrays)
            import pandas as pd

            self.names = pd.RangeIndex(len(self.groups.sizes))
            bad = faults.by_group(lambda rows: rows // self.groups.sizes[0]) if faults else {}
        else:
            self.groups, self.names = RowRuns.by_code(arrays, coded[0]), coded[1]
            bad = faults.by_group(coded[0].__getitem__) if faults else {}
        self.bad, self._derived = bad, dict[Any, RowRuns]()
        self.counted = np.ones(len(self.names), dtype=bool) if only is None else only
        self.wanted = self.counted.copy()
        self.wanted[list(bad)] = False
        if coded is None and not model.row_wise:
            check_not_shared(model, arrays, self.wanted)
        self.first = self.groups.one(int(np.argmax(self.wanted)))
        # Such a model is compiled with its data in it, so each group is a batch.
        self.needs_plain_values = isinstance(model, UserModel) and model.bind(self.first)[0].constant_data is not None

    def own(self, group: int) -> PyTree:
        """A group's rows, as the stated model takes them."""
        data, rows = self.data, self.groups.rows(group)
        if isinstance(data, Rows):
            own = each_array(lambda column: column[rows], data).lean()
            own.source = data.source
            return own
        if is_frame(data) and self.needs_plain_values:
            return data.iloc[rows] if hasattr(data, "iloc") else data[rows]
        return self.groups.one(group)

    @functools.cached_property
    def failures(self) -> Array:
        """As each group's data count them."""
        totals = self.data.row_totals()
        if "failures" in totals:
            return self.groups.sums(totals["failures"])
        return np.array([self.own(group).failures() for group in range(len(self.names))])

    def derived(self, columns_of: Callable[[Any, Array], PyTree]) -> RowRuns:
        """`columns_of(table, each row's group)`, worked out once."""
        if columns_of not in self._derived:
            self._derived[columns_of] = self.groups.of(columns_of(self.data, self.groups.codes))
        return self._derived[columns_of]

    def batches(self, fixed: Mapping[str, Any] | None, start: Mapping[str, Any] | None = None) -> Iterator[Batch]:
        """A group that the model refuses is added to `bad`."""
        wanted = np.flatnonzero(self.wanted)
        if not self.needs_plain_values:
            yield from (started(batch, start) for batch in batches(self.model, self.groups, wanted, fixed))
            return
        for group in wanted.tolist():
            try:
                yield batch_of_one(group, *prepare(*self.model.bind(self.own(group)), fixed, start))
            except DataError as error:
                self.bad[group] = str(error)
