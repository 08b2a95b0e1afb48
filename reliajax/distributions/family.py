"""A family is the names of its parameters and a cumulative hazard; all the rest is derived.

Each derived piece can be replaced by a closed form, where that is more exact or quicker.
"""

import itertools
from typing import Any, ClassVar, NamedTuple, Self, TypeGuard

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from numpyro.distributions import constraints

from reliajax.arrays import Array
from .lifetime import Lifetime
from .logspace import log1mexp, log_cdf_from_log_hazard, log_positive
from .units import units_of

# Standard deviations of the default priors, on the log scale.
TIME_SPREAD = 4.0
SHAPE_SPREAD = 1.0
# Past this log of the cumulative hazard, survival counts as impossible, which keeps derivatives finite.
_CERTAIN = 660.0
# Methods of one argument that a family may replace with closed forms.
_CLOSED_FORMS = "log_cumulative_hazard_at log_cdf_inside log_hazard_inside log_pdf_inside time_at_hazard"
_CLOSED_FORMS += " log_sf log_cdf log_hazard log_prob sf cdf hazard icdf"


class WeibullLine(NamedTuple):
    """A rough Weibull line through the data, from which a family takes its start."""

    time: Array  # an age where the data say most
    log_hazard: Array  # the log of the cumulative hazard at that age
    shape: Array  # the slope of that log against log time

    @property
    def scale(self) -> Array:
        return self.time * jnp.exp(-self.log_hazard / self.shape)


class FromHazard(Lifetime):
    """A life that writes `log_cumulative_hazard_at`, from which all else follows."""

    def log_sf_inside(self, time: Array) -> Array:
        log_hazard = self.log_cumulative_hazard_at(time)
        return jnp.where(log_hazard > _CERTAIN, -jnp.inf, -jnp.exp(jnp.where(log_hazard > _CERTAIN, 0.0, log_hazard)))

    def log_cdf_inside(self, time: Array) -> Array:
        return log_cdf_from_log_hazard(self.log_cumulative_hazard_at(time))

    def log_hazard_inside(self, time: Array) -> Array:
        log_hazard, slope = self.log_hazard_and_slope(time)
        return log_hazard + jnp.log(jnp.where(slope == 0, 1e-300, slope)) - jnp.log(time)

    def log_between(self, lower: Array, upper: Array) -> Array:
        # S(lower)·(1 - exp(-ΔH)) is exact in both tails, and H(upper) is never formed, so it may overflow.
        from_birth = lower <= 0
        at_upper = self.log_cumulative_hazard_at(upper)
        at_lower = self.log_cumulative_hazard_at(jnp.where(from_birth, upper, lower))
        share = log1mexp(jnp.where(from_birth, -1.0, at_lower - at_upper))
        survived = jnp.where(from_birth, 0.0, -jnp.exp(jnp.where(from_birth, 0.0, at_lower)))
        return survived + log_cdf_from_log_hazard(at_upper + jnp.where(from_birth, 0.0, share))


