/** Making elements. Text only ever enters the page as text. */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/**
 * Return the pieces of a text, with k_ab and the like set with subscripts.
 * @param {string} text
 */
export function subscripted(text) {
  return text.split(/_([ab]+)/).map((piece, i) => (i % 2 ? element("sub", {}, piece) : piece));
}

/**
 * Set an element's text, unless it says that already: a screen reader would repeat it.
 * @param {Element} target
 * @param {string} text
 */
export function write(target, text) {
  if (target.textContent !== text.replaceAll("_", "")) target.replaceChildren(...subscripted(text));
}

/** Return a point as a path spells it. */
export const at = (/** @type {number} */ x, /** @type {number} */ y) =>
  `${x.toFixed(1)} ${y.toFixed(1)}`;

/** A titled drawing that is as wide as its place, and is drawn afresh each time. */
export class Sheet {
  /**
   * @param {string} description For readers who cannot see it.
   * @param {string} kind A class, by which the style sheet sets its height.
   * @param {(Node | string)[]} title
   */
  constructor(description, kind, ...title) {
    this.svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
    this.svg.setAttribute("role", "img");
    this.svg.setAttribute("aria-label", description);
    this.title = element("div", { class: "live-title" }, ...title);
    this.root = element("div", { class: `live-sheet ${kind}` }, this.title, this.svg);
    this.width = this.height = 0;
    this.redraw = () => {};
    new ResizeObserver(([{ contentRect }]) => {
      ({ width: this.width, height: this.height } = contentRect);
      this.redraw();
    }).observe(this.svg);
  }

  /** @param {(width: number, height: number) => void} paint Called again at each new size. */
  draw(paint) {
    this.redraw = () => {
      this.svg.replaceChildren();
      if (this.width) paint(this.width, this.height);
    };
    this.redraw();
  }

  /**
   * @param {string} tag
   * @param {Record<string, string | number>} attributes
   * @param {Element} parent
   */
  add(tag, attributes, parent = this.svg) {
    const made = document.createElementNS(this.svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, `${value}`);
    return parent.appendChild(made);
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {string} text
   * @param {string} style Classes.
   */
  text(x, y, text, style = "") {
    this.add("text", { x, y, class: style }).textContent = text;
  }
}
