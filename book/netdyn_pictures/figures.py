"""The figure style: markers with errors for simulation, lines for theory."""

import base64
import io
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import xarray as xr
from matplotlib.figure import Figure

from netdyn_pictures import prose
from netdyn_pictures.palette import COLOURS, CYCLE, LABELS, plain

_MARKERS = {"k_ab": "D", "k_bb": "s"}


def figure(nrows: int = 1, ncols: int = 1, height: float = 3.6, **options: Any) -> tuple[Any, Any]:
    """Return a figure and its axes in the book's style. Other figures are not affected.

    ``height`` is in inches. The other arguments go to ``matplotlib.pyplot.subplots``.
    """
    fig, axes = plt.subplots(nrows, ncols, figsize=(7, height), layout="constrained", **options)
    for ax in fig.axes:
        ax.set_prop_cycle(color=CYCLE)
        for side in {"top", "right"} & set(ax.spines):
            ax.spines[side].set_visible(False)
    return fig, axes


def _style(name: str, given: dict[str, Any]) -> dict[str, Any]:
    label = LABELS.get(name, plain(name))
    return {"label": label} | ({} if "c" in given else {"color": COLOURS.get(name)}) | given


def simulated(ax: Any, summary: xr.Dataset, name: str, every: int = 1, **style: Any) -> Any:
    """Draw a simulated variable as markers with standard errors.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    summary : xarray.Dataset
        A result of :func:`netdyn.summarize` with one dimension left, which gives the x axis.
    name : str
        The variable. It sets the default colour, marker and label.
    every : int
        Draw only every so many points.
    **style
        Passed to ``ax.errorbar``, whose result is returned.
    """
    values, errors = summary[name][::every], summary[f"{name}_sem"][::every]
    style = {"fmt": _MARKERS.get(name, "o"), "ms": 3.5, "elinewidth": 1} | _style(name, style)
    return ax.errorbar(values[values.dims[0]], values, errors, **style)


def predicted(ax: Any, theory: xr.Dataset, name: str, **style: Any) -> Any:
    """Draw a theory's variable as a line, and return the line.

    The arguments are as in :func:`simulated`, but ``style`` goes to ``ax.plot``. The name
    ``"theta"`` works for any theory that has ``k_ab`` and ``k_bb``.
    """
    values = theory.k_ab / theory.k_bb if name == "theta" and name not in theory else theory[name]
    return ax.plot(values[values.dims[0]], values, **_style(name, style))[0]


def shade_regimes(ax: Any, t1: float, t2: float) -> None:
    """Shade the intermediate regime, from time ``t1`` to time ``t2``."""
    ax.axvspan(t1, t2, color="0.93", linewidth=0, zorder=0)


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
    png = io.BytesIO()
    # Colours such as "C0" are looked up in the global cycle when they are drawn.
    with mpl.rc_context({"axes.prop_cycle": mpl.rcsetup.cycler(color=CYCLE)}):
        # A white ground keeps the figure readable on a dark page.
        fig.savefig(png, format="png", dpi=160, facecolor="white")
    plt.close(fig)
    # The picture has more pixels than it takes on a page, for print and for dense screens.
    shown = {"alt": alt, "width": round(120 * fig.get_figwidth())}
    bundle = {"image/png": base64.b64encode(png.getvalue()).decode(), "text/plain": alt}
    prose.display(bundle, metadata={"image/png": shown})
    prose.say(f"**Figure {number}.** {caption}")
