"""The repository's pages and notebooks, as Sphinx takes them."""

import json
import re
import shutil
from pathlib import Path

from manual.pages import ROOT, all_pages, text_of

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"), key=lambda path: int(path.name.partition("-")[0]))
_LINK = re.compile(r"(?<!!)\[([^\]\n]+)\]\(([^)#\s]*)(#[^)\s]*)?\)")
_FENCES = {"output": "text", "python sampled": "python"}


def _with_site_links(text: str, folder: Path) -> str:
    def link(found: re.Match[str]) -> str:
        words, name, anchor = found[1], found[2], found[3] or ""
        target = (folder / name).resolve()
        if target == ROOT / "README.md":
            return f"[{words}](/index.md{anchor})"
        if target == ROOT / "notebooks":
            return f"[{words}](/notebooks/index.md)"
        # The site has no source code. A link to nothing is left for Sphinx to report.
        return words if name and target.exists() and target.suffix not in (".md", ".ipynb") else found[0]

    return _LINK.sub(link, text)


def _contents(caption: str, pages: list[str], hidden: bool = True) -> str:
    options = f":caption: {caption}\n:hidden:" if hidden else ":maxdepth: 1"
    return "\n".join(["\n```{toctree}", options, "", *pages, "```\n"])


def _sidebar(readme: str) -> str:
    """From the README's table of pages, so that there is one list of them."""
    parts = re.split(r"^\| \*\*(\w[\w ]*)\*\* \|.*$", readme.partition("## Manual")[2], flags=re.MULTILINE)[1:]
    found = {
        caption: [name.lstrip("/") for _, name, _ in _LINK.findall(rows)]
        for caption, rows in zip(parts[::2], parts[1::2], strict=True)
    }
    found["Reference"][:0] = ["api/index", "api/questions"]
    return "".join(_contents(caption, pages) for caption, pages in found.items())


def write_pages(source: Path) -> None:
    shutil.copytree(ROOT / "docs" / "images", source / "docs" / "images")
    for page in all_pages():
        text = _with_site_links(text_of(page), page.parent)
        for fence, language in _FENCES.items():
            text = text.replace(f"\n```{fence}\n", f"\n```{language}\n")
        if page.name == "README.md":
            (source / "index.md").write_text(text + _sidebar(text), encoding="utf-8")
        else:
            (source / page.relative_to(ROOT)).write_text(text, encoding="utf-8")
    (folder := source / "notebooks").mkdir()
    for path in NOTEBOOKS:
        notebook = json.loads(text_of(path))
        for cell in notebook["cells"]:
            if cell["cell_type"] == "markdown":
                cell["source"] = _with_site_links("".join(cell["source"]), path.parent)
        (folder / path.name).write_text(json.dumps(notebook), encoding="utf-8")
    index = "# Notebooks\n\nThe common questions, worked at length.\n"
    (folder / "index.md").write_text(index + _contents("", [path.name for path in NOTEBOOKS], False), encoding="utf-8")
