"""Every public name's docstring explains each argument, and has an example that runs."""

import doctest
import inspect
import re
import tempfile
from collections.abc import Iterator
from contextlib import chdir
from typing import Any

_MADE_BY_US = ("Fit", "Posterior", "Fleet", "Family", "DataError", "FitError", "ReliabilityWarning")


def arguments_of(name: str, found: Any) -> list[str]:
    if name in _MADE_BY_US:
        return []
    return list(getattr(found, "parameters", None) or inspect.signature(found).parameters)


def _explained(text: str) -> set[str]:
    """An entry may name several, or say that others are like it."""
    section = re.search(r"^Args:((?:\n    .*)+)", text, re.MULTILINE)
    entries = re.findall(r"^    ([\w, ]+):", section[1], re.MULTILINE) if section else []
    return {name for each in entries for name in each.split(", ")} | set(re.findall(r"`(\w+)`", text))


def faulty_docstrings() -> Iterator[str]:
    import reliajax as rj

    for name in rj.__all__:
        text = inspect.getdoc(found := getattr(rj, name)) or ""
        for argument in sorted(set(arguments_of(name, found)) - _explained(text)):
            yield f"The docstring of rj.{name} does not explain {argument}."
        if not (examples := doctest.DocTestParser().get_examples(text)):
            yield f"The docstring of rj.{name} has no example."
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            try:
                exec("".join(each.source for each in examples), {"rj": rj})
            except Exception as error:
                yield f"The example of rj.{name} fails: {error!r}"
