// One look gives the same colours and classes in the page, its link, its snippet, its PNG and QGIS.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { PNG } from "../../tools/npm/formats.js";

import { drawn, explore, press, says, typeFilter } from "./explorer.js";
import {
  ROOT,
  launch,
  random,
  realFile,
  run,
  scratch,
  settled,
  start,
  stipple,
} from "./harness.js";
import { host, runWith } from "./libraries.js";

const LOOKS = Number(process.env.STIPPLE_LOOKS ?? 12);
// In the Sahara, where the basemap has one colour.
const [CENTRE, ZOOM] = [[2, 24], 9];
/** The explorer's map, and the part of a saved picture of that size that is map. */
const MAP = { left: 320, width: 960, height: 800 };
const SAVED = { width: 760, top: 75, bottom: 771 };
const KINDS = ["mill", "well", "kiln"];

const folder = scratch();
const next = random(29);
const pick = (choices) => choices[Math.floor(next() * choices.length)];
const TOWNS = [0, 1, 2, 3, 4, 5, 6, 7, 8].map((n) => [
  CENTRE[0] - 0.3 + 0.22 * (n % 3),
  CENTRE[1] - 0.22 + 0.22 * Math.floor(n / 3),
]);
const EMPTY = [CENTRE[0] + 0.4, CENTRE[1] + 0.3];

/** A map of towns whose points fill squares that are `side` degrees across. */
function build(name, points, side) {
  const row = ([lon, lat], town) => {
    const place = [lon, lat].map((degrees) => degrees + (next() - 0.5) * side);
    const price = Math.round(town * town * 4 + next() * 6) + 10;
    return `${place},${KINDS[town % 3]},${town * 7 - 20},${price},${next() < 0.3 + town / 20 ? 1 : 2}`;
  };
  const rows = TOWNS.flatMap((at, town) => Array.from({ length: points }, () => row(at, town)));
  const square = ([x, y]) =>
    [-1, -1, 1, -1, 1, 1, -1, 1, -1, -1].map((by, i) => (i % 2 ? `${y + by / 10},` : x + by / 10));
  const areas = TOWNS.map(
    (at, n) => `T${n},${100 + n * 90},"POLYGON ((${square(at).join(" ").slice(0, -1)}))"`,
  );
  const [table, outlines] = [join(folder, `${name}.csv`), join(folder, "areas.csv")];
  writeFileSync(table, `lon,lat,kind,grade,price,term\n${rows.join("\n")}`);
  writeFileSync(outlines, `name,people,wkt\n${areas.join("\n")}`);
  const flags = ["--areas", outlines, "--category", "kind", "--lean"];
  stipple("build", table, "-o", join(folder, `${name}.mbtiles`), ...flags);
}
build("piles", 60, 0);
build("spread", 6000, 0.025);
const communities = realFile("chicago_communities.zip");
const chicago = join(folder, "chicago.mbtiles");
stipple(
  "build",
  realFile("chicago_assaults.csv.gz"),
  "--areas",
  communities,
  "-o",
  chicago,
  "--lean",
);
const [server, site, browser] = [await start("serve", folder), await host(folder), await launch()];

function randomLook(type) {
  const look = { type, tone: pick(["light", "dark"]), title: "Towns", subtitle: "Made up" };
  const maybe = (key, choices) => next() < 0.5 && (look[key] = pick(choices));
  const smooth = ["mean:price", "sum:price", "share:term = 1"];
  if (["scatter", "dots"].includes(type)) look.by = pick(["kind", "grade", "grade"]);
  else look.by = pick(type === "heatmap" ? smooth : [...smooth, "median:price", "max:grade"]);
  maybe("filter", ["term = 1"]);
  if (look.by === "kind") {
    look.colours = pick(["well:aa22cc", "mill:11aa55,kiln:ee3355"]);
  } else if (look.by.includes(":") && !look.by.includes("term") && next() < 0.3) {
    Object.assign(look, { filter: "term = 1", versus: "term = 2", by: "sum:price" });
    maybe("change", ["ratio"]);
    maybe("ramp", ["rdbu", "brbg_r"]);
  } else {
    maybe("breaks", ["quantile", "equal", "0.4,15,90"]);
    maybe("ramp", ["viridis", "blues", "magma"]);
  }
  if (type === "areas") maybe("per", ["people"]);
  if (["scatter", "bubble"].includes(type)) look.mark_size = pick(["2", "2.5"]);
  maybe("opacity", ["0.7", "1.5"]);
  return look;
}

