/** @file The content of the details card for a point, a hexagon, a bubble, an area or a shape. */

import { getJson } from "../page/api.js";
import { announce, box, button, byId, element, note, refill } from "../page/dom.js";
import { cellText, grouped, nameOf, title } from "../page/words.js";
import { mix } from "./mix.js";

/** @import { HighlightsPanel } from "../highlights/panel.js" */
/** @import { Page, Point } from "../types.js" */

/** @typedef {{heading: string, body: Node[]}} Card */

export const MEMBERS_PER_PAGE = 25;
const MOST_NAMED_ATTRIBUTES = 6;
const MOST_NEIGHBOURS = 6;
const UNLISTED = ["point_count_abbreviated", "category_counts"];
const HEADINGS = new Map([
  ["hexbins", "This hexagon"],
  ["bubbles", "This bubble"],
  ["areas", "This area"],
]);

/**
 * Puts a card in the page's place for one.
 * @param {Card} card
 * @param {() => void} onClose
 */
export function showCard({ heading, body }, onClose) {
  const close = button("Close", onClose, { className: "quiet" });
  refill(byId("details"), box("stack", box("row", element("h2", {}, heading), close), ...body));
}

/**
 * @param {Page} page
 * @param {Point} point
 * @param {HighlightsPanel | undefined} guidance The highlights panel, only while guidance is on.
 * @returns {Card}
 */
export function pointCard(page, point, guidance) {
  /** @type {HTMLInputElement[]} */
  const checks = [];
  const rows = Object.entries(point.properties).flatMap(([name, value]) => {
    const field = page.fields.find((field) => field.name === name);
    if (!guidance || !(field?.names || field?.levels)) return row(page, name, name, value);
    checks.push(element("input", { type: "checkbox", value: name }));
    return row(page, element("label", {}, checks[checks.length - 1], name), name, value);
  });
  const ticked = () => checks.filter((check) => check.checked).map((check) => check.value);
  const suggested = guidance?.answer?.highlights.features.find(({ id }) => id === point.id);
  return {
    heading: nameOf(page, point.id, point.properties),
    body: [
      note(suggested?.properties.because),
      ...(guidance ? [verdictControls(point, guidance, ticked)] : []),
      element("dl", {}, ...rows),
    ],
  };
}

/**
 * @param {Point} point
 * @param {HighlightsPanel} guidance
 * @param {() => string[]} ticked The attributes that the reader gives as their reason.
 */
function verdictControls(point, guidance, ticked) {
  /** @param {"like" | "dislike" | "undo"} type */
  function judge(type) {
    if (ticked().length > MOST_NAMED_ATTRIBUTES) return announce("Tick at most six attributes.");
    guidance.judge(point, type, ticked());
    show();
  }
  const like = button("Like", () => judge("like"));
  const dislike = button("Dislike", () => judge("dislike"));
  const undo = button("Undo", () => (judge("undo"), like.focus()), { className: "quiet" });
  const said = note();
  said.role = "status";
  function show() {
    const isLiked = guidance.verdictOn(point.id);
    like.ariaPressed = String(isLiked === true);
    dislike.ariaPressed = String(isLiked === false);
    like.className = isLiked === false ? "" : "main";
    undo.hidden = isLiked === undefined;
    said.textContent = undo.hidden
      ? "To say why, first tick the attributes that matter."
      : `You ${isLiked ? "liked" : "disliked"} this point.`;
  }
  show();
  return box("stack", box("choices", like, dislike), box("row", said, undo));
}

/**
 * The card of a hexagon, a bubble or an area, or of any feature of a tileset that Stipple did not build.
 * @param {Page} page
 * @param {string} layer
 * @param {Record<string, any>} properties
 * @param {Record<string, any>} metadata The metadata of the style that draws it.
 * @returns {Card}
 */
export function featureCard(page, layer, properties, metadata) {
  const isMeasured = metadata["stipple:field"] === "value";
  const unlisted = isMeasured ? [...UNLISTED, "value", "value_label", "value_count"] : UNLISTED;
  const value = isMeasured
    ? row(page, metadata["stipple:legend"].title, "", properties.value_label ?? "no value")
    : [];
  const isOurs = page.points !== null;
  const rows = Object.entries(properties)
    .filter(([name]) => !isOurs || !unlisted.includes(name))
    .flatMap(([name, value]) => row(page, isOurs ? title(name) : name, name, value));
  const figures = element("dl", {}, ...value, ...rows);
  if (!isOurs) return { heading: layer, body: [figures] };
  const name = layer === "areas" ? properties[page.area_label ?? ""] : undefined;
  const counts = Object.entries(JSON.parse(properties.category_counts ?? "{}"));
  return {
    heading: String(name ?? HEADINGS.get(layer)),
    body: [figures, ...mix(counts, properties.point_count)],
  };
}

/**
 * @param {Page} page
 * @param {string} url The shape's URL, with no query.
 * @param {any} shape The server's answer for the shape, with the first page of its members.
 * @param {(id: number) => unknown} openPoint
 * @returns {Card}
 */
export function shapeCard(
  page,
  url,
  { properties, categories, related_count, members },
  openPoint,
) {
  const { category, point_count, relevance } = properties;
  const about = `${grouped(point_count)} points, relevance ${relevance.toFixed(2)}.`;
  const kin = ` Other shapes of its kind at this zoom, now lit: ${grouped(related_count)}.`;
  /** @type {[string, number][]} Category counts of all the points in the shape, members or not. */
  const nearby = categories.map((/** @type {any} */ { name, count }) => [name, count]);
  const areAllMembers = nearby.reduce((sum, [, count]) => sum + count, 0) === point_count;
  /** @type {[string, number][]} Members' counts. For a user's cluster, known only if all are members. */
  const own =
    !page.roles.cluster && category ? [[category, point_count]] : areAllMembers ? nearby : [];
  const others = nearby
    .map(([name]) => name)
    .filter((name) => own.every(([known]) => known !== name));
  const neighbours = `Also found here: ${others.slice(0, MOST_NEIGHBOURS).join(", ")}.`;
  return {
    heading: category ?? "This shape",
    body: [
      note(about + kin),
      ...mix(own, point_count),
      note(others.length > 0 ? neighbours : ""),
      element("h3", {}, "Members"),
      ...memberList(page, url, members, openPoint),
    ],
  };
}

/**
 * @param {Page} page
 * @param {string} url
 * @param {{features: Point[], next_offset: number | null}} first
 * @param {(id: number) => unknown} openPoint
 */
function memberList(page, url, first, openPoint) {
  const list = element("ul");
  let nextOffset = first.next_offset;
  let isLoading = false;
  const more = button("More members", async () => {
    if (isLoading) return;
    isLoading = true;
    const next = `${url}?offset=${nextOffset}&limit=${MEMBERS_PER_PAGE}`;
    await getJson(next).then(({ members }) => add(members), announce);
    isLoading = false;
  });
  /** @param {typeof first} members */
  function add({ features, next_offset }) {
    for (const { id, properties } of features) {
      const open = button(nameOf(page, id, properties), () => openPoint(id), {
        className: "quiet",
      });
      list.append(element("li", {}, open));
    }
    nextOffset = next_offset;
    more.hidden = next_offset === null;
  }
  add(first);
  return [list, more];
}

/**
 * @param {Page} page
 * @param {Node | string} term
 * @param {string} name
 * @param {unknown} value
 */
function row(page, term, name, value) {
  return [element("dt", {}, term), element("dd", {}, cellText(page, name, value))];
}
