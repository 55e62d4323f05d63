/** @file Finds the mark that the reader means, with the pointer or the keyboard. */

import { TOWERS } from "../towers/glyphs.js";
import { SOURCE } from "./marks.js";
import { SUGGESTIONS, VERDICTS } from "./overlays.js";

/** @import { LngLat, Map, MapGeoJSONFeature } from "../maplibre-gl.mjs" */

/**
 * @typedef {object} Picked
 * @property {MapGeoJSONFeature} [mark] Absent where there is none, and on a raster.
 * @property {LngLat} place Where the reader pointed.
 * @property {number} reach How far from there a mark may be, in pixels.
 * @property {boolean} isByKey
 */

/** The sources whose features stand for points, and have their ids as a property. */
export const POINT_OVERLAYS = [SUGGESTIONS, VERDICTS, TOWERS];

/** The distances to search in turn, in pixels: from the pointer, and from the map's centre for Enter. */
const POINTER_REACH = [0, 6];
const KEYBOARD_REACH = [0, 6, 20, 60, 200];

/**
 * @param {Map} map
 * @param {(picked: Picked) => void} onPick
 */
export function onPick(map, onPick) {
  /** @type {(point: {x: number, y: number}, isByKey: boolean) => void} */
  const pick = (point, isByKey) => {
    const reaches = isByKey ? KEYBOARD_REACH : POINTER_REACH;
    const place = map.unproject([point.x, point.y]);
    onPick({ mark: markAt(map, point, reaches), place, reach: Math.max(...reaches), isByKey });
  };
  map.on("mousemove", ({ point }) => {
    map.getCanvas().style.cursor =
      !map.isMoving() && markAt(map, point, POINTER_REACH) ? "pointer" : "";
  });
  map.on("click", ({ point }) => pick(point, false));
  map.getCanvas().ariaLabel =
    "Map. Arrow keys move it, and Enter opens the mark nearest to its middle.";
  map.getCanvas().addEventListener("keydown", ({ key }) => {
    if (key === "Enter") pick(map.project(map.getCenter()), true);
  });
}

/**
 * @param {Map} map
 * @param {{x: number, y: number}} point
 * @param {number[]} reaches
 */
function markAt(map, { x, y }, reaches) {
  for (const reach of reaches) {
    const found = map
      .queryRenderedFeatures([
        [x - reach, y - reach],
        [x + reach, y + reach],
      ])
      .find(
        ({ source, sourceLayer }) =>
          [SOURCE, ...POINT_OVERLAYS].includes(source) &&
          !["shape_names", "area_labels"].includes(sourceLayer ?? ""),
      );
    if (found) return found;
  }
  return undefined;
}
