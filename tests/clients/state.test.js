// The explorer shows its URL and one build, whatever happens to the server.

import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { chooseType, drawn, explore, filterOf, press, says, typeFilter } from "./explorer.js";
import { eventually, launch, random, scratch, settled, start, stipple, visit } from "./harness.js";
import { FAILURES, relayTo } from "./relay.js";

const folder = scratch();
const served = join(folder, "maps");
mkdirSync(served);

/** One row in four is a cafe. The names begin with `prefix`, and the places differ with the count. */
function build(name, count, prefix, kind = "kind") {
  const next = random(count);
  const row = (_, i) => [13 + next(), 52 + next(), prefix + i, i % 4 ? "shop" : "cafe", i, i % 7];
  const rows = Array.from({ length: count }, row).join("\n");
  writeFileSync(join(folder, "rows.csv"), `lon,lat,name,${kind},price,rating\n${rows}`);
  const output = join(served, `${name}.mbtiles`);
  stipple("build", join(folder, "rows.csv"), "--max-zoom", "9", "-o", output);
}

for (const name of ["steady", "growing", "renamed"]) build(name, 400, "Old");
const [server, browser] = [await start("serve", served), await launch()];
const CAFES = `filter=${encodeURIComponent("kind = 'cafe'")}`;
const VIEW = "#7.5/52.5/13.5";

async function sum(page) {
  const counts = new Map((await drawn(page)).map(({ id, properties }) => [id, properties]));
  return [...counts.values()].reduce((sum, { point_count = 1 }) => sum + point_count, 0);
}
const addsUpTo = (page, count) =>
  eventually(`the marks add up to ${count}`, async () => (await sum(page)) === count);

for (const type of ["hexbin", "bubble"]) {
  test(`a filter takes the other rows off a ${type} map, and off its open card`, async (t) => {
    const page = await explore(t, browser, `${server.url}/maps/steady/?type=${type}#5/52.5/13.5`);
    await page.locator("canvas").press("Enter");
    await says(page, "#details", /shop/);
    await typeFilter(page, "kind = 'cafe'");
    await says(page, "#sample", /all 100 matches/);
    assert.equal(await sum(page), 100);
    await says(page, "#details", /^(?!.*shop).*cafe/s);
  });
}

test("a rebuild is taken in one step, with the view, the filter and the look", async (t) => {
  const url = `${server.url}/maps/growing/?type=scatter&size=2&${CAFES}${VIEW}`;
  const page = await explore(t, browser, url);
  await says(page, "#matches", /^100 of 400 match/);
  const look = () => page.evaluate(() => window.stippleMap.getStyle().layers[0]);
  const before = await look();
  await page.evaluate(() => {
    window.counts = new Set();
    const count = document.querySelector("#matches");
    new MutationObserver(() => window.counts.add(count.textContent)).observe(count, {
      childList: true,
    });
  });
  build("growing", 2000, "New");
  await says(page, "#status", /has been rebuilt.*2,000 points/);
  await says(page, "#matches", /^500 of 2,000 match/);
  await addsUpTo(page, 500);
  assert.deepEqual(await look(), before);
  assert.match(page.url(), /size=2&filter=kind.*#7.5\/52.5\/13.5$/);
  const said = await page.evaluate(() => [...window.counts]);
  assert.deepEqual(
    said.filter((text) => !/^(100 of 400|500 of 2,000|Counting)/.test(text)),
    [],
  );

  const isAlone = (mark, _, all) =>
    all.every(
      (other) => other.id === mark.id || Math.hypot(other.x - mark.x, other.y - mark.y) > 14,
    );
  const { x, y, id } = (await drawn(page)).find(isAlone);
  await page.mouse.click(x, y);
  await says(page, "#details h2", new RegExp(`^New${id - 1}$`));
});

test("a filter that a rebuild has broken is kept, and said not to fit", async (t) => {
  const url = `${server.url}/maps/renamed/?type=hexbin&${CAFES}${VIEW}`;
  const page = await explore(t, browser, url, { tolerated: /400/ });
  build("renamed", 800, "New", "sort");
  await says(page, "#notices", /does not fit this map, so every point is shown.*`kind`/);
  await addsUpTo(page, 800);
  assert.equal(await filterOf(page), "kind = 'cafe'");
  await typeFilter(page, "sort = 'cafe'");
  await addsUpTo(page, 200);
  await says(page, "#matches", /^200 of 800/);
  assert.equal(await page.locator("#notices").textContent(), "");
});

test("while the server is away the page says so, and it recovers by itself", async (t) => {
  const relay = await relayTo(server);
  const url = `${relay.url}/maps/steady/?type=hexbin&${CAFES}${VIEW}`;
  const page = await explore(t, browser, url, { tolerated: FAILURES });
  await says(page, "#matches", /^100 of/);
  relay.isDown = true;
  await says(page, "#notices", /The server is not answering/);
  await press(page, "Clear");
  await typeFilter(page, "price < 40");
  await says(page, "#sample", /Counting/);
  assert.equal(await page.locator("#map").getAttribute("aria-busy"), "true");
  relay.isDown = false;
  await says(page, "#matches", /^40 of 400/);
  await addsUpTo(page, 40);
  await page.locator("#notices p").waitFor({ state: "detached" });
});

for (const route of ["clauses", "count", "style.json", ".mvt"]) {
  test(`one failed request for ${route} does not drop a link's filter`, async (t) => {
    const relay = await relayTo(server);
    let failures = 0;
    relay.fails = (path) => path.split("?")[0].endsWith(route) && failures++ === 0;
    const url = `${relay.url}/maps/steady/?type=hexbin&${CAFES}${VIEW}`;
    const page = await visit(t, browser, url, { tolerated: FAILURES });
    await says(page, "#matches", /^100 of 400/);
    await says(page, "#sample", /all 100 matches/);
    assert.equal(await sum(page), 100);
    assert.ok(failures > 0);
  });
}

test("a reload keeps the towers' bearing and pitch", async (t) => {
  const page = await explore(t, browser, `${server.url}/maps/steady/?type=hexbin${VIEW}`);
  await chooseType(page, "towers");
  await page.evaluate(() => void window.stippleMap.jumpTo({ bearing: 40, pitch: 20 }));
  await page.waitForURL(/\/40\/20$/);
  await page.reload();
  await settled(page);
  const angles = await page.evaluate(() => [
    window.stippleMap.getBearing(),
    window.stippleMap.getPitch(),
  ]);
  assert.deepEqual(angles.map(Math.round), [40, 20]);
});

test("Plain stays plain for a reader who once asked for streets", async (t) => {
  const page = await explore(t, browser, `${server.url}/maps/steady/${VIEW}`);
  await page.route(/openfreemap/, (route) =>
    route.fulfill({ json: { version: 8, sources: {}, layers: [] } }),
  );
  await press(page, "Show streets");
  await page.getByText("Look", { exact: true }).click();
  await page.getByLabel("Basemap", { exact: true }).selectOption("Plain, with outlines");
  await page.waitForURL((url) => url.searchParams.get("basemap") !== "online");
  await page.reload();
  await says(page, "#online", /^Show an online/);
});

test("Back undoes Clear, and Forward does it again", async (t) => {
  const page = await explore(t, browser, `${server.url}/maps/steady/?type=hexbin&${CAFES}${VIEW}`);
  await press(page, "Clear");
  await says(page, "#matches", /^All 400/);
  await page.goBack();
  await says(page, "#matches", /^100 of 400/);
  assert.equal(await filterOf(page), "kind = 'cafe'");
  await addsUpTo(page, 100);
  await page.goForward();
  await addsUpTo(page, 400);
});
