// The explorer's basemaps. A local server stands in for the online one.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { after, test } from "node:test";

import { drawn, explore, press, says, styled } from "./explorer.js";
import { eventually, launch, realFile, run, scratch, start, stipple } from "./harness.js";

const folder = scratch();
stipple("build", realFile("sidewalk_seattle.csv"), "-o", join(folder, "seattle.mbtiles"));
const areas = realFile("seattle_mcpp_areas.geojson");
run("tippecanoe", "-q", "-z12", "-o", join(folder, "areas.mbtiles"), areas);

const asked = [];
const standIn = createServer((request, response) => {
  asked.push(request.url);
  // The style of this tone never comes.
  if (request.url === "/streets.json") return;
  response.setHeader("access-control-allow-origin", "*");
  if (request.url.startsWith("/glyphs/")) return response.end();
  const data = { type: "Point", coordinates: [-122.33, 47.61] };
  const sources = { town: { type: "geojson", data, attribution: "© The stand-in" } };
  const layers = [{ id: "town", type: "circle", source: "town" }];
  if (request.url === "/light.json") {
    const layout = { "text-field": "Town", "text-font": ["Their Sans"] };
    layers.push({ id: "name", type: "symbol", source: "town", layout });
  }
  const glyphs = "/glyphs/{fontstack}/{range}.pbf";
  response.end(JSON.stringify({ version: 8, glyphs, sources, layers }));
}).listen(0, "127.0.0.1");
await once(standIn, "listening");
after(() => standIn.close().closeAllConnections());

const origin = `http://127.0.0.1:${standIn.address().port}`;
const server = await start("serve", folder, "--online-basemap", `${origin}/{tone}.json`);
const browser = await launch();
const open = (t, query) =>
  explore(t, browser, `${server.url}/maps/seattle/?${query}`, { allowed: [origin] });

test("one click adds the online basemap in the advised tone, with its credit", async (t) => {
  const { tone } = await (await fetch(`${server.url}/maps/seattle/advice`)).json();
  const page = await open(t, "");
  assert.deepEqual(asked, []);
  await press(page, "Show an online basemap");
  await says(page, ".maplibregl-ctrl-attrib", /© The stand-in/);
  assert.deepEqual(asked, [`/${tone}.json`]);
  await styled(page, /"id":"basemap:town".*"source":"stipple"/);
});

test("the online basemap keeps its own glyphs, and the shapes keep ours", async (t) => {
  await open(t, "type=shapes&tone=light&basemap=online");
  const glyphs = () => asked.filter((url) => url.startsWith("/glyphs/"));
  await eventually("its glyphs are asked for", () => glyphs().length > 0);
  assert.deepEqual(glyphs(), ["/glyphs/Their%20Sans/0-255.pbf"]);
});

test("a basemap that never answers does not hold up the data", async (t) => {
  const page = await open(t, "type=hexbin&tone=streets&basemap=online");
  assert.ok((await drawn(page)).length > 50);
  await says(page, "#status", /could not be reached/);
});

test("a served tileset can be the basemap", async (t) => {
  const page = await open(t, "type=bubble");
  await page.getByText("Look", { exact: true }).click();
  await page.getByLabel("Basemap", { exact: true }).selectOption("map:areas");
  await styled(page, /"basemap:stipple"/);
  assert.ok((await drawn(page, "basemap:stipple")).length > 10);
});
