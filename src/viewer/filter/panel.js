/** @file The filter that the server answers: its count, a search, the charts, and its text. */

import { getJson } from "../page/api.js";
import { coalesce } from "../page/coalesce.js";
import { announce, box, button, element, field, note, refill, select } from "../page/dom.js";
import { grouped } from "../page/words.js";
import { chart } from "./chart.js";
import { all, readSearch, writeSearch } from "./clauses.js";

/** @import { Scene } from "../map/scene.js" */

const TYPING_MS = 250;

/**
 * How many points of the whole map match. It fails with what is wrong with the filter.
 * @param {string} filter
 * @returns {Promise<number>}
 */
export async function countMatches(filter) {
  return (await getJson(`count?${new URLSearchParams({ filter })}`)).count;
}

/** @param {Scene} scene */
export function filterPanel(scene) {
  return box("stack", matches(scene), ...search(scene), charts(scene), text(scene));
}

/** @param {Scene} scene */
function matches({ page, settings }) {
  const [count, shapes] = [element("strong", { id: "matches", role: "status" }), note()];
  const clear = button("Clear", () => settings.update({ filter: "" }), { className: "quiet" });
  const refresh = coalesce(async () => {
    const [{ filter, type }, points] = [settings.values, page.points ?? 0];
    const found = filter ? await countMatches(filter) : points;
    count.textContent = filter
      ? `${grouped(found)} of ${grouped(points)} match`
      : `All ${grouped(points)} points`;
    clear.hidden = !filter;
    shapes.hidden = !filter || type !== "shapes" || found <= page.most_for_shapes;
  }, announce);
  shapes.textContent = `There are no shapes: they are found afresh for each filter, among at most ${grouped(page.most_for_shapes)} points. Narrow it.`;
  settings.follow(["filter", "type"], refresh);
  return box("", box("row", count, clear), shapes);
}

/** @param {Scene} scene */
function search({ page, settings }) {
  const { label } = page.roles;
  if (!label || page.fields.find(({ name }) => name === label)?.type !== "string") return [];
  const input = element("input", { type: "search", placeholder: `Part of a ${label}` });
  let typing = 0;
  function apply() {
    typing = 0;
    const { rest } = readSearch(settings.values.filter, label ?? "");
    settings.update({ filter: all(rest, writeSearch(label ?? "", input.value)) });
  }
  input.oninput = () => (clearTimeout(typing), (typing = window.setTimeout(apply, TYPING_MS)));
  settings.follow(
    ["filter"],
    () => typing || (input.value = readSearch(settings.values.filter, label).sought),
  );
  return [field("Search", input)];
}

/** @param {Scene} scene */
function charts(scene) {
  const { page, settings } = scene;
  /** @type {Map<string, {item: HTMLElement, refresh: () => unknown}>} */
  const shown = new Map();
  const body = box("stack");

  /** @param {import("../types.js").Field} each */
  function add(each) {
    const made = chart(scene, each);
    function remove() {
      shown.delete(each.name);
      made.clear();
      settings.update({ charts: [...shown.keys()] });
    }
    const ariaLabel = `Remove the filter on ${each.name}`;
    const heading = box(
      "row",
      element("strong", {}, each.name),
      button("Remove", remove, { className: "quiet", ariaLabel }),
    );
    shown.set(each.name, { item: box("item", heading, made.element), refresh: made.refresh });
  }

  const refresh = () => shown.forEach((each) => each.refresh());
  settings.follow(["charts"], () => {
    const wanted = settings.values.charts.flatMap((name) =>
      page.fields.filter((each) => each.name === name),
    );
    wanted.filter(({ name }) => !shown.has(name)).forEach(add);
    const unused = page.fields
      .filter(({ name }) => !shown.has(name))
      .map(({ name }) => [name, name]);
    const choose = select([["", "Choose an attribute…"], ...unused], "", (name) =>
      settings.update({ charts: [...shown.keys(), name] }),
    );
    refill(body, ...[...shown.values()].map(({ item }) => item), field("Add filter", choose));
    refresh();
  });
  settings.follow(["filter"], refresh);
  scene.map.on("moveend", refresh);
  return body;
}

/** @param {Scene} scene */
function text({ page, settings }) {
  const number = page.fields.find(
    ({ range, name }) => range && /^\w+$/.test(name) && name !== page.roles.id,
  );
  const placeholder = `Or write it in CQL2${number ? `, as in ${number.name} > 1` : ""}`;
  const area = element("textarea", {
    id: "cql",
    ariaLabel: "The filter as text",
    rows: 2,
    spellcheck: false,
    placeholder,
  });
  const problem = element("p", { id: "problem", className: "note", role: "alert" });
  async function apply() {
    const filter = area.value.trim();
    try {
      await countMatches(filter);
      if (filter === area.value.trim()) settings.update({ filter });
    } catch (error) {
      problem.textContent = error instanceof Error ? error.message : String(error);
    }
  }
  area.onchange = apply;
  area.onkeydown = (event) => {
    if (event.key !== "Enter" || event.shiftKey) return;
    event.preventDefault();
    apply();
  };
  settings.follow(
    ["filter"],
    () => ([area.value, problem.textContent] = [settings.values.filter, ""]),
  );
  if (settings.refused)
    [area.value, problem.textContent] = [settings.refused.filter, settings.refused.why];
  return box("", area, problem);
}
