/** @file Which attribute drives each feature of a tower, and how a value is placed on its scale. */

/** @import { Values } from "../page/url.js" */
/** @import { Field, Page } from "../types.js" */

/** A tower's visual features, most salient first. */
export const FEATURES = /** @type {const} */ ([
  "hue",
  "height",
  "luminance",
  "density",
  "regularity",
]);

/** @typedef {(typeof FEATURES)[number]} Feature */
/** @typedef {Partial<Record<Feature, Field>>} Mapping */

/**
 * The attributes that can drive a feature. Only hue can tell names apart.
 * @param {Page} page
 * @param {Feature} feature
 */
export function drivers(page, feature) {
  const isCategory = (/** @type {Field} */ { name }) => name === page.roles.category;
  return page.fields.filter(
    (field) => (field.levels?.length ?? 0) > 1 || (feature === "hue" && isCategory(field)),
  );
}

/** @param {Page} page */
export function hasTowers(page) {
  return page.types.includes("scatter") && drivers(page, "height").length > 0;
}

/**
 * @param {Page} page
 * @param {Values} values
 * @returns {Mapping}
 */
export function mapping(page, { towers, tone }) {
  const names = towers.length ? towers : usual(page, page.tones[tone].categories.length);
  const find = (/** @type {Feature} */ feature, /** @type {number} */ i) => [
    feature,
    drivers(page, feature).find(({ name }) => name === names[i]),
  ];
  return Object.fromEntries(FEATURES.map(find));
}

/**
 * The default attribute for each feature. Hue shows the category if there are enough colours, and height the
 * priority. The rest are spread across the table, since adjacent columns often tell the same thing.
 * @param {Page} page
 * @param {number} colours
 */
function usual(page, colours) {
  const { category, priority } = page.roles;
  const numbers = drivers(page, "height").map(({ name }) => name);
  const roles = [
    category && page.categories.length <= colours ? category : "",
    priority && numbers.includes(priority) ? priority : "",
  ];
  const rest = numbers.filter((name) => !roles.includes(name));
  const count = Math.min(rest.length, FEATURES.length - roles.filter(Boolean).length);
  const spaced = Array.from(
    { length: count },
    (_, i) => rest[Math.floor((i * rest.length) / count)],
  );
  return FEATURES.map((_, i) => roles[i] || (spaced.shift() ?? ""));
}

/**
 * A value's rank in the whole map, from 0 to 1, so that a tower looks the same in every view.
 * @param {Field | undefined} field
 * @param {Record<string, unknown>} properties
 */
export function rank(field, properties) {
  const value = properties[field?.name ?? ""];
  if (!field?.levels || typeof value !== "number") return undefined;
  return (
    Math.max(
      field.levels.findLastIndex((start) => start <= value),
      0,
    ) /
    (field.levels.length - 1)
  );
}
