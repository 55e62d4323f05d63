/** @file The viewer: one map, a switch between its types, a legend and details. */

import { showDetailsOnClick } from "./details.js";
import { byId, element, pageData, summary } from "./dom.js";
import { showLegend } from "./legend.js";
import { Map, NavigationControl, ScaleControl } from "./maplibre-gl.mjs";

/** @type {import("./types.js").MapEntry} */
const entry = pageData();
document.title = `${entry.name} · Stipple`;
byId("title").textContent = entry.name;
byId("summary").textContent = summary(entry);

const first = await fetchStyle(new URLSearchParams(location.search).get("type") ?? "");
const map = new Map({
  container: "map",
  style: first,
  center: first.center,
  zoom: first.zoom,
  hash: true,
});
if (innerWidth > 900) map.setPadding({ left: 310, top: 0, right: 0, bottom: 0 });
map.addControl(new NavigationControl({ showCompass: false }));
map.addControl(new ScaleControl(), "bottom-left");
const popup = showDetailsOnClick(map, entry);
// For the console, and for tests.
Object.assign(window, { stippleMap: map });

let metadata = first.metadata;
let wanted = "";
const buttons = entry.types.map((type) =>
  element("button", { type: "button", value: type, onclick: () => switchTo(type) }, type),
);
byId("types").append(...buttons);
map.on("zoomend", refreshPanel);
refreshPanel();

/** @param {string} type One that the map lacks gives its default. */
async function fetchStyle(type) {
  const response = await fetch(
    entry.types.includes(type) ? `${entry.style}?type=${type}` : entry.style,
  );
  const body = await response.json();
  if (!response.ok) throw new Error(body.detail);
  return body;
}

/** @param {string} type */
async function switchTo(type) {
  wanted = type;
  const style = await fetchStyle(type);
  if (wanted !== type) return;
  metadata = style.metadata;
  popup.remove();
  map.setStyle(style);
  history.replaceState(null, "", `?type=${type}${location.hash}`);
  refreshPanel();
}

function refreshPanel() {
  const type = metadata["stipple:type"];
  for (const button of buttons) button.ariaPressed = String(button.value === type);
  // MapLibre takes raster tiles from the nearest zoom, and vector tiles from the one below.
  const zoom = type === "heatmap" ? Math.round(map.getZoom()) : Math.floor(map.getZoom());
  showLegend(byId("legend"), metadata["stipple:legend"], zoom);
}
