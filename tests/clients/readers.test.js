// Other people's readers on our files, and our server on theirs.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { PMTiles, validateStyleMin } from "../../tools/npm/formats.js";

import { launch, realFile, run, scratch, settled, start } from "./harness.js";
import { stipple, visit, vividShare } from "./harness.js";

const folder = scratch();
const at = (name) => join(folder, name);
const seattle = realFile("sidewalk_seattle.csv");
stipple("build", seattle, "-o", at("seattle.mbtiles"), "--aggregate", "mean:severity");
writeFileSync(at("bare.csv"), "lon,lat\n1,2\n");
stipple("build", at("bare.csv"), "-o", at("bare.mbtiles"), "--max-zoom", "0");
stipple("export", at("seattle.mbtiles"), at("vector.pmtiles"));
stipple("export", at("seattle.mbtiles"), at("raster.pmtiles"), "--layer", "density");
stipple("export", at("seattle.mbtiles"), at("density.mbtiles"), "--layer", "density");
stipple("export", at("seattle.mbtiles"), at("site"));
const areas = realFile("seattle_mcpp_areas.geojson");
run("tippecanoe", "--quiet", "-z12", "-o", at("theirs.mbtiles"), areas, seattle);
run("tippecanoe", "--quiet", "-z12", "-o", at("their_archive.pmtiles"), areas, seattle);
const [server, browser] = [await start("serve", folder), await launch()];
const get = (path) => fetch(`${server.url}${path}`);

test("ogrinfo reads every point of the store once, with its types", () => {
  const summary = run("ogrinfo", "-ro", "-so", at("seattle.mbtiles"), "points", "hexbins");
  for (const field of [
    "Geometry: Multi Point",
    "label_type: String",
    "is_temporary: Integer(Boolean)",
    "mean_severity: Real",
  ]) {
    assert.ok(summary.includes(field), `${field} is not in ${summary}`);
  }
  // GDAL 3.6 makes every number real; later versions follow the store's tilestats.
  assert.match(summary, /severity: (Real|Integer)[^]*point_count: (Real|Integer)/);
  // Its quick count includes the copies in tiles' buffers; reading the features does not.
  const count = ["-dialect", "OGRSQL", "-sql", "SELECT COUNT(mvt_id) FROM points"];
  assert.match(run("ogrinfo", "-ro", "-q", at("seattle.mbtiles"), ...count), /= 79722\n/);
  const rows = run("ogr2ogr", "-f", "CSV", "/vsistdout/", at("seattle.mbtiles"), "points");
  assert.equal(rows.trim().split("\n").length - 1, 79722);
});

test("gdalinfo reads the raster export, and WMTS", () => {
  // By default GDAL saves the statistics in an .aux.xml file, in the working folder.
  const flags = ["-json", "-approx_stats", "--config", "GDAL_PAM_ENABLED", "NO"];
  const info = JSON.parse(run("gdalinfo", ...flags, at("density.mbtiles")));
  assert.deepEqual(
    info.bands.map((band) => `${band.type} ${band.colorInterpretation}`),
    ["Byte Red", "Byte Green", "Byte Blue", "Byte Alpha"],
  );
  assert.equal(info.metadata[""].ZOOM_LEVEL, "14");
  assert.ok(Math.abs(info.geoTransform[1] - 40075016.686 / 512 / 2 ** 14) < 1e-3);
  const alpha = (source, ...place) =>
    Number(run("gdallocationinfo", "-valonly", "-b", "4", "-wgs84", source, ...place));
  const [downtown, sound] = [
    ["-122.335", "47.608"],
    ["-122.41", "47.6"],
  ];
  assert.ok(alpha(at("density.mbtiles"), ...downtown) > 100);
  assert.equal(alpha(at("density.mbtiles"), ...sound), 0);
  const wmts = run("gdalinfo", `WMTS:${server.url}/maps/seattle/WMTSCapabilities.xml`);
  assert.match(wmts, /style=viridis/);
});

for (const [file, extension] of [
  ["vector.pmtiles", "mvt"],
  ["raster.pmtiles", "png"],
]) {
  test(`the pmtiles reader gets the store's tiles from ${file}`, async () => {
    const bytes = new Uint8Array(readFileSync(at(file))).buffer;
    const getBytes = async (offset, length) => ({ data: bytes.slice(offset, offset + length) });
    const archive = new PMTiles({ getKey: () => file, getBytes });
    assert.equal((await archive.getMetadata()).name, "sidewalk_seattle");
    let [tiles, found] = [[[0, 0, 0]], 0];
    for (const [z, x, y] of tiles) {
      const tile = await archive.getZxy(z, x, y);
      if (!tile) continue;
      const served = await (await get(`/maps/seattle/${z}/${x}/${y}.${extension}`)).arrayBuffer();
      assert.ok(Buffer.from(tile.data).equals(Buffer.from(served)), `${z}/${x}/${y}`);
      found++;
      if (z < 14)
        tiles.push(...[0, 1, 2, 3].map((i) => [z + 1, 2 * x + (i & 1), 2 * y + (i >> 1)]));
    }
    const { numAddressedTiles, clustered } = await archive.getHeader();
    assert.ok(clustered && found > 150 && found === numAddressedTiles, `${found}`);
  });
}

test("MapLibre's validator passes every style", async () => {
  const types = ["scatter", "bubble", "hexbin", "heatmap", "shapes"];
  const paths = ["theirs", "density"].map((map) => `/maps/${map}/style.json`);
  for (const map of ["seattle", "bare"]) {
    const tones = ["light", "dark", "streets"];
    for (const query of types.flatMap((t) => tones.map((tone) => `type=${t}&tone=${tone}`))) {
      paths.push(`/maps/${map}/style.json?${query}`);
      if (!query.includes("heatmap")) paths.push(`/maps/${map}/qgis.json?${query}`);
    }
  }
  for (const path of paths) assert.deepEqual(validateStyleMin(await (await get(path)).json()), []);
  assert.deepEqual(validateStyleMin(JSON.parse(readFileSync(at("site/style-shapes.json")))), []);
});

for (const map of ["theirs", "their_archive", "density"]) {
  test(`the tileset ${map} is served and drawn`, async (t) => {
    const page = await visit(t, browser, `${server.url}/maps/${map}/#11/47.62/-122.33`);
    await settled(page);
    assert.ok((await vividShare(page, `tileset-${map}`)) > 0.01);
  });
}
