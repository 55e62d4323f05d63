/** @file Keeps one column's statistics up to date with the view, and with the other columns' filters. */

import { getJson, pinnedUrl } from "../page/api.js";
import { keepFigure } from "../page/figure.js";
import { localSeconds } from "../page/words.js";
import { join, split, write } from "./clauses.js";

/** @import { Scene } from "../map/scene.js" */
/** @import { Field } from "../types.js" */
/** @import { Choice } from "./clauses.js" */

/** @typedef {{from: number, to: number, count: number}} Bin Times are in seconds. */
/**
 * @typedef {object} Figures
 * @property {Bin[]} bins
 * @property {{value: string | boolean, count: number}[]} values
 * @property {number} missing
 * @property {number} [other]
 * @property {boolean} [too_many]
 * @property {boolean} [dates_only]
 */

/** @type {Figures} */
const NONE = { bins: [], values: [], missing: 0 };

/**
 * Whether a column's chart selects a range or a list of values.
 * @param {Field} field
 * @returns {keyof Choice}
 */
export function wayOf({ times, type }) {
  return times || type === "integer" || type === "float" ? "range" : "values";
}

/**
 * Keeps a chart's statistics current. The column's own choice is ignored, so unselected values still show.
 * @param {Scene} scene
 * @param {HTMLElement} element
 * @param {object} chart
 * @param {() => Field | undefined} chart.field Gives undefined while there is no chart.
 * @param {() => number} chart.bins
 * @param {() => Choice} [chart.within] The part of the column's values that the chart shows.
 * @param {(field: Field, figures: Figures, choice: Choice) => void} chart.show
 * @returns {() => unknown} To be called when the view or the filter has changed.
 */
export function keepStats(scene, element, { field: fieldNow, bins, within, show }) {
  /** @type {Choice} The column's last known choice, kept while the server parses a new filter. */
  let choice = {};
  /** @param {Field} field */
  const own = (field) =>
    scene.filter.reading && split(scene.filter.reading.clauses, field.name, wayOf(field));

  function url() {
    const field = fieldNow();
    const others = field && own(field)?.others;
    if (!field || !others) return undefined;
    const filter = join([...others, ...write(field, within?.() ?? {})]);
    const query = new URLSearchParams({
      columns: field.name,
      bbox: scene.bbox,
      bins: `${bins()}`,
      ...(field.times ? { edges: "matches", times: "true" } : { spacing: spacing(field) }),
    });
    return `${pinnedUrl(scene.page, { filter })}stats?${query}`;
  }

  return keepFigure(scene, element, {
    key: url,
    load: async (url, signal) => figuresOf(await getJson(url, { signal })),
    show(figures = NONE) {
      const field = fieldNow();
      if (!field) return;
      choice = own(field)?.choice ?? choice;
      show(field, figures, choice);
    },
  });
}

/**
 * @param {{columns: Record<string, any>}} answer The server's stats for one column.
 * @returns {Figures}
 */
function figuresOf({ columns }) {
  const [{ bins = [], ...figures }] = Object.values(columns);
  /** @param {number | string} edge A time past the year 9999 counts as infinity. */
  function number(edge) {
    if (typeof edge === "number") return edge;
    return edge.startsWith("+") ? Infinity : localSeconds(edge);
  }
  const inSeconds = (/** @type {Bin} */ bin) => ({
    ...bin,
    from: number(bin.from),
    to: number(bin.to),
  });
  return { ...NONE, ...figures, bins: bins.map(inSeconds) };
}

/**
 * Logarithmic bins for a long-tailed column, where equal bins would put nearly all values in the first.
 * @param {Field} field
 */
function spacing({ range, levels }) {
  if (!range || !levels?.length || range[0] < 0) return "linear";
  const high = levels[Math.floor(levels.length * 0.75)];
  return range[1] - range[0] > 12 * (high - range[0]) ? "log" : "linear";
}
