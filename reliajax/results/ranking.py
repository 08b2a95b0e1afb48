"""Fits of several models to the same data, in order of an information criterion."""

import math
from typing import Any

from reliajax.cautions import Caution
from reliajax.errors import FitError
from reliajax.tables.rows import Rows
from .display import Display

CRITERIA = {"aicc": "AICc", "bic": "BIC"}
_CLOSE = 2.0
_FEW_FAILURES = 10


def _row(fit: Any, units: float) -> dict[str, Any]:
    size = fit.problem.size
    correction = 2 * size * (size + 1) / (units - size - 1) if units > size + 1 else math.inf if size else 0.0
    return {
        "parameters": size,
        "loglik": fit.loglik,
        "aicc": fit.aic + correction,
        "bic": size * math.log(units) - 2 * fit.loglik,
        "status": fit.status,
    }


def _note(fit: Any, warned: list[Caution]) -> str:
    """`warned` has the warnings that fitting gave."""
    same = fit.ranking_note()
    cautions = [each for each in fit.cautions() if not (same and each.kind == "edge")]
    return " ".join(filter(None, [same, *dict.fromkeys(map(str, [*warned, *cautions]))]))


def _explained(model: Any) -> frozenset[str]:
    """The columns that name the groups of random effects are given, and not explained."""
    return frozenset(model.explains) - set(model.grouping)


def check_comparable(fits: dict[str, Any]) -> None:
    """A likelihood that also explains which mode failed is of other data than one that does not."""
    if len({_explained(fit.stated_model) for fit in fits.values()}) > 1:
        name = next(name for name, fit in fits.items() if _explained(fit.stated_model))
        raise ValueError(
            f"{name} explains each failure's mode as well as its time, so its likelihood cannot be compared with "
            "the others'. Rank models of the same failure modes by themselves."
        )
    if len(kinds := {fit.likelihood_of(): name for name, fit in fits.items()}) > 1:
        said = ", and ".join(f"that of {name} is of {what or 'the data as they are'}" for what, name in kinds.items())
        raise ValueError(f"These likelihoods cannot be compared: {said}. Rank each kind by itself.")


class Ranking(Display):
    """Models from best to worst. `rj.rank_models` makes it.

    Attributes:
        best: the fit of the first.
        fits: the fit of each model that has one, by name and in order.
        table: a frame with a row for each model: parameters, loglik, aicc, bic, delta (the criterion's
            excess over the best), status and note. The status of one with no fit is "no_maximum" or "bad_data".
    """

    unlisted = "criterion"

    def __init__(
        self, data: Rows, outcomes: dict[str, Any], cautions: dict[str, list[Caution]], criterion: str
    ) -> None:
        import pandas as pd

        self._data, self.criterion = data, criterion
        fits = {name: fit for name, fit in outcomes.items() if not isinstance(fit, Exception)}
        if not fits:
            name, error = next(iter(outcomes.items()))
            raise type(error)(f"None of the models could be fitted. For {name}: {error}")
        check_comparable(fits)
        rows = {name: _row(fit, data.units()) for name, fit in fits.items()}
        # Where AICc is infinite, the smaller model comes first.
        order = sorted(
            rows, key=lambda name: (round(rows[name][criterion], 6), rows[name]["parameters"], round(fits[name].aic, 6))
        )
        self.fits = {name: fits[name] for name in order}
        self.best = fits[order[0]]
        least, table = rows[order[0]][criterion], {}
        for name in order:
            delta = 0.0 if name == order[0] else rows[name][criterion] - least if least < math.inf else math.inf
            note = _note(fits[name], cautions[name])
            table[name] = rows[name] | {"delta": max(delta, 0.0), "note": note}
        for name, error in outcomes.items():
            if name not in fits:
                table[name] = {
                    "status": "no_maximum" if isinstance(error, FitError) else "bad_data",
                    "note": str(error),
                }
        columns = ["parameters", "loglik", "aicc", "bic", "delta", "status", "note"]
        self.table = pd.DataFrame(list(table.values()), pd.Index(list(table), name="model"), columns)
        self.table["parameters"] = self.table["parameters"].astype("Int64")

    def _verdict(self) -> list[str]:
        table, title = self.table, CRITERIA[self.criterion]
        first, *others = self.fits
        rivals = [name for name in others if table["delta"][name] < _CLOSE and not self.fits[name].ranking_note()]
        sentences = [f"{first} has the lowest {title}."]
        if rivals:
            sentences.append(
                f"The data hardly prefer it to {', '.join(rivals)} (within {_CLOSE:g}), though they may differ widely "
                "beyond the ages seen."
            )
        if (failures := self._data.failures()) < _FEW_FAILURES:
            sentences.append(f"With {failures:.0f} failed, choose by what is known of the failure's cause as well.")
        sentences += [f"Even it fails a check. {each.finding}" for each in self.best.model_checks() if not each.passed]
        return [*sentences, *filter(None, [self.best.ranking_caveat()])]

    def parts(self) -> tuple[list[str], Any, list[str]]:
        notes: dict[str, list[str]] = {}
        for name, note in self.table["note"].items():
            if note:
                notes.setdefault(note, []).append(name)
        table = self.table.drop(columns="note").astype({"parameters": float}).rename_axis(None)
        for column in ("loglik", "aicc", "bic", "delta"):
            table[column] = ["-" if math.isnan(value) else f"{value:.2f}" for value in table[column]]
        above = [f"Models ranked by {CRITERIA[self.criterion]}", self._data.describe()]
        below = [" ".join(self._verdict()), *(f"{', '.join(names)}: {note}" for note, names in notes.items())]
        return above, table, [*below, f"The sample size in AICc and BIC is the number of {self._data.counted}."]
