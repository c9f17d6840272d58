"""What stands in for controls in a notebook that has not been run, or was reopened or exported.

Such a notebook shows a cell's saved HTML, without the book's scripts. So that HTML has parts for
the notebook and parts for the built page, and each of the two shows only its own.
"""

import re
import sys
from typing import Any

from netdyn._support import machine
from netdyn_pictures import prose

HOW_TO_RUN = "choose <i>Run All Cells</i> from JupyterLab's <i>Run</i> menu"
WIDGET_TYPE = "application/vnd.jupyter.widget-view+json"
_NOTEBOOK = '<div class="notebook-only tex2jax_ignore mathjax_ignore">', "</div><!-- notebook -->"
_PAGE = '<div class="page-only" style="display: none">', "</div><!-- page -->"
# While the widget is on the page, its stand-in is hidden, together with JupyterLab's row for it.
# Otherwise the next row is hidden, which holds only "Error displaying widget: model not found".
_ONE_OR_THE_OTHER = """<style>
body:has(.{live}) :is(.{still}, .jp-OutputArea-child:has(.{still})) {{ display: none; }}
.jp-OutputArea-child:has(.{still}) + :not(:has(.{live})) {{ display: none; }}
</style>"""


def notebook_only(html: str) -> str:
    """Return HTML that the built page leaves out."""
    opening, closing = _NOTEBOOK
    return f"{opening}{html}{closing}"


def page_only(html: str) -> str:
    """Return HTML that a notebook hides."""
    opening, closing = _PAGE
    return f"{opening}{html}{closing}"


def for_page(html: str) -> str:
    """Return a cell's HTML as the built page shows it."""
    html = re.sub(notebook_only(".*?"), "", html, flags=re.DOTALL)
    return re.sub(page_only("(.*?)"), r"\1", html, flags=re.DOTALL)


def has_a_reader() -> bool:
    """Return whether a person runs this cell, and not a program that builds or tests a page.

    Only front ends with a person behind them tell the kernel that it may ask for input.
    """
    if not machine.in_notebook():
        return False
    request = sys.modules["IPython"].get_ipython().kernel.get_parent()
    return bool(request.get("content", {}).get("allow_stdin"))


def offer(widget: Any, html: str, text: str) -> dict[str, Any]:
    """Return the MIME bundle that shows a widget, with the HTML and the text that stand in for it.

    JupyterLab prefers a widget to all else in its output, even one that has ended with its kernel.
    So for a reader the stand-in is shown from here, as an output of its own before the widget's.
    """
    view = {WIDGET_TYPE: {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}}
    if not has_a_reader():
        return view | {"text/html": html, "text/plain": text}
    live, still = f"live-{widget.model_id}", f"still-{widget.model_id}"
    widget.add_class(live)
    style = _ONE_OR_THE_OTHER.format(live=live, still=still)
    prose.display({"text/html": f'{style}<div class="{still}">{html}</div>', "text/plain": text})
    return view
