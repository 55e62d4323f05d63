// The explorer's types, controls, details and sharing, in headless Chromium.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { PNG } from "../../tools/npm/formats.js";

import { assertAccessible, chooseType, drawn, explore, press, says, styled } from "./explorer.js";
import { launch, realFile, scratch, settled, start, stipple } from "./harness.js";
import { visit, vividShare } from "./harness.js";

const MARKUP = "</script><img src=x onerror=console.error(1)>";
const TYPES = ["scatter", "bubble", "hexbin", "heatmap", "shapes"];
const WITH_AREAS = ["--areas", realFile("seattle_mcpp_areas.geojson")];

const folder = scratch();
const build = (name, ...args) => stipple("build", ...args, "-o", join(folder, `${name}.mbtiles`));
build("seattle", realFile("sidewalk_seattle.csv"));
build("precincts", realFile("sidewalk_seattle.csv"), ...WITH_AREAS, "--lean");
build("paris", realFile("airbnb_paris.csv"), "--aggregate", "mean:price");
build("vancouver", realFile("osm_vancouver_amenities.json.gz"));
writeFileSync(join(folder, "one.csv"), `lon,lat,name,kind\n5,50,${MARKUP},${MARKUP}\n`);
build("one", join(folder, "one.csv"), "--name", MARKUP, "--attribution", MARKUP, "--category=kind");
const [files, demo, browser] = [await start("serve", folder), await start("demo"), await launch()];
const plain = await start("serve", folder, "--filters", "off");
const open = (t, path, options) => explore(t, browser, `${files.url}/maps/${path}`, options);
const isClear = ({ x, y }) => x > 450 && x < 900 && y > 200 && y < 600;

test("the demo opens on the advised type, and offers the others in order", async (t) => {
  const page = await explore(t, browser, `${demo.url}/maps/demo/`);
  const advice = await (await fetch(`${demo.url}/maps/demo/advice`)).json();
  const ranked = [...advice.types.map(({ type }) => type), "dots", "shapes", "towers"];
  const offered = await page.locator("#types button").evaluateAll((all) => all.map((b) => b.value));
  assert.deepEqual(offered, [...new Set([advice.type, ...ranked])]);
  assert.equal(await page.locator("#types [aria-pressed=true]").getAttribute("value"), advice.type);
  await page.waitForFunction(() => [...document.images].every((image) => image.naturalWidth > 0));
});

for (const [name, server] of [
  ["demo", demo],
  ["seattle", files],
]) {
  test(`${name} is drawn as each type of map, with a legend`, async (t) => {
    const page = await explore(t, browser, `${server.url}/maps/${name}/`);
    const legends = new Set();
    for (const type of TYPES) {
      await chooseType(page, type);
      assert.ok((await vividShare(page, `${name}-${type}`)) > 0.002, `${type} drew nothing`);
      legends.add(await page.locator("#legend").innerText());
    }
    assert.equal(legends.size, TYPES.length);
  });
}

