/** @file One attribute's chart: bars to tick for names, or a histogram to brush. */

import { box, button, element, note, refill } from "../page/dom.js";
import { grouped, moment, quantity } from "../page/words.js";
import { RangeBoxes } from "./boxes.js";
import { tidied } from "./clauses.js";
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
/** How many names are listed at first, and the most that the server lists. */
const NAMES = { first: 60, most: 1000 };
/** A list of more names than this scrolls, and gets a search box. */
const FEW_NAMES = 8;

/**
 * @param {Scene} scene
 * @param {Field} field
 * @param {Choose} choose
 */
export function chart(scene, field, choose) {
  const body = box("stack");
  const foot = note();
  let listed = NAMES.first;
  const extend = () => ((listed = Math.min(4 * listed, NAMES.most)), refresh());
  const more = button("More", extend, {
    className: "quiet",
    ariaLabel: `More values of ${field.name}`,
  });
  const find = element("input", {
    type: "search",
    placeholder: "Find…",
    ariaLabel: `Find a value of ${field.name}`,
  });
  find.oninput = () => refresh();
  const whole = box("chart", find, body, box("row", foot, more));
  const isQuantity = wayOf(field) === "range";
  const draw = (isQuantity ? histogram : bars)(body, field, choose);
  const refresh = keepStats(scene, whole, {
    // Look the field up each time: a chart outlasts a rebuild, which may change its column's range.
    field: () => scene.page.fields.find(({ name }) => whole.isConnected && name === field.name),
    bins: () => (isQuantity ? BINS : listed),
    within: () => ({ contains: tidied(find.value) }),
    show(_, figures, choice) {
      draw(figures, choice);
      const { values, missing, other, too_many } = figures;
      find.hidden =
        field.type !== "string" ||
        isQuantity ||
        !(find.value || too_many || values.length > FEW_NAMES);
      more.hidden = !other || listed === NAMES.most;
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
