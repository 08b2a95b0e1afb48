"""The one way to go group by group: ask each, keep the reason of any that has no answer, and join the frames."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from reliajax.cautions import Caution, gathering, warn
from reliajax.errors import DataError, FitError
from reliajax.results.display import group_name
from reliajax.waiting import doing

if TYPE_CHECKING:
    from pandas import DataFrame, Index

T = TypeVar("T")


def in_turn(
    names: "Index", ask: Callable[[int], T], places: Iterable[int] | None = None
) -> tuple[dict[int, T], dict[int, str]]:
    """By place, each group's answer, and why the others have none. Cautions of one kind are given once."""
    answers, reasons, raised = {}, {}, dict[str, dict[int, Caution]]()
    with doing("asking each group in turn"):
        for at in range(len(names)) if places is None else places:
            with gathering() as cautions:
                try:
                    answers[at] = ask(at)
                except (FitError, DataError) as error:
                    reasons[at] = str(error)
            for caution in cautions:
                raised.setdefault(caution.kind, {}).setdefault(at, caution)
    for kind, own in raised.items():
        at, caution = next(iter(own.items()))
        others = f" and {len(own) - 1:,} more" if len(own) > 1 else ""
        figures = {"group": group_name(names[at]), "others": others, "first": caution}
        warn(Caution(kind, "In the group {group}{others}: {first}", figures))
    return answers, reasons


def index_with(outer: "Index", inner: "Index") -> "Index":
    """The levels of two indexes of one length. A name that is a tuple stays one label."""
    import pandas as pd

    return pd.MultiIndex.from_arrays(
        [each.get_level_values(at) for each in (outer, inner) for at in range(each.nlevels)]
    )


def _joined(names: "Index", frames: Mapping[int, "DataFrame"], is_tidy: bool) -> "DataFrame":
    import pandas as pd

    longest = max(frames.values(), key=len)
    blank = longest.iloc[:0].reindex(longest.index if is_tidy else [np.nan])
    own = [frames.get(at, blank) for at in range(len(names))]
    whole, outer = pd.concat(own), names.repeat([len(each) for each in own])
    return whole.set_axis(outer if is_tidy and len(longest) == 1 else index_with(outer, whole.index))


def one_frame(names: "Index", ask: Callable[[int], "DataFrame"], *, is_tidy: bool) -> "DataFrame":
    """Each group's own answer. One that has none keeps its place, and its reason is in `attrs`.

    If it `is_tidy`, the groups answer for the same values, and a single value is left out of the index.
    """
    from reliajax.results.frames import Advice, with_cautions

    frames, reasons = in_turn(names, ask)
    if not frames:
        raise FitError(f"No group has an answer. Of the first: {reasons[0]}")
    first, whole = next(iter(frames.values())), _joined(names, frames, is_tidy)
    whole.columns.name = " or ".join(dict.fromkeys(each.columns.name or "" for each in frames.values())) or None
    whole.attrs = first.attrs | {"reasons": {names[at]: reason for at, reason in reasons.items()}}
    whole.attrs.pop("cautions", None)
    if isinstance(first, Advice):
        whole = first.among_groups(
            whole, lambda name: _joined(names, {at: getattr(each, name) for at, each in frames.items()}, is_tidy)
        )
    kinds = {at: min(each.attrs.get("cautions", [""]), key="far".__eq__) for at, each in frames.items()}
    column = _joined(names, {at: each.iloc[:, :0].assign(kind=kinds[at]) for at, each in frames.items()}, is_tidy)
    doubted = sum(map(bool, kinds.values()))
    said = [f"Groups whose answers should not be believed, as .cautions shows: {doubted:,}."] if doubted else []
    return with_cautions(whole, [], said, column["kind"].fillna("").to_numpy())
