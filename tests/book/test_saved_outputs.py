"""A book that has just been built against the chapters' saved outputs, by nbval's rules.

Where the book is built anyway, this spares nbval from running every chapter a second time.
"""

import os
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_output

import differences
import navigation

BOOK = Path(__file__).parents[2] / "book"


def outputs_of(path):
    return [cell.outputs for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def test_only_a_change_of_text_counts():
    def outputs(printed, said, picture):
        streams = [new_output("stream", text=piece) for piece in printed]
        forms = {"text/markdown": f'{said} src="data:image/png;base64,{picture}"'}
        return [*streams, new_output("display_data", forms | {"image/png": picture})]

    saved = outputs(["1\n2\n"], "3", "old")
    assert not differences.between(saved, outputs(["1\n", "2\n"], "3", "new"))
    assert "\n-2\n+9\n" in differences.between(saved, outputs(["1\n9\n"], "3", "old"))
    assert "\n-3 STILL\n+9 STILL" in differences.between(saved, outputs(["1\n2\n"], "9", "old"))


@pytest.mark.skipif(not os.getenv("NETDYN_SITE"), reason="A preview has only the saved outputs.")
def test_the_built_chapters_print_what_is_saved(site):
    for path in navigation.notebooks():
        built = site.parent / "jupyter_execute/book" / path.name
        for saved, new in zip(outputs_of(path), outputs_of(built), strict=True):
            difference = differences.between(saved, new)
            assert not difference, f"{path.name}\n{difference}"
