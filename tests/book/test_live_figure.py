"""The live figures in the built book, offline, against the package."""

import contextlib
import csv
import io
import re
import warnings
from urllib.parse import quote

import formulas
import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import netdyn
from netdyn_pictures.live_figure import presets

INF = np.inf
NAMES = "n", "delta", "kappa_a", "kappa_b", "sigma", "homophily"
# The values of NAMES, a seed and a time.
RUNS = [
    (600, 0.2, 30, 5, 10, 0, 7, 120),
    (1000, 0, 100, 10, 100, 0, 0, 150),
    (2, 0, 1, 1, 1, 0, 1, 50.5),
    (2, 0, INF, 0, 100, 0, 2, 31),
    (3, 0.3, 1, 0.5, INF, 0, 3, 7.5),  # Half an update, rounded to the even one.
    (31, 0, 12, 3, INF, 0, 4, 60),
    (32, -0.5, 12.5, 2.5, INF, 0, 5, 60),
    (33, 0.5, 0, 8, 3, 0, 6, 60),
    (65, 0, 0, 0, 100, 0, 7, 5),
    (50, 0, 50, 5, 100, 0, 8, 150),
    (47, 0.1, 1000, 1000, 2, 0, 9, 100),
    (200, 0.01, INF, 0, 100, 0, 10, 400),
    (513, -0.8, 600, 20, 0.5, 0, 2**32, 100),
    (514, 0.9, INF, INF, 100, 0, 2**53 + 1, 300),
    (100, 0, 0.5, 100, 0.01, 0, 18, 3),
    (1025, 0, 20, 4, 1e6, 0, 2**64 + 5, 40.25),
    (777, -0.3, 4, 40, 5, 0, 10**60, 80),
    (8193, 0, 12, 3, 100, 0, 11, 15),
    (16000, 0.1, 8, 2, 20, 0, 12, 10),
    (500, 0.6, 6.5, 6.5, 1000, -0.6, 13, 100),
    (301, 0, 20, 5, 10, 0.5, 14, 80),
    (90, 0.2, 10, 4, INF, 1, 15, 50),
    (90, -0.2, 10, 4, 7, -1, 16, 50),
    (4001, 0.5, 30, 10, 10, 0.3, 17, 0.37),
]


def degrees_of(network):
    a, b = network.model.sizes
    links = np.bincount(network.groups[network.edges].sum(axis=1), minlength=3)
    return (2 * links / [a, a + b, b]).tolist()


def model_of(values):
    return netdyn.two_populations(**dict(zip(NAMES, values, strict=False)))


def from_package(run):
    network = netdyn.Network(model_of(run), seed=run[-2])
    network.advance(run[-1])
    return [network.time, *degrees_of(network)]


def address_of(run):
    return "&".join(f"{k}={quote(str(v))}" for k, v in zip([*NAMES, "seed", "t"], run, strict=True))


def mean_field(model, times, **options):
    with warnings.catch_warnings(action="ignore"):  # The page must agree where it is poor, too.
        return netdyn.mean_field(model, times=times, **options)


class Figure:
    """A page's live figure, as a reader handles it."""

    def __init__(self, page, site, name, address=""):
        self.page, self.root = page, page.locator("[data-live]")
        formulas.leave_out(page)
        page.goto((site / f"book/{name}.html").as_uri() + (address and f"#{address}"))
        self.wait()

    def wait(self):
        self.button("Play").wait_for()

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def box(self, name):
        return self.root.get_by_role("textbox", name=name)

    def type(self, name, text):
        self.box(name).fill(text)
        self.box(name).press("Enter")

    def open(self, address):
        self.page.evaluate(
            """address => new Promise(done => {
                addEventListener("hashchange", done, {once: true});
                location.hash = address;
            })""",
            address,
        )
        self.wait()

    def numbers(self):
        data = self.root.evaluate("root => ({...root.dataset})")
        return [float(data[name]) for name in ("time", "kAa", "kAb", "kBb")]

    def table(self):
        with self.page.expect_download() as download:
            self.button("Download CSV").press("Enter")
        rows = list(csv.DictReader(download.value.path().read_text().splitlines()))
        return {name: np.array([float(row[name] or "nan") for row in rows]) for name in rows[0]}

    def repeated_in_python(self):
        names = {}
        with contextlib.redirect_stdout(io.StringIO()):
            exec(self.root.locator("code").text_content(), names)
        return [names["network"].time, *degrees_of(names["network"])]


