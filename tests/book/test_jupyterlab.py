"""A few chapters, and the explorers of the others, in a real JupyterLab on loopback."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import explorers
import headings
import nbformat
import patience
import pytest
from playwright.sync_api import expect

import navigation
import netdyn

# The figure's theory stops early if it is slow, which must not decide what the test sees.
UNHURRIED = """import netdyn_pictures.live_figure.widget as widget
widget._PATIENCE_SECONDS = float("inf")"""
# This job lasts until the test makes the file "go".
LONG_JOB = """import os, time
import netdyn

def waiting(network):
    while not os.path.exists("go"):
        time.sleep(0.1)
    return 0

job = netdyn.simulate(netdyn.two_populations(), 1, observe={"waiting": waiting}, progress=True)"""


def listening_address(folder):
    """Return the address of the server that keeps its files in ``folder``, once it listens."""
    # This file is written after the one with the address, but before the port is open.
    if not list(folder.glob("jpserver-*-open.html")):
        return None
    details = json.loads(next(folder.glob("jpserver-*.json")).read_text())
    with socket.socket() as probe:
        refused = probe.connect_ex(("127.0.0.1", details["port"]))
    return None if refused else details["url"]


def wait_for_the_kernel(page):
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )


@contextmanager
def opened(notebook, browser, folder, name="notebook.ipynb"):
    """Yield a page on which JupyterLab shows the notebook, with a kernel that waits."""
    nbformat.write(notebook, folder / name)
    token = secrets.token_hex()
    variables = "JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"
    environment = os.environ | dict.fromkeys(variables, str(folder))
    environment |= {"JUPYTER_TOKEN": token, "NETDYN_PROGRESS": "1"}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += ["--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command += [f"--MappingKernelManager.kernel_info_timeout={patience.SECONDS}"]
    server = subprocess.Popen(command, cwd=folder, env=environment)
    page = browser.new_page(viewport={"width": 1200, "height": 7000})
    try:
        while not (address := listening_address(folder)):
            assert server.poll() is None
            time.sleep(0.2)
        page.goto(f"{address}lab/tree/{name}?token={token}")
        wait_for_the_kernel(page)
        yield page
    finally:
        page.close()
        server.terminate()
        server.wait()


def open_tab(page, path):
    page.evaluate(
        "async (path) => { await jupyterapp.commands.execute('docmanager:open', { path }); }", path
    )


def run_all(page):
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")


@pytest.fixture
def lab(browser, tmp_path):
    notebook = nbformat.read(Path(__file__).parents[2] / "book" / "laboratory.ipynb", 4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = []
    notebook.cells.insert(0, nbformat.v4.new_code_cell(UNHURRIED))
    # The opening page's figures come along, to spare another server.
    for kind in "staircase", "rule":
        notebook.cells.append(nbformat.v4.new_code_cell(f"pictures.LiveFigure({kind!r})"))
    with opened(notebook, browser, tmp_path) as page:
        run_all(page)
        yield page


def test_a_chapter_makes_sense_before_it_is_run_and_keeps_its_answers_after(browser, tmp_path):
    notebook = nbformat.read(explorers.ROOT / "book" / "early.ipynb", 4)
    with opened(notebook, browser, tmp_path) as page:
        page.set_viewport_size({"width": 1200, "height": 12_000})
        still = page.locator(".notebook-only")
        solutions = page.locator("details", has_text="Show solution")
        tables = page.locator("details", has_text="Show the numbers")

        def assert_folded():
            expect(solutions).to_have_count(2)
            expect(tables).to_have_count(2)
            shown = page.locator(".jp-Notebook").inner_text()
            assert "An attempt succeeds" not in shown and "The simulated slopes" not in shown
            assert "attempts_can_fail" not in shown
            first_lines = page.locator(".jp-InputPlaceholder:visible").all_inner_texts()
            assert {"# Figure 1", "# Explorer", "# Table of the numbers"} < set(first_lines)
            assert first_lines[-1] == "# Solution to exercise 2"

        assert_folded()
        expect(still).to_contain_text("This is a still, at imbalance Δ = 0.5.")
        expect(still).to_contain_text("Run All Cells")
        assert still.locator("img").evaluate("image => image.naturalWidth") > 0
        assert not page.locator(".jp-OutputArea input:visible").count()

        run_all(page)
        expect(page.locator(".noUi-handle")).to_be_visible()
        expect(still).to_be_hidden()
        expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
        assert_folded()
        solutions.last.locator("summary").click()
        expect(solutions.last.get_by_text("An attempt succeeds")).to_be_visible()
        expect(solutions.last.locator("table mjx-container").first).to_be_visible()
        assert "$" not in solutions.last.inner_text()


def test_the_sliders_have_their_stops_and_redraw_as_they_are_dragged(browser, tmp_path):
    # The laboratory has a test of its own, and the other three take seconds for each view.
    slow = "book/laboratory", "book/drift", "book/beyond-mean-field", "book/homophily"
    codes = [code for name, _, code in explorers.cells() if name not in explorers.COARSE + slow]
    folders = [str(explorers.ROOT / name) for name in ("tests", "book/_ext")]
    sources = [f"import sys; sys.path += {folders!r}; import explorers"]
    # Each explorer gets names of its own, as in its chapter.
    sources += [f"explorers.made_by({code!r})" for code in codes]
    # Nothing but the starting view may be computed before an explorer appears.
    sources.append("print('all settings computed:', '_views' in vars(_))")
    folded = {"jupyter": {"source_hidden": True}}
    cells = [nbformat.v4.new_code_cell(source, metadata=folded) for source in sources]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    with opened(nbformat.v4.new_notebook(cells=cells, metadata=kernel), browser, tmp_path) as page:
        run_all(page)
        printed = page.locator(".jp-RenderedText", has_text="all settings computed:")
        assert printed.inner_text().split()[-1] == "False"
        for number, code in enumerate(codes):
            explorer = explorers.made_by(code)
            box = page.locator(".jp-OutputArea-output > .widget-vbox").nth(number)
            indices = [slider.index for slider in explorer.sliders.values()]
            for i, slider in enumerate(explorer.sliders.values()):
                handle = box.locator(".noUi-handle").nth(i)
                stops = float(handle.get_attribute("aria-valuemax")) + 1
                assert stops == len(slider.values) >= 21
                picture = box.locator("img").last
                before = picture.get_attribute("src")

                handle.hover()
                page.mouse.down()
                indices[i] = 5
                track = box.locator(".noUi-base").nth(i).bounding_box()
                page.mouse.move(track["x"] + track["width"] * indices[i] / (stops - 1), track["y"])
                expect(box).to_contain_text(explorer.view(indices).text.replace("_", ""))
                expect(picture).not_to_have_attribute("src", before)
                page.mouse.up()


def test_sliders_and_the_button_work_from_the_kernel(lab):
    picture = lab.locator("img.widget-image")
    before = picture.get_attribute("src")
    lab.locator(".noUi-handle").last.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before)

    lab.locator(".noUi-handle").first.press("ArrowLeft")
    lab.get_by_role("button", name="Simulate").click()
    expect(lab.get_by_text("(lines) for N = 500,")).to_be_visible()
    expect(lab.locator(".widget-output .progress-bar")).to_be_attached()
    expect(lab.locator(".widget-output .progress-bar")).to_be_hidden()
    assert lab.locator("mjx-container").count()

    # The live figure runs here too, and the kernel adds the theory for settings that are no preset.
    figure = lab.locator("[data-live=laboratory]")
    address = lab.url
    for name, text in ("N, people", "300"), ("κ_a", "20"):
        figure.get_by_role("textbox", name=name).fill(text)
        figure.get_by_role("textbox", name=name).press("Enter")
    expect(figure.locator("code")).to_contain_text("n=300, delta=0, kappa_a=20,")
    expect(figure.locator("path.finer[d^=M]")).to_have_count(4)
    assert not figure.locator("path.band[d^=M]").count()
    figure.get_by_role("button", name="Step").press("Enter")
    run = netdyn.simulate(netdyn.two_populations(300, kappa_a=20), 1, realizations=1, seed=1)
    assert float(figure.get_attribute("data-k-ab")) == pytest.approx(run.k_ab[0, 1].item())
    assert lab.url == address

    lab.get_by_role("button", name="early").press("Enter")
    opening = lab.locator("[data-live=staircase]")
    expect(opening).to_have_attribute("data-time", "1.5")
    lab.get_by_role("button", name="Clear", exact=True).press("Enter")
    lab.get_by_role("button", name="Ten turns").press("Enter")
    expect(lab.get_by_text("After turn 10,")).to_be_visible()


def follow(page, link, file):
    """Click a link, and wait until its section of ``file`` stands at the top of the screen."""
    arrived = """([file, fragment]) => {
        const tab = jupyterapp.shell.currentWidget;
        const heading = tab.node.querySelector(`[data-jupyter-id="${CSS.escape(fragment)}" i]`);
        const top = heading?.getBoundingClientRect().top;
        return tab.title.label === file && top > 0 && top < 200;
    }"""
    goal = [file, link.evaluate("link => link.hash.slice(1)")]
    link.scroll_into_view_if_needed()
    assert not page.evaluate(arrived, goal)
    link.click()
    page.wait_for_function(arrived, arg=goal)


def test_links_reach_their_sections(browser, tmp_path):
    for path in navigation.pages():
        shutil.copy(path, tmp_path)
    opening = nbformat.read(tmp_path / "index.ipynb", 4)
    with opened(opening, browser, tmp_path, "index.ipynb") as page:
        page.set_viewport_size({"width": 1200, "height": 600})
        links = page.locator(".jp-Document a:not(.jp-InternalAnchorLink)")

        def link_to(ending):
            return links.and_(page.locator(f"[href$='{ending}' i]")).first

        follow(page, link_to("#A-map-of-the-book"), "index.ipynb")

        follow(page, link_to("#The-paper"), "bibliography.md")
        given = page.locator(".jp-MarkdownViewer [data-jupyter-id]").evaluate_all(
            "headings => headings.map(heading => heading.dataset.jupyterId)"
        )
        assert given == headings.ids(tmp_path / "bibliography.md")

        open_tab(page, "model.ipynb")
        follow(page, links.filter(has_text="Map of the book"), "index.ipynb")


def test_a_chapter_that_was_run_and_saved_opens_whole_with_a_new_kernel(browser, tmp_path):
    notebook = nbformat.read(explorers.ROOT / "book/laboratory.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell(LONG_JOB))
    with opened(notebook, browser, tmp_path) as page:
        outputs = page.locator(".jp-OutputArea-output:visible")
        stand_ins = outputs.filter(has_text="Run All Cells")
        expect(stand_ins).to_have_count(3)  # The live figure, the explorer and the five sliders.

        # Unlike run_all, this does not wait for the last cell.
        page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        expect(page.locator(".jp-Cell").last.locator(".progress")).to_be_visible()
        (tmp_path / "go").touch()
        expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
        expect(page.get_by_role("button", name="Simulate")).to_be_visible()
        expect(stand_ins).to_have_count(0)

        page.evaluate("""async () => {
            const tab = jupyterapp.shell.currentWidget;
            await tab.context.save();
            await tab.sessionContext.shutdown();
            tab.dispose();
        }""")
        saved = nbformat.read(tmp_path / "notebook.ipynb", 4)
        assert not any(output.data for output in saved.cells[-1].outputs), "The bar was saved."

        open_tab(page, "notebook.ipynb")
        wait_for_the_kernel(page)
        errors = page.locator(".jp-OutputArea-output", has_text="model not found")
        expect(errors).to_have_count(3)  # JupyterLab has now given up on each widget.
        expect(errors.filter(visible=True)).to_have_count(0)
        expect(stand_ins).to_have_count(3)
