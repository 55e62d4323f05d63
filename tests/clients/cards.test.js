// The figures on the explorer's cards.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { drawn, explore, says } from "./explorer.js";
import { launch, realFile, scratch, start, stipple } from "./harness.js";
import { relayTo } from "./relay.js";

const folder = scratch();
const build = (name, ...args) =>
  stipple("build", ...args, "--lean", "-o", join(folder, `${name}.mbtiles`));
build("paris", realFile("airbnb_paris.csv"), "--aggregate", "mean:accommodates");
build("vancouver", realFile("osm_vancouver_amenities.json.gz"));
const [server, browser] = [await start("serve", folder), await launch()];
const relay = await relayTo(server);

/** Opens the fullest mark of a layer that is in the middle of the map. */
async function openFullest(t, path, layer) {
  const page = await explore(t, browser, `${relay.url}/maps/${path}`);
  const isClear = ({ x, y }) => x > 450 && x < 900 && y > 200 && y < 600;
  const marks = (await drawn(page)).filter((mark) => mark.sourceLayer === layer && isClear(mark));
  const [{ x, y }] = marks.sort((a, b) => b.properties.point_count - a.properties.point_count);
  await page.mouse.click(x, y);
  await says(page, "#details", /oints/);
  return page;
}

const bars = (page) =>
  page.locator("#details meter").evaluateAll((all) => all.map(({ value }) => value));
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const number = (text) => Number(text.replaceAll(",", ""));

test("a shape's bars add up to its count, and a double click lists more members once", async (t) => {
  const page = await openFullest(t, "vancouver/?type=shapes#13/49.279/-123.12", "shape_labels");
  const [, count] = await says(page, "#details", /([\d,]+) points, relevance/);
  await t.test("the bars", async () => assert.equal(sum(await bars(page)), number(count)));

  relay.delay = (path) => (path.includes("offset=") ? 300 : 0);
  await page.getByRole("button", { name: "More members" }).dblclick();
  await page.locator("#details li").nth(25).waitFor();
  await page.waitForTimeout(400);
  assert.equal(await page.locator("#details li").count(), Math.min(number(count), 50));
});

test("a hexagon of many categories has a bar for the rest", async (t) => {
  const page = await openFullest(t, "vancouver/?type=hexbin#10/49.25/-123.1", "hexbins");
  const [, count] = await says(page, "#details", /Points([\d,]+)/);
  assert.ok((await bars(page)).length > 5);
  assert.equal(sum(await bars(page)), number(count));
});

test("a mean has two decimals at most", async (t) => {
  const page = await openFullest(t, "paris/?type=bubble#12/48.86/2.35", "bubbles");
  const [, mean] = await says(page, "#details", /accommodates([\d.]+)/);
  assert.match(mean, /^\d\.\d\d?$/);
});
