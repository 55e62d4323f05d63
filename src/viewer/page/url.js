/** @file Reads and writes the reader's settings in a URL: the view in its hash, and the rest in its query. */

import { fromWhere } from "../filter/clauses.js";
import { ENDS } from "../filter/range.js";
import { TEXT_KEYS, typeFor, usualLook } from "./look.js";

/** @import { Range } from "../filter/range.js" */
/** @import { Page, Where } from "../types.js" */

/**
 * @typedef {Record<(typeof TEXT_KEYS)[number], string> & OtherValues} Values
 *   An empty string leaves the choice to the server.
 */

/**
 * @typedef {object} OtherValues
 * @property {string} type
 * @property {string} tone
 * @property {number} mark_size
 * @property {number} opacity
 * @property {string} basemap "plain", "online", or "map:" and a tileset's id. Until one is chosen,
 *   it is empty, and the map is plain.
 * @property {string} filter In CQL2, for the server.
 * @property {string} fit The filter that scales are fitted to. Changing `filter` alone clears it.
 * @property {string[]} charts The attributes with a chart, besides those that the filter tests.
 * @property {Range} timeline The time range that the timeline is zoomed to.
 * @property {string[]} towers The attribute for each of the towers' features, or empty for the defaults.
 * @property {Where} shapes The filter on shapes.
 * @property {number} table The page that the table of rows shows, from 1. It is 0 while the table is closed.
 * @property {string} sort The attribute that the table is sorted by, with a `-` in front if it descends.
 * @property {string} view Zoom, latitude and longitude, and for towers bearing and pitch, between slashes.
 */

/** The values of `by` that links have had, with today's. */
const FORMER_BY = new Map([
  ["(one colour)", "none"],
  ["point_count", "count"],
  ["top_category", "category"],
]);

/** Every time that a column can hold is within this many seconds of 1970. */
const MOST_SECONDS = 3e11;

/**
 * @param {Page} page
 * @returns {Values}
 */
function defaults(page) {
  return {
    type: page.types[0] ?? "",
    tone: page.advice?.tone ?? "dark",
    ...usualLook(page),
    basemap: page.basemap ? `map:${page.basemap}` : "",
    filter: "",
    fit: "",
    charts: [],
    timeline: {},
    towers: [],
    shapes: {},
    table: 0,
    sort: "",
    view: "",
  };
}

/**
 * This page's URL with the given settings.
 * @param {Values} values
 * @param {Page} [page] If given, settings that equal this map's defaults are left out.
 */
export function toUrl({ view, ...values }, page) {
  /** @param {unknown} value */
  const text = (value) => (typeof value === "string" ? value : JSON.stringify(value));
  const own = page ? { ...defaults(page), type: typeFor(page, values) } : {};
  const usual = new Map(Object.entries(own));
  const entries = Object.entries(values).map(([key, value]) => [key, text(value)]);
  const url = new URL(location.href);
  url.search = String(
    new URLSearchParams(entries.filter(([key, value]) => value !== text(usual.get(key) ?? ""))),
  );
  url.hash = view;
  return url;
}

/**
 * Reads the settings from a URL. Any that makes no sense for this map takes its default.
 * @param {URL} url
 * @param {Page} page
 * @returns {Values}
 */
export function fromUrl({ searchParams: query, hash }, page) {
  /** @type {(key: string, allowed: string[]) => string | undefined} */
  const oneOf = (key, allowed) => allowed.find((value) => value === query.get(key));
  /** @type {(key: string) => number | undefined} */
  const positive = (key) => [Number(query.get(key))].find((n) => n > 0);
  const basemaps = ["plain", "online", ...page.tilesets.map((tileset) => `map:${tileset.id}`)];
  const found = {
    type: oneOf("type", page.types),
    tone: oneOf("tone", Object.keys(page.tones)),
    ...Object.fromEntries(TEXT_KEYS.map((key) => [key, query.get(key) ?? undefined])),
    by: todaysBy(page, query.get("by")),
    towers: list(query.get("towers")),
    // Some links have `size` for `mark_size`.
    mark_size: positive("mark_size") ?? positive("size"),
    opacity: positive("opacity"),
    // Some links have an empty `basemap` parameter, which means the plain basemap.
    basemap: query.get("basemap") === "" ? "plain" : oneOf("basemap", basemaps),
    shapes: where(query.get("shapes"), ["category", "relevance", "point_count"]),
    table: Math.ceil(positive("table") ?? 0),
    sort: oneOf(
      "sort",
      page.fields.flatMap(({ name }) => [name, `-${name}`]),
    ),
    view: hash.slice(1),
  };
  const entries = Object.entries({ ...found, ...filtering(page, query) });
  const chosen = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  const values = { ...defaults(page), ...chosen };
  return { ...values, type: found.type ?? typeFor(page, values) };
}

/**
 * @param {Page} page
 * @param {string | null} by
 */
function todaysBy({ fields, aggregates }, by) {
  if (by === null || fields.some(({ name }) => name === by)) return by ?? undefined;
  return FORMER_BY.get(by) ?? (aggregates.includes(by) ? by.replace("_", ":") : by);
}

/**
 * Reads the filter's settings. Some links have `points`, a filter as JSON, which is added to `filter`.
 * @param {Page} page
 * @param {URLSearchParams} query
 * @returns {Partial<Values>}
 */
function filtering(page, query) {
  const points = where(
    query.get("points"),
    page.fields.map(({ name }) => name),
  );
  const texts = [...query.getAll("filter"), fromWhere(page, points)];
  const parts = texts.map((text) => text.trim()).filter(Boolean);
  const filter = parts.length > 1 ? `(${parts.join(") AND (")})` : (parts[0] ?? "");
  const ends = Object.entries(object(query.get("timeline"))).filter(
    ([end, at]) =>
      ENDS.some((known) => known === end) && typeof at === "number" && Math.abs(at) < MOST_SECONDS,
  );
  return {
    filter,
    fit: query.get("fit") ?? "",
    charts: [...new Set([...list(query.get("charts")), ...Object.keys(points)])],
    timeline: Object.fromEntries(ends),
  };
}

/**
 * @param {string | null} json
 * @returns {Record<string, any>} Empty unless the text is that of an object or a list.
 */
function object(json) {
  try {
    const value = JSON.parse(json ?? "{}");
    return value && typeof value === "object" ? value : {};
  } catch {
    return {};
  }
}

/** @param {string | null} json */
function list(json) {
  return Object.values(object(json)).map(String);
}

/**
 * @param {string | null} json
 * @param {string[]} names
 * @returns {Where}
 */
function where(json, names) {
  /** @param {object | null} test */
  const isSound = (test) =>
    test && (Array.isArray(test) || Object.values(test).every(Number.isFinite));
  const tests = Object.entries(object(json));
  return Object.fromEntries(tests.filter(([name, test]) => names.includes(name) && isSound(test)));
}
