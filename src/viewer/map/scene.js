/**
 * @file The map itself. It fetches the style for the URL's settings and the newest build, adds the basemap
 * and overlays, and tells the other parts of the page what is on the screen.
 */

import { Filter } from "../filter/filter.js";
import { Refusal, getStyle, pinnedUrl } from "../page/api.js";
import { coalesce } from "../page/coalesce.js";
import { announce, byId, notify } from "../page/dom.js";
import { lookQuery, usualLook } from "../page/look.js";
import { grouped } from "../page/words.js";
import { Towers } from "../towers/towers.js";
import { PREFIX, UNREACHABLE, followBasemap, glyphsUrl, streetsOf, underlay } from "./basemap.js";
import { createMap } from "./camera.js";
import { Canvas } from "./canvas.js";
import { showKey } from "./legend.js";
import { SOURCE, dress } from "./marks.js";
import { outline, overlay } from "./overlays.js";

/** @import { Connection } from "../page/connection.js" */
/** @import { Settings } from "../page/settings.js" */
/** @import { Values } from "../page/url.js" */
/** @import { Page, Style } from "../types.js" */
/** @import { Overlays } from "./overlays.js" */

/**
 * @typedef {object} Picture A style from the server, with the build and settings that it was fetched for.
 * @property {Page} page
 * @property {Values} values The settings, less any filter or look that the build refuses.
 * @property {string} url
 * @property {Style} style
 */

const RASTERS = ["heatmap", "dots"];
/** The scene settles once no tile has arrived for this long. */
const SETTLE_MS = 120;

