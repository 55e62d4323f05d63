// Selecting by place, the table and downloads, held against the input.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";

import { assertAccessible, drawn, explore, filterOf, press, says } from "./explorer.js";
import { PICTURES, eventually, launch, realFile, scratch, settled } from "./harness.js";
import { start, stipple } from "./harness.js";

const folder = scratch();
const build = (name, ...args) =>
  stipple("build", ...args, "--lean", "-o", join(folder, `${name}.mbtiles`));
const [ASSAULTS, AMENITIES] = ["chicago_assaults.csv.gz", "osm_vancouver_amenities.json.gz"];
build("chicago", realFile(ASSAULTS), "--areas", realFile("chicago_communities.zip"));
build("vancouver", realFile(AMENITIES));
const [server, browser] = [await start("serve", folder), await launch()];
const open = (t, path, options) => explore(t, browser, `${server.url}/maps/${path}`, options);
const LOOP = "chicago/#14/41.8800/-87.6300";
const PHONE = { viewport: { width: 390, height: 780 }, hasTouch: true, isMobile: true };

/** Chicago's cells hold no commas. */
function records(text) {
  const [names, ...lines] = text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.replaceAll('"', "").split(","));
  return lines.map((cells) => Object.fromEntries(names.map((name, i) => [name, cells[i]])));
}
const unzipped = (name) => gunzipSync(readFileSync(realFile(name))).toString();
const assaults = records(unzipped(ASSAULTS)).map((row) => ({
  ...row,
  lon: row.longitude,
  lat: row.latitude,
}));
const summaries = (rows) =>
  rows.map(({ lon, lat, date, loc_cat }) => [+lon, +lat, date, loc_cat].join()).sort();
const number = (text) => Number(text.replaceAll(",", ""));

function metres([lon, lat], row) {
  const vector = (...degrees) => {
    const [x, y] = degrees.map((each) => (each * Math.PI) / 180);
    return [Math.cos(x) * Math.cos(y), Math.sin(x) * Math.cos(y), Math.sin(y)];
  };
  const [a, b] = [vector(lon, lat), vector(row.lon, row.lat)];
  return 2 * 6_371_008.8 * Math.asin(Math.hypot(...a.map((each, i) => each - b[i])) / 2);
}

async function filterMatching(page, pattern) {
  await eventually(`the filter is ${pattern}`, async () => pattern.test(await filterOf(page)));
  return (await filterOf(page)).match(pattern);
}

const pixelOf = (page, place) =>
  page.evaluate((place) => {
    // A phone's sheet may have only just folded.
    window.stippleMap.resize();
    const corner = window.stippleMap.getContainer().getBoundingClientRect();
    const { x, y } = window.stippleMap.project(place);
    return [x + corner.x, y + corner.y];
  }, place);

/** Presses Tab until the element has the focus. */
async function tabTo(page, element) {
  await element.waitFor();
  for (
    let presses = 0;
    !(await element.evaluate((own) => own === document.activeElement));
    presses++
  ) {
    assert.ok(presses < 250, `Tab never reaches ${element}`);
    await page.keyboard.press("Tab");
  }
}

const WAYS = {
  mouse: {
    activate: (_, element) => element.click(),
    point: (page, pixel) => page.mouse.click(...pixel),
  },
  touch: {
    options: PHONE,
    activate: (_, element) => element.tap(),
    point: (page, pixel) => page.touchscreen.tap(...pixel),
  },
  keyboard: {
    activate: async (page, element) => (await tabTo(page, element), page.keyboard.press("Enter")),
    point: (page) => page.keyboard.press("Enter"),
  },
};

