// The viewer in headless Chromium.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import {
  launch,
  realFile,
  scratch,
  settled,
  start,
  stipple,
  visit,
  vividShare,
} from "./harness.js";

const MARKUP = "</script><img src=x onerror=console.error(1)>";

const folder = scratch();
stipple("build", realFile("sidewalk_seattle.csv"), "-o", join(folder, "seattle.mbtiles"));
writeFileSync(join(folder, "one.csv"), `lon,lat,name,kind\n5,50,${MARKUP},${MARKUP}\n`);
stipple(
  "build",
  join(folder, "one.csv"),
  "-o",
  join(folder, "one.mbtiles"),
  "--name",
  MARKUP,
  "--attribution",
  MARKUP,
  "--category",
  "kind",
);
const [files, demo, browser] = [await start("serve", folder), await start("demo"), await launch()];

for (const [name, server] of [
  ["demo", demo],
  ["seattle", files],
]) {
  test(`${name} is drawn as each type of map, with a legend`, async (t) => {
    const page = await visit(t, browser, `${server.url}/maps/${name}/`);
    const legends = new Set();
    for (const type of ["scatter", "bubble", "hexbin", "heatmap", "shapes"]) {
      await page.getByRole("button", { name: type }).click();
      await page.waitForURL(new RegExp(`type=${type}`));
      await settled(page);
      assert.ok((await vividShare(page, `${name}-${type}`)) > 0.002, `${type} drew nothing`);
      legends.add(await page.locator("#legend").innerText());
    }
    assert.equal(legends.size, 5);
  });
}

test("a click shows attributes, and markup in them stays text", async (t) => {
  const page = await visit(t, browser, `${files.url}/`);
  await page.getByRole("link", { name: MARKUP }).click();
  await settled(page);
  await page.mouse.click(795, 400);
  assert.equal(await page.locator(".card h2").innerText(), MARKUP);
  assert.ok((await page.locator(".maplibregl-ctrl-attrib").innerText()).includes(MARKUP));
  assert.equal(await page.locator("img[src=x]").count(), 0);
});
