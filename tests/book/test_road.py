"""The ways from one chapter to the next agree with _toc.yml."""

import re
from pathlib import Path

import headings
import nbformat
import pytest
import yaml

ROOT = Path(__file__).parents[2]
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
PARTS = [[Path(chapter["file"]).name for chapter in part["chapters"]] for part in TOC["parts"]]
NUMBERED = [name for part in PARTS[:3] for name in part]
PAGES = ["index", *NUMBERED, *PARTS[3]]
NOTEBOOKS = [name for name in PAGES if (ROOT / f"book/{name}.ipynb").exists()]


def file_of(name):
    return f"{name}.ipynb" if name in NOTEBOOKS else f"{name}.md"


def cells_of(name):
    return nbformat.read(ROOT / f"book/{name}.ipynb", 4).cells


def prose_of(name):
    """Return a page's Markdown, written or computed."""
    return "\n\n".join(headings.markdown_of(ROOT / "book" / file_of(name)))


def test_every_notebook_in_the_folder_is_a_chapter():
    unlisted = [path.name for path in ROOT.glob("book/*.ipynb") if path.stem not in NOTEBOOKS]
    assert not unlisted, (
        f"_toc.yml does not list {', '.join(unlisted)}. List a new chapter there, and move a "
        "notebook of your own out of book/."
    )


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_ends_with_links_to_its_neighbours(name):
    place = PAGES.index(name)
    expected = [("Previous", file_of(PAGES[place - 1]))] if place else []
    expected.append(("Next", file_of(PAGES[place + 1])))
    links = re.findall(r"(Previous|Next): \[.+?\]\((.+?)\)", cells_of(name)[-1].source)
    assert links == expected, "Run `make outputs`."


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_the_built_page_leaves_those_links_to_the_theme(name, site):
    assert "Next: " not in (site / f"book/{name}.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", PAGES[1:])
def test_only_the_first_three_parts_have_numbered_chapters(name, site):
    html = (site / f"book/{name}.html").read_text(encoding="utf-8")
    shown = re.findall(r'<h\d><span class="section-number">([\d.]+)', html)
    assert shown == ([f"{NUMBERED.index(name) + 1}."] if name in NUMBERED else [])


def test_the_map_lists_the_chapters_in_order_and_each_needs_only_earlier_ones():
    row = r"^\| (\d+) \| [^|]*?\]\(([^)]+)\)[^|]*\|([^|]*)\|$"
    rows = re.findall(row, prose_of("index"), re.MULTILINE)
    listed = [(int(number), file) for number, file, _ in rows]
    assert listed == list(enumerate(map(file_of, NUMBERED), start=1))
    for number, _, needs in rows:
        assert all(int(needed) < int(number) for needed in re.findall(r"\d+", needs))


@pytest.mark.parametrize("name", NUMBERED)
def test_a_link_to_the_next_or_the_previous_chapter_leads_there(name):
    link = r"\[[^\]]*\b(next|previous)\s+chapter[^\]]*\]\(([^)#]+)"
    for direction, target in re.findall(link, prose_of(name)):
        step = 1 if direction == "next" else -1
        assert target == file_of(PAGES[PAGES.index(name) + step])
