/** @file Draws the legend that a style carries in its metadata. */

import { box, byId, element, note, svg } from "../page/dom.js";
import { mapping } from "../towers/features.js";
import { towerKeys } from "../towers/legend.js";

/** @import { Values } from "../page/url.js" */
/** @import { Legend, LegendEntry, Page } from "../types.js" */

/** In pixels. Circles with a greater radius than this are drawn inside each other, and not in a list. */
const MOST_LISTED_RADIUS = 14;
/** In pixels: the height of a label, and the room for one. */
const LABEL = { height: 13, width: 78 };
/** The most letters that fit under a continuous scale. */
const MOST_TICK_LETTERS = 32;

/**
 * @param {Page} page
 * @param {Values} values
 * @param {Legend} legend
 * @param {number} zoom The zoom of the tiles in view.
 */
export function showKey(page, values, legend, zoom) {
  const section = (/** @type {Legend} */ { title, zooms }) => {
    const {
      continuous,
      entries,
      note: remark,
    } = zooms.findLast((key) => key.zoom <= zoom) ?? zooms[0];
    const sized = entries.map((entry) => ({ ...entry, radius: entry.radius ?? 0 }));
    const ground = page.tones[values.tone].land;
    const key = continuous ? [scale(entries, ground)] : classes(sized);
    return [element("h2", {}, title), ...key, ...(remark ? [note(remark)] : [])];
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

/** @param {Required<LegendEntry>[]} entries Each has its radius on the screen, or 0 for none. */
function classes(entries) {
  const widest = Math.max(...entries.map(({ radius }) => radius));
  const list = (/** @type {number} */ widest) =>
    element("ul", {}, ...entries.map((entry) => item(entry, widest)));
  if (widest <= MOST_LISTED_RADIUS) return [list(widest)];
  const hasColours = entries.some(({ colour }) => colour !== entries[0].colour);
  return [...(hasColours ? [list(0)] : []), nested(entries, widest)];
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
 * A size legend of nested half circles on one baseline. Circles with no room for a label are left out.
 * @param {Required<LegendEntry>[]} entries
 * @param {number} widest
 */
function nested(entries, widest) {
  const foot = 2 * widest + LABEL.height / 2;
  const [width, height] = [widest + LABEL.width, foot + 2];
  const figure = svg("svg", { viewBox: `0 0 ${width} ${height}`, width, height });
  let lastTop = -Infinity;
  for (const { label, colour, radius } of entries.toSorted((a, b) => b.radius - a.radius)) {
    const top = foot - 2 * radius;
    if (top - lastTop < LABEL.height) continue;
    lastTop = top;
    const half = `M${widest + 5} ${top}h-5a${radius} ${radius} 0 0 0 0 ${2 * radius}V${top}`;
    const text = svg("text", { x: widest + 7, y: top + 4 });
    text.append(label);
    figure.append(svg("path", { d: half, fill: colour }), text);
  }
  return box("sizes", figure);
}

/**
 * @param {LegendEntry[]} stops
 * @param {string} ground
 */
function scale(stops, ground) {
  const bar = box("ramp");
  bar.style.background = `linear-gradient(to right, ${stops.map((stop) => stop.colour)}) ${ground}`;
  const ticks = stops.filter((stop) => stop.label).map((stop) => element("span", {}, stop.label));
  // Long labels, such as dates, have room only at the ends.
  const isCrowded =
    ticks.reduce((sum, tick) => sum + tick.textContent.length + 1, 0) > MOST_TICK_LETTERS;
  const kept = ticks.filter(
    (_, i) => !isCrowded || [0, (ticks.length - 1) / 2, ticks.length - 1].includes(i),
  );
  return box("", bar, box("ticks", ...kept));
}
