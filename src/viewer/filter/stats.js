/** @file Keeps one column's figures up to date with the view, and with the other columns' choices. */

import { getJson } from "../page/api.js";
import { coalesce } from "../page/coalesce.js";
import { announce } from "../page/dom.js";
import { read } from "./clauses.js";

/** @import { Scene } from "../map/scene.js" */
/** @import { Field } from "../types.js" */

/** @typedef {{from: number, to: number, count: number}} Bin Times are in seconds. */
/**
 * @typedef {object} Figures
 * @property {Bin[]} bins
 * @property {{value: string | boolean, count: number}[]} values
 * @property {number} missing
 * @property {number} [other]
 * @property {boolean} [too_many]
 */

/**
 * A column is not filtered by its own choice, so its chart still shows what else there is.
 * @param {Scene} scene
 * @param {Field} field
 * @param {number} bins
 * @param {(figures: Figures) => void} show
 * @returns {() => unknown} To be called when the view or the filter has changed.
 */
export function follow(scene, field, bins, show) {
  let [asked, figures] = ["", /** @type {Figures} */ ({ bins: [], values: [], missing: 0 })];
  const fetchFigures = coalesce(async () => {
    const filter = read(scene.settings.values.filter, field).rest;
    const query = {
      columns: field.name,
      bbox: scene.bbox,
      filter,
      bins: `${bins}`,
      spacing: spacing(field),
    };
    const url = `stats?${new URLSearchParams(query)}`;
    if (url === asked) return;
    const answer = (await getJson(url)).columns[field.name];
    const number = (/** @type {any} */ edge) => (field.times ? Date.parse(edge) / 1000 : edge);
    const edges = (/** @type {Bin} */ bin) => ({
      ...bin,
      from: number(bin.from),
      to: number(bin.to),
    });
    [asked, figures] = [url, { values: [], ...answer, bins: answer.bins?.map(edges) ?? [] }];
    show(figures);
  }, announce);
  return () => (show(figures), fetchFigures());
}

/**
 * A few dear listings would squeeze all other prices into the first even bin.
 * @param {Field} field
 */
function spacing({ range, levels }) {
  if (!range || !levels?.length || range[0] < 0) return "linear";
  const high = levels[Math.floor(levels.length * 0.75)];
  return range[1] - range[0] > 12 * (high - range[0]) ? "log" : "linear";
}
