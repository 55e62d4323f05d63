// The explorer's charts, search, filter text and timeline, in headless Chromium.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { all, read, write } from "../../src/viewer/filter/clauses.js";

import { assertAccessible, chooseType, drawn, explore, press, says } from "./explorer.js";
import { eventually, launch, realFile, scratch, start, stipple, vividShare } from "./harness.js";

const folder = scratch();
for (const [name, file] of [
  ["seattle", "sidewalk_seattle.csv"],
  ["amsterdam", "airbnb_amsterdam_2018.csv"],
  ["earthquakes", "usgs_all_month.csv"],
]) {
  stipple("build", realFile(file), "--lean", "--name", name, "-o", join(folder, `${name}.mbtiles`));
}
const [server, browser] = [await start("serve", folder), await launch()];
const open = (t, path, options) => explore(t, browser, `${server.url}/maps/${path}`, options);
const filterOf = (page) => page.getByLabel("The filter as text").inputValue();

async function count(map, filter) {
  const answer = await fetch(`${server.url}/maps/${map}/count?${new URLSearchParams({ filter })}`);
  return (await answer.json()).count;
}

async function brush(page, selector, from, to) {
  await page.locator(`${selector} .bars span`).first().waitFor();
  const { x, y, width } = await page.locator(`${selector} .bars`).boundingBox();
  await page.mouse.move(x + from * width, y + 20);
  await page.mouse.down();
  await page.mouse.move(x + to * width, y + 20, { steps: 4 });
  await page.mouse.up();
}

test("a chart finds its own clauses in any text, and leaves the rest alone", () => {
  const [kind, price] = [
    { name: 'a "kind"', type: "string" },
    { name: "price", range: [0, 9] },
  ];
  const names = ["l'café \\ AND (", "%"];
  const others = "(a = 1 OR price < 2) AND price2 < 1 AND b BETWEEN 1 AND 2";
  const filter = all(
    write(kind, { names }),
    "a = 1 OR price < 2",
    "price>=3 and price2 < 1 AND b BETWEEN 1 AND 2",
  );
  assert.deepEqual(read(filter, kind).choice, { names });
  assert.deepEqual(read(read(filter, kind).rest, price), { choice: { min: 3 }, rest: others });
});

test("an old link's filter shows every severe obstacle, on every layer", async (t) => {
  const points = JSON.stringify({ label_type: ["Obstacle"], severity: { min: 5 } });
  const page = await open(t, `seattle/?${new URLSearchParams({ type: "scatter", points })}`);
  await says(page, "#matches", /^725 of 79,722 match/);
  await says(page, "#sample", /^All 72\d matches in view/);
  assert.ok(await page.getByLabel("Obstacle").isChecked());
  assert.equal(await filterOf(page), "label_type = 'Obstacle' AND severity >= 5");
  await vividShare(page, "seattle-obstacles");
  await assertAccessible(page);
  await page.evaluate(() => window.stippleMap.jumpTo({ zoom: 9 }) && true);
  await chooseType(page, "hexbin");
  const hexagons = new Map(
    (await drawn(page)).map(({ id, properties }) => [id, properties.point_count]),
  );
  assert.equal(
    [...hexagons.values()].reduce((a, b) => a + b),
    725,
  );

  await press(page, "Use this map");
  const { input } = await says(page, "#sharing pre", /seattle~/);
  const style = input.match(/http:[^"]+/)[0];
  assert.equal((await (await fetch(style.replace(/style.json.*/, "count"))).json()).count, 725);
});

test("a brush narrows the map, the other charts, the text and the URL", async (t) => {
  const page = await open(t, "amsterdam/?type=hexbin");
  await page.getByText("Filter", { exact: true }).click();
  await page.getByLabel("Add filter").selectOption("price");
  await page.getByLabel("Add filter").selectOption("room_type");
  const [before] = await says(page, "#filters .names", /Private room[\d,]+/);
  // The picture is never blank on the way.
  await page.evaluate(() => {
    const map = window.stippleMap;
    window.blanks = 0;
    map.on(
      "render",
      () =>
        (window.blanks += !map.queryRenderedFeatures().some(({ source }) => source === "stipple")),
    );
  });
  await brush(page, "#filters", 0.3, 0.5);
  const filter = await filterOf(page);
  assert.match(filter, /^price >= \d+ AND price < \d+$/);
  await says(
    page,
    "#matches",
    new RegExp(`^${(await count("amsterdam", filter)).toLocaleString("en")} of 20,030`),
  );
  await says(page, "#sample", /matches in view/);
  await eventually(
    "the other chart follows",
    async () => !(await page.locator("#filters .names").textContent()).includes(before),
  );
  await page.waitForURL((url) => url.searchParams.get("filter") === filter);
  assert.equal(await page.evaluate(() => window.blanks), 0);
  await vividShare(page, "amsterdam-brushed");

  await page.reload();
  await page.locator("#filters .bars .chosen").first().waitFor();
  assert.equal(await filterOf(page), filter);
});

test("a wrong text says where, and a search finds names", async (t) => {
  const page = await open(t, "earthquakes/?type=scatter&filter=magg>4", { tolerated: /400/ });
  await says(page, "#problem", /character 1.*Did you mean `mag`/);
  await page.getByLabel("The filter as text").fill("mag > 4");
  await page.keyboard.press("Enter");
  await says(page, "#matches", /match$/);
  await page.getByLabel("Search").fill("JAPAN");
  const expected = await count("earthquakes", "mag > 4 AND place LIKE '%Japan%'");
  await says(page, "#matches", new RegExp(`^${expected} of`));
  assert.ok(expected > 10);
});

test("the earthquakes' month plays, with colours that hold still", async (t) => {
  const page = await open(t, "earthquakes/?type=hexbin");
  await brush(page, "#timeline", 0.05, 0.25);
  assert.match(await filterOf(page), /^time >= TIMESTAMP\('2020-01.*time < TIMESTAMP\('2020-02/);
  await press(page, "Play");
  await page.waitForURL(/fit=/);
  const [legends, frames] = [new Set(), new Set()];
  const look = () =>
    page.evaluate(() => [
      document.querySelector("#legend").innerText,
      window.stippleMap.getSource("stipple").tiles[0],
    ]);
  await eventually("some frames have played", async () => {
    const [legend, tiles] = await look();
    if (!/~[\w-]+\./.test(tiles)) return false;
    legends.add(legend);
    frames.add(tiles);
    return frames.size >= 6;
  });
  await press(page, "Pause");
  assert.equal(legends.size, 1);
  await vividShare(page, "earthquakes-playing");
  await assertAccessible(page);

  await page.getByLabel("Window").selectOption("growing");
  await press(page, "Play");
  await page.getByRole("button", { name: "Play" }).waitFor({ timeout: 120_000 });
  const total = await count("earthquakes", "TRUE");
  assert.equal(await count("earthquakes", await filterOf(page)), total);
});
