/** @file Says how many of the points in view are being shown. */

import { SOURCE } from "../map/marks.js";
import { getJson } from "../page/api.js";
import { active, expression } from "../page/conditions.js";
import { byId } from "../page/dom.js";
import { grouped } from "../page/words.js";

/** @param {import("../map/scene.js").Scene} scene */
export function mountSample(scene) {
  const { map, page, settings } = scene;
  let asked = { bbox: "", answer: Promise.resolve({ count: 0, estimated: false }) };

  /** @param {any} [filter] */
  function countLoaded(filter) {
    const bounds = map.getBounds();
    const [west, width] = [bounds.getWest(), bounds.getEast() - bounds.getWest()];
    const inView = new Set();
    for (const { id, geometry } of map.querySourceFeatures(SOURCE, {
      sourceLayer: "points",
      filter,
    })) {
      const [lon, lat] = /** @type {import("geojson").Point} */ (geometry).coordinates;
      const east = (((lon - west) % 360) + 360) % 360;
      if (east <= width && lat >= bounds.getSouth() && lat <= bounds.getNorth()) inView.add(id);
    }
    return inView.size;
  }

  async function sentence() {
    const bbox = map.getBounds().toArray().join();
    if (bbox !== asked.bbox) asked = { bbox, answer: getJson(`count?bbox=${bbox}`) };
    const { count, estimated } = await asked.answer;
    const { type, points } = settings.values;
    const total = estimated ? `about ${grouped(Number(count.toPrecision(3)))}` : grouped(count);
    if (type !== "scatter")
      return `Drawn from all ${total} points in view.`.replace("all about", "about");
    const shown = countLoaded();
    const isSample = scene.tileZoom < page.complete_zoom && shown < count;
    const all = isSample
      ? `A sample: ${grouped(shown)} of ${total} points in view.`
      : `All ${total} points in view.`;
    if (Object.keys(active(points)).length === 0)
      return isSample ? `${all} Zoom in for more.` : all;
    return `${all} ${grouped(countLoaded(expression(page, points)))} of those shown pass the filter.`;
  }

  scene.watch(async () => (byId("sample").textContent = await sentence().catch(() => "")));
}
