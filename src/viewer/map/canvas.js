/** @file Applies styles to MapLibre, with no blank frame when one filter's tiles replace another's. */

import { request } from "../page/api.js";
import { SOURCE } from "./marks.js";

/** @import { Map, VectorTileSource } from "../maplibre-gl.mjs" */
/** @import { Style } from "../types.js" */

/** How long to wait for loading tiles before reloading the whole style. */
const PATIENCE_MS = 3000;

export class Canvas {
  /** @type {Style | undefined} The last style that MapLibre was given. */
  #style;
  /** Whether the next style must have all its tiles read again. */
  #isSpoilt = false;
  /** Whether the tiles on the screen may be partly of one style and partly of the next. */
  isSwapping = false;

  /** @param {Map} map */
  constructor(map) {
    this.map = map;
  }

  /** Whether all the marks' tiles for the view have loaded. */
  get hasMarks() {
    const { map } = this;
    return !this.#isSpoilt && Boolean(map.getSource(SOURCE)) && map.isSourceLoaded(SOURCE);
  }

  /** Makes the next style reload every tile, since MapLibre does not retry a tile that has failed. */
  spoil() {
    this.#isSpoilt = true;
  }

  /**
   * Brings a style's tiles for the view into the browser's cache, if they can then be swapped in.
   * @param {Style} style
   * @param {AbortSignal} signal
   */
  async preload(style, signal) {
    if (!this.#differsOnlyInTiles(style)) return;
    const { tiles, minzoom, maxzoom, type } = style.sources[SOURCE];
    const covering = { tileSize: 512, minzoom, maxzoom, roundZoom: type === "raster" };
    const urls = this.map
      .coveringTiles(covering)
      .map(({ canonical: { z, x, y } }) => tiles[0].replace("{z}/{x}/{y}", `${z}/${x}/${y}`));
    const read = async (/** @type {string} */ url) =>
      (await request(url, { signal })).arrayBuffer();
    await Promise.all([...new Set(urls)].map(read));
  }

  /**
   * Applies a style. One call must end before the next begins.
   * @param {Style} style
   */
  async show(style) {
    if (!this.#isSpoilt && JSON.stringify(style) === JSON.stringify(this.#style)) return;
    if (!this.#isSpoilt && this.#differsOnlyInTiles(style)) await this.#swapTiles(style);
    const isAfresh = this.#isSpoilt || !this.#style;
    this.#isSpoilt = false;
    this.#style = style;
    const loaded = isAfresh && this.map.once("style.load");
    this.map.setStyle(/** @type {any} */ (structuredClone(style)), { diff: !isAfresh });
    await loaded;
    // MapLibre acts on a change of style when it next draws.
    this.map.triggerRepaint();
    await this.map.once("render");
  }

  /**
   * Changes the tile URL with `setTiles`, which keeps each old tile until its replacement loads; a new
   * style would blank the source. But a tile that is still loading, or is restyled before its replacement
   * arrives, keeps its old rows. So the source must be fully loaded both before and after.
   * @param {Style} style
   */
  async #swapTiles(style) {
    if (!(await this.#comesToRest())) return;
    this.isSwapping = true;
    const source = /** @type {VectorTileSource} */ (this.map.getSource(SOURCE));
    source.setTiles(style.sources[SOURCE].tiles);
    if (!(await this.#comesToRest())) this.spoil();
    this.isSwapping = false;
  }

  async #comesToRest() {
    const deadline = performance.now() + PATIENCE_MS;
    while (!this.hasMarks && !this.#isSpoilt && performance.now() < deadline) {
      await new Promise(requestAnimationFrame);
    }
    return this.hasMarks;
  }

  /** @param {Style} style */
  #differsOnlyInTiles(style) {
    if (!this.#style) return false;
    const [shown, next] = [this.#style, style].map(({ sources, layers }) => {
      const { tiles, ...source } = sources[SOURCE];
      const layer = layers.find((layer) => layer.source === SOURCE)?.["source-layer"];
      return { url: tiles[0], rest: JSON.stringify([source, layer]) };
    });
    return shown.url !== next.url && shown.rest === next.rest;
  }
}
