/** @file What lies under the marks: the outlines, a served tileset, or a map from another host. */

import { getJson, getStyle } from "../page/api.js";
import { announce } from "../page/dom.js";
import { SOURCE } from "./marks.js";

/** @import { Values } from "../page/url.js" */
/** @import { Page, Style } from "../types.js" */

/** Prefixes the names of a basemap's sources and layers, so that they cannot clash with Stipple's. */
export const PREFIX = "basemap:";
export const UNREACHABLE = "The basemap could not be reached.";
const TIMEOUT_MS = 8000;

/**
 * @param {import("../page/settings.js").Settings} settings
 * @param {import("../page/connection.js").Connection} connection
 * @param {(basemap: Style | undefined) => void} show Gets undefined while a basemap is loading.
 */
export function followBasemap(settings, connection, show) {
  /** The choice that has been shown, or is being fetched. */
  let current = "";
  const wanted = () => JSON.stringify([settings.values.basemap, settings.values.tone]);
  async function change() {
    if (current === wanted()) return;
    const own = (current = wanted());
    show(undefined);
    try {
      const basemap = await fetchBasemap(settings.page, settings.values);
      if (own === current) show(basemap);
    } catch {
      if (own !== current) return;
      current = "";
      announce(UNREACHABLE);
    }
  }
  settings.follow(["basemap", "tone"], change);
  connection.addEventListener("back", change);
}

/**
 * @param {Page} page
 * @param {Values} values
 * @returns {Promise<Style | undefined>} Undefined for a basemap that the map's own style has.
 */
async function fetchBasemap(page, { basemap, tone }) {
  const { online, border } = page.tones[tone];
  const tileset = page.tilesets.find(({ id }) => `map:${id}` === basemap);
  const url = basemap === "online" ? online : tileset?.style;
  if (!url || streetsOf(page, basemap)) return undefined;
  const options = { signal: AbortSignal.timeout(TIMEOUT_MS) };
  /** @type {Style} */
  const style = await (tileset ? getStyle(page, url, options) : getJson(url, options));
  if (tileset) {
    style.layers = style.layers.filter((layer) => layer.source === SOURCE);
    style.sources = { [SOURCE]: style.sources[SOURCE] };
    for (const { paint } of style.layers) {
      for (const key of Object.keys(paint ?? {})) if (key.endsWith("color")) paint[key] = border;
    }
  }
  const sources = Object.entries(style.sources).map(([name, source]) => [PREFIX + name, source]);
  const layers = style.layers.map((layer) => ({
    ...layer,
    id: PREFIX + layer.id,
    ...(layer.source && { source: PREFIX + layer.source }),
  }));
  const glyphs = style.glyphs && decodeURI(new URL(style.glyphs, new URL(url, location.href)).href);
  return { sources: Object.fromEntries(sources), layers, sprite: style.sprite, glyphs };
}

/**
 * @param {Page} page
 * @param {string} basemap
 * @returns {string | undefined} The tileset's id, if the server puts this basemap in styles and pictures.
 */
export function streetsOf(page, basemap) {
  return page.streets.find((id) => `map:${id}` === basemap);
}

/**
 * Redirects requests for the basemap's fonts to its own host, since a style has only one glyph URL.
 * @param {string} url The URL of a glyph range on the Stipple server.
 * @param {Style | undefined} basemap
 */
export function glyphsUrl(url, basemap) {
  const [stack, file] = url.split("/").slice(-2);
  if (!basemap?.glyphs || stack.startsWith("Inter ")) return url;
  return basemap.glyphs.replace("{fontstack}", stack).replace("{range}", file.replace(".pbf", ""));
}

/**
 * Inserts the basemap under the marks and over the outlines, which then show wherever it has nothing.
 * @param {Style} style
 * @param {Style | undefined} basemap
 */
export function underlay(style, basemap) {
  if (!basemap) return;
  Object.assign(style.sources, basemap.sources);
  if (basemap.sprite) style.sprite = basemap.sprite;
  if (basemap.layers.some(({ type }) => type === "symbol"))
    style.layers = style.layers.filter(({ id }) => id !== "place_names");
  const first = style.layers.findIndex((layer) => layer.source?.startsWith(SOURCE));
  style.layers.splice(first, 0, ...basemap.layers);
}
