"""A list's dates of sale and of report, as the periods that lie between its dates."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reliajax.arrays import Array
from reliajax.life.data.calendar import REPORT_DELAY, SALE_LAG
from reliajax.tables.cells import quoted
from reliajax.tables.columns.table import Table

UNSOLD = 1e6  # a lag that is past any lot's age


class Waits(NamedTuple):
    """By row of the claims, in whole periods, and NaN where they are unknown."""

    lag: Array
    delay: Array

    def columns(self, claims: Table) -> dict[str, Array]:
        both = {SALE_LAG: (self.lag, "sold_on"), REPORT_DELAY: (self.delay, "reported_on")}
        return {name: values for name, (values, role) in both.items() if role in claims.roles}


def waits_of(
    claims: Table,
    days: dict[str, Array],
    failed: Array,
    end: Array,
    period_of: Callable[[Array], Array],
    is_whole_list: bool,
) -> Waits:
    """`days` has the dates of each role. In a whole list, a unit with no date of sale is unsold, if others have one."""

    def check(bad: Array, role: str, problem: str) -> None:
        name = claims.roles[role]
        claims.faults.check(bad, lambda row: f"{name} is {quoted(claims.columns[name][row])}, {problem}.")

    lag = delay = np.full(len(failed), np.nan)
    if (sold := days.get("sold_on")) is not None:
        check(sold < days["shipped_on"], "sold_on", "before the unit was shipped. Correct one of its dates")
        check(sold > end, "sold_on", f"after as_of, which is {end}. Correct one")
        check(
            failed & (days["returned_on"] < sold), "returned_on", "before the unit was sold. Correct one of its dates"
        )
        lag = np.where(np.isnat(sold), np.nan, period_of(sold) - period_of(days["shipped_on"]))
        if is_whole_list and (~failed & ~np.isnat(sold)).any():
            check(failed & np.isnat(sold), "sold_on", "though the unit has a claim. Give its date of sale")
            lag = np.where(np.isnat(sold), UNSOLD, lag)
    if (reported := days.get("reported_on")) is not None:
        check(failed & np.isnat(reported), "reported_on", "though the unit has failed. Give the date of its report")
        check(
            ~np.isnat(reported) & np.isnat(days["returned_on"]),
            "returned_on",
            "though the unit has a report. Give the date of its failure",
        )
        check(
            failed & (reported < days["returned_on"]), "reported_on", "before the unit failed. Correct one of its dates"
        )
        check(failed & (reported > end), "reported_on", f"after as_of, which is {end}. Correct one")
        delay = np.where(failed & ~np.isnat(reported), period_of(reported) - period_of(days["returned_on"]), np.nan)
    return Waits(lag, delay)
