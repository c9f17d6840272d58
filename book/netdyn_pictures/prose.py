"""Computed text. As Markdown output it reads the same in the book and in JupyterLab."""

import importlib
from collections.abc import Iterable, Sequence
from typing import Any

# While folding.py folds the running cell, what it says is collected here.
held_back: list[str] | None = None


def extra(module: str) -> Any:
    """Import a module that comes only with the book's extras."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            'Showing this needs the book\'s extras; run `pip install ".[book]"` in a copy of '
            "netdyn's repository, and restart the kernel."
        ) from error


def display(bundle: dict[str, Any], **options: Any) -> None:
    """Show a MIME bundle in the running notebook. Under plain Python, print its plain text."""
    show = extra("IPython.display").display
    if extra("IPython").get_ipython() is not None:
        show(bundle, raw=True, **options)
    elif "image/png" in bundle:
        print(f"{bundle['text/plain']} (Outside a notebook, call the figure's `savefig`.)")
    else:
        print(bundle["text/plain"])


def say(markdown: str) -> None:
    """Show Markdown, so that the numbers in a paragraph can come from a cell."""
    if held_back is None:
        display({"text/markdown": markdown, "text/plain": markdown})
    else:
        held_back.append(markdown)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Show ``rows`` under the column names in ``header``. Each cell is read as Markdown."""
    lines = [header, ["---"] * len(header), *rows]
    cells = ([str(cell).replace("|", r"\|") for cell in line] for line in lines)
    say("\n".join(f"| {' | '.join(line)} |" for line in cells))
