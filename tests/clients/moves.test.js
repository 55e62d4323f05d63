// Random moves in the explorer, behind a relay that delays, reorders and drops answers. After each, what
// is drawn must agree with the input, and with a fresh page at the same URL.

import assert from "node:assert/strict";
import { copyFileSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { PNG } from "../../tools/npm/formats.js";

import { brush, drawn, press, says, typeFilter } from "./explorer.js";
import { PICTURES, eventually, launch, random, realFile, scratch, settled } from "./harness.js";
import { start, stipple, visit } from "./harness.js";
import { inAreas, nearAny, predicate, readRows } from "./oracle.js";
import { FAILURES, relayTo } from "./relay.js";

const MOVES = Number(process.env.STIPPLE_MOVES ?? 15);
const SEED = Number(process.env.STIPPLE_SEED ?? 1);
/** No tile is thinned when so few points match. */
const ALL_SHOWN = 500;
const WINDOW = { viewport: { width: 1000, height: 640 }, reducedMotion: "reduce" };

/** A rebuild changes between the whole file and its `part`. Every point is in view from `view`. */
const MAPS = {
  amsterdam: {
    file: "airbnb_amsterdam_2018.csv",
    areas: "airbnb_amsterdam_neighbourhoods.geojson",
    view: [9.9, 52.35, 4.89],
    part: "availability_365 < 200",
    charts: ["price", "room_type"],
    filters: ["price > 400", "minimum_nights = 7", "price BETWEEN 50 AND 60"],
  },
  earthquakes: {
    file: "usgs_all_month.csv",
    view: [0.2, 0, 0],
    part: "depth < 30",
    charts: ["mag", "net"],
    filters: ["mag > 4.5", "type = 'explosion'", "depth BETWEEN 5 AND 10"],
  },
  vancouver: {
    file: "osm_vancouver_amenities.json.gz",
    view: [7.6, 49.2, -122.75],
    part: "timestamp >= TIMESTAMP('2016-01-01T00:00:00Z')",
    charts: ["amenity"],
    filters: ["amenity = 'cafe'", "amenity IN ('bank', 'pub')", "amenity = 'none such'"],
  },
  seattle: {
    file: "sidewalk_seattle.csv",
    view: [9.2, 47.6, -122.33],
    part: "severity >= 3",
    charts: ["severity", "label_type"],
    filters: ["severity > 4", "label_type = 'Occlusion'", "severity BETWEEN 2 AND 3"],
  },
  chicago: {
    file: "chicago_assaults.csv.gz",
    view: [8.5, 41.8, -87.72],
    part: "district < 12",
    charts: ["loc_cat"],
    filters: ["district = 31", "loc_cat = 'hotel'", "date > TIMESTAMP('2019-12-20T00:00:00Z')"],
  },
};

const [stores, served] = [scratch(), join(scratch(), "maps")];
mkdirSync(served);

function publish(name, isPart) {
  copyFileSync(join(stores, `${name}-${isPart}.mbtiles`), join(served, "next"));
  renameSync(join(served, "next"), join(served, `${name}.mbtiles`));
}

for (const [name, { file, areas, part }] of Object.entries(MAPS)) {
  const flags = ["--lean", "--max-zoom", "11", ...(areas ? ["--areas", realFile(areas)] : [])];
  for (const isPart of [false, true]) {
    const output = ["-o", join(stores, `${name}-${isPart}.mbtiles`)];
    stipple("build", realFile(file), ...flags, ...output, ...(isPart ? ["--filter", part] : []));
  }
  publish(name, false);
}
const [server, browser] = [await start("serve", served), await launch()];
const relay = await relayTo(server);

/**
 * What a reader can do, and what can befall them. Each returns with answers still to come, or
 * with `false` if the page has no control for it.
 */
function movesOn(page, name, state, next) {
  const map = MAPS[name];
  const pick = (list) => list[Math.floor(next() * list.length)];
  const has = async (selector) => (await page.locator(selector).count()) > 0;
  const any = async (selector) => pick(await page.locator(selector).all());
  const ends = () => [next(), next()].map((share) => 0.02 + 0.96 * share ** 2);
  const hurried = {
    type: async () => (await any("#types button")).click(),
    filter: () => typeFilter(page, pick(map.filters)),
    clear: async () =>
      (await has("#filters button:text-is('Clear'):visible")) && press(page, "Clear"),
    look() {
      return pick([
        () => press(page, pick(["light", "dark"])),
        () => page.getByLabel("Opacity").fill(pick(["0.6", "1"])),
        async () => (await has("[aria-label=Ramp]")) && choose("Ramp"),
        async () => (await has("[aria-label='Colour by']")) && choose("Colour by"),
      ])();
    },
    zoom: () =>
      page.evaluate(
        (zoom) => void window.stippleMap.jumpTo({ zoom }),
        Math.max(map.view[0] - 1.5 * next(), 0.2),
      ),
    back: async () => (await page.evaluate(() => window.navigation.canGoBack)) && page.goBack(),
  };
  async function choose(label) {
    const select = page.getByLabel(label, { exact: true });
    await select.selectOption({
      index: Math.floor(next() * (await select.locator("option").count())),
    });
  }
  const burst = async () => {
    for (let i = 0; i < 3; i++) await pick(Object.values(hurried))();
  };
  return {
    ...hurried,
    burst,
    tick: async () =>
      (await has("#filters .names input")) && (await any("#filters .names input")).click(),
    async brush() {
      const chart = pick(["#filters", "#timeline"]);
      return (await has(`${chart} .bars span`)) && brush(page, chart, ...ends());
    },
    async play() {
      if (!(await has("#timeline .bars span"))) return false;
      await press(page, "Play");
      await page.waitForTimeout(300 + 1000 * next());
      await page.evaluate(() => {
        const toggle = document.querySelector("#timeline .main");
        if (toggle.textContent === "Pause") toggle.click();
      });
    },
    async rebuild() {
      publish(name, (state.isPart = !state.isPart));
      await burst();
      const points = state.rows().length.toLocaleString("en");
      await says(page, "#summary", new RegExp(`^${points} points`));
    },
    async outage() {
      relay.isDown = true;
      await burst();
      await says(page, "#notices", /not answering/);
      relay.isDown = false;
    },
  };
}

/** Waits until nothing is on its way, and the page claims to be up to date. */
async function quiet(page, pending = () => 0) {
  const isIdle = () =>
    !document.querySelector("[aria-busy=true]:not([hidden], [hidden] *), #notice-server");
  await eventually("the page is quiet", async () => {
    if (pending() || !(await page.evaluate(isIdle))) return false;
    const url = page.url();
    await Promise.all([settled(page), page.waitForTimeout(400)]);
    return !pending() && url === page.url() && page.evaluate(isIdle);
  });
}

async function assertAddsUp(page, rows, isInAnArea) {
  const filter = new URL(page.url()).searchParams.get("filter") ?? "";
  const matches = rows.filter(predicate(filter));
  const [found, all] = [matches, rows].map(({ length }) => length.toLocaleString("en"));
  const sentence = filter ? `${found} of ${all} match` : `All ${all} points`;
  assert.equal(await page.locator("#matches").textContent(), sentence);

  const type = await page.locator("#types [aria-pressed=true]").getAttribute("value");
  const features = await drawn(page);
  const marks = [...new Map(features.map(({ id, properties }) => [id, properties])).values()];
  const sum = marks.reduce((sum, { point_count = 0 }) => sum + point_count, 0);
  if (type === "hexbin" || type === "bubble") assert.equal(sum, matches.length);
  if (type === "areas") assert.equal(sum, matches.filter(isInAnArea).length);
  if (type === "shapes") assert.ok(sum <= matches.length);
  if (type !== "scatter") return;
  const zoom = await page.evaluate(() => Math.floor(window.stippleMap.getZoom()));
  const isAtAMatch = nearAny(matches, zoom);
  assert.equal(features.filter(({ place }) => !isAtAMatch(place)).length, 0);
  assert.ok(marks.length <= matches.length);
  assert.ok(marks.length >= Math.min(matches.length, 1));
  if (matches.length <= ALL_SHOWN) assert.equal(marks.length, matches.length);
}

/** The map with nothing over it, and the words that go with it. */
async function look(page) {
  const picture = await page.locator("canvas").evaluate((canvas) => {
    window.stippleMap.redraw();
    return canvas.toDataURL();
  });
  const words = await page
    .locator("#legend, #sample, #matches, #timeline output, #filters .names")
    .allTextContents();
  const bars = await page
    .locator(".bars span")
    .evaluateAll((all) => all.map((bar) => bar.title + bar.className));
  return { png: Buffer.from(picture.split(",")[1], "base64"), words: [...words, ...bars] };
}

function assertAlike(own, fresh) {
  assert.equal(own.words.join("\n"), fresh.words.join("\n"));
  const [a, b] = [own, fresh].map(({ png }) => PNG.sync.read(png).data);
  assert.equal(a[3], 255, "the canvas was not read");
  const differing = a.filter((level, i) => Math.abs(level - b[i]) > 8).length;
  if (differing === 0) return;
  writeFileSync(join(PICTURES, "moves-own.png"), own.png);
  writeFileSync(join(PICTURES, "moves-fresh.png"), fresh.png);
  assert.fail(`${differing} levels differ from a fresh page's: see moves-*.png in ${PICTURES}`);
}

for (const [number, [name, map]] of Object.entries(MAPS).entries()) {
  test(`${MOVES / 5} random moves over ${name}`, async (t) => {
    const [next, jitter] = [random(SEED * 7919 + number * 104729), random(SEED)];
    const whole = readRows(realFile(map.file));
    const part = whole.filter(predicate(map.part));
    const state = { isPart: false, rows: () => (state.isPart ? part : whole) };
    const query = new URLSearchParams({ type: "hexbin", charts: JSON.stringify(map.charts) });
    const url = `${relay.url}/maps/${name}/?${query}#${map.view.join("/")}`;
    relay.delay = () => (jitter() < 0.1 ? 700 : 120) * jitter();
    const page = await visit(t, browser, url, { ...WINDOW, tolerated: FAILURES });
    const fresh = await visit(t, browser, `${server.url}/`, WINDOW);
    await page.locator("#look summary").click();
    await quiet(page, () => relay.pending);

    const moves = movesOn(page, name, state, next);
    const kinds = Object.keys(moves);
    const made = [];
    while (made.length < MOVES / 5) {
      // The first is always a filter, since that is the commonest thing to do.
      made.push(made.length > 0 ? kinds[Math.floor(next() * kinds.length)] : "filter");
      try {
        if ((await moves[made.at(-1)]()) === false) {
          made.pop();
          continue;
        }
        await quiet(page, () => relay.pending);
        await assertAddsUp(page, state.rows(), map.areas && inAreas(realFile(map.areas)));
        await fresh.goto("about:blank");
        await fresh.goto(page.url().replace(relay.url, server.url));
        await quiet(fresh);
        assertAlike(await look(page), await look(fresh));
      } catch (error) {
        t.diagnostic(`after ${made.join(", ")}, at ${page.url()}`);
        throw error;
      }
    }
    t.diagnostic(made.join(", "));
  });
}
