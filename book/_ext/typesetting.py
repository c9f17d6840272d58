"""Details of the text that plain Markdown cannot mark: layout of equations, captions."""

import re
from typing import Any

from docutils import nodes

_TAG = re.compile(r"\\tag\{([\w.']+)\}")


def _describe_images(app: Any, tree: Any) -> None:
    """Use the plain-text form of each picture in a cell's output as its alternative text."""
    for image in tree.findall(nodes.image):
        if image.parent.get("mime_type"):
            for form in image.parent.parent.children:
                if form.get("mime_type") == "text/plain":
                    image["alt"] = form.astext()


def _breakable(formula: Any, latex: str) -> Any:
    r"""Return the formula in parts, which stand in one line if they fit and wrap if they do not.

    MathJax cannot break a line itself. Statements are parted by ``\qquad``, and a statement may
    break at ``\allowbreak``.
    """
    statements = nodes.compound(classes=["statements"])
    for statement in latex.split(r"\qquad"):
        parts = nodes.compound(classes=["statement"])
        for place, text in enumerate(statement.split(r"\allowbreak")):
            part = formula.copy()
            # The empty group keeps the space before a leading = or +.
            part += nodes.Text(("{}" if place else "") + text.strip())
            parts += part
        statements += parts
    return statements


def _lay_out_equations(app: Any, tree: Any, page: str) -> None:
    """Let each equation wrap, and set its tag beside it, where MathJax would waste the room."""
    for formula in list(tree.findall(nodes.math_block)):
        tags = _TAG.findall(formula.astext())
        if len(tags) > 1:
            continue
        # Sphinx would take a blank line for the start of another equation.
        latex = re.sub(r"\n\s*\n", "\n", _TAG.sub("", formula.astext()))
        row = nodes.compound(classes=["equation"])
        row += _breakable(formula, latex)
        row += [nodes.inline("", f"({tag})", classes=["equation-number"]) for tag in tags]
        formula.parent.replace(formula, row)


def _mark_captions(app: Any, tree: Any, page: str) -> None:
    for label in tree.findall(nodes.strong):
        if re.fullmatch(r"(Figure|Table) \d+\.", label.astext()):
            label.parent["classes"].append("legend")


def _bind_punctuation(app: Any, tree: Any, page: str) -> None:
    """Keep brackets, commas and full stops on the line of the formula that they touch."""

    def take(parent: Any, place: int, pattern: str) -> str:
        text = parent[place] if 0 <= place < len(parent) else None
        if not isinstance(text, nodes.Text) or not (marks := re.search(pattern, text)):
            return ""
        parent[place] = nodes.Text(re.sub(pattern, "", text))
        return marks[0]

    for formula in list(tree.findall(nodes.math)):
        parent = formula.parent
        place = parent.index(formula)
        before, after = take(parent, place - 1, r"\($"), take(parent, place + 1, r"^[.,;:?)]+")
        if before or after:
            parts = nodes.Text(before), formula, nodes.Text(after)
            parent[place] = nodes.inline("", "", *parts, classes=["unbroken"])


def _bind_numbers(app: Any, tree: Any, page: str) -> None:
    """Keep a number on one line with its error and its per cent sign."""
    for text in list(tree.findall(nodes.Text)):
        bound = text.replace(" ± ", "\N{NBSP}±\N{NBSP}")
        bound = re.sub(r"(?<=\d) ?%", "\N{NBSP}%", bound)
        if bound != text and isinstance(text.parent, nodes.paragraph):
            text.parent.replace(text, nodes.Text(bound))


def setup(app: Any) -> dict[str, bool]:
    """Register the extension."""
    app.connect("doctree-read", _describe_images)
    for change in _lay_out_equations, _mark_captions, _bind_punctuation, _bind_numbers:
        app.connect("doctree-resolved", change)
    return {"parallel_read_safe": True}
