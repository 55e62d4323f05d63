// Labels in scripts that the built-in font lacks, from the server and from an exported folder.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { PICTURES, launch, random, scratch, start, stipple } from "./harness.js";
import { host, runWith } from "./libraries.js";

// Stipple has no glyphs at all for the last two.
const [WITH_GLYPHS, WITHOUT] = [
  ["bakery", "מאפייה", "مخبز"],
  ["ዳቦ", "ᏩᏍᎦ"],
];
const folder = scratch();
const next = random(3);
const rows = [...WITH_GLYPHS, ...WITHOUT].flatMap((kind, place) =>
  Array.from(
    { length: 300 },
    () => `${35 + place * 0.4 + next() * 0.25},${32 + next() * 0.2},${kind}`,
  ),
);
writeFileSync(join(folder, "a.csv"), `lon,lat,kind\n${rows.join("\n")}\n`);
const store = join(folder, "a.mbtiles");
stipple("build", join(folder, "a.csv"), "-o", store, "--layers", "shapes", "--max-zoom", "9");
const [server, site, browser] = [await start("serve", store), await host(folder), await launch()];
stipple("export", store, join(folder, "site"), "--public-url", `${site.url}/site`);

const STYLES = {
  served: `${server.url}/maps/a/style.json`,
  exported: `${site.url}/site/style.json`,
};
for (const [how, style] of Object.entries(STYLES)) {
  for (const [library, global, labelled] of [
    ["MapLibre", "maplibregl", [...WITH_GLYPHS, ...WITHOUT]],
    ["Mapbox", "mapboxgl", WITH_GLYPHS],
  ]) {
    test(`${library} keeps every shape and shows the labels, ${how}`, async (t) => {
      const options = `{ container: "map", style: "${style}", center: [35.92, 32.1], zoom: 8 }`;
      const code = `const map = new ${global}.Map(${options});
        map.once("idle", () => (window.isDrawn = true));`;
      // A static host has no file for a tile with nothing in it.
      const tolerated = how === "exported" ? /404/ : undefined;
      const page = await runWith(t, browser, site, library, code, {
        allowed: [server.url],
        tolerated,
      });
      await page.waitForFunction(() => window.isDrawn);
      await page.screenshot({ path: join(PICTURES, `labels-${library}-${how}.png`) });
      const shown = async (layer) => {
        const features = (layer) =>
          window.map
            .queryRenderedFeatures({ layers: [layer] })
            .map((one) => one.properties.category);
        return [...new Set(await page.evaluate(features, layer))].sort();
      };
      assert.deepEqual(await shown("shapes"), [...WITH_GLYPHS, ...WITHOUT].sort());
      assert.deepEqual(await shown("shape_labels"), labelled.toSorted());
      assert.deepEqual(
        site.missing.filter((path) => !path.endsWith(".mvt")),
        [],
      );
    });
  }
}
