/** @file An inset map of the areas of interest and the tree that joins them, and a tour of those areas. */

import { MercatorCoordinate } from "../maplibre-gl.mjs";
import { ways } from "../map/overlays.js";
import { announce, button, byId, element, svg } from "../page/dom.js";

/** @import { Answer } from "../types.js" */

const [WIDTH, HEIGHT, MARGIN] = [180, 110, 9];
/** How long the tour stays at each stop. */
const STOP_MS = 2200;

export class Inset {
  /** @type {Answer | undefined} */
  #answer;
  /** Numbers the tours, so that a running tour can tell that it has been stopped. */
  #tours = 0;
  #isTouring = false;
  #plan = svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img" });
  #toggle = button("Take the tour", () =>
    this.#isTouring ? this.stop() : this.#tour().catch(announce),
  );

  /**
   * @param {import("../map/scene.js").Scene} scene
   * @param {import("../controls/details.js").Details} details
   */
  constructor({ map }, details) {
    this.map = map;
    this.details = details;
    byId("inset").append(element("h2", {}, "Areas of interest"), this.#plan, this.#toggle);
    map.on("move", () => this.#draw());
    map.on("movestart", ({ originalEvent }) => originalEvent && this.#end());
    addEventListener("keydown", ({ key }) => key === "Escape" && this.stop());
  }

  /** @param {Answer | undefined} answer */
  show(answer) {
    this.#answer = answer;
    byId("inset").hidden = !answer?.areas.features.length;
    if (byId("inset").hidden) this.stop();
    this.#draw();
  }

  #draw() {
    const areas = this.#answer?.areas.features ?? [];
    if (!this.#answer || areas.length === 0) return;
    const flat = (/** @type {number[]} */ [lng, lat]) =>
      MercatorCoordinate.fromLngLat({ lng, lat });
    const corners = areas.flatMap((area) => area.geometry.coordinates[0].map(flat));
    const [across, down] = [corners.map(({ x }) => x), corners.map(({ y }) => y)].map((all) => ({
      middle: (Math.min(...all) + Math.max(...all)) / 2,
      span: Math.max(...all) - Math.min(...all),
    }));
    const scale = Math.min((WIDTH - 2 * MARGIN) / across.span, (HEIGHT - 2 * MARGIN) / down.span);
    /** @param {number[]} place */
    const plot = (place) => [
      WIDTH / 2 + (flat(place).x - across.middle) * scale,
      HEIGHT / 2 + (flat(place).y - down.middle) * scale,
    ];

    const parts = areas.flatMap(({ geometry, properties: { center, parent } }, order) => {
      const [[x, y], [x2, y2]] = [plot(center), plot(areas[parent ?? order].properties.center)];
      const outline = svg("polygon", { points: geometry.coordinates[0].map(plot).join(" ") });
      const zoom = this.#answer?.tour.find((stop) => stop.area === order)?.zoom;
      outline.onclick = () => this.map.flyTo({ center, zoom });
      const letter = svg("text", { x, y: y + 3.5 });
      letter.append(String.fromCharCode(65 + order));
      return [svg("line", { x1: x, y1: y, x2, y2 }), outline, letter];
    });
    const [[left, bottom], [right, top]] = this.map.getBounds().toArray().map(plot);
    const view = svg("rect", { x: left, y: top, width: right - left, height: bottom - top });
    this.#plan.ariaLabel = `${areas.length} areas, lettered in the order of the tour`;
    const cycles = ways(this.#answer)
      .filter(({ kind }) => kind === "cycle")
      .map(({ path }) => svg("polyline", { points: path.map(plot).join(" ") }));
    this.#plan.replaceChildren(view, ...cycles, ...parts);
  }

  /** Visits each stop in turn. If the reader prefers reduced motion, MapLibre jumps rather than flies. */
  async #tour() {
    const tour = ++this.#tours;
    this.#isTouring = true;
    this.#toggle.textContent = "Stop the tour";
    for (const { lon, lat, zoom, id } of this.#answer?.tour ?? []) {
      this.map.flyTo({ center: [lon, lat], zoom });
      if (this.map.isMoving()) await this.map.once("moveend");
      if (tour !== this.#tours) return;
      await this.details.point(id, { inspects: false });
      await new Promise((resolve) => setTimeout(resolve, STOP_MS));
      if (tour !== this.#tours) return;
    }
    this.#end();
  }

  /** Ends the tour, and the flight that it may be in the middle of. */
  stop() {
    const wasTouring = this.#isTouring;
    this.#end();
    if (wasTouring) this.map.stop();
  }

  #end() {
    this.#tours++;
    this.#isTouring = false;
    this.#toggle.textContent = "Take the tour";
  }
}
