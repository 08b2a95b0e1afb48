"""New data from a user's model, by sampling each observed site, if its sampler agrees with its likelihood."""

import functools
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array, PyTree
from reliajax.inference.compiled import compiled
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.inference.likelihood.surface import in_blocks
from reliajax.inference.likelihood.tracing import CountedRows, Message, edges, log_likelihood, run
from reliajax.inference.likelihood.user_data import plain
from reliajax.inference.solver.batch import Sets
from .simulation import CannotSimulate, Simulator, sets_of

_TRIALS, _FEWEST_TRIALS, _MOST_CELLS = 2048, 64, 20_000_000
_DIRECTIONS = 12
_CURE = "Use method='profile', or for life data write the likelihood with rj.observe."


def _drawn(problem: Problem, inputs: Inputs, z: Array, seed: Array) -> dict[str, Array]:
    keys = iter(jax.random.split(jax.random.key(seed), len(problem.observations)))

    def sample(msg: Message) -> Array:
        law, shape = msg["fn"], jnp.shape(msg["value"])
        batch = jnp.broadcast_shapes(law.batch_shape, shape[: len(shape) - law.event_dim])
        return law.expand(batch).sample(next(keys))

    sites = run(problem.model, inputs, problem.supplier(z), sample)
    return {each.name: sites[each.name]["value"] for each in problem.observations}


def _draw(problem: Problem, inputs: Inputs, z: Array, seeds: Array) -> dict[str, Array]:
    """A data set for each seed, at one z or at a row of it each."""

    def one(z: Array, seed: Array) -> dict[str, Array]:
        return _drawn(problem, inputs, problem.with_new_groups(z, inputs, jax.random.key(~seed)), seed)

    return jax.vmap(one, (0 if z.ndim > 1 else None, 0))(z, seeds)


def _scores(problem: Problem, inputs: Inputs, z: Array, directions: Array, seeds: Array) -> Array:
    """For each simulated data set: its log-likelihood's slope and curvature along each direction, and then how
    far the ends of the data's range move."""

    def ends(z: Array) -> Array:
        sites = [site for site in problem.trace(z, inputs).values() if site["is_observed"]]
        return sum(jnp.sum(jnp.asarray(end, dtype=float)) for site in sites for end in edges(site["fn"].support))

    def of_one(seed: Array) -> Array:
        new = inputs._replace(observed=_drawn(problem, inputs, z, seed))

        def given_effects(z: Array) -> Array:
            return problem.smooth(lambda z: log_likelihood(problem.trace(z, new)), z)

        def along(step: Array) -> tuple[Array, Array]:
            return jax.jvp(lambda z: jax.jvp(given_effects, (z,), (step,))[1], (z,), (step,))

        return jnp.append(
            jnp.concatenate(jax.vmap(along)(directions)),
            jax.jvp(functools.partial(problem.smooth, ends), (z,), (directions.sum(axis=0),))[1],
        )

    return jax.vmap(of_one)(seeds)


