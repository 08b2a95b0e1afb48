"""The shapes of path: each gives the level at a time from its coefficients, and guesses at them."""

import inspect
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array
from reliajax.inference.compiled import Fingerprinted, snapshot

_MOST_GUESSES = 2000


class Path:
    is_linear = False  # in its coefficients
    may_break = False  # whether some coefficients may give it no value
    origin = 0.0  # from which its time counts

    @property
    def names(self) -> tuple[str, ...]:
        raise NotImplementedError

    @property
    def equation(self) -> str:
        raise NotImplementedError

    def __call__(self, time: Array, *coefficients: Any) -> Array:
        raise NotImplementedError

    def guesses(self, time: Array, level: Array) -> list[Any]:
        """Coefficients from which least squares may find the best for these readings."""
        raise NotImplementedError

    def moved_to(self, time: Array, level: Array, varying: tuple[str, ...]) -> "Path":
        """The same model, with its time counted from the first reading if floats cannot carry it back to time 0."""
        return self


@dataclass(frozen=True)
class _Movable(Path):
    """Its first coefficient is the level at the time `origin`."""

    origin: float = 0.0

    @property
    def level_name(self) -> str:
        return f"level_at_{self.origin:.15g}" if self.origin else "intercept"

    @property
    def clock(self) -> str:
        return f"(t - {self.origin:.15g})" if self.origin else "t"


def _line(x: Array, y: Array) -> tuple[float, float]:
    """The intercept and the slope."""
    slope = np.cov(x / np.abs(x).max(), y, bias=True)[0] if np.ptp(x) else (1.0, 0.0)
    slope = slope[1] / slope[0] / np.abs(x).max()
    return y.mean() - slope * x.mean(), slope


def _log_line(x: Array, y: Array) -> tuple[float, float]:
    return _line(x, np.log(np.maximum(np.abs(y), np.abs(y).max() / 100)))


@dataclass(frozen=True)
class Linear(_Movable):
    is_linear = True

    @property
    def names(self) -> tuple[str, ...]:
        return self.level_name, "slope"

    @property
    def equation(self) -> str:
        return f"{self.level_name} + slope {self.clock}"

    def __call__(self, time: Array, *coefficients: Any) -> Array:
        level, slope = coefficients
        return level + slope * (time - self.origin)

    def guesses(self, time: Array, level: Array) -> list[Any]:
        return [_line(time - self.origin, level)]

    def moved_to(self, time: Array, level: Array, varying: tuple[str, ...]) -> Path:
        # Far from the readings, a correlation with the slope is too near to -1. Lines that fan out from time 0 need it.
        is_far = time.min() > (1e2 if "slope" in varying else 1e5) * np.ptp(time) > 0
        return Linear(float(time.min())) if is_far and varying != ("slope",) else self


@dataclass(frozen=True)
class Exponential(_Movable):
    @property
    def names(self) -> tuple[str, ...]:
        return self.level_name, "rate"

    @property
    def equation(self) -> str:
        return f"{self.level_name} exp(rate {self.clock})"

    def __call__(self, time: Array, *coefficients: Any) -> Array:
        level, rate = coefficients
        return level * jnp.exp(jnp.minimum(rate * (time - self.origin), 200.0))

    def guesses(self, time: Array, level: Array) -> list[Any]:
        log_level, rate = _log_line(time - self.origin, level)
        return [(math.copysign(math.exp(min(log_level, 700)), level.mean()), rate), (level.mean(), 0.0)]

    def moved_to(self, time: Array, level: Array, varying: tuple[str, ...]) -> Path:
        # If the rate varies, the level is normal at time 0 and at no other.
        is_far = abs(_log_line(time, level)[1]) * time.min() > 50 or time.min() > 1e5 * np.ptp(time) > 0
        return Exponential(float(time.min())) if is_far and "rate" not in varying else self


