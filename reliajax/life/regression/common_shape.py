"""The test that a stress changes only the scale of life, and not its shape."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import chdtrc

from reliajax.arrays import Array
from reliajax.errors import FitError
from reliajax.formulas.covariates import Labels, label, labels_of
from reliajax.formulas.terms import Column, Terms
from reliajax.inference.likelihood.prepare import prepare_padded
from reliajax.inference.solver.batch import Sets, fit_sets
from reliajax.inference.solver.maximum import maximise
from reliajax.life.data.design import classes
from reliajax.life.likelihood import existence
from reliajax.life.likelihood.conditions import LIFE_MATRIX
from reliajax.life.likelihood.simulation import LifeSimulator
from reliajax.refusals import Refusal
from reliajax.results.display import TestResult
from reliajax.tables.faults import Faults

GROUP = "~group"
_MOST_GROUPS = 30
_REPLICATES = 2048


def _groups(fit: Any, by: str | None) -> Labels:
    data = fit.bound_data
    if by is not None:
        if by not in fit.data.columns:
            raise ValueError(f"There is no column {by!r} to group by. The others are: {', '.join(fit.data.columns)}.")
        faults = Faults()
        found = labels_of(by, np.asarray(fit.data[by]), faults)
        faults.raise_first()
        found = found._replace(names=tuple(f"{by} = {name}" for name in found.names))
    else:
        first, codes = classes([np.zeros(len(data)), *data[LIFE_MATRIX].T])
        names = [
            " and ".join(f"{name} = {label(data[name][row])}" for name in fit.stated_model.covariates)
            for row in first[: _MOST_GROUPS + 1]
        ]
        found = Labels(tuple(names), codes)
    if len(found.names) > _MOST_GROUPS:
        raise ValueError(
            f"The units fall into more than {_MOST_GROUPS} groups, which is too many to give each a shape. "
            "Name a column with a few levels as by=."
        )
    return found


def _widened(matrix: Array, group: Array) -> Array:
    """An indicator of each group, then the directions in which the formula's columns vary within groups."""
    indicators = (group[:, None] == np.arange(group.max() + 1)).astype(float)
    within = matrix - (indicators.T @ matrix / indicators.sum(axis=0)[:, None])[group]
    size = np.linalg.norm(matrix, axis=0)
    directions, lengths, _ = np.linalg.svd(within / np.where(size > 0, size, 1.0), full_matrices=False)
    return np.hstack([indicators, directions[:, lengths > 1e-10] * len(group) ** 0.5])


def test_common_shape(fit: Any, by: str | None, bartlett: bool, seed: int) -> TestResult:
    bound = fit.problem.model
    if bound.shape_terms or bound.groups:
        raise ValueError(Refusal.SHAPE_IS_MODELLED)
    others = [name for name in bound.family.parameters if name != bound.replaced]
    shape = existence.free_shape(bound.family, {})
    if bound.stated.has_durables or others != [shape] or shape is None:
        raise ValueError(Refusal.NOT_ONE_SHAPE)
    found, data = _groups(fit, by), fit.bound_data
    usable = np.array(
        [
            existence.why_no_maximum(bound.family, data.take(found.codes == group), {}) is None
            for group in range(len(found.names))
        ]
    )
    if (groups := int(usable.sum())) < 2:
        raise FitError(
            f"Fewer than two groups have enough failures to show a {shape} of their own, so none can be compared."
        )
    rows = usable[found.codes] & (data.count > 0)
    group = (np.cumsum(usable) - 1)[found.codes[rows]]
    matrix = _widened(data[LIFE_MATRIX][rows], group)
    data = data.from_fields(data.take(rows).fields, {LIFE_MATRIX: matrix, GROUP: group})
    columns = tuple(
        Column(f"the scale of group {at + 1}" if at < groups else f"slope {at - groups + 1}", (), False, at < groups)
        for at in range(matrix.shape[1])
    )
    model = bound.with_shape_by_group(Terms("1", (), columns), shape, groups)
    common = maximise(*prepare_padded(model, data, dict.fromkeys(model.ratios, 0.0)), data)
    apart = maximise(*prepare_padded(model, data, None), data)
    statistic, df = max(2 * (apart.loglik - common.loglik), 0.0), groups - 1
    method = f"likelihood ratio, with a scale for each of {groups} groups; chi-square with {df} df"
    if bartlett:
        simulator = LifeSimulator(common.problem, common.inputs, common.z, data, _design_of(fit.stated_design, rows))
        sets = simulator.sets(common.z, _REPLICATES, np.random.default_rng(seed))
        null, free = fit_sets(common.problem, sets), fit_sets(apart.problem, _with_all_free(sets))
        both = null.found & free.found
        if both.sum() < _REPLICATES / 10:
            raise FitError("Too few simulated data sets have a maximum to correct the test. Use bartlett=False.")
        factor = float(2 * (free.loglik - null.loglik)[both].mean() / df)
        statistic /= factor
        method += (
            f"; Bartlett factor {factor:.4g} from {_REPLICATES:,} simulated data sets "
            f"({(~both).sum():,} had no maximum; seed {seed}), assuming {simulator}"
        )
    if not usable.all():
        left = "; ".join(name for name, kept in zip(found.names, usable, strict=True) if not kept)
        method += f". Left out, with too few failures to show a {shape}: {left}"
    pvalue = float(chdtrc(df, statistic))
    verdict = (
        f"At the 5% level, the {shape} differs between the groups. They may fail in different ways, so do not "
        "extrapolate from them together."
        if pvalue < 0.05
        else f"At the 5% level, the data are consistent with one {shape} for all the groups."
    )
    return TestResult(statistic, pvalue, f"Test of a common {shape}", method, verdict, df=df)


def _design_of(design: Any, rows: Array) -> Any:
    if design is None or not np.ndim(design.end):
        return design
    return replace(design, end=np.asarray(design.end)[rows])


def _with_all_free(sets: Sets) -> Sets:
    return sets.changed(lambda take, index: take(index)._replace(fixed={}))
