"""The built book's sliders under a finger, whose gestures go through the browser's own input."""

import formulas
import pytest
from playwright.sync_api import expect

# The laboratory in the middle of a run, and an explorer with two panels.
FIGURES = {
    "laboratory.html#n=50&seed=3&t=20": "[data-live]",
    "beyond-mean-field.html": ".explorer:has(button)",
}
each_figure = pytest.mark.parametrize("address", FIGURES)


@pytest.fixture
def screen(browser):
    """A phone's touch screen."""
    phone = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}
    with browser.new_page(offline=True, reduced_motion="reduce", **phone) as page:
        formulas.leave_out(page)
        yield page


def opened(page, site, address):
    page.goto(f"{site.as_uri()}/book/{address}")
    figure = page.locator(FIGURES[address])
    figure.get_by_role("button", name="Play").wait_for()
    return figure


def touch(slider, along, right=0, down=0):
    """Put a finger on a slider, at this fraction of its length, move it, and lift it at rest."""
    slider.evaluate("slider => slider.scrollIntoView({block: 'center'})")
    slider.hover(trial=True)  # Waits until the page stands still.
    area = slider.bounding_box()
    x, y = area["x"] + along * area["width"], area["y"] + area["height"] / 2
    session = slider.page.context.new_cdp_session(slider.page)
    events = [("touchStart", [{"x": x, "y": y}])]
    for part in (0.05, 0.3, 0.6, 1) if right or down else ():
        events.append(("touchMove", [{"x": x + part * right, "y": y + part * down}]))
    events.append(("touchEnd", []))
    for step, (kind, points) in enumerate(events):
        # By its time stamps the finger is too slow to set the page gliding.
        stamp = 1 + 0.2 * step
        event = {"type": kind, "touchPoints": points, "timestamp": stamp}
        session.send("Input.dispatchTouchEvent", event)
    slider.page.evaluate("new Promise(requestAnimationFrame)")


def state(figure):
    """Return the figure's controls, its words and numbers, and the page's address."""
    return figure.evaluate("""root => [
        [...root.querySelectorAll("input")].map(input => input.value),
        root.innerText, {...root.dataset}, location.hash,
    ]""")


@each_figure
def test_a_scroll_that_starts_on_a_slider_changes_nothing(address, site, screen):
    figure = opened(screen, site, address)
    before = state(figure)
    for slider in figure.get_by_role("slider").all():
        touch(slider, along=0.8, right=-20, down=-150)
        assert slider.bounding_box()["y"] < 350, "The page did not scroll."
        assert state(figure) == before


@each_figure
def test_a_sideways_drag_and_a_tap_do_what_the_mouse_does(address, site, screen):
    figure = opened(screen, site, address)
    slider = figure.get_by_role("slider").last
    width = slider.bounding_box()["width"]
    first, last = "0", slider.get_attribute("max")

    def outcome(stop):
        assert slider.input_value() == stop
        return state(figure)[:-1]  # The address may lag.

    slider.click(position={"x": width - 2, "y": 8})
    at_the_end = outcome(last)
    slider.press("Home")
    at_the_start = outcome(first)
    touch(slider, along=0.5, right=width / 2, down=15)
    assert outcome(last) == at_the_end != at_the_start
    touch(slider, along=0.02)
    assert outcome(first) == at_the_start


@each_figure
def test_back_to_top_covers_no_slider_and_still_works(address, site, screen):
    slider = opened(screen, site, address).get_by_role("slider").last
    button = screen.locator("#pst-back-to-top")
    # The button comes when the reader scrolls up.
    screen.evaluate("scrollTo(0, document.body.scrollHeight)")
    screen.evaluate("new Promise(requestAnimationFrame)")
    screen.evaluate("scrollBy(0, -50)")
    expect(button).to_be_visible()
    area = button.bounding_box()
    uppermost = slider.evaluate(
        """async (slider, [x, y]) => {
            const { top, height } = slider.getBoundingClientRect();
            scrollBy(0, top + height / 2 - y);
            // The page's own observers hear of the scroll before this one does.
            await new Promise(done => new IntersectionObserver(done).observe(slider));
            await new Promise(requestAnimationFrame);
            return document.elementFromPoint(x, y).type;
        }""",
        [area["x"] + area["width"] / 2, area["y"] + area["height"] / 2],
    )
    assert uppermost == "range"
    screen.evaluate("scrollTo(0, document.body.scrollHeight)")
    screen.evaluate("new Promise(requestAnimationFrame)")
    screen.evaluate("scrollBy(0, -50)")
    button.tap()
    screen.wait_for_function("scrollY === 0")
