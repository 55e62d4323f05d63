// Prints the bytes of tiles that Chromium fetches for the first view, and for each of some views.

import { execFileSync } from "node:child_process";

import { chromium } from "../tools/npm/browser.js";

const [url, views] = [process.argv[2], JSON.parse(process.argv[3])];
const executablePath =
  process.env.CHROMIUM ?? execFileSync("which", ["chromium"]).toString().trim();
const args = ["--enable-unsafe-swiftshader", "--use-angle=swiftshader"];
const browser = await chromium.launch({ executablePath, args });

/**
 * Opens the explorer with an empty cache, and counts the tiles' bytes as they were sent.
 * @param {string} place
 * @returns {Promise<number>}
 */
async function bytesFor(place) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  // With no GPU, the fullest views take a busy machine a long time to draw.
  page.setDefaultTimeout(120_000);
  let bytes = 0;
  page.on("response", (response) => {
    if (/\d\.(mvt|png)$/.test(response.url())) {
      bytes += Number(response.headers()["content-length"] ?? 0);
    }
  });
  await page.goto(url + place);
  await page.waitForFunction(() => {
    const map = Reflect.get(window, "stippleMap");
    return map?.isStyleLoaded() && map.loaded();
  });
  await page.close();
  if (bytes === 0) throw new Error(`no tile was fetched for ${url}${place}`);
  return bytes;
}

/** @type {Record<string, number | number[]>} */
const sizes = { first: await bytesFor("") };
for (const type of ["scatter", "bubble", "hexbin", "heatmap", "shapes"]) {
  /** @type {number[]} */
  const byZoom = (sizes[type] = []);
  for (const [zoom, lon, lat] of views) {
    // Each zoom's tiles are drawn smallest here, so that most of them are in view.
    const furthest = type === "heatmap" ? Math.max(zoom - 0.49, 0) : zoom;
    byZoom.push(await bytesFor(`?type=${type}#${furthest}/${lat}/${lon}`));
  }
}
await browser.close();
console.log(JSON.stringify(sizes));
