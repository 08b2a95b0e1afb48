"""What many parts need is written once."""

from pathlib import Path

import pytest

import reliajax as rj

PACKAGE = Path(rj.__file__).parent
HOMES = {"leggauss": "numerics.py", "fill_between": "plotting/__init__.py"}


@pytest.mark.parametrize("words", HOMES)
def test_it_is_written_in_one_file(words):
    holders = [path for path in PACKAGE.rglob("*.py") if words in path.read_text("utf-8")]
    assert holders == [PACKAGE / HOMES[words]]
