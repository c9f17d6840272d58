"""The built book in a real browser, offline. It is built from the chapters' saved outputs."""

import doctest
import io
import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import nbformat
import numpy as np
import pytest
import yaml
from axe_playwright_python.sync_playwright import Axe
from pypdf import PdfReader

import folds
import navigation
import netdyn
import pdf

ROOT = Path(__file__).parents[2]
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
PAGES = [TOC["root"], *(entry["file"] for part in TOC["parts"] for entry in part["chapters"])]


def out_of_sight(page):
    """Return the equations and verdicts that must be scrolled to, or are shrunk to below 80 %."""
    return page.evaluate("""() => {
        const found = [], edge = document.querySelector("article").getBoundingClientRect().right;
        for (const formula of document.querySelectorAll("article div.math")) {
            const svg = formula.querySelector("svg"), shown = svg.getBoundingClientRect();
            svg.style.maxWidth = "none";
            const scale = shown.width / svg.getBoundingClientRect().width;
            svg.style.maxWidth = "";
            if (shown.right > edge + 1 || scale < 0.8) {
                found.push(`equation at ${scale.toFixed(2)}: ${formula.textContent.trim()}`);
            }
        }
        for (const table of document.querySelectorAll("article table")) {
            const beyond = table.getBoundingClientRect().right - edge;
            if (beyond > 1 && /verdict|agrees|differs/i.test(table.textContent)) {
                found.push(`table, by ${Math.round(beyond)} px: ${table.rows[0].innerText}`);
            }
        }
        return found;
    }""")


# Only rules that can be serious. Contrast is by far the slowest, so it gets one of each set of
# texts that are painted alike.
AXE = """async () => {
    const ground = (element) => {
        if (!element) return "";
        const { backgroundColor, backgroundImage, opacity, position } = getComputedStyle(element);
        const own = [backgroundColor, backgroundImage, opacity, position].join();
        return own.replace("rgba(0, 0, 0, 0),none,1,static", "") + ground(element.parentElement);
    };
    const looks = new Map();
    for (const element of document.querySelectorAll("body *")) {
        const words = [...element.childNodes].some(n => n.nodeType === 3 && /\\w\\w/.test(n.data));
        if (!words || !element.checkVisibility({ visibilityProperty: true })) continue;
        const { color, fontSize, fontWeight } = getComputedStyle(element);
        const look = [element.tagName, color, fontSize, fontWeight, ground(element)].join();
        if (!looks.has(look)) looks.set(look, element);
    }
    const options = { resultTypes: ["violations"], preload: false, selectors: false };
    const slight = axe._audit.rules.filter(rule => ["minor", "moderate"].includes(rule.impact));
    const off = ["color-contrast", ...slight.map(rule => rule.id)];
    const rules = Object.fromEntries(off.map(id => [id, { enabled: false }]));
    const most = await axe.run(document, { ...options, rules });
    const rest = await axe.run([...looks.values()], { ...options, runOnly: ["color-contrast"] });
    return [...most.violations, ...rest.violations];
}"""
# axe is slow on what says nothing new: the insides of formulas, and further tokens of one kind.
THIN_OUT = """() => {
    document.querySelectorAll("mjx-container :is(svg, math) > *").forEach(part => part.remove());
    const seen = new Set();
    for (const token of document.querySelectorAll("pre > span")) {
        const kind = `${token.className} ${token.closest(".cell_output") === null}`;
        const text = token.textContent;
        if (seen.has(kind) || !/\\w\\w/.test(text)) token.replaceWith(text);
        else seen.add(kind);
    }
    document.querySelectorAll("pre").forEach(code => code.normalize());
}"""


def barriers(page):
    """Return what axe-core finds serious or critical, on a light phone and on a dark desktop."""
    page.evaluate(THIN_OUT)
    page.add_style_tag(content="* { transition: none !important; }")
    page.evaluate(Axe().axe_script)
    violations = page.evaluate(AXE)
    page.set_viewport_size({"width": 1280, "height": 800})
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    violations += page.evaluate(AXE)
    return [
        (violation["id"], node["html"][:120], node["failureSummary"])
        for violation in violations
        for node in violation["nodes"]
        if node["impact"] in {"serious", "critical"}
    ]


