/** @file The card that a click opens on a published page. */

import { featureCard, pointCard, showCard } from "../controls/cards.js";
import { announce, byId, note } from "../page/dom.js";
import { grouped, nameOf } from "../page/words.js";
import { recordList } from "../rows/records.js";
import { recordsNear } from "./records.js";

/** @import { Card } from "../controls/cards.js" */
/** @import { Selection } from "../map/overlays.js" */
/** @import { Picked } from "../map/picking.js" */
/** @import { Page, Point, Style } from "../types.js" */
/** @import { Archive } from "./archive.js" */

export class Details {
  /** Numbers the clicks, so that a slow answer cannot replace a later one. */
  #turn = 0;

  /**
   * @param {Page} page
   * @param {() => Promise<Archive>} records
   * @param {(selection: Selection) => void} select Marks on the map what the card is of.
   */
  constructor(page, records, select) {
    this.page = page;
    this.records = records;
    this.select = select;
    addEventListener("keydown", ({ key }) => key === "Escape" && this.close());
  }

  close() {
    this.#turn++;
    if (byId("details").contains(document.activeElement))
      byId("map").querySelector("canvas")?.focus({ preventScroll: true });
    byId("details").hidden = true;
    this.select({});
  }

  /**
   * @param {Picked} picked
   * @param {Style["metadata"]} metadata
   * @param {number} zoom
   */
  async open({ mark, place, reach }, metadata, zoom) {
    this.close();
    const { page } = this;
    const turn = this.#turn;
    const isOfPoints = mark?.sourceLayer === "points" || metadata["stipple:type"] === "dots";
    if (isOfPoints && page.fields.length > 0) {
      const at = mark?.geometry.type === "Point" ? mark.geometry.coordinates : place.toArray();
      // A tile that is stretched past the top zoom places its points less exactly.
      const click = { place: at, zoom, reach: mark ? Math.max(reach, 24) : reach };
      const found = await this.records()
        .then((archive) => recordsNear(archive, page.fields, click))
        .catch(announce);
      if (found?.points.length && turn === this.#turn) this.#showPoint(found, found.points[0]);
    } else if (mark) {
      const { id, sourceLayer = "", geometry, properties } = mark;
      const selection = sourceLayer === "areas" ? { area: Number(id) } : { geometry };
      if (isOfPoints)
        return this.#show(
          {
            heading: "This point",
            body: pointCard(page, /** @type {Point} */ ({ properties }), undefined).body,
          },
          selection,
        );
      if (!sourceLayer.startsWith("shape"))
        return this.#show(featureCard(page, sourceLayer, properties, metadata), selection);
      const heading = properties.category ?? "This shape";
      this.#show({ heading, body: [note(`${grouped(properties.point_count)} points.`)] }, {});
    }
  }

  /**
   * @param {{points: Point[], areAll: boolean}} found
   * @param {Point} point The one to open.
   */
  #showPoint(found, point) {
    const { page } = this;
    const { points, areAll } = found;
    const open = (/** @type {Point} */ other) => this.#showPoint(found, other);
    const count = `${areAll ? "" : "at least "}${grouped(points.length)}`;
    const others = () => [
      note(`One of ${count} records here:`),
      recordList(page, { url: "", count: points.length, first: points }, open, point.id),
    ];
    const body = [
      ...(points.length > 1 ? others() : []),
      ...pointCard(page, point, undefined).body,
    ];
    this.#show(
      { heading: nameOf(page, undefined, point.properties), body },
      { geometry: point.geometry },
    );
  }

  /**
   * @param {Card} card
   * @param {Selection} selection
   */
  #show(card, selection) {
    const wasOpen = !byId("details").hidden;
    showCard(card, () => this.close());
    byId("details").hidden = false;
    if (!wasOpen) byId("details").focus({ preventScroll: true });
    this.select(selection);
  }
}