/**
 * A picture's colour at a place, over the same small square of ground at any scale. Dots are speckled and labels
 * stray, so each channel is the mean of its middle half.
 */
function sampler(png, [x, y], scale, reach) {
  const { data, width } = PNG.sync.read(png);
  const north = (degrees) => Math.asinh(Math.tan((degrees * Math.PI) / 180)) / (2 * Math.PI);
  const pixels = 512 * 2 ** ZOOM * scale;
  return ([lon, lat]) => {
    const column = x + ((lon - CENTRE[0]) / 360) * pixels;
    const row = y - (north(lat) - north(CENTRE[1])) * pixels;
    const steps = Array.from({ length: 4 * reach + 1 }, (_, i) => (i / 2 - reach) * scale);
    const starts = steps.flatMap((down) =>
      steps.map((by) => 4 * (Math.floor(row + down) * width + Math.floor(column + by))),
    );
    const quarter = starts.length >> 2;
    return [0, 1, 2].map((channel) => {
      const sorted = starts.map((start) => data[start + channel]).sort((a, b) => a - b);
      const middle = sorted.slice(quarter, -quarter);
      return Math.round(middle.reduce((a, b) => a + b) / middle.length);
    });
  };
}

/** A place in a mark of each town, away from edges and labels. */
async function marksOf(page, type) {
  if (type === "areas") return TOWNS.map(([lon, lat]) => [lon - 0.06, lat - 0.06]);
  if (type === "bubble") return TOWNS.map(([lon, lat]) => [lon, lat - 0.025]);
  if (type !== "hexbin") return TOWNS;
  const corners = await page.evaluate(() =>
    window.stippleMap
      .queryRenderedFeatures()
      .filter(({ sourceLayer }) => sourceLayer === "hexbins")
      .map(({ geometry }) => geometry.coordinates[0].slice(1))
      .filter((ring) => ring.length === 6),
  );
  return corners.map((ring) => [0, 1].map((axis) => ring.reduce((n, at) => n + at[axis], 0) / 6));
}

async function save(page, format) {
  await press(page, "Save…");
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, format)]);
  return readFileSync(await download.path());
}

function assertAlike(look, name, marks, colourAt, due) {
  marks.forEach((mark, i) => {
    const found = colourAt(mark);
    const isNear = found.every((channel, c) => Math.abs(channel - due[i][c]) <= 10);
    assert.ok(isNear, `${JSON.stringify(look)}: ${name} has ${found} for ${due[i]} at ${mark}`);
  });
}

async function legendOf(page, map) {
  const all = (map) => window[map].getStyle().metadata["stipple:legend"];
  const { title, zooms } = await page.evaluate(all, map);
  return { title, entries: zooms.findLast(({ zoom }) => zoom <= ZOOM).entries };
}

const TYPES = ["areas", "hexbin", "scatter", "bubble", "dots", "heatmap"];
const MIDDLE = [MAP.left + MAP.width / 2, MAP.height / 2];
const inQgis = [];

