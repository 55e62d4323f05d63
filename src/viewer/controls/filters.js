/** @file The Filter section: the server-side filter, and client-side filters on the shapes. */

import { filterPanel } from "../filter/panel.js";
import { active, editor } from "../page/conditions.js";
import { box, byId, element, field, note, refill, slider } from "../page/dom.js";

/** @import { Settings } from "../page/settings.js" */

/**
 * @param {import("../map/scene.js").Scene} scene
 * @param {import("./details.js").Details} details
 */
export function mountFilters(scene, details) {
  const { settings } = scene;
  const { values } = settings;
  const section = byId("filters");
  const served = filterPanel(scene, details);
  const isOff = note("Filters are switched off on this server.");
  const shapes = section.appendChild(box("stack"));

  settings.follow(["type"], () => {
    const { points, has_filters } = scene.page;
    const [shown, other] = has_filters ? [served, isOff] : [isOff, served];
    other.remove();
    if (!shown.isConnected) shapes.before(shown);
    section.hidden = points === null;
    refill(shapes, ...(values.type === "shapes" ? shapeControls(settings) : []));
  });
  settings.follow(["type", "filter", "shapes"], () => {
    const isOn = values.filter || (values.type === "shapes" && Object.keys(values.shapes).length);
    section.firstElementChild?.replaceChildren(isOn ? "Filter (on)" : "Filter");
  });
}

/** @param {Settings} settings */
function shapeControls(settings) {
  const { page, values } = settings;
  /** @type {(name: string) => (test: import("../types.js").Test) => void} */
  const set = (name) => (test) =>
    settings.update({ shapes: active({ ...values.shapes, [name]: test }) }, name);
  const { category, relevance, point_count } = values.shapes;
  const names = page.categories.map(({ name }) => name);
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
