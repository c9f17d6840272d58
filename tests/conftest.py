"""Fixtures for the tests that need a browser."""

import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from filelock import FileLock
from playwright.sync_api import sync_playwright

import pdf

ROOT = Path(__file__).parents[1]
NO_BROWSER = "No Chromium found: run `apt-get install chromium`, or set NETDYN_CHROMIUM."


def pytest_unconfigure(config):
    """End by saying which tests had no browser."""
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    skipped = reporter.stats.get("skipped", []) if reporter else []
    files = Counter(r.nodeid.split("::")[0] for r in skipped if NO_BROWSER in str(r.longrepr))
    if files:
        reporter.write_line(f"{files.total()} tests of the built pages were NOT RUN. {NO_BROWSER}")
        for name, count in sorted(files.items()):
            reporter.write_line(f"  {count} in {name}")


@pytest.fixture(scope="module")
def browser():
    path = pdf.chromium()
    if path is None:
        give_up = pytest.fail if os.getenv("CI") == "true" else pytest.skip
        give_up(NO_BROWSER)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The folder of the book's HTML, built from the saved outputs unless NETDYN_SITE names one."""
    if built := os.getenv("NETDYN_SITE"):
        return Path(built).resolve()
    # The workers of pytest-xdist have their folders side by side, and share one build.
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if os.getenv("PYTEST_XDIST_WORKER") else base) / "site"
    with FileLock(f"{folder}.lock"):
        if not (folder / "built").exists():
            program = Path(sys.executable).with_name("jupyter-book")
            command = [program, "build", "-q", "-W", "--keep-going", "--path-output", folder, ROOT]
            settings = {"NETDYN_REPOSITORY": "", "NETDYN_PREVIEW": "1"}
            subprocess.run(command, check=True, env=os.environ | settings)
            (folder / "built").touch()
    return folder / "_build" / "html"


@pytest.fixture
def phone(browser):
    """A narrow page that fails its test on a script error or on any request to the outside."""
    page = browser.new_page(viewport={"width": 390, "height": 800})
    problems = []
    page.route(lambda url: not url.startswith("file:"), lambda route: route.abort())
    page.on("requestfailed", lambda request: problems.append(request.url))
    page.on("pageerror", lambda error: problems.append(str(error)))
    yield page
    page.close()
    assert not problems
