/** @file Says how many of the points in view are being shown. */

import { SOURCE } from "../map/marks.js";
import { getJson, pinnedUrl } from "../page/api.js";
import { active, expression } from "../page/conditions.js";
import { byId } from "../page/dom.js";
import { keepFigure } from "../page/figure.js";
import { grouped } from "../page/words.js";

/** @import { Picture, Scene } from "../map/scene.js" */

/** @param {Scene} scene */
export function mountSample(scene) {
  /** Stands for the marks that a sentence is about. It stays on the screen while only the view changes. */
  const subject = () => {
    const { page, values } = scene.drawn ?? {};
    return JSON.stringify([page?.build, values?.filter, values?.type, values?.points]);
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
 * @param {Scene} scene It is settled.
 * @param {Picture} picture
 * @param {AbortSignal} signal
 */
async function sentence(scene, { page, values: { filter, type, points } }, signal) {
  if (page.points === null) return "";
  // The marks are counted first, since they may change while the server counts.
  const shown = type === "scatter" ? countLoaded(scene) : 0;
  const isNarrowed = type === "scatter" && Object.keys(active(points)).length > 0;
  const passing = isNarrowed ? countLoaded(scene, expression(page, points)) : 0;
  const isThinned = scene.tileZoom < page.complete_zoom;
  const url = `${pinnedUrl(page, { filter })}count`;
  const { count, estimated } = await getJson(`${url}?bbox=${scene.bbox}`, { signal });
  const total = estimated ? `about ${grouped(Number(count.toPrecision(3)))}` : grouped(count);
  const noun = filter ? "matches" : "points";
  if (filter && type === "shapes" && (await getJson(url, { signal })).count > page.most_for_shapes)
    return `No shapes: over ${grouped(page.most_for_shapes)} points match.`;
  if (count === 0 && !estimated) return `No ${noun} in view.`;
  if (count === 1 && !isNarrowed && shown === Number(type === "scatter"))
    return `One ${filter ? "match" : "point"} in view.`;
  if (type === "towers") return `Of ${total} ${noun} in view.`;
  if (type !== "scatter")
    return `Drawn from all ${total} ${noun} in view.`.replace("all about", "about");
  const isSample = isThinned && shown < count;
  const all = isSample
    ? `A sample: ${grouped(shown)} of ${total} ${noun} in view.`
    : `All ${total} ${noun} in view.`;
  if (isNarrowed) return `${all} ${grouped(passing)} of those shown pass the filter.`;
  return isSample ? `${all} Zoom in for more.` : all;
}

/**
 * The points in view that the tiles have.
 * @param {Scene} scene
 * @param {any} [filter]
 */
function countLoaded({ map }, filter) {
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
