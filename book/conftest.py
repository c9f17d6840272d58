"""What nbval needs, so that a plain `pytest --nbval book/late.ipynb` works from any folder."""

from pathlib import Path
from typing import Any

import chapters


def pytest_configure(config: Any) -> None:
    """Run the chapters in this environment, and compare only what is the same everywhere."""
    chapters.prepare()
    option = config.option
    option.nbval_sanitize_with = option.nbval_sanitize_with or Path(__file__).with_name("nbval.cfg")
    option.nbval_current_env = not option.nbval_kernel_name


def pytest_collection_modifyitems(items: list[Any]) -> None:
    """Start the longest chapters first. Each keeps the order of its cells."""
    items.sort(key=lambda item: chapters.turn(item.path))
