"""What a life-data fit means, in plain words."""

from typing import Any

from reliajax.distributions import Weibull
from reliajax.life.questions import family_of
from reliajax.results.display import unit_of_age, with_bounds
from .effects import effects


def of_effects(fit: Any, level: float, method: str) -> list[str]:
    return [each for predictor in fit.problem.model.predictors for each in effects(fit, predictor, level, method)]


def of_b10(fit: Any, failing: str, level: float, method: str) -> list[str]:
    frame = fit.b_life(10, level=level, method=method)
    b10, far = with_bounds(frame, level, unit_of_age(fit.data)), frame.attrs.get("cautions", {}).get("far")
    return [f"The B10 life, by which a tenth of the units {failing}, is {b10}.", *([far] if far else [])]


def of_life(fit: Any, level: float, method: str) -> list[str]:
    model, sentences = fit.stated_model, of_effects(fit, level, method)
    if not model.covariates:
        sentences += of_b10(fit, "fail", level, method)
    is_weibull = family_of(model) is Weibull and not model.has_durables
    if is_weibull and "shape" in fit.params and "shape" not in fit.fixed:
        lower, upper = fit.interval("shape", level=level, method=method)
        if lower > 1:
            sentences.append("The shape is above 1: the units are wearing out.")
        elif upper < 1:
            sentences.append("The shape is below 1: the failure rate falls with age, as with early-life faults.")
        else:
            sentences.append(
                "The bounds on the shape include 1: the data do not show that the failure rate changes with age."
            )
    return sentences or ["The life depends on the conditions. Ask for it at those of use, as in b_life(10, at={...})."]


def how_many(fit: Any, opening: str, level: float, method: str) -> str:
    count, fewest, most = fit.defectives(level=level, method=method).iloc[0]
    return (
        f"{opening} {count:,.0f} of the {fit.data.units():,.0f} units ({fewest:,.0f} to {most:,.0f}); "
        f"{fit.data.failures():,.0f} have failed so far."
    )


def of_defectives(fit: Any, level: float, method: str) -> list[str]:
    share = [100 * each for each in (fit.params["p"], *fit.interval("p", level=level, method=method))]
    outlook = "The failures have not clearly levelled off, so every unit may fail in the end."
    if fit.pattern == "B":
        outlook = f"The rest are not expected to fail (test of p = 1: p-value {fit.test_defective().pvalue:.2g})."
    counts = [
        f"The defective share is {with_bounds(share, level, '%')}.",
        how_many(fit, "That is about", level, method),
    ]
    return [*counts, outlook, *of_effects(fit, level, method)]
