"""The conditions of a user's own life model, given as `at=`: its covariates, and a new lot or a known one."""

import functools
from collections.abc import Sequence
from typing import Any, cast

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


def _known_groups(pooled: Pooled, fresh: tuple[str, ...], alike: Sequence[tuple[tuple[str, ...], Array]]) -> Result:
    """The result for a new row's known groups, if it has any.

    For each column that names a group, `alike` has the effects that it indexes, and the rows with the same value.
    """
    layout, members = pooled.problem.model.layout, {}
    for at, sites in enumerate([each.sites for each in layout.levels] if layout else [pooled.problem.model.random]):
        rows = [like for effects, like in alike if set(effects) & set(sites)]
        if rows and not set(fresh) & set(sites) and (like := np.all(rows, axis=0)).any():
            for level in (at, *layout.levels[at].within) if layout else (0,):
                members[level] = int(pooled.at_level(level).row_groups[like.argmax()])
    if not members:
        return pooled
    return pooled.among(members) if layout else pooled.groups.own(members[0])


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
            some.data.about = some.fresh, [(rows.groupings[name], like) for name, like in alike.items()]
            coded[row] = some.data
        # A lot's name is no covariate, whose range could be left.
        shown = {name: each.astype(object) if name in rows.groupings else each for name, each in columns.items()}
        return Conditions(shown, [coded[row] for row in range(total)], is_single)

    @functools.cached_property
    def _integrated(self) -> dict[tuple[str, ...], Result]:
        return {}

    def answering(self, row: Any) -> Result:
        (fresh, alike), result = getattr(row, "about", ((), ())), cast(Result, self)
        if fresh and isinstance(self, Posterior) and not isinstance(self, Pooled):
            if fresh not in self._integrated:
                with gathering():
                    self._integrated[fresh] = self.without(fresh)
            result = self._integrated[fresh]
        return _known_groups(result, fresh, alike) if isinstance(result, Pooled) else result

    def bounds(self, quantity: Quantity, arguments: Array, request: Request, at: Any = None) -> Answer:
        if (other := self.answering(at)) is self:
            return super().bounds(quantity, arguments, request, at)
        return other.bounds(
            quantity, arguments, other.checked(request.as_asked, None)._replace(mirrored=request.mirrored), at
        )
