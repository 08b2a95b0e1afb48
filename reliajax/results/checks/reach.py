"""Where an answer lies, and whether the data reach there."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from reliajax.arrays import Array
from reliajax.cautions import Caution
from reliajax.results.display import rounded
from .examination import Examination

if TYPE_CHECKING:
    from pandas import DataFrame

# Factors on the last age: up to the first is among the data, and past the second is well out.
_NEAR, _BEYOND = 1.05, 1.5
_FAR_HAZARD, _BOLD_HAZARD = 10.0, 3.0  # factors on the hazard that the data reach
_HINT = 0.15  # a p-value that is no proof of misfit, but is reason not to go beyond the data
_YOUNG, _SPENT = 0.25, 2.3  # hazards at which most of the life is yet unseen, and little of it
_EARLY, _FAR_EARLY = 0.55, 0.3  # failures expected in the data by so early an age
_RARE = 0.06  # a hazard below which any such age is far
_AGREES = 1.25
_FAR_CONDITIONS = 3.0  # in widths of the tested range


class Place(NamedTuple):
    """Arrays go by row of the answer, or by group where a group's rows stand or fall together."""

    age: Array  # the latest on which the answer rests; NaN for a row that needs no check
    hazard: Array = np.nan  # the model's cumulative one there, if the answer tells it
    rows: Sequence[Any] = ()  # the coded conditions
    asked: Mapping[str, Array] = {}  # the same as the user gave them, by column
    least_age: Array = None  # for an answer that is an age, its lower bound
    is_chance: bool = False
    depth: float = np.nan  # for an answer that rests on the whole life, the hazard that stands for it
    growth: Array = np.nan  # for a forecast, its factor on the failures so far
    again: Callable[[Any], "DataFrame"] | None = None  # the same question, put quickly to another fit

    def spread(self) -> Self:
        age = np.asarray(self.age, dtype=float)
        hazard, growth = (np.broadcast_to(each, age.shape) for each in (self.hazard, self.growth))
        return self._replace(age=age, hazard=hazard, growth=growth)

    @property
    def is_asked(self) -> Array:
        return ~np.isnan(self.age) & (self.age != 0)


def is_vouched_for(hazard: float, curve: Array | None) -> bool:
    """Whether the estimate that needs no model agrees with the model at this hazard, read up or across."""
    if curve is None or not curve[0, 0] <= hazard <= _AGREES * curve[0, -1]:
        return False
    ratios = np.array([np.interp(hazard, *curve), np.interp(hazard, *curve[::-1])]) / hazard
    return bool((np.abs(np.log(ratios)) < np.log(_AGREES)).all())


def percent_failed(hazard: float) -> str:
    return f"{rounded(-100 * np.expm1(-hazard))}%"


class Reach:
    """By row of an answer, whether it lies after the data or before them, and whether far enough for a warning."""

    def __init__(self, place: Place, found: Examination, owner: Array, last_age: Array, far_factor: float) -> None:
        self.place, self.last_age, self.last_hazard = place, last_age, found.last_hazard[owner]
        with np.errstate(all="ignore"):
            self.expected = place.hazard / found.first_hazard[owner]
            self.is_late = (place.age > _NEAR * last_age) & (place.age < np.inf)
            self.is_early = (self.expected < _EARLY) & place.is_asked & ~self.is_late
            # Bounds that reach back to the data already allow for a wear-out that begins where those end.
            is_bold = True if place.least_age is None else (place.least_age > last_age) | (place.least_age <= 0)
            self.is_hinted = (found.pvalue[owner] < _HINT) & (place.age > _BEYOND * last_age)
            depth = np.fmax(place.hazard, place.depth) / self.last_hazard
            is_far = (
                ((place.age > far_factor * last_age) | ((depth > _BOLD_HAZARD) & (self.last_hazard < _YOUNG)))
                & is_bold
                & ~(self.last_hazard > _SPENT)
            )
            is_far |= (depth > _FAR_HAZARD) | (place.growth > _FAR_HAZARD) | self.is_hinted
        # An early age has a chance near 1 under any model, but the age by which so few fail may be anything.
        is_far_early = ((self.expected < _FAR_EARLY) | (place.hazard < _RARE)) & (not place.is_chance)
        self.is_far = (self.is_late & is_far) | (self.is_early & is_far_early)

    def line(self, at: int) -> str:
        place, age, last = self.place, rounded(self.place.age[at]), rounded(self.last_age[at])
        if self.is_early[at]:
            return (
                f"The age of {age} lies before the data, in which {self.expected[at]:.2g} failures are expected so "
                "early. The answer rests on the model's form."
            )
        failed = f", with {percent_failed(self.last_hazard[at])} failed" if self.last_hazard[at] > 0 else ""
        asked = f" and {percent_failed(place.hazard[at])} failed" if place.hazard[at] > 0 and failed else ""
        if place.growth[at] > _FAR_HAZARD:
            asked = f" and to {place.growth[at]:,.0f} times the failures so far"
        return (
            f"The answer reaches to the age of {age}{asked}, and the data run out at about {last}{failed}. Beyond "
            "them it rests on the model's form."
        )

    def caution(self, at: int, cure: str) -> Caution:
        words = "The data cannot vouch for this. {line} The bounds do not allow for that{hint}. {cure}"
        hint = ", and the data already hint that the form is wrong" if self.is_hinted[at] else ""
        return Caution("far", words, {"line": self.line(at), "hint": hint, "cure": cure})


def untested(asked: Mapping[str, Array], tested: Mapping[str, Array]) -> Iterator[tuple[Caution, bool]]:
    """Of each covariate that is asked about outside its range in the data: what to say, and whether it is far."""
    for name, values in asked.items():
        if values.dtype.kind not in "fiu" or name not in tested or np.asarray(tested[name]).dtype.kind not in "fiu":
            continue
        low, high = np.nanmin(tested[name]), np.nanmax(tested[name])
        if (gaps := np.maximum(low - values, values - high)).max() > 0:
            words = "{name} = {value:g} lies outside the tested {low:g} to {high:g}, so this rests on the formula."
            figures = {"name": name, "value": values[gaps.argmax()], "low": low, "high": high}
            is_far = bool(gaps.max() > _FAR_CONDITIONS * (high - low))
            cure = " It is far outside: test nearer to it, or compare other forms of that term." if is_far else ""
            yield Caution("far", words + cure, figures), is_far
