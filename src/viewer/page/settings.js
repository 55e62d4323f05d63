/** @file What the reader has chosen. It lives in the URL's query, as the view does in its hash. */

import { all, fromWhere, read } from "../filter/clauses.js";
import { wantsStreets } from "./memory.js";

/** @import { Page, Where } from "../types.js" */

/**
 * @typedef {object} Values An empty string leaves the choice to the server.
 * @property {string} type
 * @property {string} tone
 * @property {string} colour Six hexadecimal digits.
 * @property {string} ramp
 * @property {string} by The attribute or aggregate that colours the marks.
 * @property {number} size
 * @property {number} opacity
 * @property {string} basemap Empty for outlines, "online", or "map:" and a tileset's id.
 * @property {string} outlines "false" to leave out the areas' outlines under another type.
 * @property {string} filter In CQL2, for the server.
 * @property {string} fit The filter that scales are fitted to, until `filter` changes by itself.
 * @property {string[]} charts The attributes that have one.
 * @property {string[]} towers The attribute of each of the towers' features, unless they are the usual.
 * @property {Where} points The filter on points, where the server answers none.
 * @property {Where} shapes The filter on shapes.
 */

/** @type {[number, number]} */
export const SIZES = [0.4, 3];
/** @type {[number, number]} */
export const OPACITIES = [0.1, 1];

export class Settings {
  /** @type {((changed: Partial<Values>) => void)[]} */
  #listeners = [];
  #defaults;
  #saving = 0;
  /** @type {{filter: string, why: string} | undefined} The link's filter, if it was wrong. */
  refused;

  /** @param {Page} page */
  constructor(page) {
    const look = { colour: "", ramp: "", by: "", size: 1, opacity: 1, outlines: "" };
    const basemap =
      wantsStreets() && Object.values(page.tones).some(({ online }) => online) ? "online" : "";
    const [type, tone] = [page.types[0] ?? "", page.advice?.tone ?? "dark"];
    this.#defaults = {
      type,
      tone,
      ...look,
      basemap,
      filter: "",
      fit: "",
      charts: [],
      towers: [],
      points: {},
      shapes: {},
    };
    /** @type {Values} */
    this.values = { ...this.#defaults, ...fromUrl(page) };
  }

  /** @param {Partial<Values>} changed */
  update(changed) {
    Object.assign(this.values, "filter" in changed && { fit: "" }, changed);
    // Browsers limit how often the URL may change, and a slider would pass that limit.
    if (!this.#saving) this.#saving = window.setTimeout(() => this.#save(), 350);
    for (const listener of this.#listeners) listener(changed);
  }

  /**
   * Calls `listener` now, and whenever one of some settings changes.
   * @param {(keyof Values)[] | null} keys Null for all.
   * @param {() => void} listener
   */
  follow(keys, listener) {
    this.#listeners.push((changed) => (keys?.some((key) => key in changed) ?? true) && listener());
    listener();
  }

  #save() {
    this.#saving = 0;
    const url = new URL(location.href);
    /** @param {unknown} value */
    const text = (value) => (typeof value === "string" ? value : JSON.stringify(value));
    const defaults = new Map(Object.entries(this.#defaults));
    const chosen = Object.entries(this.values).filter(
      ([k, v]) => text(v) !== text(defaults.get(k)),
    );
    url.search = String(new URLSearchParams(chosen.map(([key, value]) => [key, text(value)])));
    history.replaceState(null, "", url);
  }
}

/**
 * The settings in the URL that make sense for this map.
 * @param {Page} page
 * @returns {Partial<Values>}
 */
function fromUrl(page) {
  const query = new URLSearchParams(location.search);
  /** @type {(key: string, allowed: string[]) => string | undefined} */
  const oneOf = (key, allowed) => allowed.find((value) => value === query.get(key));
  /** @type {(key: string, range: number[]) => number | undefined} */
  const between = (key, [min, max]) => [Number(query.get(key))].find((n) => n >= min && n <= max);
  const fields = page.fields.map((field) => field.name);
  const found = {
    type: oneOf("type", page.types),
    tone: oneOf("tone", Object.keys(page.tones)),
    colour: query.get("colour")?.match(/^[\da-f]{6}$/i)?.[0],
    ramp: oneOf(
      "ramp",
      page.ramps.map((ramp) => ramp.ramp),
    ),
    by: query.get("by") ?? undefined,
    outlines: oneOf("outlines", ["false"]),
    towers: list(query.get("towers")),
    size: between("size", SIZES),
    opacity: between("opacity", OPACITIES),
    basemap: oneOf("basemap", ["online", ...page.tilesets.map((tileset) => `map:${tileset.id}`)]),
    points: where(query.get("points"), fields),
    shapes: where(query.get("shapes"), ["category", "relevance", "point_count"]),
  };
  const entries = Object.entries({
    ...found,
    ...(page.filters === "on" && filtering(page, query, found.points)),
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/**
 * A filter on points becomes part of the server's, and each attribute that is chosen by gets a chart.
 * @param {Page} page
 * @param {URLSearchParams} query
 * @param {Where} points
 * @returns {Partial<Values>}
 */
function filtering(page, query, points = {}) {
  const [own, added] = [query.get("filter")?.trim() ?? "", fromWhere(page, points)];
  const filter = added ? all(own, added) : own;
  const isChosen = (/** @type {import("../types.js").Field} */ field) =>
    field.name !== page.roles.time && Object.keys(read(filter, field).choice).length > 0;
  const chosen = page.fields.filter(isChosen).map(({ name }) => name);
  const charts = [...new Set([...list(query.get("charts")), ...Object.keys(points), ...chosen])];
  return { filter, fit: query.get("fit") ?? "", charts, points: {} };
}

/**
 * @param {string | null} json
 * @returns {string[]}
 */
function list(json) {
  try {
    return JSON.parse(json ?? "[]").map(String);
  } catch {
    return [];
  }
}

/**
 * @param {string | null} json
 * @param {string[]} names
 * @returns {Where | undefined}
 */
function where(json, names) {
  try {
    /** @param {object} test */
    const isSound = (test) => Array.isArray(test) || Object.values(test).every(Number.isFinite);
    const tests = Object.entries(JSON.parse(json ?? "{}"));
    return Object.fromEntries(
      tests.filter(([name, test]) => names.includes(name) && isSound(test)),
    );
  } catch {
    return undefined;
  }
}
