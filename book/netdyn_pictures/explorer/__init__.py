"""Sliders that work both in a static page and with a live kernel."""

import itertools
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from netdyn_pictures import stand_ins
from netdyn_pictures.explorer import page, widget
from netdyn_pictures.explorer.views import Panel, Slider, View


class Explorer:
    """A plot that follows sliders. End a notebook cell with one to show it.

    In JupyterLab each move of a slider calls ``function``. A web page has no Python behind it,
    so when the book is built every combination of the sliders' values is computed in advance. Keep
    to a few hundred combinations. If each panel has both its limits, JupyterLab skips that work,
    and the explorer appears at once; the notebook then saves only the starting view. A notebook
    shows a still of that view until it is run, and again when it is opened with a new kernel.

    Parameters
    ----------
    function : callable
        Takes one keyword argument for each slider, and returns a :class:`View`.
    sliders : mapping
        A :class:`Slider` for each of those arguments.
    panels : sequence of Panel
        The axes that the curves refer to by number. There need be none if the views are drawings.
    caption : str
        What to try, as plain text.
    """

    def __init__(
        self,
        function: Callable[..., View],
        sliders: Mapping[str, Slider],
        panels: Sequence[Panel],
        caption: str = "",
    ) -> None:
        self.function, self.sliders, self.caption = function, dict(sliders), caption
        self._panels = panels

    def view(self, indices: Sequence[int]) -> View:
        """Compute the view with each slider at the given place among its values."""
        places = zip(self.sliders.items(), indices, strict=True)
        return self.function(**{name: slider.values[i] for (name, slider), i in places})

    @cached_property
    def _views(self) -> list[View]:
        places = (range(len(slider.values)) for slider in self.sliders.values())
        return [self.view(indices) for indices in itertools.product(*places)]

    def _limits(self, panel: int, axis: str, log: bool, margin: float) -> tuple[float, float]:
        curves = [curve for view in self._views for curve in view.curves if curve.panel == panel]
        values = np.concatenate([getattr(curve, axis) for curve in curves])
        values = values[np.isfinite(values)]
        values = np.log10(values[values > 0]) if log else values
        pad = margin * np.ptp(values) if np.ptp(values) else 1
        low, high = values.min() - pad, values.max() + pad
        return (10**low, 10**high) if log else (low, high)

    def _repr_mimebundle_(self, **ignored: Any) -> dict[str, Any]:
        panels = [
            replace(
                panel,
                xlim=panel.xlim or self._limits(i, "x", panel.log_x, 0),
                ylim=panel.ylim or self._limits(i, "y", panel.log_y, 0.04),
            )
            for i, panel in enumerate(self._panels)
        ]
        sliders = list(self.sliders.values())
        start = self.view([slider.index for slider in sliders])
        box, plot = widget.box(self.view, sliders, panels, self.caption)
        still = page.still(start, plot, sliders, self.caption)
        limits_given = all(panel.xlim and panel.ylim for panel in self._panels)
        if limits_given and stand_ins.has_a_reader():
            # The reader uses the widget, so the page need hold no more than one view.
            views = [start]
            sliders = [Slider(slider.label, [slider.start], slider.start) for slider in sliders]
        elif limits_given and os.getenv("NETDYN_NBVAL") == "1":
            views = [start]  # nbval compares the controls and the read-outs, and no other view.
        else:
            views = self._views
        working = page.html(views, start, sliders, panels, self.caption)
        html = stand_ins.notebook_only(still) + stand_ins.page_only(working)
        return stand_ins.offer(box, html, f"Explorer: {start.text}")
