/** @file The section of filters. Those here work on the tiles, in the browser. */

import { filterPanel } from "../filter/panel.js";
import { active, editor, namesOf } from "../page/conditions.js";
import { box, button, byId, element, field, note, refill, select, slider } from "../page/dom.js";

const WHY_NOT = {
  off: "This server has its own filters switched off.",
  unsupported: "For filters on every layer, run stipple upgrade on this map.",
};

/** @param {import("../map/scene.js").Scene} scene */
export function mountFilters(scene) {
  const { settings } = scene;
  const { values } = settings;
  const section = /** @type {HTMLDetailsElement} */ (byId("filters"));
  const isServed = () => scene.page.filters === "on";
  const served = filterPanel(scene);
  const body = section.appendChild(box("stack"));
  const choosable = () =>
    scene.page.fields
      .map((each) => ({ ...each, names: namesOf(scene.page, each) }))
      .filter(({ names, range }) => names?.length || range);

  /** @param {import("../types.js").Where} points */
  function replace(points) {
    settings.update({ points });
    show();
  }

  function forPoints() {
    const { page } = scene;
    const fields = choosable();
    const chosen = Object.keys(values.points).flatMap((name) =>
      fields.filter((f) => f.name === name),
    );
    const editors = chosen.map((each) => {
      const others = () => Object.entries(values.points).filter(([name]) => name !== each.name);
      const remove = button("Remove", () => replace(Object.fromEntries(others())), {
        className: "quiet",
        ariaLabel: `Remove the filter on ${each.name}`,
      });
      const test = editor(each, values.points[each.name], (test) =>
        settings.update({ points: { ...values.points, [each.name]: test } }, each.name),
      );
      return box("item", box("row", element("strong", {}, each.name), remove), test);
    });
    const unused = fields.filter((each) => !chosen.includes(each)).map(({ name }) => [name, name]);
    const add = select([["", "Choose an attribute…"], ...unused], "", (name) =>
      replace({ ...values.points, [name]: {} }),
    );
    const reach =
      "These filter the points only. Hexagons, bubbles and the heatmap always count them all.";
    const toPoints = button("Show the points", () => settings.update({ type: "scatter", by: "" }));
    toPoints.hidden = values.type === "scatter";
    return [
      ...editors,
      field("Add filter", add),
      note(reach),
      note(page.filters === "on" ? "" : WHY_NOT[page.filters]),
      toPoints,
    ];
  }

  function forShapes() {
    /** @type {(name: string) => (test: import("../types.js").Test) => void} */
    const set = (name) => (test) =>
      settings.update({ shapes: active({ ...values.shapes, [name]: test }) }, name);
    const { category, relevance, point_count } = values.shapes;
    const names = scene.page.categories.map(({ name }) => name);
    const least = Array.isArray(relevance) ? 0 : (relevance?.min ?? 0);
    return [
      element("h3", {}, "Among the shapes"),
      ...(names.length
        ? [box("item", editor({ name: "category", names }, category, set("category")))]
        : []),
      field(
        "Relevance",
        slider([0, 1], least, (min) => set("relevance")(min ? { min } : {})),
      ),
      field("Points", editor({ name: "Points" }, point_count, set("point_count"))),
      note("These filter the shapes only. A category shows its names; the others hide them."),
    ];
  }

  function show() {
    const { page } = scene;
    const canFilter = isServed()
      ? page.fields.length
      : choosable().length && page.types.includes("scatter");
    section.hidden = values.type !== "shapes" && !canFilter;
    if (!isServed()) served.remove();
    else if (!served.isConnected) body.before(served);
    refill(body, ...(values.type === "shapes" ? forShapes() : isServed() ? [] : forPoints()));
  }

  section.open = Boolean(
    values.filter || Object.keys({ ...values.points, ...values.shapes, ...values.charts }).length,
  );
  settings.follow(["type"], show);
  settings.follow(["type", "filter", "points", "shapes"], () => {
    const count = Object.keys(
      active(values.type === "shapes" ? values.shapes : values.points),
    ).length;
    const applies = values.type === "shapes" || values.type === "scatter";
    const state = count
      ? ` (${count}${applies ? "" : ", not applied to this type"})`
      : values.filter && " (on)";
    section.firstElementChild?.replaceChildren(`Filter${state}`);
  });
}
