/** @file Keeps a MapLibre map on the newest build of a Stipple map. Other sites import it, so it imports nothing. */

/** @import { Map, VectorTileSource } from "./maplibre-gl.mjs" */
/** @typedef {{id: string, filter?: any, paint?: Record<string, any>, layout?: Record<string, any>}} Layer */

/** How long to wait for a source's tiles. If they are late, the move is made again at the next poll. */
const PATIENCE_MS = 10_000;

/**
 * Polls the server, and moves every source of the map at `url` to each new build. The old tiles stay on the
 * screen until the new ones have come. If `url` is the style's, its colours and classes follow too, but for any
 * that you have changed.
 * @param {Map} map
 * @param {string} url Any URL of the map: `…/maps/shops`, or its style's or TileJSON's.
 * @param {object} [options]
 * @param {number} [options.seconds] The time between polls.
 * @param {Record<string, string>} [options.headers] Sent with each poll, such as `Authorization`.
 * @param {(build: string) => void} [options.onBuild] Called once the map has moved to a build.
 * @returns {() => void} Stops following.
 */
export function follow(map, url, { seconds = 2, headers, onBuild } = {}) {
  const { pathname, href } = new URL(url, location.href);
  const base = href.match(/^[^?#]*\/maps\/[^/@~?#]+/)?.[0];
  if (!base)
    throw new TypeError("follow needs the URL of a map, such as https://example.org/maps/shops");
  const pattern = base.slice(base.lastIndexOf("/maps/")).replace(/[.*+^${}()|[\]\\]/g, "\\$&");
  const name = new RegExp(`(${pattern})(?:@[0-9a-f]+)?(?=[/~])`);
  const pinned = (/** @type {string} */ own, /** @type {string} */ build) =>
    own.replace(name, `$1@${build}`);
  const stopped = new AbortController();

  /** @param {string} url */
  async function getJson(url) {
    const signal = AbortSignal.any([stopped.signal, AbortSignal.timeout(PATIENCE_MS)]);
    const response = await fetch(url, { headers, signal, cache: "no-cache" });
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return response.json();
  }

  /** @type {{build: string, layers: Layer[]} | undefined} The server's layers, as the map last took them. */
  let styled;
  /** @type {string | undefined} */
  let shown;

  async function poll() {
    const { build } = await getJson(`${base}/build`);
    const sources = Object.entries(map.getStyle()?.sources ?? {});
    const moves = sources.map(([id, source]) =>
      moveSource(map, id, source, (own) => pinned(own, build)),
    );
    if (sources.length === 0 || (await Promise.all(moves)).includes(false)) return;
    if (pathname.endsWith("/style.json") && styled?.build !== build) {
      const { layers } = await getJson(pinned(href, build));
      restyle(map, styled?.layers ?? [], layers);
      styled = { build, layers };
    }
    if (shown && shown !== build) onBuild?.(build);
    shown = build;
  }

  (async () => {
    while (!stopped.signal.aborted) {
      // A server that is away leaves the map as it is, until a later poll.
      if (!document.hidden) await poll().catch(() => {});
      await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
    }
  })();
  const stop = () => stopped.abort();
  map.once("remove", stop);
  return stop;
}

/**
 * Gives a source other URLs, if `moved` changes its own. Resolves to whether it now has them, with its tiles.
 * A tile that is loading while its source changes keeps its old rows, so the source must be at rest first.
 * @param {Map} map
 * @param {string} id
 * @param {{type: string, url?: string, tiles?: string[]}} described
 * @param {(url: string) => string} moved
 */
async function moveSource(map, id, { type, url, tiles = [] }, moved) {
  const urls = url ? [url] : tiles;
  if (!["vector", "raster"].includes(type) || urls.every((own) => moved(own) === own)) return true;
  if (!(await comesToRest(map, id))) return false;
  const source = /** @type {VectorTileSource} */ (map.getSource(id));
  if (url) source.setUrl(moved(url));
  else source.setTiles(tiles.map(moved));
  return comesToRest(map, id);
}

/**
 * @param {Map} map
 * @param {string} id
 */
async function comesToRest(map, id) {
  const deadline = performance.now() + PATIENCE_MS;
  while (map.getSource(id) && performance.now() < deadline) {
    if (map.isSourceLoaded(id)) return true;
    await new Promise(requestAnimationFrame);
  }
  return false;
}

/**
 * Makes each change from the layers `before` to those `after`, where the map still has the value from before.
 * @param {Map} map
 * @param {Layer[]} before
 * @param {Layer[]} after
 */
function restyle(map, before, after) {
  const isSame = (/** @type {unknown} */ a, /** @type {unknown} */ b) =>
    JSON.stringify(a) === JSON.stringify(b);
  const current = /** @type {Layer[]} */ (map.getStyle().layers);
  for (const next of after) {
    const [last, own] = [before, current].map((layers) => layers.find(({ id }) => id === next.id));
    if (!last || !own) continue;
    if (isSame(own.filter, last.filter)) map.setFilter(next.id, next.filter);
    for (const [key, value] of Object.entries(next.paint ?? {})) {
      if (isSame(own.paint?.[key], last.paint?.[key]))
        map.setPaintProperty(next.id, /** @type {any} */ (key), value);
    }
    for (const [key, value] of Object.entries(next.layout ?? {})) {
      if (isSame(own.layout?.[key], last.layout?.[key]))
        map.setLayoutProperty(next.id, /** @type {any} */ (key), value);
    }
  }
}
