/** @file What to paste into each client to show this map. */

import { SOURCE } from "../map/marks.js";
import { lastingUrl, lookQuery } from "../page/api.js";

/**
 * A hint and a text for each client.
 * @param {import("../map/scene.js").Scene} scene
 * @returns {Record<string, [string, string]>}
 */
export function snippets(scene) {
  const { map, settings } = scene;
  const { page, values } = scene.drawn ?? settings;
  const absolute = (/** @type {string} */ path) => new URL(path, location.href).href;
  const [base, filtered] = [lastingUrl(page, {}), lastingUrl(page, values)];
  const query = lookQuery(page, values);
  const [style, center] = [`${filtered}style.json?${query}`, map.getCenter().toArray()];
  const [lon, lat] = center.map((degrees) => degrees.toFixed(4));
  const zoom = map.getZoom().toFixed(1);
  // OpenLayers and Leaflet count zooms by tiles of 256 px.
  const zoomOf256 = (map.getZoom() + 1).toFixed(1);
  const options = `{
  container: "map",
  style: ${JSON.stringify(style)},
  center: [${lon}, ${lat}],
  zoom: ${zoom},
}`;
  const isFilteredHere = values.type === "shapes" && Object.keys(values.shapes).length > 0;
  const kept =
    `The style has this type, tone and colour${values.filter && ", and your filter"}.` +
    (isFilteredHere ? " It lacks your choice among the shapes." : "");
  const lines = (/** @type {[string, unknown][]} */ pairs) =>
    pairs.flatMap(([name, url]) => (url ? [`${name}\n${url}`] : [])).join("\n\n");
  const isOurs = page.points !== null;
  const urls = lines([
    ["This view", settings.url],
    ["Filter", values.filter],
    ["Style", style],
    ["Vector TileJSON", page.vector && `${filtered}vector.json`],
    ["Raster TileJSON", page.raster && `${filtered}raster.json`],
  ]);
  const qgis = lines([
    ["Download this, and drop it on the canvas", isOurs && `${filtered}qgis.qlr`],
    ["Or add vector tiles", page.vector && `${filtered}{z}/{x}/{y}.mvt`],
    ["with this style URL", isOurs && page.vector && `${filtered}qgis.json`],
    ["Density and dots, as WMTS", isOurs && page.raster && `${filtered}WMTSCapabilities.xml`],
    [
      "Add an XYZ connection",
      !isOurs && page.raster && `${base.replace(/maps\/([^/]+\/)$/, "$1")}{z}/{x}/{y}`,
    ],
  ]);
  const highlights = `import { guide } from "${absolute("../../assets/guide.js")}";
const pin = (point) => new maplibregl.Marker().setLngLat(point.geometry.coordinates).addTo(map);
let pins = [];
const show = ({ highlights }) => (pins.forEach((p) => p.remove()), (pins = highlights.features.map(pin)));
guide(map, "${filtered}", show);`;
  return {
    MapLibre: [kept, `const map = new maplibregl.Map(${options});`],
    Mapbox: [
      kept,
      `mapboxgl.accessToken = "YOUR_TOKEN";\nconst map = new mapboxgl.Map(${options});`,
    ],
    OpenLayers: [
      `It needs ol-mapbox-style. ${kept}`,
      `const view = new ol.View({ center: ol.proj.fromLonLat([${lon}, ${lat}]), zoom: ${zoomOf256} });
const map = new ol.Map({ target: "map", view });
olms.apply(map, ${JSON.stringify(style)});`,
    ],
    Leaflet: [
      `It needs MapLibre and maplibre-gl-leaflet. ${kept}`,
      `const map = L.map("map").setView([${lat}, ${lon}], ${zoomOf256});
L.maplibreGL({ style: ${JSON.stringify(style)} }).addTo(map);`,
    ],
    "deck.gl": [
      "It takes the tiles, and you choose their look.",
      `const map = new deck.DeckGL({
  container: "map",
  initialViewState: { longitude: ${lon}, latitude: ${lat}, zoom: ${zoom} },
  controller: true,
  layers: [
    ${deckLayer(scene, filtered)},
  ],
});`,
    ],
    QGIS: ["These URLs follow rebuilds.", qgis],
    URLs: ["The first has the view and every control.", urls],
    ...(isOurs && { Guidance: ["Suggestions on your own map.", highlights] }),
  };
}

/**
 * @param {import("../map/scene.js").Scene} scene
 * @param {string} base The map's URL.
 */
function deckLayer({ drawn, page, sourceLayer }, base) {
  if (sourceLayer) {
    const layers = page.points === null ? "" : `?layers=${sourceLayer}`;
    return `new deck.MVTLayer({
      data: ${JSON.stringify(`${base}vector.json${layers}`)},
      getFillColor: [230, 110, 0, 200],
      pointRadiusMinPixels: 2,
    })`;
  }
  // Remove the build token, so that the URL follows rebuilds.
  const url = drawn?.style.sources[SOURCE].tiles[0].replace(/@[0-9a-f]{16}(?=[/~])/, "");
  return `new deck.TileLayer({
      data: ${JSON.stringify(url)},
      maxZoom: ${page.maxzoom},
      renderSubLayers: ({ id, data, tile }) =>
        new deck.BitmapLayer({ id, image: data, bounds: tile.boundingBox.flat() }),
    })`;
}
