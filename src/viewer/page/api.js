/** @file Asks the server about this map. URLs are relative to the page, which is the map's. */

/**
 * @param {string} url
 * @param {RequestInit} [options]
 * @returns {Promise<any>}
 */
export async function getJson(url, options) {
  const response = await fetch(url, options);
  const body = await response.json();
  if (!response.ok) throw new Error(body.detail ?? response.statusText);
  return body;
}

/**
 * The query that asks for a style or a preview in the reader's look.
 * @param {import("../types.js").Page} page
 * @param {import("./settings.js").Values} values
 */
export function lookQuery(page, { type, tone, colour, ramp, by, size, outlines }) {
  // Towers are built here, from the points.
  const look = {
    type: type === "towers" ? "scatter" : type,
    tone,
    colour,
    ramp,
    outlines,
    by: type === "dots" ? by : "",
  };
  const all = Object.entries({ ...look, ...grain(page, type, size) });
  return new URLSearchParams(all.filter(([, is]) => is));
}

/**
 * The size of hexagons and of the heatmap's kernels is the server's to change, in doublings.
 * @param {import("../types.js").Page} page
 * @param {string} type
 * @param {number} size
 * @returns {Record<string, string>}
 */
function grain({ hexagon }, type, size) {
  const doublings = Math.round(1.6 * Math.log2(size));
  if (doublings === 0) return {};
  if (type === "heatmap") return { bandwidth: doublings < 0 ? "finer" : "coarser" };
  if (type !== "hexbin" || !hexagon) return {};
  return { hexagon: String(Math.min(Math.max(hexagon * 2 ** doublings, 8), 64)) };
}

/**
 * The query that narrows any answer to the reader's filter.
 * @param {{filter: string, fit?: string}} values
 */
export function filterQuery({ filter, fit = "" }) {
  return new URLSearchParams(Object.entries({ filter, fit }).filter(([, is]) => is));
}
