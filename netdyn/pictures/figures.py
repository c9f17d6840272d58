"""The figure style: markers with errors for simulation, lines for theory."""

import base64
import io
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import xarray as xr
from matplotlib.figure import Figure

from netdyn.pictures import prose
from netdyn.pictures.palette import COLOURS, CYCLE, LABELS

_MARKERS = {"k_ab": "D", "k_bb": "s"}


def figure(nrows: int = 1, ncols: int = 1, height: float = 3.6, **options: Any) -> tuple[Any, Any]:
    """Switch Matplotlib to the book's style, and return ``subplots``; ``height`` is in inches."""
    style: Any = {
        "axes.prop_cycle": mpl.rcsetup.cycler(color=CYCLE),
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
    plt.switch_backend(plt.get_backend())  # A backend that starts later would reset the style.
    mpl.rcParams.update(style)
    return plt.subplots(nrows, ncols, figsize=(7, height), layout="constrained", **options)


def _style(name: str, given: dict[str, Any]) -> dict[str, Any]:
    label = LABELS.get(name, name.replace("$", r"\$"))
    return {"label": label} | ({} if "c" in given else {"color": COLOURS.get(name)}) | given


def simulated(ax: Any, summary: xr.Dataset, name: str, every: int = 1, **style: Any) -> Any:
    """Draw each ``every``-th mean of a variable, with its standard error, over its dimension."""
    values, errors = summary[name][::every], summary[f"{name}_sem"][::every]
    style = {"fmt": _MARKERS.get(name, "o"), "ms": 3.5, "elinewidth": 1} | _style(name, style)
    return ax.errorbar(values[values.dims[0]], values, errors, **style)


def predicted(ax: Any, theory: xr.Dataset, name: str, **style: Any) -> Any:
    """Draw a theory's variable as a line. ``theta`` is worked out if it is not there."""
    values = theory.k_ab / theory.k_bb if name == "theta" and name not in theory else theory[name]
    return ax.plot(values[values.dims[0]], values, **_style(name, style))[0]


def shade_regimes(ax: Any, t1: float, t2: float) -> None:
    """Shade the intermediate regime, which parts the early one from the late."""
    ax.axvspan(t1, t2, color="0.93", linewidth=0, zorder=0)


def show(fig: Figure, number: int, caption: str, alt: str) -> None:
    """Show a figure with its numbered Markdown caption and its alternative text, and close it."""
    png = io.BytesIO()
    # A white ground keeps the figure readable on a dark page.
    fig.savefig(png, format="png", dpi=120, facecolor="white")
    plt.close(fig)
    bundle = {"image/png": base64.b64encode(png.getvalue()).decode(), "text/plain": alt}
    prose.display(bundle, metadata={"image/png": {"alt": alt}})
    prose.say(f"**Figure {number}.** {caption}")
