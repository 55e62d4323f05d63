/** @file What the reader has chosen. It lives in the URL's query, as the view does in its hash. */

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
 * @property {Where} points The filter on points.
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

  /** @param {Page} page */
  constructor(page) {
    const look = { colour: "", ramp: "", by: "", size: 1, opacity: 1, basemap: "" };
    const [type, tone] = [page.types[0] ?? "", page.advice?.tone ?? "dark"];
    this.#defaults = { type, tone, ...look, points: {}, shapes: {} };
    /** @type {Values} */
    this.values = { ...this.#defaults, ...fromUrl(page) };
  }

  /** @param {Partial<Values>} changed */
  update(changed) {
    Object.assign(this.values, changed);
    // Browsers limit how often the URL may change, and a slider would pass that limit.
    clearTimeout(this.#saving);
    this.#saving = window.setTimeout(() => this.#save(), 150);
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
    size: between("size", SIZES),
    opacity: between("opacity", OPACITIES),
    basemap: oneOf("basemap", ["online", ...page.tilesets.map((tileset) => `map:${tileset.id}`)]),
    points: where(query.get("points"), fields),
    shapes: where(query.get("shapes"), ["category", "relevance", "point_count"]),
  };
  return Object.fromEntries(Object.entries(found).filter(([, value]) => value !== undefined));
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
