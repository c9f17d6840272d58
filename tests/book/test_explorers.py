"""The chapters' explorers in the built book, offline, against the package."""

import itertools
import json
from urllib.parse import unquote

import explorers
import formulas
import numpy as np
import pytest

import netdyn

CELLS = [pytest.param(*cell, id=f"{cell[0]}-{cell[1]}") for cell in explorers.cells()]
# Everything that an explorer has drawn, as one text.
PICTURES = """root => [...root.querySelectorAll("canvas, img")]
    .map(picture => picture.src ?? picture.toDataURL()).join()"""


def box_on(page, site, name, number):
    formulas.leave_out(page)
    page.goto((site / f"{name}.html").as_uri())
    return page.locator(".explorer").nth(number)


def assert_shows(box, view):
    assert box.locator(".explorer-readouts").text_content() == view.text.replace("_", "")
    if view.drawing:
        image = box.get_by_alt_text(view.alt)
        assert unquote(image.get_attribute("src")).endswith(view.drawing)
    drawn = box.evaluate("root => root.drawnValues()")
    for values, curve in zip(drawn, view.curves, strict=True):
        expected = np.where(np.isfinite(curve.y), curve.y, np.nan)
        np.testing.assert_allclose(np.array(values, float), expected, rtol=1e-3, atol=1e-6)


def drag(page, slider, start, end):
    """Drag a slider's thumb from one stop towards another, and pause on the way, still holding."""
    slider.scroll_into_view_if_needed()
    area, last = slider.bounding_box(), int(slider.get_attribute("max"))
    y = area["y"] + area["height"] / 2

    def x(stop):
        return area["x"] + 8 + (area["width"] - 16) * stop / last

    page.mouse.move(x(start), y)
    page.mouse.down()
    halfway = (start + end) // 2
    stops = [end] if halfway in (start, end) else [halfway, end]
    for stop in stops:
        page.mouse.move(x(stop), y)
        yield stop
    page.mouse.up()


@pytest.mark.parametrize(("name", "number", "code"), CELLS)
def test_dragged_sliders_show_what_the_function_computes(name, number, code, site, phone):
    explorer = explorers.made_by(code)
    box = box_on(phone, site, name, number)
    indices = [slider.index for slider in explorer.sliders.values()]
    assert_shows(box, explorer.view(indices))
    for i, slider in enumerate(explorer.sliders.values()):
        control = box.locator("input").nth(i)
        stops = int(control.get_attribute("max")) + 1
        assert stops == len(slider.values) >= (2 if name in explorers.COARSE else 21)
        far_end = 0 if slider.index >= stops / 2 else stops - 1
        before = box.evaluate(PICTURES)
        for stop in drag(phone, control, slider.index, far_end):
            indices[i] = stop
            redrawn = f"([root, before]) => ({PICTURES})(root) !== before"
            phone.wait_for_function(redrawn, arg=[box.element_handle(), before])
            before = box.evaluate(PICTURES)
            assert box.locator("output").nth(i).text_content() == slider.texts[indices[i]]
            assert_shows(box, explorer.view(indices))
        # Go back, since at the far end the next slider may have no effect.
        control.fill(str(slider.index))
        indices[i] = slider.index


def test_after_back_the_sliders_and_the_picture_are_as_they_were_left(site, phone):
    box = box_on(phone, site, "book/three-regimes", 0)

    def shown():
        handles = [control.input_value() for control in box.locator("input").all()]
        return handles, box.inner_text(), box.evaluate("root => root.drawnValues()")

    for control in box.locator("input").all():
        control.press("End")
    left = shown()
    phone.goto("about:blank")
    phone.go_back()
    phone.evaluate("new Promise(requestAnimationFrame)")
    assert shown() == left


def test_moving_the_slider_pauses_play(site, phone):
    phone.clock.install(time=0)
    box = box_on(phone, site, "book/beyond-mean-field", 0)
    phone.clock.pause_at(3600)
    slider, button = box.locator("input"), box.locator("button")
    start = int(slider.input_value())
    button.press("Enter")
    phone.clock.run_for(500)
    assert int(slider.input_value()) > start and button.inner_text() == "Pause"
    slider.press("Home")
    phone.clock.run_for(500)
    assert slider.input_value() == "0" and button.inner_text() == "Play"


