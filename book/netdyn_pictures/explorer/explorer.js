// Draws the explorers of netdyn.pictures. Every number comes precomputed from Python.
"use strict";

/**
 * What page.py writes. A curve's x and y are places in `arrays`, and a drawing lists places in `pieces`.
 * @typedef {[label: string, panel: number, style: string, colour: string, x: number, y: number]} ExplorerCurve
 * @typedef {{curves: ExplorerCurve[], marks: Record<string, number>, text: string,
 *   drawing?: number[], alt?: string}} ExplorerView
 * @typedef {{xlabel: string, ylabel: string, log_x: boolean, log_y: boolean,
 *   xlim: [number, number], ylim: [number, number], bare: boolean}} ExplorerPanel
 * @typedef {{texts: string[][], panels: ExplorerPanel[], views: ExplorerView[],
 *   arrays: (number | null)[][], pieces: string[]}} ExplorerData
 */

/** @param {Element} root */
function startExplorer(root) {
  const find = (/** @type {string} */ selector) => /** @type {Element} */ (root.querySelector(selector));
  /** @type {ExplorerData} */
  const data = JSON.parse(find("script").textContent);
  const inputs = [...root.querySelectorAll("input")];
  /** @type {(parent: Element, tag: string) => HTMLElement} */
  const add = (parent, tag) => parent.appendChild(document.createElement(tag));
  /** @type {ExplorerView} */
  let view;
  // Text after an underscore is a subscript, as in k_ab. Those parts get the odd indices.
  const parts = (/** @type {string} */ text) => text.split(/_([a-z]+)/);
  /** @type {(element: Element, text: string) => void} */
  const write = (element, text) => {
    element.replaceChildren();
    parts(text).forEach((part, i) => {
      add(element, i % 2 ? "sub" : "span").textContent = part;
    });
  };
  for (const element of root.querySelectorAll(".explorer-name, .explorer-caption")) {
    write(element, element.textContent);
  }

  // uPlot supplies the axes. Curves have their own x values and gaps, so they are drawn here.
  /** @param {uPlot} plot @param {ExplorerPanel} panel @param {number} index */
  function drawCurves(plot, panel, index) {
    const { ctx, bbox } = plot;
    const px = devicePixelRatio;
    ctx.save();
    ctx.beginPath();
    ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    ctx.clip();
    ctx.lineWidth = (panel.bare ? 0.8 : 2) * px;
    for (const [, owner, style, colour, xs, ys] of view.curves) {
      if (owner !== index) continue;
      ctx.strokeStyle = ctx.fillStyle = colour;
      ctx.setLineDash(style === "dashed" ? [6 * px, 4 * px] : []);
      ctx.beginPath();
      let joined = false;
      data.arrays[xs].forEach((x, i) => {
        const y = data.arrays[ys][i];
        const gap = x === null || y === null || (panel.log_x && x <= 0) || (panel.log_y && y <= 0);
        if (!gap) {
          /** @type {[number, number]} */
          const at = [plot.valToPos(x, "x", true), plot.valToPos(y, "y", true)];
          if (joined && style !== "points") ctx.lineTo(...at);
          else ctx.moveTo(...at);
          if (style === "points") ctx.arc(...at, 3 * px, 0, 2 * Math.PI);
        }
        joined = !gap;
      });
      if (style === "points") ctx.fill();
      else ctx.stroke();
    }
    ctx.restore();
  }

  // A canvas has no subscripts, so a text is written part by part.
  const font = (/** @type {number} */ i) => `${(i % 2 ? 10 : 13) * devicePixelRatio}px sans-serif`;

  /** @param {CanvasRenderingContext2D} ctx @param {string} text */
  function widthOf(ctx, text) {
    ctx.save();
    let width = 0;
    parts(text).forEach((part, i) => {
      ctx.font = font(i);
      width += ctx.measureText(part).width;
    });
    ctx.restore();
    return width;
  }

  /**
   * Write a text with its middle at (x, y).
   * @param {CanvasRenderingContext2D} ctx @param {string} text @param {number} x @param {number} y @param {number} angle
   */
  function drawLabel(ctx, text, x, y, angle) {
    ctx.save();
    ctx.translate(x, y);
    ctx.rotate(angle);
    ctx.translate(-widthOf(ctx, text) / 2, 0);
    Object.assign(ctx, { fillStyle: "#000", textAlign: "left", textBaseline: "middle" });
    parts(text).forEach((part, i) => {
      ctx.font = font(i);
      ctx.fillText(part, 0, (i % 2) * 3 * devicePixelRatio);
      ctx.translate(ctx.measureText(part).width, 0);
    });
    ctx.restore();
  }

  // Names stand above the axes, where no curve can cross them.
  /** @param {uPlot} plot @param {ExplorerPanel} panel */
  function drawMarks(plot, panel) {
    const { ctx, bbox } = plot;
    const px = devicePixelRatio;
    ctx.save();
    ctx.strokeStyle = "#555";
    ctx.lineWidth = px;
    ctx.setLineDash([2 * px, 3 * px]);
    let free = 0;
    for (const [name, x] of Object.entries(view.marks).sort((a, b) => a[1] - b[1])) {
      if (x < Math.min(...panel.xlim) || x > Math.max(...panel.xlim)) continue;
      const at = plot.valToPos(x, "x", true);
      ctx.beginPath();
      ctx.moveTo(at, bbox.top);
      ctx.lineTo(at, bbox.top + bbox.height);
      ctx.stroke();
      const width = widthOf(ctx, name);
      const middle = Math.max(at, free + width / 2);
      drawLabel(ctx, name, middle, bbox.top - 9 * px, 0);
      free = middle + width / 2 + 4 * px;
    }
    ctx.restore();
  }

  /** @param {uPlot} plot @param {ExplorerPanel} panel @param {number} index */
  function draw(plot, panel, index) {
    drawCurves(plot, panel, index);
    if (panel.bare) return;
    drawMarks(plot, panel);
    const { left, top, width, height } = plot.bbox;
    const inset = 12 * devicePixelRatio;
    drawLabel(plot.ctx, panel.xlabel, left + width / 2, plot.ctx.canvas.height - inset, 0);
    drawLabel(plot.ctx, panel.ylabel, inset, top + height / 2, -Math.PI / 2);
  }

  function choose() {
    let setting = 0;
    inputs.forEach((input, i) => {
      setting = setting * data.texts[i].length + input.valueAsNumber;
      const text = data.texts[i][input.valueAsNumber];
      root.querySelectorAll("output")[i].textContent = text;
      input.setAttribute("aria-valuetext", text);
    });
    view = data.views[setting];
    const image = root.querySelector("img");
    if (image) {
      image.hidden = !view.drawing;
      const drawing = (view.drawing ?? []).map((place) => data.pieces[place]).join("");
      image.src = `data:image/svg+xml,${encodeURIComponent(drawing)}`;
      image.alt = view.alt ?? "";
    }
    // Each read-out gets a box of its own, so that a narrow page breaks the line between them.
    const readouts = find(".explorer-readouts");
    readouts.replaceChildren();
    for (const text of view.text.split(/(?<= · )/)) write(add(readouts, "span"), text);
  }

  // The numbers behind the picture, for tests and for curious readers.
  Object.assign(root, { drawnValues: () => view.curves.map((curve) => data.arrays[curve[5]]) });

  choose();
  const redraws = data.panels.map((panel, index) => {
    const box = add(find(".explorer-panels"), "div");
    box.setAttribute("role", "img");
    box.setAttribute("aria-label", `${panel.ylabel} against ${panel.xlabel}`);
    /** @type {(log: boolean, range: [number, number]) => uPlot.Scale} */
    const scale = (log, range) => ({ time: false, distr: log ? 3 : 1, range: () => range });
    /** @type {(size: number, log: boolean) => uPlot.Axis} */
    const axis = (size, log) => ({
      show: !panel.bare, size,
      values: (_, ticks) => ticks.map((v) => (v === null ? "" : String(+v.toPrecision(12)))),
      ...(log && { filter: (_, ticks) => ticks.map((v) => (/^1\.00e/.test(v.toExponential(2)) ? v : null)) }),
      grid: { show: !log }, ticks: { size: 4 },
    });
    const size = () => ({ width: box.clientWidth || 300, height: 260 });
    const plot = new uPlot({
      ...size(),
      legend: { show: false },
      cursor: { show: false },
      scales: { x: scale(panel.log_x, panel.xlim), y: scale(panel.log_y, panel.ylim) },
      axes: [axis(50, panel.log_x), axis(66, panel.log_y)],
      series: [{}, { paths: () => null, points: { show: false } }],
      hooks: { draw: [(plot) => draw(plot, panel, index)] },
    }, [panel.xlim, panel.ylim], box);
    new ResizeObserver(() => plot.setSize(size())).observe(box);
    const legend = add(box, "div");
    legend.className = "explorer-legend";
    const label = () => {
      legend.replaceChildren();
      for (const [name, owner, style, colour] of view.curves) {
        if (owner !== index || !name) continue;
        const entry = add(legend, "span");
        const sample = add(entry, "b");
        sample.style.color = colour;
        sample.className = style;
        write(add(entry, "span"), name);
      }
    };
    label();
    return () => { label(); plot.redraw(false); };
  });

  const update = () => { choose(); redraws.forEach((redraw) => redraw()); };
  root.addEventListener("input", update);
  // After Back, a browser puts the sliders where the reader left them, and raises no input event.
  addEventListener("pageshow", update);

  for (const button of root.querySelectorAll("button")) {
    const input = inputs[Number(button.dataset.slider)];
    let timer = 0;
    const stop = () => { clearInterval(timer); timer = 0; button.textContent = "Play"; };
    input.addEventListener("input", stop); // The reader has taken over.
    button.addEventListener("click", () => {
      if (timer) return stop();
      if (input.value === input.max) input.value = "0";
      button.textContent = "Pause";
      timer = setInterval(() => {
        input.stepUp();
        update();
        if (input.value === input.max) stop();
      }, 150);
    });
  }
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".explorer").forEach(startExplorer);
});
