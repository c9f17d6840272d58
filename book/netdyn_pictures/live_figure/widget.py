"""The live figure in a notebook, where Python can add the degree-resolved theory."""

import time
import warnings
from typing import Any

import anywidget
import traitlets

import netdyn
from netdyn_pictures.live_figure import bundle, presets

# A solution that has taken this long is not tried again over four times the span.
_PATIENCE_SECONDS = 2


def finer_theory(settings: dict[str, str], end: float) -> dict[str, Any]:
    """Return the degree-resolved theory as far toward ``end`` as a reader would wait for it."""
    values: dict[str, Any] = {name: float(text) for name, text in settings.items()}
    model = netdyn.two_populations(**values)
    table: dict[str, Any] = {"time": [], "k": []}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for reach in end / 64, end / 16, end / 4, end:
            began = time.perf_counter()
            try:
                theory = netdyn.degree_resolved(model, times=presets.moments(reach, 200))
            except (ValueError, MemoryError) as refusal:
                return table | {"remark": str(refusal)}
            table = presets.tabulated(theory)
            if reach < end and time.perf_counter() - began > _PATIENCE_SECONDS:
                remark = f"The degree-resolved theory is slow here, and stops at t = {reach:g}."
                return table | {"remark": remark}
    return table | {"remark": str(caught[-1].message) if caught else ""}


class Widget(anywidget.AnyWidget):
    """Carries the figure's script to the notebook, and answers the questions of notebook.js."""

    _esm = bundle.for_widget()
    _css = bundle.style()
    figure = traitlets.Dict().tag(sync=True)

    def __init__(self, figure: dict[str, Any]) -> None:
        super().__init__(figure=figure)
        self.on_msg(self._answer)

    def _answer(self, widget: Any, question: dict[str, Any], buffers: Any) -> None:
        finer = None
        try:
            finer = finer_theory(question["settings"], question["end"])
        finally:  # Even after an interrupt, since the next question waits for this answer.
            self.send({"id": question["id"], "finer": finer})
