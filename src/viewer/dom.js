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
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/** @returns {any} What the server put in the page. */
export function pageData() {
  return JSON.parse(byId("data").textContent ?? "null");
}

/**
 * @param {import("./types.js").MapEntry} entry
 * @returns {string}
 */
export function summary({ points, description }) {
  if (points === null) return description ?? "A tileset";
  const count = `${points.toLocaleString("en")} ${points === 1 ? "point" : "points"}`;
  return description ? `${description} · ${count}` : count;
}
