/** @file The records at one place on the map, and a list of points that can be extended. */

import { getJson, pinnedUrl } from "../page/api.js";
import { announce, box, button, element, refill } from "../page/dom.js";
import { cellText, nameOf } from "../page/words.js";

/** @import { Picture } from "../map/scene.js" */
/** @import { Page, Point } from "../types.js" */

/** @typedef {{url: string, count: number, first: Point[]}} Records `url` lacks only a limit. */

const FIRST_LISTED = 200;
/** The most points that the server gives in one answer. */
const MOST_LISTED = 100_000;

/**
 * The matching records in a box, those nearest to its middle first.
 * @param {Picture} picture
 * @param {number[]} place
 * @param {number} reach Half of the box's width, in degrees of longitude.
 * @returns {Promise<Records>}
 */
export async function recordsAt({ page, values: { filter } }, [lon, lat], reach) {
  const up = Math.max(reach * Math.cos((lat * Math.PI) / 180), Math.min(reach, 1e-7));
  const [rows, bbox] = [
    pinnedUrl(page, { filter }),
    [lon - reach, lat - up, lon + reach, lat + up],
  ];
  const url = `${rows}points?near=${lon - 360 * Math.round(lon / 360)},${lat}&bbox=${bbox}`;
  const { features: first, truncated } = await getJson(`${url}&limit=${FIRST_LISTED}`);
  const { count } = truncated
    ? await getJson(`${rows}count?bbox=${bbox}`)
    : { count: first.length };
  return { url, count, first };
}

/**
 * @param {Page} page
 * @param {Records} records
 * @param {(point: Point) => unknown} open
 * @param {number} [current] The id of the point that is open.
 */
export function recordList(page, { url, count, first }, open, current) {
  const list = element("ul");
  let limit = first.length;
  const more = button(
    "More",
    async () => {
      limit = Math.min(4 * limit, MOST_LISTED);
      await getJson(`${url}&limit=${limit}`).then(({ features }) => show(features), announce);
    },
    { className: "quiet" },
  );
  /** @param {Point} point */
  function entry(point) {
    const { id, properties } = point;
    const { label, category, time } = page.roles;
    const notes = [label && properties[label] !== undefined ? category : null, time].flatMap(
      (name) => (name && name in properties ? [cellText(page, name, properties[name])] : []),
    );
    const choose = button(nameOf(page, id, properties), () => open(point), {
      className: "quiet",
      ariaCurrent: String(id === current),
    });
    choose.append(" ", element("span", { className: "note" }, notes.join(" · ")));
    return element("li", {}, choose);
  }
  /** @param {Point[]} points */
  function show(points) {
    if (points.length < list.childElementCount) return;
    const hadFocus = document.activeElement === more;
    const before = list.childElementCount;
    refill(list, ...points.map(entry));
    more.hidden = points.length >= Math.min(count, MOST_LISTED);
    if (hadFocus) list.querySelectorAll("button")[before]?.focus();
  }
  show(first);
  return box("records", list, more);
}
