"""nbval as people type it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import explorers
import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from netdyn_pictures import guards

ROOT = Path(__file__).parents[2]
EXPLORER = """
from netdyn import pictures

computed = set()

def view(a):
    computed.add(a)
    return pictures.View(readouts={"square": a * a})

pictures.Explorer(view, {"a": pictures.Slider("a", [1, 2, 3], start=2)}, [])
"""


def nbval(cells, folder):
    """Return what plain nbval prints for a chapter of these cells."""
    shutil.copytree(ROOT / "book/_ext", folder / "book/_ext")
    for name in "pyproject.toml", "book/conftest.py", "book/nbval.cfg":
        shutil.copy(ROOT / name, folder / name)
    nbformat.write(new_notebook(cells=cells), folder / "book/chapter.ipynb")
    # Under CI=true, pytest would show more of a difference than it does for a person.
    ours = "NETDYN", "PYTEST", "CI"
    plain = {k: v for k, v in os.environ.items() if not k.startswith(ours)}
    command = [sys.executable, "-m", "pytest", "--nbval", "chapter.ipynb"]
    done = subprocess.run(command, cwd=folder / "book", env=plain, capture_output=True, text=True)
    return done.stdout


def printing(code, text):
    saved = [new_output("stream", text=text)] if text else []
    return new_code_cell(code, outputs=saved)


def exploring(code, saved_code):
    """Return a cell that runs one explorer, and has saved all the views of another."""
    bundle = explorers.made_by(saved_code)._repr_mimebundle_()
    saved = new_output("execute_result", bundle, execution_count=1)
    return new_code_cell(code, outputs=[saved])


def solving(answer, saved_answer):
    """Return a cell that folds one answer, and has saved another."""
    code = f"from netdyn_pictures import folding, say; folding.solution(); say({answer!r})"
    text = f"<details><summary>Show solution</summary>\n\n{saved_answer}\n\n</details>"
    saved = new_output("display_data", {"text/markdown": text, "text/plain": text})
    return new_code_cell(code, outputs=[saved])


def two_tables(factor):
    """Return the texts of two long tables, of which every row depends on the factor."""
    return ["\n".join(f"| {name} {i} | {factor * i} |" for i in range(1, 31)) for name in "ab"]


def saying(texts, saved_texts):
    code = f"from netdyn_pictures import say\nfor text in {texts!r}: say(text)"
    forms = [{"text/markdown": text, "text/plain": text} for text in saved_texts]
    return new_code_cell(code, outputs=[new_output("display_data", form) for form in forms])


def guarding(holds):
    """Return a cell with a guard, whose saved output is what a reader would see."""
    code = f"from netdyn_pictures import guards; guards.expect({holds}, 'This expects 3.')"
    notes = [] if holds else [guards.NOTE.format(expectation="This expects 3.")]
    return new_code_cell(code, outputs=saying([], notes).outputs)


@pytest.fixture(scope="module")
def failed(tmp_path_factory):
    """nbval's report on each cell that it rejects, by the cell's name."""
    still = 'src="data:image/png;base64,{}"'.format
    with_bar = "import netdyn; runs = netdyn.simulate(netdyn.two_populations(), 1, progress=True)"
    cells = {
        "bar": printing(with_bar, ""),
        "still": printing(f"print({still('new')!r})", still("old") + "\n"),
        "number": printing("print(runs.time.size)", "3\n"),
        "line ending": printing(r"print('a,b', end='\r\n')", "a,b\n"),
        "solution": solving("42", "42"),
        "wrong solution": solving("42", "41"),
        "explorer": exploring(EXPLORER, EXPLORER),
        "settings": printing("print(computed)", "{2}\n"),
        "read-out": exploring(EXPLORER.replace("a * a", "a * a * a"), EXPLORER),
        "stops": exploring(EXPLORER.replace("[1, 2, 3]", "[1, 2]"), EXPLORER),
        "tables": saying(two_tables(3), saved_texts=two_tables(2)),
        "true guard": guarding(True),
        "false guard": guarding(False),
    }
    for count, cell in enumerate(cells.values(), start=1):
        cell.execution_count = count
    printed = nbval(list(cells.values()), tmp_path_factory.mktemp("nbval"))
    sections = re.findall(r"_ \S*chapter.ipynb::Cell (\d+) _+\n(.*?)\n(?=___|===)", printed, re.S)
    reports = {list(cells)[int(number)]: report for number, report in sections}
    assert f"{len(reports)} failed, {len(cells) - len(reports)} passed" in printed
    return reports


def test_nbval_ignores_bars_stills_and_line_endings_and_notices_a_changed_number(failed):
    assert "number" in failed and not failed.keys() & {"bar", "still", "line ending"}


def test_nbval_compares_a_folded_solution(failed):
    assert "wrong solution" in failed and "solution" not in failed


def test_nbval_computes_one_view_of_an_explorer_and_compares_its_controls_and_read_outs(failed):
    assert failed.keys() >= {"read-out", "stops"} and not failed.keys() & {"explorer", "settings"}


def test_nbval_shows_every_saved_and_every_new_row_and_says_which_is_which(failed):
    lines = failed["tables"].splitlines()
    assert "--- saved in the notebook" in lines and "+++ computed in this run" in lines
    for sign, factor in ("-", 2), ("+", 3):
        rows = [line[1:] for line in lines if line.startswith(f"{sign}|")]
        assert rows == "\n".join(two_tables(factor)).splitlines()


def test_nbval_gives_jupyters_number_for_the_cell_beside_its_own(failed):
    assert "Cell 2:" in failed["number"] and "the cell [3]" in failed["number"]


def test_a_guard_that_does_not_hold_fails_nbval_even_if_its_note_was_saved(failed):
    assert "A guard does not hold: This expects 3." in failed["false guard"]
    assert "true guard" not in failed
