/** @file Numbers and names as the pages write them. */

/** @import { Page } from "../types.js" */

/** @param {number} count */
export function grouped(count) {
  return count.toLocaleString("en");
}

/**
 * @param {number} value
 * @param {string | null} [unit] A currency sign, or a percent sign.
 */
export function quantity(value, unit) {
  const digits = Number.isInteger(value) ? {} : { maximumSignificantDigits: 7 };
  const text = value.toLocaleString("en", digits);
  return unit === "%" ? `${text}%` : `${unit ?? ""}${text}`;
}

/** @param {number} seconds */
export function iso(seconds) {
  return new Date(Math.round(seconds * 1000)).toISOString().replace(".000", "");
}

/**
 * The page holds every time as a clock in the map's zone shows it, in seconds that are counted as in UTC.
 * @param {string} text A time from the server, which writes it in that zone.
 */
export function localSeconds(text) {
  return Date.parse(text.replace(/[+-]\d\d:\d\d$/, "Z")) / 1000;
}

/**
 * A time to the second, with no more parts than it needs.
 * @param {number} seconds
 */
export function moment(seconds) {
  const text = iso(Math.floor(seconds)).replace("T", " ");
  return text.replace(/( 00:00:00|:00)?Z$/, "");
}

/** @param {import("../types.js").MapEntry} entry */
export function summary({ points, description }) {
  if (points === null) return description ?? "A tileset";
  const count = `${grouped(points)} ${points === 1 ? "point" : "points"}`;
  return description ? `${description} · ${count}` : count;
}

/** What the properties of hexagons and shapes are called. */
const TITLES = new Map([
  ["point_count", "Points"],
  ["density", "Points per km²"],
  ["top_category", "Commonest"],
]);

/** @param {string} property */
export function title(property) {
  return TITLES.get(property) ?? property.replace(/^(mean|sum|min|max|count)_/, "$1 ");
}

/**
 * The attribute that a property holds, or is an aggregate of, and whose unit it therefore has.
 * @param {Page} page
 * @param {string} property
 */
export function fieldOf(page, property) {
  return page.fields.find(({ name }) => name === property.replace(/^(mean|sum|min|max)_/, ""));
}

/**
 * A value of the property `name`, as a card or a table shows it.
 * @param {Page} page
 * @param {string} name
 * @param {unknown} value
 */
export function cellText(page, name, value) {
  if (typeof value !== "number") return String(value);
  const field = fieldOf(page, name);
  const statistic = page.aggregates.includes(name) && name.split("_")[0];
  if (statistic === "mean")
    return quantity(
      Number(Math.abs(value) < 1 ? value.toPrecision(3) : value.toFixed(2)),
      field?.unit,
    );
  // A whole number with no unit may be a year or a code, which must not be grouped.
  const isQuantity = !field || field.unit || field.type === "float" || statistic === "sum";
  return isQuantity ? quantity(value, field?.unit) : String(value);
}

/**
 * @param {Page} page
 * @param {string | number | undefined} id
 * @param {Record<string, unknown>} properties
 */
export function nameOf({ roles }, id, properties) {
  const [label, category] = [roles.label, roles.category].map((name) => properties[name ?? ""]);
  return String(label ?? `${category ?? "Point"}${id === undefined ? "" : ` #${id}`}`);
}
