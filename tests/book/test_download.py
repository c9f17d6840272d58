"""The built book's Download menu, on a web server and on disk."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import formulas
import pytest


class Host(SimpleHTTPRequestHandler):
    """A host that gives the sources types which a browser can show."""

    def guess_type(self, path):
        shown = {".ipynb": "application/json", ".md": "text/plain"}
        return shown.get(Path(path).suffix) or super().guess_type(path)


@pytest.fixture(scope="module")
def served(site):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Host, directory=site)) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def link_to(name, page, book):
    """Open the page that is made from this file, and return the file's entry in its menu."""
    formulas.leave_out(page)
    page.goto(f"{book}/book/{Path(name).stem}.html")
    page.get_by_label("Download this page").click()
    return page.locator(".dropdown-download-buttons a", has_text=Path(name).suffix)


@pytest.mark.parametrize("name", ["late.ipynb", "notation.md"])
def test_a_source_is_saved_whatever_the_host_calls_it(name, browser, site, served):
    with browser.new_page() as page:
        link = link_to(name, page, served)
        assert link.get_attribute("download") == name
        with page.expect_download() as saving:
            link.click()
        assert saving.value.suggested_filename == name
        assert saving.value.path().read_bytes() == (site / "_sources/book" / name).read_bytes()


def test_from_disk_the_page_says_where_its_notebook_is(site, phone):
    name = "late.ipynb"
    link_to(name, phone, site.as_uri()).click()
    dialog = phone.get_by_role("dialog", name="Where the file is")
    assert dialog.count()
    assert Path(dialog.locator(".path").inner_text()).samefile(site / "_sources/book" / name)
    dialog.get_by_role("button", name="Close").click()
    assert not dialog.count()
    assert phone.context.pages == [phone]
