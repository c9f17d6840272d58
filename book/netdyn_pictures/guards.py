"""Tie a chapter's conclusions to what its cells computed.

A conclusion that no longer holds is news for a reader who has changed a number, and a failure for
the book. So the same guard shows a note in a notebook, and raises an error where the book is built
or tested, which ``book/_ext/chapters.py`` announces through ``NETDYN_STRICT``.
"""

import os
from typing import Any

from netdyn_pictures import prose

NOTE = "> **Note.** {expectation} The book's run bears all of that out, but this one does not."


def expect(holds: Any, expectation: str) -> None:
    """Do nothing if ``holds`` is true. Otherwise show a note, or fail if the book is being built.

    ``expectation`` is a whole sentence in Markdown that names the text and what it relies on, such
    as "The next paragraph expects the final ratio to be near 3."
    """
    if holds:
        return
    if os.getenv("NETDYN_STRICT") == "1":
        raise AssertionError(f"A guard does not hold: {expectation}")
    prose.say(NOTE.format(expectation=expectation))
