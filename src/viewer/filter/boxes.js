/** @file Two boxes for the ends of a range, each after a word that says whether that end is included. */

import { box, element } from "../page/dom.js";
import { iso } from "../page/words.js";
import { DAY, rangeOf } from "./range.js";

/** @import { Field } from "../types.js" */
/** @import { Ends, Range } from "./range.js" */

const SIDES = /** @type {const} */ (["first", "last"]);
const INCLUDED = { first: "from", last: "up to" };
const EXCLUDED = {
  numbers: { first: "over", last: "under" },
  times: { first: "after", last: "before" },
};

export class RangeBoxes {
  /** @type {Ends} The ends that the input boxes show. */
  #ends = { step: 0 };
  /** @type {Range | undefined} The range last typed. While it is current, the boxes are not rewritten. */
  #typed;
  #field;
  #boxes;

  /**
   * @param {Field} field
   * @param {(range: Range, gesture: object) => void} onInput
   */
  constructor(field, onInput) {
    this.#field = field;
    this.#boxes = SIDES.map((side) => {
      const input = element("input", { type: "number", step: field.times ? "1" : "any" });
      input.oninput = () => {
        // Keep the previous end while a number or a date is only half typed.
        if (input.validity.badInput) return;
        const at = input.valueAsNumber / (field.times ? 1000 : 1);
        const isIncluded = this.#ends[side]?.isIncluded ?? true;
        this.#ends = {
          ...this.#ends,
          [side]: Number.isFinite(at) ? { at, isIncluded } : undefined,
        };
        this.#typed = rangeOf(this.#ends);
        onInput(this.#typed, input);
      };
      return { side, input, word: element("span", { className: "note" }) };
    });
    const labels = this.#boxes.map(({ word, input }) => element("label", {}, word, input));
    this.element = box("ends", ...labels);
  }

  /**
   * @param {Range} range
   * @param {Ends} ends The same range, in the form that the boxes show.
   */
  show(range, ends) {
    const isTyping = this.element.contains(document.activeElement);
    if (isTyping && JSON.stringify(range) === JSON.stringify(this.#typed)) return;
    this.#typed = undefined;
    this.#ends = ends;
    const { name, times } = this.#field;
    const type = !times ? "number" : ends.step === DAY ? "date" : "datetime-local";
    const length = type === "date" ? "2024-03-01".length : -"Z".length;
    for (const { side, input, word } of this.#boxes) {
      const end = ends[side];
      const excluded = end && !end.isIncluded && EXCLUDED[times ? "times" : "numbers"][side];
      word.textContent = excluded || INCLUDED[side];
      input.ariaLabel = `${name} ${INCLUDED[side]}${excluded ? ` just ${excluded}` : ""}`;
      const text = !end ? "" : times ? iso(end.at).slice(0, length) : String(end.at);
      if (input.type !== type) input.type = type;
      if (input.value !== text) input.value = text;
    }
  }
}
