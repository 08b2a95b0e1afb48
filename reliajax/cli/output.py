"""A command's result on its way out: to the terminal, and to the files that were asked for."""

import argparse
import json
import math
import os
import re
import sys
import textwrap
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from reliajax.files import write_atomically
from reliajax.report.text import visible
from .wording import with_flags

_OUTPUTS = ("csv", "report", "save", "plot")
_WRITTEN = {"csv": "csv", "report": "html", "save": "json"}
_IMAGES = (".png", ".svg", ".pdf", ".eps", ".ps", ".jpg", ".jpeg", ".tif", ".tiff", ".webp")
# A program that opens a file by one of these endings expects that format.
_FORMATS = "csv|tsv|html?|json|xls[xmb]?|ods|parquet|pdf|docx?|odt|pptx?|md|xml|png|svg|jpe?g|pkl|pickle|npz|zip|gz"


class Outcome(NamedTuple):
    """Each form of a result. Only those that are asked for are worked out."""

    text: Callable[[], str]
    json: Callable[[], Any]
    table: Callable[[], Any]  # a frame, whose index is not written
    report: Callable[[], Any]
    fit: Any = None


def add_flags(parser: argparse.ArgumentParser, *, table: str, save: bool = False, report: bool = True) -> Any:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print strict JSON, in which an infinite value is null")
    if report:
        add("--report", metavar="OUT.html", help="write one self-contained page, with plots")
    add("--csv", metavar="OUT.csv", help=f"write {table}; - prints it")
    if save:
        add("--save", metavar="OUT.json", help="write the fit, for rj.load in Python")
    return add


def image_name(name: str) -> str:
    if Path(name).suffix.lower() not in _IMAGES:
        raise argparse.ArgumentTypeError(f"{name!r} does not end in .png, .svg or .pdf")
    return name


def write_plot(name: str, draw: Callable[[Any], Any]) -> None:
    from reliajax.report.page import image
    from reliajax.results.content import Plot

    write_atomically(name, image(Plot("", draw, 4.8), Path(name).suffix[1:].lower()))


def _same(one: Path, other: Path) -> bool:
    return one == other or (one.exists() and other.exists() and one.samefile(other))


def _resolved(name: str) -> Path:
    return Path(os.path.realpath(os.path.expanduser(name)))


def check_paths(arguments: argparse.Namespace) -> None:
    """Refuse an output that cannot be written, or would destroy something, before any work is done."""
    given = vars(arguments)
    taken = {
        f"the input, {given[key]}": _resolved(given[key])
        for key in ("file", "fixes", "profile", "returns", "saved", "since")
        if given.get(key)
    }
    if arguments.csv == "-" and arguments.json:
        raise ValueError("--json and --csv - would both print. Give --csv a file.")
    for key in _OUTPUTS:
        name = given.get(key)
        if name is None or (key, name) == ("csv", "-"):
            continue
        path, said = _resolved(name), f"--{key} {name!r}"
        if name in ("", "-") or name.endswith(("/", os.sep)) or path.is_dir():
            raise ValueError(f"{said} is {'not a file' if name in ('', '-') else 'a folder'}. Give a file's name.")
        if path.exists() and not path.is_file():
            continue
        for what, other in taken.items():
            if _same(path, other):
                raise ValueError(f"{said} would overwrite {what}. Choose another name.")
        taken[f"the file of --{key}"] = path
        ending, own = Path(name).suffix[1:].lower(), _WRITTEN.get(key)
        if own and re.fullmatch(_FORMATS, ending) and not own.startswith(ending):
            raise ValueError(f"{said} would hold {own.upper()}, not {ending.upper()}. End its name in .{own}.")
        if not path.parent.is_dir():
            raise ValueError(f"{said} cannot be written, as there is no folder {str(path.parent)!r}.")
        if reason := _why_unwritable(path):
            raise ValueError(f"{said} cannot be written: {reason}. Choose another place.")


def _why_unwritable(path: Path) -> str | None:
    import tempfile

    try:
        if path.exists():
            # This also finds a file that a spreadsheet has locked.
            path.open("ab").close()
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        return error.strerror
    return None


def deliver(outcome: Outcome, arguments: argparse.Namespace, warned: list[str]) -> None:
    if arguments.csv == "-":
        printed = as_csv(outcome.table()).removesuffix("\n")
    else:
        printed = strict_json(outcome.json()) if arguments.json else outcome.text()
    files = {}
    if arguments.csv not in (None, "-"):
        text = as_csv(outcome.table())
        # Without the mark, Excel takes UTF-8 for a local code page.
        files[arguments.csv] = text if text.isascii() else "\ufeff" + text
    if getattr(arguments, "report", None):
        from reliajax.report.page import render

        files[arguments.report] = render(outcome.report(), warned=warned, reword=with_flags)
    if getattr(arguments, "save", None):
        outcome.fit.save(arguments.save)
    for path, text in files.items():
        write_atomically(path, text)
    show(printed, sys.stdout)


def show(text: str, stream: Any) -> None:
    """Print, with an escape for whatever the terminal would obey or cannot encode."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(visible(text).encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def wrapped(lines: Iterable[str], indent: str = "") -> str:
    return "\n".join(textwrap.fill(line, 100, subsequent_indent=indent, break_on_hyphens=False) for line in lines)


def how_read(data: Any) -> str:
    return wrapped(with_flags(str(data.source)).split("\n"), "  ")


def strict_json(value: Any) -> str:
    def finite(part: Any) -> Any:
        if isinstance(part, dict):
            return {key: finite(item) for key, item in part.items()}
        if isinstance(part, list):
            return [finite(item) for item in part]
        part = part.item() if hasattr(part, "item") else part
        return None if isinstance(part, float) and not math.isfinite(part) else part

    return json.dumps(finite(value), indent=2, allow_nan=False, default=str)


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe. A number stays a number."""
    if not isinstance(cell, str):
        return cell
    cell = visible(cell)
    is_number = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", cell)
    # Where lists are parted by semicolons, a spreadsheet starts a cell after each, whatever the quotes say.
    return cell if is_number else re.sub(r"(^|[;\t\n])(?=[\s\"]*[-=+@＝＋－＠])", r"\1'", cell)


def as_csv(frame: Any) -> str:
    frame = frame.set_axis([_inert(str(name)) for name in frame.columns], axis=1)
    for at, kind in enumerate(frame.dtypes):
        if kind.kind not in "fiub":
            frame.isetitem(at, frame.iloc[:, at].astype(object).map(_inert))
    return frame.to_csv(index=False, lineterminator="\n")
