// Keeps the sliders usable under a thumb, in the explorers and the live figures alike.
"use strict";

{
  /** A finger that moves by fewer pixels than this is tapping. */
  const TAP_RADIUS = 10;

  /**
   * A browser moves a slider as soon as a finger lands on it, even if the finger goes on to scroll.
   * So that move is held back until the gesture has proved to be a tap or a sideways drag.
   * @param {HTMLInputElement} slider
   */
  const ignoreScrolls = (slider) => {
    /** @type {"none" | "tap" | "drag" | "scroll"} What the touch in progress has been so far. */
    let gesture = "none";
    let start = { clientX: 0, clientY: 0 };
    let stopsGlide = false;
    /** The slider's value before the touch. */
    let shown = "";
    /** The value to which the browser would have moved it, if any. */
    let held = "";

    const release = () => {
      if (!held) return;
      slider.value = held;
      slider.dispatchEvent(new Event("input", { bubbles: true }));
    };

    slider.addEventListener("touchstart", ({ targetTouches, cancelable }) => {
      gesture = "tap";
      stopsGlide = !cancelable; // So the browser marks a touch on a page that is still gliding.
      start = targetTouches[0];
      shown = slider.value;
      held = "";
    });
    slider.addEventListener("touchmove", ({ targetTouches: [finger] }) => {
      const sideways = Math.abs(finger.clientX - start.clientX);
      const upright = Math.abs(finger.clientY - start.clientY);
      if (gesture !== "tap" || Math.hypot(sideways, upright) < TAP_RADIUS) return;
      gesture = sideways > upright ? "drag" : "scroll";
      if (gesture === "drag") release();
    }, { passive: true });
    // The browser has taken the gesture over, to scroll or to zoom.
    slider.addEventListener("pointercancel", () => {
      if (gesture === "tap") gesture = "scroll";
    });
    slider.addEventListener("touchend", () => {
      const tapped = gesture === "tap" && !stopsGlide;
      gesture = "none";
      if (tapped) release();
    });
    slider.addEventListener("touchcancel", () => {
      gesture = "none";
    });
    slider.addEventListener("input", (event) => {
      if (gesture === "none" || gesture === "drag") return;
      event.stopImmediatePropagation();
      held = slider.value;
      slider.value = shown;
    }, { capture: true });
  };

  // "Back to top" floats over the foot of the window. theme.css hides it while a figure is there.
  const foot = new IntersectionObserver((changes) => {
    for (const { target, isIntersecting } of changes) {
      target.classList.toggle("at-the-foot", isIntersecting);
    }
  }, { rootMargin: "-85% 0px 0px" });

  document.addEventListener("DOMContentLoaded", () => {
    for (const input of document.querySelectorAll("input")) {
      if (input.type === "range") ignoreScrolls(input);
    }
    for (const figure of document.querySelectorAll(".explorer, .live-figure")) foot.observe(figure);
  });
}