for (const [name, { options, activate, point }] of Object.entries(WAYS)) {
  test(`by ${name}, the assaults within 500 m are selected, listed and downloaded`, async (t) => {
    const page = await open(t, LOOP, options);
    const use = async (name) => {
      if (options && (await page.locator("#unfold").getAttribute("aria-expanded")) !== "true")
        await page.locator("#unfold").tap();
      await activate(page, page.getByRole("button", { name, exact: true }));
    };
    await use("Circle");
    await point(page, await pixelOf(page, [-87.63, 41.88]));
    const radius = page.getByLabel("Radius");
    if (name === "keyboard") await page.keyboard.type("500");
    else await radius.fill("500");
    await activate(page, page.getByRole("button", { name: "Done" }));
    const [, ...centre] = await filterMatching(page, /POINT\((\S+) (\S+)\), 500\)/);
    assert.ok(metres(centre, { lon: -87.63, lat: 41.88 }) < 10);
    const due = assaults.filter((row) => metres(centre, row) <= 500);
    assert.ok(due.length > 500);

    await use("Table");
    const [, count] = await says(page, "#range", /Rows 1 to 50 of ([\d,]+)/);
    assert.equal(number(count), due.length);
    const dates = await page.locator("#table tbody td:first-of-type").allTextContents();
    assert.equal(dates.filter((date) => due.some((row) => row.date === date)).length, 50);
    await settled(page);
    await page.screenshot({ path: join(PICTURES, `rows-${name}.png`) });
    await assertAccessible(page);

    await use("Download…");
    const saved = page.waitForEvent("download");
    await activate(page, page.getByRole("link", { name: "The rows as CSV" }));
    assert.equal((await saved).suggestedFilename(), "chicago.csv");
    const rows = records(readFileSync(await (await saved).path(), "utf8"));
    assert.deepEqual(summaries(rows), summaries(due));
  });
}

test("a box, a polygon and an area each become the filter", async (t) => {
  const page = await open(t, LOOP.replace("#", "?table=1#"));
  const isListed = (due) =>
    says(page, "#range", new RegExp(`of ${due.length.toLocaleString("en")}$`));
  await press(page, "Box");
  await page.mouse.move(600, 150);
  await page.mouse.down();
  await page.mouse.move(900, 350, { steps: 3 });
  await page.mouse.up();
  const [west, south, east, north] = (await filterMatching(page, /BBOX\((.*?)\)/))[1]
    .split(",")
    .map(Number);
  await isListed(
    assaults.filter(({ lon, lat }) => lon >= west && lon <= east && lat >= south && lat <= north),
  );

  await press(page, "Polygon");
  for (const corner of [
    [600, 150],
    [950, 200],
    [700, 380],
    [600, 150],
  ])
    await page.mouse.click(...corner);
  const [, text] = await filterMatching(page, /^S_INTERSECTS\(geometry, POLYGON\(\((.*)\)\)\)$/);
  const ring = text.split(", ").map((pair) => pair.split(" ").map(Number));
  const isRightOf = ({ lon, lat }, [x, y], [u, v]) => (u - x) * (lat - y) < (v - y) * (lon - x);
  await isListed(
    assaults.filter((row) => [0, 1, 2].every((i) => isRightOf(row, ring[i], ring[i + 1]))),
  );

  await press(page, "Area");
  await page.mouse.click(...(await pixelOf(page, [-87.63, 41.88])));
  await filterMatching(page, /^area = 'LOOP'$/);

  await press(page, "Box");
  await page.mouse.click(600, 150);
  await page.mouse.click(900, 350);
  await filterMatching(page, /^S_INTERSECTS\(geometry, BBOX\([^)]*\)\)$/);
  await press(page, "Remove the place");
  await filterMatching(page, /^$/);
});

