"""Every link, written or computed, reaches its section in JupyterLab and in the built book."""

import difflib
import re
from functools import cache
from pathlib import Path

import headings
import nbformat
import pytest
from bs4 import BeautifulSoup
from docutils.nodes import make_id
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import navigation

ROOT = Path(__file__).parents[2]
PAGES = navigation.pages()
ids_of = cache(headings.ids)


def names_a_section(fragment):
    """Any other fragment holds settings for the laboratory."""
    return fragment and not re.match(r"\w+=", fragment)


def fault(page, address):
    """Return what to do about a link that JupyterLab would not follow, or None."""
    file, _, fragment = address.partition("#")
    # JupyterLab looks for a bare "#Exercises" in every open tab, and only in cells already drawn.
    file = file or page.name
    target = page.parent / file
    if not target.exists():
        return f"({address}): there is no such file."
    if not names_a_section(fragment):
        return None
    known = {name.lower(): name for name in ids_of(target)}
    (nearest,) = difflib.get_close_matches(fragment.lower(), known, n=1, cutoff=0)
    right = f"{file}#{known[nearest]}"
    if not right.isascii():
        return f"({address}): JupyterLab reaches only a heading in ASCII, so write θ as $\\theta$."
    return None if address == right else f"({address}): write ({right})."


def faults(page):
    return [found for address in headings.links(page) if (found := fault(page, address))]


@pytest.mark.parametrize("page", [*PAGES, ROOT / "README.md"], ids=lambda page: page.stem)
def test_links_have_the_ids_that_jupyterlab_gives(page):
    remedy = "If a cell computes the link, mend its code and run `make outputs`."
    assert not faults(page), "\n".join([f"In {page.name}:", *faults(page), remedy])


def test_a_wrong_link_is_told_what_to_write(tmp_path):
    written = """# Why $t_2$?
## The ratio θ
[right](page.ipynb#Why-$t_2$?) [bare](#Why-$t_2$?) [lost](gone.md) [Greek](page.ipynb#The-ratio-θ)
"""
    computed = new_output("display_data", {"text/markdown": "[small](page.ipynb#why-t2)"})
    cells = [new_markdown_cell(written), new_code_cell(outputs=[computed])]
    nbformat.write(new_notebook(cells=cells), tmp_path / "page.ipynb")
    assert faults(tmp_path / "page.ipynb") == [
        "(#Why-$t_2$?): write (page.ipynb#Why-$t_2$?).",
        "(gone.md): there is no such file.",
        r"(page.ipynb#The-ratio-θ): JupyterLab reaches only a heading in ASCII, so write θ as "
        r"$\theta$.",
        "(page.ipynb#why-t2): write (page.ipynb#Why-$t_2$?).",
    ]


@cache
def built(site, name):
    """Return the ids of a built page's sections, and the addresses that its text links to."""
    html = (site / f"book/{name}.html").read_text(encoding="utf-8")
    text = BeautifulSoup(html, "html.parser").article
    sections = {section["id"] for section in text.select("section[id]")}
    return sections, {link["href"] for link in text.select("a.reference")}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_built_page_has_those_links_with_its_own_ids(page, site):
    _, addresses = built(site, page.stem)
    for address in headings.links(page, without_tag="remove-cell"):
        file, _, fragment = address.partition("#")
        if names_a_section(fragment):
            target, section = Path(file or page).stem, make_id(fragment)
            sections, _ = built(site, target)
            assert section in sections, f"({address}): {target}.html has only {sorted(sections)}."
            built_file = "" if target == page.stem else f"{target}.html"
            assert f"{built_file}#{section}" in addresses, address
