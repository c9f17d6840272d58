"""The scripts, styles and fonts of the pages, all served with the book, and their licences."""

import shutil
from importlib.resources import files
from pathlib import Path
from typing import Any

_FONTS = "mpl-data/fonts/ttf"
# By the package that installs them.
_FILES = {
    "sphinx-mathjax-offline": ["static/mathjax/tex-svg-full.js"],
    "uplot": ["static/uPlot.iife.js", "static/uPlot.min.css"],
    "netdyn_pictures": ["explorer/explorer.js", "explorer/explorer.css"],
    "matplotlib": [f"{_FONTS}/STIXGeneral{face}.ttf" for face in ("", "Italic", "Bol", "BolIta")],
}


def _copy(app: Any) -> None:
    static = Path(app.outdir) / "_static"
    (static / "licences").mkdir(parents=True, exist_ok=True)
    for package, names in _FILES.items():
        for name in names:
            shutil.copy(str(files(package) / name), static)
    shutil.copy(str(files("matplotlib") / _FONTS / "LICENSE_STIX"), static / "licences/STIX.txt")
    # uPlot throws on loading if the browser's language is no valid tag. The book is in English.
    plots = static / "uPlot.iife.js"
    plots.write_bytes(plots.read_bytes().replace(b"navigator.language", b'"en"'))


def _credit(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    links = (
        f'<a href="{context["pathto"](f"_static/licences/{name}.txt", 1)}">{name}</a>'
        for name in ("MathJax", "uPlot", "STIX")
    )
    credit = f"<p>Licences of the scripts and fonts: {', '.join(links)}.</p>"
    context["theme_extra_footer"] = app.config.html_theme_options.get("extra_footer", "") + credit


def _drop_thebe(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book adds scripts for Thebe to every page, even if it is not switched on."""
    if app.config.html_theme_options["launch_buttons"].get("thebe"):
        return
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename}{s.attributes}".lower()]


def setup(app: Any) -> dict[str, bool]:
    """Register the extension."""
    app.connect("builder-inited", _copy)
    app.connect("html-page-context", _credit)
    app.connect("html-page-context", _drop_thebe, priority=900)
    for script in "uPlot.iife", "explorer", "sliders", "drawers", "download", "printing":
        app.add_js_file(f"{script}.js")
    for sheet in "uPlot.min.css", "article.css", "explorer.css", "theme.css":
        app.add_css_file(sheet, priority=900)
    return {"parallel_read_safe": True}
