"""The built book's search page, offline."""

import re
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import formulas
from bs4 import BeautifulSoup
from playwright.sync_api import expect


def search(page, site, query):
    """Return the list of results, once it is complete."""
    page.goto(f"{(site / 'search.html').as_uri()}?q={query}")
    page.get_by_text("Search Results").wait_for(state="attached")
    return page.locator("ul.search")


def test_a_chapter_whose_title_has_the_word_comes_before_a_function_of_that_name(site, phone):
    chapter, function, *_ = search(phone, site, "stability").get_by_role("link").all()
    assert chapter.get_attribute("href") == "book/stability.html"
    assert function.inner_text() == "netdyn.stability"


def test_another_spelling_finds_sentences_with_typeset_formulas(site, phone):
    results = search(phone, site, "neighbor")
    assert results.locator(".context").count() >= 5
    assert "neighbour" in results.locator(".context .highlighted").first.inner_text().lower()
    expect(results).not_to_contain_text(re.compile(r"\\|\.ipynb|import netdyn"))
    assert results.locator("mjx-container").count()
    assert not results.locator("mjx-container[tabindex='0']").count()
    words = phone.evaluate("splitQuery('Colors realisations center for')")
    assert words == ["colours", "realizations", "centre", "for"]


def results_of(page, site, query):
    """Return the address of each result, and the text below its link, by the page's name."""
    rows = search(page, site, query).locator("li:has(p)")
    found = rows.evaluate_all(
        "all => all.map(li => [li.firstChild.href, li.querySelector('p').textContent])"
    )
    return {Path(urlparse(address).path).stem: (address, text) for address, text in found}


def place_of(address):
    """Return the section to which an address leads, without the sections within it."""
    url = urlparse(address)
    page = BeautifulSoup(Path(url2pathname(url.path)).read_text("utf-8"), "html.parser")
    section = page.find(id=url.fragment) if url.fragment else page.select_one("article > section")
    for inner in section.select("section"):
        inner.extract()
    return section


def test_a_result_opens_at_the_section_that_it_quotes(site, phone):
    address, quoted = results_of(phone, site, "eigenvalue")["epidemics"]
    assert "eigenvalue" in quoted
    assert urlparse(address).fragment
    assert "eigenvalue" in place_of(address).get_text()
    formulas.leave_out(phone)
    phone.locator("ul.search a[href*='epidemics.html']").click()
    expect(phone.locator(":target > :is(h2, h3)")).to_be_in_viewport()


def test_a_word_that_is_only_in_the_code_brings_no_quotation(site, phone):
    results = results_of(phone, site, "axhline").values()
    assert len(results) >= 3
    for address, text in results:
        assert text in {"Found in the code or its output.", "Found in a folded solution."}
        assert "axhline" in place_of(address).get_text()


def test_a_folded_solution_is_found_but_not_quoted(site, phone):
    page = BeautifulSoup((site / "book/late.html").read_text("utf-8"), "html.parser")
    solutions = [fold.extract() for fold in page.select(".fold-solution")]
    told = " ".join(p.get_text() for fold in solutions for p in fold.select(".cell_output p"))
    rest = page.select_one("article").get_text().lower()
    # The search goes by a word's stem, so its first letters must be nowhere else on the page.
    word = next(word for word in re.findall(r"\b[a-z]{7,}\b", told) if word[:4] not in rest)
    address, text = results_of(phone, site, word)["late"]
    assert text == "Found in a folded solution."
    assert word in place_of(address).get_text()


def test_the_beginning_of_a_word_finds_sentences_with_the_whole_word(site, phone):
    quotations = search(phone, site, "eigenv").locator(".context").all_inner_texts()
    assert quotations and all("eigenv" in text.lower() for text in quotations)
