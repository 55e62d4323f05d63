/**
 * @file Tells a Stipple map's highlight endpoint what a reader does on any MapLibre or Mapbox GL
 * map, and hands back each answer. It imports nothing, and `/assets/guide.js` is its stable URL.
 */

const SAMPLE_MS = 200;
const POST_MS = 2000;
/** A pointer that has been still for this long no longer counts as interest: the reader has looked away. */
const REST_MS = 3000;
/** A view that is held for this long is reported, once. */
const VIEW_MS = 5000;
/** The most items of each kind that are queued while the server cannot be reached. */
const MOST_WAITING = 1000;

/** @typedef {Partial<Record<"moves" | "regions" | "views" | "events" | "rules", object[]>>} News */

/**
 * @param {import("../maplibre-gl.mjs").Map} map
 * @param {string} url The Stipple map's URL, such as `https://example.org/maps/listings`.
 * @param {(answer: import("../types.js").Answer) => void} onAnswer
 * @param {{k?: number, filter?: () => string, within?: () => number[] | undefined,
 *   onError?: (error: unknown) => void}} [options] `k` is how many to suggest. `filter` gives the CQL2
 *   that they must match, and `within` the box that they must lie in.
 */
export function guide(
  map,
  url,
  onAnswer,
  { k = 10, filter, within, onError = console.error } = {},
) {
  /** @type {Record<string, object[]>} */
  let waiting = {};
  /** @type {object | undefined} */
  let profile;
  /** @type {{lon: number, lat: number, at: number} | undefined} */
  let pointer;
  let [viewSince, isDue, isPosting, visit] = [Infinity, true, false, 0];

  /**
   * @param {News} news
   * @param {{now?: boolean}} [when] By default the news is posted at once.
   */
  function tell(news, { now = true } = {}) {
    for (const [kind, items] of Object.entries(news)) {
      waiting[kind] = [...(waiting[kind] ?? []), ...items].slice(-MOST_WAITING);
    }
    isDue ||= now;
    if (now) post();
  }

  /** Posts the queue. One request at a time, since each needs the profile from the one before. */
  async function post() {
    if (isPosting || !(isDue || Object.keys(waiting).length)) return;
    const [news, posted] = [waiting, visit];
    [waiting, isDue, isPosting] = [{}, false, true];
    const body = JSON.stringify({
      k,
      filter: filter?.() || undefined,
      within: within?.(),
      profile,
      ...news,
    });
    const response = await fetch(`${url.replace(/\/$/, "")}/highlight`, {
      method: "POST",
      body,
    }).catch(onError);
    const answer = await response?.json().catch(onError);
    isPosting = false;
    if (posted === visit) {
      if (!answer || response?.status === 429 || response?.status === 503) {
        const later = waiting;
        waiting = news;
        isDue = true;
        return tell(later, { now: false });
      }
      if (response?.ok) profile = answer.profile;
      if (response?.ok) onAnswer(answer);
      else onError(new Error(answer.detail));
    }
    if (isDue) post();
  }

  function sample() {
    const [t, zoom] = [Math.round(performance.now()), map.getZoom()];
    if (document.hidden || map.isMoving()) return;
    if (pointer && t - pointer.at < REST_MS) {
      tell({ moves: [{ lon: pointer.lon, lat: pointer.lat, t, zoom }] }, { now: false });
    }
    if (t - viewSince >= VIEW_MS) {
      const { clientWidth: width, clientHeight: height } = map.getContainer();
      const { lng: lon, lat } = map.getCenter();
      tell({ views: [{ lon, lat, zoom, width, height, ms: t - viewSince }] }, { now: false });
      viewSince = Infinity;
    }
  }

  /** @type {[any, (event: any) => void][]} */
  const listeners = [
    [
      "mousemove",
      ({ lngLat }) => (pointer = { lon: lngLat.lng, lat: lngLat.lat, at: performance.now() }),
    ],
    ["mouseout", () => (pointer = undefined)],
    ["movestart", () => (pointer = undefined)],
    // Only a view that the reader has moved to says anything about them.
    ["moveend", ({ originalEvent }) => (viewSince = originalEvent ? performance.now() : Infinity)],
  ];
  for (const [type, listener] of listeners) map.on(type, listener);
  const timers = [setInterval(sample, SAMPLE_MS), setInterval(post, POST_MS)];
  post();

  /** Forgets the profile, and all that has not been posted. */
  function forget() {
    [waiting, profile, isDue] = [{}, undefined, false];
    visit++;
  }

  return {
    tell,
    reset: () => (forget(), tell({})),
    stop() {
      forget();
      timers.forEach(clearInterval);
      for (const [type, listener] of listeners) map.off(type, listener);
    },
  };
}
