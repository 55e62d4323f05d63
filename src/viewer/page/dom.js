/** @file Builds elements. Text only ever becomes text nodes, so users' data cannot become markup. */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Record<string, string | number>} attributes
 */
export function svg(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, `${value}`);
  return made;
}

/**
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function box(className, ...children) {
  return element("div", { className }, ...children);
}

/** @param {string} text */
export function note(text = "") {
  return element("p", { className: "note" }, text);
}

/**
 * @param {Node | string} content
 * @param {() => unknown} onclick
 * @param {Partial<HTMLButtonElement>} properties
 */
export function button(content, onclick, properties = {}) {
  return element("button", { type: "button", onclick, ...properties }, content);
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export function field(label, control) {
  control.ariaLabel = label;
  const tag = control instanceof HTMLDivElement ? "div" : "label";
  if (tag === "div") control.role = "group";
  return element(tag, { className: "field" }, element("span", {}, label), control);
}

/**
 * @param {string[][]} options Values and their labels.
 * @param {string} value
 * @param {(value: string) => void} onChange
 */
export function select(options, value, onChange) {
  const items = options.map(([value, label]) => element("option", { value }, label));
  const made = element("select", { onchange: () => onChange(made.value) }, ...items);
  return Object.assign(made, { value });
}

/**
 * @param {[number, number]} range
 * @param {number} value
 * @param {(value: number) => void} onChange
 */
export function slider([min, max], value, onChange) {
  const limits = { type: "range", min: `${min}`, max: `${max}`, step: "0.05", value: `${value}` };
  const made = element("input", { ...limits, oninput: () => onChange(made.valueAsNumber) });
  return made;
}

/**
 * Replaces an element's content, and keeps the keyboard's focus in the same place.
 * @param {HTMLElement} container
 * @param {...(Node | string)} children
 */
export function refill(container, ...children) {
  /** @returns {HTMLElement[]} */
  const controls = () => Array.from(container.querySelectorAll("button, input, select"));
  const place = controls().findIndex((control) => control === document.activeElement);
  container.replaceChildren(...children);
  if (place >= 0) (controls()[place] ?? controls().at(-1))?.focus();
}

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @param {Document} [page]
 * @returns {any} What the server put in the page.
 */
export function pageData(page = document) {
  return JSON.parse(page.getElementById("data")?.textContent ?? "null");
}

let clearing = 0;

/** @param {unknown} news A sentence, or an error, to show for a few seconds. */
export function announce(news) {
  byId("status").textContent = messageOf(news);
  clearTimeout(clearing);
  clearing = window.setTimeout(() => byId("status").replaceChildren(), 6000);
}

/**
 * Shows a notice for as long as it is true.
 * @param {string} topic Each topic has at most one notice.
 * @param {string} text Empty to remove the notice.
 */
export function notify(topic, text) {
  const id = `notice-${topic}`;
  const notice = document.getElementById(id) ?? element("p", { id, className: "surface" });
  if (!text) return notice.remove();
  if (notice.textContent !== text) notice.textContent = text;
  if (!notice.isConnected) byId("notices").append(notice);
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** @param {boolean} [isFolded] Whether a phone's controls make way for the map. */
export function fold(isFolded = true) {
  byId("unfold").ariaExpanded = String(!isFolded);
  byId("unfold").textContent = isFolded ? "Controls" : "Hide";
}
