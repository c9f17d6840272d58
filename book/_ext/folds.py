"""Fold code, solutions and long tables, as the cells' tags ask.

As a Sphinx extension, it makes the book's folds. As a script, it writes JupyterLab's into the
notebooks that it is given.
"""

import sys
from typing import Any

import nbformat
from docutils import nodes

_HIDDEN = {
    "source_hidden": {"hide-input", "remove-input", "hide-cell"},
    "outputs_hidden": {"hide-output", "hide-cell"},
}


def folded(metadata: dict[str, Any]) -> dict[str, Any]:
    """Return a cell's metadata with the folds that its tags ask for, and no others."""
    tags = set(metadata.get("tags", []))
    folds = {part: True for part, hiding in _HIDDEN.items() if tags & hiding}
    rest = {key: value for key, value in metadata.items() if key not in {"jupyter", "collapsed"}}
    # JupyterLab adds `collapsed` beside `outputs_hidden`, and would find the file changed.
    collapsed = {"collapsed": True} if "outputs_hidden" in folds else {}
    return rest | collapsed | ({"jupyter": folds} if folds else {})


def only_imports(code: str) -> bool:
    """Return whether each line of a cell is an import."""
    lines = [line for line in code.splitlines() if line]
    return bool(lines) and all(line.startswith(("import ", "from ")) for line in lines)


def _fold(content: str, parts: list[Any]) -> list[Any]:
    """Return the parts inside a fold that says what it holds."""
    start = (
        f'<details class="fold fold-{content.split()[-1]}"><summary>'
        f'<span class="collapsed">Show {content}</span>'
        f'<span class="expanded">Hide {content}</span></summary>'
    )
    before, after = (nodes.raw("", html, format="html") for html in (start, "</details>"))
    return [before, *parts, after] if parts else []


def _fold_cells(app: Any, tree: Any) -> None:
    """Take over from MyST-NB, which puts a bar above each figure. Here the result comes first."""
    for cell in list(tree.findall(nodes.container)):
        if cell.get("nb_element") != "cell_code":
            continue
        code = [part for part in cell if part.get("nb_element") == "cell_code_source"]
        output = [part for part in cell if part not in code]
        mode = cell.attributes.pop("hide_mode", "")
        if "output" in mode:
            output = _fold("the numbers", output)
        if mode == "all":
            cell[:] = _fold("solution", output + _fold("code", code) if output else code)
        elif "input" in mode:
            cell[:] = output + _fold("code" if output else "the calculation's code", code)
        elif only_imports(cell.astext()):
            cell[:] = _fold("imports", code)
        else:
            cell[:] = code + output


def setup(app: Any) -> dict[str, bool]:
    """Register the extension."""
    app.connect("doctree-read", _fold_cells)
    return {"parallel_read_safe": True}


if __name__ == "__main__":
    for name in sys.argv[1:]:
        notebook = nbformat.read(name, 4)
        for cell in notebook.cells:
            cell.metadata = folded(cell.metadata)
        nbformat.write(notebook, name)