def test_the_checks_notice_planted_faults(site, phone):
    phone.goto((site / "book/bibliography.html").as_uri())
    faults = """<p style="color: #333">Lost in the dark</p><p style="color: #eee">Lost by day</p>
        <div class="math"><mjx-container><svg width="600" height="9"></svg></mjx-container></div>
        <table><tr><td><div style="width: 600px"></div></td><td>agrees</td></tr></table>"""
    phone.locator("h1").last.evaluate("(h, html) => h.insertAdjacentHTML('afterend', html)", faults)
    assert [fault.split()[0] for fault in out_of_sight(phone)] == ["equation", "table,"]
    faint = " ".join(html for rule, html, _ in barriers(phone) if rule == "color-contrast")
    assert "Lost in the dark" in faint and "Lost by day" in faint


@pytest.mark.parametrize("name", ["search", "genindex"])
def test_the_themes_own_pages_are_accessible(name, site, phone):
    phone.set_viewport_size({"width": 1280, "height": 800})  # To see the sidebars in light too.
    phone.goto((site / f"{name}.html").as_uri())
    assert not barriers(phone)


@pytest.mark.parametrize("name", PAGES)
def test_page_is_whole_offline_accessible_and_fits_a_phone(name, site, phone):
    path = site / f"{name}.html"
    phone.goto(path.as_uri())
    phone.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    phone.evaluate("window.MathJax?.startup?.promise")
    formulas = phone.locator("article .math").count()
    assert phone.locator("article .math > mjx-container").count() == formulas
    assert not phone.locator("[data-mjx-error], [data-mml-node=mtext][fill=red]").count()
    assert not phone.locator("mjx-container[tabindex='0']").count(), "Formulas are Tab stops."
    assert phone.evaluate("document.documentElement.scrollWidth") <= 390
    headings = phone.locator("article :is(h1, h2, h3, h4, h5, h6)")
    levels = np.array(headings.evaluate_all("all => all.map(h => +h.tagName[1])"))
    assert levels[0] == 1 and (levels[1:] > 1).all() and (np.diff(levels) <= 1).all()

    images = phone.locator("article img").evaluate_all(
        "all => all.map(image => [image.currentSrc, image.naturalWidth, image.alt])"
    )
    assert not [alt for _, width, alt in images if not width or not alt or alt.endswith(".png")]
    # Figures have 160 pixels to the inch, and letters of 10 points, which must keep 10 pixels here.
    figures = phone.locator("article .cell_output img[src^='../_images']")
    scales = figures.evaluate_all("all => all.map(image => image.width / image.naturalWidth)")
    assert all(scale * 160 * 10 / 72 >= 10 for scale in scales)
    files = [source for source, _, _ in images if source.startswith("file:")]
    pictures = [Path(url2pathname(urlparse(source).path)) for source in files]
    assert sum(file.stat().st_size for file in [path, *pictures]) < 1.5e6

    for link in set(phone.locator("a[href]").evaluate_all("all => all.map(a => a.href)")):
        url = urlparse(link)
        if url.scheme == "file":
            text = Path(url2pathname(url.path)).read_text(encoding="utf-8", errors="ignore")
            if "=" in url.fragment:  # These are settings for the live figure.
                assert "live-figure" in text, link
            elif url.fragment:
                assert f'id="{url.fragment}"' in text, link

    assert not out_of_sight(phone) + barriers(phone)


def test_an_equation_wraps_only_where_it_does_not_fit(site, phone):
    phone.goto((site / "book/three-regimes.html").as_uri())
    phone.evaluate("MathJax.startup.promise")
    first, second = phone.locator(".equation", has_text="(4)").locator("svg").all()

    def on_one_line():
        one, other = first.bounding_box(), second.bounding_box()
        return other["y"] < one["y"] + one["height"]

    assert not on_one_line()
    phone.set_viewport_size({"width": 1280, "height": 800})
    assert on_one_line()


@pytest.mark.parametrize("path", navigation.notebooks(), ids=lambda path: path.stem)
def test_jupyterlab_folds_what_the_book_folds(path):
    stale = [c.id for c in nbformat.read(path, 4).cells if c.metadata != folds.folded(c.metadata)]
    assert not stale, f"Run `make outputs CHAPTERS=book/{path.name}`."