test("the table sorts and pages, and rings the points of its page", async (t) => {
  const page = await open(t, "chicago/?table=1&filter=district%20%3D%207");
  const dates = () => page.locator("#table tbody td:first-of-type").allTextContents();
  const due = assaults
    .filter(({ district }) => district === "7")
    .sort((a, b) => (a.date < b.date ? 1 : -1));
  const heading = page.locator("#table").getByRole("button", { name: "date" });
  await heading.click();
  await page.locator("#table [aria-sort=ascending]").waitFor();
  await heading.click();
  await page.locator("#table [aria-sort=descending]").waitFor();
  await press(page, "Next");
  await says(page, "#range", /Rows 51 to 100/);
  assert.deepEqual(
    await dates(),
    due.slice(50, 100).map(({ date }) => date),
  );
  const rings = await drawn(page, "listed");
  assert.ok(rings.length >= 50);
  assert.ok(rings.every(({ place }) => due.slice(45, 105).some((row) => metres(place, row) < 30)));
  await page.reload();
  await says(page, "#range", /Rows 51 to 100/);
  assert.deepEqual(
    await dates(),
    due.slice(50, 100).map(({ date }) => date),
  );
});

for (const type of ["dots", "scatter"]) {
  test(`a click on ${type} lists every record at that address`, async (t) => {
    const counts = new Map();
    for (const { lon, lat } of assaults)
      counts.set(`${lat}/${lon}`, (counts.get(`${lat}/${lon}`) ?? 0) + 1);
    const [[address, count]] = [...counts].sort((a, b) => b[1] - a[1]);
    const page = await open(t, `chicago/?type=${type}#18/${address}`);
    await page.mouse.click(...(await pixelOf(page, address.split("/").reverse().map(Number))));
    await says(page, "#details", new RegExp(`${count} records`));
    const more = page.locator("#details").getByRole("button", { name: "More", exact: true });
    if (await more.isVisible()) await more.click();
    await page
      .locator("#details .records li")
      .nth(count - 1)
      .waitFor();
    await page
      .locator("#details .records li button")
      .nth(count - 1)
      .click();
    await page.locator("#details .records li:last-child [aria-current=true]").waitFor();
    await page.screenshot({ path: join(PICTURES, `records-${type}.png`) });
  });
}

test("a click on a bubble zooms to where it parts", async (t) => {
  const page = await open(t, "vancouver/?type=bubble#9/49.25/-123.0");
  const bubbles = (await drawn(page)).filter(
    ({ sourceLayer, x }) => sourceLayer === "bubbles" && x > 450,
  );
  const [{ x, y }] = bubbles.sort((a, b) => b.properties.point_count - a.properties.point_count);
  await page.mouse.click(x, y);
  await page.waitForFunction(() => window.stippleMap.getZoom() === 10);
  await says(page, "#details", /^Before it parted/);
});

test("a search ignores accents, apostrophes and spaces, lists its matches and flies to one", async (t) => {
  const amenities = unzipped(AMENITIES)
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const page = await open(t, "vancouver/?table=1");
  for (const [typed, pattern] of [
    ["café", /cafe/i],
    [" McDonald’s  ", /mcdonald['’]s/i],
  ]) {
    await page.getByLabel("Search", { exact: true }).fill(typed);
    const due = amenities.filter(({ name }) =>
      pattern.test((name ?? "").normalize("NFD").replace(/\p{M}/gu, "")),
    );
    await says(page, "#range", new RegExp(`of ${due.length}$`));
  }
  await page
    .locator("#found")
    .getByRole("button", { name: /McDonald/ })
    .first()
    .click();
  await says(page, "#details h2", /McDonald/);
  await page.waitForFunction(() => !window.stippleMap.isMoving());
  const centre = await page.evaluate(() => window.stippleMap.getCenter().toArray());
  assert.ok(amenities.some((row) => /McDonald/.test(row.name) && metres(centre, row) < 1));
});

test("a long list of categories can be searched", async (t) => {
  const page = await open(t, "vancouver/?filter=amenity%20%3D%20'cafe'");
  await page.getByLabel("Find a value of amenity").fill("Water");
  await page.locator(".chart").getByText("watering_place").click();
  await filterMatching(page, /amenity IN \('cafe', 'watering_place'\)/);
});
