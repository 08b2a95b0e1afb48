"""Run the examples in the README and the docs, and write under each what it printed and drew.

python scripts/run_docs.py [--check] [PAGE ...]

It checks the links and the reference too. CONTRIBUTING.md says how to add an example.
"""

import argparse
import multiprocessing
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from manual.docstrings import faulty_docstrings
from manual.examples import ExampleError, run_examples
from manual.links import broken_links
from manual.pages import ROOT, all_pages, unused_pictures
from manual.reference import REFERENCE, stale_reference
from manual.results import stale_results, write_results


def run_page(page: Path, check: bool) -> None:
    began, faults = time.perf_counter(), []
    try:
        results = run_examples(page)
    except ExampleError as error:
        faults.append(str(error))
    else:
        if check:
            faults += stale_results(page, results)
        else:
            write_results(page, results)
    faults += broken_links(page)
    if page == REFERENCE:
        faults += [*stale_reference(), *faulty_docstrings()]
    print(f"{'FAILED' if faults else 'ok':6} {page.relative_to(ROOT)} ({time.perf_counter() - began:.0f} s)")
    for fault in faults:
        print(f"       {fault}")
    sys.exit(bool(faults))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pages", nargs="*", metavar="PAGE", help="such as README or saving; all by default")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a page is stale")
    options = parser.parse_args()
    pages = {page.stem.lower(): page for page in all_pages()}
    names = [Path(name).stem.lower() for name in options.pages] or list(pages)
    if unknown := [name for name in names if name not in pages]:
        parser.error(f"no page is called {unknown[0]}. Choose from {', '.join(pages)}.")

    # The same output in any terminal, and nothing left in the user's own cache.
    os.environ.update(MPLBACKEND="agg", COLUMNS="120", PYTHONUTF8="1", RELIAJAX_QUIET="1")

    def passes(name: str) -> bool:
        # A process a page, so that none leans on another's imports or settings.
        process = multiprocessing.get_context("spawn").Process(target=run_page, args=(pages[name], options.check))
        process.start()
        process.join()
        return not process.exitcode

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        failed = [name for name, passed in zip(names, pool.map(passes, names), strict=True) if not passed]
    if not options.check:
        for picture in unused_pictures():
            picture.unlink()
    if failed:
        print(f"Failed: {', '.join(failed)}.", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
