/**
 * @file The map itself. It fetches the style for the URL's settings and the newest build, adds the basemap
 * and overlays, and tells the other parts of the page what is on the screen.
 */

import { Filter } from "../filter/filter.js";
import { getJson, lookQuery, pinnedUrl } from "../page/api.js";
import { coalesce } from "../page/coalesce.js";
import { announce, byId } from "../page/dom.js";
import { grouped } from "../page/words.js";
import { Towers } from "../towers/towers.js";
import { PREFIX, UNREACHABLE, followBasemap, glyphsUrl, underlay } from "./basemap.js";
import { createMap } from "./camera.js";
import { Canvas } from "./canvas.js";
import { choices, fit } from "./colouring.js";
import { showKey } from "./legend.js";
import { SOURCE, dress } from "./marks.js";
import { outline, overlay } from "./overlays.js";

/** @import { Connection } from "../page/connection.js" */
/** @import { Settings } from "../page/settings.js" */
/** @import { Values } from "../page/url.js" */
/** @import { Page, Style } from "../types.js" */
/** @import { Scale } from "./colouring.js" */
/** @import { Overlays } from "./overlays.js" */

/**
 * @typedef {object} Picture A style from the server, with the build and settings that it was fetched for.
 * @property {Page} page
 * @property {Values} values The settings, less any filter that the build refuses.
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
  /** @type {{type: string, by: string, scale: Scale} | undefined} */
  #fitted;
  /** @type {(() => void)[]} */
  #watchers = [];
  #towers = new Towers();
  #canvas;
  /** Whether the picture that is wanted could not be fetched. The last one is then still on the screen. */
  hasFailed = false;
  /** Whether the screen shows what the URL calls for, the view is still, and all its marks have come. */
  isSettled = false;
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
    const url = this.#styleUrl(page, values);
    const isNew = url !== this.#fetched?.url;
    const style = isNew ? await getJson(url, { signal }) : this.#fetched?.style;
    // The old picture stays until the new one's tiles are at hand.
    if (isNew) await this.#canvas.preload(dress(page, style, values, undefined).style, signal);
    this.#fetched = { page, values, url, style };
    this.hasFailed = false;
    await this.#draw();
  }

  /**
   * The style's URL. With a filter it asks for scales at one zoom, which is far quicker than at all zooms.
   * @param {Page} page
   * @param {Values} values
   */
  #styleUrl(page, values) {
    const isRaster = RASTERS.includes(values.type);
    const isQuick = values.type === "dots" || (page.points ?? 0) <= page.most_for_sharp_heatmap;
    const query = lookQuery(page, values);
    if (isRaster && isQuick && devicePixelRatio >= 1.5) query.set("scale", "2");
    const zoom = (isRaster ? Math.round : Math.floor)(this.map.getZoom());
    if (values.filter) query.set("zoom", `${Math.max(zoom, 0)}`);
    return `${pinnedUrl(page, values)}style.json?${query}`;
  }

  async #drawFetched() {
    const picture = this.#fetched;
    if (!picture) return;
    const { page, values } = picture;
    const isFitted = this.#fitted?.type === values.type && this.#fitted.by === values.by;
    const { style, legend } = dress(
      page,
      picture.style,
      values,
      isFitted ? this.#fitted?.scale : undefined,
    );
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
    showKey(page, values, legend, this.tileZoom);
    if (page === this.page) return;
    this.settings.moveTo(page);
    const points = page.points === null ? "" : ` It has ${grouped(page.points)} points.`;
    announce(`This map has been rebuilt, and you now see the new build.${points}`);
  }

  #unsettle() {
    this.isSettled = false;
    this.#tell();
  }

  /** Once all the tiles in view have loaded, fits the colour scale and rebuilds the towers. */
  #settle() {
    const { drawn } = this;
    const isCurrent = drawn && drawn === this.#fetched && this.#updates === 0 && !this.hasFailed;
    if (!isCurrent || this.map.isMoving() || !this.#canvas.hasMarks) return this.#unsettle();
    const marks = () => this.map.querySourceFeatures(SOURCE, { sourceLayer: this.sourceLayer });
    const hasChanged = this.#fitScale(drawn, marks) || this.#towers.rebuild(this.map, drawn, marks);
    this.isSettled = !hasChanged;
    if (hasChanged) this.#draw().then(() => this.#settle());
    this.#tell();
  }

  /**
   * @param {Picture} picture
   * @param {() => import("../maplibre-gl.mjs").GeoJSONFeature[]} marks
   * @returns {boolean} Whether the scale has changed.
   */
  #fitScale({ page, values: { type, by } }, marks) {
    if (!choices(page, type).includes(by)) return false;
    // Key by id, since a mark on a tile border is in several tiles.
    const values = new Map(marks().map(({ id, properties }) => [id, properties[by]]));
    const before = JSON.stringify(this.#fitted);
    this.#fitted = { type, by, scale: fit(page, by, [...values.values()]) };
    return JSON.stringify(this.#fitted) !== before;
  }

  #tell() {
    const isBehind = String(this.#updates > 0 || this.hasFailed);
    byId("map").ariaBusy = byId("legend").ariaBusy = isBehind;
    for (const watcher of this.#watchers) watcher();
  }
}
