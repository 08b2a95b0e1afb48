"""A posterior as ArviZ takes it. All that differs between ArviZ 0.23 and 1.x is in this file."""

import contextlib
import warnings
from typing import TYPE_CHECKING, Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.checks import check_choice
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.simulation import CannotSimulate
from reliajax.inference.likelihood.marginal import Marginal
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.states import WithStates
from reliajax.inference.likelihood.tracing import CountedRows
from .predictive import observed, observes_rows, predicted

if TYPE_CHECKING:
    from arviz import InferenceData

_BLOCK = 128
# 800 MB, of which ArviZ makes several copies.
_MOST_CELLS = 100_000_000
_MOST_PREDICTED, _MOST_SETS = 20_000_000, 200


class _Pointwise(NamedTuple):
    """The terms of the log-likelihood, by site."""

    terms: dict[str, Array]  # by draw and term
    about: dict[str, Array]  # for each site in turn, a figure for each term
    axis: str
    left_out: str  # by `az.loo`, in words


def _terms(problem: Problem, inputs: Inputs, z: Array, seeds: Array) -> tuple[dict[str, Array], dict[str, Array]]:
    """For each observed site, one unit's log-likelihood by draw and row, and each row's count."""

    def at(z: Array, seed: Array) -> tuple[dict[str, Array], dict[str, Array]]:
        z = problem.with_drawn_states(z, inputs, jax.random.key(seed)) if isinstance(problem, WithStates) else z
        terms, counts = {}, {}
        for name, site in problem.trace(z, inputs).items():
            if site["is_observed"]:
                law, counted = site["fn"], isinstance(site["fn"], CountedRows)
                each = law.unit_log_prob(site["value"]) if counted else law.log_prob(site["value"])
                each = each if site["scale"] is None else each * site["scale"]
                terms[name] = jnp.ravel(each)
                counts[name] = jnp.broadcast_to(law.data.count if counted else 1.0, jnp.shape(each)).ravel()
        return terms, counts

    terms, counts = jax.vmap(at)(z, seeds)
    return terms, {name: count[0] for name, count in counts.items()}


def _of_groups(problem: Marginal, inputs: Inputs, z: Array, seeds: Array) -> Array:
    return jax.lax.map(lambda own: problem.pointwise(own[0], inputs, jax.random.key(own[1])), (z, seeds))


def _blocks(total: int) -> list[Array]:
    return [np.minimum(np.arange(first, first + _BLOCK), total - 1) for first in range(0, total, _BLOCK)]


def _has_room(terms: int, draws: int, cure: str) -> bool:
    if terms * draws > _MOST_CELLS:
        words = "The log-likelihood is left out: {terms:,} terms in {draws:,} draws need {gigabytes:,.1f} GB. " + cure
        warn(Caution("too large", words, {"terms": terms, "draws": draws, "gigabytes": 8e-9 * terms * draws}))
    return terms * draws <= _MOST_CELLS


def _by_group(posterior: Any) -> _Pointwise | None:
    """With its effects integrated out, a group's rows make one term. Any row of no group is a term by itself."""
    problem, z, level = posterior.problem, posterior.z, 0
    seeds = np.random.default_rng([posterior.run.options.seed, 5]).integers(2**62, size=len(z))
    word, groups = "group", problem.groups
    if layout := problem.model.layout:
        level = layout.inner if layout.top is None else layout.top
        word, groups = layout.levels[level].name, layout.levels[level].groups
    word, names = problem.model.at_level(level).group_names(posterior.bound_data) or (word, np.arange(groups))
    if not _has_room(len(names), len(z), "Use fewer draws."):
        return None

    def at(index: Array) -> Array:
        return np.asarray(compiled(_of_groups, problem)(posterior.inputs, z[index], seeds[index]))

    kept = np.r_[: len(names), groups + np.flatnonzero(at(_blocks(len(z))[0])[:, groups:].any(axis=0))]
    terms = np.concatenate([at(index)[:, kept] for index in _blocks(len(z))])
    site = "+".join(each.name for each in problem.observations)
    labels = np.array([str(names[at]) if at < len(names) else "" for at in kept])
    left_out = f"one {word}, with its effects integrated out"
    return _Pointwise({site: terms[: len(z)]}, {f"{site}_name": labels}, "group", left_out)


