"""What each saved notebook shows in JupyterLab, and that the built page does not repeat it."""

import re

import nbformat
import pytest

import folds
import navigation

CHAPTERS = navigation.notebooks()
pytestmark = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def saved(cell, form):
    """Return the cell's saved outputs of this MIME type, as one text."""
    return "".join(str(output.get("data", {}).get(form, "")) for output in cell.outputs)


def first_line_for(cell):
    """Return the pattern of a first line that says what the cell holds."""
    figure = re.match(r"\*\*Figure (\d+)", saved(cell, "text/markdown"))
    if "hide-cell" in cell.metadata.tags:
        return r"# Solution to exercise \d+"
    if "hide-output" in cell.metadata.tags:
        return "# Table of the numbers"
    if saved(cell, "image/png"):
        return f"# Figure {figure[1]}"
    if saved(cell, "text/html"):
        return "# Explorer|# Live figure"
    return "# Table|# Text.*" if cell.outputs else "# Code for .+|# Imports"


def test_a_folded_cell_begins_by_saying_what_it_holds(path):
    for cell in code_cells(path):
        if folds.HIDING_CODE & set(cell.metadata.get("tags", [])):
            assert re.fullmatch(first_line_for(cell), cell.source.splitlines()[0]), cell.source


def test_a_solution_or_a_long_table_is_whole_inside_one_fold(path):
    for cell in code_cells(path):
        folded = bool({"hide-cell", "hide-output"} & set(cell.metadata.get("tags", [])))
        assert saved(cell, "text/markdown").startswith("<details>") == folded, cell.source
        assert not folded or len(cell.outputs) == 1, cell.source


def test_a_control_that_needs_a_kernel_says_so_and_saves_no_widget(path):
    for cell in code_cells(path):
        assert not saved(cell, "application/vnd.jupyter.widget-view+json")
        if html := saved(cell, "text/html"):
            assert "Run All Cells" in html


def test_the_note_on_running_follows_the_opening(path):
    assert nbformat.read(path, 4).cells[1] == navigation.note(path), "Run `make outputs`."


def test_the_built_page_has_none_of_this_and_names_each_calculation(path, site):
    page = (site / f"book/{path.stem}.html").read_text(encoding="utf-8")
    for mark in "This is a still", "page-only", "To run this chapter", "<summary>Show ":
        assert mark not in page
    names = re.findall(r"Show the code for [^<]*", page)
    calculations = [
        cell
        for cell in code_cells(path)
        if "hide-input" in cell.metadata.get("tags", []) and not cell.outputs
    ]
    assert len(set(names)) == len(calculations)
