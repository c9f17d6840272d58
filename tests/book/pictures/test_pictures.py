"""Figures and explorers as a reader declares them."""

import sys

import ipywidgets
import matplotlib.pyplot as plt
import pytest
from matplotlib.text import Text

from netdyn import pictures

HOSTILE = r"</script><b onclick=x>$\broken{$ k_ab"


def test_labels_stay_text_in_both_renderings():
    def view(a):
        curve = pictures.Curve(HOSTILE, [0, 1], [0, a])
        return pictures.View([curve], {HOSTILE: 0.5}, {HOSTILE: HOSTILE})

    sliders = {"a": pictures.Slider(HOSTILE, [1, 2], start=2)}
    explorer = pictures.Explorer(view, sliders, [pictures.Panel(HOSTILE, HOSTILE)], HOSTILE)
    bundle = explorer._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in bundle
    assert "<b " not in bundle["text/html"]
    assert bundle["text/html"].count("</script>") == 1


def test_the_style_stays_in_the_books_figure():
    fig, styled = pictures.figure()
    other, plain = plt.subplots()
    pictures.show(fig, 1, "A caption.", "Empty axes.")
    for ax, expected in (styled, True), (plain, False), (other.add_subplot(), False):
        assert (ax.plot([0, 1])[0].get_color() == pictures.CYCLE[0]) == expected
        assert ax.spines["top"].get_visible() != expected
    plt.close(other)


def test_a_slider_must_start_at_one_of_its_values():
    with pytest.raises(ValueError, match="start=3"):
        pictures.Slider("a", [1, 2], start=3)


def widgets_of(explorer):
    model = explorer._repr_mimebundle_()["application/vnd.jupyter.widget-view+json"]["model_id"]
    return ipywidgets.widget_serialization["from_json"](f"IPY_MODEL_{model}", None).children


def test_labels_have_subscripts_with_a_kernel_too(monkeypatch):
    written, draw = set(), Text.draw
    monkeypatch.setattr(Text, "draw", lambda text, r: (written.add(text.get_text()), draw(text, r)))
    curves = [pictures.Curve(label, [0, 1], [0, 1]) for label in ("k_ab", "")]
    explorer = pictures.Explorer(
        lambda a: pictures.View(curves, readouts={"k_bb": "<1"}),
        {"a": pictures.Slider("κ_a", [1, 2], start=2)},
        [pictures.Panel("t", "k_b")],
    )
    *_, slider, readouts, _ = widgets_of(explorer)
    assert (slider.description, readouts.value) == ("κ<sub>a</sub>", "k<sub>bb</sub> = &lt;1")
    assert {r"k$_{\mathrm{ab}}$", r"k$_{\mathrm{b}}$"} <= written


def test_a_drawing_follows_its_slider_and_needs_no_panel():
    def view(r):
        return pictures.View(drawing=f'<svg viewBox="0 0 9 9"><circle r="{r}"/></svg>', alt=f"<{r}")

    explorer = pictures.Explorer(view, {"r": pictures.Slider("r", [1, 2], start=2)}, [])
    drawing, slider, *_ = widgets_of(explorer)
    assert drawing.value in explorer._repr_mimebundle_()["text/html"]
    assert "xmlns" in drawing.value and 'alt="&lt;2"' in drawing.value
    slider.index = 0
    assert 'alt="&lt;1"' in drawing.value


@pytest.mark.parametrize("drawing", ["<svg>a < b</svg>", "<p/>", "picture.svg"])
def test_a_drawing_that_would_stay_blank_is_refused(drawing):
    with pytest.raises(ValueError, match="is not an SVG picture"):
        pictures.View(drawing=drawing)


@pytest.mark.parametrize(
    ("missing", "show"),
    [
        ("ipywidgets", pictures.laboratory),
        ("anywidget", lambda: pictures.LiveFigure("rule")._repr_mimebundle_()),
        ("ipywidgets", lambda: pictures.Explorer(pictures.View, {}, [])._repr_mimebundle_()),
        ("IPython.display", lambda: pictures.say("")),
    ],
)
def test_without_the_extras_the_error_names_the_install_command(missing, show, monkeypatch):
    monkeypatch.setitem(sys.modules, missing, None)
    monkeypatch.delitem(sys.modules, "netdyn_pictures.live_figure.widget", raising=False)
    with pytest.raises(ImportError, match=r'pip install "\.\[book\]"'):
        show()
