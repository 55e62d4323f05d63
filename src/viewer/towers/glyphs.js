/** @file Builds towers from points, after Healey and Dennis (2012): one point for each cell of a grid. */

import { MercatorCoordinate } from "../maplibre-gl.mjs";
import { rank } from "./features.js";

/** @import { Feature, Polygon } from "geojson" */
/** @import { Map as MapLibre } from "../maplibre-gl.mjs" */
/** @import { Mapping } from "./features.js" */

export const TOWERS = "towers";

const CELL_PIXELS = 26;
/** The most cells that get towers. Those nearest to the middle of the view are kept. */
const MOST_CELLS = 2500;
/** In cells: a tower's width, and the heights of the lowest and the tallest. */
const [WIDTH, LOWEST, TALLEST] = [0.2, 0.12, 1.5];

/**
 * A tower's colour. Hues run from blue to red, all at the same lightness.
 * @param {number | undefined} hue From 0 to 1. Without a hue the colour is grey.
 * @param {number} [luminance] From 0 to 1.
 */
export function colour(hue, luminance = 0.55) {
  const [lightness, chroma] = [0.48 + 0.38 * luminance, hue === undefined ? 0 : 0.14];
  const angle = ((262 - 237 * (hue ?? 0)) * Math.PI) / 180;
  const [a, b] = [chroma * Math.cos(angle), chroma * Math.sin(angle)];
  // From Oklab to sRGB, which MapLibre cannot do.
  const [l, m, s] = [
    [0.3963, 0.2158],
    [-0.1056, -0.0639],
    [-0.0895, -1.2915],
  ].map(([x, y]) => (lightness + x * a + y * b) ** 3);
  const channels = [
    [4.0767, -3.3077, 0.231],
    [-1.2684, 2.6098, -0.3413],
    [-0.0042, -0.7034, 1.7076],
  ].map(([x, y, z]) =>
    Math.round(255 * Math.min(Math.max(x * l + y * m + z * s, 0), 1) ** (1 / 2.2)),
  );
  return `rgb(${channels})`;
}

/**
 * @param {string} hex
 * @param {number} [luminance] From 0 to 1.
 */
function shaded(hex, luminance = 0.5) {
  const [target, share] = luminance < 0.5 ? [0, 0.5 - luminance] : [255, luminance - 0.5];
  const channels = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  return `rgb(${channels.map((own) => Math.round(own + (target - own) * share))})`;
}

/**
 * Where the towers of a cell stand, from 0 to 1 across it.
 * @param {number} density From 0 to 1.
 * @param {number} regularity From 0 to 1.
 * @param {number} seed
 */
export function plots(density, regularity, seed) {
  const across = 1 + Math.min(Math.floor(density * 3), 2);
  const stray = (/** @type {number} */ n) =>
    ((Math.sin((seed % 1e6) * 12.99 + n * 78.23) * 43758.55) % 1) * (1 - regularity);
  const place = (/** @type {number} */ step, /** @type {number} */ n) =>
    (step + 0.5 + 0.5 * stray(n)) / across;
  return Array.from({ length: across ** 2 }, (_, i) => [
    place(i % across, 2 * i),
    place(Math.floor(i / across), 2 * i + 1),
  ]);
}

/**
 * @param {MapLibre} map
 * @param {Feature[]} points
 * @param {Mapping} mapping
 * @param {{size: number, ink: (properties: Record<string, unknown>) => string}} look `ink` is the
 *   colour of a point's category.
 * @returns {Feature<Polygon>[]}
 */
export function build(map, points, mapping, { size, ink }) {
  const side = (CELL_PIXELS * size) / 512 / 2 ** (Math.round(2 * map.getZoom()) / 2);
  const middle = MercatorCoordinate.fromLngLat(map.getCenter().wrap());
  const metres = side / middle.meterInMercatorCoordinateUnits();
  return cells(points, side, middle).flatMap(({ column, row, point: { id, properties } }) => {
    const own = properties ?? {};
    const of = (/** @type {keyof Mapping} */ feature) => rank(mapping[feature], own);
    const hue = mapping.hue ? of("hue") : 0;
    const glyph = {
      id,
      colour:
        mapping.hue && !mapping.hue.levels
          ? shaded(ink(own), of("luminance"))
          : colour(hue, of("luminance")),
      height: metres * (LOWEST + (TALLEST - LOWEST) * (of("height") ?? (mapping.height ? 0 : 0.4))),
    };
    return plots(of("density") ?? 0.5, of("regularity") ?? 1, Number(id)).map(([x, y]) => {
      const corner = (/** @type {number[]} */ [east, south]) =>
        new MercatorCoordinate(
          (column + x + (east * WIDTH) / 2) * side,
          (row + y + (south * WIDTH) / 2) * side,
        )
          .toLngLat()
          .toArray();
      const ring = [
        [-1, -1],
        [-1, 1],
        [1, 1],
        [1, -1],
        [-1, -1],
      ].map(corner);
      return {
        type: "Feature",
        properties: glyph,
        geometry: { type: "Polygon", coordinates: [ring] },
      };
    });
  });
}

/**
 * Bins points into grid cells, and keeps in each cell the point nearest to its middle.
 * @param {Feature[]} points
 * @param {number} side
 * @param {MercatorCoordinate} middle
 */
function cells(points, side, middle) {
  /** @type {Map<string, {column: number, row: number, point: Feature, off: number, away: number}>} */
  const found = new Map();
  for (const point of points) {
    if (point.geometry.type !== "Point") continue;
    const [lng, lat] = point.geometry.coordinates;
    const at = MercatorCoordinate.fromLngLat({ lng, lat });
    const [x, y] = [(at.x - Math.floor(at.x)) / side, at.y / side];
    const [column, row] = [Math.floor(x), Math.floor(y)];
    const off = Math.hypot(x - column - 0.5, y - row - 0.5);
    const away = Math.hypot(at.x - middle.x - Math.round(at.x - middle.x), at.y - middle.y);
    // Break ties by the lowest id, since tiles arrive in any order.
    const best = found.get(`${column} ${row}`);
    if (!best || (off - best.off || Number(point.id) - Number(best.point.id)) < 0)
      found.set(`${column} ${row}`, { column, row, point, off, away });
  }
  return [...found.values()]
    .sort((a, b) => a.away - b.away || a.column - b.column || a.row - b.row)
    .slice(0, MOST_CELLS);
}
