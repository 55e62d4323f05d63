// A user's own page, with one of the map libraries on it.

import { once } from "node:events";
import { existsSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { after } from "node:test";

import { ROOT, run, visit } from "./harness.js";

const TYPES = { ".mjs": "text/javascript", ".js": "text/javascript", ".css": "text/css" };
const script = (path) => `<script defer src="/modules/${path}"></script>`;
const sheet = (path) => `<link rel="stylesheet" href="/modules/${path}">`;
const MAPLIBRE = `${sheet("maplibre-gl/dist/maplibre-gl.css")}<script type="module">
  import * as maplibregl from "/modules/maplibre-gl/dist/maplibre-gl.mjs";
  window.maplibregl = maplibregl;</script>`;

const HEADS = {
  MapLibre: MAPLIBRE,
  Mapbox: sheet("mapbox-gl/dist/mapbox-gl.css") + script("mapbox-gl/dist/mapbox-gl.js"),
  OpenLayers: script("ol/dist/ol.js") + script("ol-mapbox-style/dist/olms.js"),
  Leaflet: [
    MAPLIBRE,
    sheet("leaflet/dist/leaflet.css"),
    script("leaflet/dist/leaflet.js"),
    script("@maplibre/maplibre-gl-leaflet/leaflet-maplibre-gl.js"),
  ].join(""),
  "deck.gl": `<script src="/package/dist.min.js"></script>`,
};

/** Only its bundle and its tile parser are needed, and installing it would bring 200 packages. */
export function fetchDeck(folder) {
  const flags = ["--prefer-offline", "--silent", "--pack-destination", folder];
  const wanted = { "deck.gl@9.4.0": "dist.min.js", "@loaders.gl/mvt@4.4.3": "dist/mvt-worker.js" };
  for (const [name, file] of Object.entries(wanted)) {
    const archive = run("npm", "pack", name, ...flags).trim();
    run("tar", "-xzf", join(folder, archive), "-C", folder, `package/${file}`);
  }
}

/** A static host of `folder`, which also has an empty page for each library. */
export async function host(folder) {
  const missing = [];
  const server = createServer((request, response) => {
    const path = decodeURIComponent(request.url.split("?")[0]);
    const head = HEADS[path.slice(1)];
    if (head) {
      const body = `<body style="margin: 0"><div id="map" style="height: 100vh"></div>`;
      const page = `<!doctype html><link rel="icon" href="data:,">${head}${body}`;
      return response.setHeader("content-type", "text/html").end(page);
    }
    const isModule = path.startsWith("/modules/");
    const file = isModule ? join(ROOT, `tools/node_${path.slice(1)}`) : join(folder, path);
    if (!existsSync(file) || !statSync(file).isFile()) {
      missing.push(path);
      return response.writeHead(404).end();
    }
    const type = TYPES[extname(file)] ?? "application/octet-stream";
    response.setHeader("content-type", type).end(readFileSync(file));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  after(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, missing };
}

/** Runs `code` on a library's page. The map that it makes is then `window.map`. */
export async function runWith(test, browser, site, library, code, options) {
  const page = await visit(test, browser, `${site.url}/${library}`, options);
  await page.evaluate(`${code}\nwindow.map = map; undefined`);
  return page;
}
