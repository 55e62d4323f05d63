/** @file Finds the mark that the reader means, with the pointer or the keyboard. */

import { TOWERS } from "../towers/glyphs.js";
import { SOURCE } from "./marks.js";
import { SUGGESTIONS, VERDICTS } from "./overlays.js";

/** @import { LngLat, Map, MapGeoJSONFeature } from "../maplibre-gl.mjs" */

/** @typedef {{mark: MapGeoJSONFeature, place: LngLat}} Picked A mark, and where the reader pointed. */

/** The sources whose features stand for points, and have their ids as a property. */
export const POINT_OVERLAYS = [SUGGESTIONS, VERDICTS, TOWERS];

/** The distances to search in turn, in pixels: from the pointer, and from the map's centre for Enter. */
const POINTER_REACH = [0, 6];
const KEYBOARD_REACH = [0, 6, 20, 60, 200];

/**
 * @param {Map} map
 * @param {(picked: Picked | undefined) => void} onPick
 */
export function onPick(map, onPick) {
  map.on("mousemove", ({ point }) => {
    map.getCanvas().style.cursor =
      !map.isMoving() && markAt(map, point, POINTER_REACH) ? "pointer" : "";
  });
  map.on("click", ({ point }) => onPick(markAt(map, point, POINTER_REACH)));
  map.getCanvas().ariaLabel =
    "Map. Arrow keys move it, and Enter opens the mark nearest to its middle.";
  map.getCanvas().addEventListener("keydown", ({ key }) => {
    if (key === "Enter") onPick(markAt(map, map.project(map.getCenter()), KEYBOARD_REACH));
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
    if (found) return { mark: found, place: map.unproject([x, y]) };
  }
  return undefined;
}
