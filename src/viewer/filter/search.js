/** @file The search box, and the list of what it finds. */

import { getJson, pinnedUrl } from "../page/api.js";
import { box, element, field, refill } from "../page/dom.js";
import { keepFigure } from "../page/figure.js";
import { recordList } from "../rows/records.js";
import { join, split, tidied } from "./clauses.js";

/** @import { Details } from "../controls/details.js" */
/** @import { Scene } from "../map/scene.js" */
/** @import { Records } from "../rows/records.js" */

const TYPING_MS = 250;
const FIRST_LISTED = 20;

/**
 * @param {Scene} scene
 * @param {Details} details
 */
export function search(scene, details) {
  const { filter } = scene;
  const label = () =>
    scene.page.fields.find(
      ({ name, type }) => name === scene.page.roles.label && type === "string",
    );
  /** The text that the filter searches for, or undefined until the filter is known. */
  const sought = () =>
    filter.reading &&
    (split(filter.reading.clauses, label()?.name ?? "", "contains").choice.contains ?? "");
  const input = element("input", { type: "search" });
  const found = element("div", { id: "found", role: "group", ariaLabel: "What the search found" });
  const whole = box("stack", field("Search", input), found);

  /** The debounce timer of the latest keystroke, or 0 once the search is in the filter. */
  let typing = 0;
  async function apply() {
    const [own, searched] = [typing, label()];
    const change = () => ({ contains: tidied(input.value) });
    if (searched) await filter.choose(searched, "contains", change, { gesture: input });
    if (own === typing) typing = 0;
  }
  input.oninput = () => (clearTimeout(typing), (typing = window.setTimeout(apply, TYPING_MS)));

  /** @type {Records | undefined} */
  let shown;
  const list = keepFigure(scene, found, {
    key: () =>
      filter.reading && sought()
        ? pinnedUrl(scene.page, { filter: join(filter.reading.clauses) })
        : undefined,
    async load(rows, signal) {
      const url = `${rows}points?`;
      const asked = [`${url}limit=${FIRST_LISTED}`, `${rows}count`];
      const [{ features }, { count }] = await Promise.all(
        asked.map((each) => getJson(each, { signal })),
      );
      return { url, count, first: features };
    },
    show(known) {
      const records = sought() === "" ? undefined : known;
      found.hidden = !records?.count;
      if (shown === (shown = records)) return;
      refill(
        found,
        ...(records ? [recordList(scene.page, records, (point) => details.visit(point))] : []),
      );
    },
  });
  filter.follow(() => {
    const { name } = label() ?? {};
    whole.hidden = name === undefined;
    input.placeholder = `Part of a ${name}`;
    list();
    const text = sought();
    if (!typing && text !== undefined && text !== tidied(input.value)) input.value = text;
  });
  return whole;
}
