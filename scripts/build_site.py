"""Build the manual into site/. A broken link, or any other warning, fails it.

python scripts/build_site.py
"""

import shutil
import sys
import tempfile
from pathlib import Path

from manual.pages import ROOT
from sphinx.cmd.build import build_main
from website.api import write_reference
from website.pages import write_pages


def main() -> int:
    shutil.rmtree(site := ROOT / "site", ignore_errors=True)
    with tempfile.TemporaryDirectory() as folder:
        write_pages(source := Path(folder) / "source")
        write_reference(source)
        settings = ["--conf-dir", str(ROOT / "scripts" / "website"), "--doctree-dir", str(Path(folder) / "trees")]
        # Built elsewhere, since the notebooks' working files are left beside it.
        failed = build_main([str(source), str(built := Path(folder) / "site"), *settings, "--fail-on-warning", "-q"])
        shutil.copytree(built, site)
    print("The site has faults." if failed else "Open site/index.html.")
    return failed


if __name__ == "__main__":
    sys.exit(main())
