"""The parts from which an explorer is declared. Their text is plain, but k_ab gets a subscript."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

import numpy as np

from netdyn._support import checks
from netdyn_pictures.palette import COLOURS, CYCLE

_SVG = "http://www.w3.org/2000/svg"
DOT = "●"  # Beside a slider's marked values.


@dataclass
class Slider:
    """One control of an explorer.

    Parameters
    ----------
    label : str
        The name beside the slider.
    values : sequence of float
        The values to choose among, in order.
    start : float
        The one at which the slider begins.
    play : bool
        Whether to add a button that steps through the values.
    marked : sequence of float
        The values that get a dot, which tells the reader that a simulation is shown there.
    """

    label: str
    values: Any
    start: float
    play: bool = False
    marked: Sequence[float] = ()

    def __post_init__(self) -> None:
        self.values = np.asarray(self.values).tolist()
        gaps = np.diff(np.unique([value for value in self.values if np.isfinite(value)]))
        self._gap = gaps.min(initial=1)  # What is far smaller than this is rounding.
        self._place("start", self.start)
        self._marked_places = sorted({self._place("marked", value) for value in self.marked})

    def _place(self, argument: str, value: float) -> int:
        """Return where ``value`` stands among the values, or refuse one that is not there."""
        if not np.isclose(self.values, value, atol=1e-8 * self._gap).any():
            raise ValueError(
                f"{argument}={value} is not among the values of slider {self.label!r}, "
                f"{checks.brief(self.values)}; choose one of them."
            )
        # Two equal infinities have no difference to take.
        distances = [0 if stop == value else abs(stop - value) for stop in self.values]
        return int(np.argmin(distances))

    @property
    def index(self) -> int:
        """The place of ``start`` among the values."""
        return self._place("start", self.start)

    @property
    def texts(self) -> list[str]:
        """The values as the reader sees them, with enough digits to tell them apart."""
        signed = min(self.values) < 0
        values = [0 if signed and abs(v) < 1e-10 * self._gap else v for v in self.values]
        # A number such as 15000 is written in full, and not as 1.5e+04.
        before_point = [len(f"{abs(value):.0f}") for value in values if abs(value) < 1e6]
        for digits in range(max([4, *before_point]), 18):
            texts = [f"{value:z.{digits}g}".replace("inf", "∞") for value in values]
            if len(set(texts)) == len(set(values)):
                break
        return texts


@dataclass
class Panel:
    """One pair of axes in an explorer.

    Parameters
    ----------
    xlabel, ylabel : str
        The names of the axes.
    log_x, log_y : bool
        Whether an axis is logarithmic.
    xlim, ylim : pair of float, optional
        The limits. By default they span all settings of the sliders, so they never move. To find
        those, every setting is computed before the explorer appears.
    bare : bool
        Leave out the axes and the marks, for a drawing.
    """

    xlabel: str
    ylabel: str
    log_x: bool = False
    log_y: bool = False
    xlim: Sequence[float] | None = None
    ylim: Sequence[float] | None = None
    bare: bool = False


@dataclass
class Curve:
    """One line or set of points in a view.

    Parameters
    ----------
    label : str
        The entry in the legend, which an empty label stays out of.
    x, y : array_like of shape (points,)
        The coordinates. NaN breaks a line.
    panel : int
        The panel to draw in, counted from 0.
    style : {"line", "dashed", "points"}
        How to draw.
    colour : str, optional
        A Matplotlib colour. By default that of ``label`` in :data:`COLOURS`, or else one of
        :data:`CYCLE`.
    """

    label: str
    x: Any
    y: Any
    panel: int = 0
    style: str = "line"
    colour: str | None = None

    def __post_init__(self) -> None:
        checks.choice("style", self.style, ("line", "dashed", "points"))
        self.x, self.y = np.asarray(self.x, float), np.asarray(self.y, float)
        if self.x.ndim != 1 or self.x.shape != self.y.shape:
            raise ValueError(
                f"Curve {self.label!r} has x of shape {self.x.shape} and y of shape "
                f"{self.y.shape}; give two flat arrays of one length."
            )


def _svg(drawing: str) -> str:
    """Return the drawing in the form that a browser needs, which would otherwise show nothing."""
    try:
        tag = ElementTree.fromstring(drawing).tag
    except ElementTree.ParseError as error:
        tag = str(error)
    if tag == "svg":
        return drawing.replace("<svg", f'<svg xmlns="{_SVG}"', 1)
    if tag != f"{{{_SVG}}}svg":
        raise ValueError(
            f"drawing={checks.brief(drawing)} is not an SVG picture ({tag}); give the text of one "
            "<svg> element, with & and < in its words escaped."
        )
    return drawing


@dataclass
class View:
    """What an explorer shows at one setting of its sliders.

    Parameters
    ----------
    curves : sequence of Curve
        What to draw.
    marks : mapping of str to float, optional
        Named values of x, drawn as vertical lines in every panel.
    readouts : mapping of str to str, optional
        Named results, formatted by you and printed under the sliders.
    drawing : str, optional
        An SVG picture with a ``viewBox``, shown above the panels. It is shown as an image, so
        no script in it runs.
    alt : str, optional
        A description of the drawing for readers who cannot see it.
    """

    curves: Sequence[Curve] = ()
    marks: Mapping[str, float] = field(default_factory=dict)
    readouts: Mapping[str, str] = field(default_factory=dict)
    drawing: str = ""
    alt: str = ""

    def __post_init__(self) -> None:
        if self.drawing:
            self.drawing = _svg(self.drawing)
        for index, curve in enumerate(self.curves):
            curve.colour = curve.colour or COLOURS.get(curve.label, CYCLE[index % len(CYCLE)])

    @property
    def text(self) -> str:
        """The read-outs as one line."""
        return " · ".join(f"{name} = {value}" for name, value in self.readouts.items())
