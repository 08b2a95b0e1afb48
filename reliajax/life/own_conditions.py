"""The conditions of a user's own life model, given as `at=`: its covariates, and a new lot or a known one."""

import functools
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import gathering
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Quantity
from reliajax.inference.likelihood.new_rows import NewRows
from reliajax.refusals import Refusal
from reliajax.results.pooling.groups import Known
from reliajax.results.pooling.pooled import Pooled
from reliajax.results.posterior.posterior import Posterior
from reliajax.results.predicting import Predicting
from reliajax.results.result import Result
from .likelihood.conditions import NONE, Conditions
from .likelihood.quantities import life_outline
from .questions import LifeQuestions


class OwnLifeQuestions(Predicting, LifeQuestions):
    """For a model of the user's that observes one set of life data."""

    def conditions(self, at: Any) -> Conditions:
        if np.prod(life_outline(self.problem, self.inputs).batch_shape) == 1:
            if at is not None and len(at):
                raise ValueError("In this model every unit has the same life. Leave out at=.")
            return NONE
        rows = self.new_rows(self.problem.observations[0].name)
        if at is None and set(rows.read) - set(rows.groupings):
            raise ValueError(Refusal.LIFE_BY_ROW)
        columns, is_single = rows.checked({} if at is None else at, "at")
        if isinstance(self, Known) and (named := [name for name in columns if name in rows.groupings]):
            raise ValueError(f"These answers are about known groups already. Leave {named[0]} out of at=.")
        total, coded = max(map(len, columns.values()), default=1), {}
        for some in rows.placed(columns, total, 1):
            [row] = some.rows
            alike = {name: rows.columns[name] == columns[name][row] for name in rows.groupings if name in columns}
            some.data.about = some.fresh, self._members(rows, alike, some.fresh)
            coded[row] = some.data
        # A lot's name is no covariate, whose range could be left.
        shown = {name: each.astype(object) if name in rows.groupings else each for name, each in columns.items()}
        return Conditions(shown, [coded[row] for row in range(total)], is_single)

    def _members(self, rows: NewRows, alike: dict[str, Array], fresh: tuple[str, ...]) -> dict[int, int]:
        """Which known group it is in at each level. `alike` has the rows that share each of its groups' columns."""
        if not isinstance(self, Pooled) or not (layout := self.problem.model.layout):
            is_known = isinstance(self, Pooled) and alike and not fresh
            return {0: int(self.row_groups[np.argmax(np.all([*alike.values()], axis=0))])} if is_known else {}  # type: ignore[attr-defined]
        members = {}
        for at, level in enumerate(layout.levels):
            names = [name for name in alike if set(rows.groupings[name]) & set(level.sites)]
            like = np.all([alike[name] for name in names], axis=0)
            if names and like.any() and not set(fresh) & set(level.sites):
                members |= {k: int(self.owners_by_level[k, like.argmax()]) for k in (at, *level.within)}
        return members

    @functools.cached_property
    def _integrated(self) -> dict[tuple[str, ...], Result]:
        return {}

    def answering(self, row: Any) -> Result:
        fresh, members = getattr(row, "about", ((), {}))
        if isinstance(self, Pooled):
            if not members:
                return self
            return self.among(members) if self.level_count > 1 else self.groups.own(members[0])
        if not (fresh and isinstance(self, Posterior)):
            return self
        if fresh not in self._integrated:
            with gathering():
                self._integrated[fresh] = self.without(fresh)
        return self._integrated[fresh]

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Any = None) -> Answer:
        if (other := self.answering(at)) is self:
            return super().bounds(quantity, arguments, request, at)
        return other.bounds(
            quantity, arguments, other.checked(request.as_asked, None)._replace(mirrored=request.mirrored), at
        )
