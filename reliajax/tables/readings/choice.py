"""The one way in: list a table's readings, take the best if it is clearly ahead, and otherwise ask."""

import functools
from collections.abc import Callable, Iterable, Mapping
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from reliajax.cautions import Caution, gathering, warn
from reliajax.errors import DataError
from reliajax.tables.columns.table import Table
from reliajax.tables.options import ReadOptions
from reliajax.tables.rows import Rows
from . import questions
from .evidence import Evidence
from .kinds import KINDS, as_given, readings_of
from .reading import CLEAR, SURE, Reading

R = TypeVar("R", bound=Rows)
# It makes one kind of data from a table whose columns have their roles, and guesses nothing.
Builder: TypeAlias = Callable[[Table, ReadOptions], R]
_MOST_TRIED = 24


class _Outcome(NamedTuple, Generic[R]):
    """What came of trying a reading: data or an error, or neither if it is of a kind that the caller cannot use."""

    table: Table
    data: R | None = None
    error: DataError | None = None
    cautions: tuple[Caution, ...] = ()

    @property
    def bad_rows(self) -> int:
        return len(self.table.faults.rows()) if self.table.faults else 0

    def is_like(self, other: "_Outcome[R]") -> bool:
        if self.data is None or other.data is None or self.data.fields.keys() != other.data.fields.keys():
            return False
        return all(np.array_equal(field, other.data.fields[name]) for name, field in self.data.fields.items())


def _try(table: Table, options: ReadOptions, builders: Mapping[str, Builder[R]], reading: Reading) -> _Outcome[R]:
    table, build = table.trial(), builders.get(reading.kind)
    table.roles |= {role: name for name, role in reading.columns.items() if name in table.columns}
    with gathering() as cautions:
        try:
            data = build(table, options.settled(reading.options)) if build else None
        except DataError as error:
            return _Outcome(table, error=error)
    return _Outcome(table, data, None, tuple(cautions))


def read_table(table: Table, options: ReadOptions, builders: Mapping[str, Builder[R]]) -> R:
    """The data in a table, of a kind that one of the `builders` makes. The table keeps the account of the reading."""
    # Whoever wants lives must still be told of repairs or readings, which would pass for them.
    kinds = [kind for kind in KINDS if kind in builders or kind != "follow_up"]
    readings = readings_of(Evidence(table, as_given(table, options)), kinds)
    best, tried = readings[0], functools.cache(functools.partial(_try, table, options, builders))
    outcome = tried(best)

    def within(margin: float) -> list[Reading]:
        return [each for each in readings if each.score > best.score - margin + 1e-9]

    def standing(some: Iterable[Reading]) -> list[Reading]:
        """Those that work, each with data of its own."""
        found: list[Reading] = []
        for reading in list(dict.fromkeys(some))[:_MOST_TRIED]:
            own = tried(reading)
            if not (own.error or own.bad_rows > outcome.bad_rows or any(own.is_like(tried(each)) for each in found)):
                found.append(reading)
        return found

    def summary(reading: Reading) -> str:
        # A fleet may lie in parts, none of which has the counts of the whole.
        data = None if options.fleet else tried(reading).data
        return KINDS[reading.kind].words if data is None else data.outline()

    def offer(shown: list[Reading]) -> str:
        ahead = [each for each in readings[:_MOST_TRIED] if each.score >= min(own.score for own in shown)]
        return questions.offer(shown, summary, [each for each in ahead if tried(each).error])

    # One bad cell is a bad cell: it is named, and no other reading is taken in its place.
    recoded = [each for each in readings if each.columns == best.columns and each.kind == best.kind]
    if outcome.error:
        cures = standing([*recoded, *within(SURE)])
        raise DataError(f"{outcome.error} Or give{offer(cures)}") if cures else outcome.error
    if outcome.data is None:
        shown = standing([*within(SURE), *[each for each in readings if each.kind in builders][:1]])
        problem = f"the table seems to hold {summary(best)}. Read the table with rj.read, and give"
        raise table.error(problem + offer(shown))
    rivals = standing(each for each in within(SURE) if each is best or not (outcome.bad_rows and each in recoded))[1:]
    doubt, said = best.doubt, [best.doubt.words] if best.doubt else []
    refused = (doubt and doubt.refuses) or (rivals and rivals[0] in within(CLEAR))
    if refused and not rivals:
        rivals = standing([best, *(each for each in readings if each not in recoded)])[1:3]
    if rivals:
        shown = standing([*within(SURE + 0.5), *rivals])
        ending = ". Give" if refused else ", and the first is taken. To settle it, give"
        said.append(f"{questions.at_issue(shown)} can be read in more than one way{ending}{offer(shown)}")
    elif doubt and doubt.settled_by:
        said.append(f"If that is right, give{offer([best])}")
    if refused:
        raise table.error(" ".join(said))
    vars(table).update(vars(outcome.table))
    if said:
        outcome.data.add_note(" ".join(said))
        warn(Caution("rival readings", f"In {table.origin}: {' '.join(said)}{table.caveat}"))
    warn(*outcome.cautions)
    return outcome.data
