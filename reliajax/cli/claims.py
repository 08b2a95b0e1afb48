"""The flags of `reliajax forecast` for what lies between a shipment and a claim."""

import argparse
import contextlib
import re
from typing import Any

from reliajax.names import public
from . import models

_EFFECTS = ("sales_lag", "reporting_delay", "season", "usage", "usage_limit", "life_in")


def _law(text: str) -> Any:
    """Numbers such as 0.5,0.3,0.2, or a family with its values, such as weibull(30,3)."""
    found = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", text)
    with contextlib.suppress(TypeError, ValueError):
        values = [float(each) for each in (found[2] if found else text).split(",")]
        if not found or found[1].lower() in models.FAMILIES:
            return models.family(found[1].lower())(*values) if found else values
    raise argparse.ArgumentTypeError(f"{text!r} is not a list such as 0.5,0.3,0.2, or a family such as weibull(30,3)")


def _season(text: str) -> Any:
    return int(text) if text.isdecimal() else _law(text)


def add_flags(parser: argparse.ArgumentParser) -> None:
    about = 'Each is chances by period, as 0.5,0.3,0.2, or a family with its values, as "weibull(30,3)".'
    add = parser.add_argument_group("between a shipment and a claim", about).add_argument
    add("--sales-lag", type=_law, metavar="LAW", help="from shipment to sale; estimated with --sold-on")
    add("--reporting-delay", type=_law, metavar="LAW", help="from failure to report; estimated with --reported-on")
    add("--season", type=_season, nargs="?", const=True, metavar="FACTORS", help="alone, it estimates a yearly wave")
    add("--retirement", type=_law, metavar="LAW", help="the age at which units leave service unseen")
    add("--usage-rate", dest="usage_rate", type=_law, metavar="LAW", help="the usage in a period, such as miles")
    add("--usage-limit", type=float, metavar="USAGE", help="at which the warranty ends, if that comes first")
    add("--life-in", choices=("time", "usage"), help="what the life is measured in; default: time")
    add("--alarms", action="store_true", help="name the lots that are worse than the rest")


def effects(arguments: argparse.Namespace) -> dict[str, Any]:
    given = vars(arguments) | {"usage": arguments.usage_rate}
    return {name: given[name] for name in _EFFECTS if given[name] is not None}


def warranty_model(arguments: argparse.Namespace, data: Any) -> Any:
    """None if a plain life will do."""
    is_dated, is_chart = data.columns.keys() & {"sale_lag", "report_delay"}, "lot_age" in data.columns
    if not (effects(arguments) or arguments.alarms or is_dated or (is_chart and arguments.retirement is not None)):
        return None
    if arguments.defective or arguments.risk is not None:
        raise ValueError(
            "--defective and --risk are for a plain life. Leave them out, or leave out the lags and the like."
        )
    own = {"retirement": arguments.retirement, "warranty": arguments.warranty if effects(arguments) else None}
    return public("Warranty")(models.family(arguments.model), **effects(arguments), **own)
