/** @file The commonest categories of a hexagon, an area or a shape, as bars. */

import { element } from "../page/dom.js";
import { grouped } from "../page/words.js";

/**
 * @param {[string, number][]} counts
 * @param {number} total The bars add up to this. A last bar has the points that `counts` leaves out.
 * @returns {Node[]} Nothing if there are no categories.
 */
export function mix(counts, total) {
  if (counts.length === 0) return [];
  const rest = counts.reduce((left, [, count]) => left - count, total);
  // Sort again: `counts` may come from an object, which puts numeric keys first whatever their counts.
  const rows = counts
    .toSorted((a, b) => b[1] - a[1])
    .concat(rest > 0 ? [["Others, or none", rest]] : [])
    .flatMap(([name, count]) => [
      element("dt", {}, name),
      element(
        "dd",
        {},
        element("meter", { max: total, value: count, ariaLabel: name }),
        grouped(count),
      ),
    ]);
  return [element("h3", {}, "Categories"), element("dl", {}, ...rows)];
}
