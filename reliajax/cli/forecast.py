"""`reliajax forecast`: the returns to come, from a Nevada chart, a list of dates or any life data."""

import argparse
from typing import TYPE_CHECKING, Any

from . import claims, models, output, reading
from .returns import read_returns

if TYPE_CHECKING:
    from reliajax.results.content import Report

NAME = "forecast"
SUMMARY = "Forecast warranty returns from a Nevada chart, a list of ship and return dates, or life data."
_RISKIEST = 20


def _shipments(text: str) -> int | list[int]:
    try:
        units = [int(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of units, or a list such as 900,950") from None
    if any(len(part) > 1 and part.startswith("0") for part in text.split(",")):
        raise argparse.ArgumentTypeError(f"commas part the periods in {text!r}, so write 1,000 as 1000")
    if max(units) < 1000 and max(units[1:], default=0) >= 100 and units[-1]:
        raise argparse.ArgumentTypeError(
            f"a comma in {text!r} may part periods or thousands. Write thousands without one, as in 1200; "
            f"for a list of periods, end it with the 0 that follows: {text},0"
        )
    return units if len(units) > 1 else units[0]


def register(parser: argparse.ArgumentParser) -> None:
    reading.add_file(
        parser,
        "shipments and returns",
        "reliajax forecast returns.xlsx --warranty 24 --future 1000 --report returns.html",
    )
    add = parser.add_argument_group("forecast").add_argument
    add("--periods", type=int, default=12, help="how many to look ahead; default: 12")
    add("--period", type=float, default=1.0, metavar="LENGTH", help="of a period, in the unit of the ages; default: 1")
    add("--warranty", type=float, metavar="AGE", help="returns after this age are neither recorded nor forecast")
    add("--future", type=_shipments, metavar="UNITS", help="shipped in each coming period: 1000, or 900,950,1000")
    add("--cost", type=float, help="of one return")
    models.add_level(add)
    add(
        "--method",
        default="auto",
        choices=("auto", "bootstrap", "wald", "plug-in"),
        help="of the prediction bounds; auto draws from the likelihood",
    )
    add("--backtest", type=int, metavar="PERIODS", help="also hold out the last periods, and forecast them")
    add("--risk", type=float, metavar="HORIZON", help="also give each running unit's chance of failing that soon")
    models.add_flags(parser)
    add = output.add_flags(parser, table="the forecast, a row for each period", save=True)
    add("--plot", type=output.image_name, metavar="IMAGE", help="save the history and the forecast, as PNG, SVG or PDF")

    about = "Each is worked out from the file, unless it is given here. A list needs --as-of; --unit is a period."
    add = parser.add_argument_group("charts and lists", about).add_argument
    add("--returns", metavar="FILE", help="a list of ship and return dates, when FILE lists only shipments")
    add("--returns-sheet", metavar="SHEET", help="the sheet of that list, in --returns or else in FILE")
    add("--by", choices=("period", "age"), help="what the chart's columns are")
    add("--first-period", choices=("same", "next"), help="a lot's first: that of its shipment, or the next")
    add("--failures", choices=("interval", "end"), help="a return lies within its period (default), or at its end")
    add("--lot", metavar="COLUMN", help="the lots' names")
    add("--shipped", metavar="COLUMN", help="the numbers shipped")
    add("--returned", metavar="COLUMN", help="the numbers returned, in a list; none if a row's units all came back")
    add("--shipped-on", metavar="COLUMN", help="the dates of shipment")
    add("--returned-on", metavar="COLUMN", help="the dates of return")
    add("--sold-on", metavar="COLUMN", help="the dates of sale, from which the lag is estimated")
    add("--reported-on", metavar="COLUMN", help="the dates of report; --returned-on are then those of failure")
    claims.add_flags(parser)
    reading.add_flags(parser)


def run(arguments: argparse.Namespace) -> output.Outcome:
    import reliajax as rj
    from reliajax.report.forecasts import dated

    life, data = models.life_model(models.family(arguments.model), arguments), read_returns(arguments)
    model = claims.warranty_model(arguments, data)
    fit = rj.fit(model or life, data, fixed=dict(arguments.fix))
    retiring = {} if model else {"retirement": arguments.retirement}
    options = {"level": arguments.level, "method": arguments.method}
    results = {
        "forecast": fit.forecast(
            arguments.periods, warranty=arguments.warranty, future=arguments.future,
            period=arguments.period, cost=arguments.cost, **options, **retiring,
        )
    }  # fmt: skip
    if arguments.backtest is not None:
        results["backtest"] = fit.backtest(arguments.backtest, period=arguments.period, **options)
    if arguments.risk is not None:
        results["risk"] = fit.failure_chance(arguments.risk, warranty=arguments.warranty, **options)
    if model:
        results |= {"reserve": results["forecast"].reserve, "alarms": fit.alarms()}
    if arguments.plot:
        output.write_plot(arguments.plot, results["forecast"].plot)
    return output.Outcome(
        lambda: _as_text(fit, results, arguments),
        lambda: _as_json(fit, results, arguments),
        lambda: dated(results["forecast"]).reset_index(),
        lambda: _as_report(fit, results, arguments),
        fit,
    )


def _as_text(fit: Any, results: dict[str, Any], arguments: argparse.Namespace) -> str:
    from reliajax.results.display import printed

    parts = [output.how_read(fit.data), fit.text(level=arguments.level)]
    parts += [repr(results[name]) for name in ("forecast", "backtest", "alarms") if name in results]
    if "reserve" in results:
        parts.insert(3, f"The reserve\n\n{printed(results['reserve'])}")
    if "risk" in results:
        risk = results["risk"].sort_values("estimate", ascending=False, kind="stable")
        shown = f" (the first {_RISKIEST} of {len(risk):,} rows; --json gives all)" if len(risk) > _RISKIEST else ""
        parts.append(f"Each running unit's chance of failing within {arguments.risk:g}, the highest first{shown}")
        parts.append(printed(risk.head(_RISKIEST)))
    return "\n\n".join(parts)


def _as_json(fit: Any, results: dict[str, Any], arguments: argparse.Namespace) -> dict[str, Any]:
    from .one_fit import record

    forecast = results["forecast"]
    return (
        record(fit, level=arguments.level, method="auto")
        | {"method": forecast.attrs["description"], "total": forecast.total.to_dict()}
        | {name: frame.reset_index().to_dict(orient="records") for name, frame in results.items()}
    )


def _as_report(fit: Any, results: dict[str, Any], arguments: argparse.Namespace) -> "Report":
    from reliajax.report.fits import fit_report
    from reliajax.report.forecasts import forecast_report

    of_fit = fit_report(fit, fit.verdict(arguments.level), None, level=arguments.level, method="auto")
    return forecast_report(of_fit, results, level=arguments.level, horizon=arguments.risk)
