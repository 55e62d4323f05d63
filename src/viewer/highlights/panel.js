/** @file The panel for highlights: its switch, the places to start, the suggestions and the rules. */

import { pinnedUrl } from "../page/api.js";
import { announce, box, button, byId, element, field, note, refill, select } from "../page/dom.js";
import { nameOf } from "../page/words.js";
import { guide as connect } from "./client.js";
import { Inset } from "./inset.js";
import { lasso } from "./lasso.js";
import { RuleList } from "./rules.js";
import { Starts } from "./starts.js";

/** @import { Details } from "../controls/details.js" */
/** @import { Scene } from "../map/scene.js" */
/** @import { Verdict } from "../map/overlays.js" */
/** @import { Answer, Point } from "../types.js" */
/** @import { News } from "./client.js" */

const WHAT_IS_SENT =
  "When this is on, where your pointer lingers, what you view and what you like are sent to " +
  "this map's server, which keeps none of it.";
const SUGGESTIONS = 6;
/** The options for where suggestions may lie. Each value is a width, as a multiple of the view's. */
const REACHES = [
  ["", "Anywhere"],
  ["3", "Near the view"],
  ["1", "In the view"],
];
/** @type {Map<string, "like" | "dislike">} */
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
  /** Whether guidance has just been switched on, and has had no answer yet. */
  #isNew = false;
  /** @type {"like" | "dislike" | undefined} The verdict of the key that is held down, if any. */
  #held;
  /** @type {Map<number, Verdict>} By the point's id. */
  #verdicts = new Map();
  /** The build that the client posts to, and the filter that it last sent. */
  #rows = { build: "", filter: "" };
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
    toggle.onchange = () => {
      this.#turn(toggle.checked);
      this.#isNew = toggle.checked;
    };
    const reset = button("Reset: forget everything", () => this.#reset());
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
      if (!ctrlKey && !metaKey) this.#held = VERDICT_KEYS.get(key.toLowerCase()) ?? this.#held;
    });
    for (const type of ["keyup", "blur"]) addEventListener(type, () => (this.#held = undefined));
    this.#body.hidden = true;
    const heading = element(
      "label",
      { className: "row" },
      element("strong", {}, "Guidance"),
      toggle,
    );
    scene.watch(() => this.#follow());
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

  /** The verdict that a click on a point gives, while L or D is held down. */
  get heldVerdict() {
    return this.isOn ? this.#held : undefined;
  }

  /**
   * @param {number} id
   * @returns {boolean | undefined} Whether the point was liked, if it was judged.
   */
  verdictOn(id) {
    return this.#verdicts.get(id)?.isLiked;
  }

  /**
   * @param {Point} point
   * @param {"like" | "dislike" | "undo"} type
   * @param {string[]} attributes The attributes that the reader gives as their reason.
   */
  judge({ id, geometry }, type, attributes) {
    this.tell({ events: [{ type, id, attributes }] });
    if (type === "undo") this.#verdicts.delete(id);
    else this.#verdicts.set(id, { id, geometry, isLiked: type === "like" });
    this.scene.show({ verdicts: [...this.#verdicts.values()] });
  }

  /** Refreshes the suggestions and starting places when the build or the filter on screen changes. */
  #follow() {
    const { drawn, page, isSettled } = this.scene;
    if (!this.isOn || !drawn) return;
    if (page.build !== this.#rows.build) return this.#turn(true);
    if (!isSettled || drawn.values.filter === this.#rows.filter) return;
    this.#rows.filter = drawn.values.filter;
    this.tell({});
    this.starts.offer(this.#rows.filter);
  }

  #reset() {
    this.#forget();
    this.#client?.reset();
    this.starts.offer(this.#rows.filter);
  }

  /** Clears what the page itself has kept of the reader. */
  #forget() {
    this.inset.stop();
    this.details.close();
    this.starts.forget();
    this.#verdicts.clear();
    this.scene.show({ verdicts: [] });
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
    this.#forget();
    this.#show(undefined);
    if (!on) return;
    const { map, page, drawn } = this.scene;
    this.#rows = { build: page.build, filter: drawn?.values.filter ?? "" };
    this.#client = connect(map, pinnedUrl(page), (answer) => this.#show(answer), {
      k: SUGGESTIONS,
      filter: () => this.#rows.filter,
      within: () => this.#within(),
      // Ignore network errors: the client retries by itself, and the page reports an absent server.
      onError: (error) =>
        error instanceof TypeError || error instanceof SyntaxError || announce(error),
    });
    this.starts.offer(this.#rows.filter);
  }

  /** @param {Answer | undefined} answer */
  #show(answer) {
    const shown = (/** @type {Answer | undefined} */ of) =>
      JSON.stringify({ ...of, profile: null });
    const isSame = shown(answer) === shown(this.answer);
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
        this.details.point(Number(id), { inspects: true });
      };
      const item = button(`${i + 1}. ${nameOf(this.scene.page, id, properties)}`, visit, {
        className: "item",
      });
      item.append(element("span", { className: "note" }, properties.because));
      return item;
    });
    refill(this.#suggestions, element("h2", {}, "Where to look next"), ...items);
    if (this.#isNew) byId("highlights").scrollIntoView({ block: "start" });
    this.#isNew &&= !answer;
  }
}
