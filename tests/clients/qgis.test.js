// QGIS draws the store in each way that it can be added.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { PNG } from "../../tools/npm/formats.js";

import { PICTURES, ROOT, random, realFile, run, scratch, start, stipple } from "./harness.js";

const [CENTRE, ZOOM] = [[10, 50], 9];
const [WEST, EAST, BETWEEN] = [
  [9.7, 50.1],
  [10.3, 49.9],
  [10, 50],
];
// The light palette's first two colours.
const [BLUE, ORANGE, WHITE] = [
  [0x2b, 0x6c, 0xc4],
  [0xc2, 0x4e, 0x00],
  [255, 255, 255],
];

// A large town of one category, and a small one of another, whose name needs quoting.
const folder = scratch();
const next = random(7);
const near = (degrees) => degrees + (next() + next() - 1) * 0.03;
const town = ([lon, lat], count, kind) =>
  Array.from({ length: count }, (_, i) => `${i ? near(lon) : lon},${i ? near(lat) : lat},${kind}`);
const rows = [...town(WEST, 3000, "shop"), ...town(EAST, 400, "l'café <&>")];
writeFileSync(join(folder, "towns.csv"), `lon,lat,kind\n${rows.join("\n")}\n`);
const store = join(folder, "towns.mbtiles");
const around = ([x, y]) =>
  `"POLYGON ((${x - 0.1} ${y - 0.1}, ${x + 0.1} ${y - 0.1}, ${x} ${y + 0.2}))"`;
writeFileSync(
  join(folder, "areas.csv"),
  `"a ""name""",wkt\nWest,${around(WEST)}\nEast,${around(EAST)}\n`,
);
stipple(
  "build",
  join(folder, "towns.csv"),
  "--areas",
  join(folder, "areas.csv"),
  "-o",
  join(folder, "counties.mbtiles"),
);
stipple("build", join(folder, "towns.csv"), "-o", store, "--name", `<b>"Towns" & more`);
stipple(
  "build",
  realFile("sidewalk_seattle.csv"),
  "--areas",
  realFile("seattle_mcpp_areas.geojson"),
  "-o",
  join(folder, "seattle.mbtiles"),
);
// Categories that XML cannot carry as they are, and points with several, under a name with a break.
const AWKWARD = {
  odd: [
    [WEST, 300, '"a\nb\tc"'],
    [EAST, 200, "d\uffff\u0001\\"],
  ],
  several: [
    [WEST, 300, "shop;bar"],
    [EAST, 200, "bar;shop"],
    [EAST, 10, "bar"],
  ],
};
writeFileSync(join(folder, "split.toml"), "shapes.separator = ';'");
for (const [name, towns] of Object.entries(AWKWARD)) {
  const table = join(folder, `${name}.csv`);
  writeFileSync(table, `lon,lat,"the\nkind"\n${towns.flatMap((one) => town(...one)).join("\n")}\n`);
  const flags = [
    "--category",
    "the\nkind",
    "--name",
    "\uffff",
    "--config",
    join(folder, "split.toml"),
  ];
  stipple(
    "build",
    table,
    "-o",
    join(folder, `${name}.mbtiles`),
    ...flags.slice(0, name === "odd" ? 4 : 6),
  );
}
const server = await start("serve", folder);

async function definition(map, filter = "") {
  const path = join(folder, `${map}${filter && "-filtered"}.qlr`);
  const url = `${server.url}/maps/${map}/qgis.qlr?${new URLSearchParams({ filter })}`;
  writeFileSync(path, await (await fetch(url)).text());
  return path;
}

const url = `${server.url}/maps/towns`;
const vector = (type) => ({
  kind: "vector",
  source: `${url}/{z}/{x}/{y}.mvt`,
  style: `${url}/qgis.json?type=${type}`,
});
// Left to itself, QGIS would draw the next zoom of an XYZ source, at half size.
const xyz = `tilePixelRatio=2&type=xyz&zmax=${ZOOM}`;
const wmts = "crs=EPSG:3857&format=image/png&layers=density&styles=blues";
const [towns, seattle] = [await definition("towns"), await definition("seattle")];
const inSeattle = { kind: "definition", source: seattle, centre: [-122.33, 47.63], zoom: 11 };
const TYPES = ["scatter", "bubble", "hexbin", "heatmap", "shapes"];
const jobs = {
  file: { kind: "file", source: store },
  xyz: { kind: "raster", source: `${xyz}&url=${url}/blues/{z}/{x}/{y}.png` },
  wmts: {
    kind: "raster",
    source: `${wmts}&tileMatrixSet=WebMercator512&url=${url}/WMTSCapabilities.xml`,
  },
  definition: { kind: "definition", source: towns },
};
const cafes = await definition("towns", "kind = 'l''café <&>'");
for (const type of TYPES) {
  jobs[`filtered-${type}`] = { kind: "definition", source: cafes, layer: type };
  if (type !== "heatmap") jobs[`style-${type}`] = vector(type);
  jobs[`definition-${type}`] = { kind: "definition", source: towns, layer: type };
  jobs[`seattle-${type}`] = { ...inSeattle, layer: type };
}
jobs["definition-dots"] = { kind: "definition", source: towns, layer: "dots" };
jobs["filtered-dots"] = { kind: "definition", source: cafes, layer: "dots" };
jobs["wmts-dots"] = {
  ...jobs.wmts,
  source: jobs.wmts.source.replace("density&styles=blues", "dots&styles=light"),
};
jobs["definition-areas"] = {
  kind: "definition",
  source: await definition("counties"),
  layer: "areas",
};
for (const layer of ["dots", "areas"]) jobs[`seattle-${layer}`] = { ...inSeattle, layer };
jobs["definition-shapes"].fonts = join(folder, "fonts.json");
for (const name of Object.keys(AWKWARD)) {
  const map = `${server.url}/maps/${name}`;
  jobs[`definition-${name}`] = { kind: "definition", source: await definition(name) };
  jobs[`style-${name}`] = {
    kind: "vector",
    source: `${map}/{z}/{x}/{y}.mvt`,
    style: `${map}/qgis.json`,
  };
}
const picture = (name) => join(PICTURES, `qgis-${name}.png`);
const listed = Object.entries(jobs).map(([name, job]) => ({
  centre: CENTRE,
  zoom: ZOOM,
  output: picture(name),
  ...job,
}));
writeFileSync(join(folder, "jobs.json"), JSON.stringify(listed));
run("/usr/bin/python3", join(ROOT, "tests/clients/qgis_render.py"), join(folder, "jobs.json"));

