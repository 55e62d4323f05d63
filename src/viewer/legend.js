/** @file Draws the legend that a style carries in its metadata. */

import { element } from "./dom.js";

/** @import { Legend, LegendEntry } from "./types.js" */

/**
 * @param {HTMLElement} container
 * @param {Legend} legend
 * @param {number} zoom The zoom of the tiles in view.
 */
export function showLegend(container, legend, zoom) {
  const key = legend.zooms.findLast((key) => key.zoom <= zoom) ?? legend.zooms[0];
  const body = key.continuous ? scale(key.entries) : element("ul", {}, ...key.entries.map(item));
  container.replaceChildren(element("h2", {}, legend.title), body);
}

/** @param {LegendEntry} entry */
function item({ label, colour, radius }) {
  const swatch = element("i");
  swatch.style.background = colour;
  if (radius) swatch.style.width = swatch.style.height = `${2 * radius}px`;
  return element(
    "li",
    {},
    element("span", { className: radius ? "mark wide" : "mark" }, swatch),
    label,
  );
}

/** @param {LegendEntry[]} stops */
function scale(stops) {
  const bar = element("div", { className: "ramp" });
  bar.style.backgroundImage = `linear-gradient(to right, ${stops.map((stop) => stop.colour)})`;
  const ticks = stops.filter((stop) => stop.label).map((stop) => element("span", {}, stop.label));
  return element("div", {}, bar, element("div", { className: "ticks" }, ...ticks));
}
