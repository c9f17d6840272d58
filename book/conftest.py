"""What nbval needs, so that a plain `pytest --nbval book/late.ipynb` works from any folder."""

from collections.abc import Generator
from pathlib import Path
from typing import Any

import pytest
from nbval.kernel import RunningKernel
from nbval.plugin import IPyNbCell

import chapters
import differences
import navigation


def pytest_configure(config: Any) -> None:
    """Run the chapters in this environment, and compare only what is the same everywhere."""
    chapters.prepare()
    option = config.option
    option.nbval_sanitize_with = option.nbval_sanitize_with or differences.IGNORED_FILE
    option.nbval_current_env = not option.nbval_kernel_name
    option.nbval_kernel_startup_timeout = chapters.HANG_SECONDS
    _wait_longer_for_replies()
    _report_the_whole_difference()


def _wait_longer_for_replies() -> None:
    """nbval gives a new kernel ten seconds for its first reply, and has no option for that."""
    await_reply = RunningKernel.await_reply

    def patiently(kernel: Any, msg_id: str, timeout: float) -> None:
        await_reply(kernel, msg_id, max(timeout, chapters.HANG_SECONDS))

    RunningKernel.await_reply = patiently


def _report_the_whole_difference() -> None:
    """nbval's own report stops at a cell's first output that differs, and cuts that short."""
    compare_outputs = IPyNbCell.compare_outputs

    def compare_and_report(cell: Any, new: list[Any], saved: list[Any]) -> bool:
        same = compare_outputs(cell, new, saved)
        if not same and (difference := differences.between(saved, new)):
            place = f"In Jupyter this is the cell [{cell.cell.execution_count}]."
            cell.comparison_traceback = [place, difference]
        return same

    IPyNbCell.compare_outputs = compare_and_report


def pytest_ignore_collect(collection_path: Path) -> bool | None:
    """Pass over a notebook that _toc.yml does not list, unless the command names it."""
    if collection_path.suffix == ".ipynb" and collection_path not in navigation.notebooks():
        return True
    return None


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup() -> Generator[None, None, None]:
    """Tell a chapter's kernel, which starts here, that its explorers need only their first view."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NETDYN_NBVAL", "1")
        yield


def pytest_collection_modifyitems(items: list[Any]) -> None:
    """Start the longest chapters first. Each keeps the order of its cells."""
    items.sort(key=lambda item: chapters.turn(item.path))
    for item in items:
        if hasattr(item, "output_timeout"):  # A cell, whose output nbval would give five seconds.
            item.output_timeout = chapters.HANG_SECONDS
