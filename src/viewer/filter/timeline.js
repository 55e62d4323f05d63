/** @file The timeline of a map that has a time: a histogram to brush, and its playback. */

import { box, button, byId, element, select } from "../page/dom.js";
import { moment } from "../page/words.js";
import { all, read, write } from "./clauses.js";
import { Histogram } from "./histogram.js";
import { follow } from "./stats.js";

/** @import { Scene } from "../map/scene.js" */
/** @import { Field, Page } from "../types.js" */
/** @import { Bin } from "./stats.js" */

const BINS = 130;
const FRAME_MS = 160;
/** With nothing chosen, the window is this share of the whole. */
const WINDOW = 0.1;

/** @param {Page} page */
export function timeField({ filters, fields, roles }) {
  return fields.find(({ name, times }) => filters === "on" && times && name === roles.time);
}

/**
 * @param {Scene} scene
 * @param {Field} field
 */
export function mountTimeline(scene, field) {
  const { settings } = scene;
  const describe = (/** @type {number} */ time) => moment(time, field.times ?? [0, 0]);
  const current = () => read(settings.values.filter, field);
  const histogram = new Histogram(describe, (choice) =>
    settings.update({ filter: all(current().rest, write(field, choice)) }),
  );
  const span = element("output", { ariaLive: "off" });
  const modes = [
    ["sliding", "Sliding window"],
    ["growing", "Growing window"],
  ];
  const mode = select(modes, "sliding", () => stop());
  mode.ariaLabel = "Window";
  /** @type {{filter: string} | undefined} The last frame of the playback that is under way. */
  let playing;
  const toggle = button("Play", () => (playing ? stop() : play()), { className: "main" });

  function stop() {
    playing = undefined;
    toggle.textContent = "Play";
  }

  async function play() {
    const {
      choice: { min = -Infinity, below = Infinity },
      rest,
    } = current();
    const bins = occupied(histogram.bins);
    const chosen = bins.flatMap(({ from, to }, i) => (to > min && from < below ? [i] : []));
    const [isGrowing, isPart] = [
      mode.value === "growing",
      chosen.length > 0 && chosen.length < bins.length,
    ];
    const width = isGrowing ? 1 : isPart ? chosen.length : Math.ceil(bins.length * WINDOW);
    /** @param {number} last */
    const frame = (last) =>
      all(
        rest,
        write(field, { min: bins[isGrowing ? 0 : last - width + 1].from, below: bins[last].to }),
      );
    if (bins.length === 0) return;
    // Scales are fitted to the fullest frame, so that colours hold still.
    const fit = frame(isGrowing ? bins.length - 1 : fullest(bins, width));
    const own = (playing = { filter: "" });
    toggle.textContent = "Pause";
    const paused = chosen.at(-1) ?? 0;
    const first = isPart && paused < bins.length - 1 ? paused + 1 : width - 1;
    for (let last = first; last < bins.length && playing === own; last++) {
      own.filter = frame(last);
      settings.update({ filter: own.filter, fit });
      await Promise.all([scene.restyle(), new Promise((resolve) => setTimeout(resolve, FRAME_MS))]);
    }
    if (playing === own) stop();
  }

  const refresh = follow(scene, field, BINS, ({ bins }) => {
    const { min, max, below = max } = current().choice;
    histogram.show(bins, current().choice);
    const [first, last] = field.times ?? [0, 0];
    span.textContent = `${field.name}: ${describe(min ?? first)} to ${describe(below ?? last)}, UTC`;
  });
  settings.follow(["filter"], () => {
    if (playing?.filter !== settings.values.filter) stop();
    refresh();
  });
  scene.map.on("moveend", refresh);
  byId("timeline").append(box("controls", toggle, mode, span), histogram.element);
}

/**
 * From the first bin that has a point to the last.
 * @param {Bin[]} bins
 */
function occupied(bins) {
  const has = (/** @type {Bin} */ { count }) => count > 0;
  return bins.slice(Math.max(bins.findIndex(has), 0), bins.findLastIndex(has) + 1);
}

/**
 * The last bin of the window that has the most points.
 * @param {Bin[]} bins
 * @param {number} width
 */
function fullest(bins, width) {
  const sums = bins.map((_, first) =>
    bins.slice(first, first + width).reduce((sum, { count }) => sum + count, 0),
  );
  return Math.min(sums.indexOf(Math.max(...sums)) + width, bins.length) - 1;
}
