"""Progress bars for a notebook, which erase their output when they close.

tqdm's own bar leaves a reference to its widget there. Once the notebook has been saved and opened
again, JupyterLab shows an error in its place.
"""

import io
from typing import Any

from IPython.display import display
from tqdm import notebook, tqdm


class _Output:
    """One of the running cell's outputs. It is made when it is first given something to show."""

    def __init__(self) -> None:
        self._handle: Any = None

    @property
    def made(self) -> bool:
        return self._handle is not None

    def show(self, content: Any, raw: bool = False) -> None:
        if self.made:
            self._handle.update(content, raw=raw)
        else:
            self._handle = display(content, raw=raw, display_id=True)

    def erase(self) -> None:
        if self.made:
            self._handle.update({}, raw=True)
            self._handle = None


class WidgetBar(notebook.tqdm):
    """A bar drawn by ipywidgets."""

    def __init__(self, **options: Any) -> None:
        self._output = _Output()
        super().__init__(display=False, leave=True, **options)

    def display(self, *arguments: Any, check_delay: bool = True, **options: Any) -> None:
        """Redraw the bar. tqdm gives ``check_delay=False`` where the delay may not have passed."""
        super().display(*arguments, check_delay=False, **options)
        due = check_delay or not self.delay
        if due and not self._output.made:
            self._output.show(self.container)

    def close(self) -> None:
        """End the bar, and erase it."""
        super().close()
        self._output.erase()
        # An Output widget lets no output be erased, and would show an error for a closed widget.
        self.container.layout.display = "none"


class TextBar(tqdm):
    """A bar drawn as a line of text, for a notebook without ipywidgets."""

    def __init__(self, **options: Any) -> None:
        self._output = _Output()
        # The file takes the line break with which tqdm ends.
        super().__init__(file=io.StringIO(), ncols=80, ascii=False, **options)

    def display(self, msg: Any = None, pos: Any = None) -> None:
        """Redraw the bar."""
        self._output.show({"text/plain": str(self)}, raw=True)

    def close(self) -> None:
        """End the bar, and erase it."""
        super().close()
        self._output.erase()
