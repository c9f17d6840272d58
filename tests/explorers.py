"""The chapters' explorers, each of which needs only its own cell and its chapter's imports."""

import ast
from pathlib import Path

import nbformat

import navigation

ROOT = Path(__file__).parents[1]
# The chapters whose sliders drive only a simulation. All other sliders have at least 21 stops.
COARSE = "book/fluctuations", "book/epidemics"


def cells():
    """Yield each explorer's page, its number there, and its code with its chapter's imports."""
    for path in navigation.notebooks():
        code = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
        for number, cell in enumerate(cell for cell in code if "pictures.Explorer(" in cell):
            yield f"book/{path.stem}", number, f"{code[0]}\n{cell}"


def made_by(code):
    """Return the explorer with which the code ends."""
    *body, last = ast.parse(code).body
    names = {}
    exec(compile(ast.Module(body, []), "cell", "exec"), names)
    return eval(ast.unparse(last), names)
