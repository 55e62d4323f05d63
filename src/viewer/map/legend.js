/** @file Draws the legend that a style carries in its metadata. */

import { box, byId, element } from "../page/dom.js";
import { mapping } from "../towers/features.js";
import { towerKeys } from "../towers/legend.js";

/** @import { Values } from "../page/url.js" */
/** @import { Legend, LegendEntry, Page } from "../types.js" */

/**
 * @param {Page} page
 * @param {Values} values
 * @param {Legend} legend
 * @param {number} zoom Of the tiles in view.
 */
export function showKey(page, values, legend, zoom) {
  const section = (/** @type {Legend} */ { title, zooms }) => {
    const { continuous, entries } = zooms.findLast((key) => key.zoom <= zoom) ?? zooms[0];
    const sized = entries.map((entry) => ({ ...entry, radius: (entry.radius ?? 0) * values.size }));
    const ground = page.tones[values.tone].land;
    return [element("h2", {}, title), ...(continuous ? [scale(entries, ground)] : classes(sized))];
  };
  if (values.type !== "towers") {
    return byId("legend").replaceChildren(
      ...section(legend),
      ...(legend.sizes ? section(legend.sizes) : []),
    );
  }
  const features = mapping(page, values);
  const categories = features.hue && !features.hue.levels ? section(legend) : [];
  byId("legend").replaceChildren(...categories, ...towerKeys(features));
}

/** @param {Required<LegendEntry>[]} entries With their radii on the screen, or 0 for none. */
function classes(entries) {
  const widest = Math.max(...entries.map(({ radius }) => radius));
  return [element("ul", {}, ...entries.map((entry) => item(entry, widest)))];
}

/**
 * @param {Required<LegendEntry>} entry
 * @param {number} widest The greatest radius in its list, or 0 to show only its colour.
 */
function item({ label, colour, radius }, widest) {
  const swatch = element("i");
  const mark = element("span", { className: "mark" }, swatch);
  swatch.style.background = colour;
  if (widest && radius) {
    swatch.style.width = swatch.style.height = `${2 * radius}px`;
    mark.style.width = `${Math.max(2 * widest, 12)}px`;
  }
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
