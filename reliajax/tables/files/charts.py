"""Whether a header is that of a Nevada chart, which other readers must not take for a table of units."""

from typing import Any

from reliajax.tables.columns import periods
from reliajax.tables.names import matches

SHIPPED = (
    r"(?:(?:units|qty|quantity|number|no|n|total|monthly) (?:of )?)?(?:ship|shipped|shipments?|sold|sales|installed"
    r"|delivered|produced|built|in service)(?: (?:units|qty|quantity|count|volume))?|(?:lot|batch) size|size|units|qty"
    r"|quantity|volume|population|count|n|menge|anzahl"
)
CHART_CURE = "looks like a Nevada chart of shipments and returns. Read it with rj.read_nevada."


def names_a_period(cell: Any) -> bool:
    return cell != "" and any(periods.label_of(cell, order) for order in (True, False))


def is_chart_header(cells: list[Any]) -> bool:
    shipments = any(isinstance(cell, str) and matches(SHIPPED, cell) for cell in cells)
    return shipments and sum(map(names_a_period, cells)) > 1
