/** @file The places that a reader can draw, as filters and as outlines. Positions are in degrees. */

/**
 * @typedef {{centre: number[], metres: number} | {polygons: number[][][][]}} Place
 *   A circle, or polygons that are each a list of rings.
 */
/** @typedef {"circle" | "box" | "polygon"} Tool */

/** The radius of the sphere that the server measures on. */
const EARTH_METRES = 6_371_008.8;
const RADIANS = Math.PI / 180;
const CIRCLE_SIDES = 96;
/** An edge is straight in degrees, and so curves on the map. It is drawn in this many parts. */
const EDGE_PARTS = 16;
/** The server takes an edge of over 270° to go the short way round. */
const LONGEST_EDGE = 180;

/**
 * @param {number[]} from
 * @param {number[]} to
 */
export function metresBetween([lon1, lat1], [lon2, lat2]) {
  const haversine = (/** @type {number} */ degrees) => Math.sin((degrees * RADIANS) / 2) ** 2;
  const narrowing = Math.cos(lat1 * RADIANS) * Math.cos(lat2 * RADIANS);
  const share = haversine(lat2 - lat1) + narrowing * haversine(lon2 - lon1);
  return 2 * EARTH_METRES * Math.asin(Math.sqrt(Math.min(share, 1)));
}

/**
 * The clause for a drawn place.
 * @param {Tool} tool
 * @param {number[][]} points A centre, two corners, or a polygon's vertices, on any copy of the world.
 * @param {number} metres A circle's radius.
 * @returns {{text: string, place: Place}}
 */
export function placeClause(tool, points, metres) {
  const turn = 360 * Math.round(points[0][0] / 360);
  const rounded = (/** @type {number} */ degrees) => Number(degrees.toFixed(7));
  const own = points.map(([lon, lat]) => [lon - turn, lat].map(rounded));
  if (tool === "circle") {
    const text = `S_DWITHIN(geometry, POINT(${own[0].join(" ")}), ${metres})`;
    return { text, place: { centre: own[0], metres } };
  }
  if (tool === "polygon") {
    const ring = divided([...own, own[0]], (span) => Math.ceil(span / LONGEST_EDGE));
    const vertices = ring.map((at) => at.map(rounded).join(" ")).join(", ");
    return {
      text: `S_INTERSECTS(geometry, POLYGON((${vertices})))`,
      place: { polygons: [[ring]] },
    };
  }
  const [[west, east], [south, north]] = [0, 1].map((axis) =>
    own.map((at) => at[axis]).sort((a, b) => a - b),
  );
  const ring = [west, east, east, west, west].map((lon, i) => [lon, i & 2 ? north : south]);
  const text = `S_INTERSECTS(geometry, BBOX(${[west, south, east, north].join(", ")}))`;
  return { text, place: { polygons: [[ring]] } };
}

/**
 * @param {Place} place
 * @returns {import("geojson").MultiLineString}
 */
export function outlineOf(place) {
  const rings =
    "centre" in place
      ? [circle(place.centre, place.metres)]
      : place.polygons.flat().map((ring) => divided(ring, () => EDGE_PARTS));
  return { type: "MultiLineString", coordinates: rings };
}

/**
 * @param {number[][]} ring
 * @param {(span: number) => number} parts How many parts an edge that spans these degrees of longitude gets.
 */
function divided(ring, parts) {
  const edges = ring.slice(1).flatMap(([x, y], edge) => {
    const [lon, lat] = ring[edge];
    const length = Math.max(parts(Math.abs(x - lon)), 1);
    return Array.from({ length }, (_, i) => [
      lon + ((x - lon) * i) / length,
      lat + ((y - lat) * i) / length,
    ]);
  });
  return [...edges, ring[0]];
}

/**
 * @param {number[]} centre
 * @param {number} metres
 */
function circle([lon, lat], metres) {
  const angle = Math.min(metres / EARTH_METRES, Math.PI);
  const [sine, cosine] = [Math.sin(lat * RADIANS), Math.cos(lat * RADIANS)];
  return Array.from({ length: CIRCLE_SIDES + 1 }, (_, side) => {
    const bearing = (2 * Math.PI * side) / CIRCLE_SIDES;
    const up = sine * Math.cos(angle) + cosine * Math.sin(angle) * Math.cos(bearing);
    const east = Math.atan2(
      Math.sin(bearing) * Math.sin(angle) * cosine,
      Math.cos(angle) - sine * up,
    );
    return [lon + east / RADIANS, Math.asin(up) / RADIANS];
  });
}
