"""The outcome of an ageing test: its figures, what they mean for replacing units, and its plots."""

import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from reliajax.arrays import Array, float64
from reliajax.cautions import Caution, warn
from reliajax.plotting import Axes
from reliajax.results.display import Display, number, with_unit
from . import plots, tails
from .procedure import Outcome, Procedure

if TYPE_CHECKING:
    import pandas as pd


_FEW_UNITS = 1000
_ONE_SAMPLE = {
    "greater": ("less", "can put off failures"),
    "less": ("more", "brings failures sooner"),
    "two-sided": ("more or less", "changes anything"),
}


class AgeingResult(Display):
    """Like SciPy's results, it unpacks as `statistic, pvalue`.

    Attributes:
        statistic: the measure of ageing; for two samples, the first's less the second's.
        z: the statistic over its standard error.
        pvalue, alternative, method, age: the p-value, and the options that gave it.
    """

    def __init__(
        self, procedure: Procedure, outcome: Outcome, samples: dict[str, Array], level: float, seed: int, unit: str
    ) -> None:
        self.statistic, self.z, self.pvalue, self._how = outcome
        self.alternative, self.method, self.age = procedure.alternative, procedure.method, procedure.age
        self._procedure, self._samples, self._level, self._seed = procedure, samples, level, seed
        self._unit = unit

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue))

    @functools.cached_property
    @float64
    def measures(self) -> "pd.DataFrame":
        """A frame with each sample's measure of ageing and its bounds: 0 is no ageing, and above 0 new is better."""
        import pandas as pd

        warn(*self._cautions())
        rows = [
            (len(lives), lives.mean(), *self._procedure.bounds(lives, self._level, np.random.default_rng(self._seed)))
            for lives in self._samples.values()
        ]
        frame = pd.DataFrame(rows, list(self._samples), ["units", "mean life", "estimate", "se", "lower", "upper"])
        frame.columns.name = f"{100 * self._level:.6g}% {'bootstrap-t' if self._procedure.resampled else 'wald'}"
        return frame

    def _cautions(self) -> list[Caution]:
        words = (
            "The lives of {name} have a long tail. U rests on the longest of them, so its interval may be too narrow. "
            "Test at an age, or use the Hollander-Proschan statistic."
        )
        return [
            Caution("long tail", words, {"name": name})
            for name, lives in self._samples.items()
            if self._procedure.follows_the_tail and tails.is_long(lives)
        ]

    @property
    def verdict(self) -> str:
        """What the test means for replacing used units."""
        alpha = 1 - self._level
        pvalue = "< 1e-10" if self.pvalue < 1e-10 else f"= {self.pvalue:.3g}"
        evidence = f"(p {pvalue}, tested at {100 * alpha:.6g}%)"
        used = "a used unit" if self.age is None else f"a unit of age {with_unit(number(self.age), self._unit)}"
        found = self.pvalue <= alpha + 1e-12
        side = self.alternative
        if found and side == "two-sided":
            side = "greater" if self.z > 0 else "less"
        if len(self._samples) == 1:
            left, effect = _ONE_SAMPLE[side]
            claim = f"{used} has {left} life left, on average, than a new one {evidence}"
            if found:
                return f"Replacing working units {effect}: {claim}."
            return f"The data do not show that replacing working units {effect}, or that {claim}."
        first, second = reversed(self._samples) if side == "less" else self._samples
        if found:
            return (
                f"Replacing {used} with a new one does more good, or less harm, for {first} than for {second}, "
                f"relative to each one's mean life {evidence}."
            )
        claim = f"for one of {first} and {second} than for the other"
        claim = claim if side == "two-sided" else f"for {first} than for {second}"
        return f"The data do not show that replacing {used} with a new one does more good {claim} {evidence}."

    def plot(self, ax: Axes | None = None) -> Axes:
        """The scaled total time on test. A curve above the diagonal shows ageing."""
        return plots.total_time_on_test(self._samples, ax)

    def plot_survival(self, ax: Axes | None = None) -> Axes:
        """S(x + t) against S(x)·S(t), with t the test's age if it has one. Below the diagonal, new is better."""
        return plots.used_against_new(self._samples, self.age, ax)

    def parts(self) -> tuple[list[str], Any, list[str]]:
        procedure, names = self._procedure, list(self._samples)
        title = "New better than used" + ("" if self.age is None else f" at age {number(self.age)}")
        title += f": {names[0]} against {names[1] if procedure.two_samples else 'the exponential'}"
        symbol = "1/4 - J of Hollander and Proschan" if procedure.counts_triples else "U" if self.age is None else "V"
        figures = f"statistic {number(self.statistic)}, z {number(self.z)}, pvalue {number(self.pvalue)}"
        seed = f" (seed {self._seed})" if procedure.resampled else ""
        notes = [
            self.verdict,
            f"The measure is {symbol}: 0 without ageing, and positive when new is better.",
            f"Method: {self._how}{seed}.",
        ]
        if self.method == "published" and self.age is not None:
            notes.append("The statistic divides by each sample's variance, as printed; the table's V, by its mean.")
        if any(map(procedure.widens, self._samples.values())):
            notes.append("The intervals are widened to allow for longer lives than any that was seen.")
        elif min(map(len, self._samples.values())) < _FEW_UNITS:
            notes.append("The intervals are approximate: with few units or a long tail they are too narrow.")
        return (
            [title, f"{figures} (alternative: {self.alternative})"],
            self.measures,
            [*notes, *map(str, self._cautions())],
        )
