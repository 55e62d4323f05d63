/** @file Finds the records near a click, in an archive whose tiles are divided until each is small. */

/** @import { Field, Point } from "../types.js" */
/** @import { Archive } from "./archive.js" */

/** One click reads at most this many tiles of records, the nearest first. */
const MOST_TILES = 8;
/** Records this many pixels from the nearest one are listed with it. */
const TOGETHER = 1.5;

/**
 * A position in Web Mercator, from 0 to 1.
 * @param {number[]} degrees
 */
function projected([lon, lat]) {
  return [lon / 360 + 0.5, 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI)];
}

/**
 * How far a position is from a square, the short way round the world.
 * @param {number[]} position
 * @param {number[]} middle
 * @param {number} half Half of the square's side.
 */
function distance([x, y], [u, v], half = 0) {
  const apart = [x - u - Math.round(x - u), y - v];
  return Math.hypot(...apart.map((each) => Math.max(Math.abs(each) - half, 0)));
}

/**
 * The nearest record within reach, and those that are drawn with it.
 * @param {Archive} archive
 * @param {Field[]} fields
 * @param {{place: number[], zoom: number, reach: number}} click `reach` is in pixels.
 * @returns {Promise<{points: Point[], areAll: boolean}>}
 */
export async function recordsNear(archive, fields, { place, zoom, reach }) {
  const [at, pixel] = [projected(place), 1 / 512 / 2 ** zoom];
  const away = (/** @type {number[]} */ [z, x, y]) =>
    distance(at, [(x + 0.5) / 2 ** z, (y + 0.5) / 2 ** z], 0.5 / 2 ** z);
  /** @type {{row: any[], own: number[], far: number}[]} */
  let found = [];
  const limit = () => Math.min(found[0]?.far ?? Infinity, reach * pixel) + TOGETHER * pixel;
  const waiting = [[0, 0, 0]];
  const isDone = () => waiting.length === 0 || away(waiting[0]) > limit();
  for (let read = 0; read < MOST_TILES && !isDone(); waiting.sort((a, b) => away(a) - away(b))) {
    const [z, x, y] = /** @type {number[]} */ (waiting.shift());
    /** @type {any[][] | null | undefined} */
    const rows = await (await archive.tile([z, x, y]))?.json();
    if (rows === null)
      waiting.push(...[0, 1, 2, 3].map((i) => [z + 1, 2 * x + (i & 1), 2 * y + (i >> 1)]));
    if (!rows) continue;
    read++;
    const placed = rows.map((row) => ({
      row,
      own: projected(row),
      far: distance(at, projected(row)),
    }));
    found = found.concat(placed).sort((a, b) => a.far - b.far);
  }
  const [nearest] = found;
  const together = found.filter(
    ({ own }) => nearest.far <= reach * pixel && distance(nearest.own, own) <= TOGETHER * pixel,
  );
  const points = together.map(({ row: [lon, lat, ...cells] }, id) => {
    const named = cells
      .map((cell, i) => [fields[i].name, cell])
      .filter(([, cell]) => cell !== null);
    /** @type {Point} */
    const point = {
      id: id + 1,
      geometry: { type: "Point", coordinates: [lon, lat] },
      properties: Object.fromEntries(named),
    };
    return point;
  });
  return { points, areAll: isDone() };
}
