/** @file Says how many of the points in view are being shown. */

import { countMatches } from "../filter/panel.js";
import { SOURCE } from "../map/marks.js";
import { filterQuery, getJson } from "../page/api.js";
import { active, expression } from "../page/conditions.js";
import { byId } from "../page/dom.js";
import { grouped } from "../page/words.js";

/** @param {import("../map/scene.js").Scene} scene */
export function mountSample(scene) {
  const { map, page, settings } = scene;
  let asked = { url: "", answer: Promise.resolve({ count: 0, estimated: false }) };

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
    const { filter } = scene;
    const url = `count?bbox=${scene.bbox}&${filterQuery({ filter })}`;
    if (url !== asked.url) asked = { url, answer: getJson(url) };
    const { count, estimated } = await asked.answer;
    const { type, points } = settings.values;
    const total = estimated ? `about ${grouped(Number(count.toPrecision(3)))}` : grouped(count);
    const noun = filter ? "matches" : "points";
    if (filter && type === "shapes" && (await countMatches(filter)) > page.most_for_shapes)
      return `No shapes: over ${grouped(page.most_for_shapes)} points match.`;
    if (type === "towers") return `Of ${total} ${noun} in view.`;
    if (type !== "scatter")
      return `Drawn from all ${total} ${noun} in view.`.replace("all about", "about");
    const shown = countLoaded();
    const isSample = scene.tileZoom < page.complete_zoom && shown < count;
    const all = isSample
      ? `A sample: ${grouped(shown)} of ${total} ${noun} in view.`
      : `All ${total} ${noun} in view.`;
    if (Object.keys(active(points)).length === 0)
      return isSample ? `${all} Zoom in for more.` : all;
    return `${all} ${grouped(countLoaded(expression(page, points)))} of those shown pass the filter.`;
  }

  scene.watch(async () => (byId("sample").textContent = await sentence().catch(() => "")));
}
