"""Run the chapters side by side.

As a Sphinx extension, it runs them all for every build, in place of MyST-NB, which takes one at a
time. Under NETDYN_PREVIEW=1 none is run, and the pages show the saved outputs. As a script, it
refreshes the saved outputs of the notebooks that it is given.
"""

import contextlib
import os
import sys
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from pathlib import Path
from typing import Any

import nbclient
import nbformat
import psutil
from sphinx.errors import ExtensionError

from netdyn._support import machine
from netdyn_pictures import stand_ins

_MEMORY_PER_CHAPTER = 1_500_000_000
# For a kernel to start, a cell to run, or its output to arrive. It is so long that only a hang
# reaches it, and no slow machine.
HANG_SECONDS = 1800
# These start first, so that no core is left waiting for one of them at the end.
_LONGEST = (
    "report",
    "beyond-mean-field",
    "ratios",
    "epidemics",
    "homophily",
    "three-regimes",
    "drift",
    "fluctuations",
    "queue",
    "intermediate",
    "far-from-equilibrium",
    "more-people",
    "limits",
    "stability",
    "late",
    "laboratory",
)


def prepare() -> None:
    """Set up this process so that its kernels check the text, and print the same on any machine."""
    # A guard that does not hold then fails its cell, where a reader would see a note.
    os.environ["NETDYN_STRICT"] = "1"
    # A bar appears after a second. Idle BLAS threads would spin on the neighbours' cores.
    os.environ.update(NETDYN_PROGRESS="0", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    # The first import ever lists the fonts, and says so if that takes five seconds.
    import matplotlib.font_manager  # noqa: F401


def turn(path: Path) -> int:
    """Return a key that sorts the longest chapters first."""
    return _LONGEST.index(path.stem) if path.stem in _LONGEST else len(_LONGEST)


def _run(path: Path) -> Any:
    """Return the notebook with fresh outputs."""
    began = time.monotonic()
    client = nbclient.NotebookClient(
        nbformat.read(path, 4),
        timeout=HANG_SECONDS,
        startup_timeout=HANG_SECONDS,
        iopub_timeout=HANG_SECONDS,
        raise_on_iopub_timeout=True,  # Otherwise late output would be lost in silence.
        coalesce_streams=True,  # Printed text arrives in pieces that differ from run to run.
        shutdown_kernel="immediate",
        record_timing=False,
        store_widget_state=False,
    )
    try:
        notebook = client.execute(cwd=str(path.parent), env=os.environ | {"NETDYN_PHONES": "1"})
    except Exception as error:
        raise ExtensionError(f"{path.name} failed. {error}") from None
    # A widget ends with its kernel. JupyterLab would show an error in place of the saved still.
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(stand_ins.WIDGET_TYPE, None)
    print(f"Ran {path.name} in {time.monotonic() - began:.0f} s.", flush=True)
    return notebook


def _run_all(paths: Iterable[Path]) -> Iterator[tuple[Path, Any]]:
    """Yield each notebook once it has run. A failure or Ctrl-C ends all the others."""
    prepare()
    fitting = machine.free_memory() // _MEMORY_PER_CHAPTER
    # Each thread only waits for its kernel.
    with ThreadPoolExecutor(max(1, min(machine.cores(), fitting))) as pool:
        runs = {pool.submit(_run, path): path for path in sorted(paths, key=turn)}
        try:
            for run in as_completed(runs):
                yield runs[run], run.result()
        finally:
            begun = [run for run in runs if not run.cancel()]
            while wait(begun, timeout=0.2).not_done:  # Ctrl-C does not reach a kernel.
                for kernel in psutil.Process().children(recursive=True):
                    with contextlib.suppress(psutil.Error):
                        kernel.kill()


def setup(app: Any) -> dict[str, bool]:
    """Register the extension."""
    notebooks: dict[Path, Any] = {}

    def chapters(app: Any, env: Any, *changes: Any) -> list[str]:
        """Return them all, as pages to read again: Sphinx cannot see a change in the package."""
        return [page for page in env.found_docs if Path(env.doc2path(page)).suffix == ".ipynb"]

    def run(app: Any, env: Any, pages: list[str]) -> None:
        if os.getenv("NETDYN_PREVIEW") != "1":
            notebooks.update(_run_all(Path(env.doc2path(page)) for page in chapters(app, env)))

    def hand_over(app: Any, page: str, source: list[str]) -> None:
        if notebook := notebooks.pop(Path(app.env.doc2path(page)), None):
            source[0] = nbformat.writes(notebook)

    app.connect("env-get-outdated", chapters)
    app.connect("env-before-read-docs", run)
    app.connect("source-read", hand_over)
    return {"parallel_read_safe": False}


if __name__ == "__main__":
    try:
        for name, refreshed in _run_all(map(Path, sys.argv[1:])):
            nbformat.write(refreshed, name)
    except ExtensionError as failure:
        sys.exit(str(failure))
