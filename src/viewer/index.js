/** @file The list of maps. */

import { byId, element, pageData } from "./page/dom.js";
import { summary } from "./page/words.js";

/** @type {import("./types.js").MapEntry[]} */
const maps = pageData();

const cards = maps.map((map) => {
  const picture = map.preview
    ? [element("img", { src: map.preview, alt: "", loading: "lazy" })]
    : [];
  const words = [element("h2", {}, map.name), element("p", {}, summary(map))];
  return element("li", {}, element("a", { href: map.viewer }, ...picture, ...words));
});
const none = element("li", {}, "No maps yet. Make one with: stipple build points.csv");
byId("maps").append(...(cards.length > 0 ? cards : [none]));
