/** @file The server-side filter's panel: the match count, a search, a place, the charts and the CQL2 text. */

import { getJson, pinnedUrl } from "../page/api.js";
import { box, button, byId, element, field, note, refill, select } from "../page/dom.js";
import { keepFigure } from "../page/figure.js";
import { grouped } from "../page/words.js";
import { placePanel } from "../place/panel.js";
import { chart } from "./chart.js";
import { join } from "./clauses.js";
import { search } from "./search.js";
import { wayOf } from "./stats.js";
import { timeField } from "./timeline.js";

/** @import { Scene } from "../map/scene.js" */
/** @import { Field } from "../types.js" */

/**
 * @param {Scene} scene
 * @param {import("../controls/details.js").Details} details
 */
export function filterPanel(scene, details) {
  const controls = [search(scene, details), placePanel(scene), charts(scene)];
  return box("stack", matches(scene), ...controls, text(scene), wholeDays(scene));
}

/** @param {Scene} scene */
function matches(scene) {
  const { filter, settings } = scene;
  const count = element("strong", { id: "matches", role: "status" });
  const shapes = note();
  const clear = button("Clear", () => filter.clear(), { className: "quiet" });
  const refresh = keepFigure(scene, count, {
    key: () => filter.reading && pinnedUrl(scene.page, { filter: join(filter.reading.clauses) }),
    async load(rows, signal) {
      if (rows === pinnedUrl(scene.page))
        return { isFiltered: false, found: scene.page.points ?? 0 };
      return { isFiltered: true, found: (await getJson(`${rows}count`, { signal })).count };
    },
    show(counted) {
      const { points, most_for_shapes } = scene.page;
      const { isFiltered, found = 0 } = counted ?? {};
      const sentence = isFiltered
        ? `${grouped(found)} of ${grouped(points ?? 0)} match`
        : `All ${grouped(found)} points`;
      count.textContent = counted ? sentence : "Counting…";
      clear.hidden = !settings.values.filter;
      shapes.hidden = !isFiltered || settings.values.type !== "shapes" || found <= most_for_shapes;
      shapes.textContent = `There are no shapes: they are found afresh for each filter, among at most ${grouped(most_for_shapes)} points. Narrow it.`;
    },
  });
  filter.follow(refresh);
  settings.follow(["type"], refresh);
  return box("", box("row", count, clear), shapes);
}

/** @param {Scene} scene */
function charts(scene) {
  const { filter, settings } = scene;
  /** @type {Map<string, {item: HTMLElement, refresh: () => unknown}>} By {@link keyOf}, in order. */
  let shown = new Map();
  /** @type {string[]} */
  let names = [];
  /** A key for what the list of charts was last built from. */
  let listed = "";
  const body = box("stack");
  /** @param {Field} each A chart outlasts a rebuild, unless its column's type or unit has changed. */
  const keyOf = ({ name, type, unit, times }) => JSON.stringify([name, type, unit, Boolean(times)]);

  /** @param {Field} each */
  function make(each) {
    const way = wayOf(each);
    // Once used, a chart is saved in `charts`, so that it stays when its selection is cleared.
    const made = chart(scene, each, (change, gesture) =>
      filter.choose(each, way, change, { gesture, charts: names }),
    );
    const remove = () =>
      filter.choose(each, way, () => ({}), { charts: names.filter((name) => name !== each.name) });
    const ariaLabel = `Remove the filter on ${each.name}`;
    const heading = box(
      "row",
      element("strong", {}, each.name),
      button("Remove", remove, { className: "quiet", ariaLabel }),
    );
    return { item: box("item", heading, made.element), refresh: made.refresh };
  }

  /** Lists the charts: those that the reader added, and one for each column that the filter tests. */
  function list() {
    const { page } = scene;
    if (!filter.reading) return;
    const { clauses } = filter.reading;
    const isChosen = (/** @type {Field} */ each) =>
      each !== timeField(page) &&
      clauses.some((clause) => clause.column === each.name && wayOf(each) in clause);
    const asked = settings.values.charts.flatMap((name) =>
      page.fields.filter((each) => each.name === name),
    );
    const wanted = [...new Set([...asked, ...page.fields.filter(isChosen)])];
    const unused = page.fields
      .filter((each) => !wanted.includes(each))
      .map(({ name }) => [name, name]);
    names = wanted.map(({ name }) => name);
    if (listed === (listed = JSON.stringify([wanted.map(keyOf), unused]))) return;
    shown = new Map(wanted.map((each) => [keyOf(each), shown.get(keyOf(each)) ?? make(each)]));
    const add = select([["", "Choose an attribute…"], ...unused], "", (name) =>
      settings.update({ charts: [...names, name] }),
    );
    refill(body, ...[...shown.values()].map(({ item }) => item), field("Add filter", add));
  }

  const refresh = () => (list(), shown.forEach((each) => each.refresh()));
  filter.follow(refresh);
  settings.follow(["charts", "view"], refresh);
  return body;
}

/** @param {Scene} scene */
function text(scene) {
  const { filter, settings } = scene;
  const area = element("textarea", {
    id: "cql",
    ariaLabel: "The filter as text",
    rows: 2,
    spellcheck: false,
  });
  const problem = element("p", { id: "problem", className: "note", role: "alert" });
  const discard = button("Discard this text", () => filter.discardDraft(), { className: "quiet" });
  const whole = box("", area, problem, discard);
  const reveal = () => problem.textContent && whole.scrollIntoView({ block: "nearest" });
  area.oninput = () => filter.type(area.value);
  area.onchange = () => filter.applyDraft();
  area.onkeydown = (event) => {
    if (event.key !== "Enter" || event.shiftKey) return;
    event.preventDefault();
    filter.applyDraft();
  };
  filter.follow(() => {
    const { fields, roles } = scene.page;
    const number = fields.find(
      ({ range, name }) => range && /^\w+$/.test(name) && name !== roles.id,
    );
    area.placeholder = `Or write it in CQL2${number ? `, as in ${number.name} > 1` : ""}`;
    const wanted = filter.draft?.text ?? settings.values.filter;
    if (area.value.trim() !== wanted.trim()) area.value = wanted;
    const why = (filter.draft ?? filter.reading)?.problem ?? "";
    area.ariaInvalid = String(Boolean(why));
    discard.hidden = !filter.draft?.problem;
    if (why === problem.textContent) return;
    problem.textContent = why;
    reveal();
  });
  // Charts and the subtitle may grow afterwards, and push the error out of sight.
  const layout = new ResizeObserver(reveal);
  for (const id of ["filters", "subtitle"]) layout.observe(byId(id));
  return whole;
}

/**
 * Offers `DAY` where the filter compares times of day with a date.
 * @param {Scene} scene
 */
function wholeDays({ filter, settings }) {
  const apply = () => settings.update({ filter: filter.reading?.by_day ?? settings.values.filter });
  const why = note("This column has times of day, and a date stands only for its midnight.");
  const offer = box("", why, button("Compare whole days, with DAY", apply, { id: "by-day" }));
  filter.follow(() => (offer.hidden = !filter.reading?.by_day || Boolean(filter.draft)));
  return offer;
}
