/** @file The map itself. Whenever anything changes, its whole style is made again and diffed. */

import { Map, NavigationControl, ScaleControl } from "../maplibre-gl.mjs";
import { filterQuery, getJson, lookQuery } from "../page/api.js";
import { coalesce } from "../page/coalesce.js";
import { announce, byId } from "../page/dom.js";
import { mapping } from "../towers/features.js";
import { towerKeys } from "../towers/legend.js";
import { MOST_PITCH, Towers } from "../towers/towers.js";
import { PREFIX, fetchBasemap, glyphsUrl, underlay } from "./basemap.js";
import { choices, fit } from "./colouring.js";
import { showLegend } from "./legend.js";
import { SOURCE, dress } from "./marks.js";
import { outline, overlay } from "./overlays.js";
import { preload, swapTiles } from "./preload.js";

/** @import { Settings, Values } from "../page/settings.js" */
/** @import { Answer, Legend, Page, Style } from "../types.js" */
/** @import { Scale } from "./colouring.js" */
/** @import { Selection } from "./overlays.js" */

/** @typedef {{url: string, values: Values, style: Style}} Served A style, and what it was asked for with. */

const RASTERS = ["heatmap", "dots"];
const UNREACHABLE = "The basemap could not be reached.";
/** The server's zoom fits the points in a window of this size. */
const WINDOW = [940, 700];