@pytest.fixture(scope="module")
def shared(browser, site):
    """One laboratory for the tests that only give it addresses."""
    with browser.new_page(offline=True, reduced_motion="reduce") as page:
        yield Figure(page, site, "laboratory")


@pytest.mark.parametrize("run", RUNS, ids=address_of)
def test_page_makes_the_packages_run_and_mean_field(run, shared):
    shared.open(address_of(run))
    assert shared.numbers() == from_package(run)
    table = shared.table()
    theory = mean_field(model_of(run), table["time"])
    for name in presets.DEGREES:
        np.testing.assert_allclose(table[f"mean_field_{name}"], theory[name], rtol=5e-3, atol=1e-6)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("n - 1 - degree", "n - 2 - degree"), ("creating === alike", "creating !== alike")],
)
def test_a_wrong_rule_is_caught(right, wrong, site, phone):
    script = (site / "_static/live-figure.js").read_text(encoding="utf-8")
    assert script.count(right) == 1
    body = script.replace(right, wrong)
    phone.route(
        "**/live-figure.js*", lambda route: route.fulfill(body=body, content_type="text/javascript")
    )
    run = 301, 0, 20, 5, 10, 0.5, 14, 80
    time, *degrees = Figure(phone, site, "laboratory", address_of(run)).numbers()
    assert time == 80
    assert degrees != from_package(run)[1:]


def test_csv_holds_the_series(shared):
    shared.open(address_of(RUNS[0]))
    table = shared.table()
    assert set(range(121)) <= set(table["time"])
    run = netdyn.simulate(model_of(RUNS[0]), times=table["time"], realizations=1, seed=7).squeeze()
    for name in presets.DEGREES:
        np.testing.assert_allclose(table[name], run[name], rtol=1e-12)
    np.testing.assert_allclose(table["theta"], run.k_ab / run.k_bb, rtol=1e-12)


def test_a_change_acts_on_the_run_and_can_be_taken_away(site, phone):
    figure = Figure(phone, site, "laboratory", "n=301&kappa_a=30&kappa_b=5&seed=3&t=40.5")
    figure.root.get_by_role("slider", name="κ_a").press("ArrowLeft")
    figure.type("σ", "inf")
    figure.type("homophily", "0.4")
    for _ in range(5):
        figure.button("Step").press("Space")

    before, after = (301, 0, 30, 5, 100, 0), (301, 0, 20, 5, INF, 0.4)
    network = netdyn.Network(model_of(before), seed=3)
    network.advance(40.5)
    changed, network.model = network.time, model_of(after)
    network.advance(4.5)
    assert figure.numbers() == [45, *degrees_of(network)] == figure.repeated_in_python()
    start = mean_field(model_of(before), [changed]).squeeze()
    theory = mean_field(model_of(after), [45 - changed], initial=start).squeeze()
    table = figure.table()
    for name in presets.DEGREES:
        assert table[f"mean_field_{name}"][-1] == pytest.approx(theory[name].item(), rel=5e-3)

    phone.wait_for_url("**t=45")
    phone.reload()
    figure.wait()
    assert figure.numbers() == [45, *degrees_of(network)]
    expect(figure.box("κ_a")).to_have_value("20")


def test_the_address_keeps_up_with_quick_steps_within_webkits_limit(site, phone):
    phone.add_init_script("""{
        const replace = history.replaceState.bind(history), calls = [];
        history.replaceState = (...given) => {
            calls.push(performance.now());
            if (calls.at(-1) - calls.at(-101) < 10000) throw new DOMException("", "SecurityError");
            replace(...given);
        };
    }""")
    figure = Figure(phone, site, "laboratory", "n=30&seed=1")
    figure.button("Step").evaluate("step => { for (let i = 0; i < 120; i++) step.click(); }")
    phone.wait_for_url("**t=120")


