/** @file What lies over the marks: places, listed rows, suggestions, and whatever has been clicked. */

import { pinnedUrl } from "../page/api.js";
import { SOURCE } from "./marks.js";

/** @import { Geometry } from "geojson" */
/** @import { Answer, Page, Style, Tone } from "../types.js" */

export const SUGGESTIONS = "suggestions";
export const VERDICTS = "verdicts";

const WAY = "#e5484d";
const LIKED = "#1a7f37";
const DISLIKED = "#cf222e";

/**
 * Rings the points that fit the reader's rules, or else the best rule of each interest.
 * @param {Style} style
 * @param {Page} page
 * @param {import("../page/url.js").Values} values
 * @param {Answer | undefined} answer
 */
export function outline(style, page, { filter, tone }, answer) {
  const { rules = [], stated = [] } = answer ?? {};
  const wanted = stated.filter((rule) => rule.interesting);
  const best = rules.filter(
    (rule) => rule === rules.find(({ interest }) => interest === rule.interest),
  );
  const any = (wanted.length ? wanted : best).map((rule) => `(${rule.filter})`).join(" OR ");
  if (!any || !page.has_filters || !page.types.includes("scatter")) return;
  const rows = pinnedUrl(page, { filter: filter ? `(${filter}) AND (${any})` : any });
  const tiles = [`${new URL(rows, location.href)}points:/{z}/{x}/{y}.mvt`];
  style.sources.interesting = { type: "vector", tiles, maxzoom: page.maxzoom };
  style.layers.push({
    id: "interesting",
    source: "interesting",
    "source-layer": "points",
    type: "circle",
    paint: {
      "circle-radius": [
        "interpolate",
        ["linear"],
        ["zoom"],
        page.maxzoom - 4,
        3,
        page.maxzoom + 3,
        8,
      ],
      "circle-opacity": 0,
      "circle-stroke-color": page.tones[tone].text,
      "circle-stroke-width": 1,
    },
  });
}

/**
 * The tour's paths: a cycle through each area's stops, and the tree that joins the areas.
 * @param {Answer} answer
 * @returns {{kind: "cycle" | "tree", path: number[][]}[]}
 */
export function ways({ areas: { features }, tour }) {
  return features.flatMap(({ properties: { center, parent } }, order) => {
    const stops = tour.filter(({ area }) => area === order).map(({ lon, lat }) => [lon, lat]);
    const near = (/** @type {number[]} */ [lon, lat]) => [
      lon + 360 * Math.round((center[0] - lon) / 360),
      lat,
    ];
    /** @type {ReturnType<typeof ways>} */
    const all = [{ kind: "cycle", path: [...stops, ...stops.slice(0, 1)].map(near) }];
    if (parent !== null)
      all.push({ kind: "tree", path: [center, near(features[parent].properties.center)] });
    return all;
  });
}

/**
 * @typedef {object} Selection
 * @property {Geometry} [geometry]
 * @property {number} [area] The area's id, used since a tile has only part of its geometry.
 * @property {{id: number, category: string | null}} [shape]
 */

/** @typedef {{id: number, geometry: import("geojson").Point, isLiked: boolean}} Verdict */
/**
 * @typedef {object} Overlays
 * @property {Answer} [answer]
 * @property {Selection} [selection]
 * @property {Verdict[]} [verdicts]
 * @property {Geometry[]} [places] The outlines of the filter's places.
 * @property {Geometry[]} [listed] The points of the rows that the table shows.
 * @property {Geometry} [lit] The point of the row that the reader is on.
 */

/**
 * @param {Style} style
 * @param {Tone} tone
 * @param {Overlays} overlays
 */
