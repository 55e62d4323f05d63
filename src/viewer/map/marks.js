/** @file Lays the reader's choice among the shapes over the server's style, and lightens a scatter's tiles. */

import { active, expression } from "../page/conditions.js";

/** @import { Values } from "../page/url.js" */
/** @import { Page, Style } from "../types.js" */

/** The name that the server's styles give the map's own source. */
export const SOURCE = "stipple";
/** A tile URL can select columns only from among the first this many. */
const CHOOSABLE_COLUMNS = 64;

/**
 * @param {Page} page
 * @param {Style} served
 * @param {Values} values
 * @returns {Style}
 */
export function dress(page, served, values) {
  const style = structuredClone(served);
  for (const layer of style.layers.filter((layer) => layer.source === SOURCE)) {
    // The server resolves no look for a tileset that Stipple did not build.
    if (page.points === null && layer.type !== "hillshade") {
      const paint = (layer.paint ??= {});
      paint[`${layer.type}-opacity`] = Math.min(
        (paint[`${layer.type}-opacity`] ?? 1) * values.opacity,
        1,
      );
    }
    const where = values.type === "shapes" ? values.shapes : {};
    if (Object.keys(active(where)).length === 0) continue;
    // A member's name carries only its shape's id and category, so any other filter hides the names.
    const isName = layer["source-layer"] === "shape_names";
    if (isName && Object.keys(active(where)).some((name) => name !== "category")) {
      layer.layout.visibility = "none";
      continue;
    }
    layer.filter = expression(page, where);
    // With few shapes left, their names have room at every zoom.
    if (layer.id === "shape_names") delete layer.minzoom;
  }
  if (values.type === "scatter") {
    const source = style.sources[SOURCE];
    source.tiles = source.tiles.map((/** @type {string} */ url) =>
      lighten(page, style.metadata["stipple:field"], url),
    );
  }
  return style;
}

/**
 * Rewrites a tile URL to ask for only the attributes that are drawn. A click fetches the rest.
 * @param {Page} page
 * @param {string} by The attribute that colours the points.
 * @param {string} url
 */
function lighten(page, by, url) {
  const needed = [page.roles.category, page.roles.priority, by];
  const numbers = page.fields
    .filter(({ name }) => needed.includes(name))
    .map(({ number }) => number);
  if (numbers.some((number) => number >= CHOOSABLE_COLUMNS)) return url;
  return url.replace("/points/{z}", `/points:${numbers.join(".")}/{z}`);
}
