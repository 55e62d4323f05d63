/** @file "Use this map": snippets and URLs for other clients. */

import { lookQuery } from "./api.js";
import { announce, box, button, byId, element, note, refill } from "./dom.js";

/** @param {import("./scene.js").Scene} scene */
export function mountSharing(scene) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("sharing"));

  /** @param {string} chosen */
  function show(chosen) {
    const all = snippets(scene);
    const [hint, text] = all[chosen];
    const tabs = Object.keys(all).map((name) =>
      button(name, () => show(name), { ariaPressed: `${name === chosen}` }),
    );
    const code = element("pre", {}, text);
    // The clipboard is not open to pages that come over plain HTTP.
    const select = () => getSelection()?.selectAllChildren(code);
    const done = () => (copy.textContent = "Copied");
    const copy = button(
      "Copy",
      () => navigator.clipboard?.writeText(text).then(done, announce) ?? select(),
      {
        className: "main",
      },
    );
    const close = button("Close", () => dialog.close(), { className: "quiet" });
    const heading = box("row", element("h2", {}, "Use this map"), close);
    refill(
      dialog,
      box("stack", heading, box("choices", ...tabs), code, box("row", note(hint), copy)),
    );
  }

  byId("use").onclick = () => {
    show("MapLibre");
    dialog.showModal();
  };
}

/**
 * A hint and a text for each client.
 * @param {import("./scene.js").Scene} scene
 * @returns {Record<string, [string, string]>}
 */
function snippets({ map, page, settings }) {
  const absolute = (/** @type {string} */ path) => new URL(path, location.href).href;
  const [base, query] = [absolute("."), lookQuery(settings.values)];
  const [style, center] = [`${base}style.json?${query}`, map.getCenter().toArray()];
  const options = `{
  container: "map",
  style: ${JSON.stringify(style)},
  center: [${center.map((degrees) => degrees.toFixed(4)).join(", ")}],
  zoom: ${map.getZoom().toFixed(1)},
}`;
  const kept = "The style has this type, tone and colour, but not your filters.";
  const lines = (/** @type {[string, unknown][]} */ pairs) =>
    pairs.flatMap(([name, url]) => (url ? [`${name}\n${url}`] : [])).join("\n\n");
  const isOurs = page.points !== null;
  const urls = lines([
    ["This view", location.href],
    ["Style", style],
    ["Vector TileJSON", page.vector && absolute(page.vector)],
    ["Raster TileJSON", page.raster && absolute(page.raster)],
  ]);
  const qgis = lines([
    ["Download this, and drop it on the canvas", isOurs && `${base}qgis.qlr`],
    ["Or add vector tiles", page.vector && `${base}{z}/{x}/{y}.mvt`],
    ["with this style URL", isOurs && page.vector && `${base}qgis.json`],
    ["Density, as WMTS", isOurs && page.raster && `${base}WMTSCapabilities.xml`],
    [
      "Add an XYZ connection",
      !isOurs && page.raster && `${base.replace(/maps\/([^/]+\/)$/, "$1")}{z}/{x}/{y}`,
    ],
  ]);
  const guidance = `import { guide } from "${absolute("../../assets/guide.js")}";
const pin = (point) => new maplibregl.Marker().setLngLat(point.geometry.coordinates).addTo(map);
let pins = [];
const show = ({ highlights }) => (pins.forEach((p) => p.remove()), (pins = highlights.features.map(pin)));
guide(map, "${base}", show);`;
  return {
    MapLibre: [kept, `const map = new maplibregl.Map(${options});`],
    Mapbox: [
      kept,
      `mapboxgl.accessToken = "YOUR_TOKEN";\nconst map = new mapboxgl.Map(${options});`,
    ],
    QGIS: ["These URLs follow rebuilds.", qgis],
    URLs: ["The first has the view and every control.", urls],
    ...(isOurs && { Guidance: ["Suggestions on your own map.", guidance] }),
  };
}