def test_a_run_paused_at_any_moment_is_repeated(site, phone):
    # On the real clock, the run could reach its end before a slow test has paused it.
    phone.clock.install(time=0)
    figure = Figure(phone, site, "laboratory", "n=997&kappa_a=inf&seed=5")
    phone.clock.pause_at(3600)
    figure.button("Play").press("Enter")
    for moment, kappa in (1, "3"), (4, "12.5"):
        while figure.numbers()[0] <= moment:
            phone.clock.fast_forward(137)
        figure.type("κ_b", kappa)
    figure.button("Pause").press("Enter")
    numbers = figure.numbers()
    assert numbers == figure.repeated_in_python()
    phone.clock.resume()
    figure.button("Reset").press("Enter")
    assert figure.numbers() == [0, 0, 0, 0]
    figure.open("n=12&kappa_a=4&kappa_b=2&seed=9&t=3")
    figure.button("Step").press("Enter")
    assert figure.numbers() == from_package((12, 0, 4, 2, 100, 0, 9, 37 / 12))


def test_a_run_that_is_left_while_it_plays_comes_back_with_its_changes(site, phone):
    phone.clock.install(time=0)
    figure = Figure(phone, site, "laboratory", "n=50&seed=5")
    phone.clock.pause_at(3600)
    figure.button("Play").press("Enter")
    phone.clock.fast_forward(200)
    figure.type("κ_b", "3")
    phone.clock.fast_forward(200)
    assert ":kappa_b:3&" in phone.evaluate("location.hash")
    phone.clock.fast_forward(1100)
    left = figure.numbers()
    assert figure.button("Pause").count()
    phone.goto("about:blank")
    phone.clock.resume()
    phone.go_back()
    figure.wait()
    assert figure.numbers() == left
    expect(figure.box("κ_b")).to_have_value("3")


def test_an_address_stays_while_the_page_runs_up_to_it(site, phone):
    phone.add_init_script("Object.defineProperty(document, 'hidden', {value: true})")  # No work.
    formulas.leave_out(phone)
    address = (site / "book/laboratory.html").as_uri() + "#n=50&then=5:kappa_b:3&t=9"
    phone.goto(address)
    assert phone.get_by_role("button", name="Pause").count()
    assert phone.evaluate("location.href") == address


@pytest.mark.parametrize("preset", presets.LABORATORY, ids=lambda preset: preset.name)
def test_presets_hold_their_settings(preset, shared):
    shared.button(preset.name).press("Enter")
    shared.button("Step").press("Enter")
    assert shared.numbers() == from_package((*preset.settings.values(), presets.SEED, 1))
    assert shared.root.locator("path.band[d^=M]").count() == 3 * preset.banded


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("n=many&t=5", "n=many is not allowed; give a whole number from 2 to 16000"),
        ("n=1000000000&t=5", "n=1000000000 is not allowed"),
        ("kappa_a=<b>bold</b>", "kappa_a=<b>bold</b> is not allowed"),
        ("<i>name</i>=1", "<i>name</i>=1 is not allowed; use the names n, delta"),
        ("n=3&delta=0.9", "leaves a group empty"),
        ("sigma=0", "sigma=0 is not allowed"),
        ("kappa_b=", "kappa_b= is not allowed"),
        ("seed=1.5", "seed=1.5 is not allowed"),
        ("t=inf", "t=inf is not allowed"),
        ("n=50&n=60", "give n only once"),
        ("then=5:n:20", "give time:name:value"),
        ("then=5:sigma:2,4:sigma:3", "in order of time"),
    ],
)
def test_a_bad_address_gives_a_message_and_the_defaults(address, words, shared):
    shared.open("n=20&t=1")
    shared.open(address)
    alert = shared.root.get_by_role("alert")
    assert words in alert.inner_text()
    assert not alert.locator("*").count()
    assert shared.numbers() == [0, 0, 0, 0]
    expect(shared.box("N, people")).to_have_value("1000")


@pytest.mark.parametrize(("mark", "spell"), [("?", str), ("?", quote), ("#", quote)])
def test_an_address_may_follow_a_question_mark_or_be_encoded_whole(mark, spell, site, phone):
    phone.goto((site / "book/laboratory.html").as_uri() + mark + spell("n=30&seed=2&t=4"))
    phone.wait_for_url(re.compile(r"html#n=30&.*&seed=2&t=4$"))
    expect(phone.locator("[data-live]")).to_have_attribute("data-time", "4")


