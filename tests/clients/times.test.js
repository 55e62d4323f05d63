// Times in the explorer: in the map's zone, as numbers, and by whole days.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { brush, explore, filterOf, press, says, typeFilter } from "./explorer.js";
import { launch, scratch, start, stipple, vividShare } from "./harness.js";

// Each hour of twenty days in Chicago, where the clocks go forward on 10 March.
const FIRST = Date.parse("2024-03-01T00:00:00-06:00");
const row = (_, hour) =>
  `${-88 + hour / 900},${41 + (hour % 31) / 90},${FIRST + hour * 3_600_000}\n`;
const folder = scratch();
const table = join(folder, "calls.csv");
writeFileSync(table, `lon,lat,time\n${Array.from({ length: 479 }, row).join("")}`);
stipple(
  "build",
  table,
  "--lean",
  "--time-zone",
  "America/Chicago",
  "-o",
  join(folder, "calls.mbtiles"),
);
const [server, browser] = [await start("serve", folder), await launch()];

test("a timeline of numbers is in the map's zone, and a date is offered whole", async (t) => {
  const filter = "time = DATE('2024-03-10')";
  const url = `${server.url}/maps/calls/?${new URLSearchParams({ type: "scatter", filter })}`;
  const page = await explore(t, browser, url, { timezoneId: "Asia/Tokyo" });
  await says(page, "#matches", /^1 of 479/);
  await vividShare(page, "times-offer");
  await press(page, /whole days/);
  await says(page, "#matches", /^23 of 479/);
  assert.equal(await filterOf(page), "DAY(time) = DATE('2024-03-10')");
  await says(
    page,
    "#timeline output",
    /^time in America\/Chicago: from 2024-03-10, up to 2024-03-10$/,
  );
  assert.ok(await page.locator("#by-day").isHidden());

  await brush(page, "#timeline", 0.3, 0.7);
  await page.waitForURL(/TIMESTAMP/);
  const titles = await page
    .locator("#timeline .chosen")
    .evaluateAll((all) => all.map(({ title }) => title));
  const chosen = titles.reduce((sum, title) => sum + Number(title.split(": ")[1]), 0);
  assert.ok(
    chosen > 100 && titles.every((title) => /^[\d-]+( (06|12|18):00)?[ :]/.test(title)),
    titles.join(),
  );
  await says(page, "#matches", new RegExp(`^${chosen} of 479`));

  // A test of the numbers is no window of times.
  await typeFilter(page, `time < ${FIRST + 1}`);
  await says(page, "#matches", /^1 of 479/);
  await says(page, "#timeline output", /^time in America\/Chicago$/);
});
