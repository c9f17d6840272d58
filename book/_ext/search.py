"""Give the search page the book's text, by which search.js ranks, quotes and links the results.

Sphinx would fetch each page and quote whatever it holds, and from disk it cannot fetch at all.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes

# A full stop after a single capital ends an initial.
_END_OF_SENTENCE = re.compile(r"(?<=[.?!])(?<!\b[A-Z]\.) (?=[A-Z])")
_MARKUP = re.compile(r"<(script|style).*?</\1>|<[^<]*>", re.DOTALL)
# Raw HTML is always a cell's output.
_CODE = nodes.literal_block, nodes.doctest_block, nodes.raw, addnodes.desc_signature


def _text(node: Any) -> str:
    """Return a node's text, with its formulas marked for MathJax."""
    if isinstance(node, nodes.math):
        return rf"\({node.astext()}\)"
    if isinstance(node, nodes.Text):
        return node.astext()
    return "" if isinstance(node, nodes.raw) else "".join(map(_text, node.children))


def _words(node: Any) -> str:
    """Return each word that a node shows, once."""
    texts = []
    for text in node.findall(nodes.Text):
        is_html = isinstance(text.parent, nodes.raw)
        texts.append(_MARKUP.sub(" ", text) if is_html else text)
    return " ".join(dict.fromkeys(re.findall(r"\w+", " ".join(texts))))


def _passages(node: Any, anchor: str = "") -> Iterator[tuple[str, str, str]]:
    """Yield the parts of a page as (anchor of the section, kind, text).

    A heading or a sentence is "prose", and may be quoted. Of a "solution", and of "code" or its
    output, only the words are given. The text before the first subheading has no anchor.
    """
    if isinstance(node, nodes.section) and not isinstance(node.parent, nodes.document):
        anchor = f"#{node['ids'][0]}"
    if isinstance(node, addnodes.desc) and node[0]["ids"]:  # A function or class in the manual.
        anchor = f"#{node[0]['ids'][0]}"
    if "tag_hide-cell" in node["classes"]:
        yield anchor, "solution", _words(node)
    elif isinstance(node, _CODE):
        yield anchor, "code", _words(node)
    elif isinstance(node, nodes.paragraph | nodes.title | nodes.term):
        for sentence in _END_OF_SENTENCE.split(" ".join(_text(node).split())):
            yield anchor, "prose", sentence
    else:
        for child in node.children:
            if isinstance(child, nodes.Element):
                yield from _passages(child, anchor)


def _attach(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if page != "search":
        return
    book = {name: list(_passages(app.env.get_doctree(name))) for name in sorted(app.env.all_docs)}
    script = f"const PASSAGES = {json.dumps(book)};\n"
    (Path(app.outdir) / "_static/passages.js").write_text(script, encoding="utf-8")
    app.add_js_file(None, body=f"window.MathJax = {json.dumps(app.config.mathjax3_config)}")
    for name in "passages.js", "search.js", app.config.mathjax_path:
        app.add_js_file(name, loading_method="defer")


def setup(app: Any) -> dict[str, bool]:
    """Register the extension."""
    app.connect("html-page-context", _attach)
    return {"parallel_read_safe": True}
