"""How reliable is a system of parts, and which part matters most?"""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import jax.numpy as jnp
import numpy as np

from reliajax.arrays import Array, float64
from reliajax.checks import check_choice
from reliajax.distributions.structure import Gate
from reliajax.inference.intervals.request import Answer, Request
from reliajax.inference.likelihood.problem import Inputs, Problem
from reliajax.life.likelihood.quantities import Reliability, ages
from reliajax.results.result import question
from .assembly import Part, fleets_among
from .of_parts import OfParts

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Importance(Reliability):
    """The argument is an age and the number of a single part. It is a chance, on the reliability's scale."""

    critical: bool = False
    paired = True

    def psi(self, problem: Problem, z: Array, inputs: Inputs, argument: Array) -> Array:
        logs = self.life(problem, z, inputs).log_importance(argument[0], self.critical).ravel()
        return -jnp.log(jnp.maximum(-logs[argument[1].astype(int)], 0.0))


class System(OfParts):
    """Parts that fail independently and are not repaired. `rj.series`, `rj.parallel` and `rj.k_of_n` make it.

    A part with a formula needs its conditions: as `at=` in a question, or as the pair `(fit, {"celsius": 50})`.
    The bounds of fits are those of r* on their joint likelihood; `method` may also be "profile" or "wald".
    """

    gate: Gate
    unlisted = "labels"

    def __init__(self, needed: int, given: Sequence[Any], names: Sequence[Any] | None) -> None:
        if not given:
            raise ValueError("A system needs at least one part.")
        if isinstance(names, str) or (names is not None and not len(set(map(str, names))) == len(names) == len(given)):
            raise ValueError(f"names is {names!r}. Give a list of {len(given)} different names, one for each part.")
        self.kinds = []
        self.gate = Gate(needed, tuple(placed(each, f"Part {at + 1}", self.kinds) for at, each in enumerate(given)))
        fleets_among(self.kinds)
        self.labels: list[str] = [
            f"{name}{inner}"
            for name, each in zip(range(1, len(given) + 1) if names is None else names, given, strict=True)
            for inner in ([f".{label}" for label in each.labels] if isinstance(each, System) else [""])
        ]

    @question(apart=True)
    def importance(self, request: Request, time: Any, *, measure: str = "birnbaum", at: Any = None) -> "DataFrame":
        """How much each single part matters at an age. A copy counts as a part of its own.

        Args:
            measure: "birnbaum" is the chance that the system works if and only if the part does, and so what the
                system gains for each unit of the part's reliability. "criticality" is the share of the system's
                chance of failure that a perfect part would take away.
        """
        import pandas as pd

        check_choice("measure", measure, ("birnbaum", "criticality"))
        if not (times := ages(time)).all():
            raise ValueError("At age 0 nothing has failed, so no part matters yet. Give an age above 0.")
        _, first, back = np.unique(_roles(self.gate), return_index=True, return_inverse=True)
        pairs = np.c_[np.repeat(times, len(first)), np.tile(first, len(times))]
        answer = self.assembled(at, request).bounds(Importance(critical=measure == "criticality"), pairs, request)
        figures = (part.reshape(len(times), -1)[:, back].ravel() for part in answer[:3])
        index = pd.MultiIndex.from_product([times, self.labels], names=["time", "part"])
        return self.framed(Answer.of(figures, *answer[3:5]), index if np.ndim(time) else index.droplevel(0))

    @float64
    def parts(self) -> tuple[list[str], Any, list[str]]:
        import pandas as pd

        lives, first = [self.kinds[life] for _, life in self.gate.leaves()], dict[int, str]()
        rows = []
        for label, part in zip(self.labels, lives, strict=True):
            known = "fixed" if part.is_fixed else part.source.inference
            like = first.setdefault(id(part.source), label)
            conditions = "".join(f", {name} = {value}" for name, value in (part.at or {}).items())
            rows.append((part.name + conditions, known if like == label or part.is_fixed else f"shared with {like}"))
        table = pd.DataFrame(rows, pd.Index(self.labels, name="part"), ["life", "parameters"])
        return [f"System: {_in_words(self.gate, iter(self.labels))}"], table, []


