// The server embeds this module; its types come from the npm package of the same version.
export * from "maplibre-gl";
