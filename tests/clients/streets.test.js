// The plain basemap's context, and streets from a tileset that tippecanoe writes in each schema.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gunzipSync } from "node:zlib";

import { PNG } from "../../tools/npm/formats.js";
import { drawn, explore, says } from "./explorer.js";
import { PICTURES, launch, run, scratch, start, stipple, writePoints } from "./harness.js";

const folder = scratch();
const [store, browser] = [join(folder, "shops.mbtiles"), await launch()];
stipple("build", writePoints(join(folder, "shops.csv"), 300, 1), "-o", store, "--lean");
const plain = await start("serve", store);
const WATER = "dfe6ec";
const colourAt = (png, x, y) => {
  const { data, width } = PNG.sync.read(png);
  return data.toString("hex", 4 * (y * width + x), 4 * (y * width + x) + 3);
};

/** The colour in the middle of a picture of a box. */
function rendered(bbox, ...flags) {
  const path = join(PICTURES, "streets.png");
  stipple(
    "render",
    store,
    path,
    "--bare",
    "--tone",
    "light",
    "--type",
    "scatter",
    "--size",
    "600x600",
    "--bbox",
    bbox,
    ...flags,
  );
  return colourAt(readFileSync(path), 300, 300);
}

test("the plain basemap has lakes, states and places", async (t) => {
  assert.equal(rendered("-95,38,-79,48"), WATER);
  const page = await explore(
    t,
    browser,
    `${plain.url}/maps/shops/?type=scatter&tone=light#5/43/-87`,
  );
  const context = await drawn(page, "context");
  assert.ok(
    ["Chicago", "Detroit"].every((name) =>
      context.some(({ properties }) => properties.name === name),
    ),
  );
  assert.ok(!context.some(({ properties }) => properties.name === "Evanston"));
  const png = await page.locator("#map").screenshot({ path: join(PICTURES, "context.png") });
  assert.equal(colourAt(png, 480, 400), WATER);
  assert.ok(
    await page.evaluate(
      () => window.stippleMap.queryRenderedFeatures({ layers: ["states"] }).length > 5,
    ),
  );
});

const SCHEMAS = {
  "openmaptiles.mbtiles": {
    roads: "transportation",
    places: "place",
    kind: "class",
    kinds: ["primary", "minor", "town"],
  },
  "protomaps.pmtiles": {
    roads: "roads",
    places: "places",
    kind: "kind",
    kinds: ["major_road", "minor_road", "locality"],
  },
};

/** A lake, a grid of roads and a town among the shops, and another town far away. */
function tileset(file, { roads, places, kind, kinds: [major, minor, town] }) {
  const feature = (layer, type, coordinates, properties) =>
    JSON.stringify({
      type: "Feature",
      tippecanoe: { layer, minzoom: 0 },
      properties,
      geometry: { type, coordinates },
    });
  const grid = Array.from({ length: 41 }, (_, i) => [
    feature(
      roads,
      "LineString",
      [
        [13 + i / 40, 52],
        [13 + i / 40, 53],
      ],
      { [kind]: i % 8 ? minor : major, surveyor: "Unseen" },
    ),
    feature(
      roads,
      "LineString",
      [
        [13, 52 + i / 40],
        [14, 52 + i / 40],
      ],
      { [kind]: i % 8 ? minor : major, width: 2.5 },
    ),
  ]);
  const features = [
    feature(
      "water",
      "Polygon",
      [
        [
          [13.45, 52.45],
          [13.58, 52.45],
          [13.58, 52.58],
          [13.45, 52.58],
          [13.45, 52.45],
        ],
      ],
      {},
    ),
    feature(places, "Point", [13.3, 52.36], { [kind]: town, name: "Nearby" }),
    feature(places, "Point", [100, 10], { [kind]: town, name: "Faraway" }).replace(
      '"minzoom":0',
      '"minzoom":6',
    ),
    ...grid.flat(),
  ];
  writeFileSync(join(folder, "features.json"), features.join("\n"));
  const path = join(folder, file);
  run(
    "tippecanoe",
    "-q",
    "-z11",
    "-A",
    "© The surveyors",
    "-o",
    path,
    join(folder, "features.json"),
  );
  return path;
}

for (const [file, schema] of Object.entries(SCHEMAS)) {
  test(`${file} lies under the marks in a picture, the explorer and a publication`, async (t) => {
    const basemap = tileset(file, schema);
    const BOX = "13.3,52.41,13.725,52.615";
    assert.notEqual(rendered(BOX), WATER);
    assert.equal(rendered(BOX, "--basemap", basemap), WATER);

    const server = await start("serve", store, "--basemap", basemap);
    const output = join(folder, "map.html");
    const said = stipple(
      "publish",
      store,
      output,
      "--type",
      "scatter",
      "--tone",
      "light",
      "--basemap",
      basemap,
    );
    assert.match(said, /streets around the map, to zoom 11/);
    for (const url of [
      `${server.url}/maps/shops/?type=scatter&tone=light`,
      pathToFileURL(output).href,
    ]) {
      const page = await explore(t, browser, `${url}#11/52.39/13.4`);
      const streets = await drawn(page, "basemap:streets");
      assert.deepEqual(
        new Set(streets.map(({ sourceLayer }) => sourceLayer)),
        new Set(["water", schema.roads, schema.places]),
      );
      await says(page, "body", /© The surveyors/);
      await page.screenshot({ path: join(PICTURES, "streets-page.png") });
      await page.close();
    }

    const kept = Buffer.from(
      /id="streets.pmtiles">([^<]+)/.exec(readFileSync(output, "utf8"))[1],
      "base64",
    );
    const starts = [...kept.keys()].filter((at) => kept.toString("hex", at, at + 3) === "1f8b08");
    const text = starts.map((at, i) => gunzipSync(kept.subarray(at, starts[i + 1]))).join();
    assert.deepEqual(
      ["Nearby", "Faraway", "Unseen"].map((word) => text.includes(word)),
      [true, false, false],
    );
  });
}
