"""A posterior as ArviZ takes it. All that differs between ArviZ 0.23 and 1.x is in this file."""

import contextlib
import warnings
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.checks import check_choice
from reliajax.inference.compiled import compiled
from reliajax.inference.intervals.simulation import CannotSimulate
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.tracing import CountedRows
from .predictive import observed, observes_rows, predicted

_BLOCK = 128
# 800 MB, of which ArviZ makes several copies.
_MOST_CELLS = 100_000_000
_MOST_PREDICTED, _MOST_SETS = 20_000_000, 200


def _terms(problem: Problem, inputs: Inputs, z: Array) -> tuple[dict[str, Array], dict[str, Array]]:
    """For each observed site, one unit's log-likelihood by draw and row, and each row's count."""

    def at(z: Array) -> tuple[dict[str, Array], dict[str, Array]]:
        terms, counts = {}, {}
        for name, site in problem.trace(z, inputs).items():
            if site["is_observed"]:
                law, counted = site["fn"], isinstance(site["fn"], CountedRows)
                each = law.unit_log_prob(site["value"]) if counted else law.log_prob(site["value"])
                each = each if site["scale"] is None else each * site["scale"]
                terms[name] = jnp.ravel(each)
                counts[name] = jnp.broadcast_to(law.data.count if counted else 1.0, jnp.shape(each)).ravel()
        return terms, counts

    terms, counts = jax.vmap(at)(z)
    return terms, {name: count[0] for name, count in counts.items()}


def _pointwise(posterior: Any, by_unit: bool) -> dict[str, dict[str, Array]]:
    problem, z = posterior.problem, posterior.z
    # The rows of a built-in model are padded.
    rows = len(posterior.bound_data) if problem.model.row_wise else None

    def block(first: int) -> Any:
        index = np.minimum(np.arange(first, first + _BLOCK), len(z) - 1)
        parts = jax.device_get(compiled(_terms, problem)(posterior.inputs, z[index]))
        return jax.tree.map(lambda part: part[..., :rows], parts)

    counts, groups = block(0)[1], posterior.data.unit_groups() if by_unit and problem.model.row_wise else None
    copies = {
        name: groups[1] if groups else count if by_unit else np.ones_like(count) for name, count in counts.items()
    }
    columns = sum(int(each.sum()) for each in copies.values())
    if columns * len(z) > _MOST_CELLS:
        cure = 'Use log_likelihood="rows" and weight by the counts, or fewer draws.' if by_unit else "Use fewer draws."
        words = "The log-likelihood is left out: {terms:,} terms in {draws:,} draws need {gigabytes:,.1f} GB. " + cure
        warn(Caution("too large", words, {"terms": columns, "draws": len(z), "gigabytes": 8e-9 * columns * len(z)}))
        return {}
    blocks = [block(first)[0] for first in range(0, len(z), _BLOCK)]
    terms, about = {}, {}
    for name, count in counts.items():
        each = np.where(count > 0, np.concatenate([part[name] for part in blocks])[: len(z)], 0.0)
        if groups:
            totals = np.zeros((len(groups[1]), len(z)))
            np.add.at(totals, groups[0], (each * count).T)
            each = totals.T / np.maximum(groups[1], 1)
        source = np.repeat(np.arange(each.shape[1]), copies[name].round().astype(int))
        terms[name] = each[:, source].reshape(*posterior.run.chains.z.shape[:2], -1)
        about[f"{name}_{'group' if groups else 'row' if by_unit else 'count'}"] = source if by_unit else count
    return {"log_likelihood": terms, "constant_data": about}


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
        groups[f"{posterior.kind}_predictive"] = {
            name: each.reshape(*z.shape[:2], *each.shape[1:]) for name, each in values.items()
        }
    return groups


def to_arviz(posterior: Any, log_likelihood: str | None, predictive: bool) -> Any:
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
    groups, dims = {posterior.kind: draws}, {}
    if posterior.kind == "posterior":
        groups |= {"sample_stats": chains.statistics} | (
            _pointwise(posterior, log_likelihood == "units") if log_likelihood else {}
        )
    for name, about in zip(groups.get("log_likelihood", ()), groups.get("constant_data", ()), strict=True):
        dims[name] = dims[about] = [f"{name}_{'unit' if log_likelihood == 'units' else 'row'}"]

    def converted(groups: dict[str, Any], dims: dict[str, list[str]]) -> Any:
        is_old = arviz.__version__.startswith("0.")
        return arviz.from_dict(**groups, dims=dims) if is_old else arviz.from_dict(groups, dims=dims)

    tree = converted(groups, dims)
    # These are converted apart, as their values may lie otherwise than the terms of the log-likelihood do.
    more = _predictive(posterior) if predictive else {}
    alike = {
        name: dims[name]
        for name, values in more.get("observed_data", {}).items()
        if name in dims
        and values.shape == groups["log_likelihood"][name].shape[2:]
        and not observes_rows(posterior.problem, posterior.data)
    }
    if more and arviz.__version__.startswith("0."):
        tree.extend(converted(more, alike))
    elif more:
        tree.update(converted(more, alike).children)
    return tree
