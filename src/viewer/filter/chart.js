/** @file One attribute's chart: bars to tick for names, or a histogram to brush. */

import { box, element, note, refill } from "../page/dom.js";
import { grouped, moment, quantity } from "../page/words.js";
import { all, iso, read, write } from "./clauses.js";
import { Histogram } from "./histogram.js";
import { follow } from "./stats.js";

/** @import { Scene } from "../map/scene.js" */
/** @import { Field } from "../types.js" */
/** @import { Choice } from "./clauses.js" */
/** @import { Figures } from "./stats.js" */

/** @typedef {(figures: Figures, choice: Choice) => void} Show */
/** @typedef {(change: (choice: Choice) => Choice) => void} Choose */

const BINS = 44;
const NAMES = 60;

/**
 * @param {Scene} scene
 * @param {Field} field
 */
export function chart(scene, field) {
  const { settings } = scene;
  /** @type {Choose} */
  function choose(change) {
    const { choice, rest } = read(settings.values.filter, field);
    settings.update({ filter: all(rest, write(field, change(choice))) });
  }
  const [body, foot, isQuantity] = [box("stack"), note(), field.times || field.range];
  const show = (isQuantity ? histogram : bars)(body, field, choose);
  const refresh = follow(scene, field, isQuantity ? BINS : NAMES, (figures) => {
    show(figures, read(settings.values.filter, field).choice);
    const { missing, other, too_many } = figures;
    const others = too_many
      ? "Too many different values to count"
      : other && `${grouped(other)} with rarer values`;
    foot.textContent = [others, missing && `${grouped(missing)} with none`]
      .filter(Boolean)
      .join("; ");
  });
  return { element: box("", body, foot), refresh, clear: () => choose(() => ({})) };
}

/**
 * @param {HTMLElement} body
 * @param {Field} field
 * @param {Choose} choose
 * @returns {Show}
 */
function bars(body, field, choose) {
  const list = element("div", { className: "names", role: "group", ariaLabel: field.name });
  body.append(list);
  return ({ values }, { names = [] }) => {
    const counts = new Map(values.map(({ value, count }) => [String(value), count]));
    const longest = Math.max(1, ...counts.values());
    const rows = [...new Set([...counts.keys(), ...names])].map((name) => {
      const [checked, count] = [names.includes(name), counts.get(name) ?? 0];
      const onchange = () =>
        choose(() => ({
          names: checked ? names.filter((other) => other !== name) : [...names, name],
        }));
      const check = element("input", { type: "checkbox", ariaLabel: name, checked, onchange });
      const className = names.length && !checked ? "bar left-out" : "bar";
      const row = element("label", { className }, check, element("span", {}, name), grouped(count));
      row.style.setProperty("--share", `${(100 * count) / longest}%`);
      return row;
    });
    const scrolled = list.scrollTop;
    refill(list, ...rows);
    list.scrollTop = scrolled;
  };
}

/**
 * The two ends can be typed too.
 * @param {HTMLElement} body
 * @param {Field} field
 * @param {Choose} choose
 * @returns {Show}
 */
function histogram(body, field, choose) {
  const describe = (/** @type {number} */ edge) =>
    field.times ? moment(edge, field.times) : quantity(edge, field.unit);
  const drawn = new Histogram(describe, (choice) => choose(() => choice));
  const [from, to] = ["from", "up to"].map((end) =>
    element("input", {
      type: field.times ? "date" : "number",
      step: "any",
      ariaLabel: `${field.name} ${end}`,
      placeholder: end,
    }),
  );
  /** @param {HTMLInputElement} input */
  const typed = ({ valueAsNumber }) =>
    Number.isFinite(valueAsNumber) ? valueAsNumber / (field.times ? 1000 : 1) : undefined;
  from.oninput = () => choose((choice) => ({ ...choice, min: typed(from) }));
  to.oninput = () => {
    const last = typed(to);
    // A day is included to its end.
    choose(({ min }) =>
      field.times && last !== undefined ? { min, below: last + 86_400 } : { min, max: last },
    );
  };
  body.append(drawn.element, box("choices", from, to));
  return ({ bins }, choice) => {
    drawn.show(bins, choice);
    const step = field.type === "float" ? 0 : 1;
    const last = choice.max ?? (choice.below === undefined ? undefined : choice.below - step);
    for (const [input, at] of /** @type {const} */ ([
      [from, choice.min],
      [to, last],
    ])) {
      if (typed(input) === at || (input === document.activeElement && input.validity.badInput))
        continue;
      input.value = at === undefined ? "" : field.times ? iso(at).slice(0, 10) : String(at);
    }
  };
}
