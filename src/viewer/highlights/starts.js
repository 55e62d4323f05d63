/** @file Suggested starting places, as pictures. Those that the reader passes over count as indifference. */

import { getJson, pinnedUrl } from "../page/api.js";
import { coalesce } from "../page/coalesce.js";
import { box, button, element } from "../page/dom.js";
import { MercatorCoordinate } from "../maplibre-gl.mjs";

/** @import { Scene } from "../map/scene.js" */
/** @import { News } from "./client.js" */
/** @typedef {{id: number, lon: number, lat: number, zoom: number, text: string, filter: string}} Start */

const [WIDTH, HEIGHT] = [240, 160];
/** A picture shows about what the map will, at a third of the size. */
const SHRUNK = 3;

export class Starts {
  element = element("div", { className: "stack", id: "starts" });
  /** @type {Set<string>} The filters of the starts that are chosen. */
  #chosen = new Set();
  /** The filter whose matches the starting places are drawn from. */
  #filter = "";
  #load = coalesce(
    (outdated) => this.#show(outdated),
    (error) => this.scene.connection.retry(this.#load, error),
    () => this.#filter,
  );

  /**
   * @param {Scene} scene
   * @param {(news: News) => void} tell
   */
  constructor(scene, tell) {
    this.scene = scene;
    this.tell = tell;
  }

  /** @param {string} filter */
  offer(filter) {
    this.#filter = filter;
    // Remove the old starting places: the server knows each only under the filter it was offered for.
    this.element.replaceChildren();
    this.#load();
  }

  forget() {
    this.#chosen.clear();
  }

  /** @param {AbortSignal} signal */
  async #show(signal) {
    const { page } = this.scene;
    const filter = this.#filter;
    const isOutdated = () => page !== this.scene.page || filter !== this.#filter;
    /** @type {{starts: Start[]}} */
    const { starts } = await getJson(`${pinnedUrl(page, { filter })}starts`, { signal });
    if (isOutdated()) return;
    const pictures = starts.map(() => element("img", { alt: "", width: WIDTH, height: HEIGHT }));
    const items = starts.map((start, i) => {
      const item = button(pictures[i], () => this.#choose(start, starts, item), {
        ariaPressed: String(this.#chosen.has(start.filter)),
      });
      item.append(element("span", {}, start.text));
      return item;
    });
    const heading = element("h2", {}, "Places to start: choose any");
    this.element.replaceChildren(...(items.length ? [heading, box("pictures", ...items)] : []));
    // Load the pictures one at a time, since the server draws only a few at once.
    for (const [i, picture] of pictures.entries()) {
      if (isOutdated()) return;
      picture.src = this.#pictureUrl(starts[i]);
      await picture.decode();
    }
  }

  /**
   * @param {Start} start
   * @param {Start[]} all
   * @param {HTMLButtonElement} item
   */
  #choose({ id, lon, lat, zoom, filter }, all, item) {
    const others = this.#chosen.size ? [] : all.filter((other) => other.id !== id);
    const isChosen = !this.#chosen.delete(filter);
    item.ariaPressed = String(isChosen);
    if (isChosen) {
      this.#chosen.add(filter);
      this.scene.map.flyTo({ center: [lon, lat], zoom });
    }
    const passed = others.map((other) => ({ type: "pass", id: other.id }));
    this.tell({ events: [...passed, { type: isChosen ? "start" : "pass", id }] });
  }

  /** @param {Start} start */
  #pictureUrl({ lon, lat, zoom, filter }) {
    const { page, settings } = this.scene;
    const { x, y } = MercatorCoordinate.fromLngLat({ lng: lon, lat });
    const [across, down] = [WIDTH, HEIGHT].map((side) => (SHRUNK * side) / 2 / 512 / 2 ** zoom);
    const corner = (/** @type {number} */ sign) =>
      new MercatorCoordinate(x + sign * across, Math.min(Math.max(y - sign * down, 0), 1))
        .toLngLat()
        .toArray();
    const type = page.types.includes("scatter") ? "scatter" : page.types[0];
    const own = {
      type,
      tone: settings.values.tone,
      bare: "true",
      size: `${WIDTH}x${HEIGHT}`,
      bbox: `${[corner(-1), corner(1)]}`,
    };
    const rows = this.#filter ? `(${this.#filter}) AND (${filter})` : filter;
    const url = pinnedUrl(page, page.has_filters ? { filter: rows } : {});
    return `${url}picture.png?${new URLSearchParams(own)}`;
  }
}