export class Scene {
  /** @type {Picture | undefined} The picture that was fetched last. */
  #fetched;
  /** @type {Picture | undefined} The picture on the screen. */
  drawn;
  /** @type {Overlays & {build?: string}} Overlays belong to one build, and are not drawn on another. */
  #overlays = {};
  /** @type {Style | undefined} */
  #basemap;
  /** @type {(() => void)[]} */
  #watchers = [];
  #towers = new Towers();
  #canvas;
  /** Whether the picture that is wanted could not be fetched. The last one is then still on the screen. */
  hasFailed = false;
  /** Whether the screen shows what the URL calls for, the view is still, and all its marks have come. */
  isSettled = false;
  /** Whether the reader is drawing a place, so that a click opens nothing. */
  isDrawing = false;
  /** How many calls of `update` have not ended. */
  #updates = 0;
  #fetch = coalesce(
    (outdated) => this.#fetchWanted(outdated),
    (error) => this.#fail(error),
    () => this.#styleUrl(this.connection.page, this.settings.values),
  );
  #draw = coalesce(() => this.#drawFetched(), announce);

  /**
   * @param {Settings} settings
   * @param {Connection} connection
   */
  constructor(settings, connection) {
    this.settings = settings;
    this.connection = connection;
    this.filter = new Filter(settings, connection);
    this.map = createMap(byId("map"), settings);
    this.map.setTransformRequest((url, kind) => ({
      url: kind === "Glyphs" ? glyphsUrl(url, this.#basemap) : url,
    }));
    this.#canvas = new Canvas(this.map);
    this.#listenToMap();
    settings.follow(null, this.update);
    connection.addEventListener("build", this.update);
    // MapLibre does not tell of every failure, such as a 404 or a range of glyphs.
    connection.addEventListener("back", this.#reloadTiles);
    followBasemap(settings, connection, (basemap) => {
      this.#basemap = basemap;
      this.#draw();
    });
  }

  /** The description of the build that the page shows. */
  get page() {
    return this.settings.page;
  }

  /** The layer of the tiles that the marks come from. */
  get sourceLayer() {
    return this.drawn?.style.layers.find((layer) => layer.source === SOURCE)?.["source-layer"];
  }

  /** Whether the marks on the screen may be of two filters or builds, so that a click could mislead. */
  get isSwapping() {
    return this.#canvas.isSwapping;
  }

  /** The view's bounds, as a `bbox` query parameter. */
  get bbox() {
    return this.map.getBounds().toArray().join();
  }

  /** The zoom of the tiles in view: the map's zoom, rounded for rasters and rounded down for vectors. */
  get tileZoom() {
    return (this.sourceLayer ? Math.floor : Math.round)(this.map.getZoom());
  }

  /** Brings the map up to date with the settings and the newest build. Resolves once that is drawn. */
  update = async () => {
    this.#updates++;
    this.#unsettle();
    await this.#fetch();
    this.#updates--;
    this.#settle();
  };

  /** @param {Overlays} overlays The overlays to change. The others stay as they are. */
  show(overlays) {
    const { build } = this.page;
    this.#overlays = { ...(this.#overlays.build === build && this.#overlays), ...overlays, build };
    this.#draw();
  }

  /** @param {() => void} watcher Called whenever the scene settles, and whenever it ceases to be settled. */
  watch(watcher) {
    this.#watchers.push(watcher);
  }

  #listenToMap() {
    // The map's own `idle` would wait for a basemap that may never come.
    let timer = 0;
    const settleSoon = () => {
      clearTimeout(timer);
      timer = window.setTimeout(() => this.#settle(), SETTLE_MS);
    };
    this.map.on("movestart", () => this.#unsettle());
    this.map.on("moveend", settleSoon);
    this.map.on("styledata", settleSoon);
    this.map.on("sourcedata", ({ sourceId }) => sourceId === SOURCE && settleSoon());
    this.map.on("error", (event) => {
      const source = "sourceId" in event ? String(event.sourceId) : "";
      const isRefused = "status" in event.error && event.error.status === 400;
      if (source.startsWith(PREFIX)) return announce(UNREACHABLE);
      if (!source || isRefused) return announce(event.error.message);
      this.#canvas.spoil();
      this.#fail(new Error("a tile is missing"));
    });
  }

  #reloadTiles = () => {
    this.#canvas.spoil();
    this.update();
  };

  /** @param {unknown} error */
  #fail(error) {
    this.hasFailed = true;
    this.#unsettle();
    this.connection.retry(this.update, error);
  }

  /** @param {AbortSignal} signal */
  async #fetchWanted(signal) {
    const { page } = this.connection;
    const values = this.settings.valuesFor(page);
    const readings = [values.filter, values.fit].map((text) => this.filter.read(page, text));
    const [filter, fit] = await Promise.all(readings);
    if (filter.problem) values.filter = "";
    if (fit.problem) values.fit = "";
    const picture = await this.#fetchStyle(page, values, signal).then(
      (fetched) => (notify("look", ""), fetched),
      (error) => {
        if (!(error instanceof Refusal)) throw error;
        notify(
          "look",
          `The look does not fit this map, so its usual one is shown: ${error.message}`,
        );
        return this.#fetchStyle(page, { ...values, ...usualLook(page) }, signal);
      },
    );
    // The old picture stays until the new one's tiles are at hand.
    if (picture.url !== this.#fetched?.url)
      await this.#canvas.preload(dress(page, picture.style, picture.values), signal);
    this.#fetched = picture;
    this.hasFailed = false;
    await this.#draw();
  }

  /**
   * @param {Page} page
   * @param {Values} values
   * @param {AbortSignal} signal
   * @returns {Promise<Picture>}
   */
  async #fetchStyle(page, values, signal) {
    const url = this.#styleUrl(page, values);
    const style =
      url === this.#fetched?.url ? this.#fetched.style : await getStyle(page, url, { signal });
    return { page, values, url, style };
  }

  /**
   * The style's URL. Where scales must be fitted, it asks for scales at one zoom, which is far quicker than at all zooms.
   * @param {Page} page
   * @param {Values} values
   */
  #styleUrl(page, values) {
    const isRaster = RASTERS.includes(values.type);
    const isQuick = values.type === "dots" || (page.points ?? 0) <= page.most_for_sharp_heatmap;
    const query = lookQuery(page, values);
    if (isRaster && isQuick && devicePixelRatio >= 1.5) query.set("scale", "2");
    const streets = streetsOf(page, values.basemap);
    if (streets) query.set("basemap", streets);
    const zoom = (isRaster ? Math.round : Math.floor)(this.map.getZoom());
    if (values.filter || values.by || values.versus || values.breaks)
      query.set("zoom", `${Math.max(zoom, 0)}`);
    return `${pinnedUrl(page, values)}style.json?${query}`;
  }

  async #drawFetched() {
    const picture = this.#fetched;
    if (!picture) return;
    const { page, values } = picture;
    const style = dress(page, picture.style, values);
    const overlays = this.#overlays.build === page.build ? this.#overlays : {};
    this.#towers.raise(style, values);
    underlay(style, this.#basemap);
    outline(style, page, values, overlays.answer);
    overlay(style, page.tones[values.tone], overlays);
    // The style's own camera would move the map.
    delete style.center;
    delete style.zoom;
    await this.#canvas.show(style);
    this.drawn = picture;
    showKey(page, values, style.metadata["stipple:legend"], this.tileZoom);
    const { "stipple:title": title, "stipple:subtitle": subtitle = [] } = style.metadata;
    byId("title").textContent = title || page.title;
    // The description is shown with the number of points.
    const lines = subtitle.filter((/** @type {string} */ line) => line !== page.description);
    byId("subtitle").textContent = lines.join(". ");
    if (page === this.page) return;
    this.settings.moveTo(page);
    const points = page.points === null ? "" : ` It has ${grouped(page.points)} points.`;
    announce(`This map has been rebuilt, and you now see the new build.${points}`);
  }

  #unsettle() {
    this.isSettled = false;
    this.#tell();
  }

  /** Once all the tiles in view have loaded, rebuilds the towers. */
  #settle() {
    const { drawn } = this;
    const isCurrent = drawn && drawn === this.#fetched && this.#updates === 0 && !this.hasFailed;
    if (!isCurrent || this.map.isMoving() || !this.#canvas.hasMarks) return this.#unsettle();
    const marks = () => this.map.querySourceFeatures(SOURCE, { sourceLayer: this.sourceLayer });
    const hasChanged = this.#towers.rebuild(this.map, drawn, marks);
    this.isSettled = !hasChanged;
    if (hasChanged) this.#draw().then(() => this.#settle());
    this.#tell();
  }

  #tell() {
    const isBehind = String(this.#updates > 0 || this.hasFailed);
    byId("map").ariaBusy = byId("legend").ariaBusy = isBehind;
    for (const watcher of this.#watchers) watcher();
  }
}
