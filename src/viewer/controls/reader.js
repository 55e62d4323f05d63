/** @file Fetches what a mark's card shows, and finds the mark again once the filter has changed. */

import { SOURCE } from "../map/marks.js";
import { getJson, pinnedUrl } from "../page/api.js";
import { announce, button, note } from "../page/dom.js";
import { grouped } from "../page/words.js";
import { chooseArea } from "../place/areas.js";
import { recordList, recordsAt } from "../rows/records.js";
import { MEMBERS_PER_PAGE, featureCard, pointCard, shapeCard } from "./cards.js";

/** @import { Selection } from "../map/overlays.js" */
/** @import { Picture } from "../map/scene.js" */
/** @import { GeoJSONFeature, LngLat } from "../maplibre-gl.mjs" */
/** @import { Records } from "../rows/records.js" */
/** @import { Page, Point } from "../types.js" */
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

export class CardReader {
  /** @param {import("./details.js").Details} details What the cards' buttons act on. */
  constructor(details) {
    this.details = details;
  }

  /**
   * A point's card, which also lists any other records at its position.
   * @param {Picture} picture
   * @param {Point} point
   * @param {Records} [known] The records at its position.
   * @returns {Promise<Opened>}
   */
  async ofPoint(picture, point, known) {
    const { page } = picture;
    const guidance = this.details.highlights?.isOn ? this.details.highlights : undefined;
    const { heading, body } = pointCard(page, point, guidance);
    const here = (/** @type {Picture} */ picture) =>
      recordsAt(picture, point.geometry.coordinates, NEAR);
    const records = known ?? (await here(picture));
    const others = [
      note(`One of ${grouped(records.count)} records here:`),
      this.#list(page, records, point.id),
    ];
    /** @type {Opened} */
    const opened = {
      card: { heading, body: [...(records.count > 1 ? others : []), ...body] },
      selection: { geometry: point.geometry },
      again: async (picture) => {
        const now = await here(picture);
        if (!(await isAmong(now, point))) return undefined;
        return now.count === 1 && records.count === 1 ? opened : this.ofPoint(picture, point, now);
      },
    };
    return opened;
  }

  /**
   * The card of the one record that is near a place, or a list of them if there are several.
   * @param {Picture} picture
   * @param {import("geojson").Point} geometry
   * @param {number} reach In degrees of longitude.
   * @returns {Promise<Opened | undefined>}
   */
  async ofPlace(picture, geometry, reach) {
    const records = await recordsAt(picture, geometry.coordinates, reach);
    if (records.count === 0) return undefined;
    if (records.count === 1)
      return this.ofPoint(picture, await fetchPoint(picture, records.first[0].id), records);
    return {
      card: {
        heading: `${grouped(records.count)} records here`,
        body: [this.#list(picture.page, records)],
      },
      selection: { geometry },
      again: (picture) => this.ofPlace(picture, geometry, reach),
    };
  }

  /**
   * @param {Page} page
   * @param {Records} records
   * @param {number} [current]
   */
  #list(page, records, current) {
    return recordList(
      page,
      records,
      ({ id }) => this.details.point(id, { inspects: true }),
      current,
    );
  }

  /**
   * @param {Picture} picture
   * @param {string} sourceLayer
   * @param {GeoJSONFeature} feature
   * @returns {Opened}
   */
  ofFeature(picture, sourceLayer, feature) {
    const { page, style } = picture;
    const { id, properties, geometry } = feature;
    const layer = page.points === null ? "" : sourceLayer;
    const { heading, body } = featureCard(page, sourceLayer, properties, style.metadata);
    if (layer === "areas" && page.has_filters)
      body.push(
        button("Filter to this area", () =>
          chooseArea(this.details.scene, feature).catch(announce),
        ),
      );
    if (layer === "bubbles")
      body.push(button("Zoom to where it parts", () => this.details.expand(picture, feature)));
    return {
      card: { heading, body },
      selection: layer === "areas" ? { area: Number(id) } : { geometry },
      // A hexagon's id depends only on its position and ground size, so it survives a change of filter.
      again: async (picture) => {
        const same = this.details.scene.map
          .querySourceFeatures(SOURCE, { sourceLayer })
          .find((each) => each.id === id);
        return same && this.ofFeature(picture, sourceLayer, same);
      },
    };
  }

  /**
   * The figures of a bubble that is no longer drawn, since the map has zoomed to where it parts.
   * @param {Picture} picture
   * @param {GeoJSONFeature} bubble
   * @returns {Opened}
   */
  ofPartedBubble({ page, style }, { properties }) {
    const { body } = featureCard(page, "bubbles", properties, style.metadata);
    const card = { heading: "Before it parted", body };
    return { card, selection: {}, again: async () => undefined };
  }

  /**
   * @param {Picture} picture
   * @param {number} id
   * @param {LngLat} place Where the reader pointed.
   * @returns {Promise<Opened>}
   */
  async ofShape({ page, values: { filter } }, id, place) {
    const url = `${pinnedUrl(page, { filter })}shapes/${id}`;
    const shape = await getJson(`${url}?limit=${MEMBERS_PER_PAGE}`);
    const { category = null } = shape.properties;
    return {
      card: shapeCard(page, url, shape, (id) => this.details.point(id, { inspects: true })),
      selection: { shape: { id, category } },
      // Each filter has its own shapes, so look for one of the same category at the same place.
      again: async (picture) => {
        const { map } = this.details.scene;
        const here = map.queryRenderedFeatures(map.project(place), { layers: ["shapes"] });
        const same = here.find(({ properties }) => (properties.category ?? null) === category);
        return same && this.ofShape(picture, Number(same.id), place);
      },
    };
  }
}

/**
 * @param {Picture} picture
 * @param {number} id
 * @returns {Promise<Point>}
 */
export function fetchPoint({ page }, id) {
  return getJson(`${pinnedUrl(page)}points/${id}`);
}

/**
 * @param {Records} records
 * @param {Point} point
 */
async function isAmong({ url, count, first }, { id }) {
  const has = (/** @type {Point[]} */ points) => points.some((each) => each.id === id);
  return (
    has(first) || (count > first.length && has((await getJson(`${url}&limit=10000`)).features))
  );
}
