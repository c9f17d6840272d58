"""The figure style: markers with errors for simulation, lines for theory."""

import base64
import io
import itertools
import os
from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import xarray as xr
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.figure import Figure

from netdyn_pictures import phones, prose
from netdyn_pictures.palette import COLOURS, CYCLE, LABELS, plain

_MARKERS = {"k_ab": "D", "k_bb": "s"}


def _book_cycle() -> AbstractContextManager[None]:
    """Return a context in which colours such as "C0", which are global, mean those of the book."""
    return mpl.rc_context({"axes.prop_cycle": mpl.rcsetup.cycler(color=CYCLE)})


class _BookFigure(Figure):
    """A figure whose lines take colours such as "C0" from the book's cycle, wherever it goes."""

    def draw(self, renderer: Any) -> None:
        with _book_cycle():
            super().draw(renderer)


def figure(nrows: int = 1, ncols: int = 1, height: float = 3.6, **options: Any) -> tuple[Any, Any]:
    """Return a figure and its axes in the book's style. Other figures are not affected.

    ``height`` is in inches. The other arguments go to ``matplotlib.pyplot.subplots``, and a
    ``figsize`` among them takes the place of ``height``.

    Lines, markers and text of the colour ``"C0"`` have ``CYCLE[0]``, whether the figure is shown
    or saved. Bars, areas and scatter plots take Matplotlib's own ``"C0"``, so give them
    ``CYCLE[0]`` itself.
    """
    options.setdefault("figsize", (7, height))
    options.setdefault("layout", "constrained")
    options.setdefault("FigureClass", _BookFigure)
    fig, axes = plt.subplots(nrows, ncols, **options)
    for ax in fig.axes:
        ax.set_prop_cycle(color=CYCLE)
        for side in {"top", "right"} & set(ax.spines):
            ax.spines[side].set_visible(False)
    return fig, axes


def _style(name: str, given: dict[str, Any]) -> dict[str, Any]:
    label = LABELS.get(name, plain(name))
    return {"label": label} | ({} if "c" in given else {"color": COLOURS.get(name)}) | given


def _each_group(draw: Any, data: xr.Dataset, name: str, style: dict[str, Any]) -> Any:
    """Call ``draw(data, style)``, or if ``name`` is by group, list what it gives for each."""
    values = data[name]
    named = [dim for dim in values.dims if dim in ("group", "partner")] if values.ndim > 1 else []
    drawn = []
    for i, groups in enumerate(itertools.product(*(data[dim].values for dim in named))):
        own = {"label": plain(" to ".join(groups)).lstrip("_"), "color": CYCLE[i % len(CYCLE)]}
        own = {k: v for k, v in own.items() if named and (k != "color" or "c" not in style)}
        drawn.append(
            draw(data.sel(dict(zip(named, groups, strict=True))), _style(name, own | style))
        )
    return drawn if named else drawn[0]


def simulated(ax: Any, summary: xr.Dataset, name: str, every: int = 1, **style: Any) -> Any:
    """Draw a simulated variable as markers with standard errors.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    summary : xarray.Dataset
        A result of :func:`netdyn.summarize` with one dimension left, which gives the x axis. A
        variable by group, such as ``k``, is drawn for each, and gives a list.
    name : str
        The variable. It sets the default colour, marker and label.
    every : int
        Draw only every so many points.
    **style
        Passed to ``ax.errorbar``, whose result is returned.
    """

    def draw(data: xr.Dataset, own: dict[str, Any]) -> Any:
        values, errors = data[name][::every], data[f"{name}_sem"][::every]
        own = {"fmt": _MARKERS.get(name, "o"), "ms": 3.5, "elinewidth": 1} | own
        with _book_cycle():  # The bars fix their colour at once, and must match the markers.
            return ax.errorbar(values[values.dims[0]], values, errors, **own)

    return _each_group(draw, summary, name, style)


def predicted(ax: Any, theory: xr.Dataset, name: str, **style: Any) -> Any:
    """Draw a theory's variable as a line, and return the line.

    The arguments are as in :func:`simulated`, but ``style`` goes to ``ax.plot``. The name
    ``"theta"`` works for any theory that has ``k_ab`` and ``k_bb``.
    """
    if name == "theta" and name not in theory:
        # In memory, xarray takes the 0 / 0 of an empty network in silence. Dask would warn.
        theory = theory.assign(theta=theory.k_ab.compute() / theory.k_bb.compute())

    def draw(data: xr.Dataset, own: dict[str, Any]) -> Any:
        return ax.plot(data[data[name].dims[0]], data[name], **own)[0]

    return _each_group(draw, theory, name, style)


def shade_regimes(ax: Any, t1: float, t2: float) -> None:
    """Shade the intermediate regime, from time ``t1`` to time ``t2``."""
    ax.axvspan(t1, t2, color="0.93", linewidth=0, zorder=0)


def _ground(fig: Figure) -> Any:
    """Return an opaque colour that suits the figure's text, whatever the colour of the page."""
    own = to_rgba(fig.get_facecolor())
    if own[3] == 1:
        return own
    text_is_light = min(to_rgb(mpl.rcParams["text.color"])) > 0.5
    return "black" if text_is_light else "white"


def _png(fig: Figure) -> str:
    png = io.BytesIO()
    fig.savefig(png, format="png", dpi=160, facecolor=_ground(fig))
    return base64.b64encode(png.getvalue()).decode()


def show(fig: Figure, number: int, caption: str, alt: str) -> None:
    """Show a figure in a notebook, and close it.

    Parameters
    ----------
    fig : matplotlib.figure.Figure
        The figure.
    number : int
        Its number in the chapter.
    caption : str
        What to see in it, as Markdown.
    alt : str
        A description for readers who cannot see it.
    """
    # The picture has more pixels than it takes on a page, for print and for dense screens.
    shown = {"alt": alt, "width": round(120 * fig.get_figwidth())}
    bundle = {"image/png": _png(fig), "text/plain": alt}
    metadata: dict[str, Any] = {"image/png": shown}
    # Only the built book has a use for a second, narrow form, and asks for it.
    if os.getenv("NETDYN_PHONES") and fig.get_figwidth() > phones.INCHES:
        phones.narrow(fig)
        metadata["phone"] = _png(fig)
    plt.close(fig)
    prose.display(bundle, metadata=metadata)
    prose.say(f"**Figure {number}.** {caption}")
