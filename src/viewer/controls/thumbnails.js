/** @file The map types, best first, each as a small picture. */

import { lookQuery } from "../page/api.js";
import { box, button, byId, element, refill } from "../page/dom.js";

/**
 * @param {import("../types.js").Page} page
 * @param {import("../page/settings.js").Settings} settings
 */
export function mountThumbnails(page, settings) {
  /** @param {string} type */
  function thumbnail(type) {
    const chance = page.advice?.types.find((ranked) => ranked.type === type)?.probability;
    const odds = chance === undefined ? "" : `${Math.round(chance * 100)}%`;
    const src =
      type === "towers"
        ? "../../assets/towers/icon.svg"
        : `preview.svg?${lookQuery(page, { ...settings.values, type, by: "", size: 1, outlines: "" })}`;
    const made = button(element("img", { src, alt: "" }), () =>
      settings.update({ type, by: "", size: 1 }),
    );
    made.append(
      box("row", element("span", {}, type), element("span", { className: "note" }, odds)),
    );
    made.title = odds && `How likely this is to be the best type: ${odds}`;
    return Object.assign(made, { value: type });
  }

  byId("reasons").textContent = page.advice?.reasons ?? "";
  const press = () => {
    for (const each of byId("types").querySelectorAll("button")) {
      each.ariaPressed = String(each.value === settings.values.type);
    }
  };
  settings.follow(["tone", "colour", "ramp"], () => {
    refill(byId("types"), ...page.types.map(thumbnail));
    press();
  });
  settings.follow(["type"], press);
}
