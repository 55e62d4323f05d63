/** @file One attribute's chart: bars to tick for names, or a histogram to brush. */

import { box, element, note, refill } from "../page/dom.js";
import { grouped, moment, quantity } from "../page/words.js";
import { RangeBoxes } from "./boxes.js";
import { Histogram } from "./histogram.js";
import { endsOf } from "./range.js";
import { keepStats, wayOf } from "./stats.js";

/** @import { Scene } from "../map/scene.js" */
/** @import { Field } from "../types.js" */
/** @import { Choice } from "./clauses.js" */
/** @import { Figures } from "./stats.js" */

/** @typedef {(figures: Figures, choice: Choice) => void} Show */
/** @typedef {(change: (choice: Choice) => Choice, gesture?: unknown) => void} Choose */

const BINS = 44;
const NAMES = 60;

/**
 * @param {Scene} scene
 * @param {Field} field
 * @param {Choose} choose
 */
export function chart(scene, field, choose) {
  const body = box("stack");
  const foot = note();
  const whole = box("", body, foot);
  const isQuantity = wayOf(field) === "range";
  const draw = (isQuantity ? histogram : bars)(body, field, choose);
  const refresh = keepStats(scene, whole, {
    // Look the field up each time: a chart outlasts a rebuild, which may change its column's range.
    field: () => scene.page.fields.find(({ name }) => whole.isConnected && name === field.name),
    bins: isQuantity ? BINS : NAMES,
    show(_, figures, choice) {
      draw(figures, choice);
      const { missing, other, too_many } = figures;
      const others = too_many
        ? "Too many different values to count"
        : other && `${grouped(other)} with rarer values`;
      foot.textContent = [others, missing && `${grouped(missing)} with none`]
        .filter(Boolean)
        .join("; ");
    },
  });
  return { element: whole, refresh };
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
  let drawn = "";
  return ({ values, other, too_many }, { values: chosen = [] }) => {
    // Skip a redraw that changes nothing: replacing the rows in the middle of a click would lose it.
    if (drawn === (drawn = JSON.stringify([values, chosen.toSorted()]))) return;
    const counts = new Map(values.map(({ value, count }) => [String(value), count]));
    const longest = Math.max(1, ...counts.values());
    const rows = [...new Set([...counts.keys(), ...chosen.toSorted()])].map((name) => {
      const checked = chosen.includes(name);
      const check = element("input", { type: "checkbox", ariaLabel: name, checked });
      check.onchange = () => {
        const added = check.checked ? [name] : [];
        choose(({ values = [] }) => ({
          values: [...values.filter((own) => own !== name), ...added],
        }));
      };
      // An unlisted value's count is known to be 0 only if the list is complete.
      const count = counts.get(name) ?? (other === 0 && !too_many ? 0 : undefined);
      const className = chosen.length && !checked ? "bar left-out" : "bar";
      const figure = count === undefined ? "" : grouped(count);
      const row = element("label", { className }, check, element("span", {}, name), figure);
      row.style.setProperty("--share", `${(100 * (count ?? 0)) / longest}%`);
      return row;
    });
    const scrolled = list.scrollTop;
    refill(list, ...rows);
    list.scrollTop = scrolled;
  };
}

/**
 * A histogram to brush, with boxes for typing the two ends of the range.
 * @param {HTMLElement} body
 * @param {Field} field
 * @param {Choose} choose
 * @returns {Show}
 */
function histogram(body, field, choose) {
  const describe = (/** @type {number} */ edge) =>
    field.times ? moment(edge) : quantity(edge, field.unit);
  const drawn = new Histogram(describe, (range, gesture) => choose(() => ({ range }), gesture));
  const boxes = new RangeBoxes(field, (range, gesture) => choose(() => ({ range }), gesture));
  body.append(drawn.element, boxes.element);
  return ({ bins, dates_only }, { range = {} }) => {
    const ends = endsOf(field, range, dates_only);
    drawn.show(bins, ends);
    boxes.show(range, ends);
  };
}
