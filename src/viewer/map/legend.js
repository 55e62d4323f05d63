/** @file Draws the legend that a style carries in its metadata. */

import { box, element } from "../page/dom.js";

/** @import { Legend, LegendEntry } from "../types.js" */

/**
 * @param {HTMLElement} container
 * @param {Legend} legend
 * @param {{zoom: number, size: number, ground: string}} look The zoom of the tiles in view, the
 *   factor on the marks' size, and the colour under them.
 */
export function showLegend(container, legend, { zoom, size, ground }) {
  const section = (/** @type {Legend} */ { title, zooms }) => {
    const { continuous, entries } = zooms.findLast((key) => key.zoom <= zoom) ?? zooms[0];
    const widest = Math.max(...entries.map(({ radius }) => radius ?? 0));
    const list = () => element("ul", {}, ...entries.map((entry) => item(entry, size, widest)));
    return [element("h2", {}, title), continuous ? scale(entries, ground) : list()];
  };
  container.replaceChildren(...section(legend), ...(legend.sizes ? section(legend.sizes) : []));
}

/**
 * @param {LegendEntry} entry
 * @param {number} size
 * @param {number} widest The greatest radius in its list.
 */
function item({ label, colour, radius }, size, widest) {
  const swatch = element("i");
  swatch.style.background = colour;
  if (radius) swatch.style.width = swatch.style.height = `${2 * radius * size}px`;
  const mark = element("span", { className: "mark" }, swatch);
  if (radius) mark.style.width = `${Math.max(2 * widest * size, 12)}px`;
  return element("li", {}, mark, label);
}

/**
 * @param {LegendEntry[]} stops
 * @param {string} ground
 */
function scale(stops, ground) {
  const bar = box("ramp");
  bar.style.background = `linear-gradient(to right, ${stops.map((stop) => stop.colour)}) ${ground}`;
  const ticks = stops.filter((stop) => stop.label).map((stop) => element("span", {}, stop.label));
  return box("", bar, box("ticks", ...ticks));
}