def _by_row(posterior: Any, by_unit: bool) -> _Pointwise | None:
    problem, z = posterior.problem, posterior.z
    # The rows of a built-in model are padded.
    rows = len(posterior.bound_data) if problem.model.row_wise else None
    seeds = np.random.default_rng([posterior.run.options.seed, 5]).integers(2**62, size=len(z))

    def block(index: Array) -> tuple[dict[str, Array], dict[str, Array]]:
        parts = jax.device_get(compiled(_terms, problem)(posterior.inputs, z[index], seeds[index]))
        return jax.tree.map(lambda part: part[..., :rows], parts)

    counts = block(_blocks(len(z))[0])[1]
    groups = posterior.data.unit_groups() if by_unit and problem.model.row_wise else None
    copies = {
        name: groups[1] if groups else count if by_unit else np.ones_like(count) for name, count in counts.items()
    }
    cure = 'Use log_likelihood="rows" and weight by the counts, or fewer draws.' if by_unit else "Use fewer draws."
    if not _has_room(sum(int(each.sum()) for each in copies.values()), len(z), cure):
        return None
    blocks = [block(index)[0] for index in _blocks(len(z))]
    terms, about = {}, {}
    for name, count in counts.items():
        each = np.where(count > 0, np.concatenate([part[name] for part in blocks])[: len(z)], 0.0)
        if groups:
            totals = np.zeros((len(groups[1]), len(z)))
            np.add.at(totals, groups[0], (each * count).T)
            each = totals.T / np.maximum(groups[1], 1)
        source = np.repeat(np.arange(each.shape[1]), copies[name].round().astype(int))
        terms[name] = each[:, source]
        about[f"{name}_{'group' if groups else 'row' if by_unit else 'count'}"] = source if by_unit else count
    if groups:
        left_out = "one unit, with all its rows"
    elif problem.model.row_wise and posterior.data.counted == "units":
        left_out = "one unit" if by_unit else "one unit of a row"
    else:
        left_out = "one observation" if problem.model.row_wise else "one observation, given any latent values"
    return _Pointwise(terms, about, "unit" if by_unit else "row", left_out)


def _predictive(posterior: Any) -> dict[str, dict[str, Array]]:
    """Data that are simulated one set at a time get some of each chain's draws, and so do very many values."""
    problem, z = posterior.problem, posterior.run.chains.z
    has_rows = observes_rows(problem, posterior.data)
    cells = posterior.sample_size.units if has_rows else sum(site.size for site in problem.observations)
    draws = min(
        z.shape[1], int(_MOST_PREDICTED // (cells * len(z))), _MOST_SETS // len(z) + 1 if has_rows else z.shape[1]
    )
    if draws < 1:
        return {}
    groups = {"observed_data": observed(posterior)}
    z = z[:, np.linspace(0, z.shape[1] - 1, draws).round().astype(int)]
    with contextlib.suppress(CannotSimulate):
        values = predicted(posterior, z.reshape(-1, z.shape[2]), np.random.default_rng(posterior.run.options.seed))
        groups[f"{posterior.inference}_predictive"] = {
            name: each.reshape(*z.shape[:2], *each.shape[1:]) for name, each in values.items()
        }
    return groups


def _log_priors(posterior: Any) -> dict[str, Array]:
    """By parameter and draw. An earlier posterior is one prior of them all, and lacks its constant."""
    parts, density = posterior.density_parts, posterior.density[0]
    if density.earlier:
        return {"earlier_posterior": parts.earlier + parts.prior.sum(axis=0)}
    names = (density.name_of(site.name).replace("/", "∕") for site in posterior.problem.sites)
    return dict(zip(names, parts.prior, strict=True))


def to_arviz(posterior: Any, log_likelihood: str | None, predictive: bool) -> "InferenceData":
    check_choice("log_likelihood", log_likelihood, ("units", "rows", None))
    with warnings.catch_warnings():
        # 0.23 announces its successor on import.
        warnings.simplefilter("ignore", FutureWarning)
        import arviz

    chains = posterior.run.chains
    # A formula's term may hold a slash, which a DataTree takes for a path.
    shape = chains.z.shape[:2]
    draws = {
        name.replace("/", "∕"): each.reshape(shape + each.shape[1:]).copy() for name, each in posterior.samples.items()
    }
    groups, dims, pointwise = {posterior.inference: draws}, {}, None
    if posterior.has_seen_data:
        groups["sample_stats"] = chains.statistics
        if log_likelihood:
            is_pooled = isinstance(posterior.problem, Marginal)
            pointwise = _by_group(posterior) if is_pooled else _by_row(posterior, log_likelihood == "units")
    if pointwise:
        groups["log_likelihood"] = {name: each.reshape(*shape, -1) for name, each in pointwise.terms.items()}
        groups["constant_data"] = pointwise.about
        for name, about in zip(pointwise.terms, pointwise.about, strict=True):
            dims[name] = dims[about] = [f"{name}_{pointwise.axis}"]

    def converted(groups: dict[str, Any], dims: dict[str, list[str]]) -> "InferenceData":
        is_old = arviz.__version__.startswith("0.")
        return arviz.from_dict(**groups, dims=dims) if is_old else arviz.from_dict(groups, dims=dims)

    tree = converted(groups, dims)
    if pointwise:
        tree.log_likelihood.attrs["left_out"] = pointwise.left_out
    # These are converted apart, as their values may lie otherwise than the terms of the log-likelihood do.
    more = _predictive(posterior) if predictive else {}
    alike = {
        name: dims[name]
        for name, values in more.get("observed_data", {}).items()
        if name in dims
        and values.shape == groups["log_likelihood"][name].shape[2:]
        and not (observes_rows(posterior.problem, posterior.data) or posterior.problem.model.random)
    }
    if more and arviz.__version__.startswith("0."):
        tree.extend(converted(more, alike))
    elif more:
        tree.update(converted(more, alike).children)
    if posterior.has_seen_data and None not in posterior.run.options.priors.values():
        logs = {"log_prior": {name: each.reshape(shape) for name, each in _log_priors(posterior).items()}}
        if arviz.__version__.startswith("0."):
            tree.add_groups(logs)
        else:
            tree.update(converted(logs, {}).children)
    return tree
