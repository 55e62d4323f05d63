/** @file The rules that the server has learnt or been told, each of which can be edited or removed. */

import { column } from "../filter/clauses.js";
import { active, editor } from "../page/conditions.js";
import { box, button, element, note, refill } from "../page/dom.js";
import { askForRule } from "./stating.js";

/** @import { Answer, Rule, Where } from "../types.js" */

const MOST_LEARNT = 3;

export class RuleList {
  element = element("div", { className: "stack", id: "rules" });
  /** @type {Answer | undefined} */
  #answer;
  #isEditing = false;

  /**
   * @param {import("../map/scene.js").Scene} scene
   * @param {(rules: {where: Where, interesting: boolean | null}[]) => void} state Sends rules to the server.
   */
  constructor({ settings }, state) {
    this.settings = settings;
    this.state = state;
  }

  get page() {
    return this.settings.page;
  }

  /** @param {Answer | undefined} answer A rule that is being edited stays as it is. */
  show(answer) {
    this.#answer = answer;
    if (this.#isEditing && answer) return;
    this.#isEditing = false;
    const stated = answer?.stated ?? [];
    // Until a dislike tests a rule of the reader's own, the learnt ones would only repeat it.
    const isUntested =
      stated.some((rule) => rule.interesting) &&
      !stated.some((rule) => rule.interesting && rule.disliked);
    const learnt = isUntested ? [] : distinct(answer?.rules ?? []).slice(0, MOST_LEARNT);
    const items = [...stated, ...learnt].map((rule) => this.#item(rule));
    const hint = note("No rule stands out. Linger over a place, or open a point and like it.");
    refill(
      this.element,
      element("h2", {}, "What seems to interest you"),
      ...(items.length ? items : [hint]),
      button("Add a rule…", () => askForRule(this.page, (rule) => this.state([rule]))),
    );
  }

  /** @param {Rule} rule */
  #item(rule) {
    const { where, text, interesting, liked = 0, disliked = 0 } = rule;
    const lead = interesting === undefined ? "" : interesting ? "Your rule: " : "Never: ";
    const fares =
      liked + disliked
        ? [note(`Of the points that fit it, you liked ${liked} and disliked ${disliked}.`)]
        : [];
    /** @type {(name: string, act: () => void) => HTMLElement} */
    const action = (name, act) =>
      button(name, act, { className: "quiet", ariaLabel: `${name} ${text}` });
    const actions = [
      ...(this.page.has_filters
        ? [action(interesting === false ? "Map the rest" : "Map", () => this.#map(rule))]
        : []),
      action("Edit", () => this.#edit(rule, item)),
      action("Remove", () => this.state([{ where, interesting: null }])),
    ];
    const item = box(
      "item",
      element("span", {}, lead + text),
      ...fares,
      box("choices", ...actions),
    );
    return item;
  }

  /**
   * Filters the map by a rule. A learnt rule first becomes the reader's own, or the server would replace it:
   * among only its own matches it explains nothing. The best rule of each other interest is adopted too,
   * or this rule would displace it.
   * @param {Rule} rule
   */
  #map(rule) {
    const { where, filter, interesting } = rule;
    const kept = [rule, ...(this.#answer?.rules ?? [])].filter(
      (each, i, all) => all.findIndex(({ interest }) => interest === each.interest) === i,
    );
    if (interesting === undefined)
      this.state(kept.map(({ where }) => ({ where, interesting: true })));
    if (interesting !== false) return this.settings.update({ filter });
    // A point that lacks a value does not fit the rule, yet `NOT` would leave it out.
    const parts = this.page.time_parts;
    const columns = Object.keys(where).map(
      (name) => parts.find((part) => part.name === name)?.column ?? name,
    );
    const lacking = [...new Set(columns)].map((name) => ` OR ${column(name)} IS NULL`);
    this.settings.update({ filter: `NOT (${filter})${lacking.join("")}` });
  }

  /**
   * @param {Rule} rule
   * @param {HTMLElement} item
   */
  #edit(rule, item) {
    this.#isEditing = true;
    const edited = { ...rule.where };
    const fields = [...this.page.fields, ...this.page.time_parts].filter(({ name }) =>
      Object.hasOwn(edited, name),
    );
    const editors = fields.flatMap((field) => [
      element("strong", {}, field.name),
      editor(field, edited[field.name], (test) => (edited[field.name] = test)),
    ]);
    const end = () => {
      this.#isEditing = false;
      this.show(this.#answer);
    };
    const save = () => {
      const [where, interesting] = [active(edited), rule.interesting ?? true];
      const old = rule.interesting === undefined ? [] : [{ where: rule.where, interesting: null }];
      this.state([...old, ...(Object.keys(where).length ? [{ where, interesting }] : [])]);
      end();
    };
    const form = box(
      "item stack",
      ...editors,
      box("choices", button("Save", save, { className: "main" }), button("Cancel", end)),
    );
    item.replaceWith(form);
    form.querySelector("input")?.focus();
  }
}

/**
 * Drops each rule that shares an attribute with a better rule of the same interest.
 * @param {Rule[]} rules
 */
function distinct(rules) {
  /** @type {(rule: Rule, better: Rule) => boolean} */
  const varies = (rule, better) =>
    rule.interest === better.interest &&
    Object.keys(rule.where).some((name) => name in better.where);
  return rules.filter((rule, i) => !rules.slice(0, i).some((better) => varies(rule, better)));
}
