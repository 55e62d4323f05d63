/** @file Lays the reader's size, opacity, colouring and filters over the server's style. */

import { active, expression } from "../page/conditions.js";
import { choices, colouring } from "./colouring.js";

/** @import { Values } from "../page/url.js" */
/** @import { Legend, Page, Style } from "../types.js" */
/** @import { Scale } from "./colouring.js" */

/** The name that the server's styles give the map's own source. */
export const SOURCE = "stipple";
/** A tile URL can select columns only from among the first this many. */
const CHOOSABLE_COLUMNS = 64;

/**
 * @param {Page} page
 * @param {Style} served
 * @param {Values} values
 * @param {Scale | undefined} scale
 * @returns {{style: Style, legend: Legend}}
 */
export function dress(page, served, values, scale) {
  const style = structuredClone(served);
  const isRecoloured = choices(page, values.type).includes(values.by);
  const own = isRecoloured ? colouring(page, values, scale, style.metadata) : undefined;
  for (const layer of style.layers.filter((layer) => layer.source === SOURCE)) {
    const paint = (layer.paint ??= {});
    const opacity = `${layer.type === "symbol" ? "text" : layer.type}-opacity`;
    paint[opacity] = (paint[opacity] ?? 1) * values.opacity;
    if (own && ["circle", "fill"].includes(layer.type)) paint[`${layer.type}-color`] = own.paint;
    if (layer.type === "circle")
      paint["circle-radius"] = times(paint["circle-radius"], values.size);
    if (["shape_labels", "bubble_counts"].includes(layer.id))
      layer.layout["text-size"] = times(layer.layout["text-size"], values.size);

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
    source.tiles = source.tiles.map((/** @type {string} */ url) => lighten(page, values, url));
  }
  return { style, legend: { ...style.metadata["stipple:legend"], ...own?.legend } };
}

/**
 * Rewrites a tile URL to ask for only the attributes that are drawn. A click fetches the rest.
 * @param {Page} page
 * @param {Values} values
 * @param {string} url
 */
function lighten(page, { by }, url) {
  const needed = [page.roles.category, page.roles.priority, by];
  const numbers = page.fields
    .filter(({ name }) => needed.includes(name))
    .map(({ number }) => number);
  if (numbers.some((number) => number >= CHOOSABLE_COLUMNS)) return url;
  return url.replace("/points/{z}", `/points:${numbers.join(".")}/{z}`);
}

/**
 * Multiplies a size expression by `factor`. A zoom expression must stay outermost, so its outputs are scaled.
 * @param {any} size
 * @param {number} factor
 */
function times(size, factor) {
  const first = size[0] === "interpolate" ? 4 : size[0] === "step" ? 2 : -1;
  if (first < 0) return ["*", factor, size];
  /** @type {(part: unknown, i: number) => unknown} */
  const scale = (part, i) => (i >= first && i % 2 === 0 ? ["*", factor, part] : part);
  return size.map(scale);
}
