"""Rules of the package's shape that import-linter and ruff do not check."""

import ast
import re
from pathlib import Path

import pytest

import reliajax as rj

MODULES = sorted(Path(rj.__file__).parent.rglob("*.py"))
# Those of named tuples, NumPyro, openpyxl and os.
FOREIGN = {"_replace", "_asdict", "_getframe", "_make", "_fields", "_batch_shape", "_support", "_get_source", "_exit"}


def borrowed_names(source):
    """The underscored names that a module uses or imports, and does not define."""
    used, own = set(), set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            is_own = isinstance(node.ctx, ast.Store) and getattr(node.value, "id", "") == "self"
            (own if is_own else used).add(node.attr)
        elif isinstance(node, ast.ImportFrom):
            used |= {alias.name for alias in node.names}
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            own.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            own.add(node.id)
    return {name for name in used - own - FOREIGN if re.match("_[^_]", name)}


def test_an_underscore_means_that_only_its_own_module_uses_it():
    assert borrowed_names("from a import _b\nfit._c()\ndef _d(): return x._d") == {"_b", "_c"}
    assert {str(path): names for path in MODULES if (names := borrowed_names(path.read_text("utf-8")))} == {}


@pytest.mark.parametrize("name", rj.__all__)
def test_every_public_name_is_what_it_says(name):
    assert getattr(rj, name).__name__ == name
