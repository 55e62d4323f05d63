/** @file A histogram whose bins are chosen by dragging across them. */

import { box, element } from "../page/dom.js";
import { grouped } from "../page/words.js";
import { overlaps } from "./range.js";

/** @import { Bin } from "./stats.js" */
/** @import { Ends, Range } from "./range.js" */

export class Histogram {
  /** @type {Bin[]} */
  bins = [];
  #bars = box("bars");
  #ticks = box("ticks note");
  #describe;
  element = box("histogram", this.#bars, this.#ticks);

  /**
   * @param {(edge: number) => string} describe
   * @param {(range: Range, gesture: object) => void} onBrush A click outside the selection picks one
   *   bin, and a click inside clears it. All calls during one drag share one gesture.
   */
  constructor(describe, onBrush) {
    this.#describe = describe;
    /** @type {{bins: Bin[], from: number, to: number, clears: boolean} | undefined} */
    let drag;
    /** @type {(event: PointerEvent, bins: Bin[]) => number} */
    const binAt = ({ clientX }, bins) => {
      const { left, width } = this.#bars.getBoundingClientRect();
      const place = Math.floor(((clientX - left) / width) * bins.length);
      return Math.max(0, Math.min(place, bins.length - 1));
    };
    /** @param {number} end The bin at the other end from where the drag began. */
    const brush = (end) => {
      if (!drag) return;
      const { bins, from } = drag;
      onBrush({ min: bins[Math.min(from, end)].from, below: bins[Math.max(from, end)].to }, drag);
    };
    this.#bars.onpointerdown = (event) => {
      if (this.bins.length === 0) return;
      this.#bars.setPointerCapture(event.pointerId);
      const from = binAt(event, this.bins);
      const clears = this.#bars.children[from].classList.contains("chosen");
      drag = { bins: this.bins, from, to: -1, clears };
    };
    this.#bars.onpointermove = (event) => {
      if (!drag) return;
      const to = binAt(event, drag.bins);
      if (to === (drag.to < 0 ? drag.from : drag.to)) return;
      drag.to = to;
      brush(to);
    };
    this.#bars.onpointerup = () => {
      if (drag && drag.to < 0 && drag.clears) onBrush({}, drag);
      else if (drag && drag.to < 0) brush(drag.from);
      drag = undefined;
    };
    this.#bars.onpointercancel = () => (drag = undefined);
  }

  /**
   * @param {Bin[]} bins
   * @param {Ends} ends The ends of the selected range.
   */
  show(bins, ends) {
    this.bins = bins;
    const tallest = Math.max(1, ...bins.map(({ count }) => count));
    const bars = bins.map((bin) => {
      const { from, count } = bin;
      const bar = element("i");
      bar.style.height = count ? `max(2px, ${(100 * count) / tallest}%)` : "0";
      const state = overlaps(ends, bin) ? "chosen" : "left-out";
      const className = ends.first || ends.last ? state : "";
      return element(
        "span",
        { className, title: `${this.#describe(from)}: ${grouped(count)}` },
        bar,
      );
    });
    this.#bars.replaceChildren(...bars);
    const quarters = [0, 1, 2, 3].map((quarter) => Math.floor((quarter * bins.length) / 4));
    const isShort = (/** @type {Bin} */ { from }) => this.#describe(from).length <= 4;
    const hasRoomForAll = bins.length <= 4 || (bins.length <= 8 && bins.every(isShort));
    const labelled = hasRoomForAll ? bins.map((_, i) => i) : quarters;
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
