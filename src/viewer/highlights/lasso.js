/** @file Lets the reader draw a region by dragging around it. */

import { announce, button, svg } from "../page/dom.js";

/** @import { Map } from "../maplibre-gl.mjs" */

/** The least distance between a lasso's vertices, in pixels. */
const LEAST_STEP = 6;
const MOST_VERTICES = 500;

/**
 * @param {Map} map
 * @param {(region: import("geojson").Polygon) => void} onDrawn
 * @returns {HTMLButtonElement} A button that starts or cancels a drawing.
 */
export function lasso(map, onDrawn) {
  const [sheet, line] = [svg("svg", { id: "lasso" }), svg("polygon", {})];
  /** @type {[number, number][]} */
  let path = [];
  const toggle = button("Draw a region", () => turn(!sheet.isConnected), { ariaPressed: "false" });

  /** @param {boolean} on */
  function turn(on) {
    path = [];
    line.removeAttribute("points");
    toggle.ariaPressed = String(on);
    if (!on) return sheet.remove();
    map.getContainer().append(sheet);
    announce("Drag around what interests you.");
  }

  sheet.append(line);
  sheet.onpointerdown = sheet.onpointermove = ({ buttons, clientX, clientY }) => {
    const corner = sheet.getBoundingClientRect();
    const [[x, y], last] = [[clientX - corner.x, clientY - corner.y], path.at(-1)];
    if (!buttons || (last && Math.hypot(x - last[0], y - last[1]) < LEAST_STEP)) return;
    path.push([x, y]);
    if (path.length > MOST_VERTICES) path = path.filter((_, i) => i % 2 === 0);
    line.setAttribute("points", path.join(" "));
  };
  sheet.onpointerup = () => {
    const ring = [...path, ...path.slice(0, 1)].map((at) => map.unproject(at).toArray());
    turn(false);
    if (ring.length > 3) onDrawn({ type: "Polygon", coordinates: [ring] });
  };
  addEventListener("keydown", ({ key }) => key === "Escape" && turn(false));
  return toggle;
}
