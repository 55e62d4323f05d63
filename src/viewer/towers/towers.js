/** @file The towers on the map: their layer, and their controls. */

import { field, select } from "../page/dom.js";
import { FEATURES, drivers, mapping } from "./features.js";
import { TOWERS, build } from "./glyphs.js";

/** @import { Feature } from "geojson" */
/** @import { Picture } from "../map/scene.js" */
/** @import { Map } from "../maplibre-gl.mjs" */
/** @import { Settings } from "../page/settings.js" */
/** @import { Values } from "../page/url.js" */
/** @import { Page, Style } from "../types.js" */

export class Towers {
  /** @type {Feature[]} */
  #glyphs = [];
  /** A key for the inputs that the glyphs were last built from. */
  #built = "";

  /**
   * @param {Map} map
   * @param {Picture} picture
   * @param {() => Feature[]} points Gives all the points in the picture's tiles in view.
   * @returns {boolean} Whether anything changed.
   */
  rebuild(map, { page, values, url }, points) {
    if (values.type !== "towers") return false;
    const from = JSON.stringify([
      url,
      map.getBounds(),
      map.getZoom(),
      values.towers,
      values.mark_size,
    ]);
    if (from === this.#built) return false;
    const { categories, other } = page.tones[values.tone];
    const ink = (/** @type {Record<string, unknown>} */ properties) => {
      const all = String(properties[page.roles.category ?? ""]);
      const first = page.separator ? all.split(page.separator)[0] : all;
      const place = page.categories.findIndex(({ name }) => name === first);
      return categories[page.categories[place]?.palette_index ?? place] ?? other;
    };
    this.#built = from;
    this.#glyphs = build(map, points(), mapping(page, values), { size: values.mark_size, ink });
    return true;
  }

  /**
   * @param {Style} style For towers, the scatter's style, whose points are then loaded but hidden.
   * @param {Values} values
   */
  raise(style, { type, opacity }) {
    if (type !== "towers") {
      this.#built = "";
      this.#glyphs = [];
      return;
    }
    for (const layer of style.layers.filter((layer) => layer.type === "circle"))
      layer.filter = false;
    style.sources[TOWERS] = {
      type: "geojson",
      tolerance: 0,
      data: { type: "FeatureCollection", features: this.#glyphs },
    };
    style.light = { intensity: 0.3, position: [1.5, 210, 40] };
    style.layers.push({
      id: TOWERS,
      source: TOWERS,
      type: "fill-extrusion",
      paint: {
        "fill-extrusion-color": ["get", "colour"],
        "fill-extrusion-height": ["get", "height"],
        "fill-extrusion-opacity": opacity,
        "fill-extrusion-vertical-gradient": false,
      },
    });
  }
}

/**
 * A choice of attribute for each feature.
 * @param {Page} page
 * @param {Settings} settings
 */
export function towerControls(page, settings) {
  const names = () =>
    FEATURES.map((feature) => mapping(page, settings.values)[feature]?.name ?? "");
  return FEATURES.map((feature, i) => {
    const options = [["", "Nothing"], ...drivers(page, feature).map(({ name }) => [name, name])];
    const choose = (/** @type {string} */ name) =>
      settings.update({ towers: names().with(i, name) });
    return field(feature[0].toUpperCase() + feature.slice(1), select(options, names()[i], choose));
  });
}
