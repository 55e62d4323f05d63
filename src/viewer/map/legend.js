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
  const { continuous, entries } =
    legend.zooms.findLast((key) => key.zoom <= zoom) ?? legend.zooms[0];
  const list = () => element("ul", {}, ...entries.map((entry) => item(entry, size)));
  container.replaceChildren(
    element("h2", {}, legend.title),
    continuous ? scale(entries, ground) : list(),
  );
}

/**
 * @param {LegendEntry} entry
 * @param {number} size
 */
function item({ label, colour, radius }, size) {
  const swatch = element("i");
  swatch.style.background = colour;
  if (radius) swatch.style.width = swatch.style.height = `${2 * radius * size}px`;
  return element(
    "li",
    {},
    element("span", { className: radius ? "mark wide" : "mark" }, swatch),
    label,
  );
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
