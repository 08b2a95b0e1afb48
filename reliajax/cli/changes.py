"""`reliajax changes`: a saved fit or fleet against a later extract of the same records."""

import argparse
from typing import Any

from . import models, output, reading

NAME = "changes"
SUMMARY = "Flag the groups that have failed more, since a saved fit, than it forecast."
_MOST_PRINTED = 30


def register(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("saved", metavar="SAVED.json", help="what `reliajax fit --save` wrote")
    reading.add_file(parser, "the same records, brought up to date", "reliajax changes may.json june.csv")
    parser.usage = "%(prog)s SAVED.json FILE [options]"
    meaning = "1 less the false discovery rate; default: 0.95"
    models.add_level(lambda *names, **options: parser.add_argument(*names, **options | {"help": meaning}))
    output.add_flags(parser, table="a row for each group", report=False)
    reading.add_flags(parser, every_kind=True)


def changes_since(saved: str, arguments: argparse.Namespace) -> tuple[Any, Any]:
    """The later data, and what has changed in them."""
    import reliajax as rj

    earlier = rj.load(saved)
    if not hasattr(earlier, "changes"):
        raise ValueError(
            f"{saved!r} holds no fit of lives, repairs or rates. Give one that `reliajax fit --save` wrote."
        )
    by = earlier.group_index.names if isinstance(earlier, rj.Fleet) else ()
    later = earlier.stated_model.read(arguments.file, reading.options_of(arguments, keep=tuple(by), fleet=bool(by)))
    return later, earlier.changes(later, level=arguments.level)


def run(arguments: argparse.Namespace) -> output.Outcome:
    from reliajax.results.display import printed

    later, changes = changes_since(arguments.saved, arguments)
    rows = changes.reset_index(drop=changes.index.names == [None], allow_duplicates=True)

    def text() -> str:
        worst = changes.sort_values("pvalue", kind="stable").head(_MOST_PRINTED)
        cut = [f"These are the worst {len(worst)} of {len(changes):,} groups; --csv has them all."] * (
            len(worst) < len(changes)
        )
        return "\n\n".join([output.how_read(later), printed(worst), output.wrapped([*changes.notes, *cut], "  ")])

    return output.Outcome(text, lambda: rows.to_dict(orient="records"), lambda: rows, lambda: None)
