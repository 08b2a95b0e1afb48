"""Rival readings in words: each with the options that pick it, and with what it would count."""

from collections.abc import Callable, Sequence

from reliajax.tables.names import listed
from reliajax.tables.vocabulary.statuses import VALUE_OPTIONS
from .reading import Reading

# What a reading settles, in the order in which it is asked about.
_ASPECTS = (
    ("kind",),
    ("time", "usage", "lower", "upper", "start", "end", "as_of"),
    ("system", "value"),
    ("inspected", "failed", "censored"),
    VALUE_OPTIONS,
    ("count",),
    ("entry", "limit"),
    ("run_out", "gaps"),
)
_OPTIONS = sum(_ASPECTS, ())
_STATUS = {"failed", "censored", "run_out"}
_SIDE_BY_SIDE = 6


def at_issue(rivals: Sequence[Reading]) -> str:
    """The columns on which the readings differ."""
    names = dict.fromkeys(name for each in rivals for name in each.columns)
    differing = [name for name in names if len({each.columns.get(name) for each in rivals}) > 1]
    if len({repr(each.options.get("failure_values")) for each in rivals}) > 1:
        differing += [name for name, role in rivals[0].columns.items() if role in _STATUS and name not in differing]
    return listed(differing, 4) if differing and len({each.kind for each in rivals}) == 1 else "The table"


def _picking(reading: Reading, rivals: Sequence[Reading], asked: Sequence[str], failing: Sequence[Reading]) -> str:
    """Options that leave this reading standing, and none of its rivals, nor any that was tried and failed."""
    own, settling = reading.options, reading.doubt.settled_by if reading.doubt else ()
    cure = {option: own[option] for option in asked if option in own}
    cure = {k: v for k, v in cure.items() if k in settling or not all(each.allows(k, v) for each in rivals)}
    for rival in (*rivals, *(each for each in failing if each.columns != reading.columns)):
        if rival is not reading and all(rival.allows(*option) for option in cure.items()):
            option = next(option for option in _OPTIONS if rival.options.get(option) != own.get(option))
            if option in _STATUS and not own.keys() & _STATUS:
                cure["failed"] = "time" in own and "lower" not in own  # other ages tell by themselves who failed
            elif option not in VALUE_OPTIONS:
                cure[option] = own.get(option, False)
    if cure.keys() & {"inspected", "upper", "censored", *VALUE_OPTIONS}:
        cure |= {option: own[option] for option in ("lower", "failed", "censored") if option in own}
    *first, last = (f"{option}={(cure or own)[option]!r}" for option in _OPTIONS if option in (cure or own))
    return f"{', '.join(first)} and {last}" if first else last


def offer(readings: Sequence[Reading], summary: Callable[[Reading], str], failing: Sequence[Reading]) -> str:
    """A line for each reading. If they are many, they are told apart on their first aspects, and the rest can wait."""
    asked: tuple[str, ...] = ()
    rivals = readings[:1]
    for aspect in _ASPECTS:
        views = [repr([each.options.get(option) for option in (*asked, *aspect)]) for each in readings]
        if len(rivals) > 1 and len(set(views)) > _SIDE_BY_SIDE:
            break
        asked, rivals = (*asked, *aspect), [readings[views.index(view)] for view in dict.fromkeys(views)]
    lines = [f"{_picking(each, rivals, asked, failing)} for {summary(each)}" for each in rivals[: 2 * _SIDE_BY_SIDE]]
    return f" {lines[0]}." if len(lines) == 1 else ":\n  " + ";\n  ".join(lines) + "."
