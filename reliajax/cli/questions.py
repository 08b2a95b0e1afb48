"""`--b-life`, `--reliability` and `--fixes`: the figures that were asked for, from one fit or from a fleet."""

import argparse
import functools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from reliajax.cautions import Caution, warn

if TYPE_CHECKING:
    from pandas import DataFrame


def _number(meaning: str, is_allowed: Callable[[float], bool]) -> Callable[[str], float]:
    def number(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not is_allowed(value):
            raise argparse.ArgumentTypeError(f"{text!r} is not {meaning}")
        return value

    return number


def add_flags(add: Any) -> None:
    percent = _number("a percent above 0 and below 100, such as 10", lambda value: 0 < value < 100)
    meaning = "also give the age by which this percent have failed; repeat it for more"
    add("--b-life", action="append", default=[], type=percent, metavar="PERCENT", help=meaning)
    age = _number("an age of 0 or more, such as 500", lambda value: 0 <= value < math.inf)
    meaning = "also give the chance of surviving to this age; repeat it for more"
    add("--reliability", action="append", default=[], type=age, metavar="AGE", help=meaning)


class Asked(NamedTuple):
    percents: list[float]
    ages: list[float]
    at: Any = None
    fixes: str | None = None

    def calls(self, result: Any) -> dict[str, Callable[..., Any]]:
        """Each figure's name, and what gives its frame."""
        if (self.percents or self.ages) and not hasattr(result, "b_life"):
            raise ValueError(
                f"{result.data.kind.capitalize()} have no life to ask about. Leave out --b-life and --reliability."
            )
        lives = {f"B{each:g} life": functools.partial(result.b_life, each) for each in self.percents}
        return lives | {f"reliability at {each:g}": functools.partial(result.reliability, each) for each in self.ages}

    def answers(self, result: Any, level: float, method: str) -> dict[str, Any]:
        asked = {name: ask(at=self.at, level=level, method=method) for name, ask in self.calls(result).items()}
        return asked | (_each_row(result, result.projection(self.fixes, level=level)) if self.fixes else {})

    def sentences(self, data: Any, figures: Any, level: float) -> list[str]:
        """For the verdict, from the frame of `figures`."""
        if not self.fixes:
            return []
        from reliajax.repairable.verdict import of_projection

        shown, projected, potential = figures.iloc[-3:, :3].to_numpy()
        return of_projection(data, shown, projected, potential, level)

    def figures(self, fit: Any, level: float, method: str) -> "DataFrame":
        """For one fit, a frame of estimate, lower, upper and method."""
        import pandas as pd

        rows = {}
        for name, frame in self.answers(fit, level, method).items():
            for label, values in zip(_conditions(frame), frame.to_numpy(), strict=True):
                rows[f"{name}{',' if ' at ' in name else ''} at {label}" if label else name] = (
                    *values,
                    frame.columns.name,
                )
        return pd.DataFrame(list(rows.values()), list(rows), ["estimate", "lower", "upper", "method"])


def _each_row(result: Any, frame: Any) -> dict[str, Any]:
    """An answer that has several figures, as an answer for each."""
    from reliajax.results.fleet.fleet import Fleet

    if not isinstance(result, Fleet):
        return {name: frame.loc[[name]] for name in frame.index}
    for group, reason in frame.attrs["reasons"].items():
        warn(Caution("no answer", "The group {group!r} has no projection. {why}", {"group": group, "why": reason}))
    names = frame.index.get_level_values(-1).dropna().unique()
    return {name: frame.xs(name, level=-1).reindex(result.group_index) for name in names}


def _conditions(frame: Any) -> list[str]:
    from reliajax.formulas.covariates import label

    if frame.index.nlevels == 1:
        return [frame.attrs.get("at", "")]
    names = frame.index.names[:-1]
    return [
        ", ".join(f"{name} = {label(value)}" for name, value in zip(names, row, strict=False)) for row in frame.index
    ]


NOTHING = Asked([], [])
