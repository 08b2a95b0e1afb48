"""NumPyro's NUTS as one compiled function of the data, the priors' numbers and a seed.

It runs in coordinates in which the main peak is a unit normal. NUTS cannot cross a valley, and both a
guess and a defective fraction can make two peaks, so each step is followed by a Metropolis jump to a
fresh point near one of the peaks. A hierarchy has no useful peak, and a large model no cheap one, so they get
plain NUTS from scattered starts.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from numpyro.infer.hmc import hmc
from numpyro.infer.util import ParamInfo

from reliajax.arrays import Array, float64
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.prepare import padded_size
from reliajax.waiting import doing
from .density import Density, Given
from .peaks import Peaks

_JUMP_DF = 4.0
_MOST_DENSE = 40
# A slope this steep can overflow the kinetic energy to minus infinity, and NUTS would leap there and never leave.
_CLIFF = 1e100
STATISTICS = ("diverging", "energy", "lp", "n_steps", "acceptance_rate", "step_size")


class Effort(NamedTuple):
    """How carefully the chains move. It is traced, so that a second try compiles nothing."""

    accept: float = 0.9
    finer: int = 1  # the tuned step size is divided by this
    thin: int = 1  # NUTS steps for each draw that is kept


class Chains(NamedTuple):
    """Arrays whose first two axes are the chain and the draw."""

    u: Array
    z: Array
    values: Array
    trust: dict[str, Array]
    statistics: dict[str, Array]


def _log_proposal(peaks: Peaks, u: Array) -> Array:
    distance = jnp.square((peaks.inverse_root * (u - peaks.centre)[:, None, :]).sum(axis=2)).sum(axis=1)
    volume = jnp.log(jnp.diagonal(peaks.inverse_root, axis1=1, axis2=2)).sum(axis=1)
    return logsumexp(jnp.log(peaks.weight) + volume - (_JUMP_DF + len(u)) / 2 * jnp.log1p(distance / _JUMP_DF))


def _proposals(peaks: Peaks, total: int, rng: np.random.Generator) -> Array:
    """Rows of a point, drawn from Student t's at the peaks, and the log of a uniform number to judge it by."""
    which = rng.choice(len(peaks.weight), total, p=peaks.weight)
    steps = rng.normal(size=(total, peaks.centre.shape[1])) / np.sqrt(rng.chisquare(_JUMP_DF, (total, 1)) / _JUMP_DF)
    points = peaks.centre[which]
    for peak, root in enumerate(peaks.root):
        points[which == peak] += steps[which == peak] @ root.T
    return np.c_[points, -rng.exponential(size=total)]


def _chain(
    density: Density,
    warmup: int,
    given: Given,
    peaks: Peaks | None,
    jumps: Array,
    start: Array,
    seed: Array,
    total: Array,
    effort: Effort,
) -> tuple[Array, ...]:
    """`jumps` has a row for each step. Without peaks they are empty, and `start` is used instead."""
    size = density.problem.size

    def position(x: Array) -> Array:
        return x if peaks is None else peaks.centre[0] + (peaks.root[0] * x).sum(axis=1)

    @jax.jit
    def potential(x: Array) -> Array:
        energy = -density(position(x), given)
        return jnp.where(energy > _CLIFF, np.inf, energy)

    def jump(state: Array, row: Array) -> Array:
        if peaks is None:
            return state
        x = (peaks.inverse_root[0] * (row[:-1] - peaks.centre[0])).sum(axis=1)
        energy, slope = jax.value_and_grad(potential)(x)
        gain = state.potential_energy - energy + _log_proposal(peaks, position(state.z))
        taken = (row[-1] < gain - _log_proposal(peaks, row[:-1])) & jnp.isfinite(slope).all()
        new = {"z": x, "potential_energy": energy, "z_grad": slope}
        return state._replace(**{name: jnp.where(taken, value, getattr(state, name)) for name, value in new.items()})

    def move(_: Array, state: Array) -> Array:
        moved = advance(state)
        return moved._replace(diverging=moved.diverging | state.diverging)

    def step(at: Array, carry: tuple[Array, Array]) -> tuple[Array, Array]:
        state = jump(carry[0], jumps[at])
        step_size = state.adapt_state.step_size / jnp.where(at == warmup, effort.finer, 1)
        state = state._replace(adapt_state=state.adapt_state._replace(step_size=step_size), diverging=jnp.array(False))
        state = jax.lax.fori_loop(0, jnp.where(at < warmup, 1, effort.thin), move, state)
        statistics = (state.diverging, state.energy, -state.potential_energy, state.num_steps, state.accept_prob)
        row = jnp.append(position(state.z), jnp.array([*statistics, state.adapt_state.step_size], dtype=float))
        return state, carry[1].at[jnp.maximum(at - warmup, 0)].set(row)

    begin, advance = hmc(potential, algo="NUTS")
    # The infinite energy makes the chain take its first jump, which is its start.
    state = begin(
        start if peaks is None else ParamInfo(start, jnp.array(np.inf, dtype=float), jnp.zeros(size)),
        warmup,
        step_size=0.5,
        dense_mass=size <= _MOST_DENSE,
        target_accept_prob=effort.accept,
        trajectory_length=None,
        rng_key=jax.random.key(seed),
    )
    rows = jax.lax.fori_loop(0, total, step, (state, jnp.zeros((len(jumps) - warmup, size + len(STATISTICS)))))[1]
    return rows, *jax.vmap(density.report, (0, None))(rows[:, :size], given)


def sample(
    density: Density,
    given: Given,
    origin: Peaks | Array,
    effort: Effort,
    *,
    draws: int,
    chains: int,
    warmup: int,
    seed: int,
) -> Chains:
    """`origin` is the peaks, or else starts for the chains, one a row."""
    peaks = origin if isinstance(origin, Peaks) else None
    kernel, size = compiled(_chain, density, warmup), density.problem.size
    length, device = warmup + padded_size(draws, smallest=1024), jax.default_device.value

    @float64
    def run(chain: int, total: int = warmup + draws) -> tuple[Array, ...]:
        rng = np.random.default_rng([seed, chain])
        if peaks is None:
            jumps, start = np.zeros((length, 0)), origin[chain % len(origin)]
        else:
            jumps, start = _proposals(peaks, length, rng), np.zeros(size)
            # Should the first point have no density, the second is sure to.
            jumps[1, :-1] = peaks.centre[0]
        with jax.default_device(device):
            parts = jax.device_get(kernel(given, peaks, jumps, start, rng.integers(2**62), total, effort))
        return jax.tree.map(lambda part: part[:draws], parts)

    # A chain of no steps does any tracing, which only one thread should.
    run(0, 0)
    with doing("sampling"), ThreadPoolExecutor(min(chains, os.cpu_count() or 1)) as pool:
        rows, z, values, trust = jax.tree.map(lambda *parts: np.stack(parts), *pool.map(run, range(chains)))
    statistics = {name: rows[..., size + at] for at, name in enumerate(STATISTICS)}
    statistics |= {"diverging": statistics["diverging"] > 0, "n_steps": statistics["n_steps"].astype(int)}
    return Chains(rows[..., :size], z, values, trust, statistics)