class Family(FromHazard):
    """The base of a lifetime family.

    Name the parameters and write the cumulative hazard with `jax.numpy`.
    Parameters are positive, unless `parameters` maps each name to a NumPyro constraint. Write
    `log_cumulative_hazard` instead to stay exact where the hazard underflows. `start` and `priors`
    are optional.

    Example:
        >>> class Rayleigh(rj.Family):
        ...     parameters = ("scale",)
        ...     def cumulative_hazard(self, time, scale):
        ...         return (time / scale) ** 2
        >>> fit = rj.fit(Rayleigh, rj.example("generator_fans"))

    Notes:
        Each family is a NumPyro distribution that also has `log_sf`, `log_cdf`, `log_hazard`, `sf` and `hazard`. Used
        directly it runs in the caller's precision; fits always run in float64 and leave JAX's settings alone. The
        values are in `.params`, because `.shape` is a NumPyro method. A log survival below -1e286 is -inf.
    """

    parameters: ClassVar[Any] = ()
    formula: ClassVar[str] = ""  # the parameterisation, as results print it
    pytree_data_fields = ("params",)

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        names = cls.parameters
        cls.arg_constraints = dict(names) if isinstance(names, dict) else dict.fromkeys(names, constraints.positive)
        cls.reparametrized_params = list(names)
        # The values live in one dict, because `shape` is taken by a NumPyro method.
        cls.pytree_data_fields = ("params",)

    def __init__(self, *args: Array, validate_args: bool | None = None, **kwargs: Array) -> None:
        names = list(self.arg_constraints)
        given = dict(zip(names, args, strict=False)) | kwargs
        if len(args) + len(kwargs) != len(names) or set(given) != set(names):
            raise TypeError(f"{type(self).__name__} takes exactly these parameters: {', '.join(names)}.")
        self.params = {
            name: given[name] if isinstance(given[name], jax.Array) else np.asarray(given[name], dtype=float)
            for name in names
        }
        batch_shape = jnp.broadcast_shapes(*map(jnp.shape, self.params.values()))
        super().__init__(batch_shape, validate_args=validate_args)

    def __getattr__(self, name: str) -> Array:
        try:
            return self.__dict__["params"][name]
        except KeyError:
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}") from None

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value}' for name, value in self.params.items())})"

    def get_args(self) -> dict[str, Array]:
        return self.params

    def cumulative_hazard(self, time: Array, *args: Any, **params: Any) -> Array:
        """H(time), the negative log of the reliability."""
        if type(self).log_cumulative_hazard is Family.log_cumulative_hazard:
            raise TypeError(f"{type(self).__name__} must define cumulative_hazard(self, time, ...).")
        return jnp.exp(self.log_cumulative_hazard(time, *args, **params))

    def log_cumulative_hazard(self, time: Array, *args: Any, **params: Any) -> Array:
        """log H(time)."""
        return log_positive(self.cumulative_hazard(time, *args, **params))

    @classmethod
    def start(cls, line: WeibullLine) -> dict[str, Array]:
        """Start values. By default, the mix of plausible sizes that lies closest to the line."""
        sizes = jnp.stack([jnp.ones_like(line.shape), line.shape, line.time, 1 / line.time])
        sizes = jnp.append(sizes, jnp.stack([line.scale, 1 / line.scale, jnp.exp(line.log_hazard) / line.time]))
        mixes = np.array(list(itertools.islice(itertools.product(range(len(sizes)), repeat=len(cls.parameters)), 2401)))
        candidates: dict[str, Any] = {
            name: sizes[mix] if support is constraints.positive else dist.biject_to(support)(jnp.log(sizes[mix]))
            for (name, support), mix in zip(cls.arg_constraints.items(), mixes.T, strict=True)
        }
        drop = np.array([[0.0], [1.0]])
        reached = cls(**candidates).log_cumulative_hazard_at(line.time * jnp.exp(-drop / line.shape))
        miss = jnp.abs(reached - (line.log_hazard - drop)).sum(axis=0)
        best = jnp.argmin(jnp.where(jnp.isnan(miss), jnp.inf, miss))
        return {name: values[best] for name, values in candidates.items()}

    @classmethod
    def priors(cls, time: Array) -> dict[str, dist.Distribution]:
        """Weak, proper priors for data whose typical age is `time`."""
        one, units = jnp.ones_like(time), units_of(cls)
        at_one, at_time = (cls.start(WeibullLine(each, 0 * one, one)) for each in (one, time))
        priors = {}
        for name, support in cls.arg_constraints.items():
            transform, factor = dist.biject_to(support), time ** units.power[name]
            carried = transform.inv(at_one[name] * factor + units.shift[name] * jnp.log(time))
            # With no rule for the unit, a parameter may hold any power of it, and its prior must span them.
            sized = transform.inv(at_time[name])
            spread = jnp.where(units.found, factor if support is constraints.real else 1.0, 1 + jnp.abs(sized))
            normal = dist.Normal(jnp.where(units.found, carried, sized), TIME_SPREAD * spread)
            if support is constraints.positive:
                priors[name] = dist.LogNormal(normal.loc, normal.scale)
            else:
                priors[name] = dist.TransformedDistribution(normal, transform)
                priors[name]._support = support
        return priors

    @classmethod
    def sampled(cls, priors: dict[str, dist.Distribution], prefix: str = "", suffix: str = "") -> Self:
        """In a NumPyro model: a life whose parameters have these priors, and names with this prefix and suffix."""
        return cls(**{name: numpyro.sample(prefix + name + suffix, priors[name]) for name in cls.parameters})

    @classmethod
    def known_slope(cls, fixed: dict[str, Array]) -> Array:
        """The slope on Weibull paper that the fixed parameters dictate, or None."""
        return None

    @classmethod
    def own_parts(cls, time: Array, params: dict[str, Array]) -> list[Array]:
        """The value of each method that a user has written, to be traced. All the others follow from them."""
        life = cls(**params)
        written = {name for owner in cls.__mro__[: cls.__mro__.index(Family)] for name in vars(owner)}
        parts = [
            life.log_sf_inside(time),
            *(getattr(life, name)(time) for name in _CLOSED_FORMS.split() if name in written),
        ]
        others = {
            "mean": lambda: life.mean,
            "start": lambda: cls.start(WeibullLine(time, -time, 2 * time)),
            "priors": lambda: [prior.log_prob(time) for prior in cls.priors(time).values()],
        }
        return parts + [part() for name, part in others.items() if name in written]

    def log_cumulative_hazard_at(self, time: Array) -> Array:
        if type(self).log_cumulative_hazard is not Family.log_cumulative_hazard:
            return self.log_cumulative_hazard(time, **self.params)
        # A plain hazard may overflow, as at a durable unit's age. Its derivatives must not leak from there.
        hazard = jax.lax.stop_gradient(self.cumulative_hazard(time, **self.params))
        huge, zero = hazard > 1e200, hazard == 0
        time, params = jax.tree.map(lambda x: jnp.where(huge | zero, jax.lax.stop_gradient(x), x), (time, self.params))
        inside = self.log_cumulative_hazard(time, **params)
        return jnp.where(huge, _CERTAIN + 1, jnp.where(zero, -jnp.inf, inside))


class ScaleAndShape(Family):
    """A family whose scale multiplies every life."""

    parameters = ("scale", "shape")

    @classmethod
    def priors(cls, time: Array) -> dict[str, dist.Distribution]:
        return {"scale": dist.LogNormal(jnp.log(time), TIME_SPREAD), "shape": dist.LogNormal(0.0, SHAPE_SPREAD)}


def is_family(model: object) -> TypeGuard[type[Family]]:
    return isinstance(model, type) and issubclass(model, Family)