def test_a_bad_value_or_a_heading_leaves_the_run_and_its_address_alone(shared):
    shared.open("n=20&t=3")
    numbers = shared.numbers()
    shared.type("N, people", "-4")
    expect(shared.root.get_by_role("alert")).to_contain_text("n=-4 is not allowed")
    expect(shared.box("N, people")).to_have_value("20")
    shared.open("exercises")
    assert shared.numbers() == numbers
    shared.page.wait_for_url(re.compile(r"#n=20&.*&t=3$"))


def test_a_preset_is_marked_only_while_the_run_follows_it(shared):
    marked = shared.root.locator("[aria-current=true]")
    shared.open("t=1")
    assert marked.all_inner_texts() == [presets.LABORATORY[0].name]
    shared.type("κ_a", "20")
    assert not marked.count() and "Your own settings" in shared.root.inner_text()
    shared.open("then=1:kappa_a:30&t=2")
    assert not marked.count()


def test_after_back_every_kind_of_control_agrees_with_the_run(site, phone):
    figure = Figure(phone, site, "laboratory", "n=30&t=2")
    controls = figure.root.locator("input, select")
    settings = "all => all.map(control => [control.type, control.value, control.checked])"
    opened = controls.evaluate_all(settings)
    assert {kind for kind, _, _ in opened} == {"range", "text", "checkbox", "select-one"}
    # The address does not follow these changes, as if the reader had left before it could.
    phone.evaluate("history.replaceState = () => {}")
    figure.root.get_by_role("slider", name="κ_a").press("End")
    figure.type("σ", "3")
    figure.root.get_by_label("log time").check()
    figure.root.get_by_label("Speed").select_option("full speed")
    phone.goto("about:blank")
    phone.go_back()
    figure.wait()
    assert controls.evaluate_all(settings) == opened


@pytest.fixture
def touched(browser, site):
    """The laboratory on a phone's touch screen."""
    screen = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}
    with browser.new_page(offline=True, reduced_motion="reduce", **screen) as page:
        yield Figure(page, site, "laboratory")


def test_the_first_tap_after_typing_counts_and_uses_the_value(touched):
    touched.box("κ_a").fill("50")
    touched.button("Play").evaluate("play => play.scrollIntoView({block: 'center'})")
    touched.button("Play").tap()
    touched.page.evaluate("new Promise(requestAnimationFrame)")
    assert touched.button("Pause").count() or touched.numbers()[0] > 0
    # This value rearranges all that stands above the button.
    touched.box("N, people").fill("12")
    touched.button("Copy link").evaluate(
        "copy => copy.addEventListener('click', () => copy.dataset.pressed = true)"
    )
    touched.button("Copy link").tap()
    assert touched.button("Copy link").get_attribute("data-pressed")
    assert "n=12, delta=0, kappa_a=50" in touched.root.locator("code").text_content()


def test_a_phone_shows_a_refusal_with_its_box_and_the_network_with_step(touched):
    def span(upper, lower):
        top, bottom = upper.bounding_box(), lower.bounding_box()
        return bottom["y"] + bottom["height"] - top["y"]

    touched.type("seed", "many")
    assert 0 < span(touched.box("seed"), touched.root.get_by_role("alert")) < 150
    touched.type("N, people", "12")
    assert 0 < span(touched.button("Step"), touched.root.get_by_text("Nobody has any")) < 500


def test_opening_page_opens_on_links_and_can_start_again_from_none(site, phone):
    figure = Figure(phone, site, "index")
    opening = (*presets.STAIRCASE.settings.values(), presets.SEED, presets.STAIRCASE.opening)
    assert figure.numbers() == from_package(opening)
    assert re.search(r"θ = [45]\.\d\d", figure.root.locator(".live-readout").inner_text())
    # Both clicks come before the next frame, so no update is made.
    figure.button("Play").evaluate("play => { play.click(); play.click(); }")
    assert figure.numbers() == [0, 0, 0, 0]

    small = phone.locator(".live-figure").last
    assert small.locator("path.link").count() >= presets.HANDFUL.n
    small.get_by_role("button", name="Clear").press("Enter")
    assert not small.locator("path.link").count()


