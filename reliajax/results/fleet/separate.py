"""Fleets whose groups share no parameter, and what each was made from."""

import copy
import operator
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeGuard, TypeVar

import numpy as np

from reliajax.arrays import Array, PyTree
from reliajax.errors import DataError
from reliajax.inference.intervals.request import Request
from reliajax.inference.likelihood.model import Model
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.sampling.run import Sampling
from reliajax.results.display import group_name
from reliajax.results.draws import Draws, InKernel, Plausible
from reliajax.results.result import Result
from reliajax.results.saving.document import Content, content_of_fleet
from reliajax.tables.faults import Faults
from reliajax.tables.rows import Rows
from reliajax.waiting import doing
from .fleet import Fleet
from .in_turn import in_turn
from .slab import Slab, Slabs

if TYPE_CHECKING:
    from pandas import DataFrame, Index

T = TypeVar("T")
_FEW_GROUPS = 8
# For a slab: coordinates by group and draw, which are NaN for a group with none; and each group's estimate or NaN.
SlabDraws = Callable[[Slab], tuple[Array, Array]]


class Recipe(NamedTuple):
    """What the user asked for. With no `sampling`, the groups' results are fits."""

    fixed: Mapping[str, Any] | None
    start: Mapping[str, Any] | None = None
    sampling: Sampling | None = None


class KeptFaults(Faults):
    """Bad rows with each group's reason in words, which unlike the checks that found them can be saved."""

    def __init__(self, rows: Array, reasons: dict[int, str]) -> None:
        super().__init__()
        self.found, self.reasons = [(rows, str)], reasons

    def by_group(self, group_of: Callable[[Array], Array]) -> dict[int, str]:
        return dict(self.reasons)


class Grouped(NamedTuple):
    """Data that were read, with each row's group and the groups' names. Without those, each row is a data set."""

    data: PyTree
    coded: "tuple[Array, Index] | None"

    def kept(self) -> "Grouped":
        """The same, fit to be saved or pickled."""
        if not (isinstance(self.data, Rows) and (faults := self.data.faults)):
            return self
        data, width = copy.copy(self.data), self.data.row_shape[-1]
        group_of = (lambda rows: rows // width) if self.coded is None else self.coded[0].__getitem__
        data.faults = KeptFaults(faults.rows(), faults.by_group(group_of))
        return Grouped(data, self.coded)


class Maker(Protocol):
    def __call__(self, model: Model, grouped: Grouped, recipe: Recipe, /) -> "SeparateFleet": ...


class SeparateFleet(Fleet):
    """Its table has each group's status, and a reason if it has no answer."""

    recipe: Recipe
    grouped: Callable[[], Grouped]  # as they are kept; on a cluster, it gathers the table
    unlisted = "recipe grouped"

    def saved(self) -> Content:
        return content_of_fleet(self.stated_model, self.grouped(), self.recipe, self.table)


class BatchedFleet(SeparateFleet):
    """Groups of one size are worked on together, a slab at a time. A subclass writes `own_result` and `slab_draws`."""

    unlisted = "slabs make gathered own_result slab_draws kernel_draws slab_centres"

    def __init__(
        self, model: Model, data: PyTree, bound_data: PyTree, problem: Problem, inputs: Inputs, table: "DataFrame",
        slabs: Slabs, recipe: Recipe, make: Maker,
    ) -> None:  # fmt: skip
        super().__init__(model, data, bound_data, problem, inputs)
        self.table, self.group_index, self.slabs, self.recipe, self.make = table, table.index, slabs, recipe, make

    def __getstate__(self) -> tuple[Maker, Model, Grouped, Recipe]:
        # Slabs are views, compiled calls or a cluster's tasks, so they are made again.
        return self.make, self.stated_model, self.grouped(), self.recipe

    def __setstate__(self, state: tuple[Maker, Model, Grouped, Recipe]) -> None:
        vars(self).update(vars(state[0](*state[1:])))

    def own_result(self, data: PyTree) -> Result:
        raise NotImplementedError

    def slab_draws(self, request: Request) -> tuple[SlabDraws, Draws]:
        """What draws for a slab, and a record with no coordinates that says how."""
        raise NotImplementedError

    def kernel_draws(self, request: Request) -> InKernel | None:
        """The same draws, if a kernel can make them as it goes."""
        return None

    def slab_centres(self) -> Callable[[Slab], Array]:
        """What gives the coordinates of each estimate in a slab, or NaN."""
        return operator.attrgetter("z")

    def own(self, at: int) -> Result:
        if self.table["status"].iloc[at] == "bad_data":
            raise DataError(self.table["reason"].iloc[at])
        return self.own_result(self.slabs.own(at))

    def gathered(self, work: Callable[[Slab], Array]) -> Array:
        """What `work` gives for each group of each slab, in the fleet's order, and NaN for a group in none."""
        with doing("working through the groups"):
            parts = self.slabs.each(work)
        whole = np.full((len(self), *parts[0][1].shape[1:]), np.nan)
        for groups, part in parts:
            whole[groups] = part
        return whole

    def of_own_data(self, figure: Callable[[Any], float]) -> Array:
        return self.gathered(lambda slab: np.array([[figure(data)] for data in slab.own_data()]))

    def over_groups(self, request: Request, work: Callable[[Plausible], T]) -> tuple[dict[int, T], dict[int, str]]:
        draw, how = self.slab_draws(request)

        def of_slab(slab: Slab) -> tuple[dict[int, T], dict[int, str]]:
            (z, best), split = draw(slab), slab.split
            names = split.names[slab.groups]

            def of_group(at: int) -> T:
                group, is_known = int(slab.groups[at]), not np.isnan(best[at]).any()
                draws = how._replace(z=z[at], best=best[at] if is_known and how.method != "posterior" else None)
                own = split.own(group), split.groups.one(group)
                return work(Plausible(slab.problem, slab.sets.one(at), *own, draws, group_name(names[at]), is_known))

            return in_turn(names, of_group, np.flatnonzero(~np.isnan(z).any(axis=(1, 2))).tolist())

        parts = self.slabs.each(of_slab)
        answers = {int(groups[at]): each for groups, (own, _) in parts for at, each in own.items()}
        return answers, {int(groups[at]): why for groups, (_, own) in parts for at, why in own.items()}


def goes_in_batches(fleet: Fleet) -> TypeGuard[BatchedFleet]:
    """For a question that simulates. A few groups each get the very answer that they would alone."""
    return isinstance(fleet, BatchedFleet) and len(fleet) > _FEW_GROUPS
