"""The terms (1 | lot) and (1 + x | lot): normal effects for each group of rows, added to a linear predictor."""

import itertools
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist

from reliajax.arrays import Array
from .correlations import MOST_CORRELATION, root_rows, spreads_and_ties
from .formula import parse
from .linear import CONSTANT, Predictor

# The column of bound data that numbers each row's group. One row of conditions has none, and is of one group.
GROUP_CODE = "~of"
_NO_VARIANCE = 1e-100  # keeps a root's derivatives finite


def code_column(level: int) -> str:
    return f"{GROUP_CODE} {level + 1}" if level else GROUP_CODE


class Block(NamedTuple):
    """Effects of one grouping that are jointly normal."""

    prefix: str
    by: tuple[str, ...]
    slopes: tuple[tuple[str, int] | None, ...]  # each with its column among the predictor's; None for the intercept

    @property
    def group(self) -> str:
        return ":".join(self.by)

    def named(self, word: str) -> list[str]:
        return [f"{self.prefix}{word}({f'{each[0]} | ' if each else ''}{self.group})" for each in self.slopes]

    @property
    def ties(self) -> list[str]:
        first, *others = [each[0] if each else "Intercept" for each in self.slopes]
        pairs = [(first, name, "") for name in others] + [
            (*two, f", {first}") for two in itertools.combinations(others, 2)
        ]
        return [f"{self.prefix}corr({one}, {other} | {self.group}{given})" for one, other, given in pairs]

    def columns(self, predictor: Predictor, data: Any) -> list[Array]:
        """What each effect multiplies."""
        return [data[predictor.slope_key][:, each[1]] if each else 1.0 for each in self.slopes]

    def usual_covariance(self, predictor: Predictor, data: Any) -> Array:
        """Of effects that are independent at the mean of the units, and each worth about 1 there."""
        columns, weight = self.columns(predictor, data), data.count / jnp.maximum(data.count.sum(), 1e-300)
        has_intercept, root = None in self.slopes, jnp.eye(len(columns))
        for at in range(has_intercept, len(columns)):
            mean = weight @ columns[at] * has_intercept
            width = jnp.sqrt(weight @ (columns[at] - mean) ** 2)
            width = jnp.where(width > CONSTANT * jnp.abs(mean), width, 1.0)
            root = root.at[0, at].set(-mean / width).at[at, at].set(1 / width)
        return root @ root.T


def blocks_of(predictor: Predictor) -> list[Block]:
    blocks, places = [], itertools.count()
    for varying, columns in zip(parse(predictor.terms.text).varying, predictor.terms.slopes, strict=True):
        slopes = (None,) * varying.has_intercept + tuple((column.name, next(places)) for column in columns)
        parts = [slopes] if varying.are_tied else [(each,) for each in slopes]
        blocks += [Block(predictor.prefix, varying.by, part) for part in parts]
    return blocks


def lump_site(predictor: Predictor) -> str:
    return f"{predictor.prefix}score of all"


def sample_effects(predictor: Predictor, data: Any, model: Any, usual: float) -> Array:
    """Declare the spreads, of about the `usual` size, and the effects. Gives each row's, or 0 if there are none."""
    parts, variances = [], []
    for block in blocks_of(predictor):
        widths = [1.0] if block.slopes == (None,) else jnp.sqrt(jnp.diag(block.usual_covariance(predictor, data)))
        spreads = [
            numpyro.sample(name, dist.HalfNormal(usual * widths[at])) for at, name in enumerate(block.named("sd"))
        ]
        ties = [numpyro.sample(name, dist.Uniform(-MOST_CORRELATION, MOST_CORRELATION)) for name in block.ties]
        root = [[spread] for spread in spreads]
        if ties:
            root = [[spread * each for each in root_rows(ties)[at][: at + 1]] for at, spread in enumerate(spreads)]
        # The spreads multiply rows and not groups, so that their derivatives need no sums by group.
        columns = block.columns(predictor, data)
        loads = [sum(root[at][k] * columns[at] for at in range(k, len(root))) for k in range(len(root))]
        if block.named("score")[0] in model.lumped:
            variances += [load**2 for load in loads]
            continue
        level = model.level_of(block.by)
        codes, size = data.columns.get(code_column(level)), model.sizes[level]
        law = dist.Normal().expand((1 if codes is None else size,))
        scores = [numpyro.sample(name, law) for name in block.named("score")]
        for name, row in zip(block.named("effect"), root, strict=True):
            numpyro.deterministic(name, sum(each * score for each, score in zip(row, scores, strict=False)))
        for load, score in zip(loads, scores, strict=True):
            parts.append(load * (score[0] if codes is None else score.at[codes].get(mode="promise_in_bounds")))
    if variances:
        score = numpyro.sample(lump_site(predictor), dist.Normal().expand((1,)))
        parts.append(jnp.sqrt(sum(variances) + _NO_VARIANCE) * score[0])
    total: Array = sum(parts[1:], parts[0]) if parts else 0.0
    # One row is one set of conditions, whose life is a single distribution.
    return total[0] if np.shape(total) == (1,) else total


def effect_starts(predictor: Predictor, data: Any, size: float) -> dict[str, Array]:
    starts: dict[str, Array] = {}
    for block in blocks_of(predictor):
        spreads, ties = (
            ([1.0], []) if block.slopes == (None,) else spreads_and_ties(block.usual_covariance(predictor, data))
        )
        starts |= {name: size * spreads[at] for at, name in enumerate(block.named("sd"))}
        starts |= dict(zip(block.ties, ties, strict=True))
    return starts
