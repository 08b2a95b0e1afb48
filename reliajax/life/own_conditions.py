"""The conditions of a user's own life model, given as `at=`: its covariates, and a new lot or a known one."""

import functools
from typing import Any

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import gathering
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.intervals.targets import Quantity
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
            known = [rows.columns[name] == columns[name][row] for name in rows.groupings if not some.fresh]
            some.data.about = some.fresh, int(np.argmax(np.all(known, axis=0))) if known else None
            coded[row] = some.data
        # A lot's name is no covariate, whose range could be left.
        shown = {name: each.astype(object) if name in rows.groupings else each for name, each in columns.items()}
        return Conditions(shown, [coded[row] for row in range(total)], is_single)

    @functools.cached_property
    def _integrated(self) -> dict[tuple[str, ...], Result]:
        return {}

    def answering(self, row: Any) -> Result:
        fresh, like = getattr(row, "about", ((), None))
        if isinstance(self, Pooled):
            return self if like is None else self.groups.own(int(self.row_groups[like]))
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
