"""The model, simulated in the reader's browser.

The JavaScript here follows the engine number for number. Start reading at rule.js, which is the
model, or at main.js, which builds the three figures.
"""

import base64
import json
from typing import Any

from matplotlib import style

from netdyn._support import checks
from netdyn.model import Model
from netdyn_pictures import prose, stand_ins
from netdyn_pictures.live_figure import presets, stills

_STAND_IN = (
    '<p class="live-still"><em>On screen, with JavaScript, the laboratory runs here. This is its '
    "Staircase preset.</em></p>"
)
_NOTICE = f"<p><b>This is a still.</b> To run the model here, {stand_ins.HOW_TO_RUN}.</p>"
_KINDS = {
    "laboratory": (presets.LABORATORY, stills.staircase, stills.STAIRCASE_ALT),
    "staircase": ((presets.STAIRCASE,), stills.staircase, stills.STAIRCASE_ALT),
    "rule": ((presets.HANDFUL,), stills.turns, stills.TURNS_ALT),
}


class LiveFigure:
    """The model running in the page. End a notebook cell with one to show it.

    The browser makes the same run as :class:`netdyn.Network` does for the same model and seed.
    The built book needs no Python for it. In print, a still takes its place.

    Parameters
    ----------
    kind : {"laboratory", "staircase", "rule"}
        Controls for every parameter; one large run through the three regimes; or a handful of
        nodes, one update at a time.
    """

    def __init__(self, kind: str = "laboratory") -> None:
        self._kind = checks.choice("kind", kind, tuple(_KINDS))

    @property
    def model(self) -> Model:
        """The model with which the figure opens."""
        return _KINDS[self._kind][0][0].model

    def _repr_mimebundle_(self, **ignored: Any) -> dict[str, Any]:
        widget = prose.extra("netdyn_pictures.live_figure.widget").Widget
        offered, still, alt = _KINDS[self._kind]
        laboratory = self._kind == "laboratory"
        described = [preset.described(theory=laboratory) for preset in offered]
        figure = {"kind": self._kind, "presets": described}
        with style.context("default"):  # The still's colours are meant for a white ground.
            png = base64.b64encode(still()).decode()
        stand_in = stand_ins.page_only(_STAND_IN) if laboratory else ""
        html = (
            f'<div class="live-figure"><img class="live-still" alt="{alt}" '
            f'src="data:image/png;base64,{png}">{stand_in}{stand_ins.notebook_only(_NOTICE)}'
            f'<script type="application/json">{json.dumps(figure)}</script></div>'
        )
        return stand_ins.offer(widget(figure), html, alt)
