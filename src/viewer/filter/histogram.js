/** @file A histogram whose bins are chosen by dragging across them. */

import { box, element } from "../page/dom.js";
import { grouped } from "../page/words.js";

/** @import { Bin } from "./stats.js" */
/** @import { Choice } from "./clauses.js" */

export class Histogram {
  /** @type {Bin[]} */
  bins = [];
  #bars = box("bars");
  #ticks = box("ticks note");
  #describe;
  element = box("histogram", this.#bars, this.#ticks);

  /**
   * @param {(edge: number) => string} describe
   * @param {(choice: Choice) => void} onBrush A click outside a choice picks one bin, and one inside
   *   clears it.
   */
  constructor(describe, onBrush) {
    this.#describe = describe;
    /** @type {{from: number, to: number, clears: boolean} | undefined} */
    let drag;
    /** @param {PointerEvent} event */
    const binAt = ({ clientX }) => {
      const { left, width } = this.#bars.getBoundingClientRect();
      const place = Math.floor(((clientX - left) / width) * this.bins.length);
      return Math.max(0, Math.min(place, this.bins.length - 1));
    };
    /** @type {(a: number, b: number) => void} */
    const brush = (a, b) =>
      onBrush({ min: this.bins[Math.min(a, b)].from, below: this.bins[Math.max(a, b)].to });
    this.#bars.onpointerdown = (event) => {
      if (this.bins.length === 0) return;
      this.#bars.setPointerCapture(event.pointerId);
      const from = binAt(event);
      drag = { from, to: -1, clears: this.#bars.children[from].classList.contains("chosen") };
    };
    this.#bars.onpointermove = (event) => {
      const to = binAt(event);
      if (!drag || to === (drag.to < 0 ? drag.from : drag.to)) return;
      drag.to = to;
      brush(drag.from, to);
    };
    this.#bars.onpointerup = () => {
      if (drag && drag.to < 0 && drag.clears) onBrush({});
      else if (drag && drag.to < 0) brush(drag.from, drag.from);
      drag = undefined;
    };
    this.#bars.onpointercancel = () => (drag = undefined);
  }

  /**
   * @param {Bin[]} bins
   * @param {Choice} choice
   */
  show(bins, { min = -Infinity, max = Infinity, below = Infinity }) {
    this.bins = bins;
    const [tallest, hasChoice] = [
      Math.max(1, ...bins.map(({ count }) => count)),
      [min, max, below].some(Number.isFinite),
    ];
    const bars = bins.map(({ from, to, count }) => {
      const bar = element("i");
      bar.style.height = count ? `max(2px, ${(100 * count) / tallest}%)` : "0";
      const className = !hasChoice
        ? ""
        : to > min && from <= max && from < below
          ? "chosen"
          : "left-out";
      return element(
        "span",
        { className, title: `${this.#describe(from)}: ${grouped(count)}` },
        bar,
      );
    });
    this.#bars.replaceChildren(...bars);
    const labelled =
      bins.length <= 8
        ? bins.map((_, i) => i)
        : [0, 1, 2, 3].map((quarter) => Math.floor((quarter * bins.length) / 4));
    const ticks = labelled.map((place) => {
      const tick = element("span", {}, this.#describe(bins[place].from));
      tick.style.left = `${(100 * place) / bins.length}%`;
      return tick;
    });
    this.#ticks.replaceChildren(...ticks);
    this.#ticks.classList.toggle(
      "long",
      ticks.some((tick) => tick.textContent.length > 9),
    );
  }
}
