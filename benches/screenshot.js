/** @file Starts Chromium, and saves a map of 1600 by 1000 pixels: screenshot.js URL OUT.png */

import { chromium } from "../tools/npm/browser.js";

const [url, path] = process.argv.slice(2);
const PANEL = 320;

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
  args: ["--enable-unsafe-swiftshader", "--use-angle=swiftshader"],
});
const page = await browser.newPage({ viewport: { width: 1600 + PANEL, height: 1000 } });
// The thumbnails are no part of the picture.
await page.route("**/preview.svg*", (route) => route.abort());
await page.goto(url);
await page.waitForFunction(() => {
  const { stippleMap } = /** @type {any} */ (globalThis);
  return stippleMap?.isStyleLoaded() && stippleMap.loaded();
});
await page.screenshot({ path, clip: { x: PANEL, y: 0, width: 1600, height: 1000 } });
await browser.close();