test("the look follows its controls, and lives in the URL with the view", async (t) => {
  const page = await open(t, "paris/?type=scatter#14/48.86/2.35");
  await page.getByText("Look", { exact: true }).click();
  await page.getByLabel("Size", { exact: true }).fill("2.5");
  await styled(page, /\["\*",2.5,/);
  await page.getByLabel("Opacity").fill("0.5");
  await press(page, /^Advised colour 3/);
  await page.waitForURL(/colour=[\da-f]{6}/);
  await styled(page, new RegExp(`"circle-color":"#${page.url().match(/colour=(\w+)/)[1]}"`));
  await page.getByLabel("Ramp").selectOption("viridis");
  await page.getByLabel("Colour by").selectOption("price");
  await says(page, "#legend", /under \$\d+/);
  await page.waitForURL(/by=price/);
  await assertAccessible(page);

  const look = () => page.evaluate(() => window.stippleMap.getStyle().layers);
  const before = await look();
  await page.reload();
  await says(page, "#legend", /under \$\d+/);
  assert.deepEqual(await look(), before);
  assert.match(page.url(), /size=2.5&opacity=0.5.*#14\/48.86\/2.35$/);
});

test("hexagons have figures, a legend for the zoom, and colour by an aggregate", async (t) => {
  const page = await open(t, "paris/?type=hexbin#12/48.86/2.35");
  const legend = await page.locator("#legend").innerText();
  await page.getByRole("button", { name: "Zoom in" }).click();
  await page.waitForFunction((old) => document.querySelector("#legend").innerText !== old, legend);
  await settled(page);
  await page.mouse.click(800, 400);
  await says(page, "#details", /This hexagon.*price\$\d+/is);
  await page.getByText("Look", { exact: true }).click();
  await page.getByLabel("Colour by").selectOption("mean:price");
  await says(page, "#legend", /under \$\d+/);
});

test("Seattle opens on fine hexagons, and the size slider changes their width", async (t) => {
  const page = await open(t, "seattle/?type=hexbin");
  const count = async () => new Set((await drawn(page)).map(({ id }) => id)).size;
  const first = await count();
  assert.ok(first >= 500, `${first} hexagons`);
  t.diagnostic(`${first} hexagons`);
  await page.mouse.click(800, 250);
  await says(page, "#details", /Categories.*CurbRamp\d/s);
  await page.getByText("Look", { exact: true }).click();
  await page.getByLabel("Size", { exact: true }).fill("1.6");
  await styled(page, /\/hexbins(:16)?\//);
  assert.ok((await count()) < first / 2);
  await chooseType(page, "heatmap");
  await page.getByLabel("Size", { exact: true }).fill("0.5");
  await styled(page, /:finer\//);
});

test("dots are sharp on a sharp screen, and can be coloured by count", async (t) => {
  const page = await open(t, "seattle/?type=dots", { deviceScaleFactor: 2 });
  await styled(page, /\/dots:\w+\/\{z\}\/\{x\}\/\{y\}@2x\.png/);
  assert.ok((await vividShare(page, "seattle-dots")) > 0.01);
  await says(page, "#legend", /CurbRamp/);
  await page.getByText("Look", { exact: true }).click();
  await page.getByLabel("Colour by").selectOption("count");
  await says(page, "#legend", /Points in a pixel/);
});

test("areas show their figures on a click, and their outlines under other types", async (t) => {
  const page = await open(t, "precincts/");
  await says(page, "#legend", /Points per km²/);
  const { x, y, properties } = (await drawn(page)).find(
    (f) => f.sourceLayer === "area_labels" && isClear(f),
  );
  await page.mouse.click(x, y);
  const count = properties.point_count.toLocaleString("en");
  await says(page, "#details", new RegExp(`^${properties.NAME}.*Points${count}.*Categories`, "s"));
  await assertAccessible(page);
  await chooseType(page, "dots");
  assert.ok((await drawn(page, "stipple_areas")).length > 50);
  await page.getByText("Look", { exact: true }).click();
  await page.getByLabel("Outlines").uncheck();
  await page.waitForFunction(() => !window.stippleMap.getLayer("area_outlines"));
});

test("the online basemap is offered where the plain one is blank, and only once", async (t) => {
  const page = await open(t, "paris/");
  await says(page, "#offer", /Add streets/);
  await press(page, "No thanks");
  await page.reload();
  await settled(page);
  assert.ok(await page.locator("#offer").isHidden());
});

test("it says when points are a sample, and when filters are off", async (t) => {
  const page = await explore(t, browser, `${plain.url}/maps/seattle/?type=scatter#9/47.61/-122.33`);
  const [, shown] = await says(page, "#sample", /A sample: ([\d,]+) of 79,722 points/);
  const ids = new Set((await drawn(page)).map(({ id }) => id));
  assert.equal(Number(shown.replace(",", "")), ids.size);

  await says(page, "#filters", /Filters are switched off/);
  assert.equal(await page.getByLabel("Add filter").count(), 0);
  await assertAccessible(page);
});

test("a shape lists its members and lights its kind; shapes can be filtered", async (t) => {
  const page = await open(t, "vancouver/?type=shapes#14/49.279/-123.12");
  const labels = async () => (await drawn(page)).filter((f) => f.sourceLayer === "shape_labels");
  const { x, y, properties } = (await labels()).find(isClear);
  await page.mouse.click(x, y);
  await says(page, "#details", new RegExp(`^${properties.category}.*now lit.*Categories.*Members`));
  await styled(page, new RegExp(`"id":"kin".*"${properties.category}"`));
  await vividShare(page, "vancouver-shape");
  await page.locator("#details li button").first().click();
  await says(page, "#details dl", new RegExp(`amenity${properties.category}`));
  await page.keyboard.press("Escape");

  await page.getByLabel("cafe", { exact: true }).check();
  await styled(page, /"id":"shape_names".*"filter".*"cafe"/);
  const names = (await drawn(page)).filter(({ sourceLayer }) => sourceLayer === "shape_names");
  assert.ok(names.length > 3 && names.every(({ properties }) => properties.category === "cafe"));
  await page.getByLabel("Relevance").fill("0.2");
  await page.getByLabel("Points from").fill("6");
  await styled(page, /"point_count"\]\],6/);
  const left = (await drawn(page)).map(({ properties }) => properties);
  assert.ok(left.length > 0);
  assert.ok(left.every((p) => p.category === "cafe" && p.relevance >= 0.2 && p.point_count >= 6));
});

test("the snippets' URLs answer, and the map saves as a picture", async (t) => {
  const page = await open(t, "paris/?type=heatmap");
  await press(page, "Use this map");
  await assertAccessible(page);
  for (const [tab, pattern] of [
    ["MapLibre", /maplibregl\.Map.*style\.json\?type=heatmap/s],
    ["Mapbox", /mapboxgl\.Map/],
    ["QGIS", /qgis\.qlr/],
    ["URLs", /vector\.json/],
  ]) {
    await press(page, tab);
    const { input } = await says(page, "#sharing pre", pattern);
    for (const url of input.match(/http:[^\s"]+/g)) {
      assert.equal((await fetch(url.replace("{z}/{x}/{y}", "0/0/0"))).status, 200, url);
    }
  }
  await press(page, "Close");
  await press(page, "Save…");
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "PNG")]);
  const { width, data } = PNG.sync.read(readFileSync(await download.path()));
  assert.ok(width > 900 && new Set(new Uint32Array(Uint8Array.from(data).buffer)).size > 100);
});

for (const colorScheme of ["light", "dark"]) {
  test(`it fits a phone, and works by keyboard, in ${colorScheme}`, async (t) => {
    const phone = { viewport: { width: 390, height: 780 }, colorScheme };
    const page = await open(t, "paris/", phone);
    await vividShare(page, `phone-${colorScheme}`);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
    const ink = await page.evaluate(() => getComputedStyle(document.querySelector("h1")).color);
    assert.equal(Number(ink.match(/\d+/)) > 128, colorScheme === "dark");

    await page.keyboard.press("Tab");
    for (const key of ["Tab", "Enter", "Tab"]) await page.keyboard.press(key);
    assert.ok(await page.evaluate(() => document.activeElement.matches("#types button")));
    await vividShare(page, `phone-${colorScheme}-controls`);
    await page.locator("#types [value=scatter]").press("Enter");
    await styled(page, /"source-layer":"points"/);
    await page.locator("#unfold").press("Enter");
    await settled(page);
    await page.locator("canvas").press("Enter");
    await says(page, "#details", /room_type/);
    await vividShare(page, `phone-${colorScheme}-details`);
    await assertAccessible(page);
  });
}

test("the list has previews, markup stays text, and no inline script may run", async (t) => {
  const page = await visit(t, browser, `${files.url}/`);
  const previews = () =>
    [...document.images].filter((image) => image.naturalWidth > 0).length === 5;
  await page.waitForFunction(previews);
  await vividShare(page, "list");
  await assertAccessible(page);
  await page.getByRole("link", { name: MARKUP }).click();
  await settled(page);
  await chooseType(page, "scatter");
  const [{ x, y }] = await drawn(page);
  await page.mouse.click(x, y);
  assert.equal(await page.locator("#details h2").innerText(), MARKUP);
  assert.ok((await page.locator(".maplibregl-ctrl-attrib").innerText()).includes(MARKUP));
  assert.equal(await page.locator("img[src=x]").count(), 0);

  const policy = (await fetch(page.url())).headers.get("content-security-policy");
  assert.match(policy, /default-src 'none'.*script-src 'self'/);
  assert.doesNotMatch(policy, /unsafe|\*/);
});
