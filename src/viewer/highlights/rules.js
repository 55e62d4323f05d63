/** @file The rules that the server has learnt or been told, each of which can be edited or removed. */

import { active, editor } from "../page/conditions.js";
import { box, button, element, note, refill } from "../page/dom.js";

/** @import { Answer, Page, Rule, Where } from "../types.js" */

const MOST_LEARNT = 3;

export class RuleList {
  element = element("div", { className: "stack", id: "rules" });
  /** @type {Answer | undefined} */
  #answer;
  #isEditing = false;

  /**
   * @param {Page} page
   * @param {(rules: {where: Where, interesting: boolean | null}[]) => void} state Tells the server.
   */
  constructor(page, state) {
    this.page = page;
    this.state = state;
  }

  /** @param {Answer | undefined} answer A rule that is being edited stays as it is. */
  show(answer) {
    this.#answer = answer;
    if (this.#isEditing && answer) return;
    this.#isEditing = false;
    const stated = answer?.stated ?? [];
    // With a rule of the reader's own, the learnt ones would only repeat it.
    const learnt = stated.length ? [] : (answer?.rules.slice(0, MOST_LEARNT) ?? []);
    const items = [...stated, ...learnt].map((rule) => this.#item(rule));
    const hint = note("Linger over a place, or open a point and like it.");
    refill(
      this.element,
      element("h2", {}, "What seems to interest you"),
      ...(items.length ? items : [hint]),
    );
  }

  /** @param {Rule} rule */
  #item(rule) {
    const { where, text, interesting } = rule;
    const lead = interesting === undefined ? "" : interesting ? "Your rule: " : "Never: ";
    const item = box(
      "item row",
      element("span", {}, lead + text),
      button("Edit", () => this.#edit(rule, item), {
        className: "quiet",
        ariaLabel: `Edit ${text}`,
      }),
      button("Remove", () => this.state([{ where, interesting: null }]), {
        className: "quiet",
        ariaLabel: `Remove ${text}`,
      }),
    );
    return item;
  }

  /**
   * @param {Rule} rule
   * @param {HTMLElement} item
   */
  #edit(rule, item) {
    this.#isEditing = true;
    const edited = { ...rule.where };
    const fields = this.page.fields.filter(({ name }) => Object.hasOwn(edited, name));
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
