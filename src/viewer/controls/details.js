/** @file Opens a mark's details card, and keeps it up to date when the filter or the build changes. */

import { SOURCE } from "../map/marks.js";
import { POINT_OVERLAYS, onPick } from "../map/picking.js";
import { getJson, pinnedUrl } from "../page/api.js";
import { announce, byId, fold } from "../page/dom.js";
import { showCard } from "./cards.js";
import { CardReader, fetchPoint } from "./reader.js";

/** @import { HighlightsPanel } from "../highlights/panel.js" */
/** @import { Picked } from "../map/picking.js" */
/** @import { Picture, Scene } from "../map/scene.js" */
/** @import { GeoJSONFeature, LngLat } from "../maplibre-gl.mjs" */
/** @import { Point } from "../types.js" */
/** @import { Opened } from "./reader.js" */

/** The records of a dot are those within this many pixels. */
const DOT_REACH = 1.5;
const METRES_PER_DEGREE = 111_195;
/** The least zoom at which a point that was chosen from a list is shown, if the map goes so deep. */
const VISIT_ZOOM = 15;

export class Details {
  /** Numbers the requests, so that a slow answer cannot replace a later one. */
  #turn = 0;
  /** @type {{opened: Opened, picture: Picture} | undefined} */
  #shown;
  /** @type {string | undefined} The tile URL for which the card is being reloaded. */
  #following;
  /** @type {HighlightsPanel | undefined} */
  highlights;
  #reader = new CardReader(this);

  /** @param {Scene} scene */
  constructor(scene) {
    this.scene = scene;
    onPick(scene.map, (picked) => scene.isSwapping || scene.isDrawing || this.#pick(picked));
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
      return this.#reader.ofPoint(picture, point);
    });
  }

  /** @param {Point} point A point that was chosen from a list. The map flies to it, and its card opens. */
  visit({ id, geometry }) {
    const { map, page } = this.scene;
    const [lon, lat] = geometry.coordinates;
    fold();
    const zoom = Math.max(map.getZoom(), Math.min(VISIT_ZOOM, page.maxzoom + 1));
    map.flyTo({ center: [lon, lat], zoom, maxDuration: 2500, speed: 2.5 });
    return this.point(id, { inspects: true });
  }

  /** @param {Picked} picked */
  async #pick({ mark, place, reach, isByKey }) {
    this.close();
    const { drawn } = this.scene;
    if (!drawn) return;
    if (!mark) {
      if (drawn.values.type === "dots") await this.#openDot(drawn, place, reach);
      return;
    }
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
      await this.#open((picture) => this.#reader.ofShape(picture, Number(mark.id), place));
    } else {
      await this.#open(async (picture) => this.#reader.ofFeature(picture, sourceLayer, mark));
      if (isOurs && sourceLayer === "bubbles" && !isByKey) await this.expand(drawn, mark);
    }
    byId("details").focus();
  }

  /**
   * Lists the records of the dot that is nearest to a place, if one is within `reach` pixels.
   * @param {Picture} picture
   * @param {LngLat} place
   * @param {number} reach
   */
  async #openDot({ page, values: { filter } }, place, reach) {
    const turn = this.#turn;
    const pixel = degreesPerPixel(this.scene.map.getZoom());
    const url = `${pinnedUrl(page, { filter })}points?near=${place.wrap().toArray()}&limit=1`;
    const [nearest] = (await getJson(url).catch(announce))?.features ?? [];
    const metres = reach * pixel * METRES_PER_DEGREE * Math.cos((place.lat * Math.PI) / 180);
    if (turn !== this.#turn || !nearest || nearest.distance > metres) return;
    await this.#open((picture) =>
      this.#reader.ofPlace(picture, nearest.geometry, DOT_REACH * pixel),
    );
    byId("details").focus();
  }

  /**
   * Zooms to where a bubble parts. If it never does, its records are listed.
   * @param {Picture} picture
   * @param {GeoJSONFeature} bubble
   */
  async expand({ page, values: { filter }, style }, bubble) {
    const { id, geometry } = bubble;
    const turn = this.#turn;
    const { map } = this.scene;
    const centre = /** @type {import("geojson").Point} */ (geometry);
    const [, width = ""] = /\/bubbles:(\d+)\//.exec(style.sources[SOURCE].tiles[0]) ?? [];
    const url = `${pinnedUrl(page, { filter })}bubbles/${id}?hexagon=${width}`;
    const answer = await getJson(url).catch(announce);
    if (!answer || turn !== this.#turn) return;
    const [lon, lat] = centre.coordinates;
    if (answer.expansion_zoom !== null) {
      map.easeTo({ center: [lon, lat], zoom: answer.expansion_zoom });
      return this.#open(async (picture) => this.#reader.ofPartedBubble(picture, bubble));
    }
    // The points are in one hexagon of the last zoom, and a tile places their bubble to within a pixel.
    const pixel = degreesPerPixel(Math.min(this.scene.tileZoom, page.maxzoom));
    const reach = Math.max(
      pixel / 4,
      (Number(width || page.hexagon) / 2) * degreesPerPixel(page.maxzoom),
    );
    await this.#open(
      async (picture) =>
        (await this.#reader.ofPlace(picture, centre, reach)) ?? this.#shown?.opened,
    );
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
    if (card !== this.#shown?.opened.card) showCard(card, () => this.close());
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
}

/** @param {Picture} picture */
function tilesOf({ style }) {
  return style.sources[SOURCE].tiles[0];
}

/** @param {number} zoom */
function degreesPerPixel(zoom) {
  return 360 / 512 / 2 ** zoom;
}
