// Counts a real file's rows that match a filter, with none of Stipple's code.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";

const MERCATOR_LIMIT = 85.0511;

/** The rows of a CSV or JSON Lines file that have a place on a web map, each with its `place`. */
export function readRows(path) {
  const bytes = readFileSync(path);
  const lines = String(path.endsWith(".gz") ? gunzipSync(bytes) : bytes)
    .trim()
    .split(/\r?\n/);
  const rows = path.includes(".json") ? lines.map((line) => JSON.parse(line)) : fromCsv(lines);
  for (const row of rows) {
    row.place = [row.lon ?? row.lng ?? row.longitude, row.lat ?? row.latitude].map(parseFloat);
  }
  return rows.filter(
    ({ place: [lon, lat] }) => Number.isFinite(lon) && Math.abs(lat) < MERCATOR_LIMIT,
  );
}

function fromCsv([head, ...lines]) {
  const cells = (line) =>
    [...`${line},`.matchAll(/"((?:[^"]|"")*)",|([^,]*),/g)].map((m) => m[1] ?? m[2]);
  const names = cells(head);
  return lines.map((line) => Object.fromEntries(cells(line).map((cell, i) => [names[i], cell])));
}

const NAME = String.raw`"?(\w+)"?`;
const VALUE = String.raw`TIMESTAMP\('[^']*'\)|'(?:[^']|'')*'|-?[\d.e+-]+`;
const CLAUSE = new RegExp(
  `${NAME} (?:BETWEEN (${VALUE}) AND (${VALUE})|IN \\(((?:(?:${VALUE})(?:, )?)+)\\)|([<>=]+) (${VALUE}))(?: AND |$)`,
  "gy",
);
const OPERATORS = {
  "=": (a, b) => a === b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

/** A test of a row, from comparisons, `IN` and `BETWEEN`, joined by `AND`. */
export function predicate(filter) {
  const clauses = [...filter.matchAll(CLAUSE)];
  assert.equal(clauses.map(([text]) => text).join(""), filter, "the oracle cannot read this");
  const tests = clauses.map(([, name, low, high, list, operator, value]) => {
    if (low) return (row) => compare(row[name], ">=", low) && compare(row[name], "<=", high);
    const values = list?.match(new RegExp(VALUE, "g")) ?? [value];
    return (row) => values.some((each) => compare(row[name], operator ?? "=", each));
  });
  return (row) => tests.every((holds) => holds(row));
}

function compare(cell, operator, literal) {
  const holds = OPERATORS[operator];
  if (cell === undefined || cell === "") return false;
  if (literal.startsWith("'")) return holds(cell, literal.slice(1, -1).replaceAll("''", "'"));
  if (!literal.startsWith("T")) return holds(Number(cell), Number(literal));
  const zoned = /Z|[+-]\d\d:\d\d$/.test(cell) ? cell : `${cell.replace(" ", "T")}Z`;
  return holds(Date.parse(zoned), Date.parse(literal.split("'")[1]));
}

/** A test of whether a row lies in any polygon of a GeoJSON file. */
export function inAreas(path) {
  const { features } = JSON.parse(readFileSync(path, "utf8"));
  const areas = features.map(({ geometry: { type, coordinates } }) =>
    type === "Polygon" ? coordinates : coordinates.flat(),
  );
  const crossings = (ring, [x, y]) =>
    ring.slice(1).filter(([x1, y1], i) => {
      const [x0, y0] = ring[i];
      return y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0);
    }).length;
  return ({ place }) =>
    areas.some((rings) => rings.reduce((sum, ring) => sum + crossings(ring, place), 0) % 2);
}

/** A test of whether a place is where a tile of some zoom would put one of some rows. */
export function nearAny(rows, zoom) {
  const side = 4096 * 2 ** zoom;
  const units = ([lon, lat]) =>
    [lon / 360 + 0.5, 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / 2 / Math.PI].map(
      (n) => n * side,
    );
  const key = (x, y) => Math.floor((x + side) % side) * side + Math.floor(y);
  const taken = new Set(rows.map(({ place }) => key(...units(place))));
  return (place) => {
    const [x, y] = units(place);
    return [-0.5, 0.5].some((dx) => [-0.5, 0.5].some((dy) => taken.has(key(x + dx, y + dy))));
  };
}
