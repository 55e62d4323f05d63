/** @file The timeline of a map with a time column: a histogram to brush, and its playback. */

import { box, button, byId, element, select } from "../page/dom.js";
import { moment } from "../page/words.js";
import { join, split, write } from "./clauses.js";
import { Histogram } from "./histogram.js";
import { DAY, endsOf, overlaps } from "./range.js";
import { keepStats } from "./stats.js";

/** @import { Scene } from "../map/scene.js" */
/** @import { Field, Page } from "../types.js" */
/** @import { Ends, Range } from "./range.js" */
/** @import { Bin } from "./stats.js" */

const BINS = 130;
const FRAME_MS = 160;
/** With nothing selected, the playback window is this share of the timeline. */
const WINDOW = 0.1;

/** @param {Page} page */
export function timeField({ has_filters, fields, roles }) {
  return fields.find(({ name, times }) => has_filters && times && name === roles.time);
}

/** @param {Scene} scene */
export function mountTimeline(scene) {
  const { filter, settings } = scene;
  /** @type {{range: Range, ends: Ends}} The window that is chosen. */
  let chosen = { range: {}, ends: { step: 0 } };
  /** @type {(range: Range, along: {gesture: object, fit?: string}) => Promise<void> | undefined} */
  const choose = (range, along) => {
    const field = timeField(scene.page);
    return field && filter.choose(field, "range", () => ({ range }), along);
  };
  const histogram = new Histogram(moment, (range, gesture) => choose(range, { gesture }));
  const span = element("output", { ariaLive: "off" });
  const modes = [
    ["sliding", "Sliding window"],
    ["growing", "Growing window"],
  ];
  const mode = select(modes, "sliding", () => stop());
  mode.ariaLabel = "Window";
  /** @type {object | undefined} The gesture of the playback that is under way. */
  let playing;
  const toggle = button("Play", () => (playing ? stop() : play()), { className: "main" });
  /** @param {Range} timeline */
  const zoomTo = (timeline) => (stop(), settings.update({ timeline }));
  const zoomIn = button("Zoom", () => zoomTo(chosen.range));
  zoomIn.ariaLabel = zoomIn.title = "Zoom the timeline to its window";
  const zoomOut = button("All time", () => zoomTo({}));

  function stop() {
    playing = undefined;
    toggle.textContent = "Play";
  }

  async function play() {
    const field = timeField(scene.page);
    const bins = occupied(histogram.bins);
    await filter.applyDraft();
    if (!field || !filter.reading || bins.length === 0) return;
    const { frames, fullest } = playback(bins, chosen.ends, mode.value === "growing");
    // Scales are fitted to the fullest frame, so that colours mean the same in every frame.
    const { others } = split(filter.reading.clauses, field.name, "range");
    const fit = join([...others, ...write(field, { range: fullest })]);
    const gesture = (playing = {});
    toggle.textContent = "Pause";
    for (const range of frames) {
      const pause = new Promise((resolve) => setTimeout(resolve, FRAME_MS));
      await choose(range, { gesture, fit });
      const shown = settings.values.filter;
      await Promise.all([scene.update(), pause]);
      // Stop if the reader has changed the filter, or the frame could not be drawn.
      const isEdited = settings.values.filter !== shown || (filter.draft && !filter.draft.problem);
      if (playing === gesture && (isEdited || scene.hasFailed)) stop();
      if (playing !== gesture) return;
    }
    stop();
  }

  const refresh = keepStats(scene, histogram.element, {
    field: () => timeField(scene.page),
    bins: () => BINS,
    within: () => ({ range: settings.values.timeline }),
    show(field, { bins, dates_only }, { range = {} }) {
      chosen = { range, ends: endsOf(field, range, dates_only) };
      histogram.show(bins, chosen.ends);
      span.textContent = describe(field, chosen.ends);
      const zoomed = JSON.stringify(settings.values.timeline);
      zoomIn.hidden = ["{}", zoomed].includes(JSON.stringify(range));
      zoomOut.hidden = zoomed === "{}";
    },
  });
  filter.follow(refresh);
  settings.follow(["view", "timeline"], refresh);
  const controls = box("controls", toggle, mode, span, zoomIn, zoomOut);
  byId("timeline").append(controls, histogram.element);
}

/**
 * @param {Field} field
 * @param {Ends} ends
 */
function describe({ name, time_zone }, { first, last, step }) {
  // A date alone stands for the whole day, so an instant at midnight keeps its time.
  const when = (/** @type {number} */ at) =>
    moment(at) + (step === 0 && at % DAY === 0 ? " 00:00" : "");
  const from = first && `${first.isIncluded ? "from" : "after"} ${when(first.at)}`;
  const to = last && `${last.isIncluded ? "up to" : "before"} ${when(last.at)}`;
  return `${name} in ${time_zone}${first || last ? ": " : ""}${[from, to].filter(Boolean).join(", ")}`;
}

/**
 * The time windows to play, continuing from the selected one; and the window with the most points.
 * @param {Bin[]} bins
 * @param {Ends} ends
 * @param {boolean} isGrowing
 * @returns {{frames: Range[], fullest: Range}}
 */
function playback(bins, ends, isGrowing) {
  const chosen = bins.flatMap((bin, i) => (overlaps(ends, bin) ? [i] : []));
  const isPart = chosen.length > 0 && chosen.length < bins.length;
  const width = isGrowing ? 1 : isPart ? chosen.length : Math.ceil(bins.length * WINDOW);
  /** @param {number} last */
  const frame = (last) => ({
    min: bins[isGrowing ? 0 : last - width + 1].from,
    below: bins[last].to,
  });
  const paused = chosen.at(-1) ?? 0;
  const first = isPart && paused < bins.length - 1 ? paused + 1 : width - 1;
  return {
    frames: bins.slice(first).map((_, i) => frame(first + i)),
    fullest: frame(isGrowing ? bins.length - 1 : fullest(bins, width)),
  };
}

/**
 * The bins without the empty ones at either end.
 * @param {Bin[]} bins
 */
function occupied(bins) {
  const has = (/** @type {Bin} */ { count }) => count > 0;
  return bins.slice(Math.max(bins.findIndex(has), 0), bins.findLastIndex(has) + 1);
}

/**
 * The index of the last bin of the window that has the most points.
 * @param {Bin[]} bins
 * @param {number} width
 */
function fullest(bins, width) {
  const sums = bins.map((_, first) =>
    bins.slice(first, first + width).reduce((sum, { count }) => sum + count, 0),
  );
  return Math.min(sums.indexOf(Math.max(...sums)) + width, bins.length) - 1;
}
