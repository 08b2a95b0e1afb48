"""The record of how data were read, which is shown with them."""

from dataclasses import dataclass, field

from .names import listed


@dataclass(frozen=True)
class Source:
    origin: str  # the file and sheet, or "the frame"
    roles: dict[str, str]  # the column used for each role
    others: tuple[str, ...]
    notes: tuple[str, ...]  # every guess, and everything left out
    time_name: str | None = None
    unit: str | None = None
    # The notes that bear on what the cells mean, on which all the parts of a table must agree.
    guesses: tuple[str, ...] = field(default=(), kw_only=True, compare=False)

    @property
    def label(self) -> str:
        """The text for a time axis. It is the user's own, so a plot must not parse it as mathematics."""
        name = self.time_name or "Time"
        said = self.unit is None or name.endswith((")", "]")) or self.unit in name.casefold()
        return name if said else f"{name} ({self.unit})"

    def __str__(self) -> str:
        used = ", ".join(f"{role} from {name!r}" for role, name in self.roles.items())
        unused = [name for name in self.others if name not in self.roles.values()]
        others = f" Other columns, not used in the reading: {listed(unused, 40)}." if unused else ""
        return "\n".join([f"Read {self.origin}{': ' if used else ''}{used}.{others}", *self.notes])


@dataclass(frozen=True)
class LotSource(Source):
    last_day: str | None = None  # a day in the last period, by which a forecast names its own
