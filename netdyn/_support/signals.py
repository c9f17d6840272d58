"""Put off Ctrl-C and other signals while code runs that must not be interrupted."""

import signal
import threading
from collections.abc import Callable
from typing import Any


def _current_handlers() -> dict[int, Any]:
    """Return the Python handlers that could interrupt this thread, by the signal's number."""
    if threading.current_thread() is not threading.main_thread():  # Only there do handlers run.
        return {}
    handlers = {number: signal.getsignal(number) for number in signal.valid_signals()}
    return {number: handler for number, handler in handlers.items() if callable(handler)}


class Postponed:
    """Calls the handlers of signals only at the end. They may raise, as that of Ctrl-C does."""

    def __init__(self) -> None:
        self._handlers = _current_handlers()
        self._received: list[int] = []
        self._is_postponing = False

    def __enter__(self) -> "Postponed":
        for number in self._handlers:
            signal.signal(number, self._receive)
        self._is_postponing = True
        return self

    def __exit__(self, *error: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        self._handle()

    def handled_during(self, function: Callable[[], Any]) -> Any:
        """Handle the signals so far, and call ``function`` with none postponed."""
        try:
            self._is_postponing = False
            self._handle()
            return function()
        finally:
            self._is_postponing = True

    def _receive(self, number: int, frame: Any) -> None:
        self._received.append(number)
        if not self._is_postponing:
            self._handle()

    def _handle(self) -> None:
        while self._received:
            number = self._received.pop(0)
            self._handlers[number](number, None)
