"""Turn the links of the sources, which are written for JupyterLab, into those of the built book.

JupyterLab's id for a heading is its text with a hyphen for each space, as in
``queue.ipynb#Does-the-queue-change-the-ratio?``. MyST knows the same heading by a slug in lower
case, without punctuation and formulas.
"""

import re
from typing import Any

from docutils import nodes
from myst_parser.mdit_to_docutils.base import default_slugify
from sphinx import addnodes


def _slug(fragment: str) -> str:
    """Return MyST's name for the heading that has this id in JupyterLab."""
    without_formulas = re.sub(r"\$.*?\$", "", fragment)
    return default_slugify(without_formulas)


def _keep_settings(app: Any, link: Any) -> None:
    """Keep a link such as laboratory.ipynb#n=600, which MyST would take for a missing heading."""
    page = app.builder.get_relative_uri(app.env.docname, link["reftarget"])
    address = f"{page}#{link['reftargetid']}"
    link.replace_self(nodes.reference("", "", *link.children, refuri=address, internal=True))


def _translate(app: Any, tree: Any) -> None:
    for link in list(tree.findall(addnodes.pending_xref)):
        fragment = link.get("reftargetid")
        if not fragment or link["reftarget"] not in app.env.found_docs:
            continue
        if re.match(r"\w+=", fragment):
            _keep_settings(app, link)
        else:
            link["reftargetid"] = _slug(fragment)


def setup(app: Any) -> dict[str, bool]:
    """Register the extension."""
    app.connect("doctree-read", _translate)
    return {"parallel_read_safe": True}
