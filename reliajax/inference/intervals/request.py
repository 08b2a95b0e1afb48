"""What is asked of an interval, and what comes back, whatever the method."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution, warn
from reliajax.checks import check_choice, check_level
from reliajax.errors import FitError

METHODS = ("auto", "wald", "profile", "r*", "bootstrap", "calibrated")
SIDES = ("both", "lower", "upper")
MANY_LOST = 0.25


class Request(NamedTuple):
    """The options of an interval."""

    level: float = 0.95
    side: str = "both"
    method: str = "auto"
    seed: int = 0
    mirrored: bool = False  # whether the bounds are for a falling function of the quantity

    def checked(self, methods: tuple[str, ...] = METHODS) -> Self:
        check_level(self.level)
        check_choice("side", self.side, SIDES)
        check_choice("method", self.method, methods)
        return self

    @property
    def options(self) -> dict[str, Any]:
        """As a question takes them."""
        return {"level": self.level, "side": self.side, "method": self.method, "seed": self.seed}

    def mirror(self) -> Self:
        """The request whose lower bound gives this one's upper, as a rate's does for a time between failures."""
        return self._replace(
            side={"lower": "upper", "upper": "lower"}.get(self.side, "both"), mirrored=not self.mirrored
        )

    @property
    def as_asked(self) -> "Request":
        """Before a result whose draws are its own gave the method their name."""
        return self._replace(method="auto") if self.method in ("posterior", "prior", "pooled") else self

    def ends(self, bounds: Array, low: Array = -np.inf, high: Array = np.inf) -> tuple[Array, Array]:
        """Lower and upper, from a row for each of `tails`. A side that was not asked for is the end of the range."""
        lower = np.full(np.shape(bounds[0]), low) if self.side == "upper" else bounds[0]
        return lower, np.full(np.shape(bounds[-1]), high) if self.side == "lower" else bounds[-1]

    @property
    def tails(self) -> Array:
        """The chance that the truth lies below each bound that is wanted."""
        alpha = 1 - self.level
        return np.array({"both": [alpha / 2, 1 - alpha / 2], "lower": [alpha], "upper": [self.level]}[self.side])

    @property
    def title(self) -> str:
        """Such as "95% profile" or "90% one-sided calibrated"."""
        return f"{100 * self.level:.6g}% {'' if self.side == 'both' else 'one-sided '}{self.method}"


class Tally(NamedTuple):
    """How many replicates were drawn, and how many of them had no maximum and were left out."""

    drawn: int = 0
    failed: int = 0

    @classmethod
    def of(cls, found: Array) -> Self:
        return cls(len(found), int((~found).sum()))

    def caution(self, advice: str) -> Caution:
        words = "{failed:,} of {drawn:,} simulated data sets had no maximum. {advice}"
        return Caution("lost replicates", words, self._asdict() | {"advice": advice})

    def warn_if_many(self, advice: str) -> None:
        if self.failed > MANY_LOST * self.drawn:
            warn(self.caution(advice))

    def checked(self, if_too_few: str, if_few: str) -> Self:
        """Refuse if nearly all were lost, and warn if many were. Each message ends with its cure."""
        if self.failed > 0.9 * self.drawn:
            lost = f"{self.failed:,} of {self.drawn:,} simulated data sets had no maximum"
            raise FitError(f"{lost}, which leaves too few to {if_too_few}")
        self.warn_if_many(if_few)
        return self


class Answer(NamedTuple):
    """Estimates with bounds, and how they were made. The values of the quantity lie along the last axis."""

    estimate: Array
    lower: Array
    upper: Array
    request: Request  # with the method that was used
    detail: str
    tally: Tally = Tally()

    @classmethod
    def of(cls, figures: Array, request: Request, detail: str) -> Self:
        """From the estimate, the lower bound and the upper, along the first axis."""
        estimate, lower, upper = figures
        return cls(estimate, lower, upper, request, detail)

    @classmethod
    def known(cls, value: Array, request: Request, why: str) -> Self:
        """A value about which there is no doubt."""
        return cls(value, value, value, request._replace(method="fixed"), why)

    @classmethod
    def exact(cls, estimate: float, bounds: Array, request: Request, detail: str, high: float = np.inf) -> Self:
        """A positive quantity with bounds in closed form, one for each of the request's tails."""
        lower, upper = request.ends(np.reshape(bounds, (-1, 1)), 0.0, high)
        return cls(np.array([estimate]), lower, upper, request._replace(method="exact"), detail)

    @classmethod
    def joined(cls, answers: list[Self]) -> Self:
        """Several answers as one, described as the one whose simulation lost most."""
        worst = max(answers, key=lambda each: (each.request.method != "fixed", each.tally.failed))
        estimate, lower, upper = (np.concatenate([each[part] for each in answers], axis=-1) for part in range(3))
        return worst._replace(estimate=estimate, lower=lower, upper=upper)

    @property
    def description(self) -> str:
        return f"{self.request.title}: {self.detail}"

    def mapped(self, change: Callable[[Array], Array]) -> Self:
        """The answer for a rising function of the quantity or, if the request was mirrored, a falling one."""
        with np.errstate(divide="ignore", over="ignore"):
            estimate, lower, upper = map(change, self[:3])
        if self.request.mirrored:
            return self._replace(estimate=estimate, lower=upper, upper=lower, request=self.request.mirror())
        return self._replace(estimate=estimate, lower=lower, upper=upper)

    def certain(self, where: Array, value: float) -> Self:
        """With the elements that are known whatever the parameters, as the reliability at age 0 is."""
        certain = self.mapped(lambda part: np.where(where, value, part))
        return certain._replace(lower=self.lower) if self.request.side == "upper" else certain
