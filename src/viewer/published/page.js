/** @file A published page: the explorer's map, legend and cards, with the page's own parts for a server. */

import { Canvas } from "../map/canvas.js";
import { showKey } from "../map/legend.js";
import { SOURCE } from "../map/marks.js";
import { overlay } from "../map/overlays.js";
import { onPick } from "../map/picking.js";
import {
  Map,
  NavigationControl,
  ScaleControl,
  addProtocol,
  setWorkerUrl,
} from "../maplibre-gl.mjs";
import { coalesce } from "../page/coalesce.js";
import { announce, button, byId } from "../page/dom.js";
import { Archive } from "./archive.js";
import { Details } from "./details.js";
import { toGeoJson } from "./outlines.js";

/** @import { Selection } from "../map/overlays.js" */
/** @import { Values } from "../page/url.js" */
/** @import { Page, Style } from "../types.js" */
/** @import { Parts } from "./loader.js" */

/** @typedef {[number, number, number, number]} Box */
/**
 * @typedef {Page & {view: Box, range: Box | null, styles: Style[]}} Publication It has only the fields of
 *   `Page` that legends and cards read. `view` is the first view, and the reader can move within `range`.
 */

/** @type {Record<string, string>} */
const LABELS = { scatter: "Points", hexbin: "Hexagons", bubble: "Bubbles" };
/** @type {Record<string, number>} How many zooms past its top one a type can be stretched. Others get one. */
const STRETCH = { scatter: 5, areas: 3, hexbin: 2, shapes: 2 };

/** In a frame with fewer pixels than this, the legend starts folded. */
const LEAST_HEIGHT_FOR_LEGEND = 400;

/** @param {Style} style */
const typeOf = (style) => style.metadata["stipple:type"];

/**
 * Answers the styles' URLs from the page's parts.
 * @param {Parts} parts
 * @returns {(name: string) => Promise<Archive>}
 */
function serve(parts) {
  /** @type {Record<string, Promise<Archive>>} */
  const opened = {};
  const archive = (/** @type {string} */ name) =>
    (opened[name] ??= Archive.open(parts, name).catch((error) => {
      delete opened[name];
      throw error;
    }));
  addProtocol("stipple", async ({ url }) => {
    const [name, ...rest] = url.replace("stipple://", "").split("/");
    if (name === "assets") {
      const gzipped = await parts.read(rest[0].replace(".geojson", ".bin"));
      return { data: toGeoJson(await parts.unzip(gzipped).json()) };
    }
    const tile = await (await archive(name)).tile(rest.map(Number));
    return { data: (await tile?.arrayBuffer()) ?? new ArrayBuffer(0) };
  });
  return archive;
}

/**
 * @param {Publication} page
 * @param {Style} style
 */
function createMap({ view, range }, style) {
  const isFramed = window.top !== window;
  const { clientWidth, clientHeight } = byId("map");
  const margin = 0.05 * Math.min(clientWidth, clientHeight);
  const beside = clientWidth >= 560 ? byId("corner").clientWidth : 0;
  const padding = { top: margin, bottom: margin, left: margin, right: margin + beside };
  const map = new Map({
    container: byId("map"),
    bounds: view,
    fitBoundsOptions: { padding, maxZoom: style.sources[SOURCE].maxzoom },
    maxBounds: range ?? undefined,
    minZoom: style.sources[SOURCE].minzoom || -2,
    hash: !isFramed,
    // In an article, a wheel or one finger should scroll the article.
    cooperativeGestures: isFramed,
    attributionControl: false,
    dragRotate: false,
    maxPitch: 0,
  });
  map.touchZoomRotate.disableRotation();
  map.keyboard.disableRotation();
  map.addControl(new NavigationControl({ showCompass: false }));
  map.addControl(new ScaleControl(), "bottom-left");
  map.on("error", ({ error }) => announce(error.message));
  return map;
}

/**
 * @param {Publication} page
 * @param {Parts} parts
 * @param {string} worker The URL of MapLibre's worker.
 */
export async function show(page, parts, worker) {
  const asked = new URLSearchParams(location.search).get("type");
  let style = page.styles.find((each) => typeOf(each) === asked) ?? page.styles[0];
  /** @type {Selection} */
  let selection = {};
  const archive = serve(parts);
  // This fails on a host that cannot serve the map, before anything covers the picture.
  await archive(`${typeOf(style)}.pmtiles`);

  const types = page.styles.map((each) => {
    const label =
      LABELS[typeOf(each)] ??
      typeOf(each).replace(/./, (/** @type {string} */ first) => first.toUpperCase());
    return button(label, () => choose(each), { value: typeOf(each) });
  });
  if (types.length > 1) byId("types").append(...types);
  Object.assign(byId("key"), { hidden: false, open: innerHeight >= LEAST_HEIGHT_FOR_LEGEND });
  showLegend(page, style, 0);
  setWorkerUrl(worker);
  const map = createMap(page, style);
  const canvas = new Canvas(map);
  const draw = coalesce(() => {
    const dressed = structuredClone(style);
    overlay(dressed, page.tones[style.metadata["stipple:tone"]], { selection });
    return canvas.show(dressed);
  }, announce);
  const select = (/** @type {Selection} */ now) => ((selection = now), draw());
  const details = new Details(page, () => archive("records.pmtiles"), select);

  /** @param {Style} chosen */
  function choose(chosen) {
    style = chosen;
    for (const each of types) each.ariaPressed = String(each.value === typeOf(style));
    byId("subtitle").textContent = style.metadata["stipple:subtitle"].join(". ");
    if (types.length > 1 && window.top === window)
      history.replaceState(null, "", `?type=${typeOf(style)}${location.hash}`);
    map.setMaxZoom(Math.min(style.sources[SOURCE].maxzoom + (STRETCH[typeOf(style)] ?? 1), 22));
    showLegend(page, style, map.getZoom());
    details.close();
  }
  choose(style);
  map.on("zoomend", () => showLegend(page, style, map.getZoom()));
  onPick(map, (picked) => details.open(picked, style.metadata, map.getZoom()));
  // Expose the map to the browser's console and to tests.
  Object.assign(window, { stippleMap: map });
}

/**
 * @param {Publication} page
 * @param {Style} style
 * @param {number} zoom
 */
function showLegend(page, style, zoom) {
  const { type, maxzoom } = style.sources[SOURCE];
  const tileZoom = Math.min((type === "raster" ? Math.round : Math.floor)(zoom), maxzoom);
  const values = /** @type {Values} */ ({
    type: typeOf(style),
    tone: style.metadata["stipple:tone"],
  });
  showKey(page, values, style.metadata["stipple:legend"], tileZoom);
  const isThinned = values.type === "scatter" && tileZoom < page.complete_zoom;
  const remedy = maxzoom < page.complete_zoom ? "" : " Zoom in to see them all.";
  byId("sample").textContent = isThinned ? `Where points crowd, some are left out.${remedy}` : "";
}
