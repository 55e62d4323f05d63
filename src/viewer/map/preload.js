/** @file Changes the map's tiles with no moment of blank between the old and the new. */

import { SOURCE } from "./marks.js";

/** @import { Map, VectorTileSource } from "../maplibre-gl.mjs" */

/** @typedef {{type: string, tiles?: string[], minzoom: number, maxzoom: number}} Source */

/**
 * The map's source, if another differs from it only in its filter or its colours.
 * @param {Map} map
 * @param {Source} source
 */
function replaced(map, source) {
  const own = /** @type {VectorTileSource | undefined} */ (map.getSource(SOURCE));
  const layers = (/** @type {string[]} */ [url]) =>
    source.type === "raster" || url.split("/").at(-4);
  if (!own?.tiles || !source.tiles || own.type !== source.type) return undefined;
  return own.tiles[0] !== source.tiles[0] && layers(own.tiles) === layers(source.tiles)
    ? own
    : undefined;
}

/**
 * Brings a source's tiles for the view into the browser's cache.
 * @param {Map} map
 * @param {Source} source
 */
export async function preload(map, source) {
  if (!replaced(map, source)) return;
  const { tiles: [template] = [], minzoom, maxzoom, type } = source;
  const tiles = map.coveringTiles({
    tileSize: 512,
    minzoom,
    maxzoom,
    roundZoom: type === "raster",
  });
  const urls = tiles.map(({ canonical: { z, x, y } }) =>
    template.replace("{z}/{x}/{y}", `${z}/${x}/${y}`),
  );
  await Promise.all([...new Set(urls)].map(async (url) => (await fetch(url)).arrayBuffer()));
}

/**
 * A new style would remove the source, and its picture with it. This keeps each tile until the next
 * has been read.
 * @param {Map} map
 * @param {Source} source
 */
export function swapTiles(map, source) {
  replaced(map, source)?.setTiles(source.tiles ?? []);
}
