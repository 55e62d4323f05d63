// The explorer's charts, search, filter text and timeline, in headless Chromium.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { assertAccessible, brush, chooseType, drawn, explore } from "./explorer.js";
import { filterOf, press, says, typeFilter } from "./explorer.js";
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

async function count(map, filter) {
  const answer = await fetch(`${server.url}/maps/${map}/count?${new URLSearchParams({ filter })}`);
  return (await answer.json()).count;
}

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
  await page.getByLabel("Search", { exact: true }).fill("JAPAN");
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
    // The legend changes with the colours, once the first frame's tiles have come.
    if (frames.add(tiles).size > 1) legends.add(legend);
    return frames.size >= 6;
  });
  await press(page, "Pause");
  assert.equal(legends.size, 1);
  await vividShare(page, "earthquakes-playing");
  await assertAccessible(page);

  await brush(page, "#timeline", 0.6, 0.85);
  await page.getByLabel("Window", { exact: true }).selectOption("growing");
  await press(page, "Play");
  await page.getByRole("button", { name: "Play" }).waitFor({ timeout: 120_000 });
  const total = await count("earthquakes", "TRUE");
  assert.equal(await count("earthquakes", await filterOf(page)), total);
});

const chosenBars = (page) =>
  page
    .locator("#filters .bars .chosen")
    .evaluateAll((all) => all.map((bar) => parseFloat(bar.title)));

test("typed text is kept on going to a chart, and its error is in sight until it is mended", async (t) => {
  const page = await open(t, `seattle/?charts=["label_type","neighbourhood"]`, {
    tolerated: /400/,
  });
  await page.getByLabel("The filter as text").fill("severity = 5");
  await page.getByLabel("Obstacle").check();
  await says(page, "#matches", /^725 of/);
  assert.equal(await filterOf(page), "severity = 5 AND label_type = 'Obstacle'");

  await page.getByLabel("The filter as text").fill("severty = 5");
  await page.getByLabel("Obstacle").click();
  await says(page, "#problem", /Did you mean `severity`/);
  assert.equal(await filterOf(page), "severty = 5");
  const isInSight = (problem) => {
    const { x, y, height } = problem.getBoundingClientRect();
    return document.elementFromPoint(x + 5, y + height / 2) === problem;
  };
  await eventually("the error is in sight", () => page.locator("#problem").evaluate(isInSight));
  await typeFilter(page, "severity = 5");
  await says(
    page,
    "#matches",
    new RegExp(`^${(await count("seattle", "severity = 5")).toLocaleString("en")} of`),
  );
  assert.equal(await page.locator("#problem").textContent(), "");
});

test("a chart and its boxes show `>`, `=` and BETWEEN, and both mean the same ends", async (t) => {
  const page = await open(t, `seattle/?charts=["severity"]`);
  const boxes = page.locator("#filters input[type=number]");
  const shown = async () => [
    await chosenBars(page),
    await boxes.evaluateAll((all) => all.map(({ value }) => value)),
  ];
  const shows = (...wanted) =>
    eventually(`it shows ${wanted}`, async () => (assert.deepEqual(await shown(), wanted), true));
  for (const [filter, ...wanted] of [
    ["severity > 3", [4, 5], ["4", ""]],
    ["severity = 2", [2], ["2", "2"]],
    ["2 <= severity and (severity < 4)", [2, 3], ["2", "3"]],
    ["severity BETWEEN 2 AND 4", [2, 3, 4], ["2", "4"]],
  ]) {
    await typeFilter(page, filter);
    await shows(...wanted);
  }
  await brush(page, "#filters", 0.1, 0.3);
  await shows([1, 2], ["1", "2"]);
  await boxes.last().fill("3");
  await shows([1, 2, 3], ["1", "3"]);
  const expected = await count("seattle", "severity IN (1, 2, 3)");
  await says(page, "#matches", new RegExp(`^${expected.toLocaleString("en")} of`));
});

test("a chart leaves alone the clauses that are not its own", async (t) => {
  const others = "(severity = 1 OR label_type = 'a AND b') AND neighbourhood LIKE '%A%'";
  const page = await open(
    t,
    `seattle/?${new URLSearchParams({ filter: `severity>3 and ${others}` })}`,
  );
  await press(page, "Remove the filter on severity");
  await page.waitForURL((url) => url.searchParams.get("filter") === others);
});

test("the timeline names a window's last day, and zooms to the window", async (t) => {
  const filter = "time >= DATE('2020-02-03') AND time < DATE('2020-02-05')";
  const page = await open(t, `earthquakes/?${new URLSearchParams({ filter })}#0.5/0/0`);
  await says(page, "#timeline output", /from 2020-02-03, up to 2020-02-04$/);
  const chosen = page.locator("#timeline .chosen");
  await chosen.first().waitFor();
  assert.ok((await chosen.count()) <= 8);
  await press(page, /^Zoom the timeline/);
  await chosen.nth(40).waitFor();
  const titles = await page
    .locator("#timeline .bars span")
    .evaluateAll((all) => all.map(({ title }) => title));
  assert.equal(
    titles.reduce((sum, title) => sum + Number(title.split(": ")[1]), 0),
    await count("earthquakes", filter),
  );
  await press(page, "All time");
  await chosen.nth(8).waitFor({ state: "detached" });
});
