"""Figures and explorers as a reader declares them."""

import base64
import importlib
import io
import json
import re
import sys

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from matplotlib.colors import to_hex, to_rgb
from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.text import Text

import netdyn
from netdyn import pictures
from netdyn_pictures import prose
from netdyn_pictures.explorer import widget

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


def test_a_figure_takes_matplotlibs_own_arguments():
    fig, axes = pictures.figure(1, 2, figsize=(6.8, 2.6), layout="tight")
    plt.close(fig)
    assert fig.get_size_inches().tolist() == [6.8, 2.6] and axes.shape == (2,)
    assert isinstance(fig.get_layout_engine(), TightLayoutEngine)


def test_a_numbered_colour_is_the_books_whether_shown_or_saved(monkeypatch):
    def colours(png):
        pixels = plt.imread(io.BytesIO(png))[..., :3].reshape(-1, 3)
        return {to_hex(pixel) for pixel in np.unique(pixels, axis=0)}

    shown, png, svg = [], io.BytesIO(), io.StringIO()
    monkeypatch.setattr(prose, "display", lambda bundle, **options: shown.append(bundle))
    fig, ax = pictures.figure(figsize=(2, 1))
    ax.plot([0, 1], color="C0", lw=5)
    summary = xr.Dataset({"x": ("time", [1, 0]), "x_sem": ("time", [1, 1])})
    pictures.simulated(ax, summary, "x", color="C0", elinewidth=5)
    fig.savefig(png, format="png")
    fig.savefig(svg, format="svg")
    pictures.show(fig, 1, "A caption.", "A line.")
    vermilion, blue = pictures.CYCLE[0].lower(), to_hex("C0")
    assert vermilion != blue
    for found in (
        colours(base64.b64decode(shown[0]["image/png"])),
        colours(png.getvalue()),
        svg.getvalue(),
    ):
        assert vermilion in found and blue not in found


@pytest.mark.parametrize("style", ["default", "dark_background"])
@pytest.mark.parametrize("ground", [None, "none"])
def test_labels_stand_out_from_the_margin_in_any_style(style, ground, monkeypatch):
    shown = []
    monkeypatch.setattr(prose, "display", lambda bundle, **options: shown.append(bundle))
    with plt.style.context(style):
        fig, ax = pictures.figure(height=1, facecolor=ground)
        ink = to_rgb(ax.set_xlabel("time").get_color())
        pictures.show(fig, 1, "A caption.", "Empty axes.")
    margin = plt.imread(io.BytesIO(base64.b64decode(shown[0]["image/png"])))[0, 0]
    assert margin[3] == 1 and np.abs(margin[:3] - ink).min() > 0.9


def test_a_still_keeps_its_own_style():
    with plt.style.context("dark_background"):
        in_the_dark = pictures.LiveFigure("rule")._repr_mimebundle_()["text/html"]
    assert in_the_dark == pictures.LiveFigure("rule")._repr_mimebundle_()["text/html"]


def test_a_kernels_legend_covers_nothing_inside_the_axes():
    def drawn(labels):
        canvas = widget._Canvas([pictures.Panel("x", "y", xlim=(0, 1), ylim=(0, 1))])
        curves = [pictures.Curve(label, [0, 1], [0, 1], colour="k") for label in labels]
        return plt.imread(io.BytesIO(canvas.png(pictures.View(curves)))), canvas._axes[0].bbox

    (named, axes), (bare, _) = drawn("abc"), drawn(["", "", ""])
    rows = np.flatnonzero((named != bare).any(axis=(1, 2)))
    assert len(named) - axes.y0 < rows.min() < rows.max() < len(named) - 1


def test_a_slider_must_start_at_one_of_its_values():
    with pytest.raises(ValueError, match="start=3"):
        pictures.Slider("a", [1, 2], start=3)


def test_a_slider_can_mark_only_its_own_values():
    with pytest.raises(ValueError, match="marked=3 is not among"):
        pictures.Slider("a", [1, 2], start=1, marked=[2, 3])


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


def test_marked_values_get_a_dot_in_both_renderings():
    sliders = {"a": pictures.Slider("a", [1, 2, np.inf], start=2, marked=[2, np.inf])}
    explorer = pictures.Explorer(lambda a: pictures.View(readouts={"a": a}), sliders, [])
    html = explorer._repr_mimebundle_()["text/html"]
    assert re.findall(r"--at: ([\d.]+)", html) == ["0.5000", "1.0000"]
    _, slider, readouts, _ = widgets_of(explorer)
    assert slider.options == ("1", "2 ●", "∞ ●")
    slider.index = 2
    assert readouts.value == "a = inf"


