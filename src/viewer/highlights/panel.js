/** @file The panel for highlights: its switch, the places to start, the suggestions and the rules. */

import { nameOf } from "../controls/details.js";
import { filterQuery, getJson } from "../page/api.js";
import { announce, box, button, byId, element, note, refill } from "../page/dom.js";
import { guide as connect } from "./client.js";
import { Inset } from "./inset.js";
import { RuleList } from "./rules.js";

/** @import { Details } from "../controls/details.js" */
/** @import { Scene } from "../map/scene.js" */
/** @import { Answer } from "../types.js" */
/** @import { News } from "./client.js" */

const WHAT_IS_SENT =
  "When this is on, where your pointer lingers, what you view and what you like are sent to " +
  "this map's server, which keeps none of it.";
const SUGGESTIONS = 6;

export class HighlightsPanel {
  /** @type {ReturnType<typeof connect> | undefined} */
  #client;
  /** @type {Answer | undefined} */
  answer;
  #starts = element("div", { className: "stack", id: "starts" });
  #suggestions = element("div", { className: "stack", id: "suggestions" });
  #body = box("stack");

  /**
   * @param {Scene} scene
   * @param {Details} details
   */
  constructor(scene, details) {
    this.scene = scene;
    this.details = details;
    this.inset = new Inset(scene, details);
    this.rules = new RuleList(scene.page, (rules) => this.tell({ rules }));
    const toggle = element("input", { type: "checkbox", role: "switch" });
    toggle.onchange = () => this.#turn(toggle.checked);
    const reset = button(
      "Reset: forget everything",
      () => (details.close(), this.#client?.reset()),
    );
    this.#body.append(this.rules.element, this.#suggestions, this.#starts, reset);
    this.#body.hidden = true;
    const heading = element(
      "label",
      { className: "row" },
      element("strong", {}, "Guidance"),
      toggle,
    );
    scene.settings.follow(["filter"], () => this.tell({ events: [] }, { now: false }));
    byId("highlights").append(box("stack", heading, note(WHAT_IS_SENT), this.#body));
  }

  get isOn() {
    return this.#client !== undefined;
  }

  /**
   * @param {News} news
   * @param {{now?: boolean}} [when]
   */
  tell(news, when) {
    this.#client?.tell(news, when);
  }

  /** @param {boolean} on */
  #turn(on) {
    this.#client?.stop();
    this.#client = undefined;
    this.#body.hidden = !on;
    this.details.close();
    this.#show(undefined);
    if (!on) return;
    const options = {
      k: SUGGESTIONS,
      filter: () => this.scene.settings.values.filter,
      onError: announce,
    };
    this.#client = connect(this.scene.map, ".", (answer) => this.#show(answer), options);
    getJson(`starts?${filterQuery(this.scene)}`).then(
      ({ starts }) => this.#offer(starts),
      announce,
    );
  }

  /** @param {{id: number, lon: number, lat: number, zoom: number, text: string}[]} starts */
  #offer(starts) {
    const items = starts.map(({ id, lon, lat, zoom, text }) => {
      const begin = () => {
        this.scene.map.flyTo({ center: [lon, lat], zoom });
        this.tell({ events: [{ type: "start", id }] });
      };
      return button(text, begin, { className: "item" });
    });
    this.#starts.replaceChildren(
      ...(items.length ? [element("h2", {}, "Places to start"), ...items] : []),
    );
  }

  /** @param {Answer | undefined} answer */
  #show(answer) {
    const shown = (/** @type {Answer | undefined} */ of) =>
      JSON.stringify({ ...of, profile: null });
    const [isSame, isFirst] = [shown(answer) === shown(this.answer), !this.answer];
    this.answer = answer;
    if (isSame) return;
    answer?.notices.forEach(announce);
    this.scene.show({ answer });
    this.inset.show(answer);
    this.rules.show(answer);
    const items = (answer?.highlights.features ?? []).map(({ id, geometry, properties }, i) => {
      const visit = () => {
        const [lon, lat] = geometry.coordinates;
        this.scene.map.flyTo({ center: [lon, lat] });
        this.details.point(Number(id), { inspects: true }).catch(announce);
      };
      const item = button(`${i + 1}. ${nameOf(this.scene.page, id, properties)}`, visit, {
        className: "item",
      });
      item.append(element("span", { className: "note" }, properties.because));
      return item;
    });
    refill(this.#suggestions, element("h2", {}, "Where to look next"), ...items);
    if (isFirst) byId("highlights").scrollIntoView({ block: "start" });
  }
}