def placed(given: Any, role: str, kinds: list[Part]) -> Gate | int:
    """A part or a system, with its lives numbered by their places in `kinds`, to which any new ones are added."""

    def place(part: Part) -> int:
        if not any(map(part.is_like, kinds)):
            kinds.append(part)
        return next(at for at, kind in enumerate(kinds) if part.is_like(kind))

    def renumbered(part: Gate | int) -> Gate | int:
        return (
            Gate(part.needed, tuple(map(renumbered, part.parts)))
            if isinstance(part, Gate)
            else place(given.kinds[part])
        )

    return renumbered(given.gate) if isinstance(given, OfParts) else place(Part.of(given, role))


def _roles(gate: Gate) -> list[int]:
    """For each single part, a number that it shares with those which could take its place."""
    roles: dict[Any, int] = {}
    found = []
    for path, _ in gate.leaves():
        way: list[Any] = [gate]
        for place in path:
            way.append(way[-1].parts[place])
        found.append(roles.setdefault(tuple(way[1:]), len(roles)))
    return found


def _in_words(part: Gate | int, labels: Any) -> str:
    if not isinstance(part, Gate):
        return next(labels)
    kind = "series" if part.needed == len(part.parts) else "parallel" if part.needed == 1 else f"{part.needed} of "
    return f"{kind}({', '.join(_in_words(each, labels) for each in part.parts)})"


@float64
def series(*parts: Any, names: Sequence[Any] | None = None) -> System:
    """A system that needs all its parts.

    A part is a fit, a posterior, an assumed life, a distribution such as `rj.Weibull(1000, 2)`, or another system.
    Give the same one again for a copy: copies fail independently, and share the doubt about their parameters. With a
    fleet among the parts, there is a system for each of its groups.

    The result answers the lifetime questions and the decisions, and has `.importance(time)`.

    Args:
        parts: those that it needs.
        names: one for each part, for `.importance`.

    Example:
        >>> line = rj.series(rj.Weibull(1000, 2), rj.Exponential(8000))
        >>> b10 = line.b_life(10)

    Notes:
        - Copies of one fit share the doubt about its parameters. Different fits are taken to come from different data.
        - The bounds of fits are those of r* on their joint likelihood. With a posterior among the parts they are
          quantiles of draws.
        - Importance is Birnbaum's: what the system gains for each unit of the part's reliability.
          `measure="criticality"` is the share of the system's chance of failure that a perfect part would take away.
        - With a fleet among the parts, there is a system for each group, and they are answered one at a time.
    """
    return System(len(parts), parts, names)


@float64
def parallel(*parts: Any, names: Sequence[Any] | None = None) -> System:
    """A system that needs any one of its parts, all of which run from the start. See `rj.series`.

    Args:
        parts: fits, posteriors, assumed lives, distributions or other systems.
        names: one for each part, for `.importance`.

    Example:
        >>> pump = rj.Weibull(1000, 2)
        >>> pair = rj.parallel(pump, pump)
    """
    return System(1, parts, names)


@float64
def k_of_n(k: int, *parts: Any, names: Sequence[Any] | None = None) -> System:
    """A system that needs `k` of its parts, all of which run from the start. See `rj.series`.

    Args:
        k: how many must work.
        parts: fits, posteriors, assumed lives, distributions or other systems.
        names: one for each part, for `.importance`.

    Example:
        >>> pump = rj.Weibull(1000, 2)
        >>> station = rj.k_of_n(2, pump, pump, pump)
    """
    if isinstance(k, bool) or not isinstance(k, numbers.Integral):
        shown = repr(k) if isinstance(k, numbers.Real | str) else "a part"
        raise ValueError(
            f"k is {shown}. Begin with the whole number of parts that must work, as in k_of_n(2, a, b, c)."
        )
    if not 1 <= int(k) <= len(parts):
        raise ValueError(
            f"k is {k}, and the parts number {len(parts)}. Give a k from 1 to their number, and list each copy, "
            "as in k_of_n(2, pump, pump, pump)."
        )
    return System(int(k), parts, names)
