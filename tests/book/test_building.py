"""The book's extensions, on a real build of a book of two small chapters."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import nbformat
import patience
import psutil
import pytest
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from playwright.sync_api import Error
from pypdf import PdfReader
from sphinx.errors import ExtensionError

import folds
import pdf
from netdyn._support import machine

ROOT = Path(__file__).parents[2]
KERNEL = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
# What a teacher might add to _config.yml.
FORK = {
    "repository": {"branch": "course"},
    "launch_buttons": {
        "binderhub_url": "https://binder.example",
        "jupyterhub_url": "https://hub.example",
    },
    "html": {"extra_footer": "<p>For our course.</p>"},
}


def cell(source, *tags):
    saved = [new_output("stream", text="stale")] if "print" in source else []
    return new_code_cell(source, metadata={"tags": list(tags)}, outputs=saved)


def write(folder, first, second):
    for name in "_ext", "_static":
        shutil.copytree(ROOT / "book" / name, folder / "book" / name)
    shutil.copy(ROOT / "_config.yml", folder)
    for name, cells in ("first", first), ("second", second):
        notebook = new_notebook(cells=[new_markdown_cell(f"# The {name}"), *cells], metadata=KERNEL)
        nbformat.write(notebook, folder / f"book/{name}.ipynb")
    (folder / "book/api.md").write_text("# Manual")
    parts = [
        {"caption": caption, "chapters": [{"file": f"book/{name}"}]}
        for caption, name in (("The paper", "second"), ("Reference", "api"))
    ]
    toc = {"format": "jb-book", "root": "book/first", "parts": parts}
    (folder / "_toc.yml").write_text(yaml.safe_dump(toc))


def start(folder, **environment):
    program = Path(sys.executable).with_name("jupyter-book")
    return subprocess.Popen(
        [program, "build", "-W", "--keep-going", folder],
        env=os.environ | {"NETDYN_REPOSITORY": ""} | environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )


def build(folder, **environment):
    """Return the complaints of a build that fails, and otherwise None."""
    with start(folder, **environment) as process:
        _, complaints = process.communicate()
    return complaints if process.returncode else None


def meeting(own, other):
    """A cell that says whether the other chapter began while this one ran."""
    wait = patience.SECONDS if machine.cores() > 1 else 0
    return cell(f"""
Path("{own}").touch()
deadline = time.time() + {wait}
while not Path("{other}").exists() and time.time() < deadline:
    time.sleep(0.1)
