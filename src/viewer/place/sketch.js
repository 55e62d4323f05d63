/**
 * @file A place while it is being drawn. A click, a tap or Enter adds a point, so every way of pointing
 * takes the same steps. A circle or a box can also be dragged out.
 */

import { button, byId, element, refill, svg } from "../page/dom.js";
import { metresBetween, outlineOf, placeClause } from "./geometry.js";

/** @import { Scene } from "../map/scene.js" */
/** @import { Tool } from "./geometry.js" */

/** What to do next, by the number of points so far. The last holds for any more. */
const HINTS = {
  circle: ["Choose the centre.", "Choose the edge, or give a radius."],
  box: ["Choose a corner.", "Choose the opposite corner."],
  polygon: [
    "Choose the first corner.",
    "Choose the next corner.",
    "Choose the next corner.",
    "Choose more corners, or the first again.",
  ],
  area: ["Choose an area."],
};
/** In pixels: a pointer that moves further has dragged, and one this near a point is on it. */
const NEAR = 10;
/** The radius that a circle starts with, in pixels. */
const FIRST_RADIUS = 80;
/** With more, a polygon would leave little of a filter's length for its other clauses. */
const MOST_VERTICES = 100;

export class Sketch {
  /** @type {number[][]} */
  #points = [];
  #metres = 0;
  #ended = new AbortController();
  #sheet = svg("svg", { id: "sketch", "aria-hidden": "true" });
  #radius = element("input", { type: "number", min: "1", step: "any" });

