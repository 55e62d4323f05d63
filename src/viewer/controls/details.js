/** @file Opens a mark's details card, and keeps it up to date when the filter or the build changes. */

import { SOURCE } from "../map/marks.js";
import { POINT_OVERLAYS, onPick } from "../map/picking.js";
import { getJson, pinnedUrl } from "../page/api.js";
import { announce, box, button, byId, element, refill } from "../page/dom.js";
import { MEMBERS_PER_PAGE, featureCard, pointCard, shapeCard } from "./cards.js";

/** @import { HighlightsPanel } from "../highlights/panel.js" */
/** @import { Selection } from "../map/overlays.js" */
/** @import { Picked } from "../map/picking.js" */
/** @import { Picture, Scene } from "../map/scene.js" */
/** @import { GeoJSONFeature, LngLat } from "../maplibre-gl.mjs" */
/** @import { Point } from "../types.js" */
/** @import { Card } from "./cards.js" */

/**
 * @typedef {object} Opened
 * @property {Card} card
 * @property {Selection} selection
 * @property {(picture: Picture) => Promise<Opened | undefined>} again Finds the same mark after
 *   the filter has changed, or gives undefined if the mark is gone.
 */

/** In degrees: a box this far around a position from the server is sure to contain the point. */
const NEAR = 2e-7;

export class Details {
  /** Numbers the requests, so that a slow answer cannot replace a later one. */
  #turn = 0;
  /** @type {{opened: Opened, picture: Picture} | undefined} */
  #shown;
  /** @type {string | undefined} The tile URL for which the card is being reloaded. */
  #following;
  /** @type {HighlightsPanel | undefined} */
  highlights;

  /** @param {Scene} scene */
  constructor(scene) {
    this.scene = scene;
    onPick(scene.map, (picked) => scene.isSwapping || this.#pick(picked));
    addEventListener("keydown", ({ key }) => key === "Escape" && this.close());
    scene.watch(() => this.#follow());
  }

  close() {
    this.#turn++;
    this.#shown = this.#following = undefined;
    if (byId("details").hidden) return;
    if (byId("details").contains(document.activeElement)) this.scene.map.getCanvas().focus();
    byId("details").hidden = true;
    byId("details").replaceChildren();
    this.scene.show({ selection: {} });
  }

  /**
   * @param {number} id
   * @param {{inspects: boolean}} how Whether the reader chose the point, which counts as interest in it.
   */
  point(id, { inspects }) {
    return this.#open(async (picture) => {
      const point = await fetchPoint(picture, id);
      if (inspects) this.highlights?.tell({ events: [{ type: "inspect", id }] }, { now: false });
      return this.#ofPoint(picture, point);
    });
  }

