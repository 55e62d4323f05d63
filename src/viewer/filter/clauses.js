/**
 * @file The filter is CQL2 text, and nothing else. A chart finds its own clauses in that text and
 * replaces them, so the reader may edit either.
 */

/** @import { Field, Page, Where } from "../types.js" */

/**
 * @typedef {object} Choice What a chart has chosen. Times are in seconds.
 * @property {string[]} [names]
 * @property {number} [min]
 * @property {number} [max] Included.
 * @property {number} [below] Not included.
 */

const TEXT = String.raw`'(?:''|\\.|[^'\\])*'`;
const TOKENS = new RegExp(String.raw`${TEXT}|"(?:""|[^"])*"|[()]|[^\s()'"]+`, "gs");
const KEYWORDS = /^(and|or|not|in|is|null|like|between|true|false|date|timestamp|casei)$/i;
const OPERATORS = /** @type {const} */ ({ min: ">=", max: "<=", below: "<" });
const ENDS = /** @type {const} */ (["min", "max", "below"]);

/**
 * The parts of a filter that must all hold.
 * @param {string} filter
 */
function split(filter) {
  const parts = [];
  let [start, depth, isInBetween] = [0, 0, false];
  for (const { 0: token, index } of filter.matchAll(TOKENS)) {
    depth += token === "(" ? 1 : token === ")" ? -1 : 0;
    const word = depth === 0 ? token.toUpperCase() : "";
    if (word === "OR") return [`(${filter.trim()})`];
    if (word === "AND" && !isInBetween) {
      parts.push(filter.slice(start, index));
      start = index + token.length;
    }
    if (word === "AND" || word === "BETWEEN") isInBetween = word === "BETWEEN";
  }
  return [...parts, filter.slice(start)].map((part) => part.trim()).filter(Boolean);
}

/** @param {...string} filters */
export function all(...filters) {
  return filters.flatMap(split).join(" AND ");
}

/** @param {string} name */
function column(name) {
  const isPlain = /^[a-z_][\w.]*$/i.test(name) && !KEYWORDS.test(name);
  return isPlain ? name : `"${name.replaceAll('"', '""')}"`;
}

/** @type {(text: string, special?: RegExp) => string} */
const escape = (text, special = /\\/g) => text.replace(special, "\\$&").replaceAll("'", "''");
/** @type {(text: string) => string} */
const unescape = (text) => text.replace(/''|\\([\\'%_])/g, (_, escaped) => escaped ?? "'");
const WILDCARDS = /[\\%_]/g;

/** @param {number} seconds */
export function iso(seconds) {
  return new Date(Math.round(seconds * 1000)).toISOString().replace(".000", "");
}

/**
 * What a filter chooses of one field, and the rest of it.
 * @param {string} filter
 * @param {Field} field
 * @returns {{choice: Choice, rest: string}}
 */
export function read(filter, field) {
  /** @type {Choice} */
  const choice = {};
  const name = [column(field.name), `"${field.name}"`];
  /** @param {string} clause */
  function take(clause) {
    const start = name.find((spelling) => clause.startsWith(spelling));
    const test = start ? clause.slice(start.length) : "";
    if (field.times || field.range) {
      const [, operator, value] = test.match(/^\s*([<>]=?)\s*(\S+)$/) ?? [];
      const time = value?.match(/^(?:TIMESTAMP|DATE)\('([\d-]+(?:T[\d:.]+Z)?)'\)$/i)?.[1];
      const number = field.times ? Date.parse(time ?? "") / 1000 : Number(value);
      const end = ENDS.find((end) => OPERATORS[end] === operator && !(end in choice));
      return end && Number.isFinite(number) && Object.assign(choice, { [end]: number });
    }
    const list = test
      .match(/^\s*=\s*(.*)$|^\s+IN\s*\((.*)\)$/is)
      ?.slice(1)
      .join("");
    const values = new RegExp(`${TEXT}|true|false`, "gis");
    if (!list || choice.names || /[^\s,]/.test(list.replace(values, ""))) return false;
    const plain = (/** @type {string} */ text) =>
      text.startsWith("'") ? unescape(text.slice(1, -1)) : text.toLowerCase();
    return (choice.names = list.match(values)?.map(plain));
  }
  const rest = split(filter).filter((clause) => !take(clause));
  return { choice, rest: rest.join(" AND ") };
}

/**
 * @param {Field} field
 * @param {Choice} choice
 */
export function write(field, choice) {
  const name = column(field.name);
  const names = (choice.names ?? []).map((each) =>
    field.type === "string" ? `'${escape(each)}'` : each,
  );
  const among = names.length > 1 ? `${name} IN (${names.join(", ")})` : `${name} = ${names[0]}`;
  const ends = ENDS.flatMap((end) => {
    const at = choice[end];
    if (at === undefined) return [];
    return [`${name} ${OPERATORS[end]} ${field.times ? `TIMESTAMP('${iso(at)}')` : at}`];
  });
  return [...(names.length ? [among] : []), ...ends].join(" AND ");
}

/**
 * What a filter searches a column of names for, and the rest of it.
 * @param {string} filter
 * @param {string} name
 */
export function readSearch(filter, name) {
  const start = `CASEI(${column(name)}) LIKE CASEI('%`;
  const own = split(filter).find((clause) => clause.startsWith(start) && clause.endsWith("%')"));
  const rest = split(filter).filter((clause) => clause !== own);
  return { sought: unescape(own?.slice(start.length, -3) ?? ""), rest: rest.join(" AND ") };
}

/**
 * @param {string} name
 * @param {string} sought
 */
export function writeSearch(name, sought) {
  return sought && `CASEI(${column(name)}) LIKE CASEI('%${escape(sought, WILDCARDS)}%')`;
}

/**
 * The filter of a link that has `points`. Of several categories, that tests the first.
 * @param {Page} page
 * @param {Where} where
 */
export function fromWhere({ fields, roles, separator }, where) {
  const clauses = fields.map((field) => {
    const test = Object.hasOwn(where, field.name) ? where[field.name] : {};
    if (!Array.isArray(test)) return write(field, test);
    const names = test.map(String);
    const firsts = separator && field.name === roles.category ? names : [];
    const likes = firsts.map(
      (name) => `${column(field.name)} LIKE '${escape(name + separator, WILDCARDS)}%'`,
    );
    return [write(field, { names }), ...likes].join(" OR ");
  });
  return all(...clauses);
}