def test_opening_page_shows_and_names_the_three_plateaus(site, phone):
    figure = Figure(phone, site, "index")
    assert figure.root.locator("path.faint").get_attribute("d").count("L") > 100
    for level in presets.STAIRCASE.levels():
        figure.button(level["name"]).press("Enter")
        figure.wait()
        time, _, k_ab, k_bb = figure.numbers()
        assert time == level["typical"]
        assert round(k_ab / k_bb) == level["theta"]
        assert figure.root.locator(".live-story").inner_text().lower().startswith(level["name"])
    assert figure.numbers() == from_package((*presets.STAIRCASE.settings.values(), 1, time))
    assert figure.root.bounding_box()["height"] < 800


def test_one_press_of_play_takes_ten_to_twenty_five_seconds_of_a_made_up_clock(site, phone):
    phone.clock.install(time=0)
    figure = Figure(phone, site, "index")
    phone.clock.pause_at(3600)
    figure.button("Play").press("Enter")
    stories = []
    for _ in range(4 * 25):
        phone.clock.fast_forward(250)
        if not figure.button("Pause").count():
            break
        stories.append(figure.root.locator(".live-now").inner_text().split(":")[0])
    assert figure.numbers()[0] == presets.STAIRCASE.end
    assert all(stories.count(name) > 4 * 10 / 3 for name in ("Early", "Intermediate", "Late"))


def test_the_words_of_a_turn_tell_what_the_package_does(site, phone):
    Figure(phone, site, "index")
    small = phone.locator(".live-figure").last
    network = netdyn.Network(presets.HANDFUL.model, presets.SEED)
    network.advance(presets.HANDFUL.opening)
    for _ in range(30):
        before = set(map(tuple, network.edges + 1))
        network.advance(1 / presets.HANDFUL.n)
        after = set(map(tuple, network.edges + 1))
        small.get_by_role("button", name="Step").press("Enter")
        words = small.get_by_role("status").inner_text().rstrip(".").split()
        assert before ^ after == {tuple(sorted([int(words[1]), int(words[-1])]))}
        assert ("adds" if after > before else "cuts") in words


def test_nothing_runs_unasked_or_in_a_hidden_tab(site, phone):
    frames = """async () => {
        for (let i = 0; i < 5; i++) await new Promise(requestAnimationFrame);
    }"""
    hide = (
        "hidden => Object.defineProperty(document, 'hidden', {value: hidden, configurable: true})"
    )
    phone.emulate_media(reduced_motion="reduce")
    figure = Figure(phone, site, "index")
    phone.evaluate(frames)
    assert figure.numbers()[0] == presets.STAIRCASE.opening
    phone.evaluate(hide, True)
    figure.button("Play").press("Enter")
    phone.evaluate(frames)
    figure.button("Pause").press("Enter")
    assert figure.numbers()[0] == 0
    phone.evaluate(hide, False)
    figure.button("Play").press("Enter")
    phone.evaluate(frames)
    assert figure.numbers()[0] > 0


@pytest.mark.parametrize("name", ["index", "laboratory"])
@pytest.mark.parametrize("scripts", [False, True])
def test_a_still_stands_in_without_scripts_and_in_print(name, scripts, browser, site):
    with browser.new_page(offline=True, java_script_enabled=scripts) as page:
        page.goto((site / f"book/{name}.html").as_uri())
        still = page.get_by_alt_text("climbs to 5 and falls to 3")
        if scripts:
            expect(still).to_be_hidden()
            page.emulate_media(media="print")
        expect(still).to_be_visible()
        assert not page.locator(".live-figure :is(button, input, select):visible").count()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_small_run_with_a_message_is_accessible(scheme, browser, site):
    with browser.new_page(offline=True, color_scheme=scheme) as page:
        Figure(page, site, "laboratory", "n=12&t=2").type("σ", "soft")
        found = Axe().run(page, context=".live-figure").response["violations"]
        assert not [violation["id"] for violation in found]