export function overlay(style, { text, land }, overlays) {
  const { answer, selection = {}, verdicts = [], places = [], listed = [], lit } = overlays;
  const { geometry, area, shape } = selection;
  /** @type {(name: string, features?: object[]) => void} */
  const source = (name, features = []) => {
    style.sources[name] = { type: "geojson", data: { type: "FeatureCollection", features } };
  };
  /** @type {(source: string, type: string, paint: object, more?: object) => void} */
  const layer = (source, type, paint, more) => {
    style.layers.push({ id: `${source}-${type}`, source, type, paint, ...more });
  };

  const fill = style.layers.find((layer) => layer.id === "shapes");
  if (shape && fill) {
    const isKin = ["==", ["get", "category"], shape.category];
    fill.paint["fill-opacity"] = ["case", isKin, 0.42, 0.06];
    const width = ["case", ["==", ["id"], shape.id], 3, 1.2];
    const more = {
      id: "kin",
      "source-layer": "shapes",
      filter: ["all", isKin, fill.filter ?? true],
    };
    layer(SOURCE, "line", { "line-color": text, "line-width": width }, more);
  }

  if (area !== undefined && style.layers.some((layer) => layer.id === "areas")) {
    const more = { id: "chosen-area", "source-layer": "areas", filter: ["==", ["id"], area] };
    layer(SOURCE, "line", { "line-color": text, "line-width": 2.5 }, more);
  }

  const feature = (/** @type {Geometry} */ geometry) => ({
    type: "Feature",
    properties: {},
    geometry,
  });
  const ring = { "circle-opacity": 0, "circle-stroke-color": text, "circle-stroke-width": 2 };
  if (places.length > 0) {
    source("places", places.map(feature));
    layer("places", "line", { "line-color": land, "line-width": 4 }, { id: "places-casing" });
    layer("places", "line", { "line-color": text, "line-width": 1.6 });
  }
  if (listed.length > 0) {
    source("listed", listed.map(feature));
    layer("listed", "circle", { ...ring, "circle-radius": 5, "circle-stroke-width": 1.3 });
    source("lit", lit ? [feature(lit)] : []);
    const disc = { "circle-color": text, "circle-stroke-color": land, "circle-stroke-width": 3 };
    layer("lit", "circle", { ...disc, "circle-radius": 8 });
  }

  source("selection", geometry ? [feature(geometry)] : []);
  layer(
    "selection",
    "circle",
    { ...ring, "circle-radius": 15 },
    { filter: ["==", "$type", "Point"] },
  );
  layer("selection", "line", { "line-color": text, "line-width": 2.5 });
  if (!answer) return;

  source("regions", answer.regions.features);
  layer("regions", "fill", { "fill-color": text, "fill-opacity": 0.14 });
  layer("regions", "line", { "line-color": land, "line-width": 4.5 }, { id: "regions-casing" });
  layer("regions", "line", { "line-color": text, "line-width": 1.6, "line-dasharray": [2, 1.5] });
  const line = (/** @type {{kind: string, path: number[][]}} */ { kind, path }) => ({
    type: "Feature",
    properties: { kind },
    geometry: { type: "LineString", coordinates: path },
  });
  source("ways", answer.rules.length + answer.stated.length ? ways(answer).map(line) : []);
  const width = ["match", ["get", "kind"], "tree", 2.4, 1.3];
  layer("ways", "line", { "line-color": WAY, "line-width": width, "line-opacity": 0.85 });

  const numbered = answer.highlights.features.map(({ id, geometry }, i) => ({
    type: "Feature",
    geometry,
    properties: { id, number: i + 1 },
  }));
  source(SUGGESTIONS, numbered);
  const disc = { "circle-color": text, "circle-stroke-color": land, "circle-stroke-width": 2 };
  layer(SUGGESTIONS, "circle", { ...disc, "circle-radius": 10 });
  const layout = {
    "text-field": ["to-string", ["get", "number"]],
    "text-font": ["Inter Bold"],
    "text-size": 12,
    "text-allow-overlap": true,
  };
  layer(SUGGESTIONS, "symbol", { "text-color": land }, { layout });

  const judged = verdicts.map(({ geometry, ...properties }) => ({
    type: "Feature",
    geometry,
    properties,
  }));
  source(VERDICTS, judged);
  const colour = ["case", ["get", "isLiked"], LIKED, DISLIKED];
  layer(VERDICTS, "circle", { ...disc, "circle-color": colour, "circle-radius": 8 });
  const sign = { ...layout, "text-field": ["case", ["get", "isLiked"], "+", "×"] };
  layer(VERDICTS, "symbol", { "text-color": "#fff" }, { layout: sign });
}
