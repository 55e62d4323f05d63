/** @file Asks the server about this map. URLs are relative to the page, which is the map's. */

/**
 * @param {string} url
 * @param {RequestInit} [options]
 * @returns {Promise<any>}
 */
export async function getJson(url, options) {
  const response = await fetch(url, options);
  const body = await response.json();
  if (!response.ok) throw new Error(body.detail ?? response.statusText);
  return body;
}

/**
 * The query that asks for a style or a preview in the reader's look.
 * @param {import("./settings.js").Values} values
 */
export function lookQuery({ type, tone, colour, ramp }) {
  return new URLSearchParams(Object.entries({ type, tone, colour, ramp }).filter(([, is]) => is));
}

/**
 * The query that narrows any answer to the reader's filter.
 * @param {{filter: string, fit?: string}} values
 */
export function filterQuery({ filter, fit = "" }) {
  return new URLSearchParams(Object.entries({ filter, fit }).filter(([, is]) => is));
}
