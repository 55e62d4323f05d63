/** @file The commonest categories of a hexagon, an area or a shape, as bars. */

import { element } from "../page/dom.js";
import { grouped } from "../page/words.js";

/**
 * @param {[string, number][]} counts
 * @param {number} total
 * @returns {Node[]} Nothing if there are no categories.
 */
export function mix(counts, total) {
  if (counts.length === 0) return [];
  // An object puts names that are numbers first, whatever their counts.
  const rows = counts
    .toSorted((a, b) => b[1] - a[1])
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