@dataclass(frozen=True)
class Power(Path):
    """It is the log of the slope that is normal, as only then does a new unit of time give the same model."""

    names = ("intercept", "log_slope", "exponent")
    rises: bool = True

    @property
    def equation(self) -> str:
        return f"intercept {'+' if self.rises else '-'} exp(log_slope) t^exponent"

    def __call__(self, time: Array, *coefficients: Any) -> Array:
        intercept, log_slope, exponent = coefficients
        change = jnp.exp(jnp.minimum(log_slope + exponent * jnp.log(jnp.where(time > 0, time, 1.0)), 200.0))
        return intercept + jnp.where(time > 0, change if self.rises else -change, 0.0)

    def guesses(self, time: Array, level: Array) -> list[Any]:
        lines = {power: _line((time / time.max()) ** power, level) for power in (0.25, 0.5, 1.0, 2.0, 4.0)}
        return [
            (start, np.log(abs(rise) or np.ptp(level)) - power * np.log(time.max()), power)
            for power, (start, rise) in lines.items()
        ]


BUILT_IN: dict[str, type[Path]] = {"linear": Linear, "power": Power, "exponential": Exponential}


def coefficients_of(function: Callable[..., Any]) -> dict[str, float | None]:
    """The arguments of a user's path after the time, each with its default."""
    arguments = list(inspect.signature(function).parameters.values())
    if len(arguments) < 2 or any(
        each.kind not in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD) for each in arguments
    ):
        raise TypeError("Write a path as a function of the time and then each coefficient, as in path(t, a, b=0.5).")
    if any(each.name in ("sigma", "readings", "score") for each in arguments[1:]):
        raise TypeError("No coefficient of a path may be called sigma, readings or score. Give it another name.")
    return {each.name: None if each.default is each.empty else float(each.default) for each in arguments[1:]}


@dataclass(frozen=True, kw_only=True)
class Own(Path):
    """A user's function, known by what it computes. Defaults of its coefficients are guesses."""

    original: Callable[..., Any] = field(compare=False)
    function: Fingerprinted
    called: str
    arguments: tuple[str, ...]
    may_break = True

    @property
    def names(self) -> tuple[str, ...]:
        return self.arguments

    @property
    def equation(self) -> str:
        return f"{self.called}(t, {', '.join(self.names)})"

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "Own":
        names = tuple(coefficients_of(function))
        try:
            with jax.enable_x64(True):
                traced = Fingerprinted(snapshot(function), *[jax.ShapeDtypeStruct((), np.float64)] * (1 + len(names)))
        except (jax.errors.JAXTypeError, jax.errors.JAXIndexError) as error:
            raise TypeError(
                "Write the path with jax.numpy (jnp.exp, jnp.where), so that it can be differentiated."
            ) from error
        if traced.size != 1:
            raise TypeError(f"The path gives {traced.size} values for one time. It must give one.")
        return cls(original=function, function=traced, called=getattr(function, "__name__", "path"), arguments=names)

    def __reduce__(self) -> tuple[Callable[..., "Own"], tuple[Callable[..., Any]]]:
        return Own.of, (self.original,)

    def __call__(self, time: Array, *coefficients: Any) -> Array:
        # Just after 0, a power of the time has derivatives.
        return jnp.vectorize(lambda *each: jnp.reshape(self.function(*each), ()))(
            jnp.maximum(time, 1e-100), *coefficients
        )

    def guesses(self, time: Array, level: Array) -> list[Any]:
        """Without a default, a coefficient may be a pure number, a level, a time, a rate or the log of one."""
        span, (start, slope) = time.max(), _line(time, level)
        sizes = [1.0, -1.0, 0.5, 2.0, start, slope * span, span, slope, -slope, 1 / span, -1 / span, -np.log(span)]
        choices = [sizes if given is None else [given] for given in coefficients_of(self.original).values()]
        if math.prod(map(len, choices)) <= _MOST_GUESSES:
            return list(itertools.product(*choices))
        rng = np.random.default_rng(0)
        return list(zip(*(rng.choice(each, _MOST_GUESSES) for each in choices), strict=True))
