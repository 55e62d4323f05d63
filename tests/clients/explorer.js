// What a test does to the explorer, and reads from it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { ROOT, eventually, settled, visit } from "./harness.js";

export async function explore(test, browser, url, options) {
  const page = await visit(test, browser, url, options);
  await settled(page);
  return page;
}

export function press(page, name) {
  return page
    .getByRole("button", { name, exact: typeof name === "string" })
    .first()
    .click();
}

export async function chooseType(page, type) {
  const before = await page.evaluate(() => JSON.stringify(window.stippleMap.getStyle().metadata));
  const button = page.locator(`#types [value=${type}]`);
  if ((await button.getAttribute("aria-pressed")) === "true") return;
  await button.click();
  await page.waitForFunction(
    (before) => JSON.stringify(window.stippleMap.getStyle()?.metadata) !== before,
    before,
  );
  await settled(page);
}

export function filterOf(page) {
  return page.getByLabel("The filter as text").inputValue();
}

export async function typeFilter(page, text) {
  await page.getByLabel("The filter as text").fill(text);
  await page.keyboard.press("Enter");
}

/** Drags across the first histogram in an element, from one share of its width to another. */
export async function brush(page, selector, from, to) {
  const bars = page.locator(`${selector} .bars`).first();
  await bars.locator("span").first().waitFor();
  await bars.scrollIntoViewIfNeeded();
  const { x, y, width } = await bars.boundingBox();
  await page.mouse.move(x + from * width, y + 20);
  await page.mouse.down();
  await page.mouse.move(x + to * width, y + 20, { steps: 4 });
  await page.mouse.up();
}

/** Waits until an element's text matches, and gives the match. */
export async function says(page, selector, pattern) {
  const element = page.locator(selector).filter({ hasText: pattern });
  await element.waitFor().catch(async () => {
    assert.match(await page.locator(selector).innerText(), pattern);
  });
  return (await element.textContent()).match(pattern);
}

/** Waits until the map's style, as JSON, matches. */
export function styled(page, pattern) {
  const style = () => page.evaluate(() => JSON.stringify(window.stippleMap.getStyle()));
  return eventually(`the style has ${pattern}`, async () => pattern.test(await style()));
}

/** The features of a source that are on the screen, each with its place on the page. */
export async function drawn(page, source = "stipple") {
  await settled(page);
  return page.evaluate((source) => {
    const map = window.stippleMap;
    const corner = map.getContainer().getBoundingClientRect();
    const features = map.queryRenderedFeatures().filter((each) => each.source === source);
    return features.map(({ id, properties, sourceLayer, geometry }) => {
      const place = geometry.coordinates.flat(3).slice(0, 2);
      const { x, y } = map.project(place);
      return { id, properties, sourceLayer, place, x: x + corner.x, y: y + corner.y };
    });
  }, source);
}

export async function assertAccessible(page) {
  await page.evaluate(readFileSync(join(ROOT, "tools/node_modules/axe-core/axe.min.js"), "utf8"));
  const { violations, passes } = await page.evaluate(() => window.axe.run());
  const grave = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
  assert.deepEqual(
    grave.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
    [],
  );
  assert.ok(passes.length > 5);
}
