"""`reliajax rates`: failures over time in service, for all of a file or for each group."""

import argparse
from typing import Any

from . import models, output, reading

NAME = "rates"
SUMMARY = "Give failure rates with exact bounds, from lives, repairs, or a table of failures and unit-hours."
_MOST_PRINTED = 60


def register(parser: argparse.ArgumentParser) -> None:
    reading.add_file(
        parser, "lives, repairs, or failures and exposures", "reliajax rates drives.csv --by model --per 365"
    )
    add = parser.add_argument_group("rates").add_argument
    add("--by", action="append", default=[], metavar="COLUMN", help="a rate for each group, or each failure mode")
    add("--per", type=float, default=1.0, metavar="TIME", help="with hours, 8760 gives a yearly rate and 1e9 FITs")
    models.add_level(add)
    output.add_flags(parser, table="a row for each group", report=False)
    reading.add_flags(parser, every_kind=True)


def run(arguments: argparse.Namespace) -> output.Outcome:
    import reliajax as rj
    from reliajax.rates.reading import read_any
    from reliajax.results.display import printed

    by = list(dict.fromkeys(arguments.by))
    data = read_any(arguments.file, reading.options_of(arguments, keep=tuple(by)), "reliajax rates")
    rates: Any = rj.failure_rate(data, by or None, arguments.per, level=arguments.level)
    rows = rates.reset_index(drop=not by, allow_duplicates=True)

    def text() -> str:
        worst = rates.sort_values(["lower", "estimate"], ascending=False, kind="stable").head(_MOST_PRINTED)
        cut = [f"These are the worst {len(worst)} of {len(rates):,} groups; --csv has them all."] * (
            len(worst) < len(rates)
        )
        notes = [*rates.notes, *cut, f"{rates.attrs['description']}."]
        return "\n\n".join([output.how_read(data), printed(worst), output.wrapped(notes, "  ")])

    return output.Outcome(text, lambda: rows.to_dict(orient="records"), lambda: rows, lambda: None)
