/** @file The card with a point's attributes, a hexagon's figures or a shape's members. */

import { SUGGESTIONS } from "../map/overlays.js";
import { onPick } from "../map/picking.js";
import { filterQuery, getJson } from "../page/api.js";
import { announce, box, button, byId, element, note } from "../page/dom.js";
import { fieldOf, grouped, quantity, title } from "../page/words.js";
import { TOWERS } from "../towers/glyphs.js";
import { mix } from "./mix.js";

/** @import { HighlightsPanel } from "../highlights/panel.js" */
/** @import { Scene } from "../map/scene.js" */
/** @import { MapGeoJSONFeature } from "../maplibre-gl.mjs" */

const MEMBERS_PER_PAGE = 25;
const MOST_NAMED_ATTRIBUTES = 6;
const UNLISTED = ["point_count_abbreviated", "category_counts"];
const HEADINGS = new Map([
  ["hexbins", "This hexagon"],
  ["bubbles", "This bubble"],
  ["areas", "This area"],
]);

export class Details {
  /** Counts what has been asked for, so that a slow answer cannot replace a later one. */
  #turn = 0;
  /** @type {HighlightsPanel | undefined} */
  highlights;

  /** @param {Scene} scene */
  constructor(scene) {
    this.scene = scene;
    onPick(scene.map, (mark) => this.#pick(mark).catch(announce));
    addEventListener("keydown", ({ key }) => key === "Escape" && this.close());
    scene.settings.follow(["type"], () => this.close());
  }

  close() {
    this.#turn++;
    if (byId("details").hidden) return;
    if (byId("details").contains(document.activeElement)) this.scene.map.getCanvas().focus();
    byId("details").hidden = true;
    this.scene.show({ selection: {} });
  }

  /** @param {MapGeoJSONFeature | undefined} mark */
  async #pick(mark) {
    this.close();
    if (!mark) return;
    const { id, source, sourceLayer = "", properties, geometry } = mark;
    const isOurs = this.scene.page.points !== null;
    const isOverlay = [SUGGESTIONS, TOWERS].includes(source);
    if (isOverlay || (isOurs && sourceLayer === "points")) {
      const point = isOverlay ? properties.id : Number(id);
      if (this.highlights?.judgeByKey(point)) return;
      await this.point(point, { inspects: true });
    } else if (isOurs && sourceLayer.startsWith("shape")) {
      await this.#shape(Number(id));
    } else {
      const isShown = (/** @type {string} */ name) => !isOurs || !UNLISTED.includes(name);
      const figures = Object.entries(properties).filter(([name]) => isShown(name));
      const rows = figures.flatMap(([name, value]) =>
        this.#row(isOurs ? title(name) : name, name, value),
      );
      const isArea = isOurs && sourceLayer === "areas";
      const name = isArea ? properties[this.scene.page.area_label ?? ""] : undefined;
      const heading = isOurs ? String(name ?? HEADINGS.get(sourceLayer)) : sourceLayer;
      const counts = isOurs ? Object.entries(JSON.parse(properties.category_counts ?? "{}")) : [];
      this.#open(heading, element("dl", {}, ...rows), ...mix(counts, properties.point_count));
      this.scene.show({ selection: isArea ? { area: Number(id) } : { geometry } });
    }
    byId("details").focus();
  }

