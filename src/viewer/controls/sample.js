/** @file Says how many of the points in view are being shown. */

import { SOURCE } from "../map/marks.js";
import { getJson, pinnedUrl } from "../page/api.js";
import { byId } from "../page/dom.js";
import { keepFigure } from "../page/figure.js";
import { grouped } from "../page/words.js";

/** @import { Picture, Scene } from "../map/scene.js" */

/** @param {Scene} scene */
export function mountSample(scene) {
  /** A key for the marks that the sentence is about. A sentence stays up while only the view changes. */
  const subject = () => {
    const { page, values } = scene.drawn ?? {};
    return JSON.stringify([page?.build, values?.filter, values?.type]);
  };
  const refresh = keepFigure(scene, byId("sample"), {
    key: () => (scene.isSettled ? subject() + scene.bbox : undefined),
    load: async (_, signal) => ({
      subject: subject(),
      text: scene.drawn ? await sentence(scene, scene.drawn, signal) : "",
    }),
    show(said) {
      const isTrue = said?.subject === subject() && !scene.hasFailed;
      byId("sample").textContent = isTrue ? said.text : "Counting…";
    },
  });
  scene.watch(refresh);
}

/**
 * @param {Scene} scene A settled scene.
 * @param {Picture} picture
 * @param {AbortSignal} signal
 */
async function sentence(scene, { page, values: { filter, type } }, signal) {
  if (page.points === null) return "";
  // The marks are counted first, since they may change while the server counts.
  const shown = type === "scatter" ? countLoaded(scene) : 0;
  const isThinned = scene.tileZoom < page.complete_zoom;
  const url = `${pinnedUrl(page, { filter })}count`;
  const { count } = await getJson(`${url}?bbox=${scene.bbox}`, { signal });
  const total = grouped(count);
  const noun = filter ? "matches" : "points";
  if (filter && type === "shapes" && (await getJson(url, { signal })).count > page.most_for_shapes)
    return `No shapes: over ${grouped(page.most_for_shapes)} points match.`;
  if (count === 0) return `No ${noun} in view.`;
  if (count === 1 && shown === Number(type === "scatter"))
    return `One ${filter ? "match" : "point"} in view.`;
  if (type === "towers") return `Of ${total} ${noun} in view.`;
  if (type !== "scatter") return `Drawn from all ${total} ${noun} in view.`;
  return isThinned && shown < count
    ? `A sample: ${grouped(shown)} of ${total} ${noun} in view. Zoom in for more.`
    : `All ${total} ${noun} in view.`;
}

/**
 * The number of points in view that the loaded tiles hold.
 * @param {Scene} scene
 */
function countLoaded({ map }) {
  const bounds = map.getBounds();
  const [west, width] = [bounds.getWest(), bounds.getEast() - bounds.getWest()];
  const inView = new Set();
  for (const { id, geometry } of map.querySourceFeatures(SOURCE, { sourceLayer: "points" })) {
    const [lon, lat] = /** @type {import("geojson").Point} */ (geometry).coordinates;
    const east = (((lon - west) % 360) + 360) % 360;
    if (east <= width && lat >= bounds.getSouth() && lat <= bounds.getNorth()) inView.add(id);
  }
  return inView.size;
}
