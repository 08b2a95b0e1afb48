"""The likelihood-ratio test of one fit within another."""

import math
from typing import Any

import jax
import numpy as np
from scipy.special import chdtrc

from reliajax.arrays import Array
from reliajax.cautions import counted
from reliajax.inference.likelihood.user_data import traceable
from reliajax.tables.rows import Rows
from .display import TestResult


def likelihood_ratio_test(fit: Any, smaller: Any, name: str) -> TestResult:
    """`name` is what to call the smaller fit."""
    df, statistic = fit.problem.size - smaller.problem.size, 2 * (fit.loglik - smaller.loglik)
    if df < 1 or statistic < -1e-6:
        raise ValueError(
            f"{name} is not nested in this fit. Call lr_test on the fit with more free parameters, "
            "or compare the two by AIC."
        )
    statistic, walls = max(statistic, 0.0), _walls_under(fit, smaller)
    pvalue, method = chdtrc(df, statistic), f"chi-square with {counted(df, 'degree')} of freedom"
    if walls:
        pvalue = (pvalue + (chdtrc(df - 1, statistic) if df > 1 else statistic < 1e-9)) / 2 if statistic > 1e-9 else 1.0
        method = f"an even mix of chi-square with {df - 1} and {df} degrees of freedom, as the null is on a boundary"
    verdict = f"At the 5% level, the data {'reject' if pvalue < 0.05 else 'are consistent with'} {name}."
    return TestResult(statistic, float(pvalue), f"Likelihood-ratio test of {name}", method, verdict, df)


def _walls_under(fit: Any, smaller: Any) -> bool:
    """Whether the smaller model puts exactly one of the fit's parameters on the edge of its range."""
    on_wall = 0
    for site in fit.problem.sites:
        edges: Any = [site.low] * site.closed_below + [site.high] * site.closed_above
        if site.name in smaller.problem.fixed:
            on_wall += int(np.isin(smaller.params[site.name], edges).sum())
        elif site.name not in smaller.params and fit.problem.model.row_wise and edges:
            # A built-in model loses such a parameter only at its edge. Of a user's, nothing is known.
            on_wall += site.size
    return on_wall == 1


def numeric_leaves(data: Any) -> list[Array]:
    return [leaf for leaf in jax.tree.leaves(traceable(data)) if leaf.dtype.kind in "fiub"]


def _equal(one: Array, other: Array) -> bool:
    return np.array_equal(one, other, equal_nan=True)


def same_rows(one: Any, other: Any) -> bool:
    """Whether two data sets could be the same, as far as their totals tell."""
    if not (isinstance(one, Rows) and type(one) is type(other)):
        ones, others = numeric_leaves(one), numeric_leaves(other)
        if [a.shape for a in ones] == [b.shape for b in others]:
            return all(map(_equal, ones, others))
        # The smaller model may need fewer columns.
        return isinstance(one, Rows) or isinstance(other, Rows) or any(_equal(a, b) for a in ones for b in others)
    totals = [np.nansum(data.count * next(iter(data.fields.values()))) for data in (one, other)]
    return one.failures() == other.failures() and math.isclose(*totals, rel_tol=1e-9)