class SiteSimulator(Simulator):
    """Samples each observed site, and leaves the rest of the data as they are."""

    def __init__(self, problem: Problem, inputs: Inputs, z: Array, data: Any) -> None:
        for site in problem.observations:
            if issubclass(site.distribution, CountedRows):
                raise CannotSimulate(
                    "This model observes life data beside other data, or makes them itself, so it cannot be simulated. "
                    "Use method='profile', or pass one rj.LifeData, with a column that tells its parts apart."
                )
            if not site.drawable:
                raise CannotSimulate(
                    f"The site {site.name!r} cannot be sampled as it was observed (it is a factor, or is masked or "
                    f"weighted), so this model cannot be simulated. {_CURE}"
                )
        self.problem, self.inputs, self.data = problem, inputs, data
        self.discrete = any(site.discrete for site in problem.observations)
        is_quick = not (problem.by_differences or problem.is_marginal)
        # A range that follows the data would differ from one replicate to the next.
        steady = all(site.has_fixed_range or site.kind == "other" for site in problem.sites)
        self.suits_auto = self._check_agreement(z) and steady and not self.discrete and is_quick

    def _check_agreement(self, z: Array) -> bool:
        """Refuse a sampler whose draws are not those of the likelihood. Gives whether that could be tested.

        In data that are, the log-likelihood's slope has mean 0 and a variance equal to its mean curvature. A
        distribution whose `log_prob` censors, truncates or weights, while its `sample` does not, breaks that.
        """
        problem, rng = self.problem, np.random.default_rng(0)
        if not problem.size:
            return True
        z = np.minimum(np.where(z <= problem.box.lower, -1.0, z), problem.box.upper - 0.1)
        directions = (
            np.eye(problem.size) if problem.size <= _DIRECTIONS else rng.normal(size=(_DIRECTIONS, problem.size)) ** 2
        )
        cells = len(directions) * sum(site.size for site in problem.observations)
        most = _TRIALS // 8 if problem.by_differences else _TRIALS
        seeds = rng.integers(2**62, size=int(np.clip(_MOST_CELLS // cells, _FEWEST_TRIALS, most)))
        kernel, block = compiled(_scores, problem), 64 if cells < 100_000 else 1
        try:
            *rows, moving = in_blocks(lambda at: kernel(self.inputs, z, directions, seeds[at]), len(seeds), block)
        except (NotImplementedError, TypeError, ValueError, AttributeError, AssertionError) as error:
            raise CannotSimulate(
                f"Sampling its observed sites fails ({error!r}), so this model cannot be simulated. {_CURE}"
            ) from None
        slope, bend = np.split(np.array(rows), 2)
        with np.errstate(all="ignore"):
            real = np.isfinite(slope + bend).all(axis=0)
            slope, information, root = slope[:, real], -bend[:, real], np.sqrt(real.sum())
            variance, curvature = (slope**2).sum(axis=1) / real.sum(), information.sum(axis=1) / real.sum()
            biased = np.abs(slope.sum(axis=1)) / root > 5 * np.sqrt(np.maximum(variance, curvature)) + 1e-9
            noise = np.sqrt(((slope**2 - information) ** 2).sum(axis=1)) / root**2
            # A kink, as Laplace's density has, hides its curvature, and a rare count may never be drawn.
            weighted = (np.abs(variance - curvature) > np.maximum(5 * noise, 0.15 * curvature)) & (
                curvature > 0.05 * variance
            )
        if real.mean() > 0.9 and not (biased | (weighted & ~np.bool(self.discrete))).any():
            return True
        if real.mean() > 0.9 and np.nan_to_num(moving).any():
            return False  # those identities do not hold where the range of the data moves with a parameter
        names = " and ".join(repr(site.name) for site in problem.observations)
        raise CannotSimulate(
            f"The values that {names} samples do not follow its log_prob, as when that censors, truncates or weights "
            f"them, so this model cannot be simulated. {_CURE}"
        )

    def __str__(self) -> str:
        names = ", ".join(site.name for site in self.problem.observations)
        names = ", ".join([*self.problem.model.random, *self.problem.model.latent, names])
        return f"new values of {names}, with the rest of the data as observed"

    def values(self, z: Array, total: int, rng: np.random.Generator) -> dict[str, Array]:
        """By site, `total` new values: at one z, or at each of as many rows."""
        seeds = rng.integers(2**62, size=total)
        return jax.device_get(compiled(_draw, self.problem)(self.inputs, z, seeds))

    def sets(self, z: Array, total: int, rng: np.random.Generator) -> Sets:
        data = jax.tree.map(lambda leaf: np.broadcast_to(leaf, (total, *leaf.shape)), self.inputs.data)
        return sets_of(data, self.inputs, self.values(z, total, rng))

    def one(self, z: Array, rng: np.random.Generator) -> PyTree:
        """The data with new values, or the values by site where a site is no plain part of the data."""
        values = {name: value[0] for name, value in self.values(z, 1, rng).items()}
        leaves, structure = jax.tree.flatten(self.inputs.data)
        places: dict[int, str] = {}

        def find(traced: list[Array]) -> None:
            sites = self.problem.trace(z, self.inputs._replace(data=jax.tree.unflatten(structure, traced)))
            for name in values:
                places.update({at: name for at, leaf in enumerate(traced) if leaf is sites[name]["value"]})

        jax.eval_shape(find, leaves)
        if len(places) != len(values):
            return values
        new = plain(
            jax.tree.unflatten(
                structure, [values[places[at]] if at in places else leaf for at, leaf in enumerate(leaves)]
            )
        )
        return self.data.assign(**new) if hasattr(self.data, "assign") else new
