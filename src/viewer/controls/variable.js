/** @file The controls for what the colours stand for: Colour by, Per and Compare. */

import { join, split, write } from "../filter/clauses.js";
import { timeField } from "../filter/timeline.js";
import { byId, element, field, refill, select } from "../page/dom.js";
import { following, kindOf, shows } from "../page/look.js";

/** @import { Range } from "../filter/range.js" */
/** @import { Scene } from "../map/scene.js" */
/** @import { Variable } from "../page/look.js" */
/** @import { Page } from "../types.js" */

/** @typedef {[value: string, label: string]} Choice */

const MEASURES = { mean: "Mean", median: "Median", sum: "Total", min: "Lowest", max: "Highest" };
const MOST_SHARES = 12;
const DAY = 86400;

/** @param {Scene} scene */
export function mountVariable(scene) {
  const { settings } = scene;
  const { values } = settings;
  /** Whether the reader has asked to type a filter to compare with, and has not yet done so. */
  let isTyping = false;
  /** @param {Partial<Variable>} changed */
  const choose = (changed) => settings.update(following(settings.page, values, changed));

  function colourBy() {
    const { page } = settings;
    const isCounted =
      ["hexbin", "bubble", "heatmap"].includes(values.type) || values.per || values.versus;
    const ofPoints =
      page.roles.category ?? (values.type === "dots" ? "Number of points" : "One colour");
    const usual = isCounted
      ? "Number of points"
      : values.type === "areas"
        ? "Points per km²"
        : ofPoints;
    const made = select([["", usual]], "", (by) => choose({ by }));
    const canShow = (/** @type {Choice} */ [by, label]) =>
      (by === values.by || label !== usual) &&
      page.types.some((type) => shows(page, type, { by, per: "", versus: "" }));
    for (const [label, choices] of groups(page, values.type)) {
      const options = choices
        .filter(canShow)
        .map(([value, text]) => element("option", { value }, text));
      if (options.length > 0) made.append(element("optgroup", { label }, ...options));
    }
    // A link may have a measure that is not among the choices, such as any share.
    const isListed = Array.from(made.options).some(({ value }) => value === values.by);
    const isShown = shows(page, values.type, values);
    if (!isListed && isShown) made.append(element("option", { value: values.by }, values.by));
    made.value = isShown ? values.by : "";
    return field("Colour by", made);
  }

  function per() {
    const numbers = settings.page.area_numbers.map((name) => [name, name]);
    const chosen = values.type === "areas" ? values.per : "";
    const made = select([["", "Nothing"], ...numbers], chosen, (per) => choose({ per }));
    return numbers.length > 0 ? [field("Per", made)] : [];
  }

  function compare() {
    const versus = shows(settings.page, values.type, values) ? values.versus : "";
    const offers = comparisons(scene);
    const known = offers.findIndex(([filter]) => filter === versus);
    const options = [
      ...offers.map(([, label], i) => [`${i}`, label]),
      ["typed", "Another filter…"],
    ];
    const made = select(options, isTyping || known < 0 ? "typed" : `${known}`, (choice) => {
      isTyping = choice === "typed";
      if (!isTyping) return choose({ versus: offers[Number(choice)][0] });
      show();
      byId("versus").focus();
    });
    const typed = element("input", {
      id: "versus",
      type: "text",
      value: versus,
      placeholder: "kind = 'cafe'",
    });
    typed.onchange = () => ((isTyping = false), choose({ versus: typed.value.trim() }));
    const changes = [
      ["", "The difference"],
      ["ratio", "The change in percent"],
    ];
    const change = select(changes, values.change === "ratio" ? "ratio" : "", (change) =>
      settings.update({ change, breaks: "", legend: "" }),
    );
    return [
      field("Compare", made),
      ...(made.value === "typed" ? [field("With", typed)] : []),
      ...(versus ? [field("Show", change)] : []),
    ];
  }

  function show() {
    const { page } = settings;
    const canCompare =
      page.has_filters &&
      page.types.some((type) => shows(page, type, { by: "", per: "", versus: "TRUE" }));
    const hasColours = page.points !== null && values.type !== "towers";
    const controls = hasColours ? [colourBy(), ...per(), ...(canCompare ? compare() : [])] : [];
    refill(byId("variable"), ...controls);
  }
  settings.follow(["type", "by", "per", "versus", "change"], show);
  // The comparisons on offer follow from the filter's clauses. What the reader is typing must not be lost.
  let offered = "";
  scene.filter.follow(() => {
    const latest = JSON.stringify(comparisons(scene));
    if (latest !== offered && document.activeElement?.id !== "versus") show();
    offered = latest;
  });
}