print("met", Path("{other}").exists())
""")


@pytest.fixture(scope="module")
def html(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    imports = "import time\nfrom pathlib import Path"
    first = [
        cell(imports),
        meeting("a", "b"),
        new_markdown_cell(
            "$$\nE = m c^2\n\\tag{7}\n$$\n\n[On](second.ipynb#n=6&t=2), [off](api.md)."
        ),
        new_markdown_cell("[Why](second.ipynb#Isn't-$t_2$-sharp?)"),
        cell("print(100 + 1)", "hide-input"),
        cell("print(100 + 2)", "remove-input", "hide-output"),
        cell("print(100 + 3)", "hide-cell"),
    ]
    remote = "git@gitlab.com:group/subgroup/book.git"
    second = [cell(imports), meeting("b", "a"), new_markdown_cell("## Isn't $t_2$ sharp?")]
    write(folder, first, second)
    with (folder / "_config.yml").open("a", encoding="utf-8") as config:
        yaml.safe_dump(FORK, config)
    assert build(folder, NETDYN_PDF="1", NETDYN_REPOSITORY=remote) is None
    return folder / "_build/html"


@pytest.fixture
def first(html, phone):
    phone.goto((html / "book/first.html").as_uri())
    return phone


def test_chapters_run_afresh_and_side_by_side(html):
    pages = [(html / f"book/{name}.html").read_text("utf-8") for name in ("first", "second")]
    assert not any("stale" in page for page in pages)
    assert sum("met True" in page for page in pages) == min(2, machine.cores())


FALSE_GUARD = "from netdyn_pictures import guards; guards.expect(1 > 2, 'This expects 3.')"


@pytest.mark.parametrize(
    ("code", "complaint"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("import warnings; warnings.warn('beware')", "stderr"),
        (FALSE_GUARD, "A guard does not hold: This expects 3."),
    ],
)
def test_an_error_a_warning_or_a_false_guard_fails_the_build(code, complaint, tmp_path):
    write(tmp_path, [], [cell(code)])
    complaints = build(tmp_path, NETDYN_STRICT="")  # The build must ask for that itself.
    assert "second.ipynb" in complaints and complaint in complaints


def test_a_false_guard_fails_the_refreshing_of_outputs_and_saves_nothing(tmp_path):
    write(tmp_path, [], [cell(FALSE_GUARD)])
    chapter = tmp_path / "book/second.ipynb"
    before = chapter.read_bytes()
    command = [sys.executable, tmp_path / "book/_ext/chapters.py", chapter]
    environment = os.environ | {"NETDYN_STRICT": ""}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode and "A guard does not hold: This expects 3." in done.stderr
    assert chapter.read_bytes() == before


def test_a_build_after_a_preview_runs_the_chapters_though_no_page_has_changed(tmp_path):
    write(tmp_path, [cell("print(100 + 1)")], [])
    for preview, shown, gone in ("1", "stale", "101"), ("", "101", "stale"):
        assert build(tmp_path, NETDYN_PREVIEW=preview) is None
        page = (tmp_path / "_build/html/book/first.html").read_text("utf-8")
        words = re.findall(r">(\w+)\n<", page)
        assert shown in words and gone not in words
        assert "mybinder" not in page  # This book has no repository.


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals.")
def test_ctrl_c_ends_the_running_chapters_and_starts_no_other(tmp_path):
    endless = cell("import os, time; open(f'{os.getpid()}.pid', 'w'); time.sleep(10**6)")
    write(tmp_path, [endless], [endless])
    # A job in the background would pass on an ignored Ctrl-C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with start(tmp_path, SLURM_CPUS_PER_TASK="1") as process:
        try:
            while not list(tmp_path.glob("book/*.pid")):
                assert process.poll() is None
                time.sleep(0.05)
            process.send_signal(signal.SIGINT)
            process.communicate(timeout=patience.SECONDS)
        finally:
            process.kill()
            signal.signal(signal.SIGINT, before)
    (kernel,) = tmp_path.glob("book/*.pid")
    assert process.returncode and not psutil.pid_exists(int(kernel.stem))


def test_a_pdf_without_a_working_browser_fails_before_any_chapter_runs(tmp_path):
    write(tmp_path, [cell("open('ran', 'w')")], [])
    complaints = build(tmp_path, NETDYN_PDF="1", NETDYN_CHROMIUM=sys.executable)
    assert "playwright install" in complaints and not (tmp_path / "book/ran").exists()


@pytest.mark.parametrize(
    ("installed", "found"),
    [({"chrome", None}, "channel chrome"), ({None}, "channel None"), (set(), None)],
)
def test_a_browser_that_is_not_on_the_path_is_found(installed, found, monkeypatch):
    def launch(channel, timeout):
        if channel not in installed:
            raise Error("Not installed.")
        return f"channel {channel}"

    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("NETDYN_CHROMIUM", raising=False)
    assert pdf.launch(SimpleNamespace(chromium=SimpleNamespace(launch=launch))) == found


def test_an_old_browser_is_refused(browser, monkeypatch):
    monkeypatch.setattr(pdf, "_OLDEST_CHROMIUM", int(browser.version.split(".")[0]) + 1)
    # This thread already has a Playwright.
    with ThreadPoolExecutor() as pool, pytest.raises(ExtensionError, match=browser.version):
        pool.submit(pdf._check, None).result()


def test_many_imports_before_code_are_told_from_imports_alone():
    imports = "from a import b\n" * 200  # A pattern that backtracks would never finish.
    assert folds.only_imports(f"{imports}\nimport c") and not folds.only_imports(f"{imports}x = 1")


def test_folds_say_what_they_hold(first):
    def shown():
        return first.locator("article").inner_text()

    assert "101" in shown() and "import time" not in shown()
    steps = ("code", "100 + 1"), ("the numbers", "102"), ("solution", "103"), ("code", "100 + 3")
    for label, text in steps:
        assert text not in shown()
        first.locator(f"summary :text('Show {label}'):visible").first.click()
        assert text in shown()


def test_jupyterlab_folds_follow_the_tags():
    def hidden(*tags):
        return set(folds.folded({"tags": tags, "jupyter": {"old": True}}).get("jupyter", ()))

    assert hidden() == set()
    assert hidden("hide-input") == hidden("remove-input") == {"source_hidden"}
    # A solution's output holds its own fold, which a second one would hide until the cell has run.
    assert hidden("hide-cell") == {"source_hidden"}


def test_an_equation_has_its_number_on_its_right(first):
    formula = first.locator(".equation svg").bounding_box()
    assert first.get_by_text("(7)").bounding_box()["x"] > formula["x"] + formula["width"]


def test_a_link_keeps_its_settings_for_the_live_figure(first):
    link = first.get_by_role("link", name="On", exact=True)
    assert link.get_attribute("href") == "second.html#n=6&t=2"


def test_a_link_to_a_heading_may_hold_its_capitals_punctuation_and_formula(first):
    link = first.get_by_role("link", name="Why")
    assert link.get_attribute("href") == "second.html#isn-t-t-2-sharp"


def test_binder_gets_a_subgroups_address_fully_quoted(first):
    (link,) = first.locator("a[href*='/v2/']").all()
    address = "/v2/git/https%3A%2F%2Fgitlab.com%2Fgroup%2Fsubgroup%2Fbook/"
    assert address in link.get_attribute("href")


def test_a_forks_settings_reach_its_pages(first):
    links = first.locator(".dropdown-launch-buttons a")
    binder, hub = links.evaluate_all("all => all.map(link => link.href)")
    assert re.fullmatch(
        r"https://binder\.example/.*/course\?urlpath=lab/tree/book/first.ipynb", binder
    )
    assert re.fullmatch(r"https://hub\.example/.*&branch=course", hub)
    assert first.get_by_text("For our course.").is_visible()


@pytest.mark.parametrize(
    ("name", "words"), [("MathJax", "Apache License"), ("uPlot", "MIT"), ("STIX", "Font License")]
)
def test_borrowed_files_come_with_their_licences(name, words, first):
    first.get_by_role("link", name=name).click()
    assert words in first.locator("body").inner_text()


def test_the_pages_link_to_the_pdf_which_shows_results_and_no_controls(html, first):
    link = first.get_by_role("link", name="PDF").get_attribute("href")
    _, contents, chapter, _ = PdfReader(html / "book" / link).pages
    assert re.search(r"The first\s*3.*The second\s*4", contents.extract_text(), re.DOTALL)
    text = chapter.extract_text()
    assert all(word in text for word in ("101", "Solution", "103", "(7)"))
    assert "102" not in text and "Show" not in text and "100 +" not in text
    assert [link.get_object()["/Dest"] for link in chapter["/Annots"]] == [
        "/second",
        "/second--isn-t-t-2-sharp",
    ]
