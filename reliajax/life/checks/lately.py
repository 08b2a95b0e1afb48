"""Has the model been wrong lately? The last periods are forecast from those before them."""

from typing import Any

import numpy as np
from scipy.special import pdtr, pdtrc

from reliajax.cautions import Caution, gathering, unasked
from reliajax.errors import DataError, FitError
from reliajax.life.data import calendar
from reliajax.results.checks.examination import count_in_words
from reliajax.results.display import rounded, unit_of_age, with_unit
from reliajax.results.fit import fit_model
from reliajax.results.result import Check

LATELY = "last periods"
_HELD_OUT, _FEWEST, _LEVEL = 0.2, 10, 0.995
_TOLERATED = 1.25  # as a factor on the failures expected


def _spell(data: Any, oldest: float) -> float:
    """A chart's returns are known only by whole periods."""
    ends = np.unique(data.upper[data.failed])
    if "upper" not in data.fields or len(ends) < 2:
        return _HELD_OUT * oldest
    period = np.diff(ends).min()
    return period * max(round(_HELD_OUT * oldest / period), 1)


def last_periods(result: Any) -> tuple[Check, Caution | None] | None:
    """None unless the data say when each failure happened, and enough came before."""
    data, model = result.data, result.stated_model
    if result.problem.model.random or "limit" in data.fields or data.failures() < _FEWEST:
        return None
    try:
        if (now := calendar.lot_ages(data, result.stated_design)) is None:
            return None
        spell = _spell(data, now.max())
        if (cut := calendar.earlier(data, now, spell)).failures() < _FEWEST:
            return None
        with gathering(), unasked():
            earlier: Any = fit_model(model, cut, result.fixed)
            seen = data.failures() - cut.failures()
            expected = earlier.held_out(data, spell, None)[0]
            # Chance alone is the quick test, and only a miss by that needs the doubt about the fit as well.
            chance = min(pdtr(seen, expected / _TOLERATED), pdtrc(seen - 1, expected * _TOLERATED) if seen else 1.0)
            _, lower, upper = earlier.held_out(data, spell, _LEVEL) if chance < 0.01 else (0, 0, np.inf)
    except (DataError, FitError):
        return None
    words = (
        "Fitted without the last {spell}, the model expects {expected} failures in that time, and there were {seen}."
    )
    figures = {"expected": count_in_words(expected), "seen": f"{seen:,.0f}"}
    figures["spell"] = with_unit(rounded(spell), unit_of_age(data) or " units of age")
    if lower <= seen <= upper:
        return Check(LATELY, True, words.format(**figures)), None
    cure = "Look for a change in the latest lots or in their use, or try rj.Spline()."
    if seen < expected:
        cure = "Returns may be reported late, or units retired. If the failures level off, try rj.Trunsored."
    caution = Caution("lately", f"The model has been wrong lately. {words} {cure}", figures)
    return Check(LATELY, False, str(caution)), caution
