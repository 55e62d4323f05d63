/** @file The towers on the map: their camera, their layer, and their controls. */

import { NavigationControl } from "../maplibre-gl.mjs";
import { field, select } from "../page/dom.js";
import { FEATURES, drivers, mapping } from "./features.js";
import { TOWERS, build } from "./glyphs.js";

/** @import { Feature } from "geojson" */
/** @import { Map } from "../maplibre-gl.mjs" */
/** @import { Settings } from "../page/settings.js" */
/** @import { Page, Style } from "../types.js" */

/** In degrees. */
export const [FIRST_PITCH, MOST_PITCH] = [50, 65];

export class Towers {
  /** @type {Feature[]} */
  #glyphs = [];
  /** What they were built from. */
  #built = "";
  #compass = new NavigationControl({ showZoom: false, visualizePitch: true });

  /**
   * @param {Map} map
   * @param {Page} page
   * @param {Settings} settings
   */
  constructor(map, page, settings) {
    this.map = map;
    this.page = page;
    this.values = settings.values;
    settings.follow(["type"], () => this.#free(this.values.type === "towers"));
  }

  /** @param {boolean} isFree Whether the camera may tilt and turn. */
  #free(isFree) {
    const { map } = this;
    if (isFree === map.hasControl(this.#compass)) return;
    const [turn, rotation] = isFree
      ? /** @type {const} */ (["enable", "enableRotation"])
      : /** @type {const} */ (["disable", "disableRotation"]);
    map.dragRotate[turn]();
    map.keyboard[rotation]();
    map.touchZoomRotate[rotation]();
    map[isFree ? "addControl" : "removeControl"](this.#compass);
    map.setMaxPitch(isFree ? MOST_PITCH : 0);
    map.jumpTo(isFree ? { pitch: map.getPitch() || FIRST_PITCH } : { bearing: 0 });
  }

  /**
   * @param {Feature[]} points Those that have loaded.
   * @param {string} url Of their style.
   * @returns {boolean} Whether anything changed.
   */
  rebuild(points, url) {
    const { map, page, values } = this;
    const from = JSON.stringify([url, points.length, map.getCenter(), map.getZoom(), values]);
    if (from === this.#built) return false;
    const { categories, other } = page.tones[values.tone];
    const ink = (/** @type {Record<string, unknown>} */ properties) => {
      const all = String(properties[page.roles.category ?? ""]);
      const first = page.separator ? all.split(page.separator)[0] : all;
      return categories[page.categories.findIndex(({ name }) => name === first)] ?? other;
    };
    [this.#built, this.#glyphs] = [
      from,
      build(map, points, mapping(page, values), { size: values.size, ink }),
    ];
    return true;
  }

  /** @param {Style} style Of the points, which are then loaded but not seen. */
  raise(style) {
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
        "fill-extrusion-opacity": this.values.opacity,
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
