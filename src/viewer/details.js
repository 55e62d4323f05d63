/** @file A feature's attributes, on a click. */

import { element } from "./dom.js";
import { Popup } from "./maplibre-gl.mjs";

/** @import { Map, MapGeoJSONFeature, Point } from "./maplibre-gl.mjs" */
/** @import { MapEntry } from "./types.js" */

/** How far from a mark, in pixels, still counts as on it. */
const SLACK = 5;

/**
 * @param {Map} map
 * @param {MapEntry} entry
 * @returns {Popup}
 */
export function showDetailsOnClick(map, entry) {
  const popup = new Popup({ maxWidth: "340px", closeOnClick: false });
  map.on("mousemove", ({ point }) => {
    map.getCanvas().style.cursor = featureAt(map, point) ? "pointer" : "";
  });
  map.on("click", ({ point, lngLat }) => {
    const feature = featureAt(map, point);
    if (feature) popup.setLngLat(lngLat).setDOMContent(card(feature, entry)).addTo(map);
    else popup.remove();
  });
  return popup;
}

/**
 * The mark under the pointer, or else one close to it.
 * @param {Map} map
 * @param {Point} point
 */
function featureAt(map, point) {
  /** @param {number} slack */
  const within = (slack) =>
    map
      .queryRenderedFeatures([
        [point.x - slack, point.y - slack],
        [point.x + slack, point.y + slack],
      ])
      .find((feature) => feature.source === "stipple" && feature.sourceLayer !== "shape_names");
  return within(0) ?? within(SLACK);
}

/**
 * @param {MapGeoJSONFeature} feature
 * @param {MapEntry} entry
 */
function card({ id, properties, sourceLayer }, entry) {
  const isPoint = sourceLayer === "points";
  const label = isPoint && entry.roles.label ? properties[entry.roles.label] : undefined;
  const count = properties.point_count?.toLocaleString("en");
  const title = label ?? (count ? `${count} here` : `${sourceLayer} ${id ?? ""}`);
  const names = Object.keys(properties);
  const rows = names
    .filter((name) => Object.hasOwn(properties, name) && name !== "point_count_abbreviated")
    .flatMap((name) => [element("dt", {}, name), element("dd", {}, text(properties[name]))]);
  return element(
    "div",
    { className: "card" },
    element("h2", {}, String(title)),
    element("dl", {}, ...rows),
  );
}

/** @param {unknown} value */
function text(value) {
  const isFraction = typeof value === "number" && !Number.isInteger(value);
  return String(isFraction ? Number(value.toPrecision(10)) : value);
}
