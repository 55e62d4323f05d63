/** @file Unpacks the plain basemap of a published page. */

/**
 * @param {number[]} steps From each vertex to the next, east and north, in thousandths of a degree.
 * @returns {number[][]}
 */
function pathOf(steps) {
  const path = [];
  for (let i = 0, x = 0, y = 0; i < steps.length; i += 2)
    path.push([(x += steps[i]) / 1000, (y += steps[i + 1]) / 1000]);
  return path;
}

/** @type {Record<string, (packed: any) => unknown>} */
const COORDINATES = {
  Point: (at) => at,
  LineString: pathOf,
  MultiPolygon: (/** @type {number[][][]} */ parts) => parts.map((rings) => rings.map(pathOf)),
};

/** @param {[properties: object, type: string, coordinates: unknown][]} packed */
export function toGeoJson(packed) {
  const features = packed.map(([properties, type, own]) => {
    const geometry = { type, coordinates: COORDINATES[type](own) };
    return { type: "Feature", properties, geometry };
  });
  return { type: "FeatureCollection", features };
}
