"""An explorer as HTML: with every setting inside, for explorer.js to draw, or as a still."""

import base64
import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from html import escape
from typing import Any
from urllib.parse import quote

import numpy as np
from matplotlib.colors import to_hex

from netdyn_pictures.explorer.views import Curve, Panel, Slider, View
from netdyn_pictures.palette import as_html
from netdyn_pictures.stand_ins import HOW_TO_RUN


def _payload(views: Sequence[View], sliders: Sequence[Slider], panels: Sequence[Panel]) -> str:
    # Settings share many arrays, time axes above all, so each is stored once.
    arrays: dict[tuple[float | None, ...], int] = {}

    def stored(values: Any, limits: Any) -> int:
        # Four digits, and more where an axis lies far from zero for its length.
        limits = [limit or 0 for limit in limits]
        digits = 4 + int(np.clip(np.log10(np.abs(limits).max() / (np.ptp(limits) or 1)), 0, 13))
        rounded = tuple(float(f"{v:.{digits}g}") if np.isfinite(v) else None for v in values)
        return arrays.setdefault(rounded, len(arrays))

    # Drawings share most of their elements in the same way.
    pieces: dict[str, int] = {}

    def pieced(drawing: str) -> list[int]:
        before_each_tag = re.split(r"(?=<)", drawing)
        return [pieces.setdefault(piece, len(pieces)) for piece in before_each_tag]

    def described(curve: Curve) -> list[Any]:
        panel = panels[curve.panel]
        places = stored(curve.x, panel.xlim), stored(curve.y, panel.ylim)
        return [curve.label, curve.panel, curve.style, to_hex(curve.colour or "k"), *places]

    settings = [
        {
            "curves": list(map(described, view.curves)),
            "marks": {name: float(x) for name, x in view.marks.items() if np.isfinite(x)},
            "text": view.text,
        }
        | ({"drawing": pieced(view.drawing), "alt": view.alt} if view.drawing else {})
        for view in views
    ]
    content = {
        "texts": [slider.texts for slider in sliders],
        "panels": [asdict(panel) for panel in panels],
        "views": settings,
        "arrays": list(arrays),
        "pieces": list(pieces),
    }
    text = json.dumps(content, separators=(",", ":"), default=float, ensure_ascii=False)
    return text.replace("<", r"\u003c")


def image(view: View) -> str:
    """Return a view's drawing as an HTML image, on a ground that stays white in a dark theme."""
    source = f"data:image/svg+xml,{quote(view.drawing)}"
    look = 'class="explorer-drawing" style="background-color: #fff"'
    return f'<img {look} src="{source}" alt="{escape(view.alt)}">'


def still(start: View, plot: bytes, sliders: Sequence[Slider], caption: str) -> str:
    """Return the starting view as HTML that needs no script. ``plot`` is its panels, as a PNG."""
    pictures = f'<div style="max-width: 32rem">{image(start)}</div>' if start.drawing else ""
    if plot:
        source = f"data:image/png;base64,{base64.b64encode(plot).decode()}"
        pictures += f'<img src="{source}" alt="The explorer’s plot at its starting setting.">'
    setting = ", ".join(f"{slider.label} = {slider.texts[slider.index]}" for slider in sliders)
    return (
        f"{pictures}<p><b>This is a still, at {as_html(setting)}.</b> "
        f"To move the sliders, {HOW_TO_RUN}.</p>"
        f"<p>{as_html(start.text)}</p><p>{as_html(caption)}</p>"
    )


def _control(slider: Slider, number: int) -> str:
    """Return one slider, with its name, its value, and a dot under each marked value."""
    last = len(slider.values) - 1
    dots = "".join(f'<i style="--at: {i / max(last, 1):.4f}"></i>' for i in slider._marked_places)
    track = f'<input type="range" min="0" max="{last}" value="{slider.index}">{dots}'
    play = f'<button type="button" data-slider="{number}">Play</button>' if slider.play else ""
    return (
        f'<label><span class="explorer-name">{escape(slider.label)}</span>'
        f'<span class="explorer-track">{track}</span>'
        f"<output>{slider.texts[slider.index]}</output></label>{play}"
    )


def html(
    views: Sequence[View],
    start: View,
    sliders: Sequence[Slider],
    panels: Sequence[Panel],
    caption: str,
) -> str:
    """Return the HTML. ``views`` holds all settings, with the last slider varying fastest."""
    controls = "".join(_control(slider, number) for number, slider in enumerate(sliders))
    drawing = image(start) if any(view.drawing for view in views) else ""
    return (
        '<div class="explorer tex2jax_ignore mathjax_ignore">'
        f'{drawing}<div class="explorer-panels"></div>'
        f'<div class="explorer-controls">{controls}</div>'
        f'<p class="explorer-readouts" aria-live="polite">{escape(start.text)}</p>'
        f'<p class="explorer-caption">{escape(caption)}</p>'
        f'<script type="application/json">{_payload(views, sliders, panels)}</script></div>'
    )
