/** @file Conditions on attributes, which filters and rules share: their editors and expressions. */

import { box, element } from "./dom.js";

/** @import { Field, Page, Test, Where } from "../types.js" */

/**
 * Checkboxes for names, or else the two ends of a range.
 * @param {{name: string, names?: string[], range?: number[] | null}} field
 * @param {Test | undefined} test
 * @param {(test: Test) => void} onChange
 */
export function editor({ name, names, range }, test, onChange) {
  if (names) {
    const chosen = new Set(Array.isArray(test) ? test.map(String) : []);
    const items = names.map((value) => {
      const onchange = () => {
        if (!chosen.delete(value)) chosen.add(value);
        onChange([...chosen]);
      };
      const check = element("input", { type: "checkbox", checked: chosen.has(value), onchange });
      return element("label", {}, check, value);
    });
    return element("div", { className: "names", role: "group", ariaLabel: name }, ...items);
  }
  const ends = Array.isArray(test) ? {} : { ...test };
  const inputs = /** @type {const} */ (["min", "max"]).map((end, i) => {
    const input = element("input", { type: "number", step: "any", value: `${ends[end] ?? ""}` });
    input.ariaLabel = `${name} ${i ? "up to" : "from"}`;
    input.placeholder = `${i ? "up to" : "from"} ${range ? Number(range[i].toPrecision(6)) : ""}`;
    input.oninput = () => {
      if (Number.isFinite(input.valueAsNumber)) ends[end] = input.valueAsNumber;
      else delete ends[end];
      onChange({ ...ends });
    };
    return input;
  });
  return box("choices", ...inputs);
}

/**
 * `where` without the tests that have nothing chosen, and so let everything pass.
 * @param {Where} where
 * @returns {Where}
 */
export function active(where) {
  return Object.fromEntries(Object.entries(where).filter(([, test]) => Object.keys(test).length));
}

/**
 * A MapLibre expression for an attribute as text. For a point with several categories it gives the first.
 * @param {Page} page
 * @param {string} name
 */
export function textOf({ roles, separator }, name) {
  const all = ["to-string", ["get", name]];
  if (!separator || name !== roles.category) return all;
  return ["slice", all, 0, ["index-of", separator, ["concat", all, separator]]];
}

/**
 * @param {Page} page
 * @param {Where} where
 */
export function expression(page, where) {
  const tests = Object.entries(active(where)).flatMap(([name, test]) => {
    if (Array.isArray(test)) return [["in", textOf(page, name), ["literal", test.map(String)]]];
    const value = ["to-number", ["get", name]];
    const ends = Object.entries(test).map(([end, at]) => [end === "min" ? ">=" : "<=", value, at]);
    return [["has", name], ...ends];
  });
  return ["all", ...tests];
}
