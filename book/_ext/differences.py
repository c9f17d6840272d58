"""The text of a cell's outputs, as nbval compares it, and how two runs differ in it."""

import difflib
import re
from pathlib import Path
from typing import Any

from nbval.plugin import coalesce_streams, get_sanitize_patterns

IGNORED_FILE = Path(__file__).parents[1] / "nbval.cfg"
_IGNORED = get_sanitize_patterns(IGNORED_FILE.read_text(encoding="utf-8"))


def _lines(outputs: list[Any]) -> list[str]:
    """Return the lines of text in a cell's outputs, without what ``nbval.cfg`` leaves out."""
    texts = []
    for output in coalesce_streams(outputs):
        forms = output.get("data", {"text/plain": output.get("text", "")})
        for kind in sorted(forms):
            # A computed paragraph comes twice, as Markdown and as the same plain text.
            repeated = kind == "text/plain" and forms[kind] == forms.get("text/markdown")
            if kind.startswith("text/") and not repeated:
                texts.append(forms[kind].rstrip())
    text = "\n".join(texts)
    for pattern, replacement in _IGNORED:
        text = re.sub(pattern, replacement, text)
    return text.splitlines()


def between(saved: list[Any], new: list[Any]) -> str:
    """Return every line in which a cell's new outputs differ from its saved ones, if any does."""
    names = "saved in the notebook", "computed in this run"
    return "\n".join(difflib.unified_diff(_lines(saved), _lines(new), *names, lineterm=""))
