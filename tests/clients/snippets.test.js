// Each snippet of "Use this map", pasted into a page with the real library.

import { join } from "node:path";
import { test } from "node:test";

import { explore, press, says } from "./explorer.js";
import { eventually, launch, scratch, start, stipple, vividShare, writePoints } from "./harness.js";
import { fetchDeck, host, runWith } from "./libraries.js";

const folder = scratch();
stipple("build", writePoints(join(folder, "a.csv"), 3000, 1), "-o", join(folder, "a.mbtiles"));
fetchDeck(folder);
const [server, site, browser] = [await start("serve", folder), await host(folder), await launch()];
const CLASSES = {
  MapLibre: /new maplibregl/,
  Mapbox: /new mapboxgl/,
  OpenLayers: /new ol\./,
  Leaflet: /L\.map/,
  "deck.gl": /new deck\./,
};

for (const type of ["hexbin", "heatmap"]) {
  test(`every snippet draws a ${type} map`, async (t) => {
    const explorer = await explore(t, browser, `${server.url}/maps/a/?type=${type}&tone=light`);
    await press(explorer, "Use this map");
    for (const [library, pattern] of Object.entries(CLASSES)) {
      await press(explorer, library);
      const { input } = await says(explorer, "#sharing pre", pattern);
      // With a token, Mapbox GL would report to its maker, and deck.gl takes its parser from a CDN.
      const parser = `loadOptions: { mvt: { workerUrl: "${site.url}/package/dist/mvt-worker.js" } }`;
      const code = input
        .replace(/mapboxgl\.accessToken.*/, "")
        .replace("getFillColor", `${parser}, getFillColor`);
      const page = await runWith(t, browser, site, library, code, { allowed: [server.url] });
      const isDrawn = async () => (await vividShare(page, `snippet-${library}-${type}`)) > 0.03;
      await eventually(`${library} draws it`, isDrawn);
      await page.close();
    }
  });
}