export class Scene {
  /** @type {{answer?: Answer, selection: Selection, basemap?: Style}} */
  #extras = { selection: {} };
  /** @type {{key: string, scale: Scale} | undefined} */
  #fitted;
  /** @type {Legend | undefined} */
  #legend;
  /** @type {(() => void)[]} */
  #watchers = [];
  #served;
  #towers;
  /** Brings the map up to date with the settings. Its promise ends when that is done. */
  restyle = coalesce(() => this.#restyle(), announce);

  /**
   * @param {Page} page
   * @param {Settings} settings
   */
  static async open(page, settings) {
    // The camera is not known until some style has come.
    const [values, url] = [{ ...settings.values }, styleUrl(page, settings.values, 0)];
    return new Scene(page, settings, { url, values, style: await getJson(url) });
  }

  /**
   * @param {Page} page
   * @param {Settings} settings
   * @param {Served} served
   */
  constructor(page, settings, served) {
    this.page = page;
    this.settings = settings;
    this.#served = served;
    const container = byId("map");
    const room = Math.min(container.clientWidth / WINDOW[0], container.clientHeight / WINDOW[1]);
    const { center, zoom } = served.style;
    const fitted = zoom + Math.min(Math.log2(room * 0.96), 0.3);
    // Just short of a whole zoom, the tiles of the zoom before are stretched to twice their size.
    const first = fitted % 1 > 0.94 ? Math.ceil(fitted) : fitted;
    this.map = new Map({
      container,
      center,
      zoom: first,
      hash: true,
      dragRotate: false,
      maxPitch: settings.values.type === "towers" ? MOST_PITCH : 0,
      transformRequest: (url, kind) => ({
        url: kind === "Glyphs" ? glyphsUrl(url, this.#extras.basemap) : url,
      }),
    });
    this.map.touchZoomRotate.disableRotation();
    this.map.keyboard.disableRotation();
    this.map.addControl(new NavigationControl({ showCompass: false }));
    this.map.addControl(new ScaleControl(), "bottom-left");
    this.map.on("error", (event) => {
      const source = "sourceId" in event ? String(event.sourceId) : "";
      announce(source.startsWith(PREFIX) ? UNREACHABLE : event.error.message);
    });
    this.#towers = new Towers(this.map, page, settings);
    this.#watchMarks();
    settings.follow(null, this.restyle);
    this.map.on("zoomend", () => settings.values.filter && this.restyle());
    settings.follow(["basemap", "tone"], () => this.#changeBasemap());
  }

  /** The layer of the tiles that the marks come from. */
  get sourceLayer() {
    return this.#served.style.layers.find((layer) => layer.source === SOURCE)?.["source-layer"];
  }

  /** The filter of the tiles in view. */
  get filter() {
    return this.#served.values.filter;
  }

  /** The view, as queries have it. */
  get bbox() {
    return this.map.getBounds().toArray().join();
  }

  /** The zoom of the tiles in view. Rasters come from the nearest, and vectors from the one below. */
  get tileZoom() {
    return (this.sourceLayer ? Math.floor : Math.round)(this.map.getZoom());
  }

  /** @param {{answer?: Answer, selection?: Selection, basemap?: Style}} extras */
  show(extras) {
    Object.assign(this.#extras, extras);
    this.#draw();
  }

  /** @param {() => void} watcher Called whenever the view is still and its marks have loaded. */
  watch(watcher) {
    this.#watchers.push(watcher);
  }

  /** The map's own `idle` would wait for a basemap that may never come. */
  #watchMarks() {
    let timer = 0;
    const check = () => {
      if (this.map.isMoving() || !this.map.getSource(SOURCE) || !this.map.isSourceLoaded(SOURCE))
        return;
      this.#fitScale();
      this.#buildTowers();
      for (const watcher of this.#watchers) watcher();
    };
    const soon = () => (clearTimeout(timer), (timer = window.setTimeout(check, 120)));
    this.map.on("moveend", soon);
    this.map.on("styledata", soon);
    this.map.on("sourcedata", ({ sourceId }) => sourceId === SOURCE && soon());
    this.map.on("zoomend", () => this.#showLegend());
  }

  async #restyle() {
    const values = { ...this.settings.values };
    const url = styleUrl(
      this.page,
      values,
      (RASTERS.includes(values.type) ? Math.round : Math.floor)(this.map.getZoom()),
    );
    if (url !== this.#served.url) {
      const style = await getJson(url);
      // The old picture stays until the new one's tiles are at hand.
      if (values.type === this.#served.values.type) {
        await preload(this.map, dress(this.page, style, values, undefined).style.sources[SOURCE]);
      }
      this.#served = { url, values, style };
    }
    if (this.map.getSource(SOURCE)) this.#buildTowers();
    this.#draw();
  }

  async #changeBasemap() {
    const { basemap, tone } = this.settings.values;
    const isWanted = () =>
      basemap === this.settings.values.basemap && tone === this.settings.values.tone;
    if (this.#extras.basemap) this.show({ basemap: undefined });
    try {
      const style = await fetchBasemap(this.page, this.settings.values);
      if (style && isWanted()) this.show({ basemap: style });
    } catch {
      if (isWanted()) announce(UNREACHABLE);
    }
  }

  /** A hexagon's figures change with its size, so their scale is fitted at each zoom. */
  get #scaleKey() {
    const { type, by } = this.settings.values;
    const isFixed = type === "scatter" || type === "areas";
    return JSON.stringify([type, by, isFixed || [this.tileZoom, this.#served.url]]);
  }

  #fitScale() {
    const { type, by } = this.settings.values;
    if (!choices(this.page, type).includes(by) || this.#fitted?.key === this.#scaleKey) return;
    const marks = this.map.querySourceFeatures(SOURCE, { sourceLayer: this.sourceLayer });
    if (!marks.some((mark) => by in mark.properties)) return;
    const values = marks.map((mark) => mark.properties[by]);
    this.#fitted = { key: this.#scaleKey, scale: fit(this.page, by, values) };
    this.#draw();
  }

  #buildTowers() {
    if (this.settings.values.type !== "towers") return;
    const points = this.map.querySourceFeatures(SOURCE, { sourceLayer: "points" });
    if (this.#towers.rebuild(points, this.#served.url)) this.#draw();
  }

  #draw() {
    const { page, settings } = this;
    if (`${lookQuery(page, this.#served.values)}` !== `${lookQuery(page, settings.values)}`) return;
    const scale = this.#fitted?.key === this.#scaleKey ? this.#fitted.scale : undefined;
    const { style, legend } = dress(page, this.#served.style, settings.values, scale);
    if (settings.values.type === "towers") this.#towers.raise(style);
    underlay(style, this.#extras.basemap);
    const look = { filter: this.filter, text: page.tones[settings.values.tone].text };
    if (this.#extras.answer) outline(style, page, this.#extras.answer, look);
    overlay(style, page.tones[settings.values.tone], this.#extras.answer, this.#extras.selection);
    // The style's own camera would move the map.
    delete style.center;
    delete style.zoom;
    if (this.map.getSource(SOURCE)) swapTiles(this.map, style.sources[SOURCE]);
    this.map.setStyle(/** @type {any} */ (style));
    this.#legend = legend;
    this.#showLegend();
  }

  #showLegend() {
    const { size, tone } = this.settings.values;
    const look = { zoom: this.tileZoom, size, ground: this.page.tones[tone].land };
    if (!this.#legend) return;
    if (this.settings.values.type !== "towers")
      return showLegend(byId("legend"), this.#legend, look);
    const features = mapping(this.page, this.settings.values);
    byId("legend").replaceChildren();
    if (features.hue && !features.hue.levels)
      showLegend(byId("legend"), { ...this.#legend, sizes: undefined }, look);
    byId("legend").append(...towerKeys(features));
  }
}

/**
 * A filtered style is fitted at one zoom, which is far quicker than at all of them.
 * @param {Page} page
 * @param {Values} values
 * @param {number} zoom
 */
function styleUrl(page, values, zoom) {
  const filtering = values.filter ? `&${filterQuery(values)}&zoom=${Math.max(zoom, 0)}` : "";
  const isQuick = values.type === "dots" || (page.points ?? 0) <= page.most_for_sharp_heatmap;
  const isSharp = RASTERS.includes(values.type) && isQuick && devicePixelRatio >= 1.5;
  return `style.json?${lookQuery(page, values)}${isSharp ? "&scale=2" : ""}${filtering}`;
}
