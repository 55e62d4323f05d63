/** @file Ranges of numbers or times, and what their ends mean. Shared by charts, boxes and the timeline. */

/** @import { Field } from "../types.js" */

/**
 * @typedef {object} Range Times are in seconds. It has at most one lower end and one upper end.
 * @property {number} [min] Included.
 * @property {number} [above] Not included.
 * @property {number} [max] Included.
 * @property {number} [below] Not included.
 */

/** @typedef {{at: number, isIncluded: boolean}} End */

/**
 * @typedef {object} Ends A range in the form shown to the reader.
 * @property {End} [first]
 * @property {End} [last]
 * @property {number} step The spacing of the values: 1 for integers, a day for whole days, or else 0.
 *   With a step both ends are inclusive, and the last covers its whole step.
 */

export const ENDS = /** @type {const} */ (["min", "above", "max", "below"]);
export const DAY = 86_400;

/**
 * @param {Range[]} ranges
 * @returns {Range}
 */
export function intersection(ranges) {
  /** @type {(end: keyof Range, none: number) => number[]} */
  const all = (end, none) => ranges.map((range) => range[end] ?? none);
  const min = Math.max(...all("min", -Infinity));
  const above = Math.max(...all("above", -Infinity));
  const max = Math.min(...all("max", Infinity));
  const below = Math.min(...all("below", Infinity));
  const ends = { ...(min > above ? { min } : { above }), ...(max < below ? { max } : { below }) };
  return Object.fromEntries(Object.entries(ends).filter(([, at]) => Number.isFinite(at)));
}

/**
 * @param {Field} field
 * @param {Range} range
 * @param {boolean} [hasDatesOnly] Whether all of the field's times are midnights.
 * @returns {Ends}
 */
export function endsOf(field, { min, above, max, below }, hasDatesOnly) {
  const isWholeDays =
    above === undefined && max === undefined && [min, below].every((at = 0) => at % DAY === 0);
  const dayStep = hasDatesOnly || isWholeDays ? DAY : 0;
  const step = field.times ? dayStep : Number(field.type === "integer");
  /** @type {(at: number | undefined, isIncluded: boolean, steps: (n: number) => number) => End | undefined} */
  const end = (at, isIncluded, steps) => {
    if (at === undefined) return undefined;
    return step ? { at: steps(at / step) * step, isIncluded: true } : { at, isIncluded };
  };
  return {
    first: end(min, true, Math.ceil) ?? end(above, false, (steps) => Math.floor(steps) + 1),
    last: end(max, true, Math.floor) ?? end(below, false, (steps) => Math.ceil(steps) - 1),
    step,
  };
}

/**
 * Converts displayed ends back to a range.
 * @param {Ends} ends
 * @returns {Range}
 */
export function rangeOf({ first, last, step }) {
  const upper = last && step === DAY ? { at: last.at + DAY, isIncluded: false } : last;
  return {
    ...(first && { [first.isIncluded ? "min" : "above"]: first.at }),
    ...(upper && { [upper.isIncluded ? "max" : "below"]: upper.at }),
  };
}

/**
 * Whether a histogram's bin overlaps the range between `ends`.
 * @param {Ends} ends
 * @param {{from: number, to: number}} bin Includes `from`, and excludes `to`.
 */
export function overlaps(ends, { from, to }) {
  const { min, above = min ?? -Infinity, max = Infinity, below = Infinity } = rangeOf(ends);
  return to > above && from <= max && from < below;
}