  /**
   * @param {Scene} scene
   * @param {Tool | "area"} tool An area is chosen by one point in it.
   * @param {(drawn?: {points: number[][], metres: number}) => void} onEnd Given nothing if it is cancelled.
   */
  constructor(scene, tool, onEnd) {
    this.scene = scene;
    this.tool = tool;
    this.onEnd = onEnd;
    scene.isDrawing = true;
    scene.map.getContainer().append(this.#sheet);
    this.#listen();
    if (tool === "circle" || tool === "box") this.#listenToDrags();
    this.#show();
    scene.map.getCanvas().focus();
  }

  /** @param {boolean} [isDone] */
  end(isDone = false) {
    const { map } = this.scene;
    this.#ended.abort();
    this.#sheet.remove();
    if (byId("drawing").contains(document.activeElement)) map.getCanvas().focus();
    byId("drawing").hidden = true;
    map.dragPan.enable();
    // The click that ends a drawing may be half of a double click, which should not zoom.
    setTimeout(() => this.scene.isDrawing || map.doubleClickZoom.enable(), 500);
    this.scene.isDrawing = false;
    this.onEnd(isDone ? { points: this.#points, metres: this.#metres } : undefined);
  }

  #listen() {
    const { map } = this.scene;
    const { signal } = this.#ended;
    map.doubleClickZoom.disable();
    const subscriptions = [
      map.on("click", ({ lngLat }) => this.#add(lngLat.toArray())),
      map.on("mousemove", ({ lngLat }) => this.#draw(lngLat.toArray())),
      map.on("move", () => this.#draw()),
    ];
    signal.onabort = () => subscriptions.forEach((each) => each.unsubscribe());
    /** @param {KeyboardEvent} event */
    const onKey = (event) => {
      if (event.key === "Escape") return this.end();
      if (event.key !== "Enter") return;
      if (event.target === this.#radius) return this.#finish();
      if (event.target !== map.getCanvas()) return;
      this.#add(map.getCenter().toArray());
      if (this.#radius.isConnected && !signal.aborted)
        (this.#radius.focus(), this.#radius.select());
    };
    addEventListener("keydown", onKey, { signal });
    this.#radius.oninput = () => {
      this.#metres = this.#radius.valueAsNumber;
      this.#draw();
    };
  }

  #listenToDrags() {
    const { map } = this.scene;
    const { signal } = this.#ended;
    map.dragPan.disable();
    /** @type {PointerEvent | undefined} */
    let down;
    /** @param {PointerEvent} event */
    const place = ({ clientX, clientY }) => {
      const { x, y } = map.getCanvas().getBoundingClientRect();
      return map.unproject([clientX - x, clientY - y]).toArray();
    };
    /** @param {PointerEvent} event */
    const onMove = (event) => {
      if (!down || Math.hypot(event.x - down.x, event.y - down.y) < NEAR) return;
      this.#points = [place(down)];
      if (event.type === "pointerup") this.#add(place(event));
      else this.#draw(place(event));
    };
    // A second finger makes it a pinch, which zooms.
    const onDown = (/** @type {PointerEvent} */ event) =>
      (down = event.isPrimary ? event : undefined);
    map.getCanvas().addEventListener("pointerdown", onDown, { signal });
    addEventListener("pointermove", onMove, { signal });
    addEventListener("pointerup", (event) => (onMove(event), (down = undefined)), { signal });
  }

  /** @param {number[]} at */
  #add(at) {
    const { map } = this.scene;
    const [first, last] = [this.#points[0], this.#points.at(-1)];
    const pixel = (/** @type {number[]} */ [lon, lat]) => map.project([lon, lat]);
    const isOn = (/** @type {number[] | undefined} */ point) =>
      point && pixel(point).dist(pixel(at)) < NEAR;
    if (isOn(first) || isOn(last)) return this.#finish();
    if (this.tool === "circle") {
      const { x, y } = pixel(at);
      const edge = first ?? map.unproject([x + FIRST_RADIUS, y]).toArray();
      this.#metres = Number(metresBetween(at, edge).toPrecision(first ? 3 : 1));
      this.#radius.valueAsNumber = this.#metres;
    }
    this.#points.push(at);
    const most = { area: 1, circle: 2, box: 2, polygon: MOST_VERTICES }[this.tool];
    if (this.#points.length === most) this.#finish();
    else this.#show();
  }

  get #isEnough() {
    const least = { area: 1, circle: 1, box: 2, polygon: 3 }[this.tool];
    return this.#points.length >= least;
  }

  #finish() {
    if (this.#isEnough && (this.tool !== "circle" || this.#metres > 0)) this.end(true);
  }

  #show() {
    const hints = HINTS[this.tool];
    const hint = hints[Math.min(this.#points.length, hints.length - 1)];
    const hasRadius = this.tool === "circle" && this.#points.length > 0;
    refill(
      byId("drawing"),
      element("span", { role: "status" }, hint),
      ...(hasRadius ? [element("label", {}, "Radius ", this.#radius, " m")] : []),
      button("Done", () => this.#finish(), { className: "main", hidden: !this.#isEnough }),
      button("Cancel", () => this.end(), { className: "quiet" }),
    );
    byId("drawing").hidden = false;
    this.#draw();
  }

  /** @param {number[]} [pointer] Where the next point would go. */
  #draw(pointer) {
    const { map } = this.scene;
    const [first] = this.#points;
    if (!first || this.tool === "area") return;
    const isTyped = document.activeElement === this.#radius || !pointer;
    const metres = isTyped ? this.#metres || 0 : metresBetween(first, pointer);
    const points = [
      ...this.#points,
      pointer ?? (this.tool === "box" ? map.getCenter().toArray() : first),
    ];
    const turn = 360 * Math.round(first[0] / 360);
    const [ring] = outlineOf(placeClause(this.tool, points, metres).place).coordinates;
    const pixels = ring.map(([lon, lat]) => map.project([lon + turn, lat]));
    const corners = this.#points.map(([lon, lat]) => map.project([lon, lat]));
    this.#sheet.replaceChildren(
      svg("polygon", { points: pixels.map(({ x, y }) => `${x},${y}`).join(" ") }),
      ...corners.map(({ x, y }) => svg("circle", { cx: x, cy: y, r: 4 })),
    );
  }
}
