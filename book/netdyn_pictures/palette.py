"""One colour and one label for each quantity, from Okabe and Ito's colour-blind-safe set."""

import re
from html import escape

CYCLE = ("#D55E00", "#009E73", "#0072B2", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
_RED, _GREEN, _BLUE, _PURPLE, _ORANGE, _SKY, _GREY = CYCLE

COLOURS = {
    "k_aa": _RED,
    "k_ab": _GREEN,
    "k_bb": _BLUE,
    "k_a": _ORANGE,
    "k_b": _SKY,
    "c_a": _ORANGE,
    "c_b": _SKY,
    "theta": _PURPLE,
    "θ": _PURPLE,
    "rho": _GREY,
    "prevalence": _GREY,
}
LABELS = {name: f"${name[0]}_{{{name[2:]}}}$" for name in COLOURS if "_" in name} | {
    "theta": r"$\theta$",
    "rho": r"$\rho$",
    "prevalence": "prevalence",
}
_SUBSCRIPT = re.compile(r"_([a-z]+)")  # As in explorer.js.


def plain(text: str) -> str:
    """Return a label that Matplotlib shows as it is, and never as mathematics."""
    return text.replace("$", r"\$")


def as_mathtext(text: str) -> str:
    """Return a label for Matplotlib in which only the subscripts, as in k_ab, are mathematics."""
    return _SUBSCRIPT.sub(r"$_{\\mathrm{\1}}$", plain(text))


def as_html(text: str) -> str:
    """Return a label as HTML in which only the subscripts, as in k_ab, are markup."""
    return _SUBSCRIPT.sub(r"<sub>\1</sub>", escape(text))