@pytest.mark.parametrize(
    ("reader", "ylim", "computed"),
    [(True, (0, 3), {2}), (True, None, {1, 2, 3}), (False, (0, 3), {1, 2, 3})],
)
def test_only_a_page_or_an_open_limit_needs_every_setting(reader, ylim, computed, monkeypatch):
    monkeypatch.setattr("netdyn_pictures.stand_ins.has_a_reader", lambda: reader)
    asked, shown = set(), []
    monkeypatch.setattr(prose, "display", shown.append)

    def view(a):
        asked.add(a)
        return pictures.View([pictures.Curve("", [0, 1], [0, a])])

    panel = pictures.Panel("x", "y", xlim=(0, 1), ylim=ylim)
    explorer = pictures.Explorer(view, {"a": pictures.Slider("a", [1, 2, 3], start=2)}, [panel])
    shown.append(explorer._repr_mimebundle_())
    html = shown[0]["text/html"]
    assert asked == computed
    assert f'max="{len(computed) - 1}"' in html


def test_a_drawing_follows_its_slider_and_needs_no_panel():
    def view(r):
        return pictures.View(drawing=f'<svg viewBox="0 0 9 9"><circle r="{r}"/></svg>', alt=f"<{r}")

    explorer = pictures.Explorer(view, {"r": pictures.Slider("r", [1, 2], start=2)}, [])
    drawing, slider, *_ = widgets_of(explorer)
    assert drawing.value in explorer._repr_mimebundle_()["text/html"]
    assert "background-color: #fff" in drawing.value  # Dark ink would be lost in a dark theme.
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


@pytest.mark.parametrize(
    ("values", "start", "texts"),
    [
        ([1e-10, 1e-9, 1e-8], 1e-9, ["1e-10", "1e-09", "1e-08"]),
        ([1e-13, 1e-12, np.inf], 1e-12, ["1e-13", "1e-12", "∞"]),
        ([1000, 15000, 100000], 15000, ["1000", "15000", "100000"]),
        ([10000, 10001, 10002], 10001, ["10000", "10001", "10002"]),
        ([1e6, 1e6 + 1], 1e6 + 1, ["1000000", "1000001"]),
        ([-0.1, 0.1 + 0.2 - 0.3, 1 / 3], 0, ["-0.1", "0", "0.3333"]),
    ],
)
def test_a_slider_tells_its_values_apart(values, start, texts):
    slider = pictures.Slider("x", values, start)
    assert (slider.index, slider.texts) == (1, texts)
    with pytest.raises(ValueError, match="not among"):
        pictures.Slider("x", [1e-10, 1e-9, 1e-8], 5e-9)


def test_a_curve_far_from_zero_keeps_its_shape():
    y = np.linspace(1000, 1000.35, 8)
    view = pictures.View([pictures.Curve("", range(8), y)])
    explorer = pictures.Explorer(lambda: view, {}, [pictures.Panel("x", "y")])
    html = explorer._repr_mimebundle_()["text/html"]
    stored = json.loads(html.split('json">')[1].split("</script>")[0])["arrays"][1]
    np.testing.assert_allclose(stored, y, rtol=0, atol=0.35e-3)


def test_a_variable_by_group_is_drawn_for_each():
    model = netdyn.Model([netdyn.Group("$shy$", 10, 3), netdyn.Group("bold", 10, 6)])
    mean = netdyn.summarize(netdyn.simulate(model, 5, realizations=3, seed=1))
    fig, ax = pictures.figure()
    drawn = pictures.simulated(ax, mean, "k")
    assert [each.get_label() for each in drawn] == [r"\$shy\$", "bold"]
    np.testing.assert_array_equal(drawn[1].lines[0].get_ydata(), mean.k.sel(group="bold"))
    assert len({line.get_color() for line in pictures.predicted(ax, mean, "k_to")}) == 4
    pictures.predicted(ax, mean.expand_dims(sigma=2, axis=-1), "k_a")
    plt.close(fig)


@pytest.mark.parametrize("name", ["explorer.views", "live_figure.bundle", "phones"])
def test_a_module_is_the_same_under_both_names(name):
    module = importlib.import_module(f"netdyn.pictures.{name}")
    assert module is importlib.import_module(f"netdyn_pictures.{name}")
    assert module.__name__ == f"netdyn_pictures.{name}"
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("netdyn.pictures.explorer.absent")


def test_under_plain_python_a_picture_says_how_to_see_it(capsys):
    pictures.experiment(realizations=2)
    printed = capsys.readouterr().out
    assert "N = 1000," in printed and "plt.show()" in printed and len(printed) < 500
    assert [ax.get_ylabel() for ax in plt.gcf().axes] == ["links per node", "ratio"]

    pictures.show(plt.gcf(), 1, "A caption.", "Two panels.")
    assert capsys.readouterr().out.splitlines() == [
        "Two panels. (Outside a notebook, call the figure's `savefig`.)",
        "**Figure 1.** A caption.",
    ]
