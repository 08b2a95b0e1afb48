"""From what the user passed to a problem and its inputs, in a shape that is likely compiled already."""

import dataclasses
import functools
from collections.abc import Mapping
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array, PyTree
from reliajax.distributions import Family
from reliajax.errors import FitError
from reliajax.inference.compiled import own_families, primitives_in, stored, version
from reliajax.inference.compiled.operations import SMOOTH
from reliajax.inference.likelihood.discovery import discover
from reliajax.tables.arrays import is_traced
from reliajax.tables.rows import Rows
from .coordinates import Site
from .differences import has_curvature
from .marginal import Marginal
from .model import Model
from .multilevel import Multilevel
from .problem import Inputs, Problem
from .states import WithStates
from .tracing import log_density, run

_OWN_MODEL = "Write it as a NumPyro function that ends with rj.observe, and use rj.posterior, which draws the effects."


def padded_size(rows: int, smallest: int = 64) -> int:
    """The next size of a short list: far apart while rows are cheap, closer once they are not."""
    size = smallest
    while size < min(rows, 4096):
        size *= 4
    while size < min(rows, 65536):
        size *= 2
    if size >= rows:
        return size
    step = 1 << (rows.bit_length() - 3)
    return -(-rows // step) * step


def padded(data: Rows, size: int) -> Rows:
    """The rows, then copies of the first with count 0."""
    rows = len(data)

    def extend(column: Array) -> Array:
        longer = np.empty((size, *column.shape[1:]), dtype=column.dtype)
        longer[:rows], longer[rows:] = column, column[0]
        return longer

    count = np.zeros(size)
    count[:rows] = data.fields.get("count", 1.0)
    return data.mapped(extend).with_fields(count=count)


@functools.lru_cache(maxsize=256)
def _families(model: Model) -> tuple[type[Family], ...]:
    return own_families(model) if model.row_wise else ()


def _lacks_curvature(problem: Problem, example: PyTree) -> bool:
    """In any of its sites. Differentiating takes time, so that is tried only if the model has something unusual."""

    def total(z: Array, data: PyTree) -> Array:
        sites = run(problem.model, Inputs(data, {}), problem.supplier(z), kinds=("sample", "deterministic")).values()
        return sum(jnp.sum(log_density(each) if each["type"] == "sample" else 1.0 * each["value"]) for each in sites)

    z, found = np.zeros(problem.size), []
    primitives = primitives_in(jax.make_jaxpr(total)(z, example))
    if "pure_callback" in primitives and not jax.enable_x64.get_global():
        raise TypeError(
            f"{problem.model.name} has a callback, which JAX would run in float32. Call numpyro.enable_x64() first."
        )
    if not len(z) or primitives <= SMOOTH:
        return False
    jax.eval_shape(lambda data: found.append(has_curvature(lambda z: total(z, data), z)), example)
    return not found[0]


def _with_shear(problem: Problem) -> Problem:
    if problem.basis is None:
        return problem
    is_moved = np.count_nonzero(problem.basis, axis=1) > 1
    moved = {site.name for site in problem.sites if is_moved[problem.spans[site.name]].any()}
    parameters = tuple(dataclasses.replace(site, is_sheared=site.name in moved) for site in problem.parameters)
    return dataclasses.replace(problem, parameters=parameters)


@functools.lru_cache(maxsize=256)
def _problem(
    model: Model, structure: Any, arrays: tuple[Any, ...], fixed: frozenset[str], versions: tuple[bytes, ...]
) -> Problem:
    example = structure.unflatten([jax.ShapeDtypeStruct(*array) for array in arrays])
    problem = stored(lambda: discover(model, example)[0], discover, model, structure, arrays)
    problem = dataclasses.replace(problem, model=model)
    if held := fixed & set(model.integrated):
        raise ValueError(f"{min(held)} holds random effects, which cannot be fixed. To hold them, pass random=().")
    if (versions or not model.row_wise) and _lacks_curvature(problem, example):
        if model.random:
            raise FitError(f"{model.name} lacks the second derivatives that random effects need. {_OWN_MODEL}")
        observations = tuple(dataclasses.replace(each, has_scores=False) for each in problem.observations)
        problem = dataclasses.replace(problem, observations=observations, by_differences=True)
    if model.random:
        problem = (Multilevel if model.layout else Marginal).of(
            problem, sum(site.size for site in problem.observations)
        )
    elif model.latent:
        problem = WithStates.of(problem)
    names = [site.name for site in problem.parameters]
    if unknown := sorted(fixed - set(names)):
        if (whole := unknown[0].partition("[")[0]) in names:
            raise ValueError(
                f"{unknown[0]} is an element of {whole}, which can only be held whole. To hold one element, give it "
                f"a numpyro.sample of its own; to test it, use fit.interval({unknown[0]!r})."
            )
        raise ValueError(f"{model.name} has no parameter {unknown[0]!r}. Its parameters are {', '.join(names)}.")
    # A built-in model is the same problem at every size.
    if model.row_wise:
        observations = tuple(dataclasses.replace(each, size=0) for each in problem.observations)
        problem = dataclasses.replace(problem, observations=observations)
    return _with_shear(dataclasses.replace(problem, fixed=fixed, versions=versions))


def _checked(site: Site, value: Any, role: str) -> Array:
    if is_traced(value):
        return jnp.broadcast_to(value, site.shape).astype(float)
    try:
        numbers = np.broadcast_to(np.asarray(value, dtype=float), site.shape).copy()
    except (TypeError, ValueError):
        wanted = f"an array of shape {site.shape}" if site.shape else "a number"
        raise ValueError(f"The {role} {site.name} must be {wanted}, not {value!r}.") from None
    if not site.admits(numbers):
        allowed = site.rule or f"from {site.low} to {site.high}"
        raise ValueError(f"The {role} {site.name} is {numbers}, outside its range: {allowed}.")
    return numbers


def prepare(
    model: Model, data: Any, fixed: Mapping[str, Any] | None, start: Mapping[str, Any] | None = None
) -> tuple[Problem, Inputs]:
    """The problem of fitting a bound model to one data set, with the fixed values and any start checked."""
    fixed = dict(fixed or {})
    fixed |= {name: value for name, value in model.implied_by(fixed).items() if name not in fixed}
    leaves, structure = jax.tree.flatten(data)
    arrays, versions = tuple((leaf.shape, leaf.dtype) for leaf in leaves), tuple(map(version, _families(model)))
    problem = _problem(model, structure, arrays, frozenset(fixed), versions)
    fixed |= {site.name: _checked(site, fixed[site.name], "fixed") for site in problem.parameters if site.name in fixed}
    if start is None:
        return problem, Inputs(data, fixed)
    if not isinstance(start, Mapping):
        raise TypeError('start must be a dict by name, such as {"mu": 5.0}.')
    free = {site.name: site for site in problem.sites}
    if unknown := [name for name in start if name not in free]:
        raise ValueError(f"start names {unknown[0]!r}, which is not a free parameter. Those are {', '.join(free)}.")
    return problem, Inputs(
        data, fixed, start={name: _checked(free[name], start[name], "start of") for name in start} or None
    )


def prepare_padded(
    model: Model, data: Any, fixed: Mapping[str, Any] | None, start: Mapping[str, Any] | None = None
) -> tuple[Problem, Inputs]:
    return prepare(model, padded(data, padded_size(len(data))) if model.row_wise else data, fixed, start)