for (let n = 0; n < LOOKS; n++) {
  const look = randomLook(TYPES[n % TYPES.length]);
  test(`the browser and the saved picture agree on ${JSON.stringify(look)}`, async (t) => {
    const isRaster = ["dots", "heatmap"].includes(look.type);
    const map = `${server.url}/maps/${isRaster ? "spread" : "piles"}`;
    const reach = { scatter: 1, hexbin: 2, bubble: 1 }[look.type] ?? 7;
    const query = new URLSearchParams({ ...look, outlines: "false" });
    const page = await explore(t, browser, `${map}/?${query}#${ZOOM}/${CENTRE[1]}/${CENTRE[0]}`);
    const marks = await marksOf(page, look.type);
    const colourAt = sampler(await page.screenshot(), MIDDLE, 1, reach);
    const [due, background] = [marks.map(colourAt), colourAt(EMPTY)];
    assert.ok(marks.length >= 6 && due.some((colour) => `${colour}` !== `${background}`));
    const legend = await legendOf(page, "stippleMap");
    const labels = legend.entries.map(({ label }) => label).filter(Boolean);
    const shown = await page.locator("#legend").textContent();
    for (const label of [legend.title, ...labels]) assert.ok(shown.includes(label), label);

    const second = await explore(t, browser, page.url());
    assertAlike(look, "the link", marks, sampler(await second.screenshot(), MIDDLE, 1, reach), due);
    assert.deepEqual(await legendOf(second, "stippleMap"), legend);
    await second.close();

    const shrunk = (2 * SAVED.width) / MAP.width;
    const saved = sampler(
      await save(page, "PNG"),
      [SAVED.width, SAVED.top + SAVED.bottom],
      shrunk,
      reach,
    );
    assertAlike(look, "the PNG", marks, saved, due);
    const svg = String(await save(page, "SVG"));
    for (const label of labels) assert.ok(svg.includes(label), `the picture lacks ${label}`);

    await press(page, "Use this map");
    await press(page, "MapLibre");
    const { input } = await says(page, "#sharing pre", /new maplibregl/);
    const bare = await runWith(t, browser, site, "MapLibre", input, { allowed: [server.url] });
    await bare.evaluate(() =>
      window.map.loaded() ? true : window.map.once("idle").then(() => true),
    );
    assertAlike(
      look,
      "the snippet",
      marks,
      sampler(await bare.screenshot(), [640, 400], 1, reach),
      due,
    );
    assert.deepEqual(await legendOf(bare, "map"), legend);

    const source = join(folder, `${n}.qlr`);
    const definition = await (await fetch(`${map}/qgis.qlr?${query}`)).text();
    writeFileSync(source, definition);
    for (const label of isRaster ? [] : labels) {
      assert.ok(definition.includes(label), `QGIS lacks ${label}`);
    }
    // QGIS draws a raster's tiles at half size, so it reaches those of a zoom one zoom earlier.
    const zoom = isRaster ? ZOOM - 1 : ZOOM;
    const job = { kind: "definition", layer: look.type, centre: CENTRE, zoom, background };
    inQgis.push({ look, marks, due, reach, job: { ...job, source, output: `${source}.png` } });
  });
}

test("QGIS gives each mark of each look the same colour", async (t) => {
  assert.equal(inQgis.length, LOOKS);
  writeFileSync(join(folder, "jobs.json"), JSON.stringify(inQgis.map(({ job }) => job)));
  run("/usr/bin/python3", join(ROOT, "tests/clients/qgis_render.py"), join(folder, "jobs.json"));
  for (const { look, marks, due, reach, job } of inQgis) {
    const colourAt = sampler(readFileSync(job.output), [500, 350], 2 ** (job.zoom - ZOOM), reach);
    await t.test(JSON.stringify(look), () => assertAlike(look, "QGIS", marks, colourAt, due));
  }
});

test("the controls alone give a rate for one year, and its change from the year before", async (t) => {
  const page = await explore(t, browser, `${server.url}/maps/chicago/`);
  const austin = async (look) => {
    const table = await fetch(
      `${server.url}/maps/chicago/areas.geojson?${new URLSearchParams(look)}`,
    );
    const isAustin = ({ properties }) => properties.community === "AUSTIN";
    const [found, due] = [await drawn(page), (await table.json()).features].map(
      (all) => all.find(isAustin).properties.value,
    );
    assert.ok(due > 0);
    assert.equal(found, due);
  };
  await page.getByLabel("Per", { exact: true }).selectOption("POP2010");
  await typeFilter(page, "YEAR(date) = 2019");
  await says(page, "#subtitle", /2019/);
  await says(page, "#legend", /Per 100,000 of POP2010/);
  await austin({ filter: "YEAR(date) = 2019", per: "POP2010" });

  await page.getByLabel("Compare").selectOption({ label: "With the period before" });
  await says(page, "#legend", /Change per 100,000 of POP2010/);
  await austin({ filter: "YEAR(date) = 2019", versus: "YEAR(date) = 2018", per: "POP2010" });

  const link = page.url();
  await page.locator("#types [value=areas]").click();
  await settled(page);
  assert.equal(page.url(), link);
});
