/** @file What lies under the marks: the outlines, a served tileset, or a map from another host. */

import { getJson } from "../page/api.js";
import { announce } from "../page/dom.js";
import { SOURCE } from "./marks.js";

/** @import { Values } from "../page/url.js" */
/** @import { Page, Style } from "../types.js" */

/** Before the name of each of a basemap's sources and layers, so that none can be one of ours. */
export const PREFIX = "basemap:";
export const UNREACHABLE = "The basemap could not be reached.";
const TIMEOUT_MS = 8000;

/**
 * @param {import("../page/settings.js").Settings} settings
 * @param {import("../page/connection.js").Connection} connection
 * @param {(basemap: Style | undefined) => void} show It gets nothing while one is on its way.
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
 * @returns {Promise<Style | undefined>} Nothing for the outlines.
 */
async function fetchBasemap(page, { basemap, tone }) {
  const { online, border } = page.tones[tone];
  const tileset = page.tilesets.find(({ id }) => `map:${id}` === basemap);
  const url = basemap === "online" ? online : tileset?.style;
  if (!url) return undefined;
  /** @type {Style} */
  const style = await getJson(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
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
 * A style has one URL for glyphs, so requests for the basemap's fonts are sent on to its own.
 * @param {string} url Of a range of glyphs at our server.
 * @param {Style | undefined} basemap
 */
export function glyphsUrl(url, basemap) {
  const [stack, file] = url.split("/").slice(-2);
  if (!basemap?.glyphs || stack.startsWith("Inter ")) return url;
  return basemap.glyphs.replace("{fontstack}", stack).replace("{range}", file.replace(".pbf", ""));
}

/**
 * The basemap goes over the outlines, which then show wherever it has nothing.
 * @param {Style} style
 * @param {Style | undefined} basemap
 */
export function underlay(style, basemap) {
  if (!basemap) return;
  Object.assign(style.sources, basemap.sources);
  if (basemap.sprite) style.sprite = basemap.sprite;
  const first = style.layers.findIndex((layer) => layer.source?.startsWith(SOURCE));
  style.layers.splice(first, 0, ...basemap.layers);
}
