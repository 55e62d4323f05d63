/** @file Colours marks by any attribute or aggregate, on a scale fitted to the marks in view. */

import { textOf } from "../page/conditions.js";
import { fieldOf, quantity, title } from "../page/words.js";

/** @import { Values } from "../page/url.js" */
/** @import { Legend, LegendEntry, Page } from "../types.js" */

/** The value of `by` that gives every mark the same colour. */
export const PLAIN = "(one colour)";
const CLASSES = 7;

/** @typedef {{names: string[]} | {breaks: number[], least: number, most: number}} Scale */

/**
 * What a type's marks can be coloured by, other than what the server colours them by.
 * @param {Page} page
 * @param {string} type
 */
export function choices(page, type) {
  const category = page.roles.category;
  if (type === "scatter") {
    const others = page.fields.map((field) => field.name).filter((name) => name !== category);
    return category ? [PLAIN, ...others] : others;
  }
  if (!["hexbin", "bubble", "areas"].includes(type)) return [];
  return [
    type === "areas" ? "point_count" : "density",
    ...(category ? ["top_category"] : []),
    ...page.aggregates,
  ];
}

/**
 * Fits a scale to `values`: classes of about equal size for numbers, or else the commonest names.
 * @param {Page} page
 * @param {string} by
 * @param {unknown[]} values
 * @returns {Scale}
 */
export function fit(page, by, values) {
  if (by === "top_category") return { names: page.categories.map(({ name }) => name) };
  const numbers = values.filter((value) => typeof value === "number").sort((a, b) => a - b);
  if (numbers.length > 0) {
    const [least, most] = [numbers[0], numbers[numbers.length - 1]];
    const distinct = [...new Set(numbers)];
    if (distinct.length <= CLASSES) return { breaks: distinct.slice(1), least, most };
    const quantile = (/** @type {number} */ i) =>
      numbers[Math.floor((i * numbers.length) / CLASSES)];
    const digits = most - least < Math.abs(most) / 5 ? 4 : 2;
    const cuts = Array.from({ length: CLASSES }, (_, i) => Number(quantile(i).toPrecision(digits)));
    return {
      breaks: [...new Set(cuts.slice(1))].filter((cut) => cut > least && cut <= most),
      least,
      most,
    };
  }
  const counts = new Map();
  for (const value of values)
    if (value !== undefined) counts.set(`${value}`, (counts.get(`${value}`) ?? 0) + 1);
  return {
    names: [...counts].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1)).map(([name]) => name),
  };
}

/**
 * @param {Page} page
 * @param {Values} values
 * @param {Scale | undefined} scale Unknown until some marks have loaded.
 * @param {Record<string, any>} metadata The metadata of the server's style.
 * @returns {{paint: unknown, legend: Legend}}
 */
export function colouring(page, { by, tone }, scale, metadata) {
  const { categories, other, colours } = page.tones[tone];
  /** @type {(paint: unknown, entries: LegendEntry[]) => {paint: unknown, legend: Legend}} */
  const result = (paint, entries) => ({
    paint,
    legend: {
      title: by === PLAIN ? "Points" : title(by),
      zooms: [{ zoom: 0, continuous: false, entries }],
    },
  });
  const own = metadata["stipple:colour"];
  if (by === PLAIN) return result(own, [{ label: "one point", colour: own }]);
  const rest = { label: "other or none", colour: other };
  if (!scale || ("names" in scale && scale.names.length === 0)) return result(other, [rest]);

  if ("names" in scale) {
    const named = scale.names.slice(0, categories.length);
    const entries = named.map((label, i) => ({ label, colour: categories[i] }));
    const cases = entries.flatMap(({ label, colour }) => [label, colour]);
    return result(["match", textOf(page, by), ...cases, other], [...entries, rest]);
  }
  const ramp = [...colours, ...page.ramps].find(({ ramp }) => ramp === metadata["stipple:ramp"]);
  const { stops } = ramp ?? colours[0];
  const unit = fieldOf(page, by)?.unit;
  const starts = [scale.least, ...scale.breaks];
  const entries = starts.map((start, i) => {
    const colour = stops[Math.round((i / Math.max(starts.length - 1, 1)) * (stops.length - 1))];
    const [from, to] = [start, starts[i + 1]].map((at) => quantity(at ?? 0, unit));
    if (i === starts.length - 1)
      return { label: start < scale.most ? `${from} or more` : from, colour };
    return { label: i === 0 ? `under ${to}` : `${from} to under ${to}`, colour };
  });
  const steps = scale.breaks.flatMap((start, i) => [start, entries[i + 1].colour]);
  const paint = steps.length
    ? ["step", ["get", by], entries[0].colour, ...steps]
    : entries[0].colour;
  return result(["case", ["has", by], paint, other], entries);
}
