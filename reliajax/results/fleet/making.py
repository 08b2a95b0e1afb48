"""From a table to a fleet, on this machine or on a cluster."""

import functools
from typing import Any

import numpy as np
import pandas as pd

from reliajax.arrays import float64
from reliajax.cautions import Caution, gathering, warn
from reliajax.errors import DataError
from reliajax.inference.compiled import next_analysis
from reliajax.inference.likelihood.model import Model
from reliajax.inference.sampling.run import Sampling, check_options
from reliajax.refusals import Refusal
from .apart import Restore, apart_fleet, each_apart
from .fits import FitFleet
from .keys import read_groups
from .local import fit_groups, fit_local
from .posteriors import PosteriorFleet, Sampler, table_of
from .separate import Grouped, Recipe, SeparateFleet
from .slab import LocalSlabs, Slab, Slabs
from .split import Split

_FITS_A_SLAB, _DRAWS_A_SLAB = 32_768, 2_000_000
_MOST_KEPT = 128_000_000  # numbers in all the draws


def _slabs(recipe: Recipe, split: Split, progress: bool | None = False) -> tuple[pd.DataFrame | None, list[Slab]]:
    """A posterior's table is None, as its draws wait until they are needed."""
    if recipe.sampling is None:
        table, fitted = fit_groups(split, recipe.fixed, progress, recipe.start)
        return table, [piece for batch, z in fitted for piece in Slab(split, *batch, z).pieces(_FITS_A_SLAB)]
    next_analysis()
    most = max(_DRAWS_A_SLAB // (recipe.sampling.draws * recipe.sampling.chains), 1)
    wholes = (Slab(split, *each, np.full((len(each.groups), 1), np.nan)) for each in split.batches(recipe.fixed))
    return None, [piece for whole in wholes for piece in whole.pieces(most)]


def _sampler(sampling: Sampling, slabs: list[Slab]) -> Sampler:
    numbers = sampling.draws * sampling.chains * sum(len(slab.groups) * slab.problem.size for slab in slabs)
    return Sampler(sampling, keeps=numbers <= _MOST_KEPT)


def _table(recipe: Recipe, split: Split, progress: bool | None = False) -> tuple[pd.DataFrame, list[Slab]]:
    table, slabs = _slabs(recipe, split, progress)
    if any(slab.problem.model.random for slab in slabs):
        raise ValueError(Refusal.FLEET_OF_EFFECTS)
    if recipe.sampling is not None:
        sampler = _sampler(recipe.sampling, slabs)
        bad = pd.DataFrame({"status": "bad_data", "reason": pd.Series(split.bad, dtype=str)})
        table = pd.concat([*(table_of(sampler, slab) for slab in slabs), bad]).reindex(range(len(split.names)))
        table = table.set_axis(split.names)[split.counted]
    return table, slabs


def _is_on_cluster(model: Model, source: Any) -> bool:
    if hasattr(source, "__dask_graph__") and model.fits_apart:
        raise ValueError(Refusal.NOT_ON_A_CLUSTER)
    return hasattr(source, "__dask_graph__")


def fit_table(model: Model, source: Any, keys: tuple[str, ...], recipe: Recipe, progress: bool | None) -> pd.DataFrame:
    """The table of a fleet of fits, and nothing more."""
    if _is_on_cluster(model, source):
        from .cluster import fit_on_cluster

        return fit_on_cluster(model, source, keys, recipe.fixed, progress)
    if model.fits_apart:
        return each_apart(model, Grouped(*read_groups(model, source, keys)), recipe, progress)[0]
    return fit_local(model, source, keys, recipe.fixed, progress)


def make_fleet(model: Model, source: Any, keys: tuple[str, ...], recipe: Recipe) -> SeparateFleet:
    if recipe.sampling:
        check_options(recipe.sampling)
    if not _is_on_cluster(model, source):
        return _local_fleet(model, Grouped(*read_groups(model, source, keys)), recipe)
    from .cluster import on_cluster

    table, where, split = on_cluster(model, source, keys, functools.partial(_table, recipe), None)
    fleet = _batched(
        table, where.with_slabs(functools.partial(_slabs, recipe)), split, _slabs(recipe, split)[1], recipe
    )
    fleet.grouped = lambda: _gathered(model, source, keys)
    return fleet


@float64
def _gathered(model: Model, source: Any, keys: tuple[str, ...]) -> Grouped:
    with gathering():
        return Grouped(*read_groups(model, source.compute(), keys)).kept()


@float64
def make_again(model: Model, grouped: Grouped, recipe: Recipe, restore: Restore | None = None) -> SeparateFleet:
    """A fleet that was saved or pickled. Its cautions were given when it was first made."""
    with gathering():
        return _local_fleet(model, grouped, recipe, restore)


def _local_fleet(model: Model, grouped: Grouped, recipe: Recipe, restore: Restore | None = None) -> SeparateFleet:
    if model.fits_apart:
        return apart_fleet(model, grouped, recipe, restore)
    table, slabs = _table(recipe, split := Split(model, *grouped), None)
    fleet = _batched(table, LocalSlabs(split, slabs), split, slabs, recipe)
    fleet.grouped = grouped.kept
    return fleet


def _batched(table: pd.DataFrame, where: Slabs, split: Split, slabs: list[Slab], recipe: Recipe) -> SeparateFleet:
    if not slabs:
        raise DataError(f"Every group has bad data. Of the first: {table['reason'].iloc[0]}")
    # A group with a maximum stands for all, where a question must look at one.
    slab = max(slabs, key=lambda slab: (slab.found.sum(), -slab.groups[0]))
    at = int(np.argmax(slab.found))
    kind = (PosteriorFleet if recipe.sampling else FitFleet).for_model(slab.problem, split.first)
    data = split.data, split.groups.data
    fleet = kind(split.stated, *data, slab.problem, slab.sets.one(at), table, where, recipe, make_again)
    fleet.centre = slab.z[at]
    if isinstance(fleet, PosteriorFleet) and recipe.sampling:
        fleet.sampler = _sampler(recipe.sampling, slabs)
    if doubtful := int((table["status"] == "doubtful").sum()):
        words = "The draws of {doubtful:,} of the {groups:,} groups are doubtful. The fleet's table says why."
        warn(Caution("doubtful draws", words, {"doubtful": doubtful, "groups": len(table)}))
    return fleet
