"""Time the live figure in Chromium: ``python -m benchmarks.live [folder of the built book]``."""

import os
import shutil
import sys
import time
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

import netdyn
from netdyn_pictures.live_figure.presets import SEED, STAIRCASE

# Press a button of the opening figure. Once the run stops, return the seconds that it took, and
# the longest that the page went without a frame, which is how long a control may have to wait.
_PRESS = """async (name) => {
    const buttons = [...document.querySelectorAll("[data-live] button")];
    const began = performance.now();
    let longest = 0;
    buttons.find((button) => button.textContent === name).click();
    for (let before = began; buttons[0].textContent !== "Play"; before = performance.now()) {
        await new Promise(requestAnimationFrame);
        longest = Math.max(longest, performance.now() - before);
    }
    return [(performance.now() - began) / 1000, longest];
}"""


def _package_seconds(steps: float) -> float:
    network = netdyn.Network(STAIRCASE.model, SEED)
    network.advance(0.01)  # Loads the compiled code.
    began = time.process_time()
    network.advance(steps)
    return time.process_time() - began


def _measure(page: Any) -> None:
    seconds, longest = page.evaluate(_PRESS, "Play")
    print(f"  one press of Play: {seconds:.1f} s, at most {longest:.0f} ms between frames")
    # The page's own CPU time, which other work on the machine does not lengthen.
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})
    seconds, longest = page.evaluate(_PRESS, "late")
    metrics = tools.send("Performance.getMetrics")["metrics"]
    busy = next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")
    steps = float(page.locator("[data-live]").get_attribute("data-time"))
    millions = steps * STAIRCASE.n / 1e6
    print(
        f"  at full speed, drawing included: {millions / seconds:.1f} million updates a second, "
        f"at most {longest:.0f} ms between frames\n"
        f"  in CPU time: {millions / busy:.1f} million updates a second, "
        f"{busy / _package_seconds(steps):.1f} times the package's time"
    )


def main(site: str = "_build/html") -> None:
    """Print the opening figure's speed on a desktop and at the width of a phone."""
    with sync_playwright() as playwright:
        path = shutil.which(os.getenv("NETDYN_CHROMIUM", "chromium"))
        browser = playwright.chromium.launch(executable_path=path)
        for width in 1280, 390:
            print(f"N = {STAIRCASE.n}, {width} px wide")
            with browser.new_page(viewport={"width": width, "height": 850}) as page:
                page.goto((Path(site).resolve() / "book/index.html").as_uri())
                _measure(page)


if __name__ == "__main__":
    main(*sys.argv[1:])
