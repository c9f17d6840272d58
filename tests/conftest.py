"""Settings for all tests, and fixtures for those that need a browser or a cluster.

The fixtures import what they need themselves, so that the package's tests run without a browser.
"""

import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import hypothesis
import patience
import pytest

import netdyn

ROOT = Path(__file__).parents[1]
NO_BROWSER = "No Chromium found: run `apt-get install chromium`, or set NETDYN_CHROMIUM."
LONGEST_WARNING = 380  # In characters, without a path that the user chose.

# By default Hypothesis fails a test whose examples are slow to draw or to run.
hypothesis.settings.register_profile(
    "untimed", deadline=None, suppress_health_check=[hypothesis.HealthCheck.too_slow]
)
hypothesis.settings.load_profile("untimed")


@pytest.fixture(autouse=True)
def short_warnings(monkeypatch):
    """Fail a test in which a NetdynWarning, shown or not, is longer than a few sentences."""
    too_long = []

    def measure(warning, message):
        if len(re.sub(r"checkpoint='.*?'", "", message)) > LONGEST_WARNING:
            too_long.append(message)

    monkeypatch.setattr(netdyn.NetdynWarning, "__init__", measure)
    yield
    assert not too_long


@pytest.fixture(scope="module")
def client():
    """A client of a Dask cluster on this machine. It is Dask's default until the module ends."""
    import dask
    from distributed import Client, LocalCluster

    limits = "comm.timeouts.connect", "comm.timeouts.tcp", "scheduler.worker-ttl"
    # Even without a dashboard the scheduler would take port 8787, which another run may hold.
    ports = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        dask.config.set({f"distributed.{limit}": f"{patience.SECONDS}s" for limit in limits}),
        LocalCluster(n_workers=2, threads_per_worker=2, host="127.0.0.1", **ports) as cluster,
        Client(cluster, timeout=patience.SECONDS) as client,
    ):
        yield client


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
    """A Chromium whose pages, and the assertions about them, wait with patience."""
    from playwright.sync_api import expect, sync_playwright

    import pdf

    with sync_playwright() as playwright:
        browser = pdf.launch(playwright)
        if browser is None:
            give_up = pytest.fail if os.getenv("CI") == "true" else pytest.skip
            give_up(NO_BROWSER)
        browser.new_page = patient(browser.new_page)
        browser.new_context = patient(browser.new_context)
        expect.set_options(timeout=patience.MILLISECONDS)
        yield browser


def patient(create):
    """Return ``create``, with a longer limit on the page or the context that it makes."""

    def create_patient(**options):
        created = create(**options)
        created.set_default_timeout(patience.MILLISECONDS)
        return created

    return create_patient


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The folder of the book's HTML, built from the saved outputs unless NETDYN_SITE names one."""
    from filelock import FileLock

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
