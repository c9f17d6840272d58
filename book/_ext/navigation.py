"""End each notebook with links to the previous and the next chapter, as ``_toc.yml`` orders them.

The links are for JupyterLab, which lists the files by name. A built page has the theme's own, so
their cell is tagged to be left out. As a script, this writes them into every notebook.
"""

import re
from pathlib import Path
from typing import Any

import nbformat
import yaml

_ROOT = Path(__file__).parents[2]
_CELL_ID = "navigation"


def pages() -> list[Path]:
    """Return the files of the book's pages, in the order of reading."""
    toc = yaml.safe_load((_ROOT / "_toc.yml").read_text(encoding="utf-8"))
    chapters = [chapter["file"] for part in toc["parts"] for chapter in part["chapters"]]
    notebooks = [_ROOT / f"{name}.ipynb" for name in [toc["root"], *chapters]]
    return [path if path.exists() else path.with_suffix(".md") for path in notebooks]


def _link(page: Path) -> str:
    """Return a link to the page, under its title."""
    if page.suffix == ".md":
        text = page.read_text(encoding="utf-8")
    else:
        text = nbformat.read(page, 4).cells[0].source
    title = re.findall(r"^# (.*)", text, re.MULTILINE)[0]
    return f"[{title}]({page.name})"


def _cell(page: Path) -> Any:
    """Return the cell with which the notebook ends."""
    order = pages()
    place = order.index(page)
    links = []
    if place > 0:
        links.append(f"Previous: {_link(order[place - 1])}")
        links.append(f"[Map of the book]({order[0].name})")
    if place + 1 < len(order):
        links.append(f"**Next: {_link(order[place + 1])}**")
    text = "---\n\n" + " · ".join(links)
    return nbformat.v4.new_markdown_cell(text, id=_CELL_ID, metadata={"tags": ["remove-cell"]})


if __name__ == "__main__":
    for page in pages():
        if page.suffix == ".ipynb":
            notebook = nbformat.read(page, 4)
            content = [cell for cell in notebook.cells if cell.id != _CELL_ID]
            notebook.cells = [*content, _cell(page)]
            nbformat.write(notebook, page)
