/** @file The shapes of what the server sends. */

/**
 * @typedef {object} MapEntry One map of the catalog.
 * @property {string} id
 * @property {string} name
 * @property {string | null} description
 * @property {number | null} points Null for a tileset that Stipple did not build.
 * @property {string[]} types The map types that it can be drawn as.
 * @property {{label: string | null, category: string | null}} roles
 * @property {Record<string, string>} columns From name to type.
 * @property {string} viewer
 * @property {string} style
 */

/**
 * @typedef {object} LegendEntry
 * @property {string} label
 * @property {string} colour
 * @property {number} [radius] In pixels.
 */

/**
 * @typedef {object} Legend
 * @property {string} title
 * @property {{zoom: number, continuous: boolean, entries: LegendEntry[]}[]} zooms
 *   Each holds from its zoom until the next one's.
 */

export {};
