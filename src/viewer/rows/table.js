/** @file The table of the matching rows, under the map. Its page of rows is lit on the map. */

import { join } from "../filter/clauses.js";
import { getJson, pinnedUrl } from "../page/api.js";
import { box, button, byId, element, fold, refill } from "../page/dom.js";
import { keepFigure } from "../page/figure.js";
import { cellText, grouped } from "../page/words.js";

/** @import { Details } from "../controls/details.js" */
/** @import { Scene } from "../map/scene.js" */
/** @import { Field, Point } from "../types.js" */

/** @typedef {{rows: Point[], count: number, offset: number, sort: string}} Sheet One page of the table. */

const PAGE_ROWS = 50;
const MOST_COLUMNS = 40;

/**
 * @param {Scene} scene
 * @param {Details} details
 */
export function mountTable(scene, details) {
  const { settings, filter } = scene;
  const { values } = settings;
  const turn = (/** @type {number} */ by) => settings.update({ table: values.table + by });
  const previous = button("Previous", () => turn(-1));
  const next = button("Next", () => turn(1));
  const range = element("output", { id: "range" });
  const close = button("Close", () => (settings.update({ table: 0 }), byId("tabulate").focus()), {
    className: "quiet",
    ariaLabel: "Close the table",
  });
  const body = element("div", {
    className: "sheet",
    tabIndex: 0,
    role: "group",
    ariaLabel: "Rows",
  });
  byId("table").append(box("row", range, previous, next, close), body);
  const isOpen = () => values.table > 0 && scene.page.has_downloads;

  /** @type {Sheet | null | undefined} */
  let shown = null;
  const refresh = keepFigure(scene, body, {
    key() {
      if (!isOpen() || !filter.reading) return undefined;
      const rows = pinnedUrl(scene.page, { filter: join(filter.reading.clauses) });
      return JSON.stringify([rows, values.sort, values.table]);
    },
    async load(key, signal) {
      const [url, sort, number] = JSON.parse(key);
      const { count } = await getJson(`${url}count`, { signal });
      const pages = Math.ceil(reach(scene, count, sort) / PAGE_ROWS);
      const offset = PAGE_ROWS * Math.max(Math.min(number, pages) - 1, 0);
      const query = new URLSearchParams({ sort, offset: `${offset}`, limit: `${PAGE_ROWS}` });
      const { features } = await getJson(`${url}rows.geojson?${query}`, { signal });
      return { rows: features, count, offset, sort };
    },
    show(/** @type {Sheet | undefined} */ known) {
      const sheet = isOpen() ? known : undefined;
      if (shown === (shown = sheet)) return;
      scene.show({ listed: sheet?.rows.map(({ geometry }) => geometry), lit: undefined });
      const { rows = [], count = 0, offset = 0, sort = "" } = sheet ?? {};
      const end = offset + rows.length;
      const span = count
        ? `Rows ${grouped(offset + 1)} to ${grouped(end)} of ${grouped(count)}`
        : "No rows match";
      range.textContent = sheet ? span : "Loading…";
      previous.disabled = offset === 0;
      next.disabled = end >= reach(scene, count, sort);
      refill(body, ...(sheet ? [table(scene, details, sheet)] : []));
      body.scrollTop = 0;
    },
  });
  byId("tabulate").onclick = () => {
    settings.update({ table: isOpen() ? 0 : 1 });
    if (isOpen()) (fold(), body.focus());
  };
  settings.follow(["table", "sort"], () => {
    byId("tabulate").hidden = !scene.page.has_downloads;
    byId("tabulate").ariaPressed = String(isOpen());
    byId("table").hidden = !isOpen();
    refresh();
  });
  filter.follow(refresh);
}

/**
 * How many rows can be paged through.
 * @param {Scene} scene
 * @param {number} count
 * @param {string} sort
 */
function reach({ page }, count, sort) {
  return sort ? Math.min(count, page.most_sorted) : count;
}

/**
 * @param {Scene} scene
 * @param {Details} details
 * @param {Sheet} sheet
 */
function table(scene, details, { rows, offset, sort }) {
  const { page, settings } = scene;
  const isLabel = (/** @type {Field} */ { name }) => Number(name === page.roles.label);
  const fields = page.fields.toSorted((a, b) => isLabel(b) - isLabel(a)).slice(0, MOST_COLUMNS);
  const alignment = (/** @type {Field} */ { type }) =>
    ["integer", "float"].includes(type) ? "number" : "";

  /** @param {Field} field */
  function heading(field) {
    const orders = [field.name, `-${field.name}`, ""];
    const now = orders.slice(0, 2).indexOf(sort);
    const change = () => settings.update({ sort: orders[now + 1], table: 1 });
    const properties = {
      scope: "col",
      className: alignment(field),
      ariaSort: ["ascending", "descending"][now],
    };
    return element("th", properties, button(field.name, change, { className: "quiet" }));
  }

  /**
   * @param {Point} point
   * @param {number} index
   */
  function line(point, index) {
    const number = grouped(offset + index + 1);
    const cells = fields.map((field) => {
      const text = cellText(page, field.name, point.properties[field.name] ?? "");
      return element("td", { className: alignment(field), title: text }, text);
    });
    const go = element(
      "button",
      { type: "button", className: "quiet", ariaLabel: `Show row ${number} on the map` },
      number,
    );
    const row = element(
      "tr",
      { onclick: () => details.visit(point) },
      element("th", { scope: "row" }, go),
      ...cells,
    );
    row.onpointerenter = go.onfocus = () => scene.show({ lit: point.geometry });
    row.onpointerleave = go.onblur = () => scene.show({ lit: undefined });
    return row;
  }

  const head = element("tr", {}, element("th", { scope: "col" }, "Row"), ...fields.map(heading));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows.map(line)));
}