  /**
   * @param {number} id
   * @param {{inspects: boolean}} how Whether the reader chose it, which counts as evidence.
   */
  async point(id, { inspects }) {
    const turn = ++this.#turn;
    const { geometry, properties } = await getJson(`points/${id}`);
    if (turn !== this.#turn) return;
    const { page } = this.scene;
    const panel = this.highlights?.isOn ? this.highlights : undefined;
    /** @type {HTMLInputElement[]} */
    const checks = [];
    const rows = Object.entries(properties).flatMap(([name, value]) => {
      const field = page.fields.find((field) => field.name === name);
      if (!panel || !(field?.names || field?.levels)) return this.#row(name, name, value);
      checks.push(element("input", { type: "checkbox", value: name }));
      return this.#row(element("label", {}, checks[checks.length - 1], name), name, value);
    });

    /** @param {"like" | "dislike"} type */
    const judge = (type) => {
      const attributes = checks.filter((check) => check.checked).map((check) => check.value);
      if (attributes.length > MOST_NAMED_ATTRIBUTES)
        return announce("Tick at most six attributes.");
      panel?.tell({ events: [{ type, id, attributes }] });
      this.close();
    };
    const because = panel?.answer?.highlights.features.find((f) => f.id === id)?.properties.because;
    const verdict = [
      box(
        "choices",
        button("Like", () => judge("like"), { className: "main" }),
        button("Dislike", () => judge("dislike")),
      ),
      note("To say why, first tick the attributes that matter."),
    ];
    this.#open(
      nameOf(page, id, properties),
      note(because),
      ...(panel ? verdict : []),
      element("dl", {}, ...rows),
    );
    this.scene.show({ selection: { geometry } });
    if (inspects) panel?.tell({ events: [{ type: "inspect", id }] }, { now: false });
  }

  /** @param {number} id */
  async #shape(id) {
    const turn = ++this.#turn;
    const page = (/** @type {number} */ offset) =>
      getJson(`shapes/${id}?offset=${offset}&limit=${MEMBERS_PER_PAGE}&${filterQuery(this.scene)}`);
    const { properties, categories, related_count, members } = await page(0);
    if (turn !== this.#turn) return;
    const [list, more] = [element("ul"), button("More members", () => {})];
    /** @param {{features: any[], next_offset: number | null}} members */
    const add = ({ features, next_offset }) => {
      for (const { id, properties } of features) {
        const open = () => this.point(id, { inspects: true }).catch(announce);
        list.append(
          element(
            "li",
            {},
            button(nameOf(this.scene.page, id, properties), open, { className: "quiet" }),
          ),
        );
      }
      more.hidden = next_offset === null;
      more.onclick = () => page(next_offset ?? 0).then((next) => add(next.members), announce);
    };
    add(members);
    const { category = null, point_count, relevance } = properties;
    const about = `${grouped(point_count)} points, relevance ${relevance.toFixed(2)}.`;
    const kin = ` Other shapes of its kind at this zoom, now lit: ${grouped(related_count)}.`;
    /** @type {[string, number][]} */
    const counts = categories.map((/** @type {any} */ { name, count }) => [name, count]);
    const bars = mix(
      counts,
      counts.reduce((sum, [, count]) => sum + count, 0),
    );
    this.#open(
      category ?? "This shape",
      note(about + kin),
      ...bars,
      element("h3", {}, "Members"),
      list,
      more,
    );
    this.scene.show({ selection: { shape: { id, category } } });
  }

  /**
   * @param {Node | string} term
   * @param {string} name
   * @param {unknown} value
   */
  #row(term, name, value) {
    const field = fieldOf(this.scene.page, name);
    // A whole number with no unit may be a year or a code, which must not be grouped.
    const isQuantity =
      typeof value === "number" && (!field || field.unit || field.type === "float");
    return [
      element("dt", {}, term),
      element("dd", {}, isQuantity ? quantity(value, field?.unit) : String(value)),
    ];
  }

  /**
   * @param {string} heading
   * @param {...Node} content
   */
  #open(heading, ...content) {
    const close = button("Close", () => this.close(), { className: "quiet" });
    byId("details").replaceChildren(
      box("stack", box("row", element("h2", {}, heading), close), ...content),
    );
    byId("details").hidden = false;
  }
}

/**
 * @param {import("../types.js").Page} page
 * @param {string | number | undefined} id
 * @param {Record<string, unknown>} properties
 */
export function nameOf({ roles }, id, properties) {
  const [label, category] = [roles.label, roles.category].map((name) => properties[name ?? ""]);
  return String(label ?? `${category ?? "Point"} #${id}`);
}
