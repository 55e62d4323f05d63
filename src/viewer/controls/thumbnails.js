/** @file The map types, best first, each as a small picture. */

import { lookQuery, pinnedUrl } from "../page/api.js";
import { box, button, byId, element, refill } from "../page/dom.js";

/** @param {import("../map/scene.js").Scene} scene */
export function mountThumbnails({ settings, connection }) {
  /** @param {string} type */
  function thumbnail(type) {
    const { page } = settings;
    const chance = page.advice?.types.find((ranked) => ranked.type === type)?.probability;
    const odds = chance === undefined ? "" : `${Math.round(chance * 100)}%`;
    const src =
      type === "towers"
        ? "../../assets/towers/icon.svg"
        : `${pinnedUrl(page)}preview.svg?${lookQuery(page, { ...settings.values, type, by: "", size: 1, outlines: "" })}`;
    const picture = element("img", { src, alt: "" });
    const reload = () => picture.isConnected && (picture.src = src);
    picture.onerror = () =>
      picture.isConnected && connection.retry(reload, "a thumbnail is missing");
    const made = button(picture, () => settings.update({ type, by: "", size: 1 }));
    made.append(
      box("row", element("span", {}, type), element("span", { className: "note" }, odds)),
    );
    made.title = odds && `How likely this is to be the best type: ${odds}`;
    return Object.assign(made, { value: type });
  }

  const press = () => {
    for (const each of byId("types").querySelectorAll("button")) {
      each.ariaPressed = String(each.value === settings.values.type);
    }
  };
  settings.follow(["tone", "colour", "ramp"], () => {
    byId("reasons").textContent = settings.page.advice?.reasons ?? "";
    refill(byId("types"), ...settings.page.types.map(thumbnail));
    press();
  });
  settings.follow(["type"], press);
}
