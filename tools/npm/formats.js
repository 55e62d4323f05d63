// The readers and validators that the client tests check the server's answers with.

export { validateStyleMin } from "@maplibre/maplibre-gl-style-spec";
export { default as Ajv } from "ajv/dist/2020.js";
export { PMTiles } from "pmtiles";
export { PNG } from "pngjs";
