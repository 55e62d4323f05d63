/** @file What the explorer knows of one build of its map. The server puts it in the page. */

import { hasTowers } from "../towers/features.js";
import { pinnedUrl, request } from "./api.js";
import { pageData } from "./dom.js";

/** @import { Page } from "../types.js" */

/**
 * @param {Document} [source]
 * @returns {Page}
 */
export function readDescription(source) {
  /** @type {Page} */
  const page = pageData(source);
  return hasTowers(page) ? { ...page, types: [...page.types, "towers"] } : page;
}

/**
 * @param {{id: string, build: string}} map
 * @param {AbortSignal} signal
 */
export async function fetchDescription(map, signal) {
  const html = await (await request(pinnedUrl(map), { signal })).text();
  return readDescription(new DOMParser().parseFromString(html, "text/html"));
}