/** The commonest colour within a few pixels of a place. */
function colourAt(name, [lon, lat]) {
  const { data, width, height } = PNG.sync.read(readFileSync(picture(name)));
  const north = (degrees) => Math.atanh(Math.sin((degrees * Math.PI) / 180)) / (2 * Math.PI);
  const x = Math.round(width / 2 + ((lon - CENTRE[0]) / 360) * 512 * 2 ** ZOOM);
  const y = Math.round(height / 2 - (north(lat) - north(CENTRE[1])) * 512 * 2 ** ZOOM);
  const counts = new Map();
  for (let i = 0; i < 25 * 25; i++) {
    const at = 4 * ((y - 12 + Math.floor(i / 25)) * width + x - 12 + (i % 25));
    const colour = data.subarray(at, at + 3).join();
    counts.set(colour, (counts.get(colour) ?? 0) + (colour === WHITE.join() ? 0.01 : 1));
  }
  const [commonest] = [...counts].sort((a, b) => b[1] - a[1])[0];
  return commonest.split(",").map(Number);
}

const lightness = ([r, g, b]) => r + g + b;
const assertNear = (found, wanted) =>
  assert.ok(
    found.every((channel, i) => Math.abs(channel - wanted[i]) <= 3),
    `${found} is not ${wanted}`,
  );

test("the store opens as a file", () => {
  for (const place of [WEST, EAST]) assert.notDeepEqual(colourAt("file", place), WHITE);
  assert.deepEqual(colourAt("file", BETWEEN), WHITE);
});

test("the heavier half of the labels is bold, and none has a weight that only Qt 5 knows", () => {
  const bold = JSON.parse(readFileSync(join(folder, "fonts.json")));
  assert.deepEqual(bold.slice(0, 4), [false, false, true, true]);
  assert.doesNotMatch(readFileSync(towns, "utf8"), /fontWeight="\d\d"/);
});

const awkward = Object.keys(AWKWARD).flatMap((name) => [`style-${name}`, `definition-${name}`]);
for (const name of ["style-scatter", "definition", "definition-scatter", ...awkward]) {
  test(`${name}: each category has its colour`, () => {
    assertNear(colourAt(name, WEST), BLUE);
    assertNear(colourAt(name, EAST), ORANGE);
    assert.deepEqual(colourAt(name, BETWEEN), WHITE);
  });
}

for (const name of ["style-shapes", "definition-shapes"]) {
  test(`${name}: each shape has a tint of its category's colour`, () => {
    const tint = (colour) => colour.map((channel) => 0.3 * channel + 0.7 * 255);
    assertNear(colourAt(name, [WEST[0], WEST[1] - 0.018]), tint(BLUE));
    assertNear(colourAt(name, [EAST[0], EAST[1] - 0.018]), tint(ORANGE));
  });
}

const graded = ["hexbin", "bubble"].flatMap((type) => [`style-${type}`, `definition-${type}`]);
for (const name of ["xyz", "wmts", "definition-heatmap", ...graded]) {
  test(`${name}: the larger town is darker`, () => {
    const [west, east, between] = [WEST, EAST, BETWEEN].map((place) => colourAt(name, place));
    assert.ok(lightness(west) < lightness(east) && lightness(east) < 740, `${west}, ${east}`);
    assert.deepEqual(between, WHITE);
  });
}

for (const name of ["definition-dots", "wmts-dots"]) {
  test(`${name}: each town has the hue of its category`, () => {
    const [west, east] = [WEST, EAST].map((place) => colourAt(name, place));
    assert.ok(west[2] > west[0] && east[0] > east[2], `${west}, ${east}`);
    assert.deepEqual(colourAt(name, BETWEEN), WHITE);
  });
}

test("the fuller area is darker", () => {
  const [west, east] = [WEST, EAST].map(([lon, lat]) =>
    colourAt("definition-areas", [lon, lat - 0.06]),
  );
  assert.ok(lightness(west) < lightness(east) && lightness(east) < 740, `${west}, ${east}`);
  assert.deepEqual(colourAt("definition-areas", BETWEEN), WHITE);
});

test("WMTS draws what the XYZ raster does", () => {
  for (const place of [WEST, EAST]) assertNear(colourAt("wmts", place), colourAt("xyz", place));
});

for (const type of [...TYPES, "dots"]) {
  test(`a filtered definition draws only the matching town, as ${type}`, () => {
    assert.deepEqual(colourAt(`filtered-${type}`, WEST), WHITE);
    assert.notDeepEqual(colourAt(`filtered-${type}`, EAST), WHITE);
  });
}
