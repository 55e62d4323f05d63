/** @file The panel for highlights: its switch, the places to start, the suggestions and the rules. */

import { nameOf } from "../controls/details.js";
import { announce, box, button, byId, element, field, note, refill, select } from "../page/dom.js";
import { guide as connect } from "./client.js";
import { Inset } from "./inset.js";
import { lasso } from "./lasso.js";
import { RuleList } from "./rules.js";
import { Starts } from "./starts.js";

/** @import { Details } from "../controls/details.js" */
/** @import { Scene } from "../map/scene.js" */
/** @import { Answer } from "../types.js" */
/** @import { News } from "./client.js" */

const WHAT_IS_SENT =
  "When this is on, where your pointer lingers, what you view and what you like are sent to " +
  "this map's server, which keeps none of it.";
const SUGGESTIONS = 6;
/** Where suggestions may lie, each with the width of that in views. */
const REACHES = [
  ["", "Anywhere"],
  ["3", "Near the view"],
  ["1", "In the view"],
];
const VERDICT_KEYS = new Map([
  ["l", "like"],
  ["d", "dislike"],
]);

export class HighlightsPanel {
  /** @type {ReturnType<typeof connect> | undefined} */
  #client;
  /** @type {Answer | undefined} */
  answer;
  #reach = 0;
  /** @type {string | undefined} What the key that is held down says of a point. */
  #verdict;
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
    this.rules = new RuleList(scene, (rules) => this.tell({ rules }));
    this.starts = new Starts(scene, (news) => this.tell(news));
    const toggle = element("input", { type: "checkbox", role: "switch" });
    toggle.onchange = () => this.#turn(toggle.checked);
    const reset = button(
      "Reset: forget everything",
      () => (details.close(), this.#client?.reset(), this.starts.offer().catch(announce)),
    );
    const reach = select(REACHES, "", (views) => ((this.#reach = Number(views)), this.tell({})));
    this.#body.append(
      this.rules.element,
      lasso(scene.map, (region) => this.tell({ regions: [region] })),
      note("Hold L and click a point to like it, or D to dislike it."),
      this.#suggestions,
      field("Suggest", reach),
      this.starts.element,
      reset,
    );
    scene.map.on("moveend", () => this.#reach && this.tell({}));
    addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
      if (!ctrlKey && !metaKey)
        this.#verdict = VERDICT_KEYS.get(key.toLowerCase()) ?? this.#verdict;
    });
    for (const type of ["keyup", "blur"]) addEventListener(type, () => (this.#verdict = undefined));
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

  /**
   * @param {number} id A point that was picked.
   * @returns {boolean} Whether a key that is held down judged it.
   */
  judgeByKey(id) {
    if (!this.isOn || !this.#verdict) return false;
    this.tell({ events: [{ type: this.#verdict, id }] });
    announce(this.#verdict === "like" ? "Liked." : "Disliked.");
    return true;
  }

  #within() {
    if (!this.#reach) return undefined;
    const [[west, south], [east, north]] = this.scene.map.getBounds().toArray();
    const [across, down] = [east - west, north - south].map(
      (span) => (span * (this.#reach - 1)) / 2,
    );
    return [west - across, Math.max(south - down, -90), east + across, Math.min(north + down, 90)];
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
      within: () => this.#within(),
      onError: announce,
    };
    this.#client = connect(this.scene.map, ".", (answer) => this.#show(answer), options);
    this.starts.offer().catch(announce);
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
