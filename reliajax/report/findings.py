"""What a manager wants of a fleet: which groups need attention, what will come back, and what is in doubt."""

import contextlib
import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from reliajax.cautions import counted, gathering
from reliajax.errors import FitError
from reliajax.results.display import group_name, rounded, unit_of_age, with_unit

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_NAMED = 5
# With so many groups, and such a share of them with few failures or no fit, pooling is worth a word.
_FEWEST_TO_POOL, _SHARE_TO_POOL, _FEW_FAILURES = 8, 0.15, 3


class Standing(NamedTuple):
    """The figure by which the groups are ranked."""

    name: str
    answer: "DataFrame"
    low_is_bad: bool

    @classmethod
    def of(cls, fleet: Any, figures: dict[str, Any], level: float, method: str) -> "Standing | None":
        if figures:
            return cls(*next(iter(figures.items())), True)
        with contextlib.suppress(ValueError, FitError), gathering():  # as when it needs conditions
            answer, name = fleet.headline(level=level, method=method)
            return cls(name, answer, fleet.low_is_bad)
        return None

    @property
    def order(self) -> np.ndarray:
        """From the worst. The most hopeful bound leads, so that noise does not."""
        sign, hope = (1, "upper") if self.low_is_bad else (-1, "lower")
        return np.lexsort(
            [np.nan_to_num(sign * self.answer[name].to_numpy(), nan=np.inf) for name in ("estimate", hope)]
        )


def _some(names: Any) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(map(group_name, names[:_MOST_NAMED])) + more


def attention(standing: Standing | None, unit: str) -> list[str]:
    """`unit` is that of the standing's figure."""
    if standing is None or standing.answer["estimate"].notna().sum() < 2:
        return []
    worst = standing.answer.iloc[standing.order[:_MOST_NAMED]].dropna()
    usual, word = standing.answer["estimate"].median(), "lowest" if standing.low_is_bad else "highest"
    clear = worst[worst["upper"] < usual] if standing.low_is_bad else worst[worst["lower"] > usual]
    middling = f"{with_unit(rounded(usual), unit)} in a middling group"
    if not len(clear):
        return [f"No group's {standing.name} is clearly worse than the {middling}."]
    each = "; ".join(
        f"{group_name(name)}, {with_unit(rounded(value), unit)}" for name, value in clear["estimate"].items()
    )
    return [
        f"Look first at the groups whose {standing.name} is most surely the {word}: {each}. That is against {middling}."
    ]


def usual_horizon(fleet: Any) -> float | None:
    """A round time that is about a tenth of the greatest age, if the data have ages."""
    if "time" not in getattr(fleet.data, "fields", ()):
        return None
    tenth = float(np.nanmax(fleet.data.fields["time"])) / 10
    power = 10.0 ** math.floor(math.log10(tenth))
    return max(each * power for each in (1, 2, 5) if each * power <= tenth * 1.0001)


def coming_back(fleet: Any, horizon: float, level: float) -> tuple[list[str], "DataFrame | None"]:
    """And each group's part of it."""
    try:
        with gathering():
            forecast = fleet.to_expect(horizon, level)
    except (ValueError, FitError):  # as when no unit is still running
        return [], None
    if forecast is None:
        return [], None
    total, each = forecast.total, forecast["estimate"].set_axis(fleet.group_index)
    upper = (
        f"{total['lower']:,.0f} to {total['upper']:,.0f}"
        if np.isfinite(total["upper"])
        else f"{total['lower']:,.0f} or more"
    )
    span = with_unit(f"{horizon:,.12g}", unit_of_age(fleet.data) or " units of age")
    bounds = f"{100 * level:g}% prediction bounds: {upper}"
    said = f"In the next {span}, expect about {rounded(total['estimate'])} more failures ({bounds})."
    most = ", ".join(f"{group_name(name)} ({rounded(value)})" for name, value in each.nlargest(3).items())
    return [f"{said} The most will come from {most}."], each


def doubts(fleet: Any, table: "DataFrame", standing: Standing | None) -> tuple[list[str], np.ndarray]:
    """And each group's doubt, in a word or two."""
    kinds = np.full(len(table), "", dtype=object)
    if standing is not None and getattr(standing.answer, "cautions", None) is not None:
        kinds[standing.answer.cautions.to_numpy() == "far"] = "beyond the data"
    kinds[fleet.misfit_groups()], kinds[table["loglik"].isna()] = "model misses", "no fit"
    sentences = []
    for kind, words in (
        ("model misses", "The model misses the data of {count}, so do not rely on those answers: {names}."),
        ("beyond the data", "In {count}, the {figure} lies far beyond the data: {names}."),
        ("no fit", "There is no fit for {count}, mostly for want of failures or for bad rows: {names}."),
    ):
        if len(names := table.index[kinds == kind]):
            figure = standing.name if standing else ""
            sentences.append(words.format(count=counted(len(names), "group"), names=_some(names), figure=figure))
    is_thin = (kinds == "no fit") | (table["failures"] < _FEW_FAILURES if "failures" in table else False)
    if len(table) >= _FEWEST_TO_POOL and is_thin.mean() >= _SHARE_TO_POOL and (formula := _pooling(fleet)):
        sentences.append(
            f"{counted(is_thin.sum(), 'group')} have too few failures to stand alone. Pool them, so that each borrows "
            f'from the others: in place of --by, give --formula "{formula}".'
        )
    return sentences, kinds


def _pooling(fleet: Any) -> str | None:
    model = fleet.stated_model
    if not hasattr(model, "formula") or model.fits_apart:
        return None
    names = ":".join(name if str(name).isidentifier() else f"`{name}`" for name in fleet.group_index.names)
    return f"{model.formula} + (1 | {names})" if model.formula else f"(1 | {names})"
