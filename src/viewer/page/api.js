/** @file Asks the server about this map. URLs are relative to the page, which is the map's. */

/** @typedef {{filter?: string, fit?: string}} Rows A filter, and the one that scales are fitted to. */

/** The server has understood a request and refused it, so there is no use in asking again. */
export class Refusal extends Error {}

/** The statuses of a bad request, and of a URL that is too long for the server or for a proxy. */
const REFUSALS = [400, 414, 431];

/**
 * @param {string} url
 * @param {RequestInit} [options]
 */
export async function request(url, options) {
  const response = await fetch(url, options).catch((cause) => {
    throw new Error("The server could not be reached.", { cause });
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  const why = problem.detail ?? `The server answered with status ${response.status}.`;
  throw REFUSALS.includes(response.status)
    ? new Refusal(why)
    : new Error(why, { cause: response.status });
}

/**
 * @param {string} url
 * @param {RequestInit} [options]
 * @returns {Promise<any>}
 */
export async function getJson(url, options) {
  return (await request(url, options)).json();
}

/**
 * Fetches a style. Behind a proxy that the server has not been told of, such as JupyterHub's, the URLs
 * in it are wrong, so they are moved to where the page came from.
 * @param {{has_public_url: boolean}} page
 * @param {string} url
 * @param {RequestInit} [options]
 * @returns {Promise<import("../types.js").Style>}
 */
export async function getStyle(page, url, options) {
  const style = await getJson(url, options);
  if (page.has_public_url) return style;
  const stated = style.sources.outlines.data.replace(/assets\/[^/]*$/, "");
  const root = new URL("../../", location.href).href;
  /** @type {(key: string, value: unknown) => unknown} */
  const moved = (_, value) =>
    typeof value === "string" && value.startsWith(stated)
      ? root + value.slice(stated.length)
      : value;
  return {
    ...JSON.parse(JSON.stringify(style), moved),
    layers: style.layers,
    metadata: style.metadata,
  };
}

/**
 * The base URL of one build, with an optional filter. Every request for data uses it, so that none is
 * answered from a different build than the one on the screen.
 * @param {{id: string, build: string}} page
 * @param {Rows} [rows]
 */
export function pinnedUrl({ id, build }, rows = {}) {
  return `../${encodeURIComponent(id)}@${build}${rowsSuffix(rows)}/`;
}

/**
 * The absolute base URL of the map, with a filter, that follows rebuilds. It is for other pages to use.
 * @param {{id: string}} page
 * @param {Rows} rows
 */
export function lastingUrl({ id }, rows) {
  return new URL(`../${encodeURIComponent(id)}${rowsSuffix(rows)}/`, location.href).href;
}

/** @param {Rows} rows */
function rowsSuffix({ filter, fit }) {
  return filter ? `~${base64url(filter)}${fit ? `.${base64url(fit)}` : ""}` : "";
}

/** @param {string} text */
function base64url(text) {
  const bytes = Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte));
  return btoa(bytes.join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
