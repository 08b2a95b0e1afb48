"""What a report says, as plain records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

B_LIFE = "The B10 life is the age by which 10% have failed; B50 is the median."


class Curve(NamedTuple):
    """Data as steps that rise from 0, with no model."""

    at: Any
    height: Any
    end: float  # how far it runs
    label: str


class Section(NamedTuple):
    heading: str
    above: Sequence[str]
    table: Any  # a frame
    below: Sequence[str] = ()
    sorts: bool = False  # whether a reader can sort and filter the table


class Plot(NamedTuple):
    caption: str
    draw: Callable[[Any], Any]  # given Matplotlib axes
    height: float = 4.6  # in inches


@dataclass
class Report:
    title: str
    data: Any
    verdict: list[str]
    sections: list[Section]
    plots: list[Plot]
    method: list[str]
    warnings: list[str] = field(default_factory=list)
    verdict_heading: str = "Verdict"
