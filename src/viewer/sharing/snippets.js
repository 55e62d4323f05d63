/** @file What to paste into each client to show this map. */

import { SOURCE } from "../map/marks.js";
import { lastingUrl } from "../page/api.js";
import { TEXT_KEYS, lookQuery } from "../page/look.js";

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
    `The style has this look${values.filter && ", and your filter"}.` +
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
    ["The areas as a table", values.type === "areas" && `${filtered}areas.csv?${query}`],
    [
      "The hexagons of this zoom as a table",
      ["hexbin", "bubble"].includes(values.type) &&
        `${filtered}hexbins.csv?${query}&zoom=${Math.max(scene.tileZoom, 0)}`,
    ],
  ]);
  // A style for QGIS must be told the width of the hexagons that its tiles have.
  const tiles = isOurs && scene.sourceLayer ? lastingTiles(scene) : `${filtered}{z}/{x}/{y}.mvt`;
  const ofTiles = new URLSearchParams(isOurs && scene.sourceLayer ? query : {});
  tiles
    .match(/:(\d+)\/\{z\}/)
    ?.slice(1)
    .forEach((width) => ofTiles.set("hexagon", width));
  const qgis = lines([
    ["Download this, and drop it on the canvas", isOurs && `${filtered}qgis.qlr?${query}`],
    ["Or add vector tiles", page.vector && tiles],
    ["with this style URL", isOurs && page.vector && `${filtered}qgis.json?${ofTiles}`],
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
    ...(isOurs && { Recipe: ["Build with this to make it the map's own look.", recipe(scene)] }),
    ...(isOurs && { Guidance: ["Suggestions on your own map.", highlights] }),
  };
}

/**
 * @param {import("../map/scene.js").Scene} scene
 * @param {string} base The map's URL.
 */
function deckLayer(scene, base) {
  const { page, sourceLayer } = scene;
  if (sourceLayer) {
    const layers = page.points === null ? "" : `?layers=${sourceLayer}`;
    return `new deck.MVTLayer({
      data: ${JSON.stringify(`${base}vector.json${layers}`)},
      getFillColor: [230, 110, 0, 200],
      pointRadiusMinPixels: 2,
    })`;
  }
  return `new deck.TileLayer({
      data: ${JSON.stringify(lastingTiles(scene))},
      maxZoom: ${page.maxzoom},
      renderSubLayers: ({ id, data, tile }) =>
        new deck.BitmapLayer({ id, image: data, bounds: tile.boundingBox.flat() }),
    })`;
}

/**
 * The URL of the tiles on the screen, without the build's token, so that it follows rebuilds.
 * @param {import("../map/scene.js").Scene} scene
 * @returns {string}
 */
function lastingTiles({ drawn }) {
  return drawn?.style.sources[SOURCE].tiles[0].replace(/@[0-9a-f]{16}(?=[/~])/, "") ?? "";
}

/**
 * The look as the `[look]` table of a recipe. JSON's strings are TOML's too.
 * @param {import("../map/scene.js").Scene} scene
 */
function recipe(scene) {
  const { values } = scene.drawn ?? scene.settings;
  const bbox = scene.bbox.split(",").map((degrees) => Number(Number(degrees).toFixed(4)));
  const look = {
    type: values.type === "towers" ? "scatter" : values.type,
    tone: values.tone,
    ...Object.fromEntries(TEXT_KEYS.map((key) => [key, values[key]])),
    mark_size: values.mark_size === 1 ? "" : values.mark_size,
    opacity: values.opacity === 1 ? "" : values.opacity,
    bbox,
  };
  const keys = Object.entries(look).filter(([, value]) => value !== "");
  const filter = `# A look has no filter. Give this one in the URL, or as --filter: ${JSON.stringify(values.filter)}`;
  const lines = keys.map(([key, value]) => `${key} = ${JSON.stringify(value)}`);
  return [...(values.filter ? [filter] : []), "[look]", ...lines].join("\n");
}
