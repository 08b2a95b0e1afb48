"""The report of one fit, of any kind."""

from typing import TYPE_CHECKING, Any

from reliajax.cautions import unasked
from reliajax.results.content import B_LIFE, Report, Section

if TYPE_CHECKING:
    from pandas import DataFrame

_FEW_FAILURES = 10


@unasked()
def key_figures(fit: Any, *, level: float, method: str, at: Any = None) -> "DataFrame":
    """What an engineer wants besides the parameters: a frame of estimate, lower, upper and method."""
    import pandas as pd

    rows, far = dict[str, Any](), []
    for frame, names in fit.key_figures(level, method, at):
        rows |= {name: (*values, frame.columns.name) for name, values in zip(names, frame.to_numpy(), strict=True)}
        far += [f"{names[0]}: {said}" for kind, said in frame.attrs.get("cautions", {}).items() if kind == "far"]
    figures = pd.DataFrame(list(rows.values()), list(rows), ["estimate", "lower", "upper", "method"])
    figures.attrs["far"] = far
    return figures


def fit_report(
    fit: Any, verdict: list[str], figures: Any, *, level: float, method: str, at: Any = None, ranking: Any = None
) -> Report:
    """`figures` is the frame of `key_figures`, or None."""
    (title, *_, likelihood), parameters, notes = fit.parts(level=level, method=method)
    remarks, cautions = fit.remarks(), list(map(str, fit.cautions()))
    bounds = [f"Bounds, {note}" for note in notes[len(remarks + cautions) :]]
    sections = [Section("Estimates", [title], parameters, [likelihood, *remarks])]
    if figures is not None and len(figures):
        lives = [B_LIFE] if any(name.startswith("B10") for name in figures.index) else []
        sections.append(Section("Key figures", [], figures, [*lives, *figures.attrs.get("far", ())]))
    # A band by simulation would take minutes, so only the quick methods carry over.
    band = {"level": level} | ({"method": method} if method in ("wald", "profile") else {})
    sections += fit.test_sections(level, method)
    if ranking is not None:
        (ranked_by, _), _, (choice, *remarks) = ranking.parts()
        verdict = [*verdict, choice] if fit.failed_checks() else [choice, *verdict]
        sections.append(Section(ranked_by, [], ranking.table.drop(columns="note").round(2), remarks))
    sections.append(
        Section(
            "Checks",
            [],
            None,
            [f"{'Passed' if ok else 'Failed'}, {name}: {said}" for name, ok, said in fit.check().itertuples()],
        )
    )
    if (failures := fit.data.failures()) < _FEW_FAILURES and method == "wald":
        cautions.append(f"With {failures:.0f} failed, Wald bounds miss the truth more often than their level says.")
    held = [f"{name} was held at {value:g}, and the bounds take that as certain." for name, value in fit.fixed.items()]
    how = [f"Maximum likelihood for {title}.", *held, *bounds]
    how.append("The bounds allow for chance in the data, not for a wrong model. Each plot's legend names its band.")
    return Report(fit.heading, fit.data, verdict, sections, fit.report_plots(band, at), how, cautions)
