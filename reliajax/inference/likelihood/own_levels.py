"""Whether the effects of a user's model make several levels, which is seen by tracing each site's terms."""

from collections.abc import Iterator, Mapping

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.inference.compiled import compiled
from .layout import Layout, Level, is_nested, layout_of
from .marginal import owners_of, with_effects
from .problem import Inputs, Problem, joined
from .scores import Effect
from .tracing import parted_terms, run


def _traced(
    joint: Problem, effect: Effect, others: tuple[Effect, ...], inputs: Inputs, z: Array
) -> tuple[Array, Array]:
    """Each term's group or -1, and whether that holds and the scores are standard normal."""

    def at(scores: Array) -> tuple[Array, Array]:
        densities: list[Array] = []
        rest = with_effects(joint.supplier(z), [(each, jnp.zeros((1, each.width))) for each in others], [])
        sites = run(joint.model, inputs, with_effects(rest, [(effect, scores)], densities))
        return joined(parted_terms(sites, inputs.keep)), densities[0]

    owners, is_sound, is_owned = owners_of(lambda scores: at(scores)[0], effect.groups, effect.width)
    scores = np.random.default_rng(0).normal(size=(effect.groups, effect.width))
    is_normal = jnp.allclose(at(scores)[1], -(scores**2 + np.log(2 * np.pi)).sum(axis=1) / 2, rtol=1e-9)
    return jnp.where(is_owned, owners, -1), is_sound & is_normal & is_owned.any()


def _readings(name: str, shape: tuple[int, ...]) -> Iterator[Effect]:
    """The finest first."""
    axes = sorted(range(len(shape)), key=lambda axis: -shape[axis])
    return (Effect(name, shape, axis) for axis in [None] * (len(shape) > 1) + axes)  # type: ignore[operator]


def own_layout(
    joint: Problem, inputs: Inputs, z: Array, names: tuple[str, ...], follows: Mapping[str, frozenset[str]]
) -> Layout | None:
    """None if these sites make no such levels. `follows` has the sites behind each deterministic one."""
    shapes = {site.name: site.shape for site in joint.parameters if site.name in names}
    if not all(shapes.values()):
        return None
    levels: list[Level] = []
    owners: list[Array] = []
    for name, shape in shapes.items():
        others = tuple(Effect(other, own, 0) for other, own in shapes.items() if other != name)
        for effect in _readings(name, shape):
            own, is_sound = jax.device_get(compiled(_traced, joint, effect, others)(inputs, z))
            if is_sound:
                break
        else:
            return None
        for at, (level, known) in enumerate(zip(levels, owners, strict=True)):
            both = (own >= 0) & (known >= 0)
            if level.groups == effect.groups and both.any() and (own == known)[both].all():
                sites, axes = (*level.sites, name), (*level.axes, effect.axis)
                levels[at] = level._replace(sites=sites, axes=axes, width=level.width + effect.width)
                owners[at] = np.maximum(own, known)
                break
        else:
            levels.append(Level(name, (name,), (effect.axis,), effect.groups, effect.width))
            owners.append(own)
    if len(levels) < 2:
        return None
    for at, level in enumerate(levels):
        known = {name for k, each in enumerate(levels) if is_nested(owners[at], owners[k]) for name in each.sites}
        own = [name for name, behind in follows.items() if behind & set(level.sites) and behind & set(names) <= known]
        levels[at] = level._replace(follows=tuple(own))
    return layout_of(levels, owners)
