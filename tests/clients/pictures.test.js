// Finished maps, beside MapLibre's own drawing, and as Chromium and Poppler read them.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { PNG } from "../../tools/npm/formats.js";

import { drawn, explore, press } from "./explorer.js";
import { PICTURES, launch, realFile, run, scratch, settled, start, stipple } from "./harness.js";

const DOWNTOWN = [-123.143, 49.27, -123.098, 49.293];
const [A2, PANEL] = [{ width: 2245, height: 1587 }, 320];
const SIZE = { width: 960, height: 800 };
const BLOCK = 8;

const folder = scratch();
const store = (name) => join(folder, `${name}.mbtiles`);
const build = (name, ...args) => stipple("build", ...args, "--lean", "-o", store(name));
build(
  "seattle",
  realFile("sidewalk_seattle.csv"),
  "--areas",
  realFile("seattle_mcpp_areas.geojson"),
);
build("quakes", realFile("usgs_all_month.csv"), "--time=");
build("vancouver", realFile("osm_vancouver_amenities.json.gz"), "--time=");
const [server, browser] = [await start("serve", folder), await launch()];

const open = (t, path, { width, height }) =>
  explore(t, browser, `${server.url}/maps/${path}`, { viewport: { width: width + PANEL, height } });

/** The mean colour of each block of a picture, which is the same for two smoothings of an edge. */
function blocks(png) {
  const { data, width, height } = PNG.sync.read(png);
  assert.deepEqual({ width, height }, SIZE);
  const sums = Array.from({ length: (width * height) / BLOCK ** 2 }, () => [0, 0, 0]);
  for (let i = 0; i < width * height; i++) {
    const block = Math.floor(i / width / BLOCK) * (width / BLOCK) + Math.floor((i % width) / BLOCK);
    for (const channel of [0, 1, 2]) sums[block][channel] += data[4 * i + channel] / BLOCK ** 2;
  }
  return sums;
}

/** Among the blocks that either picture has marks in, the mean difference, of 255. */
function difference(first, second) {
  const apart = (a, b) => Math.max(...a.map((value, channel) => Math.abs(value - b[channel])));
  const isVivid = (colour) => Math.max(...colour) - Math.min(...colour) > 25;
  const pairs = blocks(first).map((block, i) => [block, i]);
  const others = blocks(second);
  const marked = pairs.filter(([block, i]) => isVivid(block) || isVivid(others[i]));
  assert.ok(marked.length > 100);
  return marked.reduce((sum, [block, i]) => sum + apart(block, others[i]), 0) / marked.length;
}

const views = ["scatter", "hexbin", "heatmap", "dots", "areas"].flatMap((type) => [
  ["seattle", type, "light", "12.3/47.62/-122.32"],
  ["seattle", type, "dark", "10.7/47.62/-122.32"],
]);
for (const [map, type, tone, hash] of [...views, ["quakes", "scatter", "dark", "2.4/40/-170"]]) {
  test(`${map} as ${type} on ${tone} agrees with MapLibre`, async (t) => {
    const page = await open(t, `${map}/?type=${type}&tone=${tone}#${hash}`, SIZE);
    const [bounds, data] = await page.evaluate(() => {
      const map = window.stippleMap;
      map.redraw();
      return [map.getBounds().toArray().flat(), map.getCanvas().toDataURL()];
    });
    const screen = Buffer.from(data.split(",")[1], "base64");
    const render = (name, box) => {
      const path = join(PICTURES, `render-${map}-${type}-${tone}${name}.png`);
      const flags = ["--type", type, "--tone", tone, "--size", `${SIZE.width}x${SIZE.height}`];
      stipple("render", store(map), path, "--bare", `--bbox=${box}`, ...flags);
      return readFileSync(path);
    };
    const step = (3 * (bounds[2] - bounds[0])) / SIZE.width;
    const moved = bounds.map((degrees, i) => (i % 2 ? degrees : degrees + step));
    const [own, shifted] = [render("", bounds), render("-moved", moved)].map((png) =>
      difference(png, screen),
    );
    t.diagnostic(`they differ by ${own.toFixed(1)}, and by ${shifted.toFixed(1)} 3 px apart`);
    assert.ok(own < 6 && own < shifted, `${own}, ${shifted}`);
  });
}

test("a poster has three times the explorer's names, and Poppler finds each", async (t) => {
  const page = await open(t, "vancouver/?type=shapes&tone=light", A2);
  await page.evaluate((box) => void window.stippleMap.fitBounds(box, { animate: false }), DOWNTOWN);
  const named = (await drawn(page)).filter(({ sourceLayer }) => sourceLayer === "shape_names");
  const shown = new Set(named.map(({ id }) => id)).size;
  for (const flags of [[], ["--colourless"]]) {
    const [pdf, svg] = ["pdf", "svg"].map((format) => join(PICTURES, `poster${flags}.${format}`));
    const look = ["--type=shapes", "--size=A2", "--tone=light", `--bbox=${DOWNTOWN}`, ...flags];
    const [count] = [pdf, svg].map((path) =>
      Number(stipple("render", store("vancouver"), path, ...look).match(/with (\d+) names/)[1]),
    );
    t.diagnostic(`${count} names, and ${shown} in the explorer`);
    assert.ok(shown > 50 && count >= 3 * shown, `${count}, ${shown}`);

    const viewer = await browser.newPage({ viewport: A2 });
    await viewer.goto(`file://${svg}`);
    const texts = await viewer.locator("text").allTextContents();
    await viewer.close();
    const found = run("pdftotext", "-raw", pdf, "-").replace(/\s+/g, " ");
    assert.ok(texts.length > count);
    assert.deepEqual(
      texts.filter((text) => !found.includes(text)),
      [],
    );
    assert.match(run("pdfinfo", pdf), /\(A2\)/);
    assert.equal(run("pdfimages", "-list", pdf).trim().split("\n").length, 2, "it has no images");
  }
});

test("the explorer saves a finished map in each format", async (t) => {
  const page = await open(t, "seattle/?type=hexbin&filter=severity>3", SIZE);
  await settled(page);
  for (const [format, start] of Object.entries({
    SVG: "<svg",
    PDF: "%PDF",
    PNG: "PNG",
    JPG: "JFIF",
    WEBP: "WEBP",
  })) {
    await press(page, "Save…");
    const [download] = await Promise.all([page.waitForEvent("download"), press(page, format)]);
    const bytes = readFileSync(await download.path());
    assert.ok(bytes.subarray(0, 16).includes(start), format);
    if (format === "SVG") assert.match(String(bytes), /severity is (over 3|4 or more|at least 4)/);
  }
});
