// Nothing in the explorer overflows, or covers a control, on a phone or on a desktop.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { PNG } from "../../tools/npm/formats.js";

import { explore, press, says } from "./explorer.js";
import { PICTURES, launch, realFile, scratch, start, stipple } from "./harness.js";

const folder = scratch();
for (const [name, file] of [
  ["vancouver", "osm_vancouver_amenities.json.gz"],
  ["earthquakes", "usgs_all_month.csv"],
]) {
  stipple("build", realFile(file), "--lean", "-o", join(folder, `${name}.mbtiles`));
}
const [server, browser] = [await start("serve", folder), await launch()];
const WINDOWS = { phone: { width: 390, height: 780 }, desktop: { width: 1280, height: 720 } };
const open = (t, path, device) =>
  explore(t, browser, `${server.url}/maps/${path}`, { viewport: WINDOWS[device] });

/** What is wrong with the controls and labels that a selector finds. */
function faults(page, selector) {
  return page.locator(selector).evaluateAll((all) =>
    all.flatMap((each) => {
      const { left, right, top, bottom, width } = each.getBoundingClientRect();
      const name = each.ariaLabel ?? each.textContent.slice(0, 30);
      if (width === 0 || !each.checkVisibility()) return [];
      if (left < 0 || top < 0 || right > innerWidth || bottom > innerHeight)
        return [`${name} is off the screen`];
      if (each.scrollWidth > each.clientWidth + 1) return [`${name} is cut short`];
      const isOnTop = ([x, y]) => each.contains(document.elementFromPoint(x, y));
      return [
        [left + 4, top + 4],
        [right - 4, top + 4],
      ].every(isOnTop)
        ? []
        : [`${name} is covered`];
    }),
  );
}

const CONTROLS = "main button, main select, main output, #timeline .ticks span, #legend, #unfold";
const WINDOW =
  "time >= TIMESTAMP('2020-02-03T06:00:00Z') AND time < TIMESTAMP('2020-02-05T18:00:00Z')";

for (const device of Object.keys(WINDOWS)) {
  for (const [name, path] of Object.entries({
    categories: "vancouver/?type=scatter",
    bubbles: "vancouver/?type=bubble&size=3",
    towers: "earthquakes/?type=towers#7/35.7/-117.6",
    timeline: `earthquakes/?${new URLSearchParams({ type: "hexbin", filter: WINDOW })}`,
  })) {
    test(`${name} on a ${device} leave every control in reach`, async (t) => {
      const page = await open(t, path, device);
      await says(page, "#sample", /in view/);
      await page.screenshot({ path: join(PICTURES, `layout-${device}-${name}.png`) });
      assert.deepEqual(await faults(page, CONTROLS), []);
    });
  }
}

test("the tabs of Use this map fit a phone", async (t) => {
  const page = await open(t, "vancouver/", "phone");
  await press(page, "Controls");
  await press(page, "Use this map");
  await page.screenshot({ path: join(PICTURES, "layout-phone-sharing.png") });
  assert.deepEqual(await faults(page, "#sharing button"), []);
});

test("the legend folds, and the focused map shows a ring and its middle", async (t) => {
  const page = await open(t, "earthquakes/?type=scatter#9/0/-140", "desktop");
  const { x, y, width, height } = await page.locator("canvas").boundingBox();
  const around = async (x, y) =>
    PNG.sync.read(await page.screenshot({ clip: { x: x - 12, y: y - 12, width: 24, height: 24 } }))
      .data;
  const look = async () => [
    await around(x + 12, y + height / 2),
    await around(x + width / 2, y + height / 2),
  ];
  const unfocused = await look();
  await page.locator("#save").focus();
  await page.keyboard.press("Tab");
  assert.ok(await page.evaluate(() => document.activeElement.matches("canvas")));
  (await look()).forEach((pixels, i) => assert.notDeepEqual(pixels, unfocused[i]));
  await page.screenshot({ path: join(PICTURES, "layout-desktop-focus.png") });

  await page.getByText("Legend", { exact: true }).click();
  assert.ok(await page.locator("#legend").isHidden());
});
