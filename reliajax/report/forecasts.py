"""The report of a forecast: its own tables and plots, ahead of those of its fit."""

from functools import partial
from typing import TYPE_CHECKING, Any

from reliajax.results.content import Plot, Report, Section
from reliajax.results.display import unit_of_age, with_unit
from reliajax.results.findings import IF_RIGHT, qualified

if TYPE_CHECKING:
    from pandas import DataFrame


def dated(forecast: Any) -> "DataFrame":
    """A plain frame, led by each period's name in the calendar where that is known."""
    frame, names = forecast.copy(), forecast.context.names(range(1, len(forecast) + 1))
    if names:
        frame.insert(0, "date", names)
    return frame


def _shown(forecast: Any) -> "DataFrame":
    return dated(forecast).round(2).rename(columns=lambda name: name.replace("_", " ")).rename_axis(columns=None)


def _in_all(total: Any, prefix: str, level: float) -> str:
    estimate, lower, upper = (
        total[key] for key in (prefix or "estimate", f"{prefix}_lower".lstrip("_"), f"{prefix}_upper".lstrip("_"))
    )
    digits = int(estimate < 10)
    return f"{estimate:,.{digits}f} ({100 * level:g}% prediction bounds: {lower:,.0f} to {upper:,.0f})"


def forecast_report(of_fit: Report, results: dict[str, Any], *, level: float, horizon: float | None) -> Report:
    """`results` has the forecast, and perhaps a backtest and the risk within `horizon`."""
    forecast = results["forecast"]
    total, unit = forecast.total, unit_of_age(of_fit.data)
    span = f"{len(forecast) * forecast.context.period:,.10g}{unit}" if unit else f"{len(forecast):,} periods"
    span = span[2:].removesuffix("s") if span.startswith("1 ") and "[" not in span else span
    verdict = [f"The failures expected in the next {span} are {_in_all(total, '', level)}."]
    if "cost" in total:
        verdict.append(f"Their cost is {_in_all(total, 'cost', level)}.")
    shown = _shown(forecast)
    costs = [name for name in shown if "cost" in name]
    sections = [Section("Forecast", [], shown.drop(columns=costs), forecast.notes)]
    if costs:
        sections.append(Section("Cost", [], shown.filter(["date", *costs])))
    if "reserve" in results:
        verdict += [note for note in forecast.notes if note.startswith("Of those")]
        sections.append(Section("Reserve", [], results["reserve"].rename(columns=lambda name: name.replace("_", " "))))
        alarms = results["alarms"]
        sections.append(Section("Alarms", [], alarms.drop(columns="flagged") if len(alarms) else None, alarms.notes))
    plots = [
        Plot("The failures of each period, with the prediction band.", forecast.plot),
        Plot("The running total of failures.", partial(forecast.plot, cumulative=True)),
    ]
    if (backtest := results.get("backtest")) is not None:
        inside = int(backtest["inside"].sum())
        verdict.append(f"In the back-test, {inside} of the {len(backtest)} periods held out fell within their bounds.")
        sections.append(Section("Back-test", [], _shown(backtest), backtest.notes))
        plots.append(Plot("The last periods, forecast from the data before them.", backtest.plot))
    if (risk := results.get("risk")) is not None:
        above = [f"Each running unit's chance of failing within {with_unit(f'{horizon:g}', unit)}, the highest first."]
        below = [f"The bounds are {risk.columns.name}."] if risk.columns.name else []
        sections.append(Section("Risk", above, risk.sort_values("estimate", ascending=False, kind="stable"), below))
    how = [
        *of_fit.method,
        f"Forecast: {forecast.attrs['description']}.",
        "Units leave service only by any retirement that was given, and a unit fails once and is not replaced. The "
        "forecast assumes that the family is right at the ages ahead, which the data may not have reached.",
    ]
    doubts = [said for said in forecast.attrs.get("cautions", {}).values() if said not in of_fit.verdict]
    # The fit's verdict opens with any check that failed, and those must come first.
    opening = of_fit.verdict.index(IF_RIGHT) if IF_RIGHT in of_fit.verdict else 0
    rest = [each for each in of_fit.verdict[opening:] if each != IF_RIGHT]
    verdict = qualified([*of_fit.verdict[:opening], *doubts], verdict + rest)
    sections, plots = sections + of_fit.sections, plots + of_fit.plots[:1]
    return Report("Forecast of failures", of_fit.data, verdict, sections, plots, how, of_fit.warnings)
