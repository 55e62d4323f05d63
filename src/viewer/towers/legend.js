/** @file The key to the towers: for each feature, its attribute and a sample from least to greatest. */

import { box, element, note, svg } from "../page/dom.js";
import { quantity } from "../page/words.js";
import { FEATURES } from "./features.js";
import { colour, plots } from "./glyphs.js";

/** @import { Feature, Mapping } from "./features.js" */

const [STEPS, SIDE] = [[0, 0.25, 0.5, 0.75, 1], 22];

/**
 * @param {Mapping} mapping
 * @returns {HTMLElement[]} A key for each numeric attribute, and a note.
 */
export function towerKeys(mapping) {
  const keys = FEATURES.flatMap((feature) => {
    const { name = "", levels, unit, range } = mapping[feature] ?? {};
    if (!levels) return [];
    const ends = [
      levels[0],
      levels[Math.floor(levels.length / 2)],
      range?.[1] ?? levels[levels.length - 1],
    ];
    const ticks = ends.map((at) => element("span", {}, quantity(Number(at.toPrecision(3)), unit)));
    const sample = svg("svg", { viewBox: `0 0 ${8 * SIDE} ${SIDE}`, "aria-hidden": "true" });
    sample.append(...STEPS.flatMap((step) => swatch(feature, step)));
    return [
      box(
        "feature",
        element("h2", {}, name, element("span", { className: "note" }, ` ${feature}`)),
        sample,
        box("ticks", ...ticks),
      ),
    ];
  });
  return [...keys, note("Each cell shows one of its points.")];
}

/**
 * @param {Feature} feature
 * @param {number} step
 */
function swatch(feature, step) {
  const left = step * 7 * SIDE;
  if (feature === "density" || feature === "regularity") {
    const places = feature === "density" ? plots(step, 1, 0) : plots(1, step, 3);
    return places.map(([x, y]) =>
      svg("rect", {
        x: left + x * SIDE - 2,
        y: y * SIDE - 2,
        width: 4,
        height: 4,
        fill: "currentColor",
      }),
    );
  }
  const height = feature === "height" ? 2 + step * (SIDE - 2) : SIDE / 2;
  const fill = { hue: colour(step), luminance: colour(undefined, step), height: "currentColor" }[
    feature
  ];
  return [svg("rect", { x: left, y: SIDE - height, width: SIDE, height, fill })];
}
