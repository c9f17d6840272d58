"""Put the live figure's script and style into the pages of the built book that show one."""

from pathlib import Path
from typing import Any

from netdyn_pictures.live_figure import bundle


def _write(app: Any) -> None:
    static = Path(app.outdir) / "_static"
    static.mkdir(parents=True, exist_ok=True)
    (static / "live-figure.js").write_text(bundle.for_page(), encoding="utf-8")
    (static / "live-figure.css").write_text(bundle.style(), encoding="utf-8")


def _attach(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if 'class="live-figure"' in context.get("body", ""):
        app.add_js_file("live-figure.js", loading_method="defer")
        app.add_css_file("live-figure.css")


def setup(app: Any) -> dict[str, bool]:
    """Register the extension."""
    app.connect("builder-inited", _write)
    app.connect("html-page-context", _attach)
    return {"parallel_read_safe": True}
