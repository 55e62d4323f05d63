/** @file The filter's place: the tools that draw one, and the one that the filter has. */

import { announce, box, button, element, field, fold, refill } from "../page/dom.js";
import { areaAt, chooseArea, isChosenPlace } from "./areas.js";
import { outlineOf, placeClause } from "./geometry.js";
import { Sketch } from "./sketch.js";

/** @import { Clause } from "../filter/clauses.js" */
/** @import { Scene } from "../map/scene.js" */
/** @import { Place, Tool } from "./geometry.js" */

/** @type {(Tool | "area")[]} */
const TOOLS = ["circle", "box", "polygon", "area"];

/** @param {Clause} clause */
const isPlace = (clause) => Boolean(clause.place);

/** @param {Scene} scene */
export function placePanel(scene) {
  const { filter } = scene;
  /** @type {Sketch | undefined} */
  let sketch;

  /** @param {Tool | "area"} tool */
  function toggle(tool) {
    const isSame = sketch?.tool === tool;
    sketch?.end();
    if (isSame) return;
    fold();
    sketch = new Sketch(scene, tool, (drawn) => {
      sketch = undefined;
      showTools();
      if (!drawn) return;
      if (tool !== "area")
        return filter.replace(isChosenPlace, [placeClause(tool, drawn.points, drawn.metres)]);
      return areaAt(scene.page, drawn.points[0])
        .then((area) => (area ? chooseArea(scene, area) : announce("There is no area there.")))
        .catch(announce);
    });
    showTools();
  }

  const tools = TOOLS.map((tool) =>
    button(tool[0].toUpperCase() + tool.slice(1), () => toggle(tool)),
  );
  function showTools() {
    tools.forEach((each, i) => (each.ariaPressed = String(sketch?.tool === TOOLS[i])));
    tools[TOOLS.indexOf("area")].hidden = !scene.page.has_areas || !scene.page.has_downloads;
  }

  const chosen = box("stack places");
  let shown = "";
  filter.follow(() => {
    showTools();
    const clauses = filter.reading?.clauses.filter(isPlace);
    const key = JSON.stringify([scene.page.build, clauses?.map(({ text }) => text)]);
    if (!clauses || shown === (shown = key)) return;
    scene.show({ places: clauses.flatMap(({ place }) => (place ? [outlineOf(place)] : [])) });
    refill(
      chosen,
      ...clauses.flatMap(({ text, place }) => (place ? [item(scene, text, place)] : [])),
    );
  });
  return box("stack", field("Place", box("tools", ...tools)), chosen);
}

/**
 * @param {Scene} scene
 * @param {string} text The place's clause.
 * @param {Place} place
 */
function item({ filter }, text, place) {
  const isOwn = (/** @type {Clause} */ clause) => clause.text === text;
  const remove = button("Remove", () => filter.replace(isOwn, []), {
    className: "quiet",
    ariaLabel: "Remove the place",
  });
  if (!("centre" in place))
    return box("item row", element("span", {}, "Inside the outline"), remove);
  const radius = element("input", {
    type: "number",
    min: "1",
    step: "any",
    value: `${place.metres}`,
    ariaLabel: "Metres from the place",
  });
  radius.onchange = () =>
    radius.valueAsNumber > 0 &&
    filter.replace(isOwn, [placeClause("circle", [place.centre], radius.valueAsNumber)]);
  return box("item row", element("span", {}, "Within ", radius, " m"), remove);
}
