"""Give each notebook what a reader needs in JupyterLab: how to run it, and where to go next.

A note under the opening says how to run the chapter. The last cell links to the previous and the
next one, as ``_toc.yml`` orders them, since JupyterLab lists the files by name. A built page needs
neither, so both cells are tagged to be left out. As a script, this writes them into every notebook.
"""

import re
from pathlib import Path
from typing import Any

import nbformat
import yaml

_ROOT = Path(__file__).parents[2]
_NOTE_ID, _LINKS_ID = "running", "navigation"
# How long the slow chapters take in JupyterLab on one core. The others take less than a minute.
_DURATIONS = {
    "report": "a few minutes",
    "beyond-mean-field": "a minute or two",
    "epidemics": "a minute or two",
    "ratios": "a minute or two",
}
_ON_CHANGES = (
    "**To try other settings,** change a number in an open cell, and choose *Run Selected Cell and "
    "All Below* from the same menu. The figures and the computed numbers follow your change, while "
    "the prose goes on describing the book's settings. Where a computed paragraph or a caption "
    "draws a conclusion that may no longer hold, a note says what it expected."
)
_ON_BINDER = (
    "**On Binder** the *kernel*, which is the Python behind a notebook, ends after ten idle "
    "minutes, and the sliders freeze. Run all cells again, or launch Binder anew if that fails. "
    "Edits are not kept, so download the notebook to save them. Each chapter that you have run "
    "holds up to a third of Binder's 2 GB of memory, so before the next one, choose *Shut Down All "
    "Kernels* from the *Kernel* menu."
)


def pages() -> list[Path]:
    """Return the files of the book's pages, in the order of reading."""
    toc = yaml.safe_load((_ROOT / "_toc.yml").read_text(encoding="utf-8"))
    chapters = [chapter["file"] for part in toc["parts"] for chapter in part["chapters"]]
    paths = [_ROOT / f"{name}.ipynb" for name in [toc["root"], *chapters]]
    return [path if path.exists() else path.with_suffix(".md") for path in paths]


def notebooks() -> list[Path]:
    """Return those of the pages that are notebooks."""
    return [page for page in pages() if page.suffix == ".ipynb"]


def _link(page: Path) -> str:
    """Return a link to the page, under its title."""
    if page.suffix == ".md":
        text = page.read_text(encoding="utf-8")
    else:
        text = nbformat.read(page, 4).cells[0].source
    title = re.findall(r"^# (.*)", text, re.MULTILINE)[0]
    return f"[{title}]({page.name})"


def _cell(text: str, name: str) -> Any:
    return nbformat.v4.new_markdown_cell(text, id=name, metadata={"tags": ["remove-cell"]})


def note(page: Path) -> Any:
    """Return the cell that says how to run the notebook."""
    how = "**To run this chapter,** choose *Run All Cells* from the *Run* menu."
    if page.stem in _DURATIONS:
        how += f" On one core, as on Binder, **that takes {_DURATIONS[page.stem]}**."
    paragraphs = [f"{how} Until then you see its saved results.", _ON_CHANGES, _ON_BINDER]
    return _cell("\n>\n".join(f"> {paragraph}" for paragraph in paragraphs), _NOTE_ID)


def _links(page: Path) -> Any:
    """Return the cell with which the notebook ends."""
    order = pages()
    place = order.index(page)
    links = []
    if place > 0:
        links.append(f"Previous: {_link(order[place - 1])}")
        links.append(f"[Map of the book]({order[0].name}#A-map-of-the-book)")
    if place + 1 < len(order):
        links.append(f"**Next: {_link(order[place + 1])}**")
    return _cell("---\n\n" + " · ".join(links), _LINKS_ID)


if __name__ == "__main__":
    for page in notebooks():
        notebook = nbformat.read(page, 4)
        opening, *rest = (c for c in notebook.cells if c.id not in (_NOTE_ID, _LINKS_ID))
        notebook.cells = [opening, note(page), *rest, _links(page)]
        nbformat.write(notebook, page)