def stored_in(site, name, number):
    """Return what the page holds for one explorer: the views of all its settings."""
    html = (site / f"{name}.html").read_text(encoding="utf-8")
    after_caption = html.split('<p class="explorer-caption">')[1 + number]
    return json.loads(after_caption.split('json">')[1].split("</script>")[0])


def curves_of(view, stored):
    """Yield the panel, the style and the heights of each curve in a stored view."""
    for _, panel, style, _, _, y in view["curves"]:
        yield stored["panels"][panel], style, np.array(stored["arrays"][y], float)


@pytest.mark.parametrize(("name", "number", "code"), CELLS)
def test_every_setting_has_something_to_see_within_its_axes(name, number, code, site):
    stored = stored_in(site, name, number)
    for view in stored["views"]:
        curves = list(curves_of(view, stored))
        assert view.get("drawing") or any(np.isfinite(heights).any() for _, _, heights in curves)
        if name not in explorers.COARSE:
            for panel, _, heights in curves:
                low, high = panel["ylim"]
                assert not ((heights < low) | (heights > high)).any(), view["text"]


@pytest.mark.parametrize(("name", "number", "code"), CELLS)
def test_limits_are_given_and_markers_come_at_the_dots(name, number, code, site):
    explorer = explorers.made_by(code)
    for panel in explorer._panels:
        assert panel.xlim and panel.ylim, "It would be slow to appear in JupyterLab."
    sliders = list(explorer.sliders.values())
    stored = stored_in(site, name, number)
    settings = itertools.product(*(slider.values for slider in sliders))
    for setting, view in zip(settings, stored["views"], strict=True):
        if any(len(slider.marked) for slider in sliders):
            pairs = zip(setting, sliders, strict=True)
            on_dots = all(value in slider.marked for value, slider in pairs)
            has_markers = any(style == "points" for _, style, _ in curves_of(view, stored))
            assert has_markers == on_dots, setting


def last_ratio(sigma, kappa_a):
    end = netdyn.mean_field(netdyn.two_populations(kappa_a=kappa_a, sigma=sigma), times=[700])
    return f"last θ₀ = {(end.k_ab / end.k_bb).item():.2f}"


def second_crossover(kappa_a, delta):
    model = netdyn.two_populations(4000, delta, kappa_a)
    return f"t₂ = {netdyn.crossover_times(model).t2_corrected:.1f}"


def final_f(delta, sigma):
    return f"f = {netdyn.fixed_point(netdyn.two_populations(10**6, delta, 30, 3, sigma)).f:.3f}"


def counted_ratio(progress, delta):
    model = netdyn.two_populations(10**9, delta, kappa_a=10**7, sigma=np.inf)
    state = netdyn.plateau(model) if progress == 0 else netdyn.fixed_point(model)
    return f"θ = {state.theta:.2f}"


def tau(sigma):
    return f"τ = {netdyn.stability(netdyn.two_populations(sigma=sigma)).relaxation_times[0]:.1f}"


@pytest.mark.parametrize(
    ("name", "expected", "settings"),
    [
        ("three-regimes", last_ratio, [(1, 300), (7, 45), (200, 20)]),
        ("intermediate", second_crossover, [(40, -0.5), (130, 0.15), (240, 0.5)]),
        ("late", final_f, [(-0.5, 20), (0.35, 4), (0.5, 100)]),
        ("ratios", counted_ratio, [(0, 0.3), (1, 0), (1, 0.35)]),
        ("stability", tau, [(1,), (25,), (1000,)]),
    ],
)
def test_read_outs_are_the_packages_numbers(name, expected, settings, site, phone):
    """Unlike the test above, this one does not go through the chapter's function."""
    box = box_on(phone, site, f"book/{name}", 0)
    texts = json.loads(box.locator("script").text_content())["texts"]
    for setting in settings:
        for control, stops, value in zip(box.locator("input").all(), texts, setting, strict=True):
            control.fill(str(stops.index(f"{value:g}")))
        assert expected(*setting) in box.locator(".explorer-readouts").text_content()
