/** @file Offers the online basemap. Nothing is asked of its host until the reader agrees. */

import { button, byId, element } from "../page/dom.js";
import { rememberStreets, wantsStreets } from "../page/memory.js";

/** Past this zoom the plain basemap's outlines fade, and it shows nothing at all. */
const BLANK_FROM = 6;

/** @param {import("../map/scene.js").Scene} scene */
export function mountStreets({ map, settings }) {
  const { values } = settings;
  let hasAnswered = wantsStreets() !== undefined;

  /** @param {boolean} isWanted */
  function answer(isWanted) {
    hasAnswered = true;
    rememberStreets(isWanted);
    settings.update({ basemap: isWanted ? "online" : "plain" });
  }

  const question = element("span");
  const yes = button("Show streets", () => answer(true), { className: "main" });
  byId("offer").append(
    question,
    yes,
    button("No thanks", () => answer(false)),
  );
  const toggle = button("", () => answer(values.basemap !== "online"), { id: "online" });
  byId("map").after(toggle);

  function show() {
    const { online } = settings.page.tones[values.tone];
    const host = online && new URL(online).hostname;
    question.textContent = `Add streets and place names from ${host}?`;
    byId("offer").hidden =
      !online || hasAnswered || Boolean(values.basemap) || map.getZoom() < BLANK_FROM;
    toggle.textContent =
      values.basemap === "online" ? "Hide the online basemap" : "Show an online basemap";
    toggle.title = `Loads a street map from ${host}`;
    toggle.hidden = !online;
  }
  settings.follow(["basemap", "tone", "view"], show);
}
