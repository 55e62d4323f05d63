/** @file The map types, best first, each as a small picture; and the reasons for their order. */

import { pinnedUrl } from "../page/api.js";
import { button, byId, element, refill } from "../page/dom.js";
import { following } from "../page/look.js";

/** @param {import("../map/scene.js").Scene} scene */
export function mountThumbnails({ settings, connection }) {
  /** @param {string} type */
  function thumbnail(type) {
    const { page, values } = settings;
    const colour = /^[\da-f]{6}$/i.test(values.colour) && { colour: values.colour };
    const ramp = page.ramps.some(({ ramp }) => ramp === values.ramp) &&
      !page.look.versus && { ramp: values.ramp };
    const query = new URLSearchParams({ type, tone: values.tone, ...colour, ...ramp });
    const src =
      type === "towers" ? "../../assets/towers/icon.svg" : `${pinnedUrl(page)}preview.svg?${query}`;
    const picture = element("img", { src, alt: "" });
    const reload = () => picture.isConnected && (picture.src = src);
    picture.onerror = () =>
      picture.isConnected && connection.retry(reload, "a thumbnail is missing");
    const choose = () => type !== values.type && settings.update(following(page, values, { type }));
    const made = button(picture, choose);
    made.append(element("span", {}, type));
    return Object.assign(made, { value: type });
  }

  const press = () => {
    for (const each of byId("types").querySelectorAll("button")) {
      each.ariaPressed = String(each.value === settings.values.type);
    }
  };
  settings.follow(["tone", "colour", "ramp"], () => {
    refill(byId("types"), ...settings.page.types.map(thumbnail));
    press();
  });
  settings.follow(["type"], press);
  settings.follow([], () => {
    const { advice } = settings.page;
    const odds = advice?.types.map(
      ({ type, probability }) => `${type} ${Math.round(probability * 100)}%`,
    );
    byId("why").hidden = !advice;
    byId("reasons").replaceChildren(
      element("p", {}, advice?.reasons ?? ""),
      element("p", {}, `How likely the model finds each type to be the best: ${odds?.join(", ")}.`),
    );
  });
}
