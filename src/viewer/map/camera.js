/** @file Makes the map, and keeps its camera and the URL's hash the same. */

import { LngLat, Map, NavigationControl, ScaleControl } from "../maplibre-gl.mjs";

/** @import { Settings } from "../page/settings.js" */
/** @import { Page } from "../types.js" */

/** @typedef {{center: LngLat, zoom: number, bearing: number, pitch: number}} View */

/** The server's zoom fits the points in a window of this size. */
const WINDOW = [940, 700];
/** The initial and the greatest pitch for towers, in degrees. No other map type tilts or rotates. */
const PITCH = { first: 50, most: 65 };

/**
 * @param {HTMLElement} container
 * @param {Settings} settings
 */
export function createMap(container, settings) {
  const { values } = settings;
  const map = new Map({
    container,
    dragRotate: false,
    maxPitch: 0,
    transformCameraUpdate: rounded,
  });
  map.touchZoomRotate.disableRotation();
  map.keyboard.disableRotation();
  map.addControl(new NavigationControl({ showCompass: false }));
  map.addControl(new ScaleControl(), "bottom-left");
  const compass = new NavigationControl({ showZoom: false, visualizePitch: true });

  /** @type {string | undefined} The hash of where the camera last stopped. */
  let written;
  let isFollowingUrl = false;
  function write() {
    if (isFollowingUrl) return;
    written = toHash(map, map.hasControl(compass));
    settings.amend({ view: written });
  }

  settings.follow(["view", "type"], () => {
    const isFree = values.type === "towers";
    const wasFree = map.hasControl(compass);
    if (values.view === written && isFree === wasFree) return;
    const view =
      values.view === written
        ? {}
        : (fromHash(values.view) ?? firstView(map, settings.page, values.bbox));
    isFollowingUrl = true;
    if (isFree !== wasFree) allowTurning(map, compass, isFree);
    const level = { bearing: 0, pitch: 0 };
    map.jumpTo(isFree ? { ...level, pitch: PITCH.first, ...view } : { ...view, ...level });
    isFollowingUrl = false;
    write();
  });
  map.on("moveend", write);
  return map;
}

/**
 * @param {Map} map
 * @param {NavigationControl} compass
 * @param {boolean} isAllowed
 */
function allowTurning(map, compass, isAllowed) {
  map.dragRotate[isAllowed ? "enable" : "disable"]();
  map.keyboard[isAllowed ? "enableRotation" : "disableRotation"]();
  map.touchZoomRotate[isAllowed ? "enableRotation" : "disableRotation"]();
  map[isAllowed ? "addControl" : "removeControl"](compass);
  map.setMaxPitch(isAllowed ? PITCH.most : 0);
}

/**
 * @param {Map} map
 * @param {Page} page
 * @param {string} bbox The look's first view, if it has one.
 */
function firstView(map, { camera }, bbox) {
  const [west, south, east, north] = bbox.split(",").map(Number);
  if (Number.isFinite(west + east) && -90 <= south && south <= north && north <= 90) {
    const box = map.cameraForBounds([west, south, east < west ? east + 360 : east, north]);
    if (box) return { center: box.center, zoom: box.zoom };
  }
  const { clientWidth, clientHeight } = map.getContainer();
  const room = Math.min(clientWidth / WINDOW[0], clientHeight / WINDOW[1]) || 1;
  const fitted = camera.zoom + Math.min(Math.log2(room * 0.96), 0.3);
  // Round up just short of a whole zoom, where the lower zoom's tiles would be stretched to twice the size.
  return { center: camera.center, zoom: fitted % 1 > 0.94 ? Math.ceil(fitted) : fitted };
}

/**
 * Rounds the camera to values that the URL's hash holds exactly, so that a link has the same points in
 * view. The rounding moves the centre by under a tenth of a pixel.
 * @param {View} view
 * @returns {View}
 */
function rounded({ center, zoom, bearing, pitch }) {
  /** @type {(number: number, decimals: number) => number} */
  const round = (number, decimals) => Number(number.toFixed(decimals));
  const nearest = round(zoom, 3);
  const decimals = Math.max(6, Math.ceil(Math.log10((10 * 512 * 2 ** nearest) / 360)));
  return {
    center: new LngLat(round(center.lng, decimals), round(center.lat, decimals)),
    zoom: nearest,
    bearing: round(bearing, 1),
    pitch: round(pitch, 1),
  };
}

/**
 * The camera as a URL hash, in MapLibre's format.
 * @param {Map} map
 * @param {boolean} isFree Whether the camera may tilt and turn.
 */
function toHash(map, isFree) {
  const { center, zoom, bearing, pitch } = rounded({
    center: map.getCenter(),
    zoom: map.getZoom(),
    bearing: map.getBearing(),
    pitch: map.getPitch(),
  });
  return [zoom, center.lat, center.lng, ...(isFree ? [bearing, pitch] : [])].join("/");
}

/** @param {string} hash */
function fromHash(hash) {
  const numbers = hash.split("/").map(Number);
  const [zoom, lat, lng, bearing, pitch] = numbers;
  if (numbers.length < 3 || !numbers.every(Number.isFinite) || Math.abs(lat) > 90) return undefined;
  return {
    center: new LngLat(lng, lat),
    zoom,
    ...(numbers.length > 3 && { bearing }),
    ...(numbers.length > 4 && { pitch }),
  };
}
