"""The kinds of data, the search for their readings, and what the user's options say before any is tried."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliajax.errors import DataError
from reliajax.tables.columns.ages import names_a_column
from reliajax.tables.columns.table import Table
from reliajax.tables.files.charts import CHART_CURE, is_chart_header
from reliajax.tables.names import listed, standard_unit
from reliajax.tables.options import COLUMN_OPTIONS, ReadOptions
from reliajax.tables.vocabulary.statuses import VALUE_OPTIONS
from . import degradation, exposures, lives, repairs
from .evidence import Evidence, Step
from .reading import Reading


class Kind(NamedTuple):
    words: str
    steps: Sequence[Step]
    options: tuple[str, ...]  # those that apply to it, besides the ones that its steps settle
    own_frames: tuple[str, ...] = ()  # how `to_frame` begins. The later columns of such a table are no rivals.


KINDS = {
    "life": Kind(
        "separate lives", lives.STEPS, ("as_of", "run_out", *VALUE_OPTIONS), ("time failed count", "lower upper count")
    ),
    "repairs": Kind(
        "repairs", repairs.STEPS, ("as_of", "event", "gaps", *VALUE_OPTIONS[:2]), ("system time event count",)
    ),
    "follow_up": Kind("follow-ups", lives.FOLLOW_UP_STEPS, VALUE_OPTIONS[:2], ("usage failed count",)),
    "degradation": Kind("readings of degradation", degradation.STEPS, ("value", *VALUE_OPTIONS)),
    "exposure": Kind("failures and exposures", exposures.STEPS, ()),
}
_CLASHES = (
    ({"time", "lower", "upper"}, {"start", "end"}, "ages and dates are both given. Use one or the other."),
    ({"time"}, {"upper"}, "time= gives one age a row, and upper= the end of an interval. Use one or the other."),
    ({"inspected"}, {"start", "end"}, "inspected= needs the age at each inspection. Give its column as time=."),
    ({"inspected"}, {"count", *VALUE_OPTIONS}, "inspected= counts the units. Beside it give only failed=."),
    ({"event"}, {"failed"}, "the column of events is given twice. Give event= or failed=."),
)
_LACKS = {
    "usage": "follow-ups need mileages and a status. Name them with usage= and failed=",
    "value": "readings need ages and values. Name them with time= and value=, or head each column with its time",
    "exposure": "exposures need counts of failures and times in service. Name them with failed= and time=",
    "inspected": "no column says how many were found failed. Name it with failed=",
    "run_out": "run_out= needs one age a row. Name it with time=",
    **dict.fromkeys(("lower", "upper"), "an interval needs both lower= and upper=, and for repairs count= too"),
}
_BEAM, _WIDTH = 7.0, 30


def _search(kind: str, evidence: Evidence) -> list[Reading]:
    """Build up the readings of one kind a choice at a time, dropping those that fall far behind."""
    readings = [Reading({"kind": kind})]
    for step in KINDS[kind].steps:
        asked = [(option, evidence.given[option]) for option in step.settles if option in evidence.given]
        longer = (reading + part for reading in readings for part in step.choices(evidence, reading))
        readings = [each for each in longer if each.score > -np.inf and all(each.allows(*one) for one in asked)]
        readings.sort(key=lambda reading: -reading.score)
        readings = [reading for reading in readings[:_WIDTH] if reading.score > readings[0].score - _BEAM]
    return readings


def readings_of(evidence: Evidence, kinds: Sequence[str]) -> list[Reading]:
    """The plausible readings, the best first. If there is none, the error says what the table lacks."""
    given, table = evidence.given, evidence.table
    foreign = {}
    for kind in [str(given["kind"])] if "kind" in given else kinds:
        own = {"kind", *KINDS[kind].options, *(option for step in KINDS[kind].steps for option in step.settles)}
        foreign[kind] = [option for option in given if option not in own]
    if all(foreign.values()):
        kind = min(foreign, key=lambda kind: len(foreign[kind]))
        raise DataError(f"{foreign[kind][0]}= does not apply to {kind} data. Leave it out, or give kind=.")
    with np.errstate(all="ignore"):  # any cell may be a gap or infinite
        found = [reading for kind in foreign if not foreign[kind] for reading in _search(kind, evidence)]
    found.sort(key=lambda reading: -reading.score)
    stated = found and (found[0].meanings is not None or "lower" in found[0].options)
    if not (stated or given.keys() & {"kind", "time"}) and is_chart_header(list(table.columns)):
        raise table.error(f"this {CHART_CURE} For a table of units, give kind='life'.")
    dated = [column.name for column in evidence.free() if column.is_dated]
    # Beside dates, a column of which nothing says that it holds ages is likelier a cost or a number.
    unnamed = found and found[0].kind not in ("degradation", "exposure") and (time := found[0].options.get("time"))
    if not found or (dated and unnamed and evidence.weight("time", evidence[time]) <= 0):
        raise table.error(f"{_lack(evidence, dated)}. The columns are {listed(table.columns, 40)}.")
    return found


def _lack(evidence: Evidence, dated: list[str]) -> str:
    given = evidence.given
    needed = {"follow_up": "usage", "degradation": "value", "exposure": "exposure"}.get(str(given.get("kind")))
    if option := next((option for option in _LACKS if option == needed or given.get(option)), None):
        return _LACKS[option]
    if given.keys() & set(VALUE_OPTIONS) and not given.keys() & {"failed", "censored"}:
        return "no status column was found. Name it with failed="
    if given.get("as_of") and not dated:
        return (
            "as_of= is a date for ages from start= to end=, or an age with kind='repairs'. Give those, or leave it out"
        )
    if len(dated) == 1 and evidence.table.start_date is None:
        return (
            f"no column of ages was recognised. To count ages up to {dated[0]!r}, give the date on which all were new "
            "as start=, and that on which the data were taken as as_of=, both written as '2024-06-30', with "
            "kind='repairs' if the rows are repairs. For a column of ages, give time="
        )
    return "no ages were recognised. Give time=; or lower= and upper= for intervals; or start= and end= for dates"


def as_given(table: Table, options: ReadOptions) -> dict[str, object]:
    """The options that bear on the reading, checked, and with each column under its name in the table."""
    given = options.given() | options.given("kind")
    unit, stated = given.pop("unit", None), {option for option, value in given.items() if value is not False}
    if options.kind not in (None, *KINDS):
        raise DataError(f"kind is {options.kind!r}. Give one of {listed(KINDS)}.")
    if options.censored is True or options.gaps not in (None, True, False):
        raise DataError("Give censored= as a column's name, and gaps= as True or False.")
    if options.failed is True and stated & {"censored", "inspected", "run_out", *VALUE_OPTIONS}:
        raise DataError("failed=True says that every unit failed, so no other option can give the status.")
    for one, other, words in _CLASHES:
        if stated & one and stated & other:
            raise table.error(words)
    if options.usage is False:
        del given["usage"]
    if "event" in given:
        given["failed"] = given["event"]
    if options.kind == "degradation" and unit in table.columns and not standard_unit(unit):
        given.setdefault("system", unit)
    if "start" in stated and str(options.start) not in table.columns and not names_a_column(options.start):
        table.start_date = given.pop("start")
    taken = dict.fromkeys(table.kept.values(), "kept")
    for role in (role for role in COLUMN_OPTIONS if role in given and not isinstance(given[role], bool)):
        if role == "value" and isinstance(given[role], list | tuple):
            given[role] = [table.lookup(name) for name in given[role]]
        elif role != "as_of" or names_a_column(given[role]):
            given[role] = name = table.lookup(given[role])
            # A column of failure modes is kept, and may be the status too. A fleet's groups may be its units.
            if name in taken and not (taken[name] == "kept" and role in ("failed", "censored", "system")):
                raise table.error(f"{name!r} has another use, so it cannot be {role} too. Choose another column.")
            taken[name] = role
    return given if given.keys() & {*COLUMN_OPTIONS, "run_out"} else _own_frame(table, options.kind) | given


def _own_frame(table: Table, asked: str | None) -> dict[str, object]:
    """The options that read back what `to_frame` writes."""
    for kind, names in ((name, heads.split()) for name, each in KINDS.items() for heads in each.own_frames):
        ours = list(table.columns)[: len(names)] == names and set(names) <= set(table.free()) and asked in (None, kind)
        if ours and not (kind == "repairs" and len(table.distinct("system")[0]) == len(table)):
            names += [
                name for name in ("entry", "limit")[: {"life": 2, "repairs": 1}.get(kind, 0)] if name in table.free()
            ]
            return {"kind": kind} | {name.replace("event", "failed"): name for name in names}
    return {}
