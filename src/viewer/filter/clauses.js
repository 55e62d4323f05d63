/**
 * @file A filter as clauses joined by AND. The server splits a filter's text into clauses. Each control
 * finds its own choice among them, and writes the clause that replaces it.
 */

import { iso, localSeconds } from "../page/words.js";
import { ENDS, intersection } from "./range.js";

/** @import { Place } from "../place/geometry.js" */
/** @import { Field, Page, Where } from "../types.js" */
/** @import { Range } from "./range.js" */

/**
 * @typedef {object} Choice What a control has chosen of one column. A control sets one of the properties.
 * @property {string[]} [values]
 * @property {Range} [range]
 * @property {string} [contains]
 */

/** @typedef {Choice & {text: string, column?: string, place?: Place}} Clause */

const KEYWORDS = /^(and|or|not|in|is|null|like|between|true|false|date|timestamp|casei)$/i;
const OPERATORS = { min: ">=", above: ">", max: "<=", below: "<" };
const WILDCARDS = /[\\%_]/g;

/**
 * Converts a clause from the server: times become seconds, and values become text.
 * @param {Page} page
 * @param {any} clause
 * @returns {Clause}
 */
export function fromServer({ fields }, { values, range, ...clause }) {
  // A column's chart shows its times, so it cannot take over a test of the numbers that stand for them.
  const hasTimes = fields.some(({ name, times }) => times && name === clause.column);
  const hasNumbers = Object.values(range ?? {}).some((at) => typeof at === "number");
  if (hasTimes && hasNumbers) return { text: clause.text };
  const seconds = (/** @type {[string, any]} */ [end, at]) => [
    end,
    typeof at === "string" ? localSeconds(at) : at,
  ];
  return {
    ...clause,
    ...(values && { values: values.map(String) }),
    ...(range && { range: Object.fromEntries(Object.entries(range).map(seconds)) }),
  };
}

/**
 * Splits clauses into the choice that they make on column `name` in the given `way`, and all the others.
 * @param {Clause[]} clauses
 * @param {string} name
 * @param {keyof Choice} way
 * @returns {{choice: Choice, others: Clause[]}}
 */
export function split(clauses, name, way) {
  const all = clauses.filter((clause) => clause.column === name && way in clause);
  // Several ranges intersect into one. Lists and searches do not, so the control takes only the first.
  const own = way === "range" ? all : all.slice(0, 1);
  const chosen = way === "range" ? intersection(own.map(({ range = {} }) => range)) : own[0]?.[way];
  return { choice: { [way]: chosen }, others: clauses.filter((clause) => !own.includes(clause)) };
}

/** @param {Clause[]} clauses */
export function join(clauses) {
  return clauses.map(({ text }) => text).join(" AND ");
}

/** @param {string} name */
export function column(name) {
  const isPlain = /^[a-z_][\w.]*$/i.test(name) && !KEYWORDS.test(name);
  return isPlain ? name : `"${name.replaceAll('"', '""')}"`;
}

/** @type {(text: string, special?: RegExp) => string} */
const escape = (text, special = /\\/g) => text.replace(special, "\\$&").replaceAll("'", "''");

/**
 * The server reads a time with no `Z` in the map's zone.
 * @param {number} seconds
 * @param {Field} field
 */
function timestamp(seconds, { time_zone }) {
  return `TIMESTAMP('${time_zone === "UTC" ? iso(seconds) : iso(seconds).replace("Z", "")}')`;
}

/**
 * @param {Field} field
 * @param {Choice} choice
 * @returns {Clause[]} Empty if the choice selects nothing.
 */
export function write(field, choice) {
  const name = column(field.name);
  const values = (choice.values ?? []).map((value) =>
    field.type === "string" ? `'${escape(value)}'` : value,
  );
  const tests = ENDS.flatMap((end) => {
    const at = choice.range?.[end];
    if (at === undefined || !Number.isFinite(at)) return [];
    return [`${name} ${OPERATORS[end]} ${field.times ? timestamp(at, field) : at}`];
  });
  if (values.length > 0)
    tests.push(values.length > 1 ? `${name} IN (${values.join(", ")})` : `${name} = ${values[0]}`);
  if (choice.contains) {
    const pattern = `'%${escape(choice.contains, WILDCARDS)}%'`;
    tests.push(`ACCENTI(CASEI(${name})) LIKE ACCENTI(CASEI(${pattern}))`);
  }
  return tests.length > 0 ? [{ ...choice, column: field.name, text: tests.join(" AND ") }] : [];
}

/**
 * Converts a link's `points` parameter to CQL2. A point with several categories is tested by its first.
 * @param {Page} page
 * @param {Where} where
 */
export function fromWhere({ fields, roles, separator }, where) {
  const clauses = fields.flatMap((field) => {
    const test = Object.hasOwn(where, field.name) ? where[field.name] : {};
    if (!Array.isArray(test)) return write({ ...field, times: null }, { range: test });
    const values = test.map(String);
    const firsts = separator && field.name === roles.category ? values : [];
    const likes = firsts.map(
      (name) => ` OR ${column(field.name)} LIKE '${escape(name + separator, WILDCARDS)}%'`,
    );
    const exact = write(field, { values });
    return likes.length > 0 ? [{ text: `(${join(exact)}${likes.join("")})` }] : exact;
  });
  return join(clauses);
}

/**
 * A search without stray spaces.
 * @param {string} text
 */
export function tidied(text) {
  return text.trim().replace(/\s+/g, " ");
}
