/** @file The dialog that makes a rule from each attribute's names or ranges. */

import { active, editor } from "../page/conditions.js";
import { box, button, byId, element, note, refill } from "../page/dom.js";
import { quantity } from "../page/words.js";

/** @import { Field, Page, Test, Where } from "../types.js" */
/** @typedef {Pick<Field, "name" | "names" | "bins"> & {unit?: string | null}} Attribute */

const MOST_CONDITIONS = 8;

/**
 * @param {Page} page
 * @param {(rule: {where: Where, interesting: boolean}) => void} onRule
 */
export function askForRule(page, onRule) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("stating"));
  /** @type {Where} */
  const where = {};
  const status = note();
  status.role = "status";
  /** @param {Attribute} attribute */
  const section = (attribute) => {
    const summary = element("summary", {}, attribute.name);
    const choose = (/** @type {Test} */ test) => {
      where[attribute.name] = test;
      summary.textContent = attribute.name + (attribute.name in active(where) ? " ✓" : "");
    };
    return element(
      "details",
      {},
      summary,
      attribute.names ? editor(attribute, undefined, choose) : ranges(attribute, choose),
    );
  };
  /** @param {boolean} interesting */
  const add = (interesting) => {
    const count = Object.keys(active(where)).length;
    if (count === 0 || count > MOST_CONDITIONS)
      return void (status.textContent = `Choose values of 1 to ${MOST_CONDITIONS} attributes.`);
    onRule({ where: active(where), interesting });
    dialog.close();
  };
  const attributes = [...page.fields, ...page.time_parts].filter(
    ({ names, bins }) => names || bins,
  );
  const close = button("Close", () => dialog.close(), { className: "quiet" });
  const verdicts = [
    button("Show me these", () => add(true), { className: "main" }),
    button("Never these", () => add(false)),
  ];
  refill(
    dialog,
    box(
      "stack",
      box("row", element("h2", {}, "Add a rule"), close),
      box("attributes", ...attributes.map(section)),
      box("choices", ...verdicts),
      status,
    ),
  );
  dialog.showModal();
}

/**
 * Checkboxes for an attribute's bins. A rule has one range, so bins between two ticked ones are ticked too.
 * @param {Attribute} attribute
 * @param {(test: Test) => void} onChange
 */
function ranges({ name, bins = [], unit }, onChange) {
  const checks = bins.map(() => element("input", { type: "checkbox" }));
  const onchange = () => {
    const [first, last] = [
      checks.findIndex(({ checked }) => checked),
      checks.findLastIndex(({ checked }) => checked),
    ];
    checks.forEach((check, i) => (check.checked = i >= first && i <= last));
    if (first < 0) return onChange({});
    const isToTheTop = last === bins.length - 1;
    onChange({
      ...((first > 0 || isToTheTop) && { min: bins[first][0] }),
      ...(!isToTheTop && { max: bins[last][1] }),
    });
  };
  const label = (/** @type {number[]} */ ends) =>
    [...new Set(ends)].map((end) => quantity(end, unit)).join(" to ");
  const items = bins.map((ends, i) => element("label", {}, checks[i], label(ends)));
  return element("div", { className: "names", role: "group", ariaLabel: name, onchange }, ...items);
}
