"""Print the paper and the chapters beyond it as one PDF, from their built pages.

Under NETDYN_PDF=1 a build ends by printing it, and each page links to it.
"""

import io
import os
import posixpath
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import yaml
from sphinx.errors import ExtensionError

NAME = "netdyn.pdf"
_OLDEST_CHROMIUM = 131  # The first to print running heads and page numbers from CSS.
_PROGRAMS = "chromium", "chromium-browser", "google-chrome"
_REMEDY = (
    f"The PDF needs Chromium or Chrome {_OLDEST_CHROMIUM} or later. Install one, name it in "
    f"NETDYN_CHROMIUM, or download one with `{sys.executable} -m playwright install "
    "--only-shell chromium`."
)
_HANG_MILLISECONDS = 1_200_000  # So long that only a hang reaches it, and no slow machine.
# Of the reference part, only these pages, on which the chapters lean, are printed.
_APPENDICES = "book/notation", "book/bibliography"
_SHEETS = "pygments", "uPlot.min", "article", "explorer", "pdf"
_SCRIPTS = "uPlot.iife", "explorer", "tex-svg-full"
_LEFT_OUT = ".headerlink, .toctree-wrapper, .fold-code, .fold-imports, .fold-numbers"
_DEAD_LINKS = """links => links
    .filter(a => !document.getElementById(decodeURIComponent(a.hash.slice(1))))
    .map(a => `no ${a.hash}`)"""


def launch(playwright: Any) -> Any:
    """Start a Chromium or Chrome and return it, or return None if there is none.

    It is the one in NETDYN_CHROMIUM if that is set. Otherwise it is the first that is found: on
    PATH, where Chrome's installer puts it (which on macOS and Windows is not on PATH), or among
    Playwright's own downloads.
    """
    from playwright.sync_api import Error

    start = partial(playwright.chromium.launch, timeout=_HANG_MILLISECONDS)
    chosen = os.getenv("NETDYN_CHROMIUM")
    for name in [chosen] if chosen else _PROGRAMS:
        if path := shutil.which(name):
            try:
                return start(executable_path=path)
            except Error as error:
                raise ExtensionError(f"{path} does not start: {error} {_REMEDY}") from None
    if not chosen:
        for channel in "chrome", None:
            with suppress(Error):
                return start(channel=channel)
    return None


def _parts(source: Path) -> dict[str, list[str]]:
    """Return the pages to print, under the captions of their parts."""
    toc = yaml.safe_load((source / "_toc.yml").read_text(encoding="utf-8"))
    parts = {part["caption"]: [c["file"] for c in part["chapters"]] for part in toc["parts"]}
    appendices = [page for page in parts.pop("Reference") if page in _APPENDICES]
    return {"": [toc["root"]]} | parts | {"Appendices": appendices}


def _anchor(page: str, fragment: str = "") -> str:
    return posixpath.basename(page) + (f"--{fragment}" if fragment else "")


def _chapter(html: Path, page: str, printed: list[str]) -> Any:
    """Return a page's text, without what needs a screen and with links that stay in the PDF."""
    from bs4 import BeautifulSoup

    soup = BeautifulSoup((html / f"{page}.html").read_text(encoding="utf-8"), "html.parser")
    text: Any = soup.select_one("article > section")
    for element in text.select(_LEFT_OUT):
        element.extract()
    for fold in text.select("details.fold"):
        fold["open"], fold.summary.string = "", "Solution"
    for element in [text, *text.select("[id]")]:
        element["id"] = _anchor(page, element["id"])

    def located(path: str) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(page), path))

    for image in text.select("img:not([src^='data:'])"):
        image["src"] = located(image["src"])
    for link in text.select("a[href]"):
        url = urlsplit(link["href"])
        target = located(url.path).removesuffix(".html") if url.path else page
        if url.scheme:
            continue
        if target in printed:
            # A fragment with "=" in it sets the laboratory's controls, and names no place.
            link["href"] = "#" + _anchor(target, "" if "=" in url.fragment else url.fragment)
        else:
            link.unwrap()
    return text