/**
 * The choices of `by`, in groups.
 * @param {Page} page
 * @param {string} type
 * @returns {[string, Choice[]][]}
 */
function groups(page, type) {
  const { roles, fields, has_filters } = page;
  const others = fields.filter(({ name }) => name !== roles.category);
  const isOfPoints = ["scatter", "dots", "shapes"].includes(type);
  /** @type {Choice[]} */
  const counts = [type === "scatter" ? ["none", "One colour"] : ["count", "Number of points"]];
  if (["hexbin", "bubble"].includes(type)) counts.push(["density", "Points per km²"]);
  if (roles.category && !isOfPoints) counts.push(["category", `Commonest ${roles.category}`]);
  // A column that is called as one of the other choices is, goes in quotes.
  const named = (/** @type {string} */ name) =>
    ["count", "density", "none", "category"].includes(name) ? `"${name}"` : name;
  const quantities = others.filter(
    ({ name }) => name !== roles.id && kindOf(page, named(name)) === "numbers",
  );
  /** @type {(entry: [string, string]) => [string, Choice[]]} */
  const measured = ([statistic, word]) => [
    word,
    quantities
      .filter(({ times, type }) => statistic !== "sum" || !times || type !== "string")
      .filter(({ name }) => has_filters || page.aggregates.includes(`${statistic}_${name}`))
      .map(({ name }) => [`${statistic}:${name}`, `${word} ${name}`]),
  ];
  const category = fields.find(({ name }) => has_filters && name === roles.category);
  /** @type {Choice[]} */
  const shares = category
    ? page.categories
        .slice(0, MOST_SHARES)
        .map(({ name }) => [
          `share:${join(write(category, { values: [name] }))}`,
          `Share of ${name}`,
        ])
    : [];
  /** @type {[string, Choice[]]} */
  const own = ["Each point's own value", others.map(({ name }) => [named(name), name])];
  /** @type {[string, Choice[]][]} */
  const measures = [...Object.entries(MEASURES).map(measured), ["Share", shares]];
  return [["Points", counts], ...(isOfPoints ? [own, ...measures] : [...measures, own])];
}

/**
 * The filters that the matches can be compared with at a click, each with its label. The first is none.
 * @param {Scene} scene
 * @returns {Choice[]}
 */
function comparisons({ settings: { page, values }, filter }) {
  /** @type {Choice[]} */
  const offers = [["", "With nothing"]];
  const time = timeField(page);
  if (time) {
    const { choice, others } = split(filter.reading?.clauses ?? [], time.name, "range");
    const range = periodBefore(choice.range ?? {});
    if (range)
      offers.push([join([...others, ...write(time, { range })]), "With the period before"]);
  }
  if (values.filter) {
    offers.push([`NOT (${values.filter})`, "With the other rows"], ["TRUE", "With all the rows"]);
  }
  return offers;
}

/**
 * The span of the same length that ends where a span of local times starts. Whole months stay whole.
 * @param {Range} range
 * @returns {Range | undefined}
 */
function periodBefore({ min, max, below }) {
  const until = below ?? (max === undefined ? undefined : max + (max % DAY === 0 ? DAY : 1));
  if (min === undefined || until === undefined) return undefined;
  const [start, end] = [min, until].map((seconds) => new Date(seconds * 1000));
  const startsMonth = (/** @type {Date} */ date) =>
    date.getUTCDate() === 1 && date.getTime() % (DAY * 1000) === 0;
  if (!startsMonth(start) || !startsMonth(end)) return { min: min - (until - min), below: min };
  const month = (/** @type {Date} */ date) => 12 * date.getUTCFullYear() + date.getUTCMonth();
  return {
    min: start.setUTCMonth(start.getUTCMonth() - (month(end) - month(start))) / 1000,
    below: min,
  };
}
