"""Join the figure's JavaScript modules into one script.

A page opened from disk may not import modules, and anywidget takes a single one.
"""

import re
from importlib.resources import files

_FOLDER = files(__package__)
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (\w+ (\w+))", re.MULTILINE)


def modules() -> str:
    """Return a script that defines ``modules``, which holds each file's exports by its name."""
    wrapped: dict[str, str] = {}

    def add(name: str) -> None:
        source = (_FOLDER / f"{name}.js").read_text(encoding="utf-8")
        for _, needed in _IMPORT.findall(source):
            if needed not in wrapped:
                add(needed)
        exports = ", ".join(exported for _, exported in _EXPORT.findall(source))
        body = _EXPORT.sub(r"\1", _IMPORT.sub(r"const \1 = modules.\2;", source))
        wrapped[name] = f"modules.{name} = (() => {{\n{body}return {{ {exports} }};\n}})();\n"

    add("main")
    return '"use strict";\nconst modules = {};\n' + "".join(wrapped.values())


def for_page() -> str:
    """Return the script that starts every figure in a page, once the page has been read."""
    return f"(() => {{\n{modules()}modules.main.mountAll();\n}})();\n"


def for_widget() -> str:
    """Return the module that anywidget loads."""
    return f"{modules()}export default {{ render: modules.main.render }};\n"


def style() -> str:
    """Return the style sheet."""
    return (_FOLDER / "figure.css").read_text(encoding="utf-8")
