"""From a table to a fleet, on this machine or on a cluster."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from reliajax.cautions import Caution, warn
from reliajax.errors import DataError
from reliajax.inference.compiled import next_analysis
from reliajax.inference.likelihood.model import Model
from reliajax.inference.sampling.run import Sampling, check_options
from .apart import ApartFleet, each_apart
from .fits import FitFleet
from .keys import read_groups
from .local import fit_groups
from .posteriors import PosteriorFleet, Sampler, table_of
from .slab import LocalSlabs, Slab
from .split import Split

_FITS_A_SLAB, _DRAWS_A_SLAB = 4096, 2_000_000
_MOST_KEPT = 128_000_000  # numbers in all the draws


class Recipe(NamedTuple):
    """How to make the table and the slabs of some groups. With no `sampling`, they are fits."""

    fixed: Mapping[str, Any] | None
    start: Mapping[str, Any] | None = None
    sampling: Sampling | None = None

    def slabs(self, split: Split, progress: bool | None = False) -> tuple[Any, list[Slab]]:
        """A posterior's table is None, as its draws wait until they are needed."""
        if self.sampling is None:
            table, fitted = fit_groups(split, self.fixed, progress, self.start)
            return table, [piece for batch, z in fitted for piece in Slab(split, *batch, z).pieces(_FITS_A_SLAB)]
        next_analysis()
        most = max(_DRAWS_A_SLAB // (self.sampling.draws * self.sampling.chains), 1)
        wholes = (Slab(split, *each, np.full((len(each.groups), 1), np.nan)) for each in split.batches(self.fixed))
        return None, [piece for whole in wholes for piece in whole.pieces(most)]

    def sampler(self, slabs: list[Slab]) -> Sampler:
        assert self.sampling is not None
        numbers = self.sampling.draws * self.sampling.chains * sum(len(s.groups) * s.problem.size for s in slabs)
        return Sampler(self.sampling, keeps=numbers <= _MOST_KEPT)

    def table(self, split: Split, progress: bool | None = False) -> tuple[Any, list[Slab]]:
        table, slabs = self.slabs(split, progress)
        if table is None:
            sampler = self.sampler(slabs)
            bad = pd.DataFrame({"status": "bad_data", "reason": pd.Series(split.bad, dtype=str)})
            table = pd.concat([*(table_of(sampler, slab) for slab in slabs), bad]).reindex(range(len(split.names)))
            table = table.set_axis(split.names)[split.counted]
        return table, slabs


def make_fleet(model: Model, source: Any, keys: tuple[str, ...], recipe: Recipe) -> Any:
    if recipe.sampling:
        check_options(recipe.sampling)
    if model.fits_apart:
        return ApartFleet.of(model, *each_apart(model, source, keys, *recipe))
    where: Any
    if hasattr(source, "__dask_graph__"):
        from .cluster import on_cluster

        table, where, split = on_cluster(model, source, keys, recipe.table, None)
        where, slabs = where.with_slabs(recipe.slabs), recipe.slabs(split)[1]
    else:
        split = Split(model, *read_groups(model, source, keys))
        table, slabs = recipe.table(split, None)
        where = LocalSlabs(split, slabs)
    if not slabs:
        raise DataError(f"Every group has bad data. Of the first: {table['reason'].iloc[0]}")
    # A group with a maximum stands for all, where a question must look at one.
    slab = max(slabs, key=lambda slab: (slab.found.sum(), -slab.groups[0]))
    at = int(np.argmax(slab.found))
    problem, inputs = slab.problem, slab.sets.one(at)
    if problem.model.random:
        raise ValueError("A fleet cannot integrate out random effects. Fit each group with rj.fit, or pass random=().")
    kind = (PosteriorFleet if recipe.sampling else FitFleet).for_model(problem, split.first)
    fleet: Any = kind(model, split.data, split.groups.data, problem, inputs, table, where)
    fleet.centre = slab.z[at]
    if recipe.sampling:
        fleet.sampler = recipe.sampler(slabs)
        if doubtful := int((table["status"] == "doubtful").sum()):
            words = "The draws of {doubtful:,} of the {groups:,} groups are doubtful. The fleet's table says why."
            warn(Caution("doubtful draws", words, {"doubtful": doubtful, "groups": len(table)}))
    return fleet
