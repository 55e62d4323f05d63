/** @file The keys of a look, and which map types can show which variables. The server fits every scale. */

/** @import { Page } from "../types.js" */
/** @import { Values } from "./url.js" */

/** The keys whose values are texts. With `type`, `tone`, `mark_size` and `opacity`, they make a look. */
export const TEXT_KEYS = /** @type {const} */ ([
  "by",
  "per",
  "versus",
  "change",
  "breaks",
  "colour",
  "colours",
  "ramp",
  "hexagon",
  "bandwidth",
  "outlines",
  "title",
  "subtitle",
  "legend",
  "bbox",
]);

const AGGREGATES = ["hexbin", "bubble", "areas"];
const OF_POINTS = ["scatter", "dots"];

/** @typedef {Pick<Values, "by" | "per" | "versus">} Variable */

/**
 * The look that a map has if its URL says nothing.
 * @param {Page} page
 */
export function usualLook({ look }) {
  const texts = Object.fromEntries(TEXT_KEYS.map((key) => [key, look[key] ?? ""]));
  return {
    .../** @type {Record<(typeof TEXT_KEYS)[number], string>} */ (texts),
    mark_size: Number(look.mark_size || 1),
    opacity: Number(look.opacity || 1),
  };
}

/**
 * The query that asks for the reader's look. It names a key only where that differs from the map's own.
 * @param {Page} page
 * @param {Values} values
 */
export function lookQuery(page, values) {
  // Towers are built in the browser, from the scatter's points.
  const type = values.type === "towers" ? "scatter" : values.type;
  const query = new URLSearchParams({ ...(type && { type }), tone: values.tone });
  for (const [key, usual] of Object.entries(usualLook(page))) {
    const own = values[/** @type {keyof Values} */ (key)];
    if (own !== usual) query.set(key, String(own));
  }
  return query;
}

/**
 * @param {Page} page
 * @param {string} by
 * @returns {"usual" | "count" | "category" | "names" | "numbers" | "measure"}
 */
export function kindOf({ fields, roles }, by) {
  if (!by) return "usual";
  if (["count", "density", "none"].includes(by)) return "count";
  if (by === roles.category || (by === "category" && roles.category)) return "category";
  const field = fields.find(({ name }) => name === by || `"${name}"` === by);
  if (!field) return by.includes(":") ? "measure" : "names";
  return field.times || ["integer", "float"].includes(field.type) ? "numbers" : "names";
}

/**
 * Whether a map type can show a variable.
 * @param {Page} page
 * @param {string} type
 * @param {Variable} variable
 */
export function shows(page, type, { by, per, versus }) {
  const kind = kindOf(page, by);
  const isColumn = kind === "names" || kind === "numbers";
  if (per && type !== "areas") return false;
  if (OF_POINTS.includes(type)) return !versus && kind !== "measure";
  if (type === "heatmap") return !isColumn && kind !== "category" && !/^(median|min|max):/.test(by);
  if (AGGREGATES.includes(type)) return !isColumn && !(kind === "category" && (per || versus));
  return !versus && (kind === "usual" || kind === "category");
}

/**
 * The map type for a variable: `preferred` if that can show it, and otherwise the best that can.
 * @param {Page} page
 * @param {Variable} variable
 * @param {string} [preferred]
 */
export function typeFor(page, variable, preferred = page.types[0] ?? "") {
  const offered = [preferred, "areas", "hexbin", ...page.types].filter((type) =>
    page.types.includes(type),
  );
  return offered.find((type) => shows(page, type, variable)) ?? preferred;
}

/**
 * Whether the marks are coloured by names.
 * @param {Page} page
 * @param {Pick<Values, "type" | "by">} values
 */
export function isCategorical(page, { type, by }) {
  const kind = kindOf(page, by);
  const isUsual = kind === "usual" && [...OF_POINTS, "shapes", "towers"].includes(type);
  return kind === "names" || kind === "category" || (isUsual && Boolean(page.roles.category));
}

/**
 * Whether the marks' colours are classes that `breaks` can change.
 * @param {Page} page
 * @param {Variable & {type: string}} values
 */
export function hasClasses(page, { type, by, versus }) {
  const kind = kindOf(page, by);
  if (AGGREGATES.includes(type)) return kind !== "category";
  return kind === "numbers" || kind === "measure" || Boolean(versus);
}

/** What may be dropped from a variable to make it fit, from the least loss to the most. */
const DROPPED = [
  {},
  { per: "" },
  { by: "" },
  { versus: "" },
  { per: "", versus: "" },
  { by: "", per: "" },
  { by: "", per: "", versus: "" },
];

/**
 * The changes to the settings that follow from a change of type or of variable. Of the old variable, as much
 * is kept as fits the change.
 * @param {Page} page
 * @param {Values} values
 * @param {Partial<Variable & Pick<Values, "type">>} changed
 * @returns {Partial<Values>}
 */
export function following(page, values, changed) {
  const { by, per, versus } = values;
  const choices = DROPPED.map((dropped) => ({ by, per, versus, ...dropped, ...changed }));
  const typeOf = (/** @type {Variable} */ choice) =>
    changed.type ?? typeFor(page, choice, values.type);
  const variable = choices.find((choice) => shows(page, typeOf(choice), choice)) ?? choices[6];
  const next = { ...variable, type: typeOf(variable) };
  const isSame = next.by === by && next.per === per && next.versus === versus;
  const isMethod = ["quantile", "equal", "log"].includes(values.breaks);
  return {
    ...next,
    ...(next.type !== values.type && { mark_size: usualLook(page).mark_size }),
    ...(!isSame && { legend: "" }),
    ...(!(hasClasses(page, next) && (isSame || isMethod)) && { breaks: "" }),
    ...(!(isCategorical(page, next) && next.by === by) && { colours: colourDefault(page, next) }),
    ...(!next.versus && { change: "" }),
    ...(Boolean(next.versus) !== Boolean(versus) && { ramp: "" }),
  };
}

/**
 * The map's own colours for categories, if they are for this variable. The server passes over them otherwise.
 * @param {Page} page
 * @param {Pick<Values, "type" | "by">} values
 */
function colourDefault(page, values) {
  const usual = usualLook(page);
  return isCategorical(page, values) && values.by !== usual.by ? "" : usual.colours;
}
