/** @file The types of what the server sends, and of what the explorer keeps. */

/** @import { FeatureCollection, Point as Position, Polygon } from "geojson" */

/**
 * @typedef {object} MapEntry One map of the catalog.
 * @property {string} id
 * @property {string} build
 * @property {string} name
 * @property {string | null} description
 * @property {number | null} points Null for a tileset that Stipple did not build.
 * @property {number} maxzoom
 * @property {string[]} types The map types that it can be drawn as, best first.
 * @property {Partial<Record<"id" | "label" | "category" | "priority" | "cluster" | "time", string | null>>} roles
 * @property {string} viewer
 * @property {string} style
 * @property {string | null} vector
 * @property {string | null} raster
 * @property {string | null} preview
 */

/**
 * @typedef {object} Field A column. One that highlights are learnt on has `names` or `levels`.
 * @property {string} name
 * @property {number} number
 * @property {string} type
 * @property {string | null} unit
 * @property {[number, number] | null} range
 * @property {[number, number] | null} times The earliest and latest time in seconds, if it holds times.
 * @property {string | null} time_zone The zone that its times are shown and filtered in.
 * @property {string[]} [names]
 * @property {number[]} [levels] Where each level starts. Levels hold about equal numbers of points.
 * @property {[number, number][]} [bins] The ends of a few wider ranges.
 */

/** @typedef {{ramp: string, stops: string[]}} Ramp */

/**
 * @typedef {object} Tone
 * @property {string} land
 * @property {string} border
 * @property {string} text
 * @property {string[]} categories
 * @property {string} other
 * @property {(Ramp & {colour: string})[]} colours The advised colours, each with its ramp.
 * @property {string | null} online The URL of a basemap's style.
 */

/**
 * @typedef {object} PageExtras What the explorer is told beyond the catalog's entry.
 * @property {{center: [number, number], zoom: number}} camera The first view.
 * @property {string} title The map's name, made readable.
 * @property {Record<string, string>} look The keys of the map's own look.
 * @property {string[]} area_numbers The areas' numeric attributes.
 * @property {string[]} diverging_ramps
 * @property {Field[]} fields
 * @property {(Pick<Field, "name" | "names" | "bins"> & {column: string})[]} time_parts Months, weekdays and hours.
 * @property {{name: string, count: number, palette_index?: number}[]} categories
 * @property {string | null} separator
 * @property {string[]} aggregates
 * @property {boolean} has_filters Whether the server answers filters for this map.
 * @property {boolean} has_downloads Whether the server gives this map's rows.
 * @property {boolean} has_areas
 * @property {boolean} keeps_selection Whether a notebook is waiting to hear of the filter.
 * @property {number} most_sorted A sorted table reaches only this many rows.
 * @property {number} most_for_shapes A filter with more matches has no shapes.
 * @property {number} most_for_sharp_heatmap With more points, a heatmap is too slow to draw at 2x.
 * @property {number | null} hexagon The initial hexagon width in pixels, or null if it cannot be changed.
 * @property {string | null} area_label The attribute that names an area.
 * @property {number} complete_zoom The first zoom that shows every point.
 * @property {Record<string, Tone>} tones
 * @property {Ramp[]} ramps
 * @property {MapEntry[]} tilesets
 * @property {string[]} streets The ids of the tilesets that the server draws as streets.
 * @property {string | null} basemap The id of the one to start with.
 * @property {boolean} has_public_url Whether the server has been told where clients reach it.
 * @property {{types: {type: string, probability: number}[], tone: string, reasons: string} | null} advice
 */

/** @typedef {MapEntry & PageExtras} Page */

/** @typedef {{id: number, geometry: Position, properties: Record<string, unknown>}} Point */

/** @typedef {{min?: number, max?: number} | (string | number | boolean)[]} Test */
/** @typedef {Record<string, Test>} Where From attribute to test. */

/**
 * @typedef {object} Rule A learnt rule has `interest`. A stated rule has the fields after that one.
 * @property {Where} where
 * @property {string} text
 * @property {string} filter
 * @property {number} [interest]
 * @property {boolean} [interesting]
 * @property {number} [liked]
 * @property {number} [disliked]
 */

/**
 * @typedef {object} Answer A response from the highlight endpoint.
 * @property {FeatureCollection<Position, Record<string, any>>} highlights
 * @property {FeatureCollection<Polygon>} regions
 * @property {FeatureCollection<Polygon, {parent: number | null, center: [number, number]}>} areas
 * @property {Rule[]} rules
 * @property {Rule[]} stated
 * @property {{lon: number, lat: number, zoom: number, id: number, area: number}[]} tour
 * @property {string[]} notices
 * @property {object} profile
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
 * @property {{zoom: number, continuous: boolean, entries: LegendEntry[], note?: string}[]} zooms
 *   Each key applies from its zoom until the next key's.
 * @property {Legend} [sizes] What the marks' sizes mean, if not what their colours do.
 */

/** @typedef {{layers: any[], sources: Record<string, any>, [key: string]: any}} Style */

export {};