  /** @param {Picked | undefined} picked */
  async #pick(picked) {
    this.close();
    const { drawn } = this.scene;
    if (!picked || !drawn) return;
    const { mark, place } = picked;
    const { source, sourceLayer = "" } = mark;
    const isOurs = drawn.page.points !== null;
    const isOverlay = POINT_OVERLAYS.includes(source);
    if (isOverlay || (isOurs && sourceLayer === "points")) {
      const id = Number(isOverlay ? mark.properties.id : mark.id);
      const verdict = this.highlights?.heldVerdict;
      const judge = (/** @type {Point} */ point) =>
        verdict && this.highlights?.judge(point, verdict, []);
      if (verdict) return fetchPoint(drawn, id).then(judge, announce);
      await this.point(id, { inspects: true });
    } else if (isOurs && sourceLayer.startsWith("shape")) {
      await this.#open((picture) => this.#ofShape(picture, Number(mark.id), place));
    } else {
      await this.#open(async (picture) => this.#ofFeature(picture, sourceLayer, mark));
    }
    byId("details").focus();
  }

  /** @param {(picture: Picture) => Promise<Opened | undefined>} load */
  async #open(load) {
    const turn = ++this.#turn;
    const picture = this.scene.drawn;
    if (!picture) return;
    const opened = await load(picture).catch(
      (error) => (turn === this.#turn && announce(error), null),
    );
    if (turn !== this.#turn) return;
    if (opened === undefined)
      announce("What the card showed is no longer on the map, so it is closed.");
    if (!opened) return this.close();
    const { card, selection } = opened;
    if (card !== this.#shown?.opened.card) {
      const close = button("Close", () => this.close(), { className: "quiet" });
      refill(
        byId("details"),
        box("stack", box("row", element("h2", {}, card.heading), close), ...card.body),
      );
    }
    byId("details").hidden = false;
    this.#shown = { opened, picture };
    this.#following = undefined;
    this.scene.show({ selection });
    this.#follow();
  }

  #follow() {
    const { drawn, isSettled, hasFailed } = this.scene;
    if (!this.#shown || !drawn) return;
    const { opened, picture } = this.#shown;
    // Close the card on a new build, where the id may belong to another row, or on a new map type.
    if (drawn.page !== picture.page || drawn.values.type !== picture.values.type)
      return this.close();
    const isStale = tilesOf(drawn) !== tilesOf(picture);
    byId("details").ariaBusy = String(isStale || hasFailed);
    if (!isStale || !isSettled || this.#following === tilesOf(drawn)) return;
    this.#following = tilesOf(drawn);
    this.#open(opened.again);
  }

  /**
   * @param {Picture} picture
   * @param {Point} point
   * @returns {Opened}
   */
  #ofPoint({ page }, point) {
    const guidance = this.highlights?.isOn ? this.highlights : undefined;
    /** @type {Opened} */
    const opened = {
      card: pointCard(page, point, guidance),
      selection: { geometry: point.geometry },
      again: async (picture) => ((await isMatch(picture, point)) ? opened : undefined),
    };
    return opened;
  }

  /**
   * @param {Picture} picture
   * @param {string} sourceLayer
   * @param {GeoJSONFeature} feature
   * @returns {Opened}
   */
  #ofFeature({ page, style }, sourceLayer, { id, properties, geometry }) {
    const isArea = page.points !== null && sourceLayer === "areas";
    return {
      card: featureCard(page, sourceLayer, properties, style.metadata),
      selection: isArea ? { area: Number(id) } : { geometry },
      // A hexagon's id depends only on its position and ground size, so it survives a change of filter.
      again: async (picture) => {
        const same = this.scene.map
          .querySourceFeatures(SOURCE, { sourceLayer })
          .find((each) => each.id === id);
        return same && this.#ofFeature(picture, sourceLayer, same);
      },
    };
  }

  /**
   * @param {Picture} picture
   * @param {number} id
   * @param {LngLat} place Where the reader pointed.
   * @returns {Promise<Opened>}
   */
  async #ofShape({ page, values: { filter } }, id, place) {
    const url = `${pinnedUrl(page, { filter })}shapes/${id}`;
    const shape = await getJson(`${url}?limit=${MEMBERS_PER_PAGE}`);
    const { category = null } = shape.properties;
    return {
      card: shapeCard(page, url, shape, (id) => this.point(id, { inspects: true })),
      selection: { shape: { id, category } },
      // Each filter has its own shapes, so look for one of the same category at the same place.
      again: async (picture) => {
        const { map } = this.scene;
        const here = map.queryRenderedFeatures(map.project(place), { layers: ["shapes"] });
        const same = here.find(({ properties }) => (properties.category ?? null) === category);
        return same && this.#ofShape(picture, Number(same.id), place);
      },
    };
  }
}

/** @param {Picture} picture */
function tilesOf({ style }) {
  return style.sources[SOURCE].tiles[0];
}

/**
 * @param {Picture} picture
 * @param {number} id
 * @returns {Promise<Point>}
 */
function fetchPoint({ page }, id) {
  return getJson(`${pinnedUrl(page)}points/${id}`);
}

/**
 * @param {Picture} picture
 * @param {Point} point
 */
async function isMatch({ page, values: { filter } }, { id, geometry }) {
  if (!filter) return true;
  const [lon, lat] = geometry.coordinates;
  const bbox = [lon - NEAR, lat - NEAR, lon + NEAR, lat + NEAR];
  /** @type {{features: Point[]}} */
  const { features } = await getJson(`${pinnedUrl(page, { filter })}points?bbox=${bbox}`);
  return features.some((each) => each.id === id);
}
