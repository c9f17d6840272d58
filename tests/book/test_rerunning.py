"""Any cell of a chapter can be run again, at any time, and gives what it gave.

That holds if a name that another cell reads, or that a function reads later, is bound in one cell
only, and if no cell changes in place what another made. The cells are read here, and not run.
"""

import ast
import dis
from dataclasses import dataclass, field
from types import CodeType

import nbformat
import pytest

import navigation

CHAPTERS = navigation.notebooks()
COMPREHENSIONS = {"<listcomp>", "<setcomp>", "<dictcomp>", "<genexpr>"}
# The methods that change a list, a set, a mapping, an array, a graph or a Network.
CHANGING = {
    *("append", "extend", "insert", "remove", "pop", "clear", "sort", "reverse", "fill"),
    *("add", "discard", "update", "setdefault", "advance"),
    *("add_node", "add_nodes_from", "add_edge", "add_edges_from", "remove_node", "remove_edge"),
}


@dataclass
class Names:
    """The global names of one cell."""

    bound: set = field(default_factory=set)
    # Those that it reads before it binds them, and those that its functions read when called.
    needed: set = field(default_factory=set)


def follow(code, names, later=False):
    """Add what the compiled code binds and reads, in the order in which it does so."""
    for step in dis.get_instructions(code):
        if step.opname in {"STORE_NAME", "STORE_GLOBAL", "DELETE_NAME"}:
            names.bound.add(step.argval)
        elif step.opname in {"LOAD_NAME", "LOAD_GLOBAL"}:
            if later or step.argval not in names.bound:
                names.needed.add(step.argval)
        elif isinstance(step.argval, CodeType):
            is_function = step.argval.co_name not in COMPREHENSIONS
            follow(step.argval, names, later or is_function)


def names_in(source):
    names = Names()
    follow(compile(source, "cell", "exec"), names)
    return names


def owner(node):
    """Return the name with which an expression such as ``a.b[0]`` begins, if any."""
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else None


def changed_in_place(source):
    """Return the names whose objects the cell writes into, or changes through a method."""
    changed = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(node.ctx, ast.Load):
            changed.add(owner(node))
        if isinstance(node, ast.Call) and getattr(node.func, "attr", None) in CHANGING:
            changed.add(owner(node.func))
    return changed


def modules_and_generators(sources):
    """Return the names that the cells import, and those that they give to random generators."""
    modules, generators = set(), set()
    for statement in ast.parse("\n".join(sources)).body:
        text = ast.unparse(statement)
        if isinstance(statement, ast.Import | ast.ImportFrom):
            modules |= names_in(text).bound
        elif isinstance(statement, ast.Assign) and "default_rng(" in text:
            generators |= names_in(text).bound
    return modules, generators


def faults(sources):
    """Return a sentence for each name that breaks the rule. Cells are counted from 1."""
    cells = dict(enumerate(map(names_in, sources), start=1))
    modules, generators = modules_and_generators(sources)
    found = []
    for name in sorted(set().union(*(cell.needed for cell in cells.values()))):
        binding = [number for number, cell in cells.items() if name in cell.bound]
        reading = [number for number, cell in cells.items() if name in cell.needed]
        if len(binding) > 1:
            found.append(f"{name} is bound in cells {binding}, and needed in {reading}")
    for number, source in enumerate(sources, start=1):
        foreign = cells[number].needed - cells[number].bound - modules
        # Whatever draws from a random generator changes it.
        for name in sorted(foreign & (changed_in_place(source) | generators)):
            found.append(f"{name} is changed in cell {number}, which did not make it")
    return found


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_no_cell_takes_over_or_changes_what_another_needs(path):
    cells = nbformat.read(path, 4).cells
    assert not faults([cell.source for cell in cells if cell.cell_type == "code"])


@pytest.mark.parametrize(
    "sources",
    [
        ["x = 1", "print(x)", "x = 2"],
        ["x = 1", "print([x + i for i in range(2)])", "for x in 1, 2: pass"],
        ["x = 1\ndef slide(a): return [a * x for _ in range(2)]", "x = 2"],
        ["x = 1", "x += 1"],
        ["x = [1]", "x.append(2)"],
        ["x = {}", "x['a'].b = 2"],
        ["x = netdyn.Network(model)", "x.advance(1)"],
        ["x = np.random.default_rng(1)", "print(x.random())"],
    ],
)
def test_each_kind_of_fault_is_found(sources):
    (fault,) = faults(sources)
    assert fault.startswith("x is ")


def test_names_that_stay_within_a_cell_may_repeat():
    cell = "rows = []\nfor t in times: rows.append(np.sort(t))\nprint([t for _ in rows])"
    assert not faults(["import numpy as np\ntimes = [[1]]", cell, cell])