def test_pdf_holds_every_chapter_and_has_no_dead_link(site, browser, tmp_path):
    printed = site / pdf.NAME  # It is there if NETDYN_SITE names a book from `make pdf`.
    if not printed.exists():
        printed = tmp_path / pdf.NAME
        pdf.write(ROOT, site, printed, browser)
    book = PdfReader(printed)
    places = book.named_destinations
    for page in book.pages:
        for link in (annotation.get_object() for annotation in page.get("/Annots", [])):
            assert link.get("/Dest") in places or link["/A"]["/URI"].startswith("https://")
    assert "Abstract" in book.pages[0].extract_text()
    contents = book.pages[1].extract_text()
    for name in PAGES[: -len(TOC["parts"][-1]["chapters"])]:
        number = book.get_destination_page_number(places[f"/{Path(name).name}"]) + 1
        assert re.search(rf"\D{number}$", contents, re.MULTILINE), name


def test_interface_page_covers_every_public_name(site):
    page = (site / "book/api.html").read_text(encoding="utf-8")
    names = {*netdyn.__all__, *(f"pictures.{name}" for name in netdyn.pictures.__all__)}
    missing = {name for name in names if f'id="netdyn.{name}"' not in page}
    assert missing == {"pictures", "__version__"}  # These two are described in the prose.


def test_copied_examples_hold_their_code_and_nothing_else(site, phone):
    phone.context.grant_permissions(["clipboard-read"])
    phone.goto((site / "book/api.html").as_uri())
    examples = phone.locator(".highlight", has_text=">>>").all()
    assert examples
    for example in examples:
        example.locator(".copybtn").press("Enter")
        steps = doctest.DocTestParser().get_examples(example.locator("pre").text_content())
        code = "".join(step.source for step in steps)
        assert phone.evaluate("navigator.clipboard.readText()").strip() == code.strip()


def test_the_contents_close_after_a_choice_and_a_linked_function_is_readable(site, phone):
    phone.emulate_media(color_scheme="dark", reduced_motion="reduce")
    phone.goto((site / "book/api.html").as_uri())
    phone.locator(".secondary-toggle").click()
    phone.locator("dialog a[href='#simulation']").click()
    assert not phone.locator("dialog[open]").count()
    phone.evaluate("location.hash = 'netdyn.simulate'")
    contrast = {"runOnly": ["color-contrast"]}
    found = Axe().run(phone, context="dt:target", options=contrast).response
    assert found["passes"] and not found["violations"]


def test_a_dark_page_is_printed_as_a_light_one(site, phone):
    def colours(theme):
        phone.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
        printed = PdfReader(io.BytesIO(phone.pdf(page_ranges="1")))
        assert phone.evaluate("document.documentElement.dataset.theme") == theme
        steps = printed.pages[0].get_contents().operations
        return {tuple(colour) for colour, operator in steps if operator == b"rg"}

    phone.goto((site / "book/contributing.html").as_uri())
    phone.evaluate("MathJax.startup.promise")
    light = colours("light")
    assert light and colours("dark") == light


def test_search_finds_a_chapter_offline(site, browser):
    with browser.new_page() as page:
        page.goto(f"{(site / 'search.html').as_uri()}?q=epidemic")
        page.locator("#search-results a[href*='epidemics.html']").first.click()
        assert "Epidemic" in page.locator("article h1").inner_text()


def test_explorers_are_drawn_whatever_the_browser_calls_its_language(site, phone):
    phone.add_init_script("Object.defineProperty(navigator, 'language', {value: 'en-US@posix'})")
    phone.goto((site / "book/early.html").as_uri())
    assert phone.locator(".explorer canvas").count()


def test_a_run_without_a_browser_ends_by_saying_what_it_left_out(tmp_path):
    name = f"{__file__}::test_search_finds_a_chapter_offline"
    bare = {"CI": "", "NETDYN_CHROMIUM": str(tmp_path / "absent"), "NETDYN_SITE": str(tmp_path)}
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", name]
    printed = subprocess.check_output(command, env=os.environ | bare, text=True)
    assert re.search(r"NOT RUN. No Chromium.*\n  1 in \S*test_pages.py\n$", printed)


@pytest.mark.parametrize("name", PAGES)
def test_no_line_of_text_begins_with_a_per_cent_sign(name):
    """MyST would take the line for a comment, and leave it out without a word."""
    if (ROOT / f"{name}.md").exists():
        texts = [(ROOT / f"{name}.md").read_text(encoding="utf-8")]
    else:
        cells = nbformat.read(ROOT / f"{name}.ipynb", 4).cells
        texts = [cell.source for cell in cells if cell.cell_type == "markdown"]
        outputs = [output for cell in cells for output in cell.get("outputs", [])]
        texts += [output.get("data", {}).get("text/markdown", "") for output in outputs]
    assert not re.findall(r"^ *%.*", "\n".join(texts), re.MULTILINE)
