/** @file Narrows the filter to one of the map's areas. */

import { write } from "../filter/clauses.js";
import { getJson, pinnedUrl } from "../page/api.js";

/** @import { Scene } from "../map/scene.js" */
/** @import { Page } from "../types.js" */

/** @typedef {{id?: string | number, properties: Record<string, unknown>}} Area */

/**
 * Whether a clause is of the kind that any of the tools for places would replace.
 * @param {import("../filter/clauses.js").Clause} clause
 */
export function isChosenPlace({ place, column }) {
  return Boolean(place) || column === "area" || column === "area_id";
}

/**
 * @param {Page} page
 * @param {number[]} place
 * @returns {Promise<Area | undefined>}
 */
export async function areaAt({ id, build }, [lon, lat]) {
  const at = [lon - 360 * Math.round(lon / 360), lat];
  const collection = `${encodeURIComponent(id)}@${build}.areas`;
  const url = `../../ogc/collections/${collection}/items?bbox=${at},${at}&limit=1`;
  return (await getJson(url)).features[0];
}

/**
 * The filter names the area, unless another has the same name.
 * @param {Scene} scene
 * @param {Area} area
 */
export async function chooseArea({ page, filter }, { id, properties }) {
  const name = properties[page.area_label ?? ""];
  const field = page.fields.find((field) => field.name === "area");
  const byId = { text: `area_id = ${id}`, column: "area_id" };
  const [byName = byId] = field && name ? write(field, { values: [String(name)] }) : [];
  const count = async (/** @type {{text: string}} */ { text }) =>
    (await getJson(`${pinnedUrl(page, { filter: text })}count`)).count;
  const [named, own] = await Promise.all([byName, byId].map(count));
  await filter.replace(isChosenPlace, [named === own ? byName : byId]);
}
