"""A book that has just been built against the chapters' saved outputs, by nbval's rules.

Where the book is built anyway, this spares nbval from running every chapter a second time.
"""

import os
import re
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output
from nbval.plugin import coalesce_streams, get_sanitize_patterns

BOOK = Path(__file__).parents[2] / "book"
IGNORED = get_sanitize_patterns((BOOK / "nbval.cfg").read_text(encoding="utf-8"))


def texts(notebook):
    """Return, for each code cell, what nbval compares of its outputs."""
    found = []
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        parts = []
        for output in coalesce_streams(cell.outputs):
            forms = output.get("data", {"text/plain": output.get("text", "")})
            parts += [forms[kind].rstrip() for kind in sorted(forms) if kind.startswith("text/")]
        text = "\n".join(parts)
        for pattern, replacement in IGNORED:
            text = re.sub(pattern, replacement, text)
        found.append(text)
    return found


def test_only_a_change_of_text_counts():
    def chapter(printed, said, picture):
        outputs = [new_output("stream", text=piece) for piece in printed]
        forms = {"text/markdown": f'{said} src="data:image/png;base64,{picture}"'}
        outputs.append(new_output("display_data", forms | {"image/png": picture}))
        return new_notebook(cells=[new_code_cell(outputs=outputs)])

    saved = texts(chapter(["1\n2\n"], "3", "old"))
    assert texts(chapter(["1\n", "2\n"], "3", "new")) == saved
    assert texts(chapter(["1\n9\n"], "3", "old")) != saved
    assert texts(chapter(["1\n2\n"], "9", "old")) != saved


@pytest.mark.skipif(not os.getenv("NETDYN_SITE"), reason="A preview has only the saved outputs.")
def test_the_built_chapters_print_what_is_saved(site):
    for path in sorted(BOOK.glob("*.ipynb")):
        built = nbformat.read(site.parent / "jupyter_execute/book" / path.name, 4)
        assert texts(built) == texts(nbformat.read(path, 4)), path.name
