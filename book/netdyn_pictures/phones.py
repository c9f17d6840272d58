"""A figure laid out again for a phone: the same letters on a narrower sheet."""

import re
from itertools import pairwise
from typing import Any

from matplotlib.figure import Figure

# At this width, letters of 10 points have 11 pixels on a screen of 390.
INCHES = 4.5
_LETTERS_PER_INCH = 12


def _length(text: str) -> int:
    return len(re.sub(r"[$_^{}]", "", re.sub(r"\\[a-zA-Z]+", "x", text)))


def _wrapped(text: str, room: float) -> str:
    """Return ``text`` in lines of so many letters. A formula stays whole."""
    lines = [""]
    for word in re.findall(r"(?:\\.|\$.*?\$|\S)+", text):
        if lines[-1] and _length(f"{lines[-1]} {word}") > room:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip()
    return "\n".join(lines)


def _shown_ticks(ax: Any) -> list[Any]:
    low, high = ax.get_xbound()
    return [tick for tick in ax.get_xticklabels() if low <= tick.get_position()[0] <= high]


def narrow(fig: Figure) -> None:
    """Narrow a figure, and give room to what would then collide in panels side by side."""
    fig.set_figwidth(INCHES)
    height, legend_rows = fig.get_figheight(), 0
    for ax in fig.axes:
        grid: Any = ax.get_gridspec()
        if getattr(grid, "ncols", 1) == 1:
            continue
        room = _LETTERS_PER_INCH * (INCHES - 0.8) / grid.ncols
        ax.title.set_fontsize(10)
        for text in ax.title, ax.xaxis.label:
            text.set_text(_wrapped(text.get_text(), room))
        boxes = [tick.get_window_extent() for tick in _shown_ticks(ax)]
        if any(one.x1 > other.x0 - 4 for one, other in pairwise(sorted(boxes, key=lambda b: b.x0))):
            ax.tick_params("x", labelrotation=45)
        if (legend := ax.get_legend()) and grid.nrows == 1:
            legend.set_loc("lower center")
            legend.set_bbox_to_anchor((0.5, 1.12 if ax.get_title() else 1))
            legend_rows = max(legend_rows, len(legend.texts))
    fig.set_figheight(height + 0.2 * legend_rows)
