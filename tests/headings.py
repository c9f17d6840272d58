"""The headings and links of a page, as JupyterLab reads them."""

import nbformat
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

PARSER = MarkdownIt().enable("table").use(dollarmath_plugin)
PARSER.normalizeLink = lambda address: address  # Keep each address as it was written.


def markdown_of(path, without_tag=None):
    """Return the pieces of a page's Markdown, written or computed."""
    if path.suffix == ".md":
        return [path.read_text(encoding="utf-8")]
    texts = []
    for cell in nbformat.read(path, 4).cells:
        if without_tag in cell.metadata.get("tags", []):
            continue
        if cell.cell_type == "markdown":
            texts.append(cell.source)
        for output in cell.get("outputs", []):
            texts.append(output.get("data", {}).get("text/markdown", ""))
    return texts


def ids(path):
    """Return JupyterLab's id for each heading: its text, with a hyphen for each space."""
    tokens = [token for text in markdown_of(path) for token in PARSER.parse(text)]
    titles = [tokens[i + 1] for i, token in enumerate(tokens) if token.type == "heading_open"]
    return ["".join(map(_text, title.children)).replace(" ", "-") for title in titles]


def _text(token):
    return f"${token.content}$" if token.type == "math_inline" else token.content


def links(path, without_tag=None):
    """Return the address of each link that stays within the repository."""
    blocks = [token for text in markdown_of(path, without_tag) for token in PARSER.parse(text)]
    tokens = [token for block in blocks for token in block.children or []]
    addresses = [token.attrs["href"] for token in tokens if token.type == "link_open"]
    return [address for address in addresses if "://" not in address]