def _document(source: Path, html: Path) -> str:
    """Return the whole PDF as one page of HTML, whose contents still lack their numbers."""
    parts = _parts(source)
    printed = [page for pages in parts.values() for page in pages]
    texts = {page: _chapter(html, page, printed) for page in printed}
    config = yaml.safe_load((source / "_config.yml").read_text(encoding="utf-8"))
    title = escape(texts[printed[0]].h1.get_text())
    contents, chapters, headers = [], [], []
    # A change of running head starts a page. So parts have one, and their chapters run on.
    for part, (caption, pages) in enumerate(parts.items()):
        contents.append(f'<p class="part">{escape(caption)}</p>')
        header = f'content: "{caption}"; font: italic 9.5pt Text; color: #555;'
        headers.append(f"@page part-{part} {{ @top-right {{ {header} }} }}")
        for page in pages:
            name, heading = _anchor(page), texts[page].h1.get_text()
            contents.append(f'<a href="#{name}">{escape(heading)}<span class="page"></span></a>')
            chapters.append(
                f'<div class="chapter" id="{name}" style="page: part-{part}">{texts[page]}</div>'
            )
    head = [f'<link rel="stylesheet" href="_static/{name}.css">' for name in _SHEETS]
    head += [f'<script defer src="_static/{name}.js"></script>' for name in _SCRIPTS]
    return f"""<!DOCTYPE html>
<html lang="en" data-theme="light"><meta charset="utf-8"><title>{title}</title>
<script>MathJax = {{options: {{processHtmlClass: "math", enableAssistiveMml: false}}}}</script>
{"".join(head)}<style>{"".join(headers)}</style>
<body class="bd-article">
<div class="title-page">
<p class="title">{title}</p>
<p class="subtitle">An independent replication of Platini and Zia’s model, and what lies beyond</p>
<p>By {escape(config["author"])}</p><p>{escape(config["copyright"])}</p>
<p class="abstract"><b>Abstract.</b> {escape(config["description"])}</p>
<p class="note">This is the printed form of the {escape(config["title"])} book. Stills stand in for
its explorers and live figures. The web edition also holds the code and the numbers behind
each figure, and the package’s manual.</p>
</div>
<nav class="contents"><h1>Contents</h1>{"".join(contents)}</nav>
{"".join(chapters)}"""


def write(source: Path, html: Path, target: Path, browser: Any) -> None:
    """Print the book in ``source``, which was built into ``html``, with a Playwright browser."""
    from pypdf import PdfReader

    sheet = html / "pdf.html"
    sheet.write_text(_document(source, html), encoding="utf-8")
    # The explorers' canvases are printed with as many pixels as this screen has.
    with browser.new_page(device_scale_factor=3) as page:
        page.set_default_timeout(_HANG_MILLISECONDS)
        errors: list[Any] = []
        page.on("pageerror", lambda error: errors.append(error))
        page.emulate_media(media="print")
        page.goto(sheet.as_uri())
        sheet.unlink()
        page.evaluate("Promise.all([MathJax.startup.promise, document.fonts.ready]).then(() => {})")
        errors += page.locator("a[href^='#']").evaluate_all(_DEAD_LINKS)
        if errors:
            raise RuntimeError(f"The PDF would be faulty: {errors}")
        # Chromium cannot look up the page of a link's target, so a first printing finds them.
        draft = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
        numbers = {
            f"#{name.lstrip('/')}": (draft.get_destination_page_number(place) or 0) + 1
            for name, place in draft.named_destinations.items()
        }
        page.locator(".contents a").evaluate_all(
            "(links, numbers) => links.forEach(a => a.lastChild.append(numbers[a.hash]))", numbers
        )
        page.pdf(path=target, prefer_css_page_size=True, outline=True, tagged=True)


@contextmanager
def _browser() -> Iterator[Any]:
    """Yield a Chromium that can print the book."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = launch(playwright)
        if browser is None:
            raise ExtensionError(f"Found no browser. {_REMEDY}")
        if int(browser.version.split(".")[0]) < _OLDEST_CHROMIUM:
            raise ExtensionError(f"The browser has version {browser.version}. {_REMEDY}")
        yield browser


def _check(app: Any) -> None:
    """Try the browser before any chapter runs."""
    with _browser():
        pass


def _print(app: Any, error: Exception | None) -> None:
    if error:
        return
    with _browser() as browser:
        write(Path(app.srcdir), Path(app.outdir), Path(app.outdir) / NAME, browser)
    print(f"The PDF is {Path(app.outdir) / NAME}.")


def _link(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    button = {"type": "link", "url": context["pathto"](NAME, 1), "text": "PDF", "label": "book-pdf"}
    context["header_buttons"].insert(0, button | {"tooltip": "The paper as one PDF"})


def setup(app: Any) -> dict[str, bool]:
    """Register the extension."""
    if os.getenv("NETDYN_PDF") == "1":
        app.connect("builder-inited", _check)
        app.connect("html-page-context", _link, priority=900)
        app.connect("build-finished", _print)
    return {"parallel_read_safe": True}
